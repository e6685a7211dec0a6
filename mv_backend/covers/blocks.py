"""Covers of an array by blocks that share one layer of entries."""

import itertools
import math

import numpy as np

from mv_backend._arrays import Int32s, Ints

from .cover import SMALL_WORK, Budget, Cover, Load

#: A block with about this much work stays in the processor's cache.
CACHED_WORK = 500_000


class BlockCover(Cover):
    """A cover by blocks. No vertex array is made until it is asked for.

    Each axis is split into runs: the shared layers and the stretches between them. A member is a box
    with one run on each axis, so a block has at most 3 ** ndim members however large it is.
    """

    def __init__(self, shape: tuple[int, ...], periodic: tuple[bool, ...], count: int, load: Load) -> None:
        self.shape = shape
        self._runs: list[list[range]] = []
        spans = []
        for length, wraps, parts in zip(shape, periodic, _parts_per_axis(shape, count), strict=True):
            runs, blocks = _split_axis(length, wraps, parts)
            self._runs.append(runs)
            spans.append(blocks)
        self._grid = tuple(len(runs) for runs in self._runs)
        members = [
            np.ravel_multi_index(np.ix_(*block), self._grid).ravel().astype(np.int32)
            for block in (itertools.product(*spans) if all(shape) else ())
        ]
        members += [np.zeros(0, dtype=np.int32)] * (count - len(members))
        total = max(math.prod(shape), 1)
        super().__init__(
            members, math.prod(self._grid), [load.times(self.count_vertices(m) / total) for m in members]
        )

    def runs(self, members: Int32s) -> list[list[range]]:
        """On each axis, the ascending runs of layers whose product is the members."""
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
        return math.prod(sum(map(len, runs)) for runs in self.runs(members))


def count_blocks(shape: tuple[int, ...], load: Load, budget: Budget) -> int:
    """Enough blocks to keep the workers busy and each block small."""
    count = max(1, min(budget.workers, int(load.work // SMALL_WORK)))
    # Many blocks meet at a corner, the more so in high dimension, and each meeting is a task.
    cached = CACHED_WORK * 4 ** max(0, sum(length > 1 for length in shape) - 2)
    while (load.work > count * cached or 1.2 * load.memory > count * budget.memory) and count < math.prod(
        shape
    ) / 4096:
        count *= 2
    return count


def _parts_per_axis(shape: tuple[int, ...], count: int) -> list[int]:
    """Give each prime factor of `count`, the largest first, to the axis whose blocks are longest."""
    factors, factor = [], 2
    while count > 1:
        if count % factor:
            factor = factor + 1 if factor * factor < count else count
        else:
            factors.append(factor)
            count //= factor
    parts = [1] * len(shape)
    for factor in reversed(factors):
        parts[max(range(len(shape)), key=lambda axis: shape[axis] / parts[axis])] *= factor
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
