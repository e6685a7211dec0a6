"""The layer for Rips complexes."""

import math
from collections.abc import Mapping, Sequence
from functools import partial

import numpy as np
import torch
from torch import Tensor

from mv_backend import Rips
from mv_backend.adapters.torch._batch import Batch, BatchLike
from mv_backend.adapters.torch._layer import Bars, PersistenceLayer, with_endless, with_slopes
from mv_backend.adapters.torch._metrics import Formula, formula_of
from mv_backend.inputs import MetricLike, read_metric
from mv_backend.inputs.scalars import check_bound
from mv_backend.methods.batches import Clouds, Table, locate

#: The two triangles of a matrix may differ by this share of its largest entry, as after a step of
#: `gradcheck`, or by the root of their type's precision if that is more.
ASYMMETRY = 1e-4


class RipsLayer(PersistenceLayer):
    """The Rips persistence of clouds or of matrices of distances.

    Parameters
    ----------
    max_dim : int
        The highest dimension of homology.
    threshold : float
        The longest edge.
    metric : str or callable
        ``"precomputed"`` for square matrices, whose two triangles share the gradient. Or "euclidean",
        "sqeuclidean", "cityblock", "chebyshev", "minkowski", "cosine", "correlation", "canberra",
        "braycurtis", "haversine", "seuclidean" or "mahalanobis". Or a function of two points, as tensors.
    metric_params, box
        As in `mv_backend.Rips`.
    field, min_persistence, n_jobs
        As in `mv_backend.persistence`. The workers share out the samples.

    Examples
    --------
    >>> import torch
    >>> RipsLayer()(torch.tensor([[[0.0, 0], [3, 0], [3, 4], [0, 4]]])).diagram(0, 1).tolist()
    [[4.0, 5.0]]
    """

    def __init__(
        self,
        max_dim: int = 1,
        *,
        threshold: float = math.inf,
        metric: MetricLike = "euclidean",
        metric_params: Mapping[str, object] | None = None,
        box: float | Sequence[float] | None = None,
        field: int = 2,
        min_persistence: float = 0.0,
        n_jobs: int | None = None,
    ) -> None:
        super().__init__(max_dim, field, min_persistence, n_jobs)
        self.threshold = check_bound(threshold, "threshold")
        self.metric, self.metric_params, self.box = metric, metric_params, box
        if metric != "precomputed":
            formula_of(read_metric(metric, metric_params))
        if box is not None and not isinstance(metric, str) or box is not None and metric == "precomputed":
            raise ValueError("a box needs points, and a metric by its name")

    def forward(self, batch: BatchLike) -> Bars:
        """The bars of a tensor of shape (samples, points, coordinates), or of a list of clouds."""
        given = Batch(batch)
        if self.metric == "precomputed":
            given.require_axes(2, "a matrix must have shape (n, n)")
            return self._of_matrices(given.map(_symmetric))
        given.require_axes(2, "a cloud must have shape (n, d)")
        metric = read_metric(self.metric, self.metric_params)
        formula = formula_of(metric)
        if metric.function is not None:
            return self._of_matrices(given.map(partial(_all_distances, formula)))
        if metric.name == "correlation" and len({shape[1] for shape in given.shapes()}) > 1:
            raise ValueError(
                "for the metric 'correlation', all clouds must have the same number of coordinates"
            )
        is_plain = metric.is_euclidean and self.box is None
        kind = Clouds(Table.POINTS, self.threshold) if is_plain else None
        build = partial(Rips, threshold=self.threshold, metric=metric, box=self.box)
        found = locate(kind, build, given.arrays(), self._wanted(), self.n_jobs)
        # Where the distance is zero, it has no derivative, or an infinite one.
        moving = (found.bars != 0) & (found.bars < math.inf)
        sample = np.broadcast_to(found.sample[:, None], moving.shape)[moving]
        edges = np.column_stack(np.divmod(found.places[moving][:, 0], given.lengths()[sample]))
        ends = given.points(sample, edges)
        a, b = ends.to(torch.promote_types(ends.dtype, torch.float32)).unbind(1)
        if self.box is not None:
            sides = torch.as_tensor(self.box, dtype=a.dtype, device=a.device)
            b = b + sides * torch.round((a - b).detach() / sides)
        return with_slopes(found, moving, formula(a, b), ends)

    def _of_matrices(self, given: Batch) -> Bars:
        build = partial(Rips, threshold=self.threshold, metric="precomputed")
        kind = Clouds(Table.SYMMETRIC, self.threshold)
        found = locate(kind, build, given.arrays(), self._wanted(), self.n_jobs)
        size = given.lengths()[found.sample, None]
        places = np.maximum(found.places[:, :, 0], 0)
        # An edge enters at its own entry, unless one of its ends is born later.
        ends = given.entries(found.sample, places)
        for vertices in np.divmod(places, size):
            births = given.entries(found.sample, vertices * (size + 1))
            ends = torch.where(births > ends, births, ends)
        return with_endless(ends, found)


def _all_distances(formula: Formula, clouds: Tensor) -> Tensor:
    """The matrices of distances. The function never sees a point twice, where it may have no derivative."""
    count, size = clouds.shape[:2]
    first, second = torch.triu_indices(size, size, 1, device=clouds.device)
    sample = torch.arange(count, device=clouds.device)[:, None].expand(count, len(first))
    is_apart = (clouds[sample, first] != clouds[sample, second]).any(-1)
    sample, first, second = (x.expand(is_apart.shape)[is_apart] for x in (sample, first, second))
    a, b = clouds[sample, first], clouds[sample, second]
    lengths = formula(a, b).to(clouds.dtype) if len(a) else a.sum(-1)
    upper = clouds.new_zeros(count, size, size).index_put((sample, first, second), lengths)
    return upper + upper.mT


def _symmetric(matrices: Tensor) -> Tensor:
    """The mean of the two triangles where they nearly agree. The core refuses any other difference."""
    if matrices.shape[1] != matrices.shape[2] or not matrices.numel():
        return matrices
    given, mirrored = matrices.detach(), matrices.mT
    above = torch.ones(given.shape[1:], dtype=torch.bool, device=given.device).triu(1)
    has_upper, has_lower = (
        ((given != 0) & side).flatten(1).any(1)[:, None, None] for side in (above, above.T)
    )
    largest = given.nan_to_num(0, 0, 0).abs().amax((1, 2), keepdim=True)
    is_close = (given - given.mT).abs() <= max(ASYMMETRY, torch.finfo(given.dtype).eps ** 0.5) * largest
    means = torch.where(is_close & has_upper & has_lower, matrices + (mirrored - matrices) / 2, matrices)
    # One triangle speaks for both, if the means differ by rounding or if the other is all zeros.
    copied = torch.where(has_upper, above.T & (is_close | ~has_lower), above)
    return torch.where(copied, means.mT, means)
