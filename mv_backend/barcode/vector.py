"""Barcode vectors, with the sum ⊞ and the step function (Section 3.1)."""

import math
import numbers

import numpy as np
from numpy.typing import ArrayLike
from scipy import sparse

from mv_backend._arrays import Floats, Ints
from mv_backend.barcode.basis import BarcodeBasis, describe_bar, drop_dead
from mv_backend.barcode.modular import Matrix, add, as_matrix, residues
from mv_backend.inputs.scalars import check_bound, check_field

#: A repr with this many terms still fits one line.
MOST_TERMS_SHOWN = 6


class BarcodeVector:
    """An element of a persistence module, followed from its birth until it becomes zero.

    ``v + w`` is the barcode sum ⊞, which starts at the later of the two births. ``v - w``, ``-v`` and
    ``k * v`` go with it. A vector is false when it is zero.

    Parameters
    ----------
    basis : BarcodeBasis
    coefficients : array_like of shape (k,), or a sparse column
        An integer for each bar of `basis`.
    field : int
        A prime below 65,536.
    birth : float, optional
        Where the vector starts. The default, and the earliest allowed, is the last birth among its bars.

    Attributes
    ----------
    basis : BarcodeBasis
    field : int
    birth : float

    Examples
    --------
    >>> basis = BarcodeBasis([[0, 2], [1, 3]])
    >>> total = BarcodeVector(basis, [1, 0]) + BarcodeVector(basis, [0, 1])
    >>> total
    BarcodeVector([1, 3), {0: 1, 1: 1}, field=2)
    >>> total.step(2)
    BarcodeVector([2, 3), {1: 1}, field=2)
    """

    __array_ufunc__ = None  # So that a NumPy integer times a vector comes to __rmul__.

    def __init__(
        self, basis: BarcodeBasis, coefficients: ArrayLike, field: int = 2, birth: float | None = None
    ) -> None:
        self.basis = as_basis(basis)
        self.field = check_field(field)
        column = _as_column(coefficients, len(self.basis), self.field)
        # Section 3.1: a sum of bars lives on [A, B), from their last birth to their last death.
        earliest = float(self.basis.births[column.indices].max(initial=-math.inf))
        self.birth = earliest if birth is None else check_bound(birth, "birth")
        if self.birth < earliest:
            raise ValueError(f"birth is {self.birth:g}, but one of the vector's bars is born at {earliest:g}")
        self._column = drop_dead(self.basis, column, np.array([self.birth]))

    @property
    def death(self) -> float:
        """Where the vector becomes zero. For the zero vector, its birth."""
        return float(self.basis.deaths[self._column.indices].max(initial=self.birth))

    @property
    def support(self) -> Ints:
        """The indices of the bars whose coefficient is not zero."""
        return self._column.indices.astype(np.int64)

    @property
    def coefficients(self) -> Ints:
        """A coefficient in ``0..field-1`` for each bar. Bars that are dead at the birth have 0."""
        return self._column.toarray()[:, 0]

    def step(self, value: float) -> "BarcodeVector":
        """The step function: the same vector, cut to start no earlier than `value`."""
        return BarcodeVector(
            self.basis, self._column, self.field, max(self.birth, check_bound(value, "value"))
        )

    def __add__(self, other: "BarcodeVector") -> "BarcodeVector":
        if not isinstance(other, BarcodeVector):
            return NotImplemented
        total = add(self._column, column_of(other, self.basis, self.field)[0], self.field)
        # Section 3.1: the plain sum is natural only from the later birth on.
        return BarcodeVector(self.basis, total, self.field, max(self.birth, other.birth))

    def __mul__(self, scalar: int) -> "BarcodeVector":
        if not isinstance(scalar, numbers.Integral):
            return NotImplemented
        factor = int(scalar) % self.field
        # A term with coefficient zero does not delay the start of a sum (Section 3.1).
        return BarcodeVector(self.basis, self._column * factor, self.field, self.birth if factor else None)

    __rmul__ = __mul__

    def __neg__(self) -> "BarcodeVector":
        return self * -1

    def __sub__(self, other: "BarcodeVector") -> "BarcodeVector":
        return self + -other

    def __bool__(self) -> bool:
        return bool(self._column.nnz)

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, BarcodeVector):
            return NotImplemented
        alike = (self.basis, self.field, self.birth) == (other.basis, other.field, other.birth)
        return alike and not self - other

    def __repr__(self) -> str:
        terms = [
            f"{k}: {c}"
            for k, c in zip(
                self._column.indices[:MOST_TERMS_SHOWN], self._column.data[:MOST_TERMS_SHOWN], strict=True
            )
        ]
        shown = ", ".join(terms + ["..."] * (self._column.nnz > len(terms)))
        return f"BarcodeVector({describe_bar((self.birth, self.death))}, {{{shown}}}, field={self.field})"


def as_basis(basis: BarcodeBasis | ArrayLike) -> BarcodeBasis:
    return basis if isinstance(basis, BarcodeBasis) else BarcodeBasis(basis)


def column_of(vector: BarcodeVector, basis: BarcodeBasis, field: int) -> tuple[Matrix, Floats]:
    """A user's vector, checked to belong to this module, as one column and its value."""
    if not isinstance(vector, BarcodeVector):
        raise TypeError(f"expected a BarcodeVector, not {type(vector).__name__}")
    if vector.field != field:
        raise ValueError(f"the vector is over F{vector.field}, but must be over F{field}")
    if vector.basis != basis:
        raise ValueError(f"the vector is written in {vector.basis}, but must be in {basis}")
    return vector._column, np.array([vector.birth])


def _as_column(coefficients: ArrayLike, size: int, field: int) -> Matrix:
    given = coefficients if sparse.issparse(coefficients) else residues(coefficients, field, "coefficients")
    if np.shape(given) not in ((size,), (size, 1)):
        raise ValueError(f"coefficients has shape {np.shape(given)}, but the basis has {size} bars")
    return as_matrix(np.reshape(given, (size, 1)), (size, 1), field)
