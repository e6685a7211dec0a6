"""Takes the chain map between two glued complexes to their barcode bases."""

from functools import partial

import numpy as np
from scipy import sparse

from mv_backend._arrays import Int32s, Ints
from mv_backend.barcode import BarcodeBasis, Morphism, modular
from mv_backend.barcode.basis import drop_dead
from mv_backend.barcode.modular import Matrix
from mv_backend.sweep import Sweep
from mv_backend.sweep.chains import COEFFICIENT, GENERATOR, LABEL, SOURCE
from mv_backend.sweep.locations import SweepLocations

from .threads import side_by_side


class Basis:
    """A sweep's generators and final bars in one numbering: those of each nerve simplex in turn."""

    def __init__(self, sweep: Sweep) -> None:
        self.locations, self._field = SweepLocations(sweep), sweep.field
        self._counts = np.array([[len(bars) for bars in final] for final in sweep.final])
        simplex = sweep.glued.simplex
        generators = np.bincount(simplex, minlength=len(sweep.nerve))
        sizes = generators + np.pad(self._counts.sum(axis=1), (0, len(generators) - len(self._counts)))
        self.starts, self.size = np.cumsum(sizes) - sizes, int(sizes.sum())
        self._glued = _runs(self.starts, generators)
        self._homology = self.locations.homology
        self._first_final = (self.starts + generators)[: len(self._counts)]

    def _final(self, q: int) -> Ints:
        return _runs(self._first_final + self._counts[:, :q].sum(axis=1), self._counts[:, q])

    def cycles(self, q: int) -> Matrix:
        """A column for each row of the diagram."""
        count = len(self._homology.bars[q])
        bars, generators, coefficients = self._homology.representatives(q, np.arange(count))
        terms = coefficients.astype(np.int64), (self._glued[generators], bars)
        glued = sparse.csc_array(terms, shape=(self.size, count))
        return modular.side_by_side(modular.units(self._final(q), self.size), glued)[
            :, self.locations.order(q)
        ]

    def coordinates(self, q: int, cycles: Matrix) -> Matrix:
        """The inverse of `cycles`, on any cycles."""
        final, order = self._final(q), self.locations.order(q)
        rows, shape = modular.positions(order, len(order)), (len(order), cycles.shape[1])
        row_of = np.full(self.size, -1)
        row_of[final] = rows[: len(final)]
        glued = modular.move_rows(cycles, modular.positions(self._glued, self.size), len(self._glued))
        columns, bars, coefficients = self._homology.coordinates(q, glued)
        found = sparse.csc_array((coefficients, (rows[len(final) + bars], columns)), shape=shape)
        return modular.add(modular.move_rows(cycles, row_of, len(order)), found, self._field)


def _runs(starts: Ints, counts: Ints) -> Ints:
    """The numbers from each start on, so many of each."""
    return np.arange(counts.sum()) + np.repeat(starts - np.cumsum(counts) + counts, counts)


def morphisms(
    domain: Basis, codomain: Basis, entries: list[Int32s], field: int, n_jobs: int | None
) -> list[Morphism]:
    """For each dimension, the map between the rows of the two diagrams."""
    terms = np.concatenate(entries)
    rows = terms[:, GENERATOR] + codomain.starts.repeat(list(map(len, entries)))
    columns = terms[:, LABEL] + domain.starts[terms[:, SOURCE]]
    chain_map = sparse.csc_array((terms[:, COEFFICIENT], (rows, columns)), shape=(codomain.size, domain.size))
    diagrams = list(zip(domain.locations.diagrams, codomain.locations.diagrams, strict=True))

    def morphism(q: int) -> Morphism:
        source, target = map(BarcodeBasis, diagrams[q])
        matrix = codomain.coordinates(q, modular.multiply(chain_map, domain.cycles(q), field))
        return Morphism(source, target, drop_dead(target, matrix, source.births), field)

    calls = [partial(morphism, q) for q in range(len(diagrams))]
    return side_by_side(calls, [len(bars) for bars, _ in diagrams], n_jobs)
