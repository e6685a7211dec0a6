"""Divides a cloud into boxes with equally many points, and lists the walls between them."""

from typing import NamedTuple

import numpy as np

from mv_backend._arrays import Floats, Int32s
from mv_backend.covers.cuts import Cuts, halves
from mv_backend.inputs.points import sample_rows

from .period import Period

#: Cuts are placed by a sample of the points, large enough in all and for each box to balance them.
SAMPLE_POINTS, SAMPLE_POINTS_PER_BOX = 4096, 32
#: An axis is as good to cut as the points around the cut are far apart on it, between these quantiles.
AROUND = 0.2


class Wall(NamedTuple):
    """A flat box of heights."""

    low: Floats
    high: Floats
    axis: int  #: The one that it cuts.
    sample: Floats  #: Points of the box that it cuts.
    share: float  #: The share of all points that this box has.
    area: float = 1.0  #: Over that of a wall through a cube with as many points.

    def thickened(self) -> tuple[Floats, Floats]:
        """Its corners, a hair apart. An edge from below to a point on the wall then passes through it."""
        return _moved(self.low, self.axis, np.nextafter(self.low[self.axis], -np.inf)), self.high

    def halves(self) -> list["Wall"]:
        """Two walls that make up this one, or just this one if no cut separates its points."""
        cut = _choose_cut(self.sample * (self.low < self.high), 0.5)
        if cut is None:
            return [self]
        axis, at = cut
        is_below = self.sample[:, axis] < at
        return [
            self._part(self.low, _moved(self.high, axis, at), self.sample[is_below]),
            self._part(_moved(self.low, axis, at), self.high, self.sample[~is_below]),
        ]

    def _part(self, low: Floats, high: Floats, sample: Floats) -> "Wall":
        kept = len(sample) / len(self.sample)
        return Wall(low, high, self.axis, sample, self.share * kept, self.area * kept ** (1 / len(low)))


class Boxes(NamedTuple):
    parts: Int32s  #: Each point's box.
    rows: list[Int32s]  #: Each box's points, in ascending order.
    walls: list[Wall]  #: Every edge between two boxes passes through one.
    cuts: Cuts


def divide(points: Floats, period: Period, count: int) -> Boxes:
    """Some boxes stay empty if the points are too few or too alike to fill `count`."""
    points, periodic = period.heights(points), period.sides > 0
    whole = sample_rows(points, max(SAMPLE_POINTS, SAMPLE_POINTS_PER_BOX * count))
    least = np.where(periodic, 0, [column.min() for column in points.T])
    most = np.where(periodic, period.sides, [column.max() for column in points.T])
    parts, walls, cut_axes = np.zeros(len(points), dtype=np.int32), [], set()
    members = [np.zeros(0, dtype=np.int32)] * count
    waiting = [(0, count, np.arange(len(points), dtype=np.int32), least, most, whole)]
    while waiting:
        first, boxes, rows, low, high, sample = waiting.pop()
        half = boxes // 2
        if not half or (cut := _choose_cut(sample, half / boxes)) is None:
            parts[rows], members[first] = first, rows
            continue
        axis, at = cut
        cut_axes.add(axis)
        walls.append(
            Wall(_moved(low, axis, at), _moved(high, axis, at), axis, sample, len(sample) / len(whole))
        )
        below, sampled = points[:, axis][rows] < at, sample[:, axis] < at
        waiting += [
            (first, half, rows.compress(below), low, walls[-1].high, sample[sampled]),
            (first + half, boxes - half, rows.compress(~below), walls[-1].low, high, sample[~sampled]),
        ]
    # Along an axis with no cut, every wall spans the period, and an edge that wraps meets it all the same.
    walls += [Wall(least, _moved(most, k, 0), k, whole, 1.0) for k in sorted(cut_axes) if periodic[k]]
    return Boxes(parts, members, walls, halves(list(range(count))))


def _choose_cut(sample: Floats, share: float) -> tuple[int, float] | None:
    """An axis and a place on it that have about `share` of the points below, and some on either side."""
    if len(sample) < 2:
        return None
    ordered, last = np.sort(sample, axis=0), len(sample) - 1
    widths = ordered[round((share + AROUND) * last)] - ordered[round((share - AROUND) * last)]
    for axis in np.argsort(-widths, kind="stable").tolist():
        x = ordered[:, axis]
        if len(steps := np.flatnonzero(x[1:] > x[:-1]) + 1):
            k = steps[np.abs(steps - share * len(x)).argmin()]
            # Between two layers of a lattice, a wall meets half as many cells as in a layer.
            return axis, max(x[k - 1] + (x[k] - x[k - 1]) / 2, np.nextafter(x[k - 1], np.inf))
    return None


def _moved(corner: Floats, axis: int, to: float) -> Floats:
    moved = corner.copy()
    moved[axis] = to
    return moved
