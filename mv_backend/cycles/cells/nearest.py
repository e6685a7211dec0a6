"""The points of a cloud that lie near some of them."""

import math

import numpy as np

from mv_backend._arrays import Floats, Int32s, Ints
from mv_backend._once import lazy
from mv_backend.inputs.lattice import Lattice
from mv_backend.kernels import _cycles

from .rows import distinct


class Nearest:
    """Searches a cloud. In a skew cell, lengths are bounded from below, so more points count as near."""

    def __init__(self, points: Floats, lattice: Lattice | None) -> None:
        points, box = (points, None) if lattice is None else lattice.straightened(points)
        self._points, self._box = np.ascontiguousarray(points), np.zeros(0) if box is None else box

    def around(self, members: Ints, count: int, reach: float = math.inf) -> Ints:
        """The members, and the `count` other points that are nearest to any of them, if within `reach`."""
        count += len(members)
        if count >= len(self._points) and reach == math.inf:
            return np.arange(len(self._points))
        found = _cycles.nearest(self._points, self._box, *self._blocks, members, count, reach)
        return distinct(np.r_[members, found])

    def in_bounds(self, members: Ints, share: float) -> Ints:
        """The points in the members' bounding box, widened on each side by a share of its mean length."""
        return _in_bounds(self._points, self._box if len(self._box) else None, members, share)

    @lazy
    def _blocks(self) -> tuple[Int32s, Floats, Floats]:
        """An order of the points, and the centre and radius of each block in it. Far blocks are skipped."""
        order = _cycles.block_order(self._points)
        ordered, starts = self._points.take(order, axis=0), np.arange(0, len(order), _cycles.BLOCK)
        low, high = np.minimum.reduceat(ordered, starts) / 2, np.maximum.reduceat(ordered, starts) / 2
        return order, low + high, np.hypot.reduce(high - low, axis=1)


def _in_bounds(points: Floats, box: Floats | None, members: Ints, share: float) -> Ints:
    own = points[members] - points[members[0]]
    own = own if box is None else Lattice(box).shortest(own)
    margin = share * np.ptp(own, axis=0).mean()
    found = None
    for axis, (low, high) in enumerate(zip(own.min(axis=0) - margin, own.max(axis=0) + margin, strict=True)):
        gaps = (points[:, axis] if found is None else points[found, axis]) - points[members[0], axis]
        if box is None or high - low < box[axis]:
            inside = np.flatnonzero(
                (low <= gaps) & (gaps <= high) if box is None else (gaps - low) % box[axis] <= high - low
            )
            found = inside if found is None else found[inside]
    return np.arange(len(points)) if found is None else distinct(np.r_[members, found])
