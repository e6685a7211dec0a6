"""Reads distances in any form, under the core's conventions or under those that an adapter states."""

import math
from typing import Literal

import numpy as np

from mv_backend._arrays import Numbers

from .arrays import as_sliceable
from .dense_matrix import DenseMatrix, read_dense
from .graphs import is_graph, read_graph
from .ragged import fill_ragged, ragged_rows
from .scalars import check_size
from .sparse_matrix import SparseMatrix, read_entries
from .symmetry import Triangle, rounding_of
from .tensors import is_sparse, read_sparse

__all__ = ["DenseMatrix", "SparseMatrix", "read_matrix"]


def read_matrix(
    data: object, triangle: Triangle = "both", diagonal: Literal["births", "ignored"] = "births"
) -> DenseMatrix | SparseMatrix:
    """The distances in a square, ragged, condensed or sparse matrix, or in a networkx graph.

    `mv_backend.Rips` takes the result, with ``metric="precomputed"``. A square array is not copied.

    Parameters
    ----------
    triangle : {"both", "lower", "upper"}
        The triangle to read, whatever the other holds. With "both", they must agree up to rounding. In
        each case, a triangle that is all zeros, or has no stored entry, gives way to the other.
    diagonal : {"births", "ignored"}
        Whether the diagonal holds the vertices' births, or they are all born at 0.
    """
    if isinstance(data, DenseMatrix | SparseMatrix):
        return data
    has_births = diagonal == "births"
    if is_graph(data):
        return read_entries(read_graph(data), "both", has_births)
    if is_sparse(data):
        entries = read_sparse(data, "matrix")
        _check_square(entries.shape)
        return read_entries(entries, triangle, has_births)
    if rows := ragged_rows(data, may_be_table=triangle == "lower"):
        lower = fill_ragged(rows, may_be_longer=triangle == "lower" and not has_births)
        return read_dense(lower, "lower", has_births)
    array = as_sliceable(data, "matrix")
    if len(array.shape) == 1:
        # An empty array is what pdist gives for one point, and an empty list has no rows.
        is_empty = isinstance(data, list | tuple) and not data
        return read_dense(np.zeros((0, 0)) if is_empty else _fill_condensed(array[:]), "upper", has_births)
    _check_square(array.shape)
    return read_dense(array, triangle, has_births, rounding_of(data))


def _check_square(shape: tuple[int, ...]) -> None:
    if len(shape) != 2 or shape[0] != shape[1]:
        raise ValueError(f"the distance matrix is not square: its shape is {shape}")
    check_size(int(shape[0]), "matrix")


def _fill_condensed(distances: Numbers) -> Numbers:
    size = math.isqrt(2 * len(distances)) + 1
    if size * (size - 1) != 2 * len(distances):
        raise ValueError(
            f"a matrix of distances must be square or condensed, and none has {len(distances)} entries"
        )
    matrix = np.zeros((size, size), np.result_type(distances.dtype, np.float32))
    matrix[~np.tri(size, dtype=bool)] = distances
    return matrix
