"""The entries of the pages: the terms of the glued complex, and the bars that never left their patch.

By Section 4.2, d^r goes from [p, q] to [p - r, q + r - 1], so none leaves column 0.
"""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from functools import partial
from typing import TypeVar

import numpy as np

from mv_backend._arrays import Floats, Ints
from mv_backend._once import lazy, once
from mv_backend.barcode import BarcodeBasis, Morphism, modular
from mv_backend.barcode.diagrams import bar_order
from mv_backend.barcode.modular import Matrix
from mv_backend.spectral.origin import Origin, need_origin
from mv_backend.spectral.terms import Position, Term, Terms
from mv_backend.spectral.zeroth import Zeroth
from mv_backend.workers import Task, Workers

T = TypeVar("T")

#: What turning a page costs for each bar of an entry, in the units of `Load.work`.
BAR_WORK = 10


@dataclass(frozen=True)
class Merged:
    """A basis that holds both bars of the glued complex and final bars, and the places of each kind."""

    basis: BarcodeBasis
    glued: Ints
    final: Ints

    def spread(self, of_glued: Ints, of_final: Ints) -> Ints:
        """One array in the order of `basis`, from an array for the glued bars and one for the final bars."""
        numbers = np.empty(len(self.basis), np.int64)
        numbers[self.glued], numbers[self.final] = of_glued, of_final
        return numbers


def merge(glued: Floats, final: Floats) -> Merged:
    """Both kinds of bars, sorted together."""
    bars = np.concatenate([glued, final])
    order = bar_order(bars)
    places = modular.positions(order, len(order))
    return Merged(BarcodeBasis(bars[order]), places[: len(glued)], places[len(glued) :])


def beside_identity(matrix: Matrix, rows: Merged, columns: Merged) -> Matrix:
    """A matrix between bars of the glued complex, extended to send each final bar to itself."""
    shape = len(rows.basis), len(columns.basis)
    final = modular.place(modular.units(rows.final, shape[0]), np.arange(shape[0]), columns.final, shape)
    return modular.read_only(modular.place(matrix, rows.glued, columns.glued, shape) + final)


class Entries:
    """Adds the final bars to the terms. They are a direct summand of E^r[0, q] that no differential meets."""

    def __init__(
        self, terms: Terms, final: Sequence[tuple[Floats, Ints]], simplices: Sequence[tuple[int, ...]]
    ) -> None:
        self.terms, self._final, self.simplices = terms, final, simplices
        self._merged: dict[Term, Merged] = {}
        self.origin: Origin | None = None  #: The sequence sets it. A page that was pickled alone has none.

    @lazy
    def zeroth(self) -> Zeroth:
        return Zeroth(need_origin(self.origin))

    def prepare(self, r: int, places: Iterable[tuple[int, int]]) -> None:
        """Compute all that these entries need, with the entries of each page side by side."""
        for page in self.terms.missing(r, places):
            tasks = [Task(f"entry {at[1:]}", self._work(at), partial(tuple, at)) for at in page]
            self.side_by_side(self.terms.term, tasks)

    def side_by_side(self, function: Callable[..., T], tasks: list[Task]) -> list[T]:
        """The terms share their matrices, so threads do the work: as many as the sweep had workers."""
        n_jobs = 1 if self.origin is None else self.origin.plan.workers
        with Workers(n_jobs, False, sum(task.work for task in tasks), shared_memory=True) as workers:
            return workers.run(function, tasks)

    def _work(self, position: Position) -> float:
        r, p, q = position
        return BAR_WORK * (1 + len(self.terms.term(r - 1, p, q).basis))

    def final(self, p: int, q: int) -> tuple[Floats, Ints]:
        """The final bars at (p, q), sorted, and the patch of each."""
        return self._final[q] if p == 0 and 0 <= q <= self.terms.max_dim else gather([])

    def merged(self, r: int, p: int, q: int) -> Merged:
        self.prepare(r, [(p, q)])
        term = self.terms.term(r, p, q)
        return once(self._merged, term, lambda: merge(term.basis.bars, self.final(p, q)[0]))

    def differential(self, r: int, p: int, q: int) -> Morphism:
        if r == 0:
            return self.zeroth.differential(p, q)
        self.prepare(r, [(p, q), (p - r, q + r - 1)])
        source, target = self.merged(r, p, q), self.merged(r, p - r, q + r - 1)
        shape = len(target.basis), len(source.basis)
        arrow = self.terms.arrow(r, p, q)
        if arrow is None:
            matrix = modular.zeros(*shape)
        else:
            matrix = modular.place(arrow.morphism.matrix, target.glued, source.glued, shape)
        return Morphism(source.basis, target.basis, matrix, self.terms.field)


def gather(by_patch: list[Floats]) -> tuple[Floats, Ints]:
    """The bars of all patches, sorted, and the patch of each."""
    bars = np.concatenate([np.empty((0, 2)), *by_patch])
    patches = np.repeat(np.arange(len(by_patch)), np.array([len(each) for each in by_patch], np.int64))
    order = bar_order(bars)
    return bars[order], patches[order]
