"""The cells of a simplicial complex whose pieces list their simplices."""

import math
from collections.abc import Iterator

import numpy as np
from scipy import sparse

from mv_backend._arrays import Int32s, Ints
from mv_backend._once import lazy
from mv_backend.complexes import Complex, Request
from mv_backend.complexes.alpha.names import untangled
from mv_backend.complexes.alpha.piece import AlphaPiece
from mv_backend.complexes.base import Piece
from mv_backend.complexes.simplicial.complex import SimplicialPiece
from mv_backend.covers import Cover, Load

from .base import Cells, Level, grow

#: Without coordinates, the inside of a cycle is sought among this many of the nearest vertices, and then
#: among ever more.
FIRST_SEARCH, GROWTH = 2000, 16


class Simplices(Cells):
    """A simplex is the ascending row of its vertices."""

    def __init__(self, complex: Complex, size: int) -> None:
        self._complex, self.size = complex, size

    @lazy
    def _cover(self) -> Cover:
        return Cover.whole(self.size, Load(0, 0, 0))

    def levels(self, members: Ints, dimensions: range, bound: float = math.inf) -> list[Level]:
        top = dimensions[-1]
        request, shared = Request(max(top - 1, 0), 2, top + 1), np.zeros(len(members), dtype=bool)
        piece = self._complex.cut(self._cover, members.astype(np.int32), shared, request)
        levels = levels_of(piece, dimensions)
        return [level.until(bound) for level in levels] if bound < math.inf else levels

    def faces(self, names: Int32s, q: int) -> tuple[Int32s, Ints]:
        others = [[k for k in range(q + 1) if k != left_out] for left_out in range(q + 1)]
        return names[:, others], (-1) ** np.arange(q + 1)

    def members_of(self, names: Int32s) -> Ints:
        return names.astype(np.int64)

    def _all_edges(self) -> Int32s:
        return self.levels(np.arange(self.size), range(1, 2))[0].names

    @lazy
    def _adjacency(self) -> sparse.csr_array:
        return adjacency(self._all_edges(), self.size)

    def near(self, members: Ints, count: int, reach: float = math.inf) -> Ints:
        return grow(members, count, lambda layer: self._adjacency[layer].indices)

    def surroundings(self, members: Ints) -> Iterator[Ints]:
        count, last = FIRST_SEARCH + len(members), 0
        while len(found := self.near(members, count)) > last:
            yield found
            count, last = count * GROWTH, len(found)


def levels_of(piece: Piece, dimensions: range) -> list[Level]:
    top = dimensions[-1]
    if isinstance(piece, AlphaPiece):
        found = untangled(piece.levels(top), piece.size)
    elif isinstance(piece, SimplicialPiece):
        found = list(zip(piece.simplices, piece.values, strict=True))
    else:
        raise TypeError(f"the simplices of a {type(piece).__name__} cannot be listed")
    found += [(np.zeros((0, q + 1), dtype=np.int32), np.zeros(0)) for q in range(len(found), top + 1)]
    return [Level(*found[q]) for q in dimensions]


def adjacency(ends: Int32s | Ints, size: int) -> sparse.csr_array:
    """The symmetric matrix of a graph."""
    entries = np.ones(2 * len(ends), dtype=np.int32), (ends.ravel(), ends[:, ::-1].ravel())
    return sparse.csr_array(entries, shape=(size, size))
