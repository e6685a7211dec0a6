"""The layer for Rips complexes."""

import math
import warnings
from collections.abc import Callable, Mapping
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np
import torch
from torch import Tensor

from mv_backend import Rips
from mv_backend._arrays import Floats, Ints
from mv_backend.adapters.torch._bars import Bars
from mv_backend.adapters.torch._batch import Batch, BatchLike
from mv_backend.adapters.torch._eager import eager, to_numpy, without_tensors
from mv_backend.adapters.torch._floats import in_float64
from mv_backend.adapters.torch._layer import PersistenceLayer, with_slopes
from mv_backend.adapters.torch._metrics import Formula, formula_of
from mv_backend.adapters.torch._periodic import BoxLike, Cells, PeriodicLike
from mv_backend.inputs import Metric, MetricLike, read_metric
from mv_backend.inputs.box import read_box
from mv_backend.inputs.scalars import check_bound
from mv_backend.methods.batches import Clouds, Located, Samples, Table, Wanted, locate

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
    box, periodic
        As in `mv_backend.Rips`. A sample that is an `ase.Atoms` uses its own cell. The bars are
        differentiable in a box that is a tensor.
    metric_params
        As in `mv_backend.Rips`. The bars are differentiable in those that are tensors. The layer holds such
        a parameter `w` of the metric as ``metric_w``, which is a buffer unless it is a `torch.nn.Parameter`.
    field, min_persistence, n_jobs
        As in `mv_backend.persistence`. The samples are divided among the workers.

    Examples
    --------
    >>> import torch
    >>> RipsLayer()(torch.tensor([[[0.0, 0], [3, 0], [3, 4], [0, 4]]])).diagram(0, 1).tolist()
    [[4.0, 5.0]]
    """

    #: The tensors of `metric_params` that the layer holds. One that release 0.2.0 stored has none.
    _held: Mapping[str, Tensor] = {}
    periodic: PeriodicLike = None

    def __init__(
        self,
        max_dim: int = 1,
        *,
        threshold: float = math.inf,
        metric: MetricLike = "euclidean",
        metric_params: Mapping[str, object] | None = None,
        box: BoxLike = None,
        periodic: PeriodicLike = None,
        field: int = 2,
        min_persistence: float = 0.0,
        n_jobs: int | None = None,
    ) -> None:
        super().__init__(max_dim, field, min_persistence, n_jobs)
        self.threshold = check_bound(threshold, "threshold")
        self.metric, self.metric_params, self.box, self.periodic = metric, metric_params, box, periodic
        self._held = {key: value for key, value in (metric_params or {}).items() if isinstance(value, Tensor)}
        for key, tensor in self._held.items():
            is_learnt = isinstance(tensor, torch.nn.Parameter)
            (self.register_parameter if is_learnt else self.register_buffer)(f"metric_{key}", tensor)
        if metric != "precomputed":
            self._metric()
        if box is not None and not isinstance(metric, str) or box is not None and metric == "precomputed":
            raise ValueError("a box needs points, and a metric by its name")

    def _metric(self) -> tuple[Metric, Formula]:
        """The metric as the core takes it, and its differentiable form."""
        params = dict(self.metric_params or {})
        for key, tensor in self._held.items():
            if (
                params.get(key) is tensor
            ):  # Moving the layer, or `functional_call`, replaces the one it holds.
                params[key] = getattr(self, f"metric_{key}")
        metric = read_metric(self.metric, params)
        if metric.function is not None:
            return metric, formula_of(metric)
        return replace(metric, params={k: _plain(v) for k, v in metric.params.items()}), formula_of(metric)

    @eager
    def forward(self, batch: BatchLike) -> Bars:
        """The bars of a tensor of shape (samples, points, coordinates), or of a list of clouds."""
        if self.metric == "precomputed":
            given = Batch(batch, masked=math.inf)
            given.require_axes(2, "a matrix must have shape (n, n)")
            return self._of_matrices(given.map(_symmetric))
        cells = Cells(batch, self.box, self.periodic)
        given = Batch(cells.positions)
        given.require_axes(2, "a cloud must have shape (n, d)")
        metric, formula = self._metric()
        if metric.function is not None:
            if any(read_box(**cells.of(k), shape=shape) for k, shape in enumerate(given.shapes())):
                raise ValueError("a box needs points, and a metric by its name")
            return self._of_matrices(given.map(partial(_all_distances, formula)))
        if metric.name == "correlation" and len({shape[1] for shape in given.shapes()}) > 1:
            raise ValueError(
                "for the metric 'correlation', all clouds must have the same number of coordinates"
            )
        is_plain = metric.is_euclidean and not cells.are_given
        kind = Clouds(Table.POINTS, self.threshold) if is_plain else None
        build: Callable[[Any], Rips] = partial(Rips, threshold=self.threshold, metric=metric)
        samples = given.arrays()
        if cells.are_given:
            build, samples = partial(_in_cell, build), [(x, cells.of(k)) for k, x in enumerate(samples)]
        found = locate(kind, build, samples, self._wanted(), self.n_jobs)
        # Where the distance is zero, it has no derivative, or an infinite one.
        moving = (found.bars != 0) & (found.bars < math.inf)
        sample = np.broadcast_to(found.sample[:, None], moving.shape)[moving]
        points = given.points(sample, edges_of(given.lengths(), found)[moving])
        edges = in_float64(points)
        if cells.are_given:
            edges = cells.copies(edges, sample, partial(_gaps, cells, given.shapes(), to_numpy(edges)))
        ends, found = with_slopes(found, moving, formula(*edges.unbind(1)), points)
        return self._output(ends, found, len(given), partial(edges_of, given.lengths()))

    def _of_matrices(self, given: Batch) -> Bars:
        found = locate_in_matrices(given.arrays(), self.threshold, self._wanted(), self.n_jobs)
        size = given.lengths()[found.sample, None]
        places = np.maximum(found.places[:, :, 0], 0)
        # An edge enters at its own entry, unless one of its ends is born later.
        ends = given.entries(found.sample, places)
        for vertices in np.divmod(places, size):
            births = given.entries(found.sample, vertices * (size + 1))
            ends = torch.where(births > ends, births, ends)
        return self._output(ends, found, len(given), partial(edges_of, given.lengths()))


def locate_in_matrices(matrices: Samples, threshold: float, wanted: Wanted, n_jobs: int | None) -> Located:
    """The bars of symmetric matrices of distances."""
    build = partial(Rips, threshold=threshold, metric="precomputed")
    return locate(Clouds(Table.SYMMETRIC, threshold), build, matrices, wanted, n_jobs)


def edges_of(sizes: Ints, found: Located) -> Ints:
    """The two vertices at each place, the lesser first, given the number of points in each sample."""
    return np.sort(np.stack(np.divmod(found.places[:, :, 0], sizes[found.sample, None]), axis=2), axis=2)


def _plain(value: object) -> object:
    array = without_tensors(value)
    return array.item() if isinstance(array, np.ndarray) and not array.ndim else array


def _in_cell(build: Callable[..., Rips], sample: tuple[object, dict[str, Any]]) -> Rips:
    return build(sample[0], **sample[1])


def _gaps(cells: Cells, shapes: list[tuple[int, ...]], edges: Floats, k: int, rows: slice) -> Floats | None:
    lattice, ends = read_box(**cells.of(k), shape=shapes[k]), edges[rows, :, : shapes[k][1]]
    return None if lattice is None else lattice.shortest(ends - ends[:, :1])


def _all_distances(formula: Formula, clouds: Tensor) -> Tensor:
    """The matrices of distances. The function never sees a point twice, where it may have no derivative."""
    count, size = clouds.shape[:2]
    first, second = torch.triu_indices(size, size, 1, device=clouds.device)
    sample = torch.arange(count, device=clouds.device)[:, None].expand(count, len(first))
    is_apart = (clouds[sample, first] != clouds[sample, second]).any(-1)
    sample, first, second = (x.expand(is_apart.shape)[is_apart] for x in (sample, first, second))
    a, b = clouds[sample, first], clouds[sample, second]
    lengths = formula(a, b).to(clouds.dtype) if len(a) else a.sum(-1)
    if clouds.dtype == torch.float16 and lengths.isinf().any():
        warnings.warn(
            "the metric gave inf, which is no edge; if it has overflowed float16, give the points in float32",
            stacklevel=2,
        )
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
