"""Shortens a 1-cycle by shortest paths, among the edges near it."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from scipy import sparse

from mv_backend._arrays import Floats, Int32s, Ints
from mv_backend.barcode import modular
from mv_backend.cycles.cells import Cells, Chain, Level, Reduced
from mv_backend.cycles.cells.rows import distinct_rows, find_rows
from mv_backend.kernels import _cycles
from mv_backend.sweep.chains import CELL, COEFFICIENT, DIMENSION, GENERATOR, LABEL

#: Edges are projected in batches of this many, which keeps their coordinates to a few megabytes.
EDGES_AT_ONCE = 1 << 15
#: Two classes share a fingerprint about once in 2**32, and the search is then repeated with other ones.
TRIES = 3


class Search(NamedTuple):
    """Where a bar's loop is sought."""

    birth: float
    death: float
    members: Ints
    scale: float  #: The loop may use the edges that have entered by this value.
    bound: float  #: Holes are followed up to this value, to see whether they close before the bar does.


def shorten(
    cells: Cells, cycle: Chain, search: Search, spare: Sequence[Chain], field: int
) -> tuple[Chain, float]:
    """A cycle for the same bar, and the share of the length that it saves. `spare` cycles may be added."""
    reduced = cells.reduce(search.members, search.bound, field)
    present = np.flatnonzero(reduced.cells.values <= search.scale)
    edges = Level(reduced.cells.names[present], reduced.cells.values[present])
    if (before := cycle.over(edges.names)) is None:  # A metric has rounded differently on fewer points.
        return cycle, 0.0
    classes = _fixed_classes(reduced, present, search, field)
    inside = [found for other in spare if (found := other.over(edges.names)) is not None]
    relations = modular.reduce(_classes_of(classes, inside, field), field)[0]

    ends = numbered_ends(cells, edges)
    # At its birth, every cycle of a bar has an edge that has just entered.
    root = int(ends[np.flatnonzero(before)[edges.values[before != 0].argmax()], 0])
    lengths, lists = cells.sizes(edges), as_lists(classes)
    for seed in range(TRIES):
        after = _cycles.shorten(
            ends, lengths, lists, _fingerprints(relations, field, seed), before, root, field
        )
        if not len(modular.solve(relations, _classes_of(classes, [after - before], field), field)[1]):
            return Chain.of(edges.names, after), 1 - _length(after, lengths) / _length(before, lengths)
    return cycle, 0.0


def close_birth_edge(
    cells: Cells, cycle: Chain, birth: float, members: Ints, field: int
) -> tuple[Chain, float] | None:
    """As `shorten`, for a bar that no older one outlasts. None unless just one edge enters at the birth.

    Any older cycle may then be added, so the shortest path between that edge's ends will do.
    """
    from scipy.sparse import csgraph

    edges = cells.levels(members, range(1, 2), birth)[0]
    before = cycle.over(edges.names)
    if before is None or len(newest := np.flatnonzero((before != 0) & (edges.values == birth))) != 1:
        return None
    ends, lengths, older = (
        numbered_ends(cells, edges),
        cells.sizes(edges),
        np.flatnonzero(edges.values < birth),
    )
    graph = sparse.csr_matrix((lengths[older], tuple(ends[older].T)), shape=(int(ends.max()) + 1,) * 2)
    first, last = ends[newest[0]].tolist()
    parents, path = csgraph.dijkstra(graph, False, first, return_predecessors=True)[1], [last]
    while path[-1] != first:
        path.append(int(parents[path[-1]]))

    steps, after = np.column_stack([path[:-1], path[1:]]), np.zeros_like(before)
    forwards, backwards = find_rows(ends[older], np.r_[steps, steps[:, ::-1]]).reshape(2, -1)
    after[newest] = amount = before[newest[0]]
    after[older[forwards[forwards >= 0]]], after[older[backwards[forwards < 0]]] = amount, field - amount
    return Chain.of(edges.names, after), 1 - _length(after, lengths) / _length(before, lengths)


def numbered_ends(cells: Cells, edges: Level) -> Int32s:
    """The two vertices of each edge, numbered from 0."""
    corners = cells.faces(edges.names, 1)[0]
    return distinct_rows(corners.reshape(-1, corners.shape[2]))[1].reshape(-1, 2).astype(np.int32)


def _fixed_classes(reduced: Reduced, present: Ints, search: Search, field: int) -> sparse.csr_array:
    """For each present edge, its coordinates on the part's living bars, without those that may be added."""
    first, end = reduced.reduction.offsets[1:3]
    births, deaths = reduced.reduction.bars()[first:end].T
    may_be_added = (births <= search.birth) & (deaths < search.death)
    may_be_added |= (births < search.birth) & (deaths <= search.death)
    fixed = np.flatnonzero((births <= search.scale) & (search.scale < deaths) & ~may_be_added)
    return coordinates_of(reduced, present, fixed, field)


def coordinates_of(reduced: Reduced, present: Ints, fixed: Ints, field: int, q: int = 1) -> sparse.csr_array:
    """For each present cell, its coordinates on some bars of its dimension q."""
    first, end = reduced.reduction.offsets[q : q + 2]
    columns = modular.positions(2 * (first + fixed), 2 * end)
    found = [np.zeros((0, CELL), dtype=np.int32)]
    for start in range(0, len(present), EDGES_AT_ONCE):
        keys = reduced.keys[present[start : start + EDGES_AT_ONCE]]
        chains = np.zeros((len(keys), CELL + keys.shape[1]), dtype=np.int32)
        chains[:, LABEL], chains[:, DIMENSION], chains[:, COEFFICIENT] = start + np.arange(len(keys)), q, 1
        chains[:, CELL:] = keys
        terms = reduced.reduction.project(chains, False)[0]
        found.append(terms[columns[terms[:, GENERATOR]] >= 0])
    terms = np.concatenate(found)
    entries = terms[:, COEFFICIENT].astype(np.int64) % field, (terms[:, LABEL], columns[terms[:, GENERATOR]])
    return sparse.csr_array(entries, shape=(len(present), len(fixed)))


def _classes_of(classes: sparse.csr_array, chains: list[Int32s], field: int) -> modular.Matrix:
    columns = [classes.T @ chain.astype(np.int64) % field for chain in chains]
    return sparse.csc_array(np.array(columns, dtype=np.int64).reshape(len(chains), classes.shape[1]).T)


def _fingerprints(relations: modular.Matrix, field: int, seed: int) -> Int32s:
    """A random linear map on the classes that is zero on the relations, whose pivots are distinct."""
    weights = np.random.default_rng(seed).integers(field, size=(relations.shape[0], _cycles.lanes(field)))
    columns = [column for column in relations.toarray().T if column.any()]
    for column in sorted(columns, key=lambda column: int(np.flatnonzero(column)[-1])):
        pivot = np.flatnonzero(column)[-1]
        rest = column[:pivot] @ weights[:pivot] % field
        weights[pivot] = -rest * pow(int(column[pivot]), -1, field) % field
    return weights.astype(np.int32)


def as_lists(matrix: sparse.csr_array) -> tuple[Int32s, Int32s, Int32s]:
    return matrix.data.astype(np.int32), matrix.indices.astype(np.int32), matrix.indptr.astype(np.int32)


def _length(chain: Int32s, lengths: Floats) -> float:
    return float(lengths[chain != 0].sum())
