"""The layer for alpha complexes."""

import math
from collections.abc import Sequence
from functools import partial
from typing import cast

import numpy as np
import torch
from torch import Tensor

from mv_backend import Alpha
from mv_backend.adapters.torch._batch import Batch, BatchLike
from mv_backend.adapters.torch._layer import Bars, PersistenceLayer, with_slopes
from mv_backend.adapters.torch._spheres import nearest_copies, squared_radii
from mv_backend.inputs.scalars import check_bound
from mv_backend.methods.batches import locate


class AlphaLayer(PersistenceLayer):
    """The alpha persistence of clouds, in squared radii.

    Parameters
    ----------
    max_dim : int
        The highest dimension of homology.
    max_alpha_square, box
        As in `mv_backend.Alpha`.
    weights : Tensor, optional
        Of shape (points,) for all the samples, or (samples, points). The bars are differentiable in them
        too, and a `torch.nn.Parameter` becomes one of the layer's. They may also come with the batch.
    field, min_persistence, n_jobs
        As in `mv_backend.persistence`. The workers share out the samples.

    Examples
    --------
    >>> import torch
    >>> AlphaLayer()(torch.tensor([[[0.0, 0], [6, 0], [3, 4]]])).diagram(0, 1).tolist()
    [[9.0, 9.765625]]
    """

    def __init__(
        self,
        max_dim: int = 1,
        *,
        max_alpha_square: float = math.inf,
        weights: "BatchLike | None" = None,
        box: float | Sequence[float] | None = None,
        field: int = 2,
        min_persistence: float = 0.0,
        n_jobs: int | None = None,
    ) -> None:
        super().__init__(max_dim, field, min_persistence, n_jobs)
        self.max_alpha_square = check_bound(max_alpha_square, "max_alpha_square")
        self.weights, self.box = weights, box

    def forward(self, batch: BatchLike, weights: "BatchLike | None" = None) -> Bars:
        """The bars of a tensor of shape (samples, points, coordinates), or of a list of clouds."""
        given = Batch(batch)
        given.require_axes(2, "a cloud must have shape (n, d)")
        powers = _for_each_sample(self.weights if weights is None else weights, len(given))
        each = [None] * len(given) if powers is None else powers.arrays()
        samples: list[object] = list(zip(given.arrays(), each, strict=True))
        found = locate(
            None, partial(_alpha, self.max_alpha_square, self.box), samples, self._wanted(), self.n_jobs
        )

        moving = found.places[:, :, 0] >= 0
        sample, simplices = np.broadcast_to(found.sample[:, None], moving.shape)[moving], found.places[moving]
        vertices = np.where(simplices < 0, simplices[:, :1], simplices)
        corners = given.points(sample, vertices)
        # Thin simplices need float64, which not every device has.
        points = corners.cpu().double()
        power = points.new_zeros(vertices.shape) if powers is None else powers.entries(sample, vertices)
        power, is_vertex = power.cpu().double(), torch.from_numpy(simplices >= 0)
        if self.box is not None:
            sides = torch.as_tensor(self.box, dtype=torch.float64, device="cpu")
            points = nearest_copies(points, power, is_vertex, sides, torch.from_numpy(found.bars[moving]))
        return with_slopes(found, moving, squared_radii(points, power, is_vertex), corners)


def _for_each_sample(weights: "BatchLike | None", count: int) -> Batch | None:
    if weights is None:
        return None
    if isinstance(weights, Tensor):
        weights = weights.expand(count, -1) if weights.ndim == 1 else weights
    elif len(weights) and np.isscalar(weights[0]):
        weights = np.tile(np.asarray(weights), (count, 1))
    batch = Batch(weights)
    if len(batch) != count:
        raise ValueError(f"weights must have a row for each of {count} samples, not {len(batch)}")
    return batch


def _alpha(max_alpha_square: float, box: object, sample: object) -> Alpha:
    points, weights = cast("tuple[object, object]", sample)
    return Alpha(points, max_alpha_square, weights=weights, box=box)
