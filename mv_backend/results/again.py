"""Where each bar lives, for a result that has only its bars. It is found by computing the result again.

That is so for a pickle, for what a cache held, and for a job so small that its cells were not worth keeping.
"""

import numpy as np

from mv_backend._arrays import Floats, Int32s, Ints
from mv_backend._once import lazy
from mv_backend.complexes.base import LeftOnDisk, input_changed
from mv_backend.covers import Nerve
from mv_backend.methods import Job, Solution, solve
from mv_backend.methods.protocol import InOnePatch

#: In place of a row: the bar is so short that it is gone when the values are rounded another way.
VANISHED = -1


class Again(InOnePatch):
    """Nothing of the first computation is needed but its bars, so the kernels are free to change.

    `patches` holds, for some dimensions, the one patch of each bar, for a result whose input is gone.
    """

    imprint = b""  #: That of the input, once it has given the same bars again.

    def __init__(self, job: Job, diagrams: list[Floats], patches: dict[int, Ints] | None = None) -> None:
        self._job, self.diagrams, self.patches = job, diagrams, patches or {}

    @lazy
    def _again(self) -> tuple[Solution, list[Ints]]:
        """The new solution, and for each of the bars its row among the new ones."""
        complex = self._job.complex
        if isinstance(complex, LeftOnDisk):
            complex.refuse()
        found = solve(self._job.replace(with_cells=True, cache=None, progress="auto"))
        assert found.solution is not None
        self.imprint = complex.imprint()
        pairs = zip(self.diagrams, found.diagrams, strict=True)
        return found.solution, [match_bars(*pair, complex.rounding) for pair in pairs]

    def critical(self, q: int) -> Int32s:
        if not len(self.diagrams[q]):
            return np.zeros((0, 2, 1), dtype=np.int32)
        solution, rows = self._again
        names = solution.critical(q)
        return np.concatenate([names, np.full((1, *names.shape[1:]), -1, dtype=np.int32)])[rows[q]]

    def cycle(self, q: int, row: int) -> tuple[Int32s, Int32s]:
        solution, row = self.recomputed(q, row)
        return solution.cycle(q, row)

    def recomputed(self, q: int, row: int) -> tuple[Solution, int]:
        """The new solution, and a stored bar's row there."""
        solution, rows = self._again
        if rows[q][row] == VANISHED:
            raise ValueError(f"bar {row} is as short as a rounding error, and this release does not find it")
        return solution, int(rows[q][row])

    def locality(self, q: int) -> list[tuple[int, ...]]:
        if not isinstance(nerve := self._job.cover, Nerve) or len(nerve.cover) == 1:
            return super().locality(q)
        if q in self.patches:
            return [(patch,) for patch in self.patches[q].tolist()]
        solution, rows = self._again
        used = [*solution.locality(q), ()]
        return [used[row] for row in rows[q].tolist()]


def match_bars(stored: Floats, found: Floats, tolerance: float) -> Ints:
    """For each stored bar, the row of a found one that equals it within a relative tolerance, or VANISHED."""
    if np.array_equal(stored, found):
        return np.arange(len(stored))
    if tolerance:
        ranks = _rank_values(np.concatenate([stored, found]), tolerance)
        old, new = _number_copies(ranks[: len(stored)]), _number_copies(ranks[len(stored) :])
        _, old_rows, new_rows = np.intersect1d(old, new, assume_unique=True, return_indices=True)
        unmatched = np.delete(ranks, np.r_[old_rows, len(stored) + new_rows], axis=0)
        if (unmatched[:, 0] == unmatched[:, 1]).all():
            rows = np.full(len(stored), VANISHED)
            rows[old_rows] = new_rows
            return rows
    raise input_changed()


def _rank_values(bars: Floats, tolerance: float) -> Ints:
    """The bars with each value replaced by its rank, where values that differ by rounding share a rank."""
    values, places = np.unique(bars, return_inverse=True)
    sizes = np.where(np.isfinite(values), np.abs(values), 0)
    # With weights, a value near zero is a difference of values of the usual size, and has their error.
    allowed = tolerance * np.maximum(sizes, np.median(sizes))
    return np.r_[0, np.cumsum(np.diff(values) > allowed[1:])][places].reshape(-1, 2)


def _number_copies(ranks: Ints) -> Ints:
    """A key for each bar: its ranks, and how many equal bars come before it."""
    order = np.lexsort(ranks.T[::-1])
    is_first = np.r_[True, np.diff(ranks[order], axis=0).any(axis=1)][: len(ranks)]
    steps, keys = np.arange(len(ranks)), np.c_[ranks, np.zeros(len(ranks), dtype=np.int64)]
    keys[order, 2] = steps - np.maximum.accumulate(steps * is_first)
    return np.ascontiguousarray(keys, dtype=np.int64).view("i8,i8,i8").ravel()
