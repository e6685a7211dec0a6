"""Which clouds the method for all scales takes, and what it is expected to need for them."""

import math

import numpy as np

from mv_backend._arrays import Floats, Numbers
from mv_backend.covers import Load
from mv_backend.inputs.arrays import as_floats
from mv_backend.inputs.points import sample_rows
from mv_backend.kernels import _scales

#: With a larger coordinate, a length could overflow.
LARGEST = 1e300
#: Two points that differ only in coordinates this far below the largest may have a square that underflows.
FAINT = 2.0**-800

#: The look at the data: the points whose neighbours are found, among at most so many rows and coordinates.
PROBES, MOST_ROWS, MOST_AXES = 24, 4000, 24

#: The work for one point among 10,000 on a surface in space, and its growth with each further dimension.
SURFACE_WORK, GROWTH = 90, 2.5
#: On a curve, the work for one point of H0 alone and of H1.
LEAST_POINT_WORK = 4, 15
#: Once the tree prunes nothing, the work for a pair of points.
PAIR_WORK = 2.5
#: The part of the work that finds the births, and so H0.
SEARCH_SHARE = 0.25

#: For each point: the tree's nodes, each coordinate of its boxes, and the columns of a surface.
NODE_BYTES, AXIS_BYTES, COLUMN_BYTES = 130, 32, 150
#: The columns grow with the dimension up to this one.
FULLEST = 4
#: The queues of the longest columns: for each point of a small cloud, and at most.
QUEUE_BYTES, MOST_QUEUE_BYTES = 400, 2e6


def can_take(points: Floats, magnitude: float) -> bool:
    """Whether one scaling keeps the squares of all lengths clear of overflow and underflow."""
    if magnitude > LARGEST:
        return False
    floor = FAINT * magnitude
    faint = (-floor < points) & (points < floor)
    if not points[faint].any():
        return True
    return len(np.unique(np.where(faint, 0, points), axis=0)) == len(np.unique(points, axis=0))


def local_dimension(points: Numbers, magnitude: float) -> float:
    """The intrinsic dimension at the scale of a sample's spacing."""
    size, axes = points.shape
    rows = min(MOST_ROWS, int(12 * math.sqrt(size)))
    if axes > MOST_AXES:
        # Some of the coordinates are a projection, which keeps a low dimension and leaves a high one high.
        spread = np.ptp(sample_rows(points, PROBES), axis=0)
        varying = np.flatnonzero(spread >= spread.max(initial=0) / 8) if size else np.arange(axes)
        chosen = varying[:: -(-len(varying) // MOST_AXES)]
        sample = as_floats(points[np.ix_(sample_rows(np.arange(size), rows).astype(np.intp), chosen)])
    else:
        sample = sample_rows(points, rows)
    return min(_scales.local_dimension(sample / (magnitude or 1), PROBES), axes)


def expected_load(points: Floats, dimension: float, max_dim: int) -> Load:
    size, axes = points.shape
    dimension = min(max(dimension, 1), MOST_AXES)
    per_point = SURFACE_WORK * GROWTH ** (dimension - 2) * (size / 1e4) ** (0.05 * dimension)
    per_point *= min(dimension / 2, 1)  # On a curve, hardly any loop is born.
    by_tree, by_pairs = size * per_point, PAIR_WORK * size**2
    # The lesser of the two, with a smooth change between them. A distance has a fixed cost of seven axes.
    work = by_tree * by_pairs / max(by_tree + by_pairs, 1) * (axes + 7) / 10
    memory = size * (NODE_BYTES + AXIS_BYTES * max(axes, 2))
    if max_dim == 0:
        return Load(2 * size, work * SEARCH_SHARE, memory)
    memory += size * COLUMN_BYTES * (min(max(dimension, 1.5), FULLEST) - 1) ** 2
    return Load(size * (1 + dimension / 2), work, memory + min(size * QUEUE_BYTES, MOST_QUEUE_BYTES))
