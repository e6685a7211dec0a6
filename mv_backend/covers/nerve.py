"""The nerve of a cover: the sets of patches that meet, and where."""

import itertools
from collections.abc import Sequence
from typing import overload

import numpy as np

from mv_backend._arrays import Bools, Int32s, Ints, Numbers
from mv_backend._once import lazy
from mv_backend.kernels import _engine

from .cover import Cover, TooLargeError, show_bytes

#: Each simplex costs some Python objects and a task, so this many already take a minute.
MOST_SIMPLICES = 1_000_000
#: Each vertex of an intersection becomes a generator of the glued complex, and has chains sent for it.
BYTES_PER_SHARED_VERTEX = 400


class Nerve(Sequence[tuple[int, ...]]):
    """The simplices of a cover's nerve, up to the dimension that the computation needs.

    Attributes
    ----------
    simplices : list of tuple of int
        Patch numbers, by dimension and then in lexicographic order. Every patch is a vertex, even
        an empty one.
    dimension : int
        That of the largest simplex in `simplices`.
    """

    def __init__(
        self, cover: Cover, dimension: int, memory: float = float("inf"), most: int = MOST_SIMPLICES
    ) -> None:
        self.cover = cover
        self.simplices: list[tuple[int, ...]] = [(i,) for i in range(len(cover))]
        self.members = list(cover.members)
        # By dimension from 1 on, each simplex as a face in the dimension below and a last patch.
        self._levels: list[tuple[Int32s, Int32s]] = []
        if len(cover) == 1:
            self.shared: list[Bools] = [np.zeros(len(self.members[0]), dtype=bool)]
        else:
            self.shared = cover.shared or [
                flags.view(bool) for flags in _engine.mark_shared(cover.members, cover.n_members)
            ]
            self._intersect(dimension, memory, most)
        self.dimension = len(self.simplices[-1]) - 1

    def _intersect(self, dimension: int, memory: float, most: int) -> None:
        shared = [members[flags] for members, flags in zip(self.members, self.shared, strict=True)]
        overlaps = _engine.Overlaps(shared, self.cover.n_members)
        # For each count, how often a patch holds a member that so many later patches hold too.
        later = np.cumsum(overlaps.histogram[:0:-1] or [0])[::-1]
        _refuse_explosion(self.cover, later, dimension, memory, most)
        below = self.simplices.copy()
        for _ in range(dimension):
            faces, lasts, starts, members = overlaps.next_level(max(most - len(self.simplices), 0))
            if not len(faces):
                return
            if (size := len(self.simplices) + len(faces)) > most:
                raise _explosion(self.cover, f"over {size:,} simplices", later, len(members))
            below = [(*below[face], last) for face, last in zip(faces.tolist(), lasts.tolist(), strict=True)]
            self.simplices += below
            self.members += [members[start:end] for start, end in itertools.pairwise(starts.tolist())]
            self._levels.append((faces, lasts))

    @lazy
    def sizes(self) -> Ints:
        """The number of vertices in each simplex's intersection."""
        return np.fromiter(map(self.cover.count_vertices, self.members), np.int64, len(self.members))

    def fold(self, choose: np.ufunc, values: Numbers) -> Numbers:
        """For each simplex, the least or greatest of the `values` of its patches."""
        found = [values]
        for faces, lasts in self._levels:
            found.append(choose(found[-1][faces], values[lasts]))
        return np.concatenate(found)

    def vertices(self, index: int) -> Ints:
        """The vertices in the intersection of the patches of `simplices[index]`."""
        return self.cover.vertices(self.members[index])

    def shared_flags(self, index: int) -> Bools:
        """Which members of an intersection lie in several patches."""
        return self.shared[index] if index < len(self.shared) else np.ones(len(self.members[index]), bool)

    def __len__(self) -> int:
        return len(self.simplices)

    @overload
    def __getitem__(self, index: int) -> tuple[int, ...]: ...
    @overload
    def __getitem__(self, index: slice) -> list[tuple[int, ...]]: ...
    def __getitem__(self, index: int | slice) -> tuple[int, ...] | list[tuple[int, ...]]:
        return self.simplices[index]

    def __repr__(self) -> str:
        counts = np.bincount([len(simplex) - 1 for simplex in self.simplices]).tolist()
        return f"Nerve(simplices by dimension: {counts})"


def _refuse_explosion(cover: Cover, later: Ints, dimension: int, memory: float, most: int) -> None:
    """Refuse early if too many simplices meet at one member, or all their members do not fit in memory."""
    histogram = later.astype(float)
    choices, total, busiest = np.ones(len(histogram)), 0.0, 0.0
    for p in range(1, min(dimension, len(histogram) - 1) + 1):
        choices *= np.maximum(np.arange(len(histogram)) - p + 1, 0) / p
        total += float(choices @ histogram)
        busiest += float(choices.sum())
        if busiest > most:
            raise _explosion(cover, f"over {busiest:,.0f} simplices", later, total)
    if total * BYTES_PER_SHARED_VERTEX > memory:
        size = (
            f"{total:,.0f} vertices in its intersections, about {show_bytes(total * BYTES_PER_SHARED_VERTEX)}"
        )
        raise _explosion(cover, size, later, total)


def _explosion(cover: Cover, size: str, later: Ints, shared: float) -> TooLargeError:
    return TooLargeError.of(
        f"the nerve of this cover would have {size}: up to {len(later):,} patches meet at one vertex. "
        "Use a cover with fewer patches or less overlap (cover='auto'), "
        "a lower threshold, or a lower max_dim",
        len(cover),
        shared + sum(load.cells for load in cover.loads),
        shared * BYTES_PER_SHARED_VERTEX,
    )
