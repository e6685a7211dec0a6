"""Leaves out of a 0-cycle the vertices that it does not need."""

import math

import numpy as np

from mv_backend.cycles.cells import Cells, Chain
from mv_backend.cycles.cells.rows import find_rows
from mv_backend.kernels import _cycles

#: The vertices are joined by paths among this many of the nearest members.
NEIGHBOURHOOD = 20_000


def join_ends(cells: Cells, cycle: Chain, death: float, field: int) -> Chain:
    """One vertex takes the place of all that are joined to it before the bar's death."""
    own, before = cells.support(cycle.names), math.nextafter(death, -math.inf)
    members = cells.thinned(cells.near(own, NEIGHBOURHOOD), own, before)
    vertices, edges = cells.levels(members, range(2), before)
    corners = cells.faces(edges.names, 1)[0]
    ends = find_rows(vertices.names, corners.reshape(-1, corners.shape[2])).reshape(-1, 2)
    components = _cycles.components(len(vertices.values), ends.astype(np.int32))
    _, first, groups = np.unique(
        components[find_rows(vertices.names, cycle.names)], return_index=True, return_inverse=True
    )
    return Chain.of(cycle.names[first], np.bincount(groups, cycle.coefficients).astype(np.int32) % field)
