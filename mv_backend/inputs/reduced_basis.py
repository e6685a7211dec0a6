"""The shortest basis of a lattice with up to three vectors, in exact arithmetic.

The greedy algorithm gives a Minkowski-reduced basis in these dimensions (Semaev; Nguyen and Stehlé).
"""

import itertools
from fractions import Fraction

import numpy as np

from mv_backend._arrays import Floats

Vector = tuple[int, ...]

#: A lattice vector below this share of the longest given one is what rounding has left of a zero.
NEGLIGIBLE = 1e-13


def reduced_basis(vectors: Floats) -> Floats | None:
    """The shortest vectors that span the same lattice, the shortest first. None if they are dependent.

    Examples
    --------
    >>> reduced_basis(np.array([[7.0, 2.0], [3.0, 1.0]])).tolist()
    [[0.0, 1.0], [1.0, 0.0]]
    """
    exact = [[Fraction(x) for x in row] for row in vectors.tolist()]
    unit = max(x.denominator for row in exact for x in row)
    basis = _reduce([tuple(int(x * unit) for x in row) for row in exact])
    signed = sorted((_dot(row, row), max(row, _less(row, 2, row))) for row in basis)
    found = np.array([[x / unit for x in row] for _, row in signed])
    return found if np.abs(found[0]).max() > NEGLIGIBLE * np.abs(vectors).max() else None


def _reduce(basis: list[Vector]) -> list[Vector]:
    while True:
        *others, last = sorted(basis, key=lambda row: _dot(row, row))
        if not others or not any((others := _reduce(others))[0]):
            return [*others, last]
        basis = [*others, last := _remainder(last, others)]
        if _dot(last, last) >= _dot(others[-1], others[-1]):
            return basis


def _remainder(vector: Vector, basis: list[Vector]) -> Vector:
    """The shortest translate by one or two reduced vectors. It is at a corner of the cell that it lies in."""
    a, b = basis[0], basis[-1]
    aa, ab, bb, va, vb = _dot(a, a), _dot(a, b), _dot(b, b), _dot(vector, a), _dot(vector, b)
    if area := aa * bb - ab * ab:
        vector = _less(_less(vector, (va * bb - vb * ab) // area, a), (vb * aa - va * ab) // area, b)
    else:
        vector = _less(vector, va // aa, a)
    corners = (_less(_less(vector, i, a), j, b) for i, j in itertools.product((0, 1), repeat=2))
    return min(corners, key=lambda row: _dot(row, row))


def _dot(a: Vector, b: Vector) -> int:
    return sum(x * y for x, y in zip(a, b, strict=True))


def _less(a: Vector, times: int, b: Vector) -> Vector:
    return tuple(x - times * y for x, y in zip(a, b, strict=True))
