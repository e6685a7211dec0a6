"""The alpha complex of points in up to three dimensions, of which only pieces are ever built."""

import math
from collections.abc import Iterator
from dataclasses import replace
from weakref import WeakKeyDictionary

import numpy as np

from mv_backend._arrays import Bools, Floats, Int32s, Ints
from mv_backend._once import lazy
from mv_backend.complexes.base import Complex, Request
from mv_backend.complexes.simplicial import Simplicial
from mv_backend.covers import Budget, Cover, Load
from mv_backend.covers.given import check_range, complete
from mv_backend.kernels import _delaunay

from .cost import PAYING_SHARE, counts_for, load_of
from .names import first_tangle, rows_of, untangled
from .piece import AlphaPiece
from .seams import Neighbours, distinct, find_seams
from .sites import Sites

_NO_LIMITS = Budget(max_dim=0, workers=1, memory=math.inf, free=math.inf)


class Triangulated(Complex):
    """A member of a cover is a row of the points. It is no vertex if it is repeated or hidden."""

    def __init__(self, sites: Sites, bound: float) -> None:
        self._sites, self._bound = sites, bound
        self._size, self._axes = sites.points.shape
        # The edges that were found along with a cover. For any other cover, each cut searches anew.
        self._neighbours: WeakKeyDictionary[Cover, Neighbours] = WeakKeyDictionary()

    def propose_cover(self, budget: Budget) -> Cover:
        needed, quickest = counts_for(self._size, self._axes, budget)
        if budget.count is not None:
            needed = quickest = budget.count
        attempts = [(quickest, PAYING_SHARE)] * (quickest > needed) + [(needed, math.inf)] * (needed > 1)
        for count, share in attempts if self._size else []:
            if seams := find_seams(self._sites, self._bound, count, budget.workers, share):
                cover = self._cover(seams.patches)
                cover.cuts, self._neighbours[cover] = seams.cuts, seams.neighbours
                return cover
        return self._cover([np.arange(self._size, dtype=np.int32)])

    def _cover(self, patches: list[Int32s], grown: bool = False) -> Cover:
        return Cover(patches, self._size, [load_of(len(rows), self._axes) for rows in patches], None, grown)

    def complete_cover(self, patches: list[Ints], budget: Budget) -> Cover:
        members = check_range(patches, self._size)
        home = np.full(self._size, -1, dtype=np.int32)
        for number, rows in enumerate(members):
            home[rows] = number
        # A simplex whose vertices have one home is held already, and is not kept.
        is_vertex, top = np.zeros(self._size, dtype=bool), min(budget.max_dim + 1, self._axes)
        doubtful: list[list[Int32s]] = [[] for _ in range(top)]
        for (vertices, _), *levels in self._blocks(top, replace(budget, count=None)):
            is_vertex[vertices] = True
            for kept, (names, _) in zip(doubtful, levels, strict=True):
                if (rows := rows_of(names, self._size)) is not names:
                    rows.sort(axis=1)  # A simplex that repeats a point has a face with the same points.
                    rows = rows[np.diff(rows).all(axis=1)]
                homes = home[rows]
                kept.append(rows[(homes != homes[:, :1]).any(axis=1) | (homes[:, 0] < 0)])
        vertices, number_of = np.flatnonzero(is_vertex).astype(np.int32), is_vertex.cumsum(dtype=np.int32) - 1
        cells = [number_of[(rows := np.concatenate(kept))[_distinct(rows)]] for kept in doubtful]
        members, grown = complete(
            [number_of[m[is_vertex[m]]] for m in members], len(vertices), cells[0], cells
        )
        return self._cover([vertices[rows] for rows in members], grown)

    def cut(self, cover: Cover, members: Int32s, shared: Bools, request: Request) -> AlphaPiece:
        return self._piece(cover, members, shared)

    def _piece(self, cover: Cover, members: Int32s, shared: Bools) -> AlphaPiece:
        if len(members) in (0, self._size):
            sites = self._sites if len(members) else self._sites.take(members)
            return AlphaPiece(sites, members, shared, None, self._bound, self._size)
        if (neighbours := self._neighbours.get(cover)) is not None:
            around, anchors = neighbours.of(members)
            # Without weights only a repeat hides a point, and repeats lie in one box.
            needs_anchors = self._sites.weights is not None
        else:
            centres, around = self._survey.stars(members).T
            anchors, needs_anchors = np.isin(members, centres), True
        anchors |= members == self._sites.sure_vertex()
        around = distinct(around.astype(np.int32, copy=False))
        is_member = members.take(np.searchsorted(members, around), mode="clip") == around
        rows = np.concatenate([members, around[~is_member]])
        return AlphaPiece(
            self._sites.take(rows), rows, shared, anchors if needs_anchors else None, self._bound, self._size
        )

    def relabel(self, names: Int32s) -> Ints:
        return rows_of(names, self._size).astype(np.int64)

    def most_load(self, max_dim: int) -> Load:
        return load_of(self._size, self._axes)

    def whole_cover(self, load: Load) -> Cover:
        return Cover.whole(self._size, load)

    @lazy
    def _survey(self) -> _delaunay.Surveyor:
        return self._sites.survey()

    def _blocks(self, top: int, budget: Budget = _NO_LIMITS) -> Iterator[list[tuple[Int32s, Floats]]]:
        """The levels of one patch after another. Where they overlap, a simplex comes more than once."""
        cover = self.propose_cover(budget)
        for members in cover.members:
            yield self._piece(cover, members, np.zeros(len(members), dtype=bool)).levels(top)

    @lazy
    def labels(self) -> Ints:
        """The rows that are vertices."""
        return np.unique(np.concatenate([levels[0][0] for levels in self._blocks(0)])).astype(np.int64)

    @lazy
    def dimension(self) -> int:
        """That of the largest simplex, or -1 if there is none."""
        rank, found = self._sites.survey().rank if self._size else -1, -1
        if self._bound == math.inf or rank < 0:
            return rank
        for levels in self._blocks(rank):
            if (found := max(found, sum(len(values) > 0 for _, values in levels) - 1)) == rank:
                break
        return found

    @lazy
    def first_tangle(self) -> float:
        """The value from which on the complex is not simplicial, or inf."""
        return min(first_tangle(*levels[1], self._size) for levels in self._blocks(1))

    def listed(self) -> Simplicial:
        """The whole complex, simplex by simplex."""
        simplices: list[Int32s] = []
        values: list[Floats] = []
        blocks = list(self._blocks(self._axes))
        if (tangle := min(first_tangle(*levels[1], self._size) for levels in blocks)) < math.inf:
            raise not_simplicial(tangle, "list its simplices")
        for parts in zip(*(untangled(levels, self._size) for levels in blocks), strict=True):
            rows, entries = map(np.concatenate, zip(*parts, strict=True))
            if len(kept := _distinct(rows)) or not simplices:
                simplices.append(rows[kept])
                values.append(entries[kept])
        labels = simplices[0][:, 0].astype(np.int64)
        numbered = [np.searchsorted(labels, rows).astype(np.int32) for rows in simplices]
        return Simplicial.from_arguments(labels, numbered, values)


def not_simplicial(tangle: float, wish: str) -> ValueError:
    return ValueError(
        f"from the value {tangle:.6g} on, this periodic complex joins a point to its own copy, or to two "
        f"copies of another, so that points no longer name its simplices. To {wish}, repeat the points in a "
        "larger cell, or give a max_alpha_square below that value"
    )


def _distinct(rows: Int32s) -> Ints:
    """The places of the distinct rows, in lexicographic order."""
    order = np.lexsort(rows.T[::-1])
    return order[np.r_[True, np.diff(rows[order], axis=0).any(axis=1)][: len(order)]]
