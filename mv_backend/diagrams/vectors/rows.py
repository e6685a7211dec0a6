"""One row for each diagram: a kernel on the workers, or a sum over the bars."""

from collections.abc import Callable
from itertools import pairwise

import numpy as np
from numpy.typing import DTypeLike

from mv_backend._arrays import Floats, Ints, Numbers
from mv_backend.workers import Task, Workers, count_workers

#: A share has at least this much work, 2 ms, and each worker gets up to this many, to even them out.
_SHARE_WORK, _SHARES_PER_WORKER = 2e4, 4
#: The work of writing one feature to fresh memory.
_FEATURE_WORK = 0.015


def fill_rows(
    kernel: Callable[..., None],
    offsets: Ints,
    arguments: tuple[object, ...],
    *,
    width: int,
    bar_work: float,
    n_jobs: int | None,
    dtype: DTypeLike = np.float64,
) -> Numbers:
    """The table that ``kernel(rows, offsets, *arguments)`` fills. `bar_work` is in the units of `Task`."""
    table = np.empty((len(offsets) - 1, width), dtype)
    n_workers = count_workers(n_jobs)
    total = bar_work * int(offsets[-1]) + _FEATURE_WORK * table.size
    count = int(min(total // _SHARE_WORK, _SHARES_PER_WORKER * n_workers))
    if n_workers == 1 or count < 2:
        kernel(table, offsets, *arguments)
        return table
    work = bar_work * offsets + _FEATURE_WORK * width * np.arange(len(offsets))

    def share(first: int, end: int) -> Task:
        given = table[first:end], offsets[first : end + 1], *arguments
        return Task(f"samples {first} to {end - 1}", work[end] - work[first], lambda: given)

    bounds = np.unique([*np.searchsorted(work, total * np.arange(count) / count), len(table)])
    with Workers(n_jobs, "auto", total, shared_memory=True) as workers:
        workers.run(kernel, [share(*ends) for ends in pairwise(bounds)])
    return table


def reduce_each(operation: np.ufunc, values: Floats, offsets: Ints) -> Floats:
    """`operation` over the values of each diagram, and 0 for an empty one."""
    results, has_bars = np.zeros(len(offsets) - 1), offsets[:-1] < offsets[1:]
    results[has_bars] = operation.reduceat(values, offsets[:-1][has_bars])
    return results


def shares(values: Floats, offsets: Ints) -> Floats:
    """Each value over the sum of its diagram's, or 0 where that sum is 0."""
    with np.errstate(over="ignore"):
        totals = reduce_each(np.add, values, offsets)
    if np.isinf(totals).any() and np.isfinite(values).all():
        return shares(values * 2.0**-64, offsets)  # Some programs end infinite bars at the largest float.
    totals[totals == 0] = np.inf
    return values / totals.repeat(offsets[1:] - offsets[:-1])
