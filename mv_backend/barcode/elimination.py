"""The one elimination that gives both the image and the kernel of a morphism (Section 3.3)."""

from dataclasses import dataclass

import numpy as np

from mv_backend._arrays import Floats, Ints
from mv_backend._once import lazy
from mv_backend.barcode import modular
from mv_backend.barcode.basis import BarcodeBasis, drop_dead
from mv_backend.barcode.diagrams import bar_order
from mv_backend.barcode.modular import Matrix, entry_columns, move_rows, positions


class Outside(ValueError):
    """A vector is not in the submodule in which it was to be written."""


@dataclass(frozen=True)
class Span:
    """A submodule of the free module on a basis's bars, in which no bar dies.

    At the value t it has as a basis the columns with `values <= t`. Their pivots differ once each row i
    is moved to `row_ranks[i]`.
    """

    columns: Matrix
    values: Floats
    row_ranks: Ints

    @classmethod
    def whole(cls, basis: BarcodeBasis) -> "Span":
        every = np.arange(len(basis))
        return cls(modular.units(every, len(basis)), basis.births, every)

    @property
    def is_whole(self) -> bool:
        """Whether the columns are the unit vectors, in some order."""
        size, count = self.columns.shape
        return size == count == self.columns.nnz and bool((self.columns.data == 1).all())


class Elimination:
    """A morphism's matrix, with columns ordered by birth and rows by death, reduced from left to right.

    At any value the columns that exist are the first few, and the rows that are not dead are the last
    few. So this one reduction is a reduction at every value: a column is independent of the others from
    its birth until its pivot dies, and zero from then on. Algorithm 1 of the paper reduces again at each
    value, and Proposition 4 says that this gives bases of the image and the kernel.
    """

    def __init__(self, domain: BarcodeBasis, codomain: BarcodeBasis, matrix: Matrix, field: int) -> None:
        self._domain, self._codomain, self._field = domain, codomain, field
        self._columns, self._rows = bar_order(domain.bars), bar_order(codomain.bars[:, ::-1])
        self._row_ranks = positions(self._rows, len(codomain))
        self._row_deaths = codomain.deaths[self._rows]
        ordered = move_rows(matrix[:, self._columns], self._row_ranks, len(codomain))
        reduced, pivots, additions = modular.reduce_with_additions(ordered, field)
        self._additions = move_rows(additions, self._columns, len(domain))

        births = domain.births[self._columns]
        # A column is zero once its pivot has died. A zero column has the pivot -1, which indexes the
        # appended -inf, so it vanishes at its birth.
        self._vanishes = np.maximum(births, np.append(self._row_deaths, -np.inf)[pivots])
        bars = np.column_stack([births, self._vanishes])
        lasting = np.flatnonzero(births < self._vanishes)
        self._lasting = lasting[bar_order(bars[lasting])]
        self._reduced, self._pivots = reduced[:, self._lasting], pivots[self._lasting]
        self.image_basis = BarcodeBasis(bars[self._lasting])

    @lazy
    def images(self) -> Matrix:
        """The image's generators, in the codomain."""
        images = move_rows(self._reduced, self._rows, len(self._codomain))
        return drop_dead(self._codomain, images, self.image_basis.births)

    @lazy
    def preimages(self) -> Matrix:
        """For each of the image's generators, a vector of the domain that is born with it and maps to it."""
        return drop_dead(self._domain, self._additions[:, self._lasting], self.image_basis.births)

    def kernel_span(self) -> Span:
        """The combinations of the domain's bars that map to zero, including those whose bars are all dead."""
        # As in Algorithm 1, a column of T joins the kernel at the value at which its image vanishes.
        finite = np.flatnonzero(self._vanishes < np.inf)
        ranks = positions(self._columns, len(self._domain))
        return Span(self._additions[:, finite], self._vanishes[finite], ranks)

    def image_span(self) -> Span:
        """The combinations of the codomain's bars that lie in the image, the dead bars included."""
        size = len(self._codomain)
        free = np.flatnonzero((positions(self._pivots, size) < 0) & (self._row_deaths < np.inf))
        columns = modular.side_by_side(self.images, modular.units(self._rows[free], size))
        return Span(
            columns, np.concatenate([self.image_basis.births, self._row_deaths[free]]), self._row_ranks
        )

    def image_coordinates(self, vectors: Matrix, values: Floats) -> Matrix:
        """Columns of the codomain, each at its value, in the image's basis."""
        first_alive = np.searchsorted(self._row_deaths, values, side="right")
        ordered = move_rows(vectors, self._row_ranks, len(self._codomain))
        coordinates, outside = modular.solve(self._reduced, ordered, self._field, first_alive)
        check_inside(coordinates, outside, self.image_basis.births, values, "in the image")
        return coordinates

    def preimages_of(self, vectors: Matrix, values: Floats) -> Matrix:
        """Columns of the domain that map to the given ones, each at its value."""
        found = modular.multiply(self.preimages, self.image_coordinates(vectors, values), self._field)
        return drop_dead(self._domain, found, values)


def check_inside(coordinates: Matrix, outside: Ints, births: Floats, values: Floats, where: str) -> None:
    """Raise unless every vector had coordinates, and only on generators born by its value."""
    columns = entry_columns(coordinates)
    early = columns[births[coordinates.indices] > values[columns]]
    for j in np.concatenate([outside, early])[:1]:
        raise Outside(f"the vector is not {where} at the value {values[j]:g}")
