"""Barcode bases of the modules that derive from another: one submodule modulo a smaller one (Section 3.4)."""

import operator

import numpy as np

from mv_backend._arrays import Floats, Ints
from mv_backend._once import lazy
from mv_backend.barcode import modular
from mv_backend.barcode.basis import BarcodeBasis, describe_bars, drop_dead
from mv_backend.barcode.diagrams import bar_order
from mv_backend.barcode.elimination import Span, check_inside
from mv_backend.barcode.modular import Matrix, move_rows, positions
from mv_backend.barcode.vector import BarcodeVector, column_of


class DerivedModule:
    """A module with a barcode basis whose generators are vectors of an ambient module."""

    ambient: BarcodeBasis
    basis: BarcodeBasis
    field: int

    @property
    def bars(self) -> Floats:
        """The (k, 2) births and deaths, sorted by birth, then death."""
        return self.basis.bars

    @lazy
    def generators(self) -> Matrix:
        """A sparse matrix whose j-th column is the j-th bar at its birth, written in `ambient`."""
        return modular.read_only(self._generators())

    def generator(self, index: int) -> BarcodeVector:
        """One column of `generators`, as a vector of `ambient`."""
        index = operator.index(index)
        return BarcodeVector(self.ambient, self.generators[:, [index]], self.field, self.basis.births[index])

    def coordinates(self, vector: BarcodeVector) -> BarcodeVector:
        """A vector of `ambient`, or its class, written in `basis`. ValueError if it does not belong."""
        column = self._coordinates(*column_of(vector, self.ambient, self.field))
        return BarcodeVector(self.basis, column, self.field, vector.birth)

    def _generators(self) -> Matrix:
        raise NotImplementedError

    def _coordinates(self, vectors: Matrix, values: Floats) -> Matrix:
        """`coordinates` of many columns at once, each at its own value."""
        raise NotImplementedError

    def __len__(self) -> int:
        return len(self.basis)

    def __repr__(self) -> str:
        return f"{type(self).__name__}({describe_bars(self.bars)}, field={self.field})"


class Subquotient(DerivedModule):
    """A submodule of `ambient` modulo a smaller one, as `quotient` and `homology` return it.

    Attributes
    ----------
    ambient : BarcodeBasis
        The module in which `generators` are written. They represent the classes.
    basis : BarcodeBasis
        Its own barcode basis.
    field : int
    """

    def __init__(
        self,
        ambient: BarcodeBasis,
        span: Span,
        relations: Matrix,
        relation_values: Floats,
        field: int,
        by_rows: bool = False,
    ) -> None:
        # The module is presented by generators and relations. The generators are the span's columns, among
        # which no relation holds. The relations are the given ones, and the deaths of the ambient bars.
        # Reducing the matrix of relations pairs each with the generator that it kills, which gives a bar.
        # Reducing it `by_rows` gives the same bars in another basis, which stays sparse in a large quotient.
        # Section 3.4 gets the bars from `image_kernel` of both submodules' generators, side by side.
        self.ambient, self.field = ambient, field
        by_value = np.argsort(span.values, kind="stable")
        self._span = Span(span.columns[:, by_value], span.values[by_value], span.row_ranks)

        mortal = np.flatnonzero(ambient.deaths < np.inf)
        relations = modular.side_by_side(modular.units(mortal, len(ambient)), relations)
        values = np.concatenate([ambient.deaths[mortal], relation_values])
        order = np.argsort(values, kind="stable")
        presented = self._in_span(relations[:, order], values[order])
        self._adapted, born_with, killers = (_adapt_by_rows if by_rows else _adapt_by_columns)(
            presented, field
        )
        bars = np.column_stack([self._span.values[born_with], np.append(values[order], np.inf)[killers]])

        lasting = np.flatnonzero(bars[:, 0] < bars[:, 1])
        self._lasting = lasting[bar_order(bars[lasting])]
        self.basis = BarcodeBasis(bars[self._lasting])
        # For each bar, the column of the span that gives its birth and the given relation that gives its
        # death; -1 where no given relation does.
        self._born_with = by_value[born_with[self._lasting]]
        self._killed_by = np.maximum(np.append(order - len(mortal), -1)[killers[self._lasting]], -1)

    @lazy
    def _echelon(self) -> Matrix:
        return move_rows(self._span.columns, self._span.row_ranks, len(self.ambient))

    def _in_span(self, vectors: Matrix, values: Floats) -> Matrix:
        size = len(self.ambient)
        if self._span.is_whole:
            coordinates = move_rows(vectors, positions(self._span.columns.indices, size), size)
            outside = np.zeros(0, np.int64)
        else:
            ordered = move_rows(vectors, self._span.row_ranks, size)
            coordinates, outside = modular.solve(self._echelon, ordered, self.field)
        check_inside(coordinates, outside, self._span.values, values, "in the submodule")
        return coordinates

    def _generators(self) -> Matrix:
        generators = modular.multiply(self._span.columns, self._adapted[:, self._lasting], self.field)
        return drop_dead(self.ambient, generators, self.basis.births)

    def _coordinates(self, vectors: Matrix, values: Floats) -> Matrix:
        adapted, _ = modular.solve(self._adapted, self._in_span(vectors, values), self.field)
        lasting = move_rows(adapted, positions(self._lasting, adapted.shape[0]), len(self.basis))
        return drop_dead(self.basis, lasting, values)


def _adapt_by_columns(relations: Matrix, field: int) -> tuple[Matrix, Ints, Ints]:
    """A new basis, and for each of its vectors its youngest generator and the relation that kills it, or -1.

    It consists of each reduced relation, and the old generators that none of them kills.
    """
    size = relations.shape[0]
    reduced, pivots = modular.reduce(relations, field)
    killers = np.flatnonzero(pivots >= 0)
    immortal = np.flatnonzero(positions(pivots[killers], size) < 0)
    basis = modular.side_by_side(reduced[:, killers], modular.units(immortal, size))
    return basis, np.r_[pivots[killers], immortal], np.r_[killers, np.full(len(immortal), -1)]


def _adapt_by_rows(relations: Matrix, field: int) -> tuple[Matrix, Ints, Ints]:
    """As `_adapt_by_columns`. Each vector is a generator plus older ones that outlive it."""
    basis, killers = modular.adapt_rows(relations, field)
    return basis, np.arange(len(killers)), killers
