"""Representative cocycles, in ripser.py's layout."""

import math
from collections import UserList
from collections.abc import Callable, Sequence
from functools import partial
from typing import Any

import numpy as np

from mv_backend import Rips
from mv_backend._once import lazy
from mv_backend.adapters._arrays import Array
from mv_backend.adapters._cliques import cliques, edge_values
from mv_backend.barcode.diagrams import bar_order
from mv_backend.methods.one_piece import CellPairs

#: With more points, the cocycles above H1 take far longer than the diagrams, and wait until they are read.
FEW_POINTS = 100


def cocycles(
    rips: Callable[[float], Rips],
    diagrams: list[Array],
    threshold: float,
    field: int,
    labels: Array,
    least: float,
) -> list[Sequence[Array]]:
    """For each bar above dimension 0, in ripser.py's order, rows of descending vertices and a coefficient.

    `rips(threshold)` is the complex, and `diagrams` are its bars longer than `least`. Each has a cocycle at
    every value before its death, which first differs from zero at the birth, where it is 1, as in ripser.py.
    Vertex i is reported as `labels[i]`.
    """
    found: list[Sequence[Array]] = [[] for _ in diagrams]
    for q, bars in enumerate(diagrams):
        if q and len(bars):
            last = float(bars[:, 1].max())  # No cocycle needs an edge after it.
            space = rips(min(threshold, last))
            find = partial(_of_dimension, space, q, field, labels, least, last)
            found[q] = find() if q == 1 or len(labels) <= FEW_POINTS else _WhenRead(find, space)
    return found


def _of_dimension(space: Rips, q: int, field: int, labels: Array, least: float, last: float) -> list[Array]:
    whole = CellPairs(space, q, field)
    edges, lengths = space.edges()
    bars = whole.pairs(q).bars
    simplices, values = edges[lengths < last], lengths[lengths < last]
    if q > 1:
        blocks = cliques(simplices, len(labels), q + 1)
        simplices = np.concatenate([block for block in blocks if block.shape[1] == q + 1])
        values = edge_values(simplices, edges, lengths).max(1, initial=-math.inf)
    needed = values >= bars[:, 0].min()
    simplices, values = simplices[needed], values[needed]
    matrix, found = whole.cocycles(q, simplices), []
    for i in bar_order(bars)[::-1]:
        # A short bar that outlives the last long one seems never to die.
        if not bars[i, 1] - bars[i, 0] > least or bars[i, 1] > last:
            continue
        row = slice(matrix.indptr[i], matrix.indptr[i + 1])
        support, coefficients = matrix.indices[row], matrix.data[row].astype(np.int64) % field
        keep = (values[support] < bars[i, 1]) & (coefficients != 0)
        support, coefficients = support[keep], coefficients[keep]
        coefficients = coefficients * pow(int(coefficients[values[support].argmin()]), -1, field) % field
        # Reversing the vertices changes every sign alike, so the cocycle stays one.
        found.append(np.column_stack([labels[simplices[support, ::-1]], coefficients]))
    return found


class _WhenRead(UserList[Array]):
    """The cocycles of one dimension, found at the first look. Slices, copies and pickles are plain lists."""

    def __new__(cls, find: Any, space: Rips | None = None) -> Any:
        # `UserList` calls its own class for the results of slices and sums.
        return list(find) if space is None else super().__new__(cls)

    def __init__(self, find: Callable[[], list[Array]], space: Rips) -> None:
        self._find, self._space, self._imprint = find, space, space.imprint()

    @lazy
    def data(self) -> list[Array]:  # type: ignore[override]
        if self._space.imprint() != self._imprint:
            raise ValueError("the distances have changed since ripser was called; read the cocycles first")
        return self._find()

    def copy(self) -> Any:
        return list(self.data)

    __copy__ = copy

    def __reduce__(self) -> tuple[object, ...]:
        return list, (self.data,)

    def __repr__(self) -> str:
        return repr(self.data) if "data" in vars(self) else "<computed when read>"
