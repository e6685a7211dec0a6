"""Bars, critical edges and cycles, from a spanning forest and the edges at which loops are born and die."""

from typing import NamedTuple

import numpy as np
from scipy import sparse

from mv_backend._arrays import Floats, Int32s, Ints, Numbers
from mv_backend._once import lazy
from mv_backend.barcode.diagrams import bar_order, merge_bars
from mv_backend.barcode.filtered import FilteredHomology
from mv_backend.methods.protocol import InOnePatch


class Classes(NamedTuple):
    """The classes of H1, oldest first. Each is the loop that its birth edge closes with the forest."""

    edges: Int32s  #: Those of its birth and its death, with shape (classes, 2, 2); -1 if it never dies.
    bars: Floats
    relations: Numbers  #: Rows (class, older class, coefficient): what it equals from its death on.


class DenseSolution(InOnePatch):
    """`births` are the vertices' values, and `forest` and `lengths` the edges that join components."""

    def __init__(
        self, births: Floats, forest: Int32s, lengths: Floats, classes: Classes | None, field: int
    ) -> None:
        self._size, self._forest, self._classes, self._field = len(births), forest, classes, field
        self._vertices = np.flatnonzero(births < np.inf).astype(np.int32)
        self._births, self._lengths = births[self._vertices], lengths
        self.diagrams = [self._component_bars(), *([classes.bars[self._loops]] if classes else [])]

    def _component_bars(self) -> Floats:
        births = self._births
        if (births != births[:1]).any():
            return merge_bars([self._components.bars[0]])
        # Where all are born at once, the forest's lengths are the deaths, whichever component each ends.
        bars = np.full((len(births), 2), np.inf)
        bars[:, 0], bars[: len(self._lengths), 1] = births, np.sort(self._lengths)
        return bars[bars[:, 0] < bars[:, 1]]

    @lazy
    def _components(self) -> FilteredHomology:
        ends = np.searchsorted(self._vertices, self._forest)
        return _homology_of_forest(self._births, ends, self._lengths, self._field)

    @lazy
    def _loops(self) -> Ints:
        """For each row of the diagram of H1, the number of its class."""
        assert self._classes is not None
        order = bar_order(bars := self._classes.bars)
        return order[bars[order, 0] < bars[order, 1]]

    def critical(self, q: int) -> Int32s:
        if q and self._classes:
            return self._classes.edges[self._loops]
        vertices = np.column_stack([self._vertices, np.full_like(self._vertices, -1)])
        cells = np.concatenate([vertices, self._forest, np.full((1, 2), -1, dtype=np.int32)])
        return cells[self._components.ends(0)[bar_order(self._components.bars[0])]]

    def cycle(self, q: int, row: int) -> tuple[Int32s, Int32s]:
        if q and self._classes:
            return self._loop(self._classes, int(self._loops[row]))
        _, vertices, coefficients = self._components.representatives(
            0, bar_order(self._components.bars[0])[[row]]
        )
        order = np.argsort(vertices)
        return self._vertices[vertices[order], None], coefficients[order]

    def _loop(self, classes: Classes, number: int) -> tuple[Int32s, Int32s]:
        """The class's own loop, less the older loops that it comes to equal: a boundary at its death."""
        _, older, amounts = classes.relations[classes.relations[:, 0] == number].T.astype(np.int64)
        closing, amounts = classes.edges[np.append(older, number), 0], np.append(-amounts, 1)
        # The forest must carry, from each vertex to its parent, what arrives in the subtree of that vertex.
        arriving = np.zeros(self._size + 1, dtype=np.int64)
        np.add.at(arriving, closing[:, 1], amounts)
        np.add.at(arriving, closing[:, 0], -amounts)
        order, parents, sizes = self._rooted
        totals = np.concatenate([[0], np.cumsum(arriving[order])])
        carried = totals[np.arange(len(order)) + sizes] - totals[:-1]
        ends = np.concatenate([closing, np.column_stack([order, parents])])
        coefficients = np.concatenate([amounts, carried]) * np.sign(ends[:, 1] - ends[:, 0]) % self._field
        ends, coefficients = np.sort(ends[coefficients != 0], axis=1), coefficients[coefficients != 0]
        by_ends = np.lexsort(ends.T[::-1])
        return ends[by_ends].astype(np.int32), coefficients[by_ends].astype(np.int32)

    @lazy
    def _rooted(self) -> tuple[Ints, Ints, Ints]:
        """The vertices in depth-first order below one extra root, their parents, their subtrees' sizes."""
        from scipy.sparse import csgraph  # Slow to import.

        size = self._size
        forest = sparse.csr_array((np.ones(len(self._forest)), tuple(self._forest.T)), shape=(size, size))
        roots = np.unique(csgraph.connected_components(forest, directed=False)[1], return_index=True)[1]
        ends = np.concatenate([self._forest, np.column_stack([roots, np.full(len(roots), size)])]).astype(
            np.int32
        )
        tree = sparse.csr_array((np.ones(len(ends)), tuple(ends.T)), shape=(size + 1, size + 1))
        order, parents = csgraph.depth_first_order(tree, size, directed=False)
        # In round k, `up` is the ancestor 2^k levels above, and `sizes` counts the first 2^k levels below.
        sizes, up = np.ones(size + 1), np.where(parents < 0, size, parents)
        while (up < size).any():
            sizes, up = sizes + np.bincount(up, sizes, size + 1), up[up]
        return order[1:], parents[order[1:]], sizes[order[1:]].astype(np.int64)


def _homology_of_forest(births: Floats, ends: Numbers, lengths: Floats, field: int) -> FilteredHomology:
    vertices, size = len(births), len(births) + len(ends)
    starts = np.concatenate([np.zeros(vertices, dtype=np.int64), 2 * np.arange(len(ends) + 1)])
    signs = np.tile(np.array([field - 1, 1], dtype=np.int32), len(ends))
    boundary = sparse.csc_array((signs, ends.ravel(), starts), shape=(size, size))
    return FilteredHomology(
        np.concatenate([births, lengths]), np.arange(size) >= vertices, boundary, 0, field
    )
