"""For clouds with outliers, or with too many points: the distance to measure, and landmarks."""

import math
from collections.abc import Callable, Mapping

import numpy as np

from mv_backend._arrays import Floats, Ints
from mv_backend.complexes import Rips
from mv_backend.inputs import DenseMatrix, MetricLike, as_floats
from mv_backend.inputs.arrays import rows_per_block
from mv_backend.inputs.scalars import check_bound, check_integer
from mv_backend.workers import count_workers

#: With more coordinates, a search tree is no quicker than comparing all pairs.
TREE_COORDINATES = 20


def dtm(
    points: object,
    k: int,
    q: float = 2,
    *,
    metric: MetricLike = "euclidean",
    metric_params: Mapping[str, object] | None = None,
    n_jobs: int | None = None,
) -> Floats:
    """Each point's distance to measure: the weights of GUDHI's ``DTMRipsComplex``, for `Rips`.

    It is the q-th root of the mean q-th power of the distances to the `k` nearest points, of which the point
    itself is one (Chazal, Cohen-Steiner and Mérigot). An outlier gets a large weight, and so enters the
    filtration late.

    Parameters
    ----------
    points, metric, metric_params
        As in `Rips`. A matrix of distances must be dense.
    k : int
        From 1, which gives zeros, to the number of points.
    q : float
        A positive exponent.
    n_jobs : int, optional
        The number of threads for the neighbour search among Euclidean points.

    Returns
    -------
    ndarray of shape (n,)

    Examples
    --------
    >>> import mv_backend as mv
    >>> mv.dtm([[0], [1], [2], [10]], 2, q=1).tolist()
    [0.5, 0.5, 0.5, 4.0]
    """
    space = Rips(points, metric=metric, metric_params=metric_params)
    size, k, q = space.n_vertices, check_integer(k, "k", 1), check_bound(q, "q")
    if not 0 < q < math.inf:
        raise ValueError(f"q must be a positive number, not {q}")
    if k > max(size, 1):
        raise ValueError(f"k must be at most the number of points, {size}, not {k}")
    nearest, width = _nearest(space, k, count_workers(n_jobs))
    weights, step = np.zeros(size), rows_per_block(width)
    for first in range(0, size if k > 1 else 0, step):
        lengths = nearest(slice(first, first + step))
        if not np.isfinite(lengths).all():
            point = first + int(np.isfinite(lengths).all(axis=1).argmin())
            raise ValueError(f"point {point} has fewer than k = {k} points at a finite distance")
        # A power of two changes no digit, and keeps the powers from overflow and underflow.
        scale = np.ldexp(1.0, np.frexp(lengths.max(axis=1))[1] - 1)
        weights[first : first + step] = scale * ((lengths / scale[:, None]) ** q).mean(axis=1) ** (1 / q)
    return weights


def landmarks(
    points: object,
    count: int,
    *,
    metric: MetricLike = "euclidean",
    metric_params: Mapping[str, object] | None = None,
) -> tuple[Ints, float]:
    """A farthest-point sample. It starts at point 0, and repeatedly adds the point farthest from the sample.

    Parameters
    ----------
    points, metric, metric_params
        As in `Rips`. A matrix of distances must be dense.
    count : int
        From 1 to the number of points.

    Returns
    -------
    rows : ndarray of shape (count,)
        The indices of the sample, in the order in which they were taken. Ties go to the lowest index.
    radius : float
        The largest distance from a point to the sample. The sample's Rips diagrams are within twice this
        of those of all the points, in the bottleneck distance.

    Examples
    --------
    >>> import mv_backend as mv
    >>> rows, radius = mv.landmarks([[0], [1], [4], [10]], 3)
    >>> rows.tolist(), radius
    ([0, 3, 2], 1.0)
    """
    space = Rips(points, metric=metric, metric_params=metric_params)
    if (count := check_integer(count, "count", 1)) > space.n_vertices:
        raise ValueError(f"count must be at most the number of points, {space.n_vertices}, not {count}")
    distances, rows = _distances(space), np.zeros(count, np.int64)
    nearest = np.full(space.n_vertices, math.inf)
    for k in range(count):
        rows[k] = row = int(nearest.argmax())
        np.minimum(nearest, distances(slice(row, row + 1))[0], out=nearest)
        nearest[row] = -math.inf  # Even among copies, no row is taken twice.
    return rows, float(nearest.max(initial=0))


def _nearest(space: Rips, k: int, threads: int) -> tuple[Callable[[slice], Floats], int]:
    """What gives the k least distances from each of some points, and the numbers that it holds for each."""
    if space.cloud is not None and space.has_safe_scale and 0 < space.cloud.shape[1] <= TREE_COORDINATES:
        from scipy.spatial import KDTree

        tree = KDTree(as_floats(space.cloud), leafsize=32)
        return lambda rows: np.asarray(tree.query(tree.data[rows], k, workers=threads)[0]), k
    distances = _distances(space)
    return lambda rows: np.partition(distances(rows), k - 1)[:, :k], space.n_vertices


def _distances(space: Rips) -> Callable[[slice], Floats]:
    """What gives the distances from some points to all."""
    if isinstance(space.matrix, DenseMatrix):
        return space.matrix.rows
    points, metric, scale = space.points, space.fitted_metric, 1.0
    if points is None or metric is None:
        raise ValueError("a sparse matrix lacks some distances; give points, or a dense matrix")
    if (lattice := space.lattice) is not None:  # Atoms bring their cell.
        inside = as_floats(points)
        return lambda rows: lattice.all_lengths(inside[rows], inside)
    if space.cloud is not None and not space.has_safe_scale:
        scale = math.ldexp(1.0, math.frexp(space.magnitude)[1] - 1)
    table = as_floats(points) / scale if isinstance(points, np.ndarray) else points

    def from_rows(rows: slice) -> Floats:
        found = np.maximum(metric.between(table[rows], table), 0) * scale
        np.fill_diagonal(found[:, rows], 0)
        if np.isnan(found).any():
            u, v = np.argwhere(np.isnan(found))[0] + (rows.start, 0)
            raise ValueError(
                f"the distance between points {u} and {v} is NaN; drop one, or use another metric"
            )
        return found

    return from_rows
