"""The Rips complex of points in a periodic box, where a length is that to the nearest copy of a point.

A *seam* is a face of the box, which is glued to the opposite one.
"""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from mv_backend._arrays import Bools, Floats, Int32s, Ints
from mv_backend.complexes.base import Piece, Request
from mv_backend.complexes.simplicial.skeleton import Skeleton, sort_edges
from mv_backend.covers import Budget, Cover
from mv_backend.kernels import _engine

from .cloud import Cloud
from .graph import Flag
from .keys import Keys
from .metric_edges import MANY_POINTS, compare_all, count_by_sample

#: Shifting a coordinate by a side rounds it, so a search across a seam looks further by this share of a side.
MARGIN = 1e-14
#: Edges are sought across each combination of seams, and there are 2^axes of those.
MOST_AXES = 8
#: The work of NumPy for one coordinate of one pair.
COORDINATE_WORK = 0.03


def _lengths(a: Floats, b: Floats, box: Floats) -> Floats:
    """Between the points on the last axes of two arrays. Without a seam, they are those of an open cloud."""
    squares = np.zeros(np.broadcast_shapes(a.shape, b.shape)[:-1])
    for axis, side in enumerate(box):
        gaps = np.abs(a[..., axis] - b[..., axis])
        squares += np.minimum(gaps, side - gaps, out=gaps) ** 2
    return np.sqrt(squares)


class PeriodicKeys(Keys):
    def __init__(self, points: Floats, box: Floats) -> None:
        self.size, self._points, self._box = len(points), points, box
        self.pair_work = COORDINATE_WORK * len(box)

    def strip(self, rows: range, out: Floats) -> Floats:
        return _lengths(self._points[rows.start : rows.stop, None], self._points[: rows.stop], self._box)

    def among(self, vertices: Ints) -> Keys:
        return PeriodicKeys(self._points[vertices], self._box)


class Torus:
    """Points in a box, and a threshold."""

    def __init__(self, points: Floats, box: Floats, threshold: float) -> None:
        self.size, self.points, self.box, self.threshold = len(points), points, box, threshold

    @property
    def keys(self) -> Keys:
        return PeriodicKeys(self.points, self.box)

    @property
    def is_local(self) -> bool:
        """Whether no triangle goes round the box, so that every simplex is one of the tiled space."""
        return self.threshold >= 0 and 3 * self._reach < self.box.min() and len(self.box) <= MOST_AXES

    @property
    def is_slow(self) -> bool:
        return not self.is_local and self.size > MANY_POINTS

    @property
    def _reach(self) -> float:
        return self.threshold + MARGIN * float(self.box.max())

    def count(self) -> float:
        return count_by_sample(self.keys, self.threshold)

    def list(self) -> Skeleton:
        births = np.full(self.size, 0.0 if self.threshold >= 0 else np.inf)
        if not self.is_local:
            return Skeleton.graph(births, *sort_edges(self.size, *compare_all(self.keys, self.threshold)))
        inner, seam = _engine.close_pairs(self.points, self.box.max(), self.threshold), self.seam_edges()
        return Skeleton.graph(
            births, *sort_edges(self.size, np.r_[inner[0], seam[0]], np.r_[inner[1], seam[1]])
        )

    def seam_edges(self) -> tuple[Int32s, Floats]:
        """The edges that cross a seam, in a local complex."""
        found = self._across(np.arange(self.size, dtype=np.int32), np.zeros(len(self.box), dtype=bool), 0)
        ends = np.concatenate([np.zeros((0, 2), dtype=np.int32), *found])
        lengths = _lengths(self.points[ends[:, 0]], self.points[ends[:, 1]], self.box)
        return ends[lengths <= self.threshold], lengths[lengths <= self.threshold]

    def _across(self, rows: Int32s, crossed: Bools, first_axis: int) -> Iterator[Int32s]:
        """The close pairs of `rows` that cross the `crossed` seams and at least one from `first_axis` on."""
        for axis in range(first_axis, len(self.box)):
            x = self.points[rows, axis] if first_axis else self.points[:, axis]
            low, high = x <= self._reach, x >= self.box[axis] - self._reach
            if not (low.any() and high.any()):
                continue
            near, seams = rows[low | high], crossed | (np.arange(len(self.box)) == axis)
            points = self.points[near]
            shifted = points + self.box * (seams & (points < self.box / 2))
            ends = near[_engine.close_pairs(shifted, 2 * self.box.max(), self._reach)[0]]
            crossing = np.abs(self.points[ends[:, 0]] - self.points[ends[:, 1]]) > self.box / 2
            yield ends[(crossing == seams).all(axis=1)]
            yield from self._across(near, seams, axis + 1)

    def unrolled(self) -> tuple[Floats, Int32s]:
        """The points, and copies beyond the far seams that complete every simplex; and the row of each."""
        points, rows = self.points, np.arange(self.size, dtype=np.int32)
        for axis, shift in enumerate(np.diag(self.box)):
            low = np.flatnonzero(points[:, axis] <= self._reach)
            points, rows = np.concatenate([points, points[low] + shift]), np.append(rows, rows[low])
        return points, rows

    def open_cover(self, budget: Budget) -> Cover:
        """A cover of the unrolled points, rolled up again."""
        points, rows = self.unrolled()
        cover = Cloud(points, 2 * float(self.box.max()), self._reach).propose_cover(budget)
        members = []
        for patch in cover.members:
            own, copies = np.split(patch, [np.searchsorted(patch, self.size)])
            # A stable sort merges two ascending runs in one pass.
            joined = np.sort(np.concatenate([own, np.sort(rows[copies])]), kind="stable")
            members.append(joined[np.diff(joined, prepend=-1) > 0])
        return Cover(members, self.size, cover.loads)


@dataclass(frozen=True)
class PeriodicPiece:
    torus: Torus
    vertices: Int32s
    shared: Bools

    def reduce(self, request: Request) -> _engine.Reduction:
        torus = self.torus
        cloud = (
            torus.points,
            torus.box.max(),
            torus.threshold,
            *torus.seam_edges(),
            self.vertices,
            self.shared,
        )
        options = request.max_dim, request.relations, request.width, request.field
        return _engine.reduce_points_and_edges(*cloud, *options)


class Periodic(Flag):
    """A local complex is cut as an open cloud is, and its pieces find their own edges."""

    def __init__(self, torus: Torus) -> None:
        super().__init__(torus)
        self.torus = torus

    def count_edges(self) -> float:
        torus = self.torus
        if not torus.is_local:
            return super().count_edges()
        return Cloud(torus.points, float(torus.box.max()), torus.threshold).count_edges()

    def propose_cover(self, budget: Budget) -> Cover:
        return self.torus.open_cover(budget) if self.torus.is_local else super().propose_cover(budget)

    def cut(self, cover: Cover, members: Int32s, shared: Bools, request: Request) -> Piece:  # type: ignore[override]
        torus = self.torus
        if not torus.is_local:
            return super().cut(cover, members, shared, request)
        return PeriodicPiece(
            Torus(torus.points.take(members, axis=0), torus.box, torus.threshold), members, shared
        )
