"""Which bars are features of the data. In a periodic box, the cycles that wind round the box are not."""

import math
from typing import Any

import numpy as np

from mv_backend._arrays import Floats, Ints
from mv_backend.complexes import Alpha, Cubical
from mv_backend.inputs import as_floats
from mv_backend.results.persistence import PersistenceResult

from ._bars import Scale, longest_first
from ._cubes import cube_corners

#: How far along its bar a feature's cycle is taken, unless the user says.
ALONG = 0.25
#: The search for rings ends after this many cycles that wind round the box, as each takes time to find.
MOST_SKIPPED = 30


def longest_features(
    result: PersistenceResult, d: int, count: int, along: float = ALONG
) -> dict[int, Ints | None]:
    """The rows of the longest bars, from the longest on. Each has its tight cycle if that had to be found."""
    bars, complex = result.diagrams[d], result.complex
    is_periodic = any(complex.periodic) if isinstance(complex, Cubical) else getattr(complex, "lattice", None)
    if not d or not is_periodic:
        return dict.fromkeys(longest_first(bars, count).tolist())
    rows = np.arange(len(bars))
    if isinstance(complex, Alpha) and complex.max_alpha_square == math.inf:
        rows = rows[bars[:, 1] < math.inf]  # This complex ends as the whole torus.
    rows, found = rows[longest_first(bars[rows], count + MOST_SKIPPED)], dict[int, Ints | None]()
    for row, at in zip(rows.tolist(), moments(result, bars[rows], along), strict=True):
        if len(found) == count:
            break
        try:
            cells = cycle_cells(result, d, row, True, at)
        except ValueError:  # A diagram can still mark the bar. Drawing its cycle raises this again.
            found[row] = None
            continue
        if not _winds(result, cells, d):
            found[row] = cells
    return found


def moments(result: PersistenceResult, bars: Floats, along: float) -> list[float]:
    """A value in each bar. An infinite end counts as the nearest finite value of the diagrams."""
    scale = Scale.of(result.diagrams)
    births, deaths = np.clip(bars, scale.low, scale.high).T
    values = births + along * (deaths - births)
    return list(np.where((bars[:, 0] <= values) & (values < bars[:, 1]), values, bars[:, 0]).tolist())


def cycle_cells(result: PersistenceResult, d: int, row: int, tight: bool, at: float | None) -> Ints:
    return np.array([cell for cell, _ in result.cycle(d, row, tight, at)])


def _winds(result: PersistenceResult, cells: Ints, d: int) -> bool:
    """Whether a cycle reaches a second periodic image of one of its vertices when it is unwrapped."""
    complex: Any = result.complex
    if isinstance(complex, Cubical):
        vertices, corners = cube_corners(complex, cells, d)
        least = 1.0
    else:
        vertices, corners = cells, complex.lattice.unwrapped(as_floats(complex.points[:]), cells)
        least = complex.lattice.sides.min()
    _, firsts, places = np.unique(vertices.ravel(), return_index=True, return_inverse=True)
    corners = corners.reshape(vertices.size, -1)
    return bool((np.linalg.norm(corners - corners[firsts][places], axis=1) > least / 2).any())
