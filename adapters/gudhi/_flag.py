"""The input of a RipsComplex, which stands for its simplices."""

import math
from collections.abc import Sized
from functools import lru_cache

import gudhi
import numpy as np

from mv_backend import Rips
from mv_backend._arrays import Floats, Ints
from mv_backend._once import lazy
from mv_backend.adapters._cliques import edge_values, flag_dimension
from mv_backend.adapters.gudhi._barcode import lower_infinity
from mv_backend.complexes.plain import Clouds, Sample, Table
from mv_backend.inputs import DenseMatrix, SparseMatrix, finite_points, read_matrix
from mv_backend.inputs.scalars import check_bound
from mv_backend.inputs.tensors import is_sparse
from mv_backend.methods.choose import is_small
from mv_backend.methods.small import cloud_dimension, plain_table

#: How many points to search first for a simplex of the dimension asked for. They take well under 1 ms.
_NEIGHBOURHOOD = 256
#: A cloud smaller than this is searched whole, as a first search would save little.
_LARGE_CLOUD = 4 * _NEIGHBOURHOOD


class Flag:
    """A Rips filtration with no limit on its dimension. It holds its own copy of the input.

    Attributes
    ----------
    data : ndarray or SparseMatrix
        The points, or a square array that is zero on and above its diagonal, or a graph.
    """

    def __init__(self, points: object, distance_matrix: object, max_edge_length: float) -> None:
        self.threshold = check_bound(max_edge_length, "max_edge_length")
        self.is_matrix = is_matrix = _is_given(distance_matrix)
        self._kind = _kind(is_matrix, self.threshold)
        self._dimensions: dict[int, int] = {}
        self.ceiling = math.inf
        self.data: Floats | SparseMatrix
        if (plain := plain_table(distance_matrix if is_matrix else points, is_matrix)) is not None:
            self.data, self.size = plain, len(plain)
        else:
            self.data = (
                _read_distances(distance_matrix) if is_matrix else finite_points(points, shift=True).copy()
            )
            self.size = self.data.size if isinstance(self.data, SparseMatrix) else len(self.data)
        self._finite = self.data
        if plain is None and is_matrix and self.threshold == math.inf and isinstance(self.data, np.ndarray):
            (self._finite,), self.ceiling = lower_infinity(self.data)

    @lazy
    def rips(self) -> Rips:
        """The core's complex of `data`."""
        return self._rips(self.threshold)

    @lazy
    def complex(self) -> Rips:
        """The same with `ceiling` in place of +inf."""
        return self.rips if self.ceiling == math.inf else Rips(self._finite, math.inf, "precomputed")

    def _mv_sample_(self, max_dim: int) -> Sample | None:
        return None if isinstance(self._finite, SparseMatrix) else (self._kind, self._finite)

    def _mv_complex_(self, max_dim: int | None = None) -> Rips:
        return self.complex

    def _rips(self, threshold: float) -> Rips:
        return Rips(self.data, threshold, "precomputed" if self.is_matrix else "euclidean")

    def builder(self, sparse: float | None = None) -> gudhi.RipsComplex:
        """GUDHI's own RipsComplex of this input."""
        if isinstance(self.data, SparseMatrix):
            raise ValueError("`sparse` needs points or a full matrix of distances, not a graph")
        given = {"distance_matrix" if self.is_matrix else "points": self.data}
        return gudhi.RipsComplex(**given, max_edge_length=self.threshold, sparse=sparse)

    def graph(self) -> gudhi.SimplexTree:
        """The vertices and edges, in a tree of GUDHI's."""
        if not isinstance(self.data, SparseMatrix):
            return self.builder().create_simplex_tree(1)
        tree, (edges, values) = gudhi.SimplexTree(), self.rips.edges()
        tree.insert_batch(np.arange(self.size)[None], np.zeros(self.size))
        tree.insert_batch(edges.T.copy(), values.copy())
        return tree

    def dimension(self, limit: int) -> int:
        """The dimension of the largest simplex, or `limit` if that is less."""
        if self.threshold == math.inf and isinstance(self.data, np.ndarray):
            return (
                min(self.size - 1, limit) if self.size else 0
            )  # GUDHI gives an empty Rips tree dimension 0.
        if limit not in self._dimensions:
            self._dimensions[limit] = self._find_dimension(limit)
        return self._dimensions[limit]

    def _find_dimension(self, limit: int) -> int:
        if not isinstance(self.data, SparseMatrix):
            if is_small(self._kind, self.data, 0):
                if (found := cloud_dimension(self._kind, self.data, limit)) is not None:
                    return found
            if not self.is_matrix and self.size > _LARGE_CLOUD:
                # One simplex of dimension `limit` settles the answer, and most points are near one.
                squares = np.square(self.data - self.data[0]).sum(1)
                near = self.data[np.argpartition(squares, _NEIGHBOURHOOD)[:_NEIGHBOURHOOD]]
                if flag_dimension(Rips(near, self.threshold).edges()[0], len(near), limit) == limit:
                    return limit
        return flag_dimension(self.rips.edges()[0], self.size, limit)

    def repeats(self) -> Ints:
        """The edges of length 0."""
        return self._rips(0).edges()[0].astype(np.int64)

    def vertex_values(self, simplices: Ints) -> Floats:
        """The value of each vertex of each simplex."""
        return np.zeros(simplices.shape)

    def edge_values(self, simplices: Ints) -> Floats:
        """For each ascending simplex, the values of its edges, in the order of `numpy.triu_indices`."""
        if isinstance(self.data, SparseMatrix):
            return edge_values(simplices, self.data.ends, self.data.values)
        first, second = (simplices[:, k] for k in np.triu_indices(simplices.shape[1], 1))
        if self.is_matrix:
            return self.data[second, first]
        return np.linalg.norm(self.data[second] - self.data[first], axis=-1)


@lru_cache(maxsize=16)
def _kind(is_matrix: bool, threshold: float) -> Clouds:
    return Clouds(Table.LOWER if is_matrix else Table.POINTS, threshold)


def _is_given(matrix: object) -> bool:
    """As in GUDHI, a matrix with no rows counts as not given."""
    if type(matrix) is tuple or type(matrix) is np.ndarray:  # The other tests would slow a small call.
        return len(matrix) > 0
    if is_sparse(matrix) or not isinstance(matrix, Sized):
        return matrix is not None
    return len(matrix) > 0


def _read_distances(given: object) -> Floats | SparseMatrix:
    """GUDHI reads the strict lower triangle. The vertices are born at 0, and no edge may precede them."""
    matrix = read_matrix(given, "both" if is_sparse(given) else "lower", "ignored")
    if isinstance(matrix, DenseMatrix):
        return matrix.to_lower()
    return SparseMatrix(matrix.births, matrix.ends, np.maximum(matrix.values, 0))
