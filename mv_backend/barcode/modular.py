"""Linear algebra modulo a prime, on sparse matrices.

A matrix has compressed columns, whose entries are int64 in 1..field-1 and whose rows are in any order.
"""

from typing import TypeAlias

import numpy as np
from numpy.typing import ArrayLike
from scipy import sparse

from mv_backend._arrays import Bools, Ints
from mv_backend.kernels import _algebra

Matrix: TypeAlias = sparse.csc_array


def residues(values: ArrayLike, field: int, name: str) -> Ints:
    """Whole numbers of any type, modulo `field`."""
    array = np.asarray(values)
    if array.dtype.kind not in "biufO":
        raise ValueError(f"{name} must hold integers, not values of type {array.dtype}")
    # Widened first: the prime may not fit the array's own type.
    wide = {"b": np.int64, "i": np.int64, "u": np.uint64, "f": np.float64, "O": object}[array.dtype.kind]
    try:
        with np.errstate(invalid="ignore"):
            rest = array.astype(wide) % field
            broken = rest % 1 != 0
    except TypeError:
        raise ValueError(f"{name} must hold integers only") from None
    if np.any(broken):
        raise ValueError(f"{name} must hold integers, read modulo {field}, but holds {array[broken][0]}")
    return np.asarray(rest, dtype=np.int64)


def as_matrix(matrix: ArrayLike | Matrix, shape: tuple[int, int], field: int) -> Matrix:
    """A checked copy of a user's dense or sparse matrix."""
    given: Matrix = matrix if sparse.issparse(matrix) else residues(matrix, field, "matrix")
    if given.ndim < 2 and given.size == 0 and 0 in shape:
        return zeros(*shape)
    if given.shape != shape:
        raise ValueError(
            f"matrix has shape {given.shape}, but needs {shape}: "
            "a row for each bar of the codomain and a column for each bar of the domain"
        )
    entries = sparse.coo_array(given)
    data = residues(entries.data, field, "matrix")
    return _modulo(sparse.csc_array((data, (entries.row, entries.col)), shape=shape), field)


def zeros(n_rows: int, n_columns: int) -> Matrix:
    return sparse.csc_array((n_rows, n_columns), dtype=np.int64)


def units(rows: Ints, n_rows: int) -> Matrix:
    """The matrix whose j-th column is the unit vector of `rows[j]`."""
    count = len(rows)
    return sparse.csc_array((np.ones(count, np.int64), rows, np.arange(count + 1)), shape=(n_rows, count))


def side_by_side(*blocks: Matrix) -> Matrix:
    return sparse.csc_array(sparse.hstack(blocks, format="csc"))


def multiply(left: Matrix, right: Matrix, field: int) -> Matrix:
    # Each product is below 2**32, so the sums fit int64.
    return _modulo(left @ right, field)


def add(left: Matrix, right: Matrix, field: int) -> Matrix:
    return _modulo(left + right, field)


def subtract(left: Matrix, right: Matrix, field: int) -> Matrix:
    return _modulo(left - right, field)


def _modulo(fresh: Matrix, field: int) -> Matrix:
    fresh.data %= field
    fresh.eliminate_zeros()
    return fresh


def entry_columns(matrix: Matrix) -> Ints:
    """The column of each stored entry."""
    return np.repeat(np.arange(matrix.shape[1]), np.diff(matrix.indptr))


def move_rows(matrix: Matrix, old_to_new: Ints, n_rows: int) -> Matrix:
    """Renumber the rows, dropping those sent to -1."""
    rows = old_to_new[matrix.indices]
    return _select(matrix, rows >= 0, rows, n_rows)


def keep_entries(matrix: Matrix, keep: Bools) -> Matrix:
    """Drop the stored entries where `keep` is false."""
    return _select(matrix, keep, matrix.indices, matrix.shape[0])


def _select(matrix: Matrix, keep: Bools, rows: Ints, n_rows: int) -> Matrix:
    if keep.all():
        return sparse.csc_array(
            (matrix.data.copy(), rows.copy(), matrix.indptr.copy()), shape=(n_rows, matrix.shape[1])
        )
    kept = np.flatnonzero(keep)
    starts = np.searchsorted(kept, matrix.indptr)
    return sparse.csc_array((matrix.data[kept], rows[kept], starts), shape=(n_rows, matrix.shape[1]))


