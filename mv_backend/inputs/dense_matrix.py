"""A square array of distances, which is read where it lies."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import lru_cache

import numpy as np

from mv_backend._arrays import Bools, Floats, Numbers, Sliceable

from .symmetry import Triangle, asymmetry, differ, trusted_gap

#: A strip of about this many entries stays in the processor's cache while it is compared with its mirror.
STRIP_ENTRIES = 1 << 17
#: A strip of columns is at least this wide, so that it uses whole cache lines.
LEAST_STRIP = 16


@dataclass(frozen=True, eq=False)
class DenseMatrix:
    """The edges in one strict triangle of the user's array. The rest of the array may hold anything.

    An edge enters at the largest of its entry and its ends' births. No entry that is read is NaN.
    """

    array: Sliceable  #: Of any real dtype and layout, and possibly on disk.
    is_lower: bool  #: Whether the edge (i, j), with i < j, is `array[j, i]` rather than `array[i, j]`.
    births: Floats
    is_symmetric: bool = False  #: Whether the other triangle is known to be the same.

    @property
    def size(self) -> int:
        return int(self.array.shape[0])

    def strips(self) -> Iterator[tuple[int, Bools, Numbers]]:
        """Triples (first, above, strip): `strip[i, j]` is the edge (first + i, first + j) where `above`."""
        step = max(LEAST_STRIP, STRIP_ENTRIES // max(self.size, 1))
        above = _above_diagonal(min(step, self.size), self.size)
        for first in range(0, self.size, step):
            rows, rest = slice(first, first + step), slice(first, None)
            strip = (
                np.asarray(self.array[rest, rows]).T if self.is_lower else np.asarray(self.array[rows, rest])
            )
            yield first, above[: len(strip), : strip.shape[1]], strip

    def rows(self, rows: slice) -> Floats:
        """The entries between some vertices and all, with zero from each to itself."""
        along, down = np.asarray(self.array[rows]), np.asarray(self.array[:, rows]).T
        own, others = np.arange(self.size)[rows, None], np.arange(self.size)
        found = np.where((others < own) == self.is_lower, along, down).astype(np.float64)
        np.fill_diagonal(found[:, rows], 0)
        return found

    def count(self, threshold: float) -> int:
        """How many edges enter by `threshold`."""
        bound = min(threshold, np.finfo(float).max)
        born, count = self.births <= bound, 0
        for first, above, strip in self.strips():
            kept = at_most(strip, bound) & above
            if not born.all():
                kept &= born[first : first + len(strip), None] & born[first:]
            count += int(np.count_nonzero(kept))
        return count

    def enclosing_radius(self) -> float:
        """The least distance within which one point has all the others, whatever the births."""
        farthest = np.zeros(self.size)
        for first, above, strip in self.strips():
            rows, columns = farthest[first : first + len(strip)], farthest[first:]
            np.maximum(rows, strip.max(axis=1, initial=0, where=above), out=rows)
            np.maximum(columns, strip.max(axis=0, initial=0, where=above), out=columns)
        return float(farthest.min(initial=math.inf))

    def to_lower(self) -> Floats:
        """A new float64 array with the births on its diagonal, the edges' values below, and zeros above."""
        lower = np.zeros((self.size, self.size))
        for first, above, strip in self.strips():
            rows = slice(first, first + len(strip))
            values = np.maximum(strip, np.maximum(self.births[rows, None], self.births[first:]))
            np.copyto(lower[first:, rows].T, values, where=above)
        np.fill_diagonal(lower, self.births)
        return lower


@lru_cache(maxsize=1)
def _above_diagonal(rows: int, columns: int) -> Bools:
    """Kept for the next pass, since making it costs as much as a pass over a small matrix."""
    above = np.arange(columns) > np.arange(rows)[:, None]
    above.flags.writeable = False
    return above


