"""The distances between two diagrams."""

from typing import Literal, overload

import numpy as np
from numpy.typing import ArrayLike

from mv_backend._arrays import Floats, Ints
from mv_backend.kernels import _distances

from . import metrics
from .bars import Batch, read_diagram


@overload
def wasserstein(
    a: ArrayLike, b: ArrayLike, order: float = ..., internal_p: float = ..., matching: Literal[False] = ...
) -> float: ...
@overload
def wasserstein(
    a: ArrayLike, b: ArrayLike, order: float = ..., internal_p: float = ..., *, matching: Literal[True]
) -> tuple[float, Ints]: ...
@overload
def wasserstein(
    a: ArrayLike, b: ArrayLike, order: float = ..., internal_p: float = ..., matching: bool = ...
) -> float | tuple[float, Ints]: ...
def wasserstein(
    a: ArrayLike, b: ArrayLike, order: float = 1, internal_p: float = np.inf, matching: bool = False
) -> float | tuple[float, Ints]:
    """The exact Wasserstein distance between two diagrams.

    Each bar is matched to a bar of the other diagram, or to the diagonal. The distance is the smallest
    `order`-norm of the costs of those pairs. An infinite bar is matched only to one that is infinite in the
    same direction, and if the diagrams have different numbers of those, the distance is inf.

    Parameters
    ----------
    a, b : array_like of shape (k, 2)
        Births and deaths. Either may be empty.
    order : float
        At least 1. With inf, only the largest cost counts.
    internal_p : float
        The norm of the plane that gives the cost of a pair: at least 1, or inf.
    matching : bool
        Whether to return an optimal matching too.

    Returns
    -------
    distance : float
    pairs : ndarray of shape (k, 2)
        Only with `matching`. Indices into `a` and `b`, with -1 for the diagonal. Each bar appears once.

    Examples
    --------
    >>> wasserstein([(0, 4), (1, 3)], [(1, 6)])
    3.0
    >>> distance, pairs = wasserstein([(0, 4), (1, 3)], [(1, 6)], order=2, matching=True)
    >>> round(distance, 6), pairs.tolist()
    (2.236068, [[0, 0], [1, -1]])
    """
    order, norm = metrics.check_exponent(order, "order"), metrics.check_exponent(internal_p, "internal_p")
    distance, pairs = _distances.match(
        read_diagram(a, "a"), read_diagram(b, "b"), order, norm, bool(matching)
    )
    return (distance, pairs) if matching else distance


@overload
def bottleneck(a: ArrayLike, b: ArrayLike, matching: Literal[False] = ...) -> float: ...
@overload
def bottleneck(a: ArrayLike, b: ArrayLike, matching: Literal[True]) -> tuple[float, Ints]: ...
@overload
def bottleneck(a: ArrayLike, b: ArrayLike, matching: bool = ...) -> float | tuple[float, Ints]: ...
def bottleneck(a: ArrayLike, b: ArrayLike, matching: bool = False) -> float | tuple[float, Ints]:
    """The exact bottleneck distance: `wasserstein` with ``order=inf`` and ``internal_p=inf``.

    Examples
    --------
    >>> bottleneck([(0, 4), (1, 3)], [(1, 6)])
    2.0
    """
    return wasserstein(a, b, np.inf, np.inf, matching)


def sliced_wasserstein(
    a: ArrayLike, b: ArrayLike, num_directions: int = 50, angles: ArrayLike | None = None
) -> float:
    """The sliced Wasserstein distance between two diagrams.

    Each diagram is extended by the diagonal projections of the other's bars, and both are projected onto a
    line. The distance is the mean, over the lines, of the 1-Wasserstein distance between those projections.
    Infinite bars contribute as they do to `wasserstein` at order 1.

    Parameters
    ----------
    a, b : array_like of shape (k, 2)
        Births and deaths.
    num_directions : int
        How many lines to take, at even steps through half a turn from the axis of deaths.
    angles : array_like, optional
        The lines' angles with the axis of births, in radians, in place of `num_directions`.

    Examples
    --------
    >>> sliced_wasserstein([(0, 4)], [(1, 6)], angles=[0])
    2.5
    """
    metric = metrics.sliced_wasserstein(num_directions, angles)
    return float(metric.block(_alone(read_diagram(a, "a")), _alone(read_diagram(b, "b")))[0, 0])


def _alone(bars: Floats) -> Batch:
    return Batch(bars, np.array([0, len(bars)], np.int64))
