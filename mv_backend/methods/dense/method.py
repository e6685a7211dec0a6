"""The dense method: what it costs, and how it is run."""

import numpy as np

from mv_backend.complexes.rips.keys import Keys
from mv_backend.covers import Load
from mv_backend.covers.cover import SECONDS_PER_WORK
from mv_backend.kernels import _dense
from mv_backend.methods.direct import Direct
from mv_backend.methods.job import Job
from mv_backend.methods.protocol import Cost, GaveUp
from mv_backend.workers import Workers

from .forest import find_forest
from .loops import find_loops
from .solution import Classes, DenseSolution

#: Keys that take more work than this are kept for later passes, if there is room.
WORTH_KEEPING = 0.015
#: So are keys that take half as much, if there are at most this many: 256 MB.
FEW_KEYS = 1 << 25
#: More than this many, 1 GB, must take twice as much.
MANY_KEYS = 1 << 27
#: For one pair of vertices, beside its key: the work of H0 alone and of H1, on typical data.
PAIR_WORK = 0.04, 0.35
#: Under a threshold, the work for a pair that is no edge, and what an edge adds.
SCAN_WORK, EDGE_WORK = 0.015, 1.2
#: The work of setting up, and of turning the pairs into bars.
START_WORK = 2000
#: The work of checking and centring one coordinate. Every method has it, so it bears only on an estimate.
ENTRY_WORK = 0.1
#: The share of all edges that a pass gathers. More would often overshoot the last death by far, and
#: less is only for want of memory, as it takes more passes.
PASS_SHARES = 1 / 64, 1 / 8
#: A gathered edge takes 16 bytes, and a window's copies and the annotations at most as much again.
EDGE_BYTES = 32
#: The graph, its marked edges and a survey are matrices of bits, each with two for a pair.
PAIR_BYTES = 0.75
#: For one vertex: the forest and the bars, and its column in each row of a worker's strip.
VERTEX_BYTES, COLUMN_BYTES = 400, 8


class Dense(Direct):
    """Compares all pairs of vertices, for H0 or for H0 and H1. Where memory is short, it takes more time."""

    name, serial_share = "dense", 0.1
    #: The work for each pair of vertices, if its key is at hand and it is no edge.
    LEAST_PAIR_WORK = SCAN_WORK

    def __init__(self, job: Job, keys: Keys, threshold: float, edges: float = 1) -> None:
        """`edges` is the share of all pairs that are within the threshold."""
        super().__init__(job)
        self._keys, self._threshold = keys, threshold
        size, pairs = keys.size, max(keys.size**2 / 2, 1)
        memory = keys.memory + (VERTEX_BYTES + COLUMN_BYTES * keys.height * self.threads) * size
        self._share, self._keep = 0.0, False
        if job.max_dim:
            spare = self.room - memory - PAIR_BYTES * pairs
            self._keep = (
                edges > PASS_SHARES[1]
                and keys.pair_work
                > WORTH_KEEPING * (0.5 if pairs <= FEW_KEYS else 1 if pairs <= MANY_KEYS else 2)
                and spare > 2 * (8 + EDGE_BYTES * PASS_SHARES[1]) * pairs
            )
            self._share = min(max(spare / (2 * EDGE_BYTES * pairs), PASS_SHARES[0]), PASS_SHARES[1])
            memory += (PAIR_BYTES + EDGE_BYTES * min(self._share, edges) + 8 * self._keep) * pairs
        work = pairs * (keys.pair_work + min(PAIR_WORK[job.max_dim], SCAN_WORK + EDGE_WORK * edges))
        #: The work with no threshold.
        self.most_work = START_WORK + pairs * (keys.pair_work + PAIR_WORK[job.max_dim])
        self.load = Load(size + min(self._share, edges) * pairs, START_WORK + work, memory)

    def cost(self) -> Cost:
        found, entries = super().cost(), getattr(getattr(self.job.complex, "points", None), "size", 0)
        return found._replace(seconds=found.seconds + SECONDS_PER_WORK * ENTRY_WORK * entries)

    def find(self, workers: Workers) -> DenseSolution:
        try:
            return self._find(workers)
        except (FloatingPointError, MemoryError) as error:
            raise GaveUp(str(error)) from None

    def _find(self, workers: Workers) -> DenseSolution:
        keys, field, classes = self._keys, self.job.field, None
        last_key = keys.last_key(self._threshold)
        if self.job.max_dim:
            loops = find_loops(keys, last_key, field, workers, self._keep, self._share, self.spare)
            forest, classes = loops.forest(), self._classes(loops)
        else:
            forest = find_forest(keys, last_key, workers)
        births = np.where(keys.births() <= self._threshold, keys.births(), np.inf)
        return DenseSolution(births, forest[0], keys.lengths(*forest), classes, field)

    def _classes(self, loops: _dense.Loops) -> Classes:
        (born, birth_keys), (died, death_keys) = loops.births(), loops.deaths()
        bars = np.full((len(born), 2), np.inf)
        # Where lengths tie, most classes die as they are born, and need no lengths.
        lasting = birth_keys < death_keys
        bars[lasting, 0] = self._keys.lengths(born[lasting], birth_keys[lasting])
        lasting &= death_keys < np.inf
        bars[lasting, 1] = self._keys.lengths(died[lasting], death_keys[lasting])
        return Classes(np.stack([born, died], axis=1), bars, loops.relations())
