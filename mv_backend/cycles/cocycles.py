"""The cocycle of a bar, from one reduction of the whole complex up to the bar's death."""

import math
import sys

import numpy as np

from mv_backend.complexes.base import input_changed
from mv_backend.cycles.cells import Cells, Chain, Reduced

from .loops import coordinates_of


class Cocycles:
    """Keeps its last reduction, which also serves the bars that end earlier."""

    def __init__(self, cells: Cells, field: int) -> None:
        self._cells, self._field = cells, field
        self._last: tuple[int, float, Reduced] | None = None

    def find(self, q: int, bar: tuple[float, float], cycle: Chain, at: float) -> Chain:
        """The coordinate of a chain on that bar, scaled to be 1 on its `cycle`, for each cell up to `at`."""
        (birth, death), field = bar, self._field
        # An endless bar's cocycle must last beyond all others, so that takes the whole complex too.
        wanted = math.nextafter(death, -math.inf) if death < math.inf else sys.float_info.max
        reduced = self._reduce(q, self._cells.listable(at, wanted))
        first, end = reduced.reduction.offsets[q : q + 2]
        births, deaths = reduced.reduction.bars()[first:end].T
        # Where values tie, this reduction may have another basis. The cycle says which of its bars will do.
        alike = np.flatnonzero((births == birth) & (deaths > at))
        present = np.flatnonzero(reduced.cells.values <= at)
        names, table = reduced.cells.names[present], coordinates_of(reduced, present, alike, field, q)
        if (amounts := cycle.over(names)) is None or not (
            sums := table.T @ amounts.astype(np.int64) % field
        ).any():
            raise input_changed()
        chosen = np.flatnonzero(sums)[deaths[alike[sums != 0]].argmax()]
        scale = pow(int(sums[chosen]), -1, field)
        return Chain.of(names, table[:, [chosen]].toarray()[:, 0] * scale % field)

    def _reduce(self, q: int, bound: float) -> Reduced:
        if self._last is None or self._last[0] != q or self._last[1] < bound:
            self._last = None  # Its memory is free for the next.
            self._last = q, bound, self._cells.reduce(np.arange(self._cells.size), bound, self._field, q)
        return self._last[2]
