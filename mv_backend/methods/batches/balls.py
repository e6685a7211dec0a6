"""The alpha complexes of a share of a batch, each in one piece. A plan would cost a small one the most."""

from typing import TYPE_CHECKING

import numpy as np

from mv_backend.complexes.alpha import MOST_AXES, SAFE_EXPONENT, load_of
from mv_backend.complexes.plain import Balls
from mv_backend.kernels import _delaunay, _small

from .samples import Samples

if TYPE_CHECKING:
    from mv_backend.kernels._small import Found

#: The work of a cloud apart from its points.
CLOUD_WORK = 100


def work_of_balls(kind: Balls, shape: tuple[int, ...]) -> float:
    """That of one sample, in the units of `Load.work`."""
    size, columns = shape if len(shape) == 2 else (0, 0)
    return CLOUD_WORK + load_of(size, MOST_AXES if columns - kind.weighted >= MOST_AXES else 2).work


def pair_balls(
    kind: Balls, samples: Samples, degrees: int, field: int, least: float, order: int, most: int
) -> "Found":
    """As the small kernels do, for the clouds of up to `most` points."""
    options = kind.weighted, kind.bound, degrees - 1, field, most, SAFE_EXPONENT
    bars, offsets, declined = _delaunay.pair_balls(samples, *options)
    if kind.radii:
        np.sqrt(bars, out=bars)
    bars, _, offsets, _ = _small.long_and_sorted(bars, offsets, least, order)
    return bars, None, offsets, declined
