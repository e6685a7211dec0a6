"""Where each bar lives: its critical cells, its cycle, and the patches that the cycle uses.

Section 5 names the last of these as what a cover adds to ordinary persistence.
"""

import numpy as np

from mv_backend._arrays import Floats, Int32s, Ints, group_by
from mv_backend._once import lazy
from mv_backend.barcode.diagrams import bar_order, is_long
from mv_backend.barcode.filtered import FilteredHomology
from mv_backend.sweep.chains import CELL, COEFFICIENT, LABEL
from mv_backend.sweep.run import Sweep, Swept

from .revisit import Revisit, add_up


class SweepLocations:
    """Answers from a finished sweep, by reducing again only the pieces that a question concerns.

    Bars are numbered as they were found: each patch's final bars in turn, then those of the glued complex.
    The glued complex's short bars have a number too, but no row in the diagram.
    """

    def __init__(self, swept: Swept) -> None:
        self.swept = swept
        self._orders: dict[int, Ints] = {}

    @lazy
    def _sweep(self) -> Sweep:
        return self.swept.flat()

    @lazy
    def revisit(self) -> Revisit:
        return Revisit(self._sweep)

    @lazy
    def homology(self) -> FilteredHomology:
        return self._sweep.glued.homology(self._sweep.max_dim, self._sweep.field)

    @lazy
    def diagrams(self) -> list[Floats]:
        return self.swept.diagrams()

    def order(self, q: int) -> Ints:
        """For each row of the diagram, its bar's number."""
        if q not in self._orders:
            bars = np.concatenate([*(final[q] for final in self._sweep.final), self.homology.bars[q]])
            order = bar_order(bars)
            self._orders[q] = order[is_long(bars, self._sweep.plan.min_persistence)[order]]
        return self._orders[q]

    def _counts(self, q: int) -> list[int]:
        return [len(final[q]) for final in self._sweep.final]

    def critical(self, q: int) -> Int32s:
        """The cells that give each bar its birth and its death, with shape (bars, 2, width)."""

        def name(patch: int) -> Int32s:
            births = self.revisit.final_births(patch, q)
            generators = np.column_stack([births, births + 1]).astype(np.int32)
            return self.revisit.reduction(patch).name(generators.ravel(), True)

        parts = self.revisit.each(name, np.flatnonzero(self._counts(q)).tolist())
        ends = self.homology.ends(q).ravel()
        exist = np.flatnonzero(ends >= 0)
        if found := self.revisit.value_sources(ends[exist]):
            parts.append(np.full((len(ends), found[0][1].shape[1]), -1, dtype=np.int32))
            for places, names in found:
                parts[-1][exist[places]] = names
        if not parts:
            return np.zeros((0, 2, 1), dtype=np.int32)
        return np.concatenate(parts).reshape(-1, 2, parts[0].shape[1])[self.order(q)]

    def cycle(self, q: int, row: int) -> tuple[Int32s, Int32s]:
        """The cells of a bar's cycle, and their coefficients."""
        terms = self._cycle_terms(q, row)
        return terms[:, CELL:], terms[:, COEFFICIENT]

    def last_cell(self, q: int, row: int) -> Int32s:
        """`critical(q)[row, 1]` of a bar that ends, from the one piece that has it."""
        patch, number = self._owner(q, row)
        if patch is None:
            return np.asarray(self.revisit.value_sources(self.homology.ends(q)[number, 1:])[0][1][0])
        death = self.revisit.final_births(patch, q)[[number]] + np.int32(1)
        return np.asarray(self.revisit.reduction(patch).name(death, True)[0])

    def any_glued(self, q: int, rows: Ints) -> bool:
        """Whether any of these bars was found in the glued complex, and not in one patch."""
        return bool((self.order(q)[rows] >= sum(self._counts(q))).any())

    def _owner(self, q: int, row: int) -> tuple[int | None, int]:
        """A bar's patch and its place among the final bars there, or None and its place among the glued."""
        bar, counts = int(self.order(q)[row]), self._counts(q)
        if bar >= sum(counts):
            return None, bar - sum(counts)
        patch = int(np.searchsorted(np.cumsum(counts), bar, side="right"))
        return patch, bar - sum(counts[:patch])

    def _cycle_terms(self, q: int, row: int) -> Int32s:
        patch, number = self._owner(q, row)
        if patch is None:
            return self._glued_cycles(q, np.array([number]))[1]
        return self.revisit.final_cycle(patch, q, number)

    def _glued_cycles(self, q: int, bars: Ints) -> tuple[dict[int, Int32s], Int32s]:
        """The part that each patch gives to the cycles of some glued bars, and the sums of those parts."""
        shares = self.revisit.include(*self.homology.representatives(q, bars))
        return shares, add_up(np.concatenate(list(shares.values())), self._sweep.field)

    def locality(self, q: int) -> list[tuple[int, ...]]:
        used: list[tuple[int, ...]] = []
        for patch, count in enumerate(self._counts(q)):
            used += [(patch,)] * count
        kept = is_long(self.homology.bars[q], self._sweep.plan.min_persistence)
        if kept.any():
            used += self._glued_locality(q, np.flatnonzero(kept), len(kept))
        return [used[bar] for bar in self.order(q).tolist()]

    def _glued_locality(self, q: int, wanted: Ints, count: int) -> list[tuple[int, ...]]:
        """For each of the `count` glued bars, a few patches that together hold its cycle, if it is wanted.

        They are chosen greedily among the patches that gave a part of the cycle: each round takes, for
        every cycle, the patch that holds most of the cells that no chosen patch holds yet.
        """
        shares, cycles = self._glued_cycles(q, wanted)
        plan, labels = self._sweep.plan, cycles[:, LABEL]
        held = {}  # For each patch, the terms that it holds of the cycles in which it has a share.
        for patch, chains in shares.items():
            terms = np.flatnonzero(np.isin(labels, chains[:, LABEL], kind="table"))
            held[patch] = terms[plan.complex.holds(plan.cover, patch, cycles[terms, CELL:])]
        left, chosen = np.ones(len(cycles), dtype=bool), []
        while left.any():
            most, best = np.zeros(count, dtype=np.int64), np.full(count, -1)
            for patch in sorted(held):
                gain = np.bincount(labels[held[patch][left[held[patch]]]], minlength=count)
                best[gain > most], most = patch, np.maximum(most, gain)
            chosen.append(np.column_stack([np.flatnonzero(most), best[most > 0]]))
            if not most.any():
                raise RuntimeError("a cycle has a cell outside the patches that gave it")
            for patch, terms in held.items():
                left[terms[best[labels[terms]] == patch]] = False
        bars, patches = np.concatenate(chosen).T
        return [tuple(sorted(group.tolist())) for group in group_by(bars, patches, count)]
