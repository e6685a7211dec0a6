"""Matrices over many diagrams, cut into blocks for the workers."""

import inspect
import math
from itertools import pairwise
from typing import Any

import numpy as np

from mv_backend._arrays import Floats
from mv_backend.workers import Task, Workers, count_workers

from . import metrics
from .bars import Batch, read_batch
from .metrics import Metric

#: A block has at least this much work, 1 ms.
BLOCK_WORK = 1e4
#: A block beyond this work, 1 s, is split even for one worker, so that a progress bar moves.
MOST_WORK = 1e7
#: A matrix is wide from this many rows and columns. Its blocks have no say, so `n_jobs` changes no digit.
WIDE = 48


def pairwise_distances(
    diagrams: Any,
    others: Any = None,
    metric: str = "wasserstein",
    n_jobs: int | None = None,
    *,
    progress: bool | str = "auto",
    **options: Any,
) -> Floats:
    """The matrix of distances among some diagrams, or from them to others.

    Parameters
    ----------
    diagrams, others : sequence of array_like of shape (k, 2)
        With no `others` the matrix is symmetric, and each distance is computed once.
    metric : {"wasserstein", "bottleneck", "sliced_wasserstein"}
    n_jobs : int, optional
        As in joblib, whose configured backend is used, or else threads. The values do not depend on it.
    progress : "auto" or bool
        Whether to show a progress bar; "auto" does so for long work in a terminal or notebook.
    **options
        As in the function with the metric's name, such as `order` and `internal_p`.

    Returns
    -------
    ndarray of shape (len(diagrams), len(others))

    Examples
    --------
    >>> pairwise_distances([[(0, 4), (1, 3)], [(1, 6)], []], metric="bottleneck")
    array([[0. , 2. , 2. ],
           [2. , 0. , 2.5],
           [2. , 2.5, 0. ]])
    """
    if not isinstance(metric, str) or metric not in metrics.DISTANCES:
        raise ValueError(f"metric must be one of {', '.join(map(repr, metrics.DISTANCES))}, not {metric!r}")
    known = inspect.signature(metrics.DISTANCES[metric]).parameters
    if unknown := sorted(options.keys() - known):
        raise TypeError(
            f"metric {metric!r} has no option {unknown[0]!r}; it has {', '.join(known) or 'none'}"
        )
    return _matrix(metrics.DISTANCES[metric](**options), diagrams, others, n_jobs, progress)


def scale_space_sums(diagrams: Any, others: Any, bandwidth: float, n_jobs: int | None = None) -> Floats:
    """The matrix of the persistence scale-space kernel, without its constant factor.

    An entry sums ``exp(-|p - q|**2 / (2 * bandwidth**2))`` over the finite bars p and q of two diagrams,
    less the same for the mirror images of the q in the diagonal.
    """
    return _matrix(metrics.scale_space(bandwidth), diagrams, others, n_jobs, "auto")


def _matrix(metric: Metric, diagrams: Any, others: Any, n_jobs: int | None, progress: bool | str) -> Floats:
    rows = read_batch(diagrams)
    columns = None if others is None or others is diagrams else read_batch(others, "others")
    matrix = np.empty((len(rows), len(rows if columns is None else columns)))
    if metric.for_wide is not None and min(matrix.shape) >= WIDE:
        metric = metric.for_wide
    work, n_workers = metric.work(rows, columns), count_workers(n_jobs)
    shared = 1 if n_workers == 1 else min(work / BLOCK_WORK, metric.blocks_per_worker * n_workers)
    places = _blocks(rows, columns, max(shared, work / MOST_WORK, 1)) if matrix.size else []

    def task(down: slice, across: slice) -> Task:
        def cut() -> tuple[Batch, Batch | None]:
            first = rows.part(down.start, down.stop)
            if columns is None and down == across:
                return first, None
            return first, (rows if columns is None else columns).part(across.start, across.stop)

        name = f"the block from row {down.start} and column {across.start}"
        return Task(name, metric.work(*cut()), cut)

    with Workers(n_jobs, progress, work) as workers:
        blocks = workers.run(metric.block, [task(*place) for place in places])
    for (down, across), block in zip(places, blocks, strict=True):
        matrix[down, across] = block
        if columns is None:
            matrix[across, down] = block.T
    return matrix


def _blocks(rows: Batch, columns: Batch | None, count: float) -> list[tuple[slice, slice]]:
    """About `count` blocks. They are nearly square, as each prepares all its diagrams anew."""
    if columns is None:
        # Only the lower half, as in the kernels, so that each pair is in the same order in any block.
        bands = _bands(rows, math.sqrt(2 * count - 1))
        return [(down, across) for k, down in enumerate(bands) for across in bands[: k + 1]]
    bands = _bands(rows, min(math.sqrt(count * len(rows) / len(columns)), count))
    return [(down, across) for across in _bands(columns, count / len(bands)) for down in bands]


def _bands(batch: Batch, count: float) -> list[slice]:
    """At most `count`, rounded up, stretches of diagrams with about equally many bars."""
    ends = np.arange(len(batch) + 1)
    if (parts := math.ceil(count)) < len(batch):
        loads = batch.offsets + ends
        ends = np.unique(np.searchsorted(loads, np.linspace(0, loads[-1], parts + 1)))
    return [slice(*band) for band in pairwise(ends.tolist())]
