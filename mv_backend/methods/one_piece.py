"""The sweep with one patch and no tasks. It can keep its reduction, for paired cells and cocycles."""

from itertools import pairwise
from typing import NamedTuple

import numpy as np
from scipy import sparse

from mv_backend._arrays import Floats, Int32s, Ints, Numbers
from mv_backend._once import lazy
from mv_backend.barcode.diagrams import bar_order, long_bars, merge_bars
from mv_backend.complexes import Complex
from mv_backend.covers import Cover, Load, TooLargeError
from mv_backend.kernels import _engine
from mv_backend.kernels.interrupts import cancellable
from mv_backend.kernels.threads import lending_threads
from mv_backend.sweep import make_plan
from mv_backend.sweep.chains import CELL, COEFFICIENT, DIMENSION, GENERATOR, LABEL, coordinates
from mv_backend.sweep.local import request_for
from mv_backend.sweep.revisit import add_up
from mv_backend.workers.memory import MemoryWatch

from .direct import answer_of
from .job import Job
from .protocol import Answer, Cost, GaveUp, InOnePatch
from .sweep import NAME, Sweep

#: Simplices are projected in batches of this many, which keeps the chains to a few megabytes.
CHAINS_AT_ONCE = 1 << 16


class OnePiece:
    """`load` is a bound under which the job is sure to fit. Without it, that is checked."""

    def __init__(self, job: Job, load: Load | None = None) -> None:
        self._job, self._load = job, load

    def cost(self) -> Cost:
        return Sweep(self._job.replace(n_jobs=1)).cost()

    def solve(self) -> Answer:
        job = self._job
        try:
            with lending_threads(job.threads):
                whole = CellPairs(job.complex, job.max_dim, job.field, self._load)
        except TooLargeError:
            raise GaveUp from None
        if job.with_cells:
            return answer_of(NAME, whole, job.min_persistence)
        return Answer(NAME, [long_bars(bars, job.min_persistence) for bars in whole.diagrams])


class Pairs(NamedTuple):
    """The bars of one dimension in order of birth, with their simplices. A death that never comes is -1."""

    bars: Floats
    birth_cells: Ints
    death_cells: Ints


class CellPairs(InOnePatch):
    """A whole complex, reduced in this thread."""

    def __init__(self, complex: Complex, max_dim: int, field: int, load: Load | None = None) -> None:
        cover: Cover = complex.whole_cover(load) if load else make_plan(complex, max_dim, 1, field, 1).cover
        self._complex, self._request, members = complex, request_for(0, max_dim, field), cover.members[0]
        with cancellable(MemoryWatch()):
            piece = complex.cut(cover, members, np.zeros(len(members), dtype=bool), self._request)
            self._reduction = piece.reduce(self._request)
        bars, self._offsets = self._reduction.bars(), self._reduction.offsets
        self._bars = [bars[first:end] for first, end in pairwise(self._offsets[: max_dim + 2])]
        self.diagrams = [merge_bars([part]) for part in self._bars]

    @lazy
    def _births(self) -> list[Int32s]:
        """For each row of each diagram, the generator of its birth."""
        rows = [first + bar_order(bars) for first, bars in zip(self._offsets, self._bars, strict=False)]
        return [2 * numbers.astype(np.int32) for numbers in rows]

    def critical(self, q: int) -> Int32s:
        ends = np.c_[self._births[q], self._births[q] + 1].ravel()
        names = self._reduction.name(ends, True)
        return names.reshape(-1, 2, names.shape[1])

    def cycle(self, q: int, row: int) -> tuple[Int32s, Int32s]:
        chain = self._reduction.include(coordinates(0, 0, self._births[q][[row]], 1))
        terms = add_up(chain, self._request.field)
        return terms[:, CELL:], terms[:, COEFFICIENT]

    def pairs(self, q: int) -> Pairs:
        """The pairs of dimension q of a simplicial complex, in the order of the reduction."""
        births = 2 * np.arange(*self._offsets[q : q + 2], dtype=np.int32)
        cells = [self._reduction.name(births + np.int32(k), False)[:, : q + 1 + k] for k in (0, 1)]
        return Pairs(self._bars[q], *map(self._complex.relabel, cells))

    def cocycles(self, q: int, simplices: Numbers) -> sparse.csr_array:
        """The value of the cocycle of each of `pairs(q)` on each of these q-simplices of a Rips complex.

        The cocycle of a bar gives a chain's coordinate on that bar. It is closed before the bar's death.
        """
        first, end = self._offsets[q : q + 2]
        found = [np.zeros((0, CELL), dtype=np.int32)]
        for start in range(0, len(simplices), CHAINS_AT_ONCE):
            batch = simplices[start : start + CHAINS_AT_ONCE]
            chains = np.zeros((len(batch), CELL + self._request.width), dtype=np.int32)
            chains[:, LABEL], chains[:, DIMENSION] = start + np.arange(len(batch)), q
            chains[:, COEFFICIENT], chains[:, CELL : CELL + q + 1] = 1, batch
            terms, _ = self._reduction.project(chains, False)
            found.append(terms[terms[:, GENERATOR] % 2 == 0])
        terms = np.concatenate(found)
        places = terms[:, GENERATOR] // 2 - first, terms[:, LABEL]
        return sparse.csr_array(
            (terms[:, COEFFICIENT].astype(np.int64), places), shape=(end - first, len(simplices))
        )


def ended_by(births: Floats, edges: Ints) -> Ints:
    """For each edge in turn, the birth vertex of the component that it ends, or -1 if it closes a loop.

    The younger component ends. Of two that are equally old, that of the edge's second vertex ends.

    Examples
    --------
    >>> ended_by(np.array([0.0, 0.0, -1.0]), np.array([[0, 1], [1, 2], [0, 2]])).tolist()
    [1, 0, -1]
    """
    return _engine.ended_by(np.ascontiguousarray(births, np.float64), np.ascontiguousarray(edges, np.int64))
