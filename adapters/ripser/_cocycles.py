"""Representative cocycles, in ripser.py's layout."""

import math

import numpy as np

from mv_backend import Rips
from mv_backend.adapters._arrays import Array
from mv_backend.adapters._cliques import cliques, edge_values
from mv_backend.barcode.diagrams import bar_order
from mv_backend.methods.one_piece import CellPairs


def cocycles(space: Rips, max_dim: int, field: int, labels: Array, least: float) -> list[list[Array]]:
    """For each bar above dimension 0, in ripser.py's order, rows of descending vertices and a coefficient.

    Bars no longer than `least` are left out. Each of the others has a cocycle of the complex at every value
    before its death, which first differs from zero at the birth, where it is 1, as in ripser.py. Vertex i is
    reported as `labels[i]`.
    """
    whole = CellPairs(space, max_dim, field)
    edges, lengths = space.edges()
    found: list[list[Array]] = [[] for _ in range(max_dim + 1)]
    for q in range(1, max_dim + 1):
        bars = whole.pairs(q).bars
        if not len(bars):
            continue
        is_early = lengths < bars[:, 1].max()
        simplices, values = edges[is_early], lengths[is_early]
        if q > 1:
            blocks = cliques(simplices, len(labels), q + 1)
            simplices = np.concatenate([block for block in blocks if block.shape[1] == q + 1])
            values = edge_values(simplices, edges, lengths).max(1, initial=-math.inf)
        needed = values >= bars[:, 0].min()
        simplices, values = simplices[needed], values[needed]
        matrix = whole.cocycles(q, simplices)
        for i in bar_order(bars)[::-1]:
            if not bars[i, 1] - bars[i, 0] > least:
                continue
            row = slice(matrix.indptr[i], matrix.indptr[i + 1])
            support, coefficients = matrix.indices[row], matrix.data[row].astype(np.int64) % field
            keep = (values[support] < bars[i, 1]) & (coefficients != 0)
            support, coefficients = support[keep], coefficients[keep]
            coefficients = coefficients * pow(int(coefficients[values[support].argmin()]), -1, field) % field
            # Reversing the vertices changes every sign alike, so the cocycle stays one.
            found[q].append(np.column_stack([labels[simplices[support, ::-1]], coefficients]))
    return found
