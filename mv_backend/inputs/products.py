"""Distances from inner products, for rows that are sparse or have missing coordinates.

|a|² + |b|² - 2ab loses the digits of a distance that is short beside the rows themselves. Such pairs are
measured again, from their differences.
"""

from collections.abc import Callable, Iterator
from typing import Any

import numpy as np
from scipy import sparse

from mv_backend._arrays import Bools, Floats, Ints

from .arrays import rows_per_block

#: A square that is less than this share of |a|² + |b|² has lost more than six bits.
TRUSTED_SHARE = 2.0**-6
#: The terms of a smaller square may have underflowed.
LEAST_SQUARE = 1e-280


def _is_doubtful(squares: Floats, sizes: Floats) -> Bools:
    """A square that overflowed is doubtful too."""
    return ~((squares > np.maximum(TRUSTED_SHARE * sizes, LEAST_SQUARE)) & (squares < np.inf))


def _pairs(chosen: Bools, width: int) -> Iterator[tuple[Ints, Ints]]:
    """The chosen rows and columns, in blocks whose differences take little memory."""
    (rows, columns), step = np.nonzero(chosen), rows_per_block(width)
    return ((rows[k : k + step], columns[k : k + step]) for k in range(0, len(rows), step))


def _squares_of(rows: sparse.csr_matrix) -> Floats:
    """The squared norms, each added up in the order of the axes, as those of dense rows are."""
    owners = np.repeat(np.arange(rows.shape[0]), np.diff(rows.indptr))
    return np.bincount(owners, rows.data * rows.data, rows.shape[0]).astype(np.float64, copy=False)


def _scaled(rows: sparse.csr_matrix) -> tuple[sparse.csr_matrix, Ints]:
    """Each row over the power of two that brings it near 1, which rounds nothing; and the exponents."""
    counts, largest = np.diff(rows.indptr), np.zeros(rows.shape[0])
    largest[counts > 0] = np.maximum.reduceat(np.abs(rows.data), rows.indptr[:-1][counts > 0])
    exponents = np.frexp(largest)[1].astype(np.int64)
    data = np.ldexp(rows.data, -np.repeat(exponents, counts).astype(np.intc))
    return sparse.csr_matrix((data, rows.indices, rows.indptr), rows.shape), exponents


def _euclidean(a: sparse.csr_matrix, b: sparse.csr_matrix, squared: bool = False) -> Floats:
    with np.errstate(over="ignore", invalid="ignore"):
        sizes = _squares_of(a)[:, None] + _squares_of(b)
        squares = sizes - 2 * (a @ b.T).toarray()
        doubtful, found = _is_doubtful(squares, sizes), squares if squared else np.sqrt(squares)
        for i, j in _pairs(doubtful, int(np.diff(a.indptr).max() + np.diff(b.indptr).max())):
            gaps, exponents = _scaled(a[i] - b[j])
            own = _squares_of(gaps) if squared else np.sqrt(_squares_of(gaps))
            found[i, j] = np.ldexp(own, (exponents * (1 + squared)).astype(np.intc))
    return np.asarray(found)


def _cosine(a: sparse.csr_matrix, b: sparse.csr_matrix) -> Floats:
    """Rounded as SciPy rounds that of dense rows. As in scikit-learn, an empty row is at 1 from all."""
    a, b = _scaled(a)[0], _scaled(b)[0]
    norms = np.sqrt(_squares_of(a))[:, None] * np.sqrt(_squares_of(b))
    return np.asarray(1 - ((a @ b.T).toarray() / np.where(norms > 0, norms, 1)).clip(-1, 1))


#: The metrics that never fill in the zeros of float64 CSR rows.
OF_SPARSE_ROWS: dict[str, Callable[[sparse.csr_matrix, sparse.csr_matrix], Floats]] = {
    "cosine": _cosine,
    "euclidean": _euclidean,
    "sqeuclidean": lambda a, b: _euclidean(a, b, squared=True),
}


def with_missing(
    a: Floats, b: Floats, squared: bool = False, missing_values: float = np.nan, **options: Any
) -> Floats:
    """scikit-learn's "nan_euclidean": the length over the shared coordinates, scaled up to all of them."""
    from sklearn.metrics.pairwise import nan_euclidean_distances

    a, b = (np.where(rows == missing_values, np.nan, rows) for rows in (a, b))
    squares, width = np.asarray(nan_euclidean_distances(a, b, squared=True, **options)), a.shape[1]
    sizes = np.nansum(a * a, axis=1)[:, None] + np.nansum(b * b, axis=1)
    for i, j in _pairs(_is_doubtful(squares, sizes) & ~np.isnan(squares), width):
        gaps = a[i] - b[j]
        squares[i, j] = np.nansum(gaps * gaps, axis=1) * (width / (~np.isnan(gaps)).sum(axis=1))
    return squares if squared else np.sqrt(squares)
