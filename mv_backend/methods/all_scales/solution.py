"""The bars that the method for all scales found, and where they live."""

import zlib
from typing import NamedTuple

import numpy as np

from mv_backend._arrays import Floats, Int32s, Ints
from mv_backend.barcode.diagrams import bar_order
from mv_backend.complexes.base import input_changed
from mv_backend.kernels import _scales
from mv_backend.methods.protocol import InOnePatch


class Pairs(NamedTuple):
    """The persistence pairs, also those of length zero: numbered as in the tree, and ordered by edge."""

    merges: Int32s  #: The edges of the spanning forest.
    merged: Int32s  #: For each, a point of the component that ends and one of the component that goes on.
    births: Int32s  #: The edges that close a loop.
    deaths: Int32s  #: For each, the last edge and third vertex of the triangle that fills it, or all -1.


class Bars(InOnePatch):
    """It keeps only the pairs. The tree is built again when the first loop is asked for."""

    def __init__(
        self, points: Floats, magnitude: float, tree: _scales.Tree, pairs: Pairs, max_dim: int, field: int
    ) -> None:
        self._points, self._magnitude, self._pairs, self._field = points, magnitude, pairs, field
        self._rows = tree.rows()
        self._tree: _scales.Tree | None = None
        self._checksum = zlib.crc32(points.data) if len(pairs.births) else 0

        is_endless = np.ones(tree.size, dtype=bool)
        is_endless[pairs.merged[:, 0]] = False
        self._endless = np.sort(self._rows[is_endless])
        components = np.zeros((tree.size, 2))
        components[:, 1] = np.r_[tree.lengths(pairs.merges), np.full(len(self._endless), np.inf)]
        loops, self._birth_of_row = _loops(tree, pairs)
        self.diagrams = [components, loops][: max_dim + 1]

    def critical(self, q: int) -> Int32s:
        pairs, names = self._pairs, np.full((len(self.diagrams[q]), 2, 2), -1, dtype=np.int32)
        if q == 0:
            names[:, 0, 0] = np.r_[self._rows[pairs.merged[:, 0]], self._endless]
            names[: len(pairs.merges), 1] = self._name(pairs.merges)
        else:
            names[:, 0] = self._name(pairs.births[self._birth_of_row])
            names[:, 1] = self._name(pairs.deaths[self._birth_of_row, :2])
        return names

    def cycle(self, q: int, row: int) -> tuple[Int32s, Int32s]:
        return self._loop(row) if q else self._component(row)

    def _name(self, edges: Int32s) -> Int32s:
        return np.sort(np.where(edges < 0, edges, self._rows[edges]), axis=1)

    def _component(self, row: int) -> tuple[Int32s, Int32s]:
        merged = self._pairs.merged
        if row >= len(merged):
            return np.array([[self._endless[row - len(merged)], -1]], np.int32), np.ones(1, np.int32)
        younger, elder = self._rows[merged[row]]
        return np.array([[elder, -1], [younger, -1]], np.int32), np.array([self._field - 1, 1], np.int32)

    def _loop(self, row: int) -> tuple[Int32s, Int32s]:
        if self._tree is None:
            if zlib.crc32(self._points.data) != self._checksum:
                raise input_changed()
            self._tree = _scales.Tree(self._points, self._magnitude)
        merges, _, births, deaths = self._pairs
        links = self._tree.cycle(merges, births, deaths, int(self._birth_of_row[row]), self._field)
        ends, values = self._rows[links[:, :2]], links[:, 2]
        values = np.where(ends[:, 0] < ends[:, 1], values, self._field - values)
        ends.sort(axis=1)
        order = np.lexsort(ends.T[::-1])
        return ends[order], values[order]


def _loops(tree: _scales.Tree, pairs: Pairs) -> tuple[Floats, Ints]:
    """The diagram of dimension 1, and for each of its bars the number of its birth."""
    bars = np.full((len(pairs.births), 2), np.inf)
    dies = pairs.deaths[:, 0] >= 0
    bars[:, 0] = tree.lengths(pairs.births)
    bars[dies, 1] = tree.lengths(np.ascontiguousarray(pairs.deaths[dies, :2]))
    kept = np.flatnonzero(bars[:, 0] < bars[:, 1])
    if (np.diff(bars[kept, 0]) == 0).any():  # The births are in order, so only ties need sorting.
        kept = kept[bar_order(bars[kept])]
    return bars[kept], kept
