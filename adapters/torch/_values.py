"""The layers whose bars are entries of their input."""

import math
from collections.abc import Callable, Sequence
from functools import partial
from typing import Any, cast

import numpy as np
from torch import Tensor

from mv_backend import Cubical, LowerStar
from mv_backend._arrays import Ints, Numbers
from mv_backend.adapters.torch._bars import Bars
from mv_backend.adapters.torch._batch import Batch, BatchLike
from mv_backend.adapters.torch._eager import eager, without_tensors
from mv_backend.adapters.torch._layer import PersistenceLayer, gathered
from mv_backend.methods.batches import Arrays, Located, Stars, locate


class CubicalLayer(PersistenceLayer):
    """The cubical persistence of signals, images or volumes.

    Parameters
    ----------
    max_dim : int
        The highest dimension of homology.
    vertices : bool
        Whether the entries are the values of the vertices. By default they are those of the top cells.
    periodic : bool or sequence of bool
        Whether the two ends of each axis are joined. An axis of length 1 is taken for a channel: True leaves
        it open, and a sequence need not have a flag for it.
    superlevel : bool
        As in `mv_backend.Cubical`.
    field, min_persistence, n_jobs
        As in `mv_backend.persistence`. The samples are divided among the workers.

    Examples
    --------
    >>> import torch
    >>> ring = torch.tensor([[[1.0, 1, 1], [1, 9, 1], [1, 2, 1]]], requires_grad=True)
    >>> out = CubicalLayer()(ring)
    >>> out.bars.tolist(), out.dimension.tolist()
    ([[1.0, inf], [2.0, 9.0]], [0, 1])
    >>> out.diagram(0, 1).diff().sum().backward()
    >>> ring.grad[0].tolist()
    [[0.0, 0.0, 0.0], [0.0, 1.0, 0.0], [0.0, -1.0, 0.0]]
    """

    def __init__(
        self,
        max_dim: int = 1,
        *,
        vertices: bool = False,
        periodic: bool | Sequence[bool] = False,
        superlevel: bool = False,
        field: int = 2,
        min_persistence: float = 0.0,
        n_jobs: int | None = None,
    ) -> None:
        super().__init__(max_dim, field, min_persistence, n_jobs)
        self.vertices, self.superlevel = _flag(vertices, "vertices"), _flag(superlevel, "superlevel")
        self.periodic = periodic

    @eager
    def forward(self, batch: BatchLike) -> Bars:
        """The bars of a tensor whose first axis runs over the samples, or of a list of tensors."""
        given, kind = Batch(batch, _never(self.superlevel)), None
        cells = partial(_coordinates, given.shapes())
        if self.periodic is False or self.periodic is None:
            given, kind = given.map(_without_channel), Arrays(not self.vertices, self.superlevel)
        build = partial(_cubical, self.vertices, without_tensors(self.periodic), self.superlevel)
        found = locate(kind, build, given.arrays(), self._wanted(), self.n_jobs)
        return self._output(gathered(given, found, self.superlevel), found, len(given), cells)


