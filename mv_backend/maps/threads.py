"""Runs the algebra of a map on threads of this process, where its matrices are."""

from collections.abc import Callable, Sequence
from functools import partial
from typing import TypeVar

from mv_backend.workers import Task, Workers

T = TypeVar("T")

#: The work for one entry of a matrix, or one bar, in the units of `Load.work`.
ENTRY_WORK = 3


def side_by_side(calls: Sequence[Callable[[], T]], sizes: Sequence[int], n_jobs: int | None) -> list[T]:
    """The result of each call, which has about so many entries to deal with."""
    tasks = [
        Task("the algebra of the map", float(ENTRY_WORK * size), partial(tuple, [call]))
        for call, size in zip(calls, sizes, strict=True)
    ]
    with Workers(n_jobs, False, sum(task.work for task in tasks), shared_memory=True) as workers:
        return workers.run(lambda call: call(), tasks)
