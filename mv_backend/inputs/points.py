"""Reads tables of points."""

import math
import tempfile

import numpy as np
from scipy import sparse

from mv_backend._arrays import Floats, Int32s, Numbers, Sliceable

from .arrays import BLOCK_ENTRIES, as_floats, checked, open_array, row_blocks, rows_per_block, take_rows
from .paths import refuse_path
from .precision import is_wide, moved_to_origin, narrowed
from .scalars import check_size
from .tensors import read_sparse

#: A lazy table of more entries than this, 128 MB of float64, is copied to a temporary file, not to memory.
MOST_ENTRIES_IN_MEMORY = 1 << 24
#: For fewer entries than this, a temporary array costs less than a second call to NumPy.
_FEW_ENTRIES = 4096
#: Multiples of the golden ratio spread evenly over [0, 1), and follow no period that data might have.
_GOLDEN_RATIO = 0.6180339887498949


def read_points(points: object, *, shift: bool = False, missing: bool = False) -> tuple[Numbers, float]:
    """A table of finite coordinates, and the largest in absolute value.

    With `shift`, only the gaps between the points matter, so integers too large for float64 are moved to
    the origin. With `missing`, a coordinate may be NaN.
    """
    refuse_path(points, "points")
    table = open_array(points, "points")
    if table.shape == (0,):
        table = np.zeros((0, 1))
    if len(table.shape) != 2:
        hint = "; for points on a line, use points.reshape(-1, 1)" if len(table.shape) == 1 else ""
        raise ValueError(f"points must have one row for each point, not shape {table.shape}{hint}")
    check_size(table.shape[0], "points")
    rows = table if isinstance(table, np.ndarray) else _local_copy(table)
    if is_wide(rows):
        rows = narrowed(moved_to_origin(rows) if shift else rows, "points")
    magnitude = 0.0
    for first, block in row_blocks(rows) if rows.size > BLOCK_ENTRIES else [(0, as_floats(rows))]:
        if missing:
            block = np.where(np.isnan(block), 0, block)
        largest = (
            np.abs(block).max(initial=0) if block.size < _FEW_ENTRIES else max(block.max(), -block.min())
        )
        if not largest < math.inf:
            row, column = np.argwhere(~np.isfinite(block))[0]
            raise _not_finite(first + row, column, block[row, column])
        magnitude = max(magnitude, float(largest))
    return rows, magnitude


def finite_points(points: object, *, shift: bool = False) -> Floats:
    """What `read_points` gives, as C-ordered float64, which is safe to hand to compiled geometry."""
    return as_floats(read_points(points, shift=shift)[0])


def read_sparse_points(points: object) -> sparse.csr_matrix:
    """A float64 copy of the rows of a sparse matrix, whose coordinates must be finite."""
    entries = read_sparse(points, "points")
    check_size(entries.shape[0], "points")
    values = as_floats(checked(entries.data, "points"))
    if not np.isfinite(values).all():
        k = np.isfinite(values).argmin()
        raise _not_finite(entries.row[k], entries.col[k], values[k])
    return sparse.csr_matrix((values, (entries.row, entries.col)), entries.shape)


def _not_finite(row: int, column: int, value: float) -> ValueError:
    what = "NaN" if np.isnan(value) else "infinite"
    return ValueError(f"points[{row}, {column}] is {what}, and must be finite; drop or fill that point")


def _local_copy(table: Sliceable) -> Numbers:
    """A lazy table, read once. Each piece takes rows from all over it, and would read it all again."""
    step = rows_per_block(table.shape[1])
    blocks = (table[first : first + step] for first in range(0, max(table.shape[0], 1), step))
    if math.prod(table.shape) <= MOST_ENTRIES_IN_MEMORY or table.dtype.kind == "O":
        return np.concatenate(list(blocks))
    with tempfile.TemporaryFile() as file:
        for block in blocks:
            block.tofile(file)
        file.flush()
        return np.memmap(file, block.dtype, "r", shape=table.shape)


def sample_rows(points: Sliceable, count: int) -> Floats:
    """About `count` rows, the same each time."""
    size = points.shape[0]
    return as_floats(points[:]) if count >= size else take_rows(points, sample_places(size, count))


def sample_places(size: int, count: int) -> Numbers:
    """`count` of `size` rows, which are more: one from each stretch, at an irregular place in it."""
    steps = np.arange(count, dtype=np.int64)
    jitter = (steps * steps * _GOLDEN_RATIO) % 1
    return ((steps + jitter) * (size / count)).astype(np.int64).clip(0, size - 1)


def nearest_rows(points: Sliceable, centre: Numbers, count: int) -> Int32s:
    """The `count` rows that are nearest to `centre`, the nearest first. The table is read in blocks."""
    rows, squares = np.zeros(0, dtype=np.int32), np.zeros(0)
    for first, block in row_blocks(points):
        with np.errstate(over="ignore"):
            gaps = block - centre
            squares = np.r_[squares, np.einsum("ij,ij->i", gaps, gaps)]
        rows = np.r_[rows, np.arange(first, first + len(block), dtype=np.int32)]
        if len(rows) > count:
            best = np.argpartition(squares, count)[:count]
            rows, squares = rows[best], squares[best]
    return rows[np.argsort(squares)]
