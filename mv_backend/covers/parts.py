"""Covers from a partition of the vertices: each part also takes its neighbours in later parts.

A simplex then lies in the patch of its earliest part.
"""

import math

import numpy as np

from mv_backend._arrays import Floats, Int32s, group_by
from mv_backend.kernels import _engine

from .cover import SMALL_WORK, Budget, Load

#: The edges beyond each quantile of the values get these extra steps, on top of `SHORTEST_STEP`. The
#: latest then count as very long, so that those on an alpha complex's hull do not bend the cuts.
SHORTEST_STEP, EXTRA_STEPS = 2, ((0.5, 1), (0.9, 2), (0.98, 26))
#: This many edges give those quantiles closely enough.
VALUE_SAMPLE = 4096
#: Patches overlap and are uneven, so memory calls for this many times the even number of parts.
MEMORY_SLACK = 1.6
#: With more parts, partitioning and gluing take longer than reducing.
MOST_PARTS = 4096
#: If the most promising number of parts overlaps too much, this many times fewer are tried, and then two.
FALLBACK_DIVISOR = 4
#: Where memory needs a cover, it may hold each vertex this often, if its largest patch is below this share.
MOST_COPIES, LARGEST_SHARE = 3, 0.85
#: Where only speed is at stake, each doubling of the patches may add this share of the vertices.
OVERLAP_PER_DOUBLING = 0.15


def widen_parts(part: Int32s, ends: Int32s, count: int) -> list[Int32s]:
    """The patches of a partition into `count` parts."""
    crossing = ends[part[ends[:, 0]] != part[ends[:, 1]]]
    parts = part[crossing]
    guests = np.where(parts[:, 0] > parts[:, 1], crossing[:, 0], crossing[:, 1])
    hosts = parts.min(axis=1, initial=count)
    own = group_by(part, np.arange(len(part), dtype=np.int32), count)
    return [
        np.sort(np.concatenate([mine, np.unique(others)]), kind="stable")
        for mine, others in zip(own, group_by(hosts, guests, count), strict=True)
    ]


def partition_graph(size: int, ends: Int32s, values: Floats, count: int) -> Int32s:
    """Each vertex's part, with few edges between parts."""
    sample = np.sort(values[:: 1 + len(values) // VALUE_SAMPLE])
    steps = np.full(len(values), SHORTEST_STEP, dtype=np.uint8)
    for share, extra in EXTRA_STEPS if len(values) else ():
        steps += np.uint8(extra) * (values > sample[int(share * len(sample))])
    return _engine.partition_graph(size, ends, steps, count)


def counts_to_try(load: Load, budget: Budget) -> list[int]:
    """Numbers of parts that might pay, the most promising first."""
    for_memory = 1 if load.memory <= budget.memory else math.ceil(MEMORY_SLACK * load.memory / budget.memory)
    for_workers = min(budget.workers, int(load.work // (2 * SMALL_WORK)))
    count = min(max(for_memory, for_workers), MOST_PARTS)
    return [k for k in dict.fromkeys([count, count // FALLBACK_DIVISOR, min(count, 2)]) if k > 1]


def overlap_pays(patches: list[Int32s], size: int, load: Load, budget: Budget) -> bool:
    """Whether these patches are better than one."""
    sizes = [len(patch) for patch in patches]
    if load.memory > budget.memory:
        return sum(sizes) < MOST_COPIES * size and max(sizes) < LARGEST_SHARE * size
    return sum(sizes) < size * (1 + OVERLAP_PER_DOUBLING * math.log2(len(patches)))
