"""SciPy's `pdist` and `cdist`, with Euclidean distances that round alike on every machine.

On ARM, SciPy fuses each square with its addition. mv_backend never does, so the last digits would differ.
"""

import numpy as np
from scipy.spatial import distance

SQUARED = {"euclidean": False, "sqeuclidean": True}


def squares_in_axis_order(a, b):
    a, b = np.asarray(a, dtype=float), np.asarray(b, dtype=float)
    sums = np.zeros((len(a), len(b)))
    with np.errstate(all="ignore"):
        for x, y in zip(a.T, b.T, strict=True):
            sums += (x[:, None] - y) ** 2
    return sums


_SAMPLE = np.random.default_rng(0).random((20, 9))
SCIPY_FUSES = (
    distance.cdist(_SAMPLE, _SAMPLE, "sqeuclidean") != squares_in_axis_order(_SAMPLE, _SAMPLE)
).any()


def _differs(metric, options):
    return SCIPY_FUSES and metric in SQUARED and not options


def cdist(a, b, metric="euclidean", **options):
    if not _differs(metric, options):
        return distance.cdist(a, b, metric, **options)
    squares = squares_in_axis_order(a, b)
    return squares if SQUARED[metric] else np.sqrt(squares)


def pdist(points, metric="euclidean", **options):
    if not _differs(metric, options):
        return distance.pdist(points, metric, **options)
    return distance.squareform(cdist(points, points, metric), checks=False)
