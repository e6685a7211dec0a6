"""A piece of an alpha complex: some points, which its worker triangulates."""

import itertools
from dataclasses import dataclass

import numpy as np

from mv_backend._arrays import Bools, Floats, Int32s, Ints, Numbers
from mv_backend.complexes.base import Request
from mv_backend.kernels import _delaunay, _engine

from .sites import Sites


@dataclass(frozen=True)
class AlphaPiece:
    """The members come first among the sites. The others are guards: at least all the members' neighbours.

    With those, each member has the same simplices around it as in the whole cloud, and so the same values.
    """

    sites: Sites
    labels: Int32s
    shared: Bools  #: For each member.
    #: Members that are known to be vertices, at least one in each connected set of them. Any member that no
    #: edges join to these is hidden by points that the piece lacks. None if the piece lacks no such point.
    anchors: Bools | None
    bound: float
    size: int  #: The number of points in the whole cloud.

    def reduce(self, request: Request) -> _engine.Reduction:
        max_dim, field, width, relations = request
        rows, layers, sources, addends = self._filtration(max_dim + relations, matched=True)
        vertices = self.labels.take(rows), self.shared.take(rows)
        return _engine.reduce_matched(
            layers, sources, addends, self.size, *vertices, max_dim, relations, width, field
        )

    def levels(self, top: int) -> list[tuple[Int32s, Floats]]:
        """For each dimension up to `top`, the names of the simplices in no order, and their values."""
        rows, layers, _, addends = self._filtration(top, matched=False)
        corners, found = self.labels.take(rows)[:, None], []
        for q, (_, faces, _, present, values) in enumerate(layers[: top + 1]):
            if q:
                corners = np.column_stack([corners[faces[q :: q + 1]], corners[faces[:: q + 1], -1]])
            names = corners[present]
            if q and len(addends):
                names += _addends_of(present, names.argmin(axis=1), layers[: q + 1], addends)
            found.append((np.sort(names, axis=1), values))
        return found + [(np.zeros((0, q + 1), np.int32), np.zeros(0)) for q in range(len(found), top + 1)]

    def _filtration(self, top: int, matched: bool) -> "tuple[Numbers, list[_engine.Layer], Numbers, Numbers]":
        if not len(self.shared):
            return (nothing := np.zeros(0, dtype=np.uint32)), [], nothing, nothing
        homes, weights, period, scale = self.sites
        cloud = period.centred(homes) if period.sides.any() else homes, weights, period[:3], homes
        members = self.labels, self.size, len(self.shared), self.anchors
        return _delaunay.filtration(*cloud, *members, scale, self.bound, top, matched)


def _addends_of(simplices: Numbers, firsts: Ints, layers: "list[_engine.Layer]", addends: Numbers) -> Int32s:
    """For each corner of some simplices of the last layer, the addend of its edge to the corner `firsts`."""
    found = np.zeros((len(simplices), len(layers)), dtype=np.int32)
    for a, b in itertools.combinations(range(len(layers)), 2):
        faces, q = simplices.astype(np.int64), len(layers) - 1
        for k in sorted(set(range(len(layers))) - {a, b}, reverse=True):
            faces, q = layers[q][1][faces * (q + 1) + k].astype(np.int64), q - 1
        for first, other in (a, b), (b, a):
            found[firsts == first, other] = addends[faces[firsts == first]]
    return found
