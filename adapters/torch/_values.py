"""The layers whose bars are entries of their input."""

from collections.abc import Sequence
from functools import partial
from typing import cast

import numpy as np
from torch import Tensor

from mv_backend import Cubical, LowerStar
from mv_backend.adapters.torch._batch import Batch, BatchLike
from mv_backend.adapters.torch._layer import Bars, PersistenceLayer, gathered
from mv_backend.methods.batches import Arrays, locate


class CubicalLayer(PersistenceLayer):
    """The cubical persistence of signals, images or volumes.

    Parameters
    ----------
    max_dim : int
        The highest dimension of homology.
    vertices : bool
        Whether the entries are the values of the vertices. By default they are those of the top cells.
    periodic, superlevel
        As in `mv_backend.Cubical`.
    field, min_persistence, n_jobs
        As in `mv_backend.persistence`. The workers share out the samples.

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

    def forward(self, batch: BatchLike) -> Bars:
        """The bars of a tensor whose first axis runs over the samples, or of a list of tensors."""
        given, kind = Batch(batch), None
        if self.periodic is False or self.periodic is None:
            given, kind = given.map(_without_channel), Arrays(not self.vertices, self.superlevel)
        build = partial(_cubical, self.vertices, self.periodic, self.superlevel)
        return gathered(
            given, locate(kind, build, given.arrays(), self._wanted(), self.n_jobs), self.superlevel
        )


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
        As in `mv_backend.persistence`. The workers share out the samples.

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

    def forward(self, batch: BatchLike, cells: Sequence[object] | None = None) -> Bars:
        """The bars of values of shape (samples, vertices), or of a list. `cells` has those of each sample."""
        given = Batch(batch)
        given.require_axes(1, "values must have shape (vertices,)")
        if cells is None and self.cells is None:
            raise ValueError("give the cells, either to the layer or, for each sample, with the batch")
        if cells is not None and len(cells) != len(given):
            raise ValueError(f"cells must have an entry for each of {len(given)} samples, not {len(cells)}")
        if cells is None and len(shapes := set(given.shapes())) == 1:
            # The faces are listed once for the whole batch.
            mesh = LowerStar(self.cells, np.zeros(shapes.pop()), superlevel=self.superlevel)
            found = locate(None, mesh.with_vertex_values, given.arrays(), self._wanted(), self.n_jobs)
        else:
            each = [self.cells] * len(given) if cells is None else cells
            samples: list[object] = list(zip(each, given.arrays(), strict=True))
            found = locate(None, partial(_lower_star, self.superlevel), samples, self._wanted(), self.n_jobs)
        return gathered(given, found, self.superlevel)


def _flag(value: object, name: str) -> bool:
    if not isinstance(value, int | np.bool_):
        raise ValueError(f"{name} must be True or False, not {value!r}")
    return bool(value)


def _without_channel(samples: Tensor) -> Tensor:
    """An axis of length 1 changes no bar, and without it an image of one channel has the quicker kernel."""
    while samples.ndim > 3 and 1 in samples.shape[1:]:
        samples = samples.squeeze(samples.shape.index(1, 1))
    return samples


def _cubical(vertices: bool, periodic: bool | Sequence[bool], superlevel: bool, sample: object) -> Cubical:
    return Cubical(
        None if vertices else sample, sample if vertices else None, periodic, superlevel=superlevel
    )


def _lower_star(superlevel: bool, sample: object) -> LowerStar:
    return LowerStar(*cast("tuple[object, object]", sample), superlevel=superlevel)
