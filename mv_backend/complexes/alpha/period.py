"""A periodic cell and its points on a grid, so that every copy of a point is exact."""

import math
from typing import NamedTuple

import numpy as np

from mv_backend._arrays import Floats
from mv_backend.inputs.lattice import SkewLattice, combined

#: Positions in a box keep this many bits of its side. The other three let copies be shifted exactly.
BOX_BITS = 50
#: In a reduced basis, a Voronoi cell reaches less than 3/2 of each vector (Nguyen and Stehlé). So a
#: neighbour is less than 3 away, and its cell at most this many.
MOST_REACH = 4
#: A gap narrower than a side over this is not worth moving the points for.
GAP_BINS = 64
#: A skew cell is moved by multiples of this share of its vectors, until its faces are clear of the points.
NUDGE, MOST_NUDGES = 0.006180339887498949, 100
#: In a slab that was turned, points within this share of the largest coordinate of a surface lie in it.
ROUGHNESS = 2.0**-48


class Period(NamedTuple):
    """The kernel takes the first three fields. In open space, all vectors are zero."""

    vectors: Floats
    normals: Floats
    reach: int  #: A point's neighbours are at most this many cells away.
    sides: Floats  #: 0 on an open axis.
    steps: Floats  #: Of the grid, for each coordinate; 0 for one that no vector changes.
    is_skew: bool = False
    turn: Floats | None = None  #: If the points were turned, the new axes as rows.

    @classmethod
    def of_box(cls, sides: Floats) -> "Period":
        """A rectangular cell, with its sides rounded to its grid."""
        steps = np.where(sides > 0, np.ldexp(1.0, np.frexp(sides)[1] - BOX_BITS), 0)
        sides = _snapped(sides, steps)
        return cls(np.diag(sides), np.eye(len(sides)), 1, sides, steps)

    def heights(self, points: Floats) -> Floats:
        return combined(points, self.normals.T) if self.is_skew else points

    def shares(self, points: Floats) -> Floats:
        """The coordinates in the cell's vectors, and 0 on an open axis."""
        return self.heights(points) / np.where(self.sides > 0, self.sides, np.inf)

    def moved(self, points: Floats, origin: Floats) -> Floats:
        """The points in the cell that starts at these shares of the vectors, which becomes the origin."""
        points = points - _snapped(origin @ self.vectors, self.steps)
        cells = np.floor(self.shares(points))
        points -= combined(cells, self.vectors) if self.is_skew else cells * self.sides
        return points

    def centred(self, points: Floats) -> Floats:
        """The points, moved around the cell until their widest gap is at its faces.

        A patch that wraps around is then in one part, and needs fewer copies of its points.
        """
        origin, shares = np.zeros(len(self.sides)), self.shares(points)
        for k in np.flatnonzero(self.sides):
            filled = np.flatnonzero(np.bincount((shares[:, k] * GAP_BINS).astype(np.intp)))
            gaps = np.diff(filled, append=filled[0] + GAP_BINS)
            if gaps.max() > 1:
                origin[k] = (filled[gaps.argmax()] + (gaps.max() + 1) // 2) / GAP_BINS % 1
        return self.moved(points, origin) if origin.any() else points


def in_box(points: Floats, sides: Floats) -> tuple[Floats, Period]:
    """Wrapped points and their sides, on a grid so fine that only the last bits change."""
    period = Period.of_box(np.where(sides < np.inf, sides, 0))
    if (period.steps[sides < np.inf] < np.finfo(np.float64).tiny).any():
        raise ValueError("a side of box is over 10²⁵⁰ times shorter than another or than a ball; widen it")
    points = _snapped(points, period.steps)
    points[(points >= period.sides) & (period.sides > 0)] = 0
    return points, period


def in_skew_cell(points: Floats, basis: Floats) -> tuple[Floats, Period]:
    """As `in_box`, for a reduced basis. The points are also moved, all alike."""
    reach, spans = _reach(basis), np.abs(basis).sum(axis=0)
    largest = np.array([np.abs(column).max() for column in points.T]) + (4 * reach + 2) * spans
    steps = np.maximum(np.ldexp(1.0, np.frexp(largest)[1] - 53), np.finfo(np.float64).tiny) * (spans > 0)
    given, points, snapped = points, _snapped(points, steps), _snapped(basis, steps)
    is_tilted = len(basis) == len(spans) - 1 and spans.all()
    if is_tilted and not (np.array_equal(points, given) and np.array_equal(snapped, basis)):
        return _levelled(given, basis)
    if (np.abs(snapped - basis).max(axis=1) < 1e-7 * np.abs(basis).max(axis=1)).all():
        cell = SkewLattice(snapped, snapped)
        sides = np.where(cell.periodic, cell.sides, 0)
        period = Period(cell.basis, cell.normals, reach, sides, steps, is_skew=True)
        doubt = (2.0**-52 * np.abs(cell.normals) @ largest / cell.sides)[cell.periodic]
        # Two copies of one point must become the same point, so rounding may not decide which cell one is in.
        for nudge in range(1, MOST_NUDGES):
            inside = period.moved(points, np.full(len(sides), -nudge * NUDGE))
            if (np.abs(period.shares(inside)[:, cell.periodic] - 0.5) < 0.5 - doubt).all():
                return inside, period
    raise ValueError(
        "the cell is too small beside the points' distance from the origin, or beside their balls; move the "
        "points nearer to the origin along the non-periodic axes"
    )


def _levelled(points: Floats, basis: Floats) -> tuple[Floats, Period]:
    """A tilted slab that must be rounded anyway, turned so that its open axis is the last coordinate.

    The kernel rules out a flat surface at once only if that is square to a coordinate axis. Of any other it
    triangulates all the copies in reach.
    """
    first = basis[0] / math.hypot(*basis[0])
    if len(first) == 2:
        turn = np.array([first, [-first[1], first[0]]])
    else:
        normal = np.cross(first, basis[1] / math.hypot(*basis[1]))
        normal /= math.hypot(*normal)
        turn = np.array([first, np.cross(normal, first), normal])
    rough = ROUGHNESS * max(np.abs(points).max(), np.abs(basis).max())
    points, basis = combined(points, turn.T), combined(basis, turn.T)
    basis[:, -1], heights = 0, points[:, -1]
    for extreme in np.min, np.max:
        surface = extreme(heights)
        heights[np.abs(heights - surface) <= rough] = surface
    points, period = in_skew_cell(points, basis)
    return points, period._replace(turn=turn)


def _reach(basis: Floats) -> int:
    """A Voronoi cell lies between the bisectors of each vector and of its opposite."""
    basis = basis / np.abs(basis).max()
    gram = basis @ basis.T
    widths = np.abs(np.linalg.inv(gram)) @ np.diag(gram)
    return min(math.floor(widths.max() + 1.001), MOST_REACH)


def _snapped(values: Floats, steps: Floats) -> Floats:
    """A copy, with each column that has a step rounded to a multiple of it."""
    found = np.array(values)
    for k in np.flatnonzero(steps):
        found[..., k] = np.rint(values[..., k] / steps[k]) * steps[k]
    return found
