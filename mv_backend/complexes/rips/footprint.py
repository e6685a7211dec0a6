"""What an estimate learns from samples of a Rips complex: the bars that it keeps, and its time."""

import math
import time

import numpy as np

from mv_backend.barcode.diagrams import is_long
from mv_backend.complexes.base import Complex, Request
from mv_backend.covers import Cover
from mv_backend.covers.cover import SECONDS_PER_WORK
from mv_backend.inputs.points import nearest_rows

from .crowding import is_dense
from .graph import link_factor

#: A point has one bar in H0, and about this many in each of H1 and H2.
BARS_PER_DIMENSION = 0.35
#: A sample of a cloud has at most this many points, and about this many edges.
SAMPLE_POINTS, SAMPLE_EDGES = 4000, 100_000
#: Timed subsets start with about this many points. They double, at least once, up to this share of all or
#: until one takes 30 ms.
FIRST_SUBSET, SUBSET_SHARE, TELLING_WORK = 24, 0.4, 3e5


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


def slowdown(complex: Complex, cover: Cover, max_dim: int, field: int) -> float:
    """How many times the work of its loads the sweep takes."""
    members, load = max(zip(cover.members, cover.loads, strict=True), key=lambda patch: len(patch[0]))
    size, edges = len(members), max(load.cells - len(members), 0)
    factor = link_factor(size, edges, max_dim)
    if max_dim < 2 or not is_dense(size, edges) or size < FIRST_SUBSET:
        return factor
    # The paths of long-lived classes can be most of the time, and only the clock shows those.
    request, works = Request(max_dim, field, max_dim + 2), [0.0]
    largest = max(int(size * SUBSET_SHARE), min(size, 2 * FIRST_SUBSET))
    for halvings in range(max(int(math.log2(largest / FIRST_SUBSET)), 1), -1, -1):
        subset = members[np.linspace(0, size - 1, largest >> halvings).astype(np.intp)]
        piece, start = (
            complex.cut(cover, subset, np.zeros(len(subset), dtype=bool), request),
            time.thread_time(),
        )
        piece.reduce(request)
        works.append((time.thread_time() - start) / SECONDS_PER_WORK)
        if works[-1] > TELLING_WORK:
            break
    power = min(max(math.log2(max(works[-1], 1) / max(works[-2], 1)), 2), max_dim + 1)
    return max(works[-1] * math.exp(min(power * math.log(size / len(subset)), 200)) / load.work, 1)