def place(matrix: Matrix, rows: Ints, columns: Ints, shape: tuple[int, int]) -> Matrix:
    """A matrix of the given shape that is zero but for `matrix` on these rows and columns."""
    where = rows[matrix.indices], columns[entry_columns(matrix)]
    return sparse.csc_array((matrix.data, where), shape=shape)


def positions(chosen: Ints, size: int) -> Ints:
    """For each of 0..size-1 its place in `chosen`, or -1. This inverts a permutation."""
    places = np.full(size, -1, np.int64)
    places[chosen] = np.arange(len(chosen))
    return places


def read_only(matrix: Matrix) -> Matrix:
    """`matrix`, made fit to hand out. It is sorted first, because SciPy would later sort it in place."""
    matrix.sum_duplicates()
    for array in (matrix.data, matrix.indices, matrix.indptr):
        array.flags.writeable = False
    return matrix


def reduce(matrix: Matrix, field: int) -> tuple[Matrix, Ints]:
    """Add columns to later ones until the pivots (last rows) differ. A zero column has pivot -1."""
    reduced, pivots, _ = _algebra.reduce(_arrays(matrix), matrix.shape[0], field, False)
    return sparse.csc_array(reduced, shape=matrix.shape), pivots


def reduce_with_additions(matrix: Matrix, field: int) -> tuple[Matrix, Ints, Matrix]:
    """As `reduce`, and the unit upper triangular matrix with `reduced = matrix @ additions`."""
    reduced, pivots, additions = _algebra.reduce(_arrays(matrix), matrix.shape[0], field, True)
    square = len(pivots), len(pivots)
    return sparse.csc_array(reduced, shape=matrix.shape), pivots, sparse.csc_array(additions, shape=square)


def adapt_rows(matrix: Matrix, field: int) -> tuple[Matrix, Ints]:
    """A unit upper triangular basis of the rows' space, and for each of its vectors a column, or -1.

    The first j columns of `matrix` span the same space as the vectors whose column is below j. The pairs are
    those of `reduce`, but rows are added to rows, as in cohomology. The basis then has one entry for each
    addition, where reduced columns would fill in, and a column that depends on others costs nothing.
    """
    n_rows, n_columns = matrix.shape
    rows = sparse.csr_array(matrix)
    # Turned about its antidiagonal, so that the kernel's last row is the first column.
    data, columns, starts = rows.data[::-1], n_columns - 1 - rows.indices[::-1], rows.nnz - rows.indptr[::-1]
    turned = (np.ascontiguousarray(array, np.int64) for array in (data, columns, starts))
    (data, owners, starts), pivots = _algebra.factor(tuple(turned), n_columns, field)  # type: ignore[arg-type]
    factors = data[::-1], n_rows - 1 - owners[::-1], len(data) - starts[::-1]
    basis = sparse.csc_array(sparse.csr_array(factors, shape=(n_rows, n_rows)))
    return basis, np.where(pivots < 0, -1, n_columns - 1 - pivots)[::-1]


def solve(basis: Matrix, targets: Matrix, field: int, floors: Ints | None = None) -> tuple[Matrix, Ints]:
    """Coordinates of the targets in columns with distinct pivots, and the targets that have none.

    The rows below `floors[j]` do not count for the j-th target.
    """
    floors = np.zeros(targets.shape[1], np.int64) if floors is None else floors
    coordinates, outside = _algebra.solve(_arrays(basis), _arrays(targets), floors, basis.shape[0], field)
    return sparse.csc_array(coordinates, shape=(basis.shape[1], targets.shape[1])), outside


def reach(matrix: Matrix, floors: Ints, ranks: Ints, in_span: Bools, field: int) -> Ints:
    """What first makes each row a pivot, as the columns enter in turn and the rows die in turn.

    The rows below `floors[j]` die before column j enters. A pivot is the living row of highest rank. The
    cause is a column j, or the death of row i as `len(floors) + i`, or -1. `in_span` may mark the rows whose
    unit vectors are in the span when they die, which saves finding that out.
    """
    data, rows, starts = _arrays(matrix)
    return _algebra.reach((data, ranks[rows], starts), floors, ranks, in_span, field)[ranks]


def _arrays(matrix: Matrix) -> tuple[Ints, Ints, Ints]:
    data, rows, starts = (
        np.ascontiguousarray(array, np.int64) for array in (matrix.data, matrix.indices, matrix.indptr)
    )
    return data, rows, starts
