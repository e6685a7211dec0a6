"""The Rips complex of points in a periodic cell, where a length is that to the nearest copy of a point.

A *seam* is a face of the cell, which is glued to the opposite one.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from mv_backend._arrays import Bools, Floats, Int32s, Ints
from mv_backend.complexes.base import Piece, Request
from mv_backend.complexes.simplicial.skeleton import Skeleton, sort_edges
from mv_backend.covers import Budget, Cover
from mv_backend.inputs.lattice import SLACK, Lattice
from mv_backend.kernels import _engine
from mv_backend.kernels.threads import spare_threads

from .cloud import Cloud
from .graph import Flag
from .keys import Keys
from .metric_edges import MANY_POINTS, compare_all, count_by_sample

#: Shifting a coordinate rounds it, so a search across a seam looks further by this share of the largest.
MARGIN = 1e-14
#: Edges are sought across each combination of seams, and there are 2^axes of those.
MOST_AXES = 8
#: The work of NumPy for one coordinate of one pair.
COORDINATE_WORK = 0.03


class PeriodicKeys(Keys):
    def __init__(self, points: Floats, lattice: Lattice) -> None:
        self.size, self._points, self._lattice = len(points), points, lattice
        self.pair_work = COORDINATE_WORK * len(lattice.sides)

    def strip(self, rows: range, out: Floats) -> Floats:
        return self._lattice.all_lengths(self._points[rows.start : rows.stop], self._points[: rows.stop])

    def among(self, vertices: Ints) -> Keys:
        return PeriodicKeys(self._points[vertices], self._lattice)


class Torus:
    """Wrapped points, and a threshold. No coordinate of theirs or of the cell is beyond `magnitude`."""

    def __init__(self, points: Floats, lattice: Lattice, threshold: float, magnitude: float) -> None:
        self.size, self.points, self.lattice = len(points), points, lattice
        self.threshold, self.magnitude = threshold, magnitude
        self._axes = np.flatnonzero(lattice.periodic).tolist()

    def among(self, vertices: Int32s) -> "Torus":
        return Torus(self.points.take(vertices, axis=0), self.lattice, self.threshold, self.magnitude)

    @property
    def keys(self) -> Keys:
        return PeriodicKeys(self.points, self.lattice)

    @property
    def is_local(self) -> bool:
        """Whether no triangle goes round the cell, so that every simplex is one of the tiled space."""
        return (
            self.threshold >= 0
            and 3 * self._reach < self.lattice.sides.min()
            and len(self._axes) <= MOST_AXES
        )

    @property
    def is_slow(self) -> bool:
        return not self.is_local and self.size > MANY_POINTS

    @property
    def _reach(self) -> float:
        slack = 4 * SLACK * self.lattice.sides[self._axes].max() if self.lattice.is_skew else 0
        return float(self.threshold + MARGIN * self.magnitude + slack)

    def count(self) -> float:
        return count_by_sample(self.keys, self.threshold)

    def list(self) -> Skeleton:
        births = np.full(self.size, 0.0 if self.threshold >= 0 else np.inf)
        if not self.is_local:
            return Skeleton.graph(births, *sort_edges(self.size, *compare_all(self.keys, self.threshold)))
        inner, seam = _engine.close_pairs(self.points, self.magnitude, self.threshold), self.seam_edges()
        return Skeleton.graph(
            births, *sort_edges(self.size, np.r_[inner[0], seam[0]], np.r_[inner[1], seam[1]])
        )

    def seam_edges(self) -> tuple[Int32s, Floats]:
        """The edges that cross a seam, in a local complex."""
        rows, crossed = np.arange(self.size, dtype=np.int32), np.zeros(len(self.lattice.sides), dtype=bool)
        found = self._across(rows, self.lattice.heights(self.points), crossed, self._axes)
        ends = np.concatenate([np.zeros((0, 2), dtype=np.int32), *found])
        lengths = self.lattice.lengths(self.points[ends[:, 0]], self.points[ends[:, 1]])
        return ends[lengths <= self.threshold], lengths[lengths <= self.threshold]

    def _across(self, rows: Int32s, heights: Floats, crossed: Bools, axes: Sequence[int]) -> Iterator[Int32s]:
        """The close pairs of `rows` that cross the `crossed` seams and at least one of the `axes`."""
        sides, basis = self.lattice.sides, self.lattice.basis
        for turn, axis in enumerate(axes):
            low, high = heights[:, axis] <= self._reach, heights[:, axis] >= sides[axis] - self._reach
            if not (low.any() and high.any()):
                continue
            near, at, seams = rows[low | high], heights[low | high], crossed | (np.arange(len(sides)) == axis)
            shifted = self.points[near]
            for k in np.flatnonzero(seams):
                shifted += basis[k] * (at[:, k : k + 1] < sides[k] / 2)
            pairs = _engine.close_pairs(shifted, 4 * self.magnitude, self._reach)[0]
            crossing = np.abs(at[pairs[:, 0]] - at[pairs[:, 1]]) > sides / 2
            yield near[pairs[(crossing == seams).all(axis=1)]]
            yield from self._across(near, at, seams, axes[turn + 1 :])

    def unrolled(self) -> tuple[Floats, Int32s]:
        """The points, and copies beyond the far seams that complete every simplex; and the row of each."""
        points, rows = self.points, np.arange(self.size, dtype=np.int32)
        is_low = self.lattice.heights(points) <= self._reach
        for axis in self._axes:
            low = np.flatnonzero(is_low[:, axis].take(rows))
            points = np.concatenate([points, points[low] + self.lattice.basis[axis]])
            rows = np.append(rows, rows[low])
        return points, rows

    def open_cover(self, budget: Budget) -> Cover:
        """A cover of the unrolled points, rolled up again."""
        points, rows = self.unrolled()
        cover = Cloud(points, 4 * self.magnitude, self._reach).propose_cover(budget)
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
            torus.magnitude,
            torus.threshold,
            *torus.seam_edges(),
            self.vertices,
            self.shared,
        )
        options = request.max_dim, request.relations, request.width, request.field
        return _engine.reduce_points_and_edges(*cloud, *options, spare_threads())


class Periodic(Flag):
    """A local complex is cut as an open cloud is, and its pieces find their own edges."""

    def __init__(self, torus: Torus) -> None:
        super().__init__(torus)
        self.torus = torus

    def count_edges(self) -> float:
        torus = self.torus
        if not torus.is_local:
            return super().count_edges()
        return Cloud(torus.points, torus.magnitude, torus.threshold).count_edges()

    def propose_cover(self, budget: Budget) -> Cover:
        return self.torus.open_cover(budget) if self.torus.is_local else super().propose_cover(budget)

    def cut(self, cover: Cover, members: Int32s, shared: Bools, request: Request) -> Piece:  # type: ignore[override]
        torus = self.torus
        if not torus.is_local:
            return super().cut(cover, members, shared, request)
        return PeriodicPiece(torus.among(members), members, shared)
