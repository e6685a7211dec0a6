"""Extended persistence (Cohen-Steiner, Edelsbrunner and Harer), as the ordinary bars of a cone."""

from typing import NamedTuple

import numpy as np

from mv_backend._arrays import Floats, Int32s, Ints
from mv_backend.barcode.diagrams import bar_order
from mv_backend.complexes import Simplicial, as_complex
from mv_backend.inputs.scalars import check_integer, check_length
from mv_backend.methods import Job, solve
from mv_backend.stored import attributes, register


class ExtendedDiagrams(NamedTuple):
    """The four kinds of bar, in GUDHI's order. Each is a list with a (k, 2) array for each dimension."""

    #: Born and ended on the way up, so birth < death.
    ordinary: list[Floats]
    #: Born and ended on the way down, so birth > death.
    relative: list[Floats]
    #: Born on the way up, and ended on the way down at a higher value. In dimension 0: a component's range.
    extended_plus: list[Floats]
    #: The same at a lower value. In dimension 1: the highest and the lowest value of a graph's loop.
    extended_minus: list[Floats]


register(ExtendedDiagrams, "ExtendedDiagrams", attributes(*ExtendedDiagrams._fields))


def extended_persistence(
    complex: object,
    max_dim: int | None = None,
    field: int = 2,
    n_jobs: int | None = None,
    progress: bool | str = "auto",
    *,
    min_persistence: float = 0.0,
) -> ExtendedDiagrams:
    """The extended persistence of the values on the vertices of a graph or a mesh. Every bar is finite.

    The filtration first goes up through the sublevel sets. It then takes homology relative to the superlevel
    sets, from the highest value down.

    Parameters
    ----------
    complex : LowerStar, Simplicial or gudhi.SimplexTree
        Only the values of its vertices count, and they must be finite.
    max_dim : int, optional
        The highest dimension of homology; by default that of the complex.
    field, n_jobs, progress
        As in `persistence`.
    min_persistence : float
        Only the bars whose birth and death differ by more than this are kept.

    Returns
    -------
    ExtendedDiagrams

    Examples
    --------
    >>> import mv_backend as mv
    >>> found = mv.extended_persistence(mv.LowerStar([[0, 1], [1, 2], [2, 3], [3, 0]], [0, 3, 1, 2]))
    >>> found.extended_plus[0].tolist(), found.extended_minus[1].tolist()
    ([[0.0, 3.0]], [[3.0, 0.0]])
    """
    space, least = as_complex(complex, None), check_length(min_persistence)
    if not isinstance(space, Simplicial):
        raise TypeError(
            f"extended persistence needs values on the vertices of a mesh or a graph, not {space}"
        )
    levels = [level for level in space.levels if len(level[1])]
    top = max(len(levels) - 1, 0) if max_dim is None else check_integer(max_dim, "max_dim", 0)
    values = levels[0][1] if levels else np.zeros(0)
    if not np.isfinite(values).all():
        vertex = space.labels[np.isfinite(values).argmin()]
        raise ValueError(
            f"the value of vertex {vertex} is not finite; extended persistence needs finite ones"
        )
    heights, ranks = np.unique(values, return_inverse=True)
    cone = _cone([rows for rows, _ in levels[: top + 2]], ranks, len(heights))
    heights = np.r_[heights, heights[::-1]]
    found = ExtendedDiagrams([], [], [], [])
    for times in solve(Job(cone, top, "auto", field, n_jobs, progress)).diagrams:
        times = times[times[:, 1] < np.inf].astype(np.int64)  # Only the apex never dies.
        bars, is_up = heights[times], times < len(heights) // 2
        kinds = np.select([is_up[:, 1], ~is_up[:, 0], bars[:, 0] < bars[:, 1]], [0, 1, 2], 3)
        with np.errstate(over="ignore"):
            is_long = np.abs(bars[:, 1] - bars[:, 0]) > least
        for kind, diagrams in enumerate(found):
            own = bars[is_long & (kinds == kind)]
            diagrams.append(own[bar_order(own)])
    return found


def _cone(levels: list[Int32s], ranks: Ints, count: int) -> Simplicial:
    """Its values are whole times, so that none is rounded: `count` on the way up, and as many down.

    The apex is vertex 0, so its simplices come first in lexicographic order.
    """
    simplices, times = [[np.zeros((1, 1), np.int32)]], [[np.full(1, -1.0)]]
    for rows in levels:
        simplices[-1].append(rows + 1)
        times[-1].append(ranks[rows].max(axis=1).astype(np.float64))
        simplices.append([np.insert(rows + 1, 0, 0, axis=1)])
        times.append([2.0 * count - 1 - ranks[rows].min(axis=1)])
    labels = np.arange(len(ranks) + 1, dtype=np.int64)
    return Simplicial.from_arguments(labels, [*map(np.concatenate, simplices)], [*map(np.concatenate, times)])
