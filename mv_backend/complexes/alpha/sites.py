"""The points and weights of an alpha complex, in the form that the kernel takes."""

import math
from typing import NamedTuple

import numpy as np

from mv_backend._arrays import Bools, Floats, Int32s
from mv_backend.inputs.lattice import Lattice
from mv_backend.kernels import _delaunay

from .period import Period, in_box, in_skew_cell

#: The kernel triangulates in two or three dimensions. A line is given a second coordinate of zero.
FEWEST_AXES, MOST_AXES = 2, 3
#: Lengths beyond this power of two, either way, are rescaled, as the kernel's filters need a bounded range.
SAFE_EXPONENT = 30
#: The copies of a skew cell that the kernel may use span this many times its longest coordinate.
SKEW_SPAN = 16
_OPEN = {axes: Period.of_box(np.zeros(axes)) for axes in (FEWEST_AXES, MOST_AXES)}


class Sites(NamedTuple):
    points: Floats
    weights: Floats | None
    period: Period
    scale: int  #: Squared lengths are to be multiplied by 2**scale.

    def take(self, rows: Int32s) -> "Sites":
        weights = None if self.weights is None else self.weights.take(rows)
        return self._replace(points=self.points.take(rows, axis=0), weights=weights)

    def survey(self) -> _delaunay.Surveyor:
        return _delaunay.survey(self.points, self.weights, self.period[:3])

    def sure_vertex(self) -> int:
        """A row that no other point hides or repeats."""
        return 0 if self.weights is None else int(self.weights.argmax())

    def may_join(self, ends: Int32s, bound: float) -> Bools:
        """For some edges, whether their ends have balls that may meet by the value `bound`."""
        if bound == math.inf:
            return np.ones(len(ends), dtype=bool)
        period, sides = self.period, self.period.sides
        gaps = np.abs(period.heights(self.points[ends[:, 0]] - self.points[ends[:, 1]]))
        gaps = np.where(sides > 0, np.minimum(gaps, sides - gaps), gaps)
        # In a skew cell, each height alone bounds the length.
        least = gaps.max(axis=1) - 1e-9 * sides.max() if period.is_skew else np.linalg.norm(gaps, axis=1)
        weights = np.zeros(ends.shape) if self.weights is None else self.weights[ends]
        with np.errstate(over="ignore"):
            # The next number is above every radius that rounds to the bound.
            squares = np.ldexp(np.nextafter(bound, math.inf), -self.scale) + weights
        reach = np.sqrt(np.maximum(squares, 0) + 1e-15 * np.abs(weights) + 1e-300).sum(axis=1)
        return np.asarray(least <= reach * (1 + 1e-9))


def as_sites(points: Floats, weights: Floats | None, lattice: Lattice | None) -> Sites | None:
    """None if the points vary in more coordinates than the kernel takes. Only a periodic cell rounds them."""
    longest = 0.0
    if lattice is not None:
        points = lattice.wrapped(points)
        longest = float(np.abs(lattice.basis).max()) * (SKEW_SPAN if lattice.is_skew else 1)
    if lattice is None or not lattice.periodic.all():
        ends = [(float(x.min()), float(x.max())) if len(x) else (0, 0) for x in points.T]
        # Halves, so that no difference overflows.
        longest = max([longest, *(high / 2 - low / 2 for low, high in ends)])
        varies = [k for k, (low, high) in enumerate(ends) if low < high]
        if lattice is None and len(varies) < len(ends):
            points = points[:, varies]
    if points.shape[1] > MOST_AXES:
        return None
    if weights is not None:
        longest = max(longest, math.sqrt(np.abs(weights).max(initial=0)))
    exponent = math.frexp(longest)[1]
    if abs(exponent) > SAFE_EXPONENT:
        points = np.ldexp(points, -exponent)
        weights = None if weights is None else np.ldexp(weights, -2 * exponent)
    else:
        exponent = 0
    if missing := max(FEWEST_AXES - points.shape[1], 0):
        points = np.pad(points, [(0, 0), (0, missing)])
    if lattice is None:
        period = _OPEN[points.shape[1]]
    elif lattice.is_skew:
        points, period = in_skew_cell(points, np.ldexp(lattice.basis[lattice.periodic], -exponent))
    else:
        points, period = in_box(points, np.r_[np.ldexp(lattice.sides, -exponent), [np.inf] * missing])
    return Sites(np.ascontiguousarray(points), weights, period, 2 * exponent)
