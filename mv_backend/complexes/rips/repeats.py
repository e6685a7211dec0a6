"""Finds the points that repeat earlier ones.

Once a copy is joined to its first, the two have the same neighbours, and the complex retracts onto that of
the distinct points.
"""

import math

import numpy as np

from mv_backend._arrays import Floats, Ints, Numbers
from mv_backend.complexes.base import Repeats
from mv_backend.inputs import DenseMatrix, Metric, as_floats
from mv_backend.inputs.arrays import rows_per_block, take_rows
from mv_backend.kernels import _engine

from .keys import keys_of_points
from .keys.products import Cosines

#: Under these metrics a point is at exactly 0 from its copy.
EXACT_METRICS = frozenset(
    "canberra chebyshev cityblock euclidean hamming haversine jaccard mahalanobis minkowski rogerstanimoto "
    "seuclidean sqeuclidean".split()
)
#: Of a table with more entries, a random sample is looked at first. With this many times the root of the
#: number of rows, it nearly always shows a repeat if there is a pair of equal rows for every twenty rows.
FEW_ENTRIES, SAMPLE_FACTOR = 1 << 13, 8
#: That first look takes at most this many coordinates, or the distances to this many vertices.
COLUMNS, PROBES = 32, 8


def repeated_points(points: Numbers, metric: Metric, magnitude: float) -> Repeats | None:
    is_exact = metric.name in EXACT_METRICS
    if not (is_exact or metric.name in ("cosine", "correlation")) or not _may_repeat(points):
        return None
    firsts = _engine.first_copies(as_floats(points)).astype(np.int64)
    copies = np.flatnonzero(firsts != np.arange(len(firsts)))
    if is_exact or not len(copies):
        return Repeats(firsts, copies, np.zeros(len(copies))) if len(copies) else None
    # An angle rounds, so a copy may be a tiny length away from its first.
    repeated, places = np.unique(firsts[copies], return_inverse=True)
    keys = keys_of_points(points, metric, magnitude, repeated)
    if not isinstance(keys, Cosines):
        return None
    each_with_itself = np.arange(keys.size, dtype=np.int32).repeat(2).reshape(-1, 2)
    return Repeats(firsts, copies, keys.between(each_with_itself)[places])


def _may_repeat(points: Numbers) -> bool:
    if points.size <= FEW_ENTRIES:
        return True
    size, count = len(points), SAMPLE_FACTOR * math.isqrt(len(points))
    rows = np.arange(size) if count >= size // 4 else np.unique(_scattered(size, count))
    table = take_rows(points[:, :: -(-points.shape[1] // COLUMNS)], rows)
    return bool((_engine.first_copies(table) != np.arange(len(table))).any())


def _scattered(size: int, count: int) -> Ints:
    """Rows that are as if drawn independently. An even sample would never have two that are neighbours."""
    mixed = np.arange(1, count + 1, dtype=np.uint64) * np.uint64(0x9E3779B97F4A7C15)
    mixed = (mixed ^ mixed >> np.uint64(32)) * np.uint64(0xD6E8FEB86659FD93)
    return ((mixed >> np.uint64(32)) % np.uint64(size)).astype(np.int64)


def repeated_vertices(matrix: DenseMatrix) -> Repeats | None:
    """Those whose row of values, with the birth on the diagonal, equals an earlier one."""
    vertices = np.arange(matrix.size)
    probed = _values(matrix, vertices[:, None], vertices[:: 1 + matrix.size // PROBES])
    firsts = _engine.first_copies(probed).astype(np.int64)
    copies = np.flatnonzero(firsts != vertices)
    copies = copies[_values(matrix, copies, firsts[copies]) == matrix.births[copies]]
    is_copy, step = np.zeros(matrix.size, dtype=bool), rows_per_block(matrix.size)
    for start in range(0, len(copies), step):
        rows = copies[start : start + step, None]
        is_same = _values(matrix, rows, vertices) == _values(matrix, firsts[rows], vertices)
        is_copy[rows[:, 0]] = is_same.all(axis=1)
    copies = np.flatnonzero(is_copy)
    return (
        Repeats(np.where(is_copy, firsts, vertices), copies, np.zeros(len(copies))) if len(copies) else None
    )


def _values(matrix: DenseMatrix, u: Ints, v: Ints) -> Floats:
    """When the edges enter, or the vertices where u is v."""
    low, high = np.minimum(u, v), np.maximum(u, v)
    entries = np.asarray(matrix.array)[(high, low) if matrix.is_lower else (low, high)]
    births = np.maximum(matrix.births[u], matrix.births[v])
    return np.where(u == v, births, np.maximum(entries, births))
