"""Solves a complex without its repeated points, and gives the answer in the user's rows."""

from collections.abc import Callable, Iterable
from functools import cache

import numpy as np

from mv_backend._arrays import Floats, Int32s, Ints
from mv_backend._once import lazy
from mv_backend.barcode.diagrams import long_bars
from mv_backend.complexes.base import Repeats
from mv_backend.covers import Cover, Nerve

from .direct import answer_of
from .job import Job
from .protocol import Answer, Cost, GaveUp, Method, Solution, first_answer, first_cost

Table = Callable[[Job], Iterable[Method]]


class Distinct:
    """`table` gives the methods for the distinct points."""

    def __init__(self, job: Job, repeats: Repeats, table: Table) -> None:
        self._job, self._repeats, self._table = job, repeats, table
        self._rows = np.delete(np.arange(len(repeats.firsts)), repeats.copies)
        #: For each of the user's rows, the number of its distinct point.
        self._numbers = np.searchsorted(self._rows, repeats.firsts)
        self._cover = job.cover

    @classmethod
    def offer(cls, job: Job, table: Table) -> "Distinct | None":
        """It takes a given cover if each patch has all the copies of its points."""
        if (repeats := job.complex.repeats()) is None:
            return None
        method, given = (
            cls(job, repeats, table),
            job.cover.cover if isinstance(job.cover, Nerve) else job.cover,
        )
        if isinstance(given, str | int):
            return method
        patches = list(given)
        if not all(((patch >= 0) & (patch < len(repeats.firsts))).all() for patch in patches):
            return None
        method._cover = [np.unique(method._numbers[patch]) for patch in patches]
        return method if all(map(np.array_equal, map(method._with_copies, method._cover), patches)) else None

    def _methods(self) -> Iterable[Method]:
        least = 0.0 if self._repeats.gaps.any() else self._job.min_persistence
        distinct = self._job.complex.among(self._rows)
        return self._table(self._job.replace(distinct, cover=self._cover, min_persistence=least))

    def cost(self) -> Cost:
        return first_cost(self._methods())

    def solve(self) -> Answer:
        method, diagrams, inner, nerve = first_answer(self._methods())
        firsts, copies, gaps = self._repeats
        apart = np.flatnonzero(gaps)[np.argsort(gaps[gaps > 0])]
        edges, bars = np.c_[firsts[copies[apart]], copies[apart]], np.c_[np.zeros(len(apart)), gaps[apart]]
        widened = None if nerve is None else cache(lambda: self._widened(nerve()))
        solution = (
            None if inner is None else _Renamed(inner, self._rows, edges, bars, self._job.field, widened)
        )
        if not len(apart):
            return Answer(method, diagrams, solution, widened)
        # The copies must have joined their firsts before any two distinct points meet.
        if len(diagrams[0]) < len(self._rows) or diagrams[0][0, 1] < gaps.max():
            raise GaveUp
        if solution is not None:
            return answer_of(method, solution, self._job.min_persistence)._replace(nerve=widened)
        diagrams[0] = np.r_[bars, diagrams[0]]
        return Answer(method, [long_bars(found, self._job.min_persistence) for found in diagrams])

    @lazy
    def _groups(self) -> tuple[Ints, Ints]:
        """The rows by their distinct points, and where those of each start."""
        return np.argsort(self._numbers), np.r_[0, np.cumsum(np.bincount(self._numbers))]

    def _with_copies(self, members: Int32s | Ints) -> Int32s:
        order, starts = self._groups
        counts = starts[members + 1] - starts[members]
        places = np.arange(counts.sum()) + np.repeat(starts[members] - (np.cumsum(counts) - counts), counts)
        return np.sort(order[places]).astype(np.int32)

    def _widened(self, nerve: Nerve) -> Nerve:
        cover = nerve.cover
        members = list(map(self._with_copies, cover.members))
        return Nerve(Cover(members, len(self._numbers), cover.loads, grown=cover.grown), nerve.dimension)


class _Renamed:
    """In H0, first come the `bars` of the copies that rounding keeps apart, each ended by one of `edges`."""

    def __init__(
        self,
        inner: Solution,
        rows: Ints,
        edges: Ints,
        bars: Floats,
        field: int,
        nerve: Callable[[], Nerve] | None,
    ) -> None:
        self._inner, self._rows = inner, np.append(rows, -1).astype(np.int32)
        self._edges, self._bars, self._field, self._nerve = edges.astype(np.int32), bars, field, nerve

    @lazy
    def diagrams(self) -> list[Floats]:
        components, *others = self._inner.diagrams
        return [np.r_[self._bars, components], *others]

    def critical(self, q: int) -> Int32s:
        names = self._rows[self._inner.critical(q)]
        if q or not len(self._edges):
            return names
        first = np.full((len(self._edges), *names.shape[1:]), -1, dtype=np.int32)
        first[:, 0, 0], first[:, 1, :2] = self._edges[:, 1], self._edges
        return np.r_[first, names]

    def cycle(self, q: int, row: int) -> tuple[Int32s, Int32s]:
        if not q and row < len(self._edges):
            return self._edges[row, :, None], np.array([self._field - 1, 1], dtype=np.int32)
        cells, coefficients = self._inner.cycle(q, row if q else row - len(self._edges))
        return self._rows[cells], coefficients

    def locality(self, q: int) -> list[tuple[int, ...]]:
        copies = self._edges[: 0 if q else None, 1]
        homes = np.zeros(len(copies), dtype=np.int64)
        for patch, members in enumerate(self._nerve().cover.members if self._nerve and len(copies) else ()):
            homes[np.isin(copies, members)] = patch
        return [(home,) for home in homes.tolist()] + self._inner.locality(q)
