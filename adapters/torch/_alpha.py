"""The layer for alpha complexes."""

import math
from functools import partial
from typing import Any, cast

import numpy as np
import torch
from torch import Tensor

from mv_backend import Alpha
from mv_backend._arrays import Floats, Int32s, Ints
from mv_backend.adapters.torch._bars import Bars
from mv_backend.adapters.torch._batch import Batch, BatchLike
from mv_backend.adapters.torch._eager import eager
from mv_backend.adapters.torch._floats import as_floats
from mv_backend.adapters.torch._layer import PersistenceLayer, with_slopes
from mv_backend.adapters.torch._periodic import BoxLike, Cells, PeriodicLike
from mv_backend.adapters.torch._spheres import squared_radii
from mv_backend.inputs.scalars import check_bound
from mv_backend.methods.batches import locate


class AlphaLayer(PersistenceLayer):
    """The alpha persistence of clouds, in squared radii.

    Parameters
    ----------
    max_dim : int
        The highest dimension of homology.
    max_alpha_square, box, periodic
        As in `mv_backend.Alpha`. The bars are differentiable in a box that is a tensor. A sample that is an
        `ase.Atoms` uses its own cell.
    weights : Tensor, optional
        Of shape (points,) for all the samples, or (samples, points). The bars are differentiable in them
        too, and a `torch.nn.Parameter` becomes one of the layer's. Fixed weights become a buffer. They may
        also come with the batch.
    field, min_persistence, n_jobs
        As in `mv_backend.persistence`. The samples are divided among the workers.

    Examples
    --------
    >>> import torch
    >>> AlphaLayer()(torch.tensor([[[0.0, 0], [6, 0], [3, 4]]])).diagram(0, 1).tolist()
    [[9.0, 9.765625]]
    """

    periodic: PeriodicLike = None  # For a layer that release 0.2.0 stored.

    def __init__(
        self,
        max_dim: int = 1,
        *,
        max_alpha_square: float = math.inf,
        weights: "BatchLike | None" = None,
        box: BoxLike = None,
        periodic: PeriodicLike = None,
        field: int = 2,
        min_persistence: float = 0.0,
        n_jobs: int | None = None,
    ) -> None:
        super().__init__(max_dim, field, min_persistence, n_jobs)
        self.max_alpha_square = check_bound(max_alpha_square, "max_alpha_square")
        self.weights, self.box, self.periodic = weights, box, periodic

    def __setattr__(self, name: str, value: Any) -> None:
        if name != "weights" or isinstance(value, torch.nn.Parameter):
            return super().__setattr__(name, value)
        if hasattr(self, name):
            delattr(self, name)
        if (table := _as_table(value)) is None:
            return super().__setattr__(name, value)
        self.register_buffer(name, table)

    def __setstate__(self, state: dict[str, Any]) -> None:
        super().__setstate__(state)
        if "weights" in vars(self):  # Release 0.2.0 kept fixed weights as a plain attribute.
            self.weights = self.weights

    @eager
    def forward(self, batch: BatchLike, weights: "BatchLike | None" = None) -> Bars:
        """The bars of a tensor of shape (samples, points, coordinates), or of a list of clouds."""
        cells = Cells(batch, self.box, self.periodic)
        given = Batch(cells.positions)
        given.require_axes(2, "a cloud must have shape (n, d)")
        powers = _for_each_sample(self.weights if weights is None else weights, len(given))
        each = [None] * len(given) if powers is None else powers.arrays()
        samples: list[object] = list(zip(given.arrays(), each, map(cells.of, range(len(given))), strict=True))
        build = partial(_alpha, self.max_alpha_square)
        found = locate(None, build, samples, self._wanted(), self.n_jobs)

        moving = found.places[:, :, 0] >= 0
        sample, simplices = np.broadcast_to(found.sample[:, None], moving.shape)[moving], found.places[moving]
        names = vertices = np.where(simplices < 0, simplices[:, :1], simplices)
        if cells.are_given:
            vertices = names % given.lengths()[sample, None]
            found = found._replace(places=np.fmod(found.places, given.lengths()[found.sample, None, None]))
        corners = given.points(sample, vertices)
        # Thin simplices need float64, which not every device has.
        points = corners.cpu().double()
        power = points.new_zeros(vertices.shape) if powers is None else powers.entries(sample, vertices)
        power, is_vertex = power.cpu().double(), torch.from_numpy(simplices >= 0)
        if cells.are_given:
            points = cells.copies(points, sample, lambda k, rows: _gaps(build(samples[k]), names[rows]))
        ends, found = with_slopes(found, moving, squared_radii(points, power, is_vertex), corners)
        return self._output(ends, found, len(given), lambda found: found.places)


def _as_table(weights: Any) -> Tensor | None:
    """Fixed weights as one tensor, or None if they are not one table."""
    if weights is None or isinstance(weights, Tensor):
        return weights
    if isinstance(weights, list | tuple):
        if (
            any(getattr(row, "requires_grad", False) for row in weights)
            or len(set(map(np.shape, weights))) > 1
        ):
            return None
    elif getattr(weights, "dtype", None) == np.dtype(object):
        return None
    table = as_floats(weights, "weights")
    # Not every device that the layer may be moved to has float64.
    return table.float() if torch.equal(table.float().to(table.dtype), table) else table


def _for_each_sample(weights: "BatchLike | None", count: int) -> Batch | None:
    if weights is None:
        return None
    if not isinstance(weights, Tensor) and len(weights) and np.isscalar(next(iter(weights))):
        weights = as_floats(weights, "weights")
    if isinstance(weights, Tensor) and weights.ndim == 1:
        weights = as_floats(weights, "weights").expand(count, -1)
    batch = Batch(weights, name="weights")
    if len(batch) != count:
        raise ValueError(f"weights must have a row for each of {count} samples, not {len(batch)}")
    return batch


class _WithCopies(Alpha):
    """In a periodic cell, its critical simplices keep the names that tell which copy each corner is."""

    def relabel(self, names: Int32s) -> Ints:
        return super().relabel(names) if self.lattice is None else names.astype(np.int64)


def _alpha(max_alpha_square: float, sample: object) -> Alpha:
    points, weights, cell = cast("tuple[object, object, dict[str, Any]]", sample)
    return _WithCopies(points, max_alpha_square, weights=weights, **cell)


def _gaps(alpha: Alpha, names: Ints) -> Floats | None:
    return None if alpha.lattice is None else alpha.gaps(names.astype(np.int32))
