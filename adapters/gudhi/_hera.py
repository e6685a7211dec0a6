"""Replaces `gudhi.hera`. The distances are exact, so `delta` is never needed."""

import numpy as np
from numpy.typing import ArrayLike

import mv_backend as mv
from mv_backend._arrays import Ints


def bottleneck_distance(X: ArrayLike, Y: ArrayLike, delta: float = 0.01) -> float:
    """The exact bottleneck distance, whatever `delta` is."""
    return mv.bottleneck(X, Y)


def wasserstein_distance(
    X: ArrayLike,
    Y: ArrayLike,
    order: float = 1,
    internal_p: float = np.inf,
    delta: float = 0.01,
    matching: bool = False,
) -> float | tuple[float, Ints | None]:
    """The exact Wasserstein distance, whatever `delta` is. At an infinite distance the matching is None."""
    if not matching:
        return mv.wasserstein(X, Y, order, hera_norm(internal_p))
    distance, pairs = mv.wasserstein(X, Y, order, hera_norm(internal_p), matching=True)
    return distance, None if distance == np.inf else pairs


def hera_norm(internal_p: float) -> float:
    """Hera also writes the largest-coordinate norm as -1."""
    return np.inf if internal_p == -1 else internal_p
