"""Covers of an array by blocks that share one layer of entries."""

import itertools
import math
from functools import reduce

import numpy as np

from mv_backend._arrays import Int32s, Ints
from mv_backend._once import lazy

from .cover import SMALL_WORK, Budget, Cover, Load
from .cuts import grid_cuts
from .nerve import MOST_SIMPLICES

#: A block with about this much work stays in the processor's cache.
CACHED_WORK = 500_000
#: Many blocks meet at a corner, and each meeting is a task. So for each axis beyond the second, blocks
#: have to be this many times larger before another cut pays.
GROWTH_PER_AXIS = 4
#: From this many workers on, each gets two blocks if they have this much work. Only half of the job is then
#: in memory at once, and fewer threads wait for the system to give them new pages.
MANY_WORKERS, HALVED_WORK = 8, CACHED_WORK / 2
#: With its shared layers and padding, a block takes about this many times its even share of the memory.
MEMORY_SLACK = 1.2
#: A block with fewer entries is mostly overlap.
LEAST_ENTRIES = 4096


class BlockCover(Cover):
    """A cover by blocks. No vertex array is made until it is asked for.

    Each axis is split into runs: the shared layers and the stretches between them. A member is a box
    with one run on each axis, so a block has at most 3 ** ndim members however large it is.
    """

    def __init__(self, shape: tuple[int, ...], periodic: tuple[bool, ...], count: int, load: Load) -> None:
        self.shape = shape
        self._runs: list[list[range]] = []
        if count == 1 and all(shape):  # The usual case of a small array, whose time is mostly overhead.
            self._runs, self._grid = [[range(length)] for length in shape], (1,) * len(shape)
            super().__init__([np.zeros(1, dtype=np.int32)], 1, [load])
            return
        spans = []
        for length, wraps, parts in zip(shape, periodic, _choose_parts(shape, count), strict=True):
            runs, blocks = _split_axis(length, wraps, parts)
            self._runs.append(runs)
            spans.append(blocks)
        self._grid = tuple(len(runs) for runs in self._runs)
        members = [
            np.ravel_multi_index(np.ix_(*block), self._grid).ravel().astype(np.int32)
            for block in (itertools.product(*spans) if all(shape) else ())
        ]
        members += [np.zeros(0, dtype=np.int32)] * (count - len(members))
        if all(shape):
            self.cuts = grid_cuts([len(blocks) for blocks in spans], shape)
        total = max(math.prod(shape), 1)
        super().__init__(
            members, math.prod(self._grid), [load.times(self.count_vertices(m) / total) for m in members]
        )

    def runs(self, members: Int32s) -> list[list[range]]:
        """On each axis, the ascending runs of layers whose product is the members."""
        if len(members) == math.prod(self._grid):
            return self._runs
        places = np.unravel_index(members, self._grid)
        return [
            [runs[k] for k in sorted(set(ks.tolist()))] for runs, ks in zip(self._runs, places, strict=True)
        ]

    def vertices(self, members: Int32s) -> Ints:
        if not len(members):
            return np.zeros(0, dtype=np.int64)
        layers = [np.concatenate([np.arange(r.start, r.stop) for r in runs]) for runs in self.runs(members)]
        return np.ravel_multi_index(np.ix_(*layers), self.shape).ravel().astype(np.int64, copy=False)

    def count_vertices(self, members: Int32s) -> int:
        return int(self._box_sizes[members].sum())

    @lazy
    def _box_sizes(self) -> Ints:
        lengths = [np.array([len(run) for run in runs], dtype=np.int64) for runs in self._runs]
        return reduce(np.multiply.outer, lengths).ravel()


def count_blocks(shape: tuple[int, ...], load: Load, budget: Budget) -> int:
    """Enough blocks to keep the workers busy and each block small."""
    count = max(1, min(budget.workers, int(load.work // SMALL_WORK)))
    if count >= MANY_WORKERS and load.work >= 2 * count * HALVED_WORK:
        count *= 2
    cached = CACHED_WORK * GROWTH_PER_AXIS ** max(0, sum(length > 1 for length in shape) - 2)

    def fits(count: int) -> bool:
        return MEMORY_SLACK * load.memory <= count * budget.memory

    while (load.work > count * cached or not fits(count)) and count * LEAST_ENTRIES < math.prod(shape):
        count *= 2
    # Where the nerve would be too large, give up the cache before giving up compact blocks.
    while count > 1 and fits(count // 2):
        if count_simplices(_parts_per_axis(shape, count, len(shape)), budget.max_dim + 1) <= MOST_SIMPLICES:
            break
        count //= 2
    return count


def count_simplices(parts: list[int], dimension: int) -> int:
    """The simplices up to `dimension` in the nerve of a grid of blocks: exact if every axis is periodic.

    Blocks meet if they lie within two neighbouring places on each axis. So a simplex spans a box of
    2 ** s blocks, where s is the number of axes on which it takes both places.
    """
    boxes = [1]  # By s.
    for count in parts:
        seams = count if count > 2 else count - 1
        boxes = [count * same + seams * fewer for same, fewer in zip([*boxes, 0], [0, *boxes], strict=True)]
    subsets = [
        sum(math.comb(2**s, k) for k in range(1, min(dimension + 1, 2**s) + 1)) for s in range(len(boxes))
    ]
    # The subsets that span their box are counted by inclusion and exclusion of those in its sides.
    return sum(
        number * (-2) ** j * math.comb(s, j) * subsets[s - j]
        for s, number in enumerate(boxes)
        for j in range(s + 1)
    )


def _choose_parts(shape: tuple[int, ...], count: int) -> list[int]:
    """Cut along as many axes as the nerve's limit allows: on each further one, twice as many blocks meet."""
    for axes in range(len(shape), 1, -1):
        parts = _parts_per_axis(shape, count, axes)
        if count == 1 or count_simplices(parts, len(shape)) <= MOST_SIMPLICES:
            return parts
    return _parts_per_axis(shape, count, 1)


def _parts_per_axis(shape: tuple[int, ...], count: int, axes: int) -> list[int]:
    """Give each prime factor of `count`, the largest first, to the axis whose blocks are longest.

    Only the longest `axes` axes are cut.
    """
    longest = sorted(sorted(range(len(shape)), key=lambda axis: -shape[axis])[:axes])
    factors, factor = [], 2
    while count > 1:
        if count % factor:
            factor = factor + 1 if factor * factor < count else count
        else:
            factors.append(factor)
            count //= factor
    parts = [1] * len(shape)
    for factor in reversed(factors):
        parts[max(longest, key=lambda axis: shape[axis] / parts[axis])] *= factor
    return parts


def _split_axis(length: int, wraps: bool, parts: int) -> tuple[list[range], list[list[int]]]:
    """An axis's runs, and the numbers of each block's runs."""
    last = length if wraps else length - 1
    parts = min(parts, last)
    if parts < 2:
        return [range(length)], [[0]]
    cuts = [last * k // parts for k in range(parts + 1)]
    runs = [run for a, b in itertools.pairwise(cuts) for run in (range(a, a + 1), range(a + 1, b))]
    if not wraps:
        runs.append(range(last, length))
    return runs, [sorted(j % len(runs) for j in range(2 * k, 2 * k + 3)) for k in range(parts)]
