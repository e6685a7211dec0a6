"""How many bars a Rips complex with a threshold is expected to keep."""

import numpy as np

from mv_backend.barcode.diagrams import is_long
from mv_backend.complexes.base import Complex, Request
from mv_backend.covers import Cover
from mv_backend.inputs.points import nearest_rows

#: A point has one bar in H0, and about this many in each of H1 and H2.
BARS_PER_DIMENSION = 0.35
#: A sample of a cloud has at most this many points, and about this many edges.
SAMPLE_POINTS, SAMPLE_EDGES = 4000, 100_000


def count_kept_bars(
    complex: Complex, points: object, cover: Cover, max_dim: int, field: int, min_persistence: float
) -> float:
    """Under a `min_persistence`, this reduces a clump of points in the largest patch."""
    top = min(max_dim, 2)
    if not (min_persistence and isinstance(points, np.ndarray) and complex.n_vertices):
        return complex.n_vertices * (1 + BARS_PER_DIMENSION * top)
    members, load = max(zip(cover.members, cover.loads, strict=True), key=lambda patch: len(patch[0]))
    count = min(SAMPLE_POINTS, int(SAMPLE_EDGES * len(members) / max(load.cells, 1)) + 1)
    table, request = np.asarray(points[members]), Request(top, field, top + 2)
    clump = members[np.sort(nearest_rows(table, table[len(table) // 2], count))]
    bars = complex.cut(cover, clump, np.zeros(len(clump), dtype=bool), request).reduce(request).bars()
    return complex.n_vertices * np.count_nonzero(is_long(bars, min_persistence)) / len(clump)
