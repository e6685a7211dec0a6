"""When long loops move from the marks into the background of `kernels/dense/background.hpp`."""

import math
from functools import partial

import numpy as np

from mv_backend._arrays import Floats, Ints
from mv_backend.complexes.rips.keys import Keys
from mv_backend.inputs.points import sample_places
from mv_backend.kernels import _dense
from mv_backend.workers import Workers

from .passes import run_each

#: The clusters, as a multiple of the root of the vertices. Their triples then cost less than the pairs.
CLUSTERS_PER_ROOT = 1.5
#: There are long loops if each vertex has this many marks, and each living class that many.
MARKS_PER_VERTEX, MARKS_PER_CLASS = 2, 512
#: A fit reads every edge so far. It costs as much as adding this share of them in order, and this many more.
FIT_SHARE, FIT_EDGES = 0.1, 30_000


class Fitter:
    """Fits the background whenever long loops have cost as much as that does."""

    def __init__(self, loops: _dense.Loops, keys: Keys, workers: Workers) -> None:
        self._loops, self._keys, self._workers = loops, keys, workers
        self._apart: Floats | None = None
        self._edges, self._ordered, self._patience = 0.0, 0, 1

    def count(self, edges: float, ordered: int) -> None:
        """About so many `edges` were added, and so many of them in order."""
        self._edges += edges
        self._ordered += ordered

    def fit_if_due(self) -> None:
        """The graph must have all its edges up to the present scale."""
        loops = self._loops
        if loops.marks < max(MARKS_PER_VERTEX * self._keys.size, MARKS_PER_CLASS * loops.living):
            return
        if self._ordered < self._patience * (FIT_SHARE * self._edges + FIT_EDGES):
            return
        if self._apart is None:
            self._apart = self._divide()
        self._ordered, self._patience = 0, 1 if loops.fit_background(self._apart) else 2 * self._patience

    def _divide(self) -> Floats:
        """Give each vertex to the nearest of some centres, and return the keys between those."""
        keys, size = self._keys, self._keys.size
        count = min(math.ceil(CLUSTERS_PER_ROOT * math.sqrt(size)), _dense.MOST_CLUSTERS, size)
        centres = np.unique(sample_places(size, count))
        blocks = np.array_split(np.arange(size), -(-size // count))
        work = 4 * count**2 * keys.pair_work
        calls = [("the clusters", work, partial(_nearest, keys, centres, block)) for block in blocks]
        self._loops.divide(np.concatenate(run_each(self._workers, calls), dtype=np.int32), len(centres))
        return keys.among(centres).matrix()


def _nearest(keys: Keys, centres: Ints, block: Ints) -> Ints:
    vertices = np.union1d(centres, block)
    matrix = keys.among(vertices).matrix()
    return np.asarray(matrix[vertices.searchsorted(block)][:, vertices.searchsorted(centres)].argmin(axis=1))
