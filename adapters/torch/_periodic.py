"""Moves points to their copies in a periodic cell, differentiably in the points and in the cell."""

from collections.abc import Callable, Sequence
from typing import Any, TypeAlias

import numpy as np
import torch
from torch import Tensor

from mv_backend._arrays import Floats, Ints
from mv_backend.adapters.torch._eager import to_numpy, without_tensors
from mv_backend.adapters.torch._floats import in_float64
from mv_backend.inputs.box import is_atoms, unpack_atoms

BoxLike: TypeAlias = "float | Sequence[float] | Sequence[Sequence[float]] | Floats | Tensor | None"
PeriodicLike: TypeAlias = "bool | Sequence[bool] | None"


class Cells:
    """The cell of each sample of a batch: the layer's, or that of an `ase.Atoms`."""

    def __init__(self, batch: Any, box: BoxLike, periodic: PeriodicLike) -> None:
        self._box, self._shared = box, (without_tensors(box), without_tensors(periodic))
        self._own: list[tuple[object, object]] = []
        if is_atoms(batch):
            raise ValueError("a batch must be a list of samples; for one set of atoms, pass [atoms]")
        if isinstance(batch, list | tuple) and any(map(is_atoms, batch)):
            unpacked = [unpack_atoms(sample, *self._shared) for sample in batch]
            batch, self._own = [entry[0] for entry in unpacked], [entry[1:] for entry in unpacked]
        #: The batch, with positions in place of atoms.
        self.positions = batch
        self.are_given = bool(self._own) or box is not None or periodic is not None

    def of(self, sample: int) -> dict[str, Any]:
        """The keywords of the sample's complex."""
        return dict(zip(("box", "periodic"), self._own[sample] if self._own else self._shared, strict=True))

    def copies(self, points: Tensor, sample: Ints, gaps: Callable[[int, slice], Floats | None]) -> Tensor:
        """Simplices of shape (simplices, corners, coordinates), in order of `sample`, moved into one piece.

        `gaps(k, rows)` leads from the first corner to each, in these simplices of sample k. It is None if
        that sample is in open space.
        """
        given = to_numpy(points - points[:, :1])
        moves = np.zeros_like(given)
        for k in np.unique(sample).tolist():
            rows = slice(*np.searchsorted(sample, [k, k + 1]))
            if (true := gaps(k, rows)) is not None:
                moves[rows, :, : true.shape[2]] = true - given[rows, :, : true.shape[2]]
        if self._box is None or not len(moves):
            return points + torch.from_numpy(moves)
        vectors = self._vectors(points.shape[2])
        return points + torch.round(torch.from_numpy(moves) @ torch.linalg.pinv(vectors.detach())) @ vectors

    def _vectors(self, axes: int) -> Tensor:
        """The periodic ones of the layer's cell."""
        table, periodic = in_float64(self._box), self._shared[1]
        table = table if table.ndim == 2 else torch.diag(table.expand(axes))
        flags = np.asarray(True if periodic is None else periodic, dtype=bool)
        return table[torch.from_numpy(flags & np.isfinite(to_numpy(table)).all(axis=1))]
