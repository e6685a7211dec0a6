"""The bars of small inputs, from one call of a kernel: a plan would cost many times as much as they do.

The kernels take the plain cases. They decline any other, which the next method computes or finds fault with.
"""

import math
from typing import Any

import numpy as np

from mv_backend._arrays import Floats, Numbers
from mv_backend.complexes.plain import Arrays, Clouds, Kind, Simplices
from mv_backend.covers.cover import SECONDS_PER_WORK
from mv_backend.kernels import _small

from .job import Job
from .protocol import Answer, Cost, GaveUp

#: The work of a call, apart from its kernel.
CALL_WORK = 100
#: The bytes at the peak for each unit of work, and for each simplex.
BYTES_PER_WORK, SIMPLEX_BYTES = 300, 40

#: `(dimension, (birth, death))` for each bar of some diagrams, the highest and longest first.
list_bars = _small.list_bars


class Small:
    def __init__(self, job: Job, kind: Kind, sample: Any) -> None:
        self._job, self._kind, self._sample = job, kind, sample

    def cost(self) -> Cost:
        found = self.solve()  # Only the kernel knows whether it takes the sample, and it is quick.
        work = CALL_WORK + work_of(self._kind, getattr(self._sample, "shape", ()))
        memory = work * (SIMPLEX_BYTES if isinstance(self._kind, Simplices) else BYTES_PER_WORK)
        return Cost(found.method, 1, 1, work, memory, SECONDS_PER_WORK * work)

    def solve(self) -> Answer:
        job, kind, sample = self._job, self._kind, self._sample
        field, degrees, least = job.field, job.max_dim + 1, job.min_persistence
        if isinstance(kind, Clouds):
            diagrams = _small.pair_cloud(sample, kind.table, kind.threshold, field, degrees, least)
        elif isinstance(kind, Arrays):
            diagrams = _small.pair_array(sample, kind.top_cells, kind.superlevel, degrees, least)
        else:
            diagrams = (_small.pair_tree if kind.is_trie else _small.pair_levels)(
                sample, field, degrees, least
            )
        if diagrams is None:
            raise GaveUp
        return Answer("small", diagrams)


def work_of(kind: Kind, shape: tuple[int, ...]) -> float:
    """That of one sample, in the units of `Load.work`."""
    if isinstance(kind, Simplices):
        return 5 + kind.total
    return 5 + 0.07 * math.prod(shape) if isinstance(kind, Arrays) else 10 + 0.08 * math.prod(shape[:1]) ** 2


def plain_table(given: object, is_matrix: bool) -> Floats | None:
    """A copy of small and plainly valid points or, of such a matrix, the strict lower triangle."""
    return _small.plain_table(given, np.ndarray, is_matrix)


def cloud_dimension(kind: Clouds, table: Numbers, limit: int) -> int | None:
    """The dimension of a small Rips complex, or `limit` if that is less."""
    return _small.flag_dimension(table, *kind, min(limit, len(table)))


def count_edges(kind: Clouds, table: Numbers) -> int | None:
    """Its edges up to the threshold or, if there is none, up to where the complex becomes a cone."""
    return _small.count_edges(table, *kind)
