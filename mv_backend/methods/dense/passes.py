"""Passes over all strips, shared among the workers."""

from collections import deque
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import suppress
from functools import partial
from typing import TypeVar

import numpy as np

from mv_backend._arrays import Floats, Ints
from mv_backend.complexes.rips.keys import Keys
from mv_backend.kernels import _dense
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


class Passes:
    """Hands strips to tasks. With `keep`, each strip is computed once and held for later passes."""

    def __init__(self, keys: Keys, workers: Workers, keep: bool) -> None:
        self.keys, self.workers = keys, workers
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
        return run_each(
            self.workers,
            [
                (
                    f"the distances from point {share[0].start}",
                    self._key_work * count_keys(share),
                    partial(self._visit, visit, share),
                )
                for share in shares
            ],
        )

    def sample(self, pairs: int) -> tuple[Ints, Floats]:
        """As `Keys.sample`. If one strip is kept and holds all keys, they are not computed twice."""
        if len(self._space) != 1:
            return self.keys.sample(pairs)
        [(_, table)] = self._read(self.keys.strips())
        vertices = self.keys.sample_vertices(pairs)
        later, earlier = vertices[np.array(np.tril_indices(len(vertices), -1))]
        return later, table[later, earlier]

    def feed(self, loops: _dense.Loops, taker: _dense.Survey | _dense.Harvest) -> None:
        """Have all strips taken. Each worker goes on to the longest that is left."""
        left = deque(strips := self.keys.strips())
        count, work = min(self.workers.count, len(strips)), self._key_work * count_keys(strips)
        if not self._space and (compiled := self.keys.compiled()):
            # A strip is so short that many threads would mostly wait for the GIL.
            call = partial(loops.feed, taker, *compiled, self.keys.height)
            run_each(self.workers, [("the distances", work, call)])
            return

        def claim() -> Iterator[range]:
            with suppress(IndexError):
                while True:
                    yield left.pop()

        def drain() -> None:
            for first, strip in self._read(claim()):
                taker.take(first, strip)

        run_each(self.workers, [("the distances", work / count, drain)] * count)

    @property
    def _key_work(self) -> float:
        return READING_WORK if self._kept else self.keys.pair_work

    def _visit(self, visit: Callable[[Strips], T], share: Sequence[range]) -> T:
        return visit(self._read(share))

    def _read(self, share: Iterable[range]) -> Strips:
        scratch = np.empty(0 if self._space else min(self.keys.height, self.keys.size) * self.keys.size)
        for rows in share:
            check_cancelled()
            strip = self._kept.get(rows.start)
            if strip is None:
                space = self._space.get(rows.start, scratch)[: len(rows) * rows.stop]
                strip = self.keys.strip(rows, space.reshape(len(rows), rows.stop))
                if self._space:
                    self._kept[rows.start] = strip
            yield rows.start, strip
