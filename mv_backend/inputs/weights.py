"""A number for each point."""

import numpy as np

from mv_backend._arrays import Floats

from .arrays import as_floats, as_sliceable


def read_weights(given: object, size: int) -> Floats:
    weights = as_floats(as_sliceable(given, "weights")).copy()
    if weights.shape != (size,):
        raise ValueError(f"weights must have one number for each of {size} points, not shape {weights.shape}")
    if not np.isfinite(weights).all():
        raise ValueError(f"weights[{np.isfinite(weights).argmin()}] is not finite; drop or fill that point")
    return weights
