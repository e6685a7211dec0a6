"""The edges among some vertices of a Rips complex, and the vertices near them, for each form of input."""

import math

import numpy as np

from mv_backend._arrays import Floats, Int32s, Ints, Numbers
from mv_backend._once import lazy
from mv_backend.complexes import Rips
from mv_backend.complexes.simplicial.skeleton import Skeleton, sort_edges
from mv_backend.inputs import DenseMatrix, SparseMatrix
from mv_backend.inputs.arrays import as_floats

from .base import Level
from .nearest import Nearest
from .rows import distinct

#: Where all pairs are compared, a part has at most about this many vertices beside the cycle's.
MOST_COMPARED = 2500
#: There, nearness to a cycle is measured from this many of its vertices.
PROBES = 64


class RipsGraph:
    """Never lists the edges of the whole complex, which may be far too many."""

    def __init__(self, complex: Rips) -> None:
        self._complex, self._matrix, self._points = complex, complex.matrix, complex.points
        self._is_cloud = complex.cloud is not None or complex.box is not None
        self._births = complex.births

    def births(self, members: Ints) -> Floats:
        return self._births[members]

    def edges(self, members: Ints, bound: float) -> Level:
        """Those among ascending members that have entered by `bound`, in lexicographic order."""
        complex, bound = self._complex, min(bound, self._complex.threshold)
        if isinstance(self._matrix, SparseMatrix):
            simplices, values = self._skeleton.span(members.astype(np.int32), 1)
            return self._after_births(simplices[1], values[1]).until(bound)
        if isinstance(self._matrix, DenseMatrix):
            ends = members[np.column_stack(np.triu_indices(len(members), 1))].astype(np.int32)
            return self._after_births(ends, self._entries(*ends.T)).until(bound)
        assert self._points is not None and complex.fitted_metric is not None
        metric = "euclidean" if self._is_cloud else complex.fitted_metric
        weights = None if complex.weights is None else complex.weights[members]
        ends, values_of_edges = Rips(
            self._points[members], bound, metric, weights=weights, box=complex.box
        ).edges()
        return Level(*sort_edges(complex.n_vertices, members[ends].astype(np.int32), values_of_edges))

    def near(self, members: Ints, count: int, reach: float) -> Ints:
        """As `Cells.near`, for points or a dense matrix."""
        points, metric, everything = (
            self._points,
            self._complex.fitted_metric,
            np.arange(self._complex.n_vertices),
        )
        if self._is_cloud:
            return self._nearest.around(members, count, reach)
        count = min(count, MOST_COMPARED)
        if len(members) + count >= len(everything):
            return everything
        distances = np.full(len(everything), math.inf)
        for probe in members[:: 1 + len(members) // PROBES].tolist():
            if points is None or metric is None:
                row = self._entries(np.minimum(probe, everything), np.maximum(probe, everything))
            else:
                row = metric.between(points[probe : probe + 1], points)[0]
            np.fmin(distances, row, out=distances)
        return distinct(np.r_[members, np.argsort(distances)[: len(members) + count]])

    def _after_births(self, ends: Int32s, values: Floats) -> Level:
        births = self._births
        return Level(ends, np.maximum(values, np.maximum(births[ends[:, 0]], births[ends[:, 1]])))

    @lazy
    def _nearest(self) -> Nearest:
        return Nearest(as_floats(np.asarray(self._points)), self._complex.lattice)

    @lazy
    def _skeleton(self) -> Skeleton:
        assert isinstance(self._matrix, SparseMatrix)
        return Skeleton.graph(self._matrix.births, self._matrix.ends, self._matrix.values)

    @lazy
    def _array(self) -> Numbers:
        assert isinstance(self._matrix, DenseMatrix)
        array = np.asarray(self._matrix.array[:])
        return array.T if self._matrix.is_lower else array

    def _entries(self, lesser: Numbers, greater: Numbers) -> Floats:
        return self._array[lesser, greater].astype(float)
