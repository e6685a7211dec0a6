"""Replaces persim's three distances."""

import warnings
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

import mv_backend as mv
from mv_backend._arrays import Floats
from mv_backend._optional import require
from mv_backend.diagrams import read_diagram
from mv_backend.inputs import real_array
from mv_backend.inputs.scalars import check_integer


def wasserstein(dgm1: ArrayLike, dgm2: ArrayLike, matching: bool = False) -> Any:
    """The Wasserstein distance of order 1, in the Euclidean norm. Infinite bars are dropped, with a warning.

    With `matching`, it also returns a row for each matched pair: the two indices among the finite bars,
    with -1 for the diagonal, and the cost of the pair.

    Examples
    --------
    >>> print(round(wasserstein([(0, 4), (1, 3)], [(1, 6)]), 6))
    3.650282
    """
    tables = real_array(dgm1, "dgm1"), real_array(dgm2, "dgm2")
    further = [table[:, 2:] for table in tables if table.ndim == 2 and table[:, 2:].size]
    if len(further) == 2 and any((columns != further[0][0, 0]).any() for columns in further):
        # persim measures the moves in all the columns, and that is no distance between diagrams.
        return require("persim", "tda").wasserstein(dgm1, dgm2, matching)
    return _distance(*tables, 1, 2, matching)


def bottleneck(dgm1: ArrayLike, dgm2: ArrayLike, matching: bool = False) -> Any:
    """The bottleneck distance, with the conventions of `wasserstein`. Further columns are ignored."""
    return _distance(real_array(dgm1, "dgm1"), real_array(dgm2, "dgm2"), np.inf, np.inf, matching)


def sliced_wasserstein(PD1: ArrayLike, PD2: ArrayLike, M: int = 50) -> float:
    """The sliced Wasserstein distance along `M` lines. Unlike persim's, it is right for negative values."""
    return mv.sliced_wasserstein(read_diagram(PD1, "PD1"), read_diagram(PD2, "PD2"), check_integer(M, "M", 1))


def _distance(first: Floats, second: Floats, order: float, norm: float, matching: bool) -> Any:
    a, b = _dying(first, "dgm1"), _dying(second, "dgm2")
    if not matching:
        return np.float64(mv.wasserstein(a, b, order, norm))
    distance, pairs = mv.wasserstein(a, b, order, norm, matching=True)
    i, j = pairs.T
    moves = np.where(
        i[:, None] < 0, np.diff(b)[j] / 2, np.where(j[:, None] < 0, np.diff(a)[i] / 2, a[i] - b[j])
    )
    return np.float64(distance), np.column_stack([pairs, np.linalg.norm(moves, norm, axis=1)])


def _dying(table: Floats, name: str) -> Floats:
    """The bars with a finite death. persim's plots of a matching expect one point in an empty diagram."""
    bars = read_diagram(table[:, :2] if table.ndim == 2 else table, name)
    if not (dies := np.isfinite(bars[:, 1])).all():
        warnings.warn(f"{name} has points with non-finite death times; they are ignored", stacklevel=4)
    return bars[dies] if dies.any() else np.zeros((1, 2))
