"""The functions of ripser.py."""

import math
from typing import Any

import numpy as np

from mv_backend import Cubical, persistence
from mv_backend.adapters._arrays import Array, in_ripser_order
from mv_backend.adapters.ripser._cocycles import cocycles
from mv_backend.adapters.ripser._distances import FEW_DISTANCES, Matrix, Points
from mv_backend.adapters.ripser._greedy import farthest_points
from mv_backend.adapters.ripser._lazy import Deferred, LazyDict
from mv_backend.complexes.plain import Unbuilt
from mv_backend.covers import CoverLike
from mv_backend.inputs import MetricLike, as_sliceable
from mv_backend.inputs.scalars import check_bound, check_field, check_integer, check_length
from mv_backend.methods import Job, solve
from mv_backend.methods.choose import is_small
from mv_backend.methods.small import count_edges


def ripser(
    X: object,
    maxdim: int = 1,
    thresh: float = math.inf,
    coeff: int = 2,
    distance_matrix: bool = False,
    do_cocycles: bool = False,
    metric: MetricLike = "euclidean",
    n_perm: int | None = None,
    *,
    cover: CoverLike = "auto",
    n_jobs: int | None = None,
    min_persistence: float = 0.0,
) -> dict[str, Any]:
    """The persistence of a Rips complex, as `ripser.ripser` returns it.

    Parameters
    ----------
    X : array-like or sparse matrix
        Points in rows, or distances. Of distances, the diagonal and the upper triangle are read.
    maxdim : int
        The highest dimension of homology.
    thresh : float
        The longest edge to keep.
    coeff : int
        A prime below 65,536.
    distance_matrix : bool
        Whether `X` holds distances.
    do_cocycles : bool
        Whether to find a cocycle for each bar above dimension 0. This uses no cover. For more than
        100 points, the cocycles of H2 and higher are computed when they are first read.
    metric : str or callable
        Any that `sklearn.metrics.pairwise_distances` takes.
    n_perm : int, optional
        Use only this many points, each the farthest from those before it.
    cover, n_jobs : optional
        As in `mv_backend.persistence`. With `n_perm`, a cover's indices are into the sample.
    min_persistence : float
        Only the bars with death - birth above it are kept, with their cocycles. The workers drop the others.

    Returns
    -------
    dict
        `dgms`, a (k, 2) array for each dimension; `cocycles`; `num_edges`; `dperm2all`, the distances
        from the points used to all points; `idx_perm`, the points used; and `r_cover`, the largest
        distance from any point to those. For a large input, `dperm2all` and `num_edges` are computed
        when they are first read. A distance matrix is not copied, so read them before you modify it.

    Examples
    --------
    >>> ripser([[0, 0], [3, 0], [3, 4], [0, 4]])["dgms"][1]
    array([[4., 5.]])
    """
    maxdim, thresh = check_integer(maxdim, "maxdim", 0), check_bound(thresh, "thresh")
    coeff, least = check_field(coeff, "coeff"), check_length(min_persistence)
    given = Matrix(X) if distance_matrix or metric == "precomputed" else Points.read(X, metric)
    if isinstance(given, Points):
        given.warn_of_odd_shape()
    indices, r_cover = _sample(given, n_perm)
    sampled = len(indices) < len(given)
    space = given.subset(indices) if sampled else given
    if isinstance(space, Points) and not sampled and (matrix := space.matrix_with_births()) is not None:
        X, given = matrix, Matrix(matrix)
        space = given

    rips = Unbuilt(space.sample(thresh), lambda: space.rips(thresh))
    diagrams = solve(Job(rips, maxdim, cover, coeff, n_jobs, min_persistence=least)).diagrams
    dgms = [in_ripser_order(bars, q) for q, bars in enumerate(diagrams)]
    late = space.born_after(thresh)  # ripser.py keeps these vertices.
    if len(late) and least < math.inf:
        dgms[0] = np.concatenate([dgms[0], np.column_stack([late, np.full(len(late), math.inf)])])

    found = cocycles(space.rips, dgms, thresh, coeff, indices, least) if do_cocycles else [[] for _ in dgms]

    distances = X if isinstance(given, Matrix) and not sampled else _distances(given, indices)
    result: dict[str, Any] = {
        "dgms": dgms,
        "cocycles": found,
        "num_edges": _num_edges(space, thresh),
        "dperm2all": distances,
        "idx_perm": indices.copy(),
        "r_cover": r_cover,
    }
    return LazyDict(result) if any(isinstance(value, Deferred) for value in result.values()) else result


def _sample(space: Points | Matrix, n_perm: int | None) -> tuple[Array, float]:
    count = check_integer(n_perm or 0, "n_perm", 0)
    if count > len(space):
        raise ValueError(f"n_perm={count} is greater than the number of points, {len(space)}")
    if count and isinstance(space, Matrix):
        space.rows(
            np.zeros(1, np.int64)
        )  # A sparse matrix is refused here, even if all points are asked for.
    if count in (0, len(space)):
        return np.arange(len(space), dtype=np.int64), 0.0
    return farthest_points(space, count)


def _num_edges(space: Points | Matrix, threshold: float) -> int | Deferred:
    if space.is_costly(len(space)) if isinstance(space, Points) else len(space) ** 2 > FEW_DISTANCES:
        return Deferred(space, threshold)
    if (sample := space.sample(threshold)) and is_small(*sample, 0):
        if (count := count_edges(*sample)) is not None:
            return count
    return space.count_edges(threshold)


def _distances(given: Points | Matrix, indices: Array) -> Array | Deferred:
    # A matrix is the caller's, who may change it later; a cloud is a copy.
    if isinstance(given, Points) and given.is_costly(len(indices)):
        return Deferred(given, indices)
    return given.rows(indices)


def lower_star_img(
    img: object, *, cover: CoverLike = "auto", n_jobs: int | None = None, min_persistence: float = 0.0
) -> Array:
    """The components of an image's sublevel sets, as `ripser.lower_star_img` returns them.

    Parameters
    ----------
    img : array-like of shape (m, n)
        Pixels that share a corner are joined. Those that are masked or `inf` are left out.
    cover, n_jobs, min_persistence : optional
        As in `mv_backend.persistence`.

    Returns
    -------
    ndarray of shape (k, 2)
        The bars of dimension 0, sorted by death.

    Examples
    --------
    >>> lower_star_img([[1, 5, 2], [6, 7, 8]])
    array([[ 2.,  5.],
           [ 1., inf]])
    """
    pixels = as_sliceable(img, "img", masked=math.inf)
    if len(pixels.shape) != 2:
        raise ValueError(f"img must have two axes, not shape {pixels.shape}")
    result = persistence(
        Cubical(top_dimensional_cells=pixels), 0, cover, 2, n_jobs, min_persistence=min_persistence
    )
    return in_ripser_order(result.diagrams[0], 0)
