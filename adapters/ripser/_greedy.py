"""ripser.py's greedy sample. Where distances tie, rounding picks the point, so they are rounded its way."""

import math
from collections.abc import Callable

import numpy as np
from sklearn.metrics import pairwise_distances

from mv_backend._arrays import Ints, Numbers
from mv_backend.adapters.ripser._distances import Matrix, Points

#: Further than this many diameters from the origin, ripser.py's formula loses most digits of a distance.
_FARTHEST_OFFSET = 1e5
#: Within this range of sizes, no square overflows or vanishes, even in float32.
_SAFE_SIZES = 1e-15, 1e15


def farthest_points(space: Points | Matrix, count: int) -> tuple[Ints, float]:
    """A greedy sample that starts at point 0, and the largest distance from any point to it."""
    chosen = np.zeros(count, np.int64)
    nearest = np.full(len(space), math.inf)
    distances_from = _as_ripser_rounds(space) or (lambda k: space.rows(np.array([k]))[0])
    for k in range(count):
        chosen[k] = point = int(nearest.argmax())
        np.minimum(nearest, distances_from(point), out=nearest)
        if isinstance(space, Points):
            nearest[point] = 0
    if np.isnan(nearest).any():
        raise ValueError(f"a distance to point {np.isnan(nearest).argmax()} is NaN; use inf for no edge")
    if isinstance(space, Points) and nearest.any():
        return chosen, float(space.rows(np.array([nearest.argmax()]))[0, chosen].min())
    return chosen, float(nearest.max())


def _as_ripser_rounds(space: Points | Matrix) -> Callable[[int], Numbers] | None:
    """The distances from one point, for the metrics that scikit-learn computes from inner products."""
    if not isinstance(space, Points) or not isinstance(given := space.points, np.ndarray):
        return None
    if space.metric.name == "cosine":
        return lambda k: pairwise_distances(given, given[k : k + 1], metric="cosine")[:, 0]
    if not space.metric.is_euclidean:
        return None
    points, diameter = np.asarray(given, np.float64), space.rows(np.zeros(1, np.int64)).max()
    if (
        not _SAFE_SIZES[0] < diameter < _SAFE_SIZES[1]
        or np.abs(points[0]).max() > _FARTHEST_OFFSET * diameter
    ):
        return None
    squares = np.einsum("ij,ij->i", points, points)
    dtype = np.float32 if given.dtype == np.float32 else np.float64

    def distances_from(k: int) -> Numbers:
        # The steps of scikit-learn's euclidean_distances in its order, without its checks on each call.
        found = (points @ points[k : k + 1].T)[:, 0]
        found *= -2
        found += squares
        found += squares[k]
        found = found.astype(dtype, copy=False)
        return np.sqrt(np.maximum(found, 0, out=found), out=found)

    return distances_from