class LowerStarLayer(PersistenceLayer):
    """The persistence of values on the vertices of a mesh or a graph.

    Parameters
    ----------
    cells : optional
        As in `mv_backend.LowerStar`, for all the samples. If each has its own, give them with the batch.
    max_dim : int
        The highest dimension of homology.
    superlevel : bool
        As in `mv_backend.LowerStar`.
    field, min_persistence, n_jobs
        As in `mv_backend.persistence`. The samples are divided among the workers.

    Examples
    --------
    >>> import torch
    >>> LowerStarLayer([[0, 1], [1, 2]])(torch.tensor([[0.0, 5, 2]])).bars.tolist()
    [[0.0, inf], [2.0, 5.0]]
    """

    def __init__(
        self,
        cells: object = None,
        max_dim: int = 1,
        *,
        superlevel: bool = False,
        field: int = 2,
        min_persistence: float = 0.0,
        n_jobs: int | None = None,
    ) -> None:
        super().__init__(max_dim, field, min_persistence, n_jobs)
        self.cells, self.superlevel = cells, _flag(superlevel, "superlevel")

    @eager
    def forward(self, batch: BatchLike, cells: Sequence[object] | None = None) -> Bars:
        """The bars of values of shape (samples, vertices), or of a list. `cells` has those of each sample."""
        given = Batch(batch, _never(self.superlevel))
        given.require_axes(1, "values must have shape (vertices,)")
        if cells is None and self.cells is None:
            raise ValueError("give the cells, either to the layer or, for each sample, with the batch")
        if cells is not None and len(cells) != len(given):
            raise ValueError(f"cells must have an entry for each of {len(given)} samples, not {len(cells)}")
        build: Callable[[object], LowerStar] = partial(_lower_star, self.superlevel)
        each = (
            [without_tensors(self.cells)] * len(given) if cells is None else list(map(without_tensors, cells))
        )
        if cells is None and len(shapes := set(given.shapes())) == 1:
            # For the samples that the kernel leaves, the faces are listed once.
            mesh = LowerStar(each[0], np.zeros(shapes.pop()), superlevel=self.superlevel)
            build = partial(_on_mesh, mesh)
        samples: list[object] = list(zip(each, given.arrays(), strict=True))
        found = locate(Stars(self.superlevel), build, samples, self._wanted(), self.n_jobs)
        ends = gathered(given, found, self.superlevel)
        return self._output(ends, found, len(given), lambda found: found.places)


def _never(superlevel: bool) -> float:
    """The value of an entry that never enters."""
    return -math.inf if superlevel else math.inf


def _coordinates(shapes: list[tuple[int, ...]], found: Located) -> Ints:
    """Those of the entries at the places, each in its own sample."""
    width = max(map(len, shapes), default=1)
    lengths = np.array([shape + (0,) * (width - len(shape)) for shape in shapes], np.int64).reshape(-1, width)
    rest, coordinates = found.places[:, :, 0], np.empty((len(found.bars), 2, width), np.int64)
    for axis in reversed(range(width)):
        length = lengths[found.sample, axis, None]
        rest, coordinate = np.divmod(rest, np.maximum(length, 1))
        coordinates[:, :, axis] = np.where(length, coordinate, -1)
    return coordinates


def _flag(value: object, name: str) -> bool:
    if not isinstance(value, int | np.bool_):
        raise ValueError(f"{name} must be True or False, not {value!r}")
    return bool(value)


def _without_channel(samples: Tensor) -> Tensor:
    """An axis of length 1 changes no bar, and without it an image of one channel has the quicker kernel."""
    while samples.ndim > 3 and 1 in samples.shape[1:]:
        samples = samples.squeeze(samples.shape.index(1, 1))
    return samples


def _cubical(vertices: bool, periodic: object, superlevel: bool, sample: object) -> Cubical:
    flags = _with_open_channels(periodic, cast("Numbers", sample).shape)
    return Cubical(None if vertices else sample, sample if vertices else None, flags, superlevel=superlevel)


def _with_open_channels(periodic: Any, shape: tuple[int, ...]) -> Any:
    """Joining the ends of an axis of length 1 would add a loop, and double all the other bars."""
    flags, is_long = np.asarray(periodic), np.array(shape) != 1
    if flags.dtype.kind not in "biu" or flags.ndim > 1 or flags.shape == is_long.shape:
        return periodic
    if not flags.ndim:
        is_long[-1:] |= not is_long.any()
        return is_long & bool(flags)
    channels = np.flatnonzero(~is_long)[: max(len(shape) - len(flags), 0)]
    if len(flags) + len(channels) != len(shape):
        return periodic
    return np.insert(flags, channels - np.arange(len(channels)), False)


def _on_mesh(mesh: LowerStar, sample: object) -> LowerStar:
    return mesh.with_vertex_values(cast("tuple[object, object]", sample)[1])


def _lower_star(superlevel: bool, sample: object) -> LowerStar:
    return LowerStar(*cast("tuple[object, object]", sample), superlevel=superlevel)
