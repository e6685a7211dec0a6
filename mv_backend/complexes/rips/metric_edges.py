"""The edges of a Rips complex under any metric."""

import math

import numpy as np

from mv_backend._arrays import Floats, Int32s
from mv_backend.complexes.simplicial.skeleton import Skeleton, sort_edges
from mv_backend.inputs.arrays import as_floats, rows_per_block
from mv_backend.inputs.metrics import Metric, Rows
from mv_backend.kernels import _dense

from .keys import Keys, has_safe_scale, keys_of_points

#: Metrics that a kd-tree can search, with their Minkowski exponent.
NORMS = {"cityblock": 1.0, "euclidean": 2.0, "sqeuclidean": 2.0, "minkowski": 2.0, "chebyshev": math.inf}
#: The pairs of this many points take milliseconds to compare, so they need neither a tree nor an estimate.
FEW_POINTS = 1000
#: The pairs of this many points take about a second, which is too long for an estimate to wait.
MANY_POINTS = 5000
#: A Python function is about a hundred times as slow, so it gets through a tenth as many points.
SLOWDOWN_OF_FUNCTIONS = 10
#: A search looks this much further, so that its own rounding loses no pair that the metric would keep.
MARGIN = 1e-9


class MetricEdges:
    def __init__(self, points: Rows, threshold: float, metric: Metric, magnitude: float) -> None:
        self.size, self._points, self._threshold = int(points.shape[0]), points, threshold
        self._metric, self._magnitude = metric, magnitude
        self._slowdown = 1 if metric.name else SLOWDOWN_OF_FUNCTIONS
        if metric.name and self.size > 1:
            metric.between(points[:1], points[1:2])  # An unknown name or parameter fails here.

    @property
    def is_slow(self) -> bool:
        return self.size > MANY_POINTS // self._slowdown and not self.has_tree

    def count(self) -> float:
        return count_by_sample(self._keys(), self._threshold, FEW_POINTS // self._slowdown)

    def list(self) -> Skeleton:
        births = np.full(self.size, 0.0 if self._threshold >= 0 else math.inf)
        edges = self._search() if self.has_tree else compare_all(self._keys(), self._threshold)
        return Skeleton.graph(births, *sort_edges(self.size, *edges))

    def _keys(self) -> Keys:
        return keys_of_points(self._points, self._metric, self._magnitude)

    def _exponent(self) -> float:
        return float(self._metric.params.get("p", NORMS[str(self._metric.name)]))

    @property
    def has_tree(self) -> bool:
        """Whether the edges are found without comparing all pairs."""
        is_norm = self._metric.name in NORMS and set(self._metric.params) <= {"p"}
        is_worthwhile = 0 <= self._threshold < math.inf and self.size > FEW_POINTS
        return is_norm and self._exponent() >= 1 and is_worthwhile and isinstance(self._points, np.ndarray)

    def _search(self) -> tuple[Int32s, Floats]:
        from scipy.spatial import KDTree

        points = as_floats(self._points)
        radius = math.sqrt(self._threshold) if self._metric.name == "sqeuclidean" else self._threshold
        found = KDTree(points).query_pairs(radius * (1 + MARGIN), p=self._exponent(), output_type="ndarray")
        ends, lengths, step = found.astype(np.int32), np.empty(len(found)), rows_per_block(points.shape[1])
        for first in range(0, len(found), step):
            lengths[first : first + step] = self._measure(points, ends[first : first + step])
        return ends[lengths <= self._threshold], lengths[lengths <= self._threshold]

    def _measure(self, points: Floats, pairs: Int32s) -> Floats:
        """The lengths, rounded as the dense method's keys are."""
        if self._metric.name == "sqeuclidean" and has_safe_scale(self._magnitude):
            # On ARM, SciPy would fuse each square with its addition.
            return _dense.squared_distances(points, np.ascontiguousarray(pairs))
        # A norm is the distance of the difference from zero, so SciPy rounds it as it would the pair.
        gaps = points[pairs[:, 0]] - points[pairs[:, 1]]
        return np.asarray(self._metric.between(np.zeros((1, points.shape[1])), gaps)[0])


def compare_all(keys: Keys, threshold: float) -> tuple[Int32s, Floats]:
    """The edges and their lengths, from the dense method's own keys: both methods then see the same bits."""
    ends, values = [np.zeros((0, 2), dtype=np.int32)], [np.zeros(0)]
    space = np.zeros(min(keys.height, keys.size) * keys.size)
    for rows in keys.strips() if (keys.births() <= threshold).any() else ():
        strip = keys.strip(rows, space[: len(rows) * rows.stop].reshape(len(rows), rows.stop))
        later, earlier = np.divmod(np.flatnonzero(strip <= keys.last_key(threshold) + keys.doubt), rows.stop)
        is_pair = earlier < later + rows.start
        later, earlier = later[is_pair], earlier[is_pair]
        pairs = np.column_stack([earlier, later + rows.start]).astype(np.int32)
        lengths = keys.lengths(pairs, strip[later, earlier])
        ends.append(pairs[lengths <= threshold])
        values.append(lengths[lengths <= threshold])
    return np.concatenate(ends), np.concatenate(values)


def count_by_sample(keys: Keys, threshold: float, points: int = FEW_POINTS) -> float:
    """About how many edges there are, from the pairs of so many `points`."""
    if keys.size <= points or threshold == math.inf:
        return keys.size**2 / 2
    return float(np.mean(keys.sample(points**2 // 2)[1] <= keys.last_key(threshold))) * keys.size**2 / 2
