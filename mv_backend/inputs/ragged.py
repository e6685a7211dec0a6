"""Reads a triangle of distances whose rows differ in length."""

from collections.abc import Sequence, Sized

import numpy as np

from mv_backend._arrays import Floats

from .arrays import real_array
from .doubts import warn_of_doubt


def ragged_rows(data: object, may_be_table: bool) -> list[Sized]:
    """The rows of a matrix that is a sequence of rows and is not square; else none."""
    is_objects = getattr(data, "dtype", None) == np.dtype(object) and getattr(data, "ndim", 0) == 1
    rows = list(data) if isinstance(data, list | tuple) or is_objects else []  # type: ignore[call-overload]
    if not all(isinstance(row, Sized) and getattr(row, "ndim", 1) for row in rows):
        return []
    lengths = set(map(len, rows))
    is_table = len(lengths) == 1 and lengths != {0} and not may_be_table
    return [] if is_table or lengths == {len(rows)} else rows


def fill_ragged(rows: Sequence[Sized], may_be_longer: bool) -> Floats:
    """A lower or an upper triangle, with or without its diagonal, as the lower one of a square matrix.

    With `may_be_longer`, the rows are read as GUDHI reads them: each up to the diagonal, whatever follows.
    """
    lengths = list(map(len, rows))
    size, rising = len(rows), list(range(len(rows) + 1))
    is_lower = may_be_longer and all(length >= i for i, length in enumerate(lengths))
    if not is_lower and lengths[::-1] in (rising[:-1], rising[1:]):
        return _fill_upper(rows)
    diagonal = 0 if may_be_longer else min(lengths[0], 1)
    matrix = np.zeros((size, size))
    for i, given in enumerate(rows):
        row, length = _read_row(given, i), i + diagonal
        if len(row) < length or len(row) > length and not may_be_longer:
            raise ValueError(
                f"the matrix is not square, so row {i} of its lower triangle needs {length} entries, "
                f"but has shape {row.shape}"
            )
        matrix[i, : min(len(row), i + 1)] = row[: i + 1]
    if lengths == rising[1:] and matrix.diagonal().any():
        warn_of_doubt(
            f"each row of this triangle is taken to end on the diagonal of {size} points, which is not zero; "
            f"if these are the distances of {size + 1} points, put [] first, and else give a square matrix"
        )
    return matrix


def _fill_upper(rows: Sequence[Sized]) -> Floats:
    size = len(rows)
    matrix = np.zeros((size, size))
    for i, given in enumerate(rows):
        matrix[size - len(given) :, i] = _read_row(given, i)
    if matrix.diagonal().any():
        raise ValueError(
            f"the rows of this triangle could start on a diagonal that is not zero; if they are the "
            f"distances of {size + 1} points, put [] last, and else give a square matrix"
        )
    return matrix


def _read_row(given: Sized, number: int) -> Floats:
    row = real_array(given, f"row {number} of the matrix")
    if row.ndim != 1:
        raise ValueError(f"row {number} of the matrix must be a row of numbers, not of shape {row.shape}")
    return row
