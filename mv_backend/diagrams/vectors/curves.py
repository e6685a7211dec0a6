"""Functions of the filtration value, sampled on a grid. A bar is present from its birth, until its death."""

import math
from collections.abc import Callable

import numpy as np

from mv_backend._arrays import Floats, Ints, Numbers
from mv_backend.inputs import as_floats
from mv_backend.kernels import _vectors

from ..bars import Batch
from .rows import fill_rows, shares

#: The height of a bar's tent is the distance to its nearer end, times this.
_TENT_SLOPE = math.sqrt(2)


def betti_curves(batch: Batch, grid: Floats, n_jobs: int | None = None) -> Ints:
    """How many bars are present at each value. They may be infinite.

    Examples
    --------
    >>> from mv_backend.diagrams import read_batch
    >>> betti_curves(read_batch([[(0, 2), (1, np.inf)]]), np.arange(4.0))
    array([[1, 2, 1, 1]])
    """
    return _sampled(_vectors.betti_curves, batch, (), grid, n_jobs, dtype=np.int64)


def landscapes(batch: Batch, grid: Floats, depth: int, n_jobs: int | None = None) -> Floats:
    """The highest tent at each value, then the second highest, and so on to `depth` (Bubenik)."""
    return _sampled(_vectors.landscapes, batch, (depth, _TENT_SLOPE), grid, n_jobs, curves=depth)


def silhouettes(batch: Batch, weights: Floats, grid: Floats, n_jobs: int | None = None) -> Floats:
    """The weighted mean of the tents (Chazal and others), or 0 where the weights add up to 0."""
    return _sampled(_vectors.tent_sums, batch, (_TENT_SLOPE * shares(weights, batch.offsets),), grid, n_jobs)


def step_sums(batch: Batch, weights: Floats, grid: Floats, n_jobs: int | None = None) -> Floats:
    """The sum of the weights of the bars that are present."""
    return _sampled(_vectors.step_sums, batch, (weights,), grid, n_jobs)


def _sampled(
    kernel: Callable[..., None],
    batch: Batch,
    options: tuple[object, ...],
    grid: Floats,
    n_jobs: int | None,
    curves: int = 1,
    dtype: type = np.float64,
) -> Numbers:
    """The kernel's curves on a grid in any order."""
    grid = as_floats(grid)
    if (grid[:-1] > grid[1:]).any():
        order = np.argsort(grid)
        table = _sampled(kernel, batch, options, grid[order], n_jobs, curves, dtype)
        return table.take((len(grid) * np.arange(curves)[:, None] + np.argsort(order)).ravel(), axis=1)
    arguments, width = (batch.bars, *options, grid), curves * len(grid)
    return fill_rows(kernel, batch.offsets, arguments, width=width, bar_work=0.1, n_jobs=n_jobs, dtype=dtype)
