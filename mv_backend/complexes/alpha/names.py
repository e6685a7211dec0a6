"""Reads the names of simplices in a periodic cell, where several may have the same points.

A corner is named by its row, plus the number of points times a number that tells its copy. That is 0 for the
first corner, and for a copy within half a cell of it. See kernels/delaunay/filtration/names.hpp.
"""

import math

import numpy as np

from mv_backend._arrays import Floats, Int32s
from mv_backend.inputs.lattice import combined

from .sites import Sites

#: Not quite a half, where the points of a crystal would tie. The kernel has the same number.
HALF = 0.5001234567


def rows_of(names: Int32s, size: int) -> Int32s:
    """The point of each corner. Padding stays -1."""
    return np.fmod(names, np.int32(size)) if names.max(initial=-1) >= size else names


def gaps_of(names: Int32s, sites: Sites) -> Floats:
    """From the first corner of each simplex to each of its corners, in the units of the input."""
    points, period = sites.points, sites.period
    numbers, rows = np.divmod(names, len(points))
    gaps = points[rows] - points[rows[:, :1]]
    shifts = -np.floor(period.shares(gaps) + HALF)
    for k in np.flatnonzero(period.sides):
        numbers, digits = np.divmod(numbers, 2 * period.reach + 1)
        shifts[..., k] += np.where(digits % 2, -(digits + 1) // 2, digits // 2)
    gaps += combined(shifts, period.vectors)
    return np.ldexp(gaps if period.turn is None else combined(gaps, period.turn), sites.scale // 2)


def first_tangle(edges: Int32s, values: Floats, size: int) -> float:
    """The least value at which an edge is a loop, or has the same ends as another."""
    if not len(long := np.flatnonzero(edges[:, 1] >= size)):
        return math.inf
    near = np.flatnonzero(np.isin(edges[:, 0], edges[long, 0]))
    firsts, seconds, values = edges[near, 0], edges[near, 1] % size, values[near]
    order = np.lexsort((values, seconds, firsts))
    is_twin = np.r_[False, (np.diff(firsts[order]) == 0) & (np.diff(seconds[order]) == 0)]
    return float(values[order][is_twin | (firsts == seconds)[order]].min(initial=math.inf))


def untangled(levels: list[tuple[Int32s, Floats]], size: int) -> list[tuple[Int32s, Floats]]:
    """The simplices before the first tangle, which are a simplicial complex, as ascending rows."""
    if len(levels) < 2 or levels[1][0].max(initial=0) < size:
        return levels
    end = first_tangle(*levels[1], size)
    return [(np.sort(names[values < end] % size, axis=1), values[values < end]) for names, values in levels]
