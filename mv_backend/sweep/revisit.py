"""Goes back to the pieces of a finished sweep, to turn generators into cells and chains."""

import threading
from collections import OrderedDict
from collections.abc import Callable, Sequence
from functools import partial
from typing import TypeVar

import numpy as np

from mv_backend._arrays import Int32s, Ints, group_by
from mv_backend.barcode.diagrams import is_long, long_bars
from mv_backend.complexes.base import input_changed
from mv_backend.covers import Load
from mv_backend.kernels import _engine
from mv_backend.sweep.chains import CELL, COEFFICIENT, LABEL, SOURCE, Post, alternate, coordinates, signed_sum
from mv_backend.sweep.plan import Plan
from mv_backend.sweep.run import Sweep
from mv_backend.workers import Task, Workers

T = TypeVar("T")

#: Cycles often pass through the same pieces, so reductions are kept up to this estimated size in all.
#: The one that has gone unused for longest is dropped first.
CACHE_BYTES = 1e9
#: What even the smallest reduction is taken to cost, so that tiny ones cannot pile up without limit.
LEAST_BYTES = 1e5
#: What a question to a kept reduction is taken to cost, in the units of `Load.work`.
KEPT_WORK = 1000


class Revisit:
    """Reduces pieces again. The same kernels find the same basis, so this must never outlive the process."""

    def __init__(self, sweep: Sweep) -> None:
        self._sweep = sweep
        self._kept: OrderedDict[int, tuple[_engine.Reduction, float]] = OrderedDict()
        self._lock = threading.Lock()

    def reduction(self, simplex: int) -> _engine.Reduction:
        with self._lock:
            if simplex in self._kept:
                self._kept.move_to_end(simplex)
                return self._kept[simplex][0]
        found = self._reduce(simplex)
        with self._lock:
            self._kept[simplex] = found
            while len(self._kept) > 1 and sum(size for _, size in self._kept.values()) > CACHE_BYTES:
                self._kept.popitem(last=False)
        return found[0]

    def each(self, visit: Callable[[int], T], simplices: Sequence[int]) -> list[T]:
        """`visit` of each nerve simplex, side by side. Reductions cannot be sent, so threads do the work."""
        plan = self._sweep.plan
        tasks = [Task(f"piece {k}", self._work(k), partial(tuple, [k])) for k in simplices]
        with threads_of(plan, sum(task.work for task in tasks)) as workers:
            return workers.run(visit, tasks)

    def _work(self, simplex: int) -> float:
        return KEPT_WORK if simplex in self._kept else KEPT_WORK + self._load(simplex).work

    def _load(self, simplex: int) -> Load:
        cover, nerve = self._sweep.cover, self._sweep.nerve
        patch = nerve.simplices[simplex][0]
        whole = max(cover.count_vertices(cover.members[patch]), 1)
        return cover.loads[patch].times(cover.count_vertices(nerve.members[simplex]) / whole)

    def _reduce(self, simplex: int) -> tuple[_engine.Reduction, float]:
        sweep = self._sweep
        patches = sweep.nerve.simplices[simplex]
        reduction = sweep.plan.cut(simplex).reduce(sweep.plan.request(simplex))
        bars, glued = reduction.bars(), self._glued(simplex)
        numbers = sweep.glued.number[glued]
        same = numbers.max(initial=-1) < bars.size and np.array_equal(
            bars.ravel()[numbers], sweep.glued.values[glued]
        )
        if same and len(patches) == 1:
            final = long_bars(np.delete(bars, numbers // 2, axis=0), sweep.plan.min_persistence)
            same = np.array_equal(final, np.concatenate(sweep.final[simplex]))
        if not same:
            raise input_changed()
        return reduction, self._load(simplex).memory + LEAST_BYTES

    def _glued(self, simplex: int) -> slice:
        return slice(
            *np.searchsorted(self._sweep.glued.simplex, np.array([simplex, simplex + 1], dtype=np.int32))
        )

    def final_births(self, patch: int, q: int) -> Int32s:
        """The birth generators of `sweep.final[patch][q]`."""
        reduction = self.reduction(patch)
        first, end = reduction.offsets[q : q + 2]
        births = 2 * np.arange(first, end, dtype=np.int32)
        if min_persistence := self._sweep.plan.min_persistence:
            births = births[is_long(reduction.bars()[first:end], min_persistence)]
        return births[~np.isin(births, self._sweep.glued.number[self._glued(patch)], kind="table")]

    def final_cycle(self, patch: int, q: int, number: int) -> Int32s:
        """The cycle of `sweep.final[patch][q][number]`."""
        birth = self.final_births(patch, q)[[number]]
        return add_up(self.reduction(patch).include(coordinates(0, 0, birth, 1)), self._sweep.field)

    def value_sources(self, generators: Int32s) -> list[tuple[Ints, Int32s]]:
        """The cells that give some glued generators their values.

        Each piece concerned gives a pair: the indices of its generators in `generators`, and their cells.
        """
        glued = self._sweep.glued
        groups = group_by(glued.simplex[generators], np.arange(len(generators)), len(self._sweep.nerve))

        def name(simplex: int) -> tuple[Ints, Int32s]:
            return groups[simplex], self.reduction(simplex).name(
                glued.number[generators[groups[simplex]]], True
            )

        return self.each(name, [simplex for simplex, places in enumerate(groups) if len(places)])

    def lift(
        self, labels: Int32s, generators: Int32s, coefficients: Int32s, least: int = 0
    ) -> dict[int, Int32s]:
        """Map chains of the glued complex to the double complex, and give the part at each nerve simplex.

        The arguments are the terms of the chains, and terms with the same label form one chain. This repeats
        the sweep for these chains alone, down to column `least`, and visits only the pieces that they reach.
        The parts are the components of a total representative, as in Section 5.2.
        """
        nerve, glued = self._sweep.nerve, self._sweep.glued
        rows = coordinates(0, labels, glued.number[generators], coefficients)
        owners, places = np.unique(glued.simplex[generators], return_inverse=True)
        own = dict(zip(owners.tolist(), group_by(places, rows, len(owners)), strict=False))
        post, found = Post(nerve), {}

        def visit(simplex: int) -> Int32s:
            reduction = self.reduction(simplex)
            terms = [(1, reduction.include(own[simplex]))] if simplex in own else []
            if inbox := post.inboxes.get(simplex):
                terms.append((-1, reduction.project(signed_sum(inbox), True)[1]))
            return add_up(signed_sum(terms), self._sweep.field)

        for p in range(nerve.dimension, least - 1, -1):
            wave = sorted(k for k in {*own, *post.inboxes} if len(nerve.simplices[k]) == p + 1)
            for simplex, chains in zip(wave, self.each(visit, wave), strict=True):
                post.inboxes.pop(simplex, None)
                if len(chains):
                    found[simplex] = chains
                    if p > least:
                        post.send(simplex, alternate(chains.copy()))
        return found

    def include(self, labels: Int32s, generators: Int32s, coefficients: Int32s) -> dict[int, Int32s]:
        """As `lift`, but only the parts in the patches. Their sum is the chain of the input."""
        # The first map of the Čech complex (3), which gives the isomorphism of Proposition 5.
        parts = self.lift(labels, generators, coefficients)
        return {simplex: chains for simplex, chains in parts.items() if simplex < len(self._sweep.cover)}


def threads_of(plan: Plan, work: float) -> Workers:
    """As many threads of this process as the job had workers."""
    return Workers(plan.workers, False, work, shared_memory=True)


def add_up(chains: Int32s, field: int) -> Int32s:
    """The same chains with one row for each label and cell, sorted, and coefficients from 1 to field - 1."""
    if not len(chains):
        return chains
    keys = [SOURCE, LABEL, *range(CELL, chains.shape[1])]
    chains = chains[np.lexsort(chains[:, keys[::-1]].T)]
    starts = np.flatnonzero(np.r_[True, (chains[1:, keys] != chains[:-1, keys]).any(axis=1)])
    sums = np.add.reduceat(chains[:, COEFFICIENT].astype(np.int64), starts) % field
    chains = chains[starts]
    chains[:, COEFFICIENT] = sums
    return chains[sums != 0]
