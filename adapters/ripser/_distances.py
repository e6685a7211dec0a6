"""The input of `ripser`, under ripser.py's conventions: points with a metric, or a matrix."""

import math
import warnings
from dataclasses import dataclass, replace

import numpy as np

from mv_backend import Rips
from mv_backend._arrays import Floats, Ints, Numbers
from mv_backend._once import lazy
from mv_backend.complexes.plain import Clouds, Table
from mv_backend.inputs import DenseMatrix, Metric, MetricLike, SparseMatrix, read_matrix, read_metric
from mv_backend.inputs.arrays import rows_per_block
from mv_backend.inputs.metrics import Rows

#: Up to this many distances cost too little to be worth deferring.
FEW_DISTANCES = 250_000
#: With this many coordinates, a distance costs about twice as much as with one.
_COORDINATES_PER_STEP = 16
#: For these metrics scikit-learn, and so ripser.py, takes any number other than zero for True.
_BOOLEAN = {"dice", "jaccard", "rogerstanimoto", "russellrao", "sokalmichener", "sokalsneath", "yule"}


class Matrix:
    """A distance matrix, of which ripser.py reads the upper triangle, and the diagonal as births."""

    def __init__(self, data: object) -> None:
        self._data = data
        # A greedy sample reads only a few rows, so an array that plainly has them is not checked whole.
        self._square: Numbers | None = None
        if (
            type(data) is np.ndarray
            and data.dtype.kind == "f"
            and data.ndim == 2
            and len(data) == len(data.T)
        ):
            self._square = data

    @lazy
    def distances(self) -> DenseMatrix | SparseMatrix:
        return read_matrix(self._data, "upper")

    def __len__(self) -> int:
        return self.distances.size if self._square is None else len(self._square)

    def rows(self, indices: Ints) -> Floats:
        """The distances from the given points to all."""
        return np.asarray(self._full[indices], np.float64)

    @lazy
    def _full(self) -> Numbers:
        square = self._square
        if square is not None and square[0, 1:].any() and square[1:, 0].any():
            return square
        if isinstance(self.distances, SparseMatrix):
            raise ValueError("n_perm needs all the distances, which a sparse matrix does not give")
        square = np.asarray(self.distances.array)
        if square[0, 1:].any() and square[1:, 0].any():
            return square
        lower = self.distances.to_lower()  # Only one triangle may have been given.
        return np.asarray(lower + np.tril(lower, -1).T)

    def subset(self, indices: Ints) -> "Matrix":
        """The given points only."""
        return Matrix(self._full[np.ix_(indices, indices)])

    def born_after(self, threshold: float) -> Floats:
        """The finite values of vertices that are above `threshold`."""
        if (
            threshold == math.inf
            or threshold >= 0
            and self._square is not None
            and not self._square.diagonal().any()
        ):
            return np.zeros(0)
        births = self.distances.births
        return births[(births > threshold) & (births < math.inf)]

    def sample(self, threshold: float) -> tuple[Clouds, Numbers] | None:
        """The complex as a plain array, if it is one."""
        return None if self._square is None else (Clouds(Table.UPPER, threshold), self._square)

    def rips(self, threshold: float) -> Rips:
        """The complex up to `threshold`."""
        return Rips(self.distances, threshold, "precomputed")

    def count_edges(self, threshold: float) -> int:
        """ripser.py's `num_edges`. With no threshold it stops where the complex becomes a cone."""
        distances = self.distances
        if threshold == math.inf and isinstance(distances, DenseMatrix) and not distances.births.any():
            threshold = distances.enclosing_radius()
        return distances.count(threshold)


@dataclass(frozen=True, eq=False)
class Points:
    """A copy of the points, and the metric that was fitted to all of them."""

    points: Rows
    metric: Metric

    @classmethod
    def read(cls, points: object, metric: MetricLike) -> "Points":
        """The points as scikit-learn's `pairwise_distances` understands them."""
        chosen = read_metric(metric)
        rows = chosen.read_rows(points)[0]
        if chosen.name in _BOOLEAN:
            rows = rows != 0
        elif chosen.name == "cosine" and not (rows != 0).sum(axis=1).all():
            chosen = replace(chosen, params={"from_zero": 1.0})
        return cls(np.array(rows) if isinstance(rows, np.ndarray) else rows, chosen.fitted(rows))

    def __len__(self) -> int:
        return int(self.points.shape[0])

    def is_costly(self, count: int) -> bool:
        """Whether the distances from `count` points to all are worth deferring."""
        cost = count * len(self) * (1 + self.points.shape[1] // _COORDINATES_PER_STEP)
        return cost > FEW_DISTANCES or self.metric.function is not None

    def warn_of_odd_shape(self) -> None:
        """Give ripser.py's warnings."""
        n, d = self.points.shape
        if n == d:
            text = "The input matrix is square, but the distance_matrix flag is off; set it for distances"
            warnings.warn(text, stacklevel=3)
        elif 0 < n < d:
            text = "The input point cloud has more columns than rows; each row is taken as a point"
            warnings.warn(text, stacklevel=3)

    def rows(self, indices: Ints) -> Floats:
        """The distances from the given points to all."""
        distances = self.metric.between(self.points[indices], self.points)
        distances[np.arange(len(indices)), indices] = 0
        return distances

    def subset(self, indices: Ints) -> "Points":
        """The given points only."""
        return Points(self.points[indices], self.metric)

    def born_after(self, threshold: float) -> Floats:
        """The values of vertices that are above `threshold`."""
        return np.zeros(len(self) * (threshold < 0))

    def sample(self, threshold: float) -> tuple[Clouds, Numbers] | None:
        """The complex as a plain array, if it is one."""
        is_plain = self.metric.is_euclidean and type(self.points) is np.ndarray
        return (Clouds(Table.POINTS, threshold), self.points) if is_plain else None

    def matrix_with_births(self) -> Floats | None:
        """All the distances, if the metric is a function by which some point is not at 0 from itself.

        ripser.py takes those values for the vertices' births, which only a matrix can carry.
        """
        if self.metric.function is None:
            return None
        points = (self.points[k : k + 1] for k in range(len(self)))
        if not any(self.metric.between(point, point).any() for point in points):
            return None
        return self.metric.between(self.points, self.points)

    def rips(self, threshold: float) -> Rips:
        """The complex up to `threshold`."""
        return Rips(self.points, threshold, self.metric)

    def count_edges(self, threshold: float) -> int:
        """ripser.py's `num_edges`. With no threshold it stops where the complex becomes a cone."""
        if threshold < math.inf:
            return len(self.rips(threshold).edges()[1])
        size, step = len(self), rows_per_block(len(self))
        blocks = [np.arange(first, min(first + step, size)) for first in range(0, size, step)]
        radius = min((self.rows(block).max(axis=1).min() for block in blocks), default=0.0)
        bound = min(radius, np.finfo(float).max)
        return sum(int(np.triu(self.rows(block) <= bound, block[0] + 1).sum()) for block in blocks)
