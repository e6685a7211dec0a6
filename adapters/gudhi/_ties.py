"""Pairs the simplices as GUDHI does where their values tie.

GUDHI sorts simplices by value, and then by their vertices read from the greatest down. Above dimension 0
that order decides the pairs. In dimension 0, when an edge joins two components that are equally old, GUDHI
ends the one that holds the edge's greater vertex.
"""

from typing import NamedTuple

import numpy as np

from mv_backend import Simplicial
from mv_backend._arrays import Floats, Ints
from mv_backend.adapters.gudhi._flag import Flag
from mv_backend.methods.one_piece import CellPairs, ended_by


class Pairs(NamedTuple):
    """The bars of one dimension with their ascending simplices. A death that never comes has a row of -1."""

    bars: Floats
    births: Ints
    deaths: Ints


def tree_pairs(complex: Simplicial, degrees: int, field: int) -> list[Pairs]:
    """All the pairs in the dimensions below `degrees`, those of zero length too, in GUDHI's order."""
    ranked, value_of_rank = _without_ties(complex)
    whole, found = CellPairs(ranked, degrees - 1, field), []
    for q in range(degrees):
        pairs = whole.pairs(q)
        order = np.argsort(pairs.bars[:, 1], kind="stable")
        ranks = np.minimum(pairs.bars[order], len(value_of_rank) - 1).astype(np.int64)
        found.append(Pairs(value_of_rank[ranks], pairs.birth_cells[order], pairs.death_cells[order]))
    bars, _, deaths = found[0]
    dies = bars[:, 1] < np.inf
    labels, values = complex.labels, complex.levels[0][1]
    births = _birth_vertices(values, np.searchsorted(labels, deaths[dies]))
    found[0] = Pairs(np.column_stack([values[births], bars[:, 1]]), labels[births, None], deaths)
    return found


def rips_pairs(flag: Flag, degrees: int, field: int) -> list[Pairs]:
    """The pairs of positive length. Among edges of equal length, the engine's own order decides."""
    whole, found = CellPairs(flag.complex, degrees - 1, field), []
    for q in range(degrees):
        pairs = whole.pairs(q)
        order = np.lexsort([*pairs.death_cells.T, pairs.bars[:, 1]])
        found.append(Pairs(pairs.bars[order], pairs.birth_cells[order], pairs.death_cells[order]))
    bars, _, deaths = found[0]
    edges = deaths[bars[:, 1] < np.inf]
    if skipped := flag.size - len(bars):
        # Repeated points are joined first, by edges whose bars have no length and are not among the pairs.
        repeats = flag.repeats()
        edges = np.concatenate([repeats[np.lexsort(repeats.T)], edges])
    found[0] = Pairs(bars, _birth_vertices(np.zeros(flag.size), edges)[skipped:, None], deaths)
    return found


def _without_ties(complex: Simplicial) -> tuple[Simplicial, Floats]:
    """The complex with each simplex's rank in GUDHI's order as its value, and the ranks' values, then inf."""
    levels = complex.levels
    values = np.concatenate([values for _, values in levels])
    # With the padding in front, a face comes before a coface that only adds lesser vertices.
    rows = [
        np.pad(rows, [(0, 0), (len(levels) - q - 1, 0)], constant_values=-1)
        for q, (rows, _) in enumerate(levels)
    ]
    order = np.lexsort([*np.concatenate(rows).T, values])
    ranks = np.empty(len(order))
    ranks[order] = np.arange(len(order))
    by_level = np.split(ranks, np.cumsum([len(level) for level in rows])[:-1])
    return complex.with_values(by_level), np.append(values[order], np.inf)


def _birth_vertices(values: Floats, edges: Ints) -> Ints:
    """The vertices whose components the ascending edges end, in turn, and then those that survive."""
    ended = ended_by(values, edges)
    ended = ended[ended >= 0]
    return np.concatenate([ended, np.setdiff1d(np.arange(len(values)), ended, assume_unique=True)])
