"""A piece of an alpha complex: some points, which its worker triangulates."""

from dataclasses import dataclass

import numpy as np

from mv_backend._arrays import Bools, Floats, Int32s, Numbers
from mv_backend.complexes.base import Request
from mv_backend.kernels import _delaunay, _engine

from .sites import Sites, as_sites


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

    def reduce(self, request: Request) -> _engine.Reduction:
        max_dim, field, width, relations = request
        rows, layers, sources = self._filtration(max_dim + relations, matched=True)
        return _engine.reduce_matched(
            layers, sources, self.labels.take(rows), self.shared.take(rows), max_dim, relations, width, field
        )

    def levels(self, top: int) -> list[tuple[Int32s, Floats]]:
        """For each dimension up to `top`, the simplices as ascending labels in no order, and their values."""
        rows, layers, _ = self._filtration(top, matched=False)
        corners, found = self.labels.take(rows)[:, None], []
        for q, (_, faces, _, present, values) in enumerate(layers[: top + 1]):
            if q:
                corners = np.column_stack([corners[faces[q :: q + 1]], corners[faces[:: q + 1], -1]])
            found.append((np.sort(corners[present], axis=1), values))
        return found + [(np.zeros((0, q + 1), np.int32), np.zeros(0)) for q in range(len(found), top + 1)]

    def _filtration(self, top: int, matched: bool) -> "tuple[Numbers, list[_engine.Layer], Numbers]":
        if not len(self.shared):
            return np.zeros(0, dtype=np.uint32), [], np.zeros(0, dtype=np.uint32)
        points, weights, box, scale = self.sites.centred() if self.sites.box.any() else self.sites
        return _delaunay.filtration(
            points, weights, box, self.labels, len(self.shared), self.anchors, scale, self.bound, top, matched
        )


def plain_piece(points: Floats, weights: Floats | None, bound: float) -> AlphaPiece | None:
    """All of a checked cloud in open space. None if the kernel does not take it, or only when rescaled."""
    if (sites := as_sites(points, weights, None)) is None or sites.scale:
        return None
    return AlphaPiece(sites, np.arange(len(points), dtype=np.int32), np.zeros(len(points), bool), None, bound)
