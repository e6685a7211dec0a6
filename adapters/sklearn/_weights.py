"""The parameter `weight` of images and silhouettes."""

from collections.abc import Callable

import numpy as np

from mv_backend._arrays import Floats
from mv_backend.diagrams import Batch, vectors


def unit_weight(bar: Floats) -> float:
    """The default weight, which unlike a lambda can be pickled."""
    return 1


def check_weight(weight: object) -> Callable[[Floats], float]:
    """`weight`, which must be a function."""
    if not callable(weight):
        raise ValueError(f"weight must be a function of one bar, such as lambda bar: bar[1], not {weight!r}")
    return weight


def weights_of(weight: object, points: Floats, batch: Batch) -> Floats:
    """The function's values at the `points`, of which there is one for each bar."""
    if weight is unit_weight:
        return np.ones(len(points))
    return vectors.weigh(check_weight(weight), points, batch.offsets)
