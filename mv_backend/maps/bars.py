"""The bars of a morphism's image, kernel and cokernel, without the bases that `barcode` finds with them."""

from typing import NamedTuple

import numpy as np
from scipy import sparse

from mv_backend._arrays import Floats, Ints
from mv_backend.barcode import Morphism, modular
from mv_backend.barcode.diagrams import bar_order, merge_bars
from mv_backend.barcode.modular import Matrix, move_rows, positions


class Paired(NamedTuple):
    """A morphism with its columns by birth and its rows by death, and the pivots that give its image.

    A vector of the image lives as long as the last of its bars, so each bar of the image has the birth of a
    column and the death of its pivot. These are the pairs of `barcode.Elimination`.
    """

    matrix: Matrix
    domain: Floats
    codomain: Floats
    field: int
    columns: Ints  #: For each row, the column whose pivot it is, or -1.

    @classmethod
    def of(cls, f: Morphism) -> "Paired":
        columns, rows = _longest_first(f.domain.bars), bar_order(f.codomain.bars[:, ::-1])
        matrix = move_rows(f.matrix[:, columns], positions(rows, len(rows)), len(rows))
        domain, codomain = f.domain.bars.take(columns, axis=0), f.codomain.bars.take(rows, axis=0)
        floors = np.searchsorted(codomain[:, 1], domain[:, 0], side="right")
        pivots = modular.reach(matrix, floors, np.arange(len(rows)), np.ones(len(rows), bool), f.field)
        return cls(matrix, domain, codomain, f.field, pivots)

    def dual(self) -> "Paired":
        """The transpose, in which the values run backwards. It has the same pairs."""
        height, width = self.matrix.shape
        rows = sparse.csr_array(self.matrix)
        turned = rows.data[::-1], width - 1 - rows.indices[::-1], rows.nnz - rows.indptr[::-1]
        pivots = np.flatnonzero(self.columns >= 0)
        columns = np.full(width, -1)
        columns[width - 1 - self.columns[pivots]] = height - 1 - pivots
        bars = -self.codomain[::-1, ::-1], -self.domain[::-1, ::-1]
        return Paired(sparse.csc_array(turned, shape=(width, height)), *bars, self.field, columns)

    def image(self) -> Floats:
        is_pivot = self.columns >= 0
        return _diagram(self.domain[self.columns[is_pivot], 0], self.codomain[is_pivot, 1])

    def cokernel(self) -> Floats:
        return _diagram(self.codomain[:, 0], self._ends_in_cokernel())

    def kernel(self) -> Floats:
        """It is dual to the cokernel of the dual."""
        return _diagram(-self.dual()._ends_in_cokernel()[::-1], self.domain[:, 1])

    def _ends_in_cokernel(self) -> Floats:
        """For each bar of the codomain. A vector of the image ends the youngest of its living bars.

        The pairs say which columns and which deaths add nothing, so no column is reduced to zero.
        """
        (births, deaths), is_pivot = self.codomain.T, self.columns >= 0
        columns = np.sort(self.columns[is_pivot])
        values, ranks = self.domain[columns, 0], positions(np.argsort(births, kind="stable"), len(births))
        floors = np.searchsorted(deaths, values, side="right")
        causes = modular.reach(
            self.matrix[:, columns], floors, ranks, is_pivot | (deaths == np.inf), self.field
        )
        return np.where(causes < 0, deaths, np.append(values, deaths)[causes])


def _longest_first(bars: Floats) -> Ints:
    """The order by birth, and among equal births from the longest on."""
    return bar_order(bars * [1, -1])


def _diagram(births: Floats, deaths: Floats) -> Floats:
    rows = np.flatnonzero(births < deaths)
    rows = rows[np.argsort(births[rows])]
    return merge_bars([np.column_stack([births[rows], deaths[rows]])])


def induced_matching(domain: Floats, image: Floats, codomain: Floats) -> Ints:
    """For each bar of the image, its rows in the two diagrams (Bauer and Lesnick).

    Among the bars with one birth, the k-th longest of the image belongs to the k-th longest of the domain.
    Among those with one death, it belongs to the k-th longest of the codomain.
    """
    backwards = -image[:, ::-1], -codomain[:, ::-1]
    return np.column_stack([_match_births(image, domain), _match_births(*backwards)])


def _match_births(some: Floats, others: Floats) -> Ints:
    mine, theirs = (_longest_first(bars) for bars in (some, others))
    births = some[mine, 0]
    ranks = np.arange(len(some)) - np.searchsorted(births, births)
    rows = np.empty(len(some), dtype=np.int64)
    rows[mine] = theirs[np.searchsorted(others[theirs, 0], births) + ranks]
    return rows
