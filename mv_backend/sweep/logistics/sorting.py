"""The last sort, shared among threads by dimension and by stretches of births."""

import itertools
from collections.abc import Sequence
from functools import partial

import numpy as np

from mv_backend._arrays import Floats
from mv_backend.barcode.diagrams import merge_bars
from mv_backend.workers import Task, Workers

#: A thread gets at least this many bars, which take it 2 ms, and this many from each part on average.
LEAST_BARS, LEAST_FROM_PART = 50_000, 200
#: The stretches are placed by this many births for each.
SAMPLES = 64
#: What a bar costs to sort, in the units of `Load.work`.
BAR_WORK = 0.4


def merge_diagrams(found: Sequence[Sequence[Floats]], workers: int) -> list[Floats]:
    """By dimension, the sorted diagram of some sets of bars. Each set has an array, by birth, for each."""
    by_dimension = list(zip(*found, strict=True))
    sizes = [sum(map(len, parts)) for parts in by_dimension]
    enough = max(sum(sizes) // workers, LEAST_BARS, LEAST_FROM_PART * len(found))
    if sum(sizes) < 2 * enough:
        return [merge_bars(parts) for parts in by_dimension]
    diagrams: list[Floats] = [np.empty((size, 2)) for size in sizes]

    def sort(q: int, starts: list[int], ends: list[int]) -> None:
        bars = merge_bars([part[a:b] for part, a, b in zip(by_dimension[q], starts, ends, strict=True)])
        if len(bars) == sizes[q]:
            diagrams[q] = bars
        else:
            diagrams[q][sum(starts) : sum(ends)] = bars

    tasks = []
    for q, size in enumerate(sizes):
        for starts, ends in itertools.pairwise(_stretches(by_dimension[q], -(-size // enough))):
            if count := sum(ends) - sum(starts):
                tasks.append(Task(f"the sort of H{q}", BAR_WORK * count, partial(tuple, (q, starts, ends))))
    with Workers(workers, False, 0, shared_memory=True) as threads:
        threads.run(sort, tasks)
    return diagrams


def _stretches(parts: Sequence[Floats], count: int) -> list[list[int]]:
    """Where each of up to `count` stretches starts in each part, and where the last ends."""
    if not count:
        return []
    step = sum(map(len, parts)) // (SAMPLES * count) + 1
    births = np.sort(
        np.concatenate([part[k * step // len(parts) :: step, 0] for k, part in enumerate(parts)])
    )
    ranks = len(births) * np.arange(1, count, dtype=np.int64) // count
    cuts = np.unique(births[ranks]) if len(births) else births
    places = np.array([[0, *np.searchsorted(part[:, 0], cuts), len(part)] for part in parts])
    return list(places.T.tolist())
