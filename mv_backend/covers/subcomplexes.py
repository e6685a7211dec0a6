"""Covers by any subcomplexes, as in Definition 2.3, and not only by those that some vertices span."""

from itertools import pairwise

import numpy as np
from scipy import sparse

from mv_backend._arrays import Bools, Int32s, Ints
from mv_backend.kernels import _cycles

from .cover import Cover, Load


class SubcomplexCover(Cover):
    """A cover whose members are simplices, so that two patches can share vertices but not their edge.

    `levels` has the complex's simplices by dimension. They are numbered in that order, so the first `size`
    members are the vertices. With each simplex, a patch has its faces.
    """

    #: How many simplices each patch had before it was grown. It is not pickled.
    given_sizes: tuple[int, ...] = ()

    def __init__(
        self, members: list[Int32s], levels: list[Int32s], loads: list[Load], labels: Ints, grown: bool
    ) -> None:
        super().__init__(members, len(labels), loads, labels, grown)
        self.levels, self.starts = levels, first_numbers(levels)

    @property
    def n_members(self) -> int:
        return int(self.starts[-1])

    def vertices(self, members: Int32s) -> Ints:
        return super().vertices(members[: self.count_vertices(members)])

    def count_vertices(self, members: Int32s) -> int:
        return int(members.searchsorted(np.int32(self.size)))

    def rows(self, members: Int32s) -> list[Int32s]:
        """For each dimension, the rows of `levels` that some members stand for."""
        ends = pairwise(members.searchsorted(self.starts))
        return [members[first:end] - start for (first, end), start in zip(ends, self.starts, strict=False)]

    def holds(self, patch: int, names: Int32s) -> Bools:
        """Which of these simplices, padded with -1, lie in a patch."""
        return np.isin(number_simplices(self.levels, names), self.members[patch])

    def simplices(self, patch: int) -> list[tuple[int, ...]]:
        assert self.labels is not None
        found = zip(self.levels, self.rows(self.members[patch]), strict=True)
        return [tuple(simplex) for level, rows in found for simplex in self.labels[level[rows]].tolist()]


def first_numbers(levels: list[Int32s]) -> Int32s:
    """The number of the first simplex of each dimension, and how many there are in all."""
    return np.cumsum([0, *map(len, levels)]).astype(np.int32)


def number_simplices(levels: list[Int32s], names: Int32s) -> Ints:
    """The number of each row of ascending vertices, padded with -1; or -1 if it is no simplex."""
    numbers, sizes = np.full(len(names), -1), (names >= 0).sum(axis=1)
    for size, (level, start) in enumerate(zip(levels, first_numbers(levels), strict=False), 1):
        if len(chosen := np.flatnonzero(sizes == size)):
            rows = _cycles.find_rows(level, np.ascontiguousarray(names[chosen, :size], np.int32))
            numbers[chosen] = np.where(rows < 0, -1, start + rows)
    return numbers


def with_faces(levels: list[Int32s], patches: list[Ints]) -> list[Int32s]:
    """Each patch of numbered simplices, with all their faces, in ascending order."""
    starts, closed = first_numbers(levels), []
    faces = {
        q: np.column_stack(
            [_cycles.find_rows(levels[q - 1], np.delete(levels[q], k, axis=1).copy()) for k in range(q + 1)]
        )
        for q in range(1, len(levels))
    }
    for patch in patches:
        parts = [patch[:0]]
        for q in reversed(range(len(levels))):
            given = patch[(starts[q] <= patch) & (patch < starts[q + 1])]
            if len(parts[-1]):
                given = np.append(given, starts[q] + faces[q + 1][parts[-1] - starts[q + 1]])
            parts.append(np.unique(given))
        closed.append(np.concatenate(parts[::-1]).astype(np.int32))
    return closed


def first_holders(patches: list[Int32s], size: int, simplices: Int32s) -> Ints:
    """For each simplex, the first of these sets of vertices that has all of it. There must be one."""
    count, width = simplices.shape
    corners = np.ones(simplices.size, np.int32), simplices.ravel(), width * np.arange(count + 1)
    members = np.concatenate(patches)
    holders = np.ones(len(members), np.int32), members, np.cumsum([0, *map(len, patches)])
    held = sparse.csr_array(corners, (count, size)) @ sparse.csc_array(holders, (size, len(patches)))
    rows, columns = (held == width).nonzero()
    first = np.full(count, len(patches))
    np.minimum.at(first, rows, columns)
    return first