def at_most(values: Numbers, bound: float) -> Bools:
    """`values <= bound` in float64. NumPy would round the bound to the values' dtype."""
    return np.less_equal(values, bound, signature="dd->?")


def read_dense(array: Sliceable, triangle: Triangle, has_births: bool, epsilon: float = 0.0) -> DenseMatrix:
    """A checked square array; see `read_matrix`. `epsilon` is its precision, if less than its dtype's."""
    size = int(array.shape[0])
    upper = DenseMatrix(array, False, np.zeros(size))
    if has_births:
        upper = DenseMatrix(array, False, _diagonal(upper))
    lower = DenseMatrix(array, True, upper.births)
    if triangle == "both" and _is_symmetric(upper, lower):
        # Either will do, so read the one whose strips are contiguous.
        return replace(
            lower if isinstance(array, np.ndarray) and array.flags.fnc else upper, is_symmetric=True
        )
    first, second = (upper, lower) if triangle == "upper" else (lower, upper)
    if not _is_filled(first):
        return second if _is_filled(second) else first
    if triangle == "both" and _is_filled(second):
        _check_agreement(upper, lower, epsilon)
    return first


def _diagonal(matrix: DenseMatrix) -> Floats:
    if isinstance(matrix.array, np.ndarray):
        births = np.array(matrix.array.diagonal(), np.float64)
    else:
        births = np.concatenate([np.zeros(0), *(strip.diagonal().copy() for _, _, strip in matrix.strips())])
    if np.isnan(births).any():
        raise _nan_at(*[int(np.isnan(births).argmax())] * 2)
    return births


def _is_symmetric(upper: DenseMatrix, lower: DenseMatrix) -> bool:
    """Whether the triangles are the same to the bit, and so free of NaN. The diagonal is compared too."""
    return all(np.array_equal(a[2], b[2]) for a, b in zip(upper.strips(), lower.strips(), strict=True))


def _is_filled(matrix: DenseMatrix) -> bool:
    """Whether the triangle has an entry other than zero. A NaN in it is an error."""
    filled = False
    for first, above, strip in matrix.strips():
        if np.isnan(strip.max()) and (is_nan := np.isnan(strip) & above).any():
            i, j = np.argwhere(is_nan)[0] + first
            raise _nan_at(j, i) if matrix.is_lower else _nan_at(i, j)
        filled = filled or bool(((strip != 0) & above).any())
    return filled


def _check_agreement(upper: DenseMatrix, lower: DenseMatrix, epsilon: float) -> None:
    scale = None
    for (first, above, a), (_, _, b) in zip(upper.strips(), lower.strips(), strict=True):
        own = float(np.finfo(a.dtype).eps) if a.dtype.kind == "f" else 0.0
        if own and _are_plainly_close(a, b, max(epsilon, own)):
            continue
        unequal, scale = (a != b) & above, _largest_entry(upper) if scale is None else scale
        if (wrong := differ(a[unequal], b[unequal], max(epsilon, own), scale)).any():
            i, j = np.argwhere(unequal)[wrong.argmax()]
            raise asymmetry(first + i, first + j, a[i, j], b[i, j])


def _are_plainly_close(a: Numbers, b: Numbers, epsilon: float) -> bool:
    """A quick test that most strips pass: no gap counts even at the scale of their first row."""
    with np.errstate(invalid="ignore", over="ignore"):
        gaps = a - b
    scale = float(np.abs(a[0]).max())
    return bool(max(gaps.max(), -gaps.min()) <= trusted_gap(epsilon, scale) < math.inf)


def _largest_entry(matrix: DenseMatrix) -> float:
    return max(
        float(np.abs(strip, dtype=np.float64).max(initial=0, where=np.isfinite(strip)))
        for _, _, strip in matrix.strips()
    )


def _nan_at(i: int, j: int) -> ValueError:
    return ValueError(f"matrix[{i}, {j}] is NaN; use inf where there is no edge")
