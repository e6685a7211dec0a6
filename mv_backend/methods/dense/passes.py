"""Passes over all strips, shared among the workers."""

import itertools
from collections.abc import Callable, Iterator, Sequence
from functools import partial
from typing import TypeVar

import numpy as np

from mv_backend._arrays import Floats
from mv_backend.complexes.rips.keys import Keys
from mv_backend.workers import Task, Workers, check_cancelled

T = TypeVar("T")
Strips = Iterator[tuple[int, Floats]]

#: Reading a key that exists already takes this much work.
READING_WORK = 0.005


def count_keys(strips: Sequence[range]) -> int:
    return sum(len(rows) * rows.stop for rows in strips)


def run_each(workers: Workers, calls: Sequence[tuple[str, float, Callable[[], T]]]) -> list[T]:
    """One wave of calls, each with its name and its work."""
    return workers.run(_call, [Task(name, work, partial(tuple, [call])) for name, work, call in calls])


def _call(function: Callable[[], T]) -> T:
    return function()


def share_out(strips: Sequence[range], count: int) -> list[Sequence[range]]:
    """At most `count` runs of consecutive strips, with about as many keys in each."""
    totals = np.cumsum([len(rows) * rows.stop for rows in strips])
    cuts = np.searchsorted(totals, totals[-1] * np.arange(1, count) / count).tolist()
    return [strips[a:b] for a, b in itertools.pairwise([0, *cuts, len(strips)]) if a < b]


class Passes:
    """Hands strips to tasks. With `keep`, each strip is computed once and held for later passes."""

    def __init__(self, keys: Keys, workers: Workers, keep: bool) -> None:
        self._keys, self._workers = keys, workers
        self._kept: dict[int, Floats] = {}
        self._space: dict[int, Floats] = {}
        if keep:
            # One large array is given large pages, which are far cheaper to touch for the first time.
            sizes = [count_keys([rows]) for rows in keys.strips()]
            parts = np.split(np.empty(sum(sizes)), np.cumsum(sizes)[:-1])
            self._space = {rows.start: part for rows, part in zip(keys.strips(), parts, strict=True)}
            if keys.is_parallel:
                for rows in keys.strips():
                    run_each(
                        workers,
                        [
                            (
                                "the keys",
                                count_keys([rows]) * keys.pair_work,
                                partial(list, self._read([rows])),
                            )
                        ],
                    )

    def run(self, visit: Callable[[Strips], T], shares: Sequence[Sequence[range]]) -> list[T]:
        """`visit(strips)` for each share, where a strip comes with its first row."""
        key_work = READING_WORK if self._kept else self._keys.pair_work
        return run_each(
            self._workers,
            [
                (
                    f"the distances from point {share[0].start}",
                    key_work * count_keys(share),
                    partial(self._visit, visit, share),
                )
                for share in shares
            ],
        )

    def _visit(self, visit: Callable[[Strips], T], share: Sequence[range]) -> T:
        return visit(self._read(share))

    def _read(self, share: Sequence[range]) -> Strips:
        scratch = np.empty(0 if self._space else max(count_keys([rows]) for rows in share))
        for rows in share:
            check_cancelled()
            strip = self._kept.get(rows.start)
            if strip is None:
                space = self._space.get(rows.start, scratch)[: len(rows) * rows.stop]
                strip = self._keys.strip(rows, space.reshape(len(rows), rows.stop))
                if self._space:
                    self._kept[rows.start] = strip
            yield rows.start, strip
