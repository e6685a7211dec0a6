"""The smallest surface round a void, as a minimum cut in the dual graph."""

import numpy as np
from scipy import sparse

from mv_backend._arrays import Bools, Floats, Ints
from mv_backend.cycles.cells import Cells, Chain, Level
from mv_backend.kernels import _cycles

from .voids import Void, outlasting

#: The cut is sought among about this many nodes next to the void, which takes a few tenths of a second.
MOST_NODES = 60_000
#: Capacities are integers. They are scaled so that the void's own surface has this much, which fits 32 bits.
TOTAL_CAPACITY = 1 << 28


def enclose(cells: Cells, void: Void, death: float, at: float, field: int) -> tuple[Chain, Chain]:
    """The least surface at `at` that parts a void from all those that outlast it, and the cells inside."""
    dual, parts, own, amount = void
    # The cells that are still missing at `at` move together with the rest of their void.
    is_missing, source, sink = dual.values > at, 2 * len(parts), 2 * len(parts) + 1
    nodes = np.where(is_missing, parts, len(parts) + np.arange(len(parts)))
    nodes[is_missing & outlasting(dual, parts, death)] = sink
    nodes[is_missing & own] = source
    ends = nodes[dual.ends]
    # An island in the void belongs inside, unless it holds a void that lasts longer.
    lands = _cycles.components(sink + 1, ends[(ends != source).all(axis=1)].astype(np.int32))
    nodes[lands[nodes] != lands[sink]] = source
    ends = nodes[dual.ends]

    free = np.flatnonzero(ends[:, 0] != ends[:, 1])
    sizes = cells.sizes(Level(dual.faces.names[free], dual.faces.values[free]))
    inside = _cut(ends[free], sizes, source, sink)[nodes] * np.int64(amount)
    return Chain.of(dual.faces.names, dual.boundary(inside, field)), dual.inside(inside, field)


def _cut(ends: Ints, sizes: Floats, source: int, sink: int) -> Bools:
    """The source's side of a minimum cut. The sink is the last node, and stands for all that are far away."""
    from scipy.sparse import csgraph

    size = sink + 1
    capacities = sizes * (TOTAL_CAPACITY / (sizes[(ends == source).any(axis=1)].sum() or 1))
    capacities = np.ceil(np.minimum(capacities, 2 * TOTAL_CAPACITY))
    inner = (ends != sink).all(axis=1)
    near = csgraph.breadth_first_order(_graph(ends[inner], sizes[inner], size), source, True, False)[
        :MOST_NODES
    ]

    numbers = np.full(size, len(near))
    numbers[near] = np.arange(len(near))
    ends = numbers[ends]
    kept = ends[:, 0] != ends[:, 1]
    graph = _graph(ends[kept], capacities[kept], len(near) + 1)
    graph.data = np.minimum(graph.data, 2 * TOTAL_CAPACITY).astype(np.int32)
    residual = graph - csgraph.maximum_flow(graph, 0, len(near)).flow
    residual.eliminate_zeros()
    inside = np.zeros(size, dtype=bool)
    inside[near[csgraph.breadth_first_order(residual, 0, True, False)]] = True
    return inside


def _graph(ends: Ints, capacities: Floats, size: int) -> sparse.csr_matrix:
    """Older releases of SciPy find flows only in a matrix of this class."""
    entries = capacities.repeat(2), (ends.ravel(), ends[:, ::-1].ravel())
    return sparse.csr_matrix(entries, shape=(size, size))
