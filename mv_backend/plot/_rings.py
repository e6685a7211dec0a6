"""Which bars are features of the data. In a periodic box, the cycles that wind round the box are not."""

import math
from collections import deque
from typing import Any

import numpy as np
from scipy import sparse

from mv_backend._arrays import Floats, Ints
from mv_backend.complexes import Alpha, Cubical
from mv_backend.cycles.cells import cells_of
from mv_backend.inputs import as_floats
from mv_backend.results.persistence import PersistenceResult

from ._bars import Scale, longest_first
from ._cubes import cube_corners

#: How far along its bar a feature's cycle is taken, unless the user says.
ALONG = 0.25
#: The search for rings ends after this many cycles that wind round the box, as each takes time to find.
MOST_SKIPPED = 30
#: The search for one ring gives up after reaching this many periodic images of points.
MOST_REACHED = 20_000


def longest_features(
    result: PersistenceResult, d: int, count: int, along: float = ALONG
) -> dict[int, Ints | None]:
    """The rows of the longest bars, from the longest on. Each has its cycle if that had to be found."""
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
        elif d == 1 and bars[row, 1] == math.inf and not isinstance(complex, Cubical):
            # Below a threshold a ring is as infinite as the box's own loops, and its cycle may include those.
            if (ring := _ring_at_birth(result, row)) is not None:
                found[row] = ring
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


def _ring_at_birth(result: PersistenceResult, row: int) -> Ints | None:
    """A loop that the birth edge of an infinite bar closes without winding round the box, if one is found.

    All its other edges are older, so it is a cycle of that bar. The search runs in the unwrapped space.
    """
    complex: Any = result.complex
    size, lattice, points = result.cover.size, complex.lattice, as_floats(complex.points[:])
    before = float(np.nextafter(result.diagrams[1][row, 0], -math.inf))
    older = cells_of(complex, size).levels(np.arange(size), range(1, 2), before)[0].until(before)
    first, last = result.critical_indices(1)[row, 0, :2].tolist()
    edges = complex.relabel(older.names)
    graph = sparse.csr_array((np.ones(2 * len(edges)), (edges.ravel(), edges[:, ::-1].ravel())), (size, size))
    to_turns = np.linalg.pinv(lattice.vectors)

    def steps(vertex: int, others: Ints) -> Ints:
        gaps = points[others] - points[vertex]
        return np.asarray(np.rint((lattice.shortest(gaps) - gaps) @ to_turns), np.int64)

    # A node is a vertex, followed by how often the path to it has crossed each wall.
    start, goal = (first, *[0] * len(lattice.vectors)), (last, *steps(first, np.array([last]))[0].tolist())
    parents, queue = {start: start}, deque([start])
    while queue and goal not in parents and len(parents) < MOST_REACHED:
        node = queue.popleft()
        others = graph.indices[graph.indptr[node[0]] : graph.indptr[node[0] + 1]]
        for neighbour in map(tuple, np.c_[others, steps(node[0], others) + node[1:]].tolist()):
            if neighbour not in parents:
                parents[neighbour] = node
                queue.append(neighbour)
    if goal not in parents:
        return None
    path = [goal]
    while path[-1] != start:
        path.append(parents[path[-1]])
    vertices = np.array([node[0] for node in path])
    ring = np.column_stack([vertices, np.roll(vertices, 1)])
    return None if _winds(result, ring, 1) else ring
