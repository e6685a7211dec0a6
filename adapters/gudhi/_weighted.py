"""GUDHI's WeightedRipsComplex and DTMRipsComplex, whose trees build their simplices only when they must."""

import math
import operator

import numpy as np
from gudhi import dtm_rips_complex, weighted_rips_complex
from gudhi.point_cloud.dtm import DistanceToMeasure
from scipy.spatial.distance import cdist

from mv_backend import Rips
from mv_backend._arrays import Floats
from mv_backend._once import lazy
from mv_backend.adapters.gudhi._rips import WeightedRipsTree
from mv_backend.adapters.gudhi._tree import SimplexTree, adopt
from mv_backend.adapters.gudhi._weighted_flag import WeightedFlag
from mv_backend.inputs import DenseMatrix, finite_points, read_matrix
from mv_backend.inputs.arrays import real_array, row_blocks, rows_per_block

_Original = weighted_rips_complex.WeightedRipsComplex


class WeightedRipsComplex(_Original):  # type: ignore[misc,valid-type]
    """Replaces `gudhi.weighted_rips_complex.WeightedRipsComplex`."""

    def create_simplex_tree(self, max_dimension: int) -> SimplexTree:
        """The tree of the simplices up to `max_dimension`. As in GUDHI, it always holds the edges."""
        size = len(vars(self)["distance_matrix" if "distance_matrix" in vars(self) else "_points"])
        weights = real_array(self.weights, "weights")[:size]
        if (weights == math.inf).any() or not (2 * weights <= self.max_filtration).any():
            return adopt(super().create_simplex_tree(max_dimension))  # Cells at inf, or none at all.
        if "distance_matrix" not in vars(self):
            rips = Rips(self._points, self.max_filtration, weights=weights)
        else:
            matrix = read_matrix(self.distance_matrix, "lower", "ignored")
            if self.max_filtration == math.inf and _has_infinity(matrix):
                return adopt(super().create_simplex_tree(max_dimension))
            rips = Rips(matrix, self.max_filtration, "precomputed", weights=weights)
        return WeightedRipsTree(WeightedFlag(rips), max(operator.index(max_dimension), 1), "auto", None)


class DTMRipsComplex(WeightedRipsComplex, dtm_rips_complex.DTMRipsComplex):  # type: ignore[misc]
    """Replaces `gudhi.dtm_rips_complex.DTMRipsComplex`. Of points, it makes no matrix until asked."""

    def __init__(
        self,
        points: object = None,
        distance_matrix: object = None,
        k: int = 1,
        q: float = 2,
        max_filtration: float = math.inf,
    ) -> None:
        if distance_matrix is not None or points is None:
            super().__init__(points, distance_matrix, k, q, max_filtration)
            return
        self._points, self.max_filtration = finite_points(points).copy(), max_filtration
        self.weights = [0] * len(self._points) if k <= 1 else _weights(self._points, k, q)

    @lazy
    def distance_matrix(self) -> Floats:
        """All the distances. Once they are read or set, they count in place of the points."""
        return np.asarray(cdist(self._points, self._points))


# Pickles name the classes by their public places, as those of release 0.2.0 do.
for _home, _kind in ("weighted_rips_complex", WeightedRipsComplex), ("dtm_rips_complex", DTMRipsComplex):
    _kind.__module__, _kind.__qualname__ = "mv_backend.adapters.gudhi", f"{_home}.{_kind.__name__}"


def _weights(points: Floats, k: int, q: float) -> Floats:
    """By GUDHI's own sums, some rows at a time: the last bit depends on the order of their terms."""
    if k > len(points):
        raise ValueError(f"k must be at most the number of points, {len(points)}, not {k}")
    measure, step = DistanceToMeasure(k, q=q, metric="precomputed"), rows_per_block(len(points))
    blocks = (cdist(points[first : first + step], points) for first in range(0, len(points), step))
    return np.concatenate([measure.fit_transform(block) for block in blocks])


def _has_infinity(matrix: object) -> bool:
    return isinstance(matrix, DenseMatrix) and any(
        np.isinf(rows).any() for _, rows in row_blocks(matrix.array)
    )
