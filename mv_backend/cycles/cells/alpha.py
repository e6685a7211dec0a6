"""The cells of an alpha complex, which have a place and a size in space."""

import math
from collections.abc import Iterator

import numpy as np

from mv_backend._arrays import Floats, Int32s, Ints
from mv_backend.complexes import Alpha
from mv_backend.complexes.alpha.names import rows_of
from mv_backend.complexes.alpha.sites import MOST_AXES

from .base import Chain, Level
from .nearest import Nearest
from .simplices import Simplices

#: A cycle's bounding box is widened by this share, so that the cycle may also move outwards.
MARGIN = 0.1
#: A flat simplex counts as this share of the largest, since sizes must be positive.
LEAST_SHARE = 1e-9


class AlphaCells(Simplices):
    """In a periodic cell, only those that enter while the complex is simplicial."""

    def __init__(self, complex: Alpha, size: int) -> None:
        self._points = complex.points[complex.relabel(np.arange(size, dtype=np.int32))]
        self._alpha, self._lattice = complex, complex.lattice
        self.space, self._bound = self._points.shape[1], math.inf
        if (
            getattr(complex, "max_alpha_square", math.inf) < math.inf
            and self.space <= MOST_AXES
            and self._lattice is None
        ):
            # The simplices beyond the bound never enter, but they are what a lasting void is made of.
            self._bound, complex = complex.max_alpha_square, Alpha(complex.points, weights=complex.weights)
        self._nearest = Nearest(self._points, self._lattice)
        super().__init__(complex, size)

    @property
    def is_extended(self) -> bool:
        """Whether simplices beyond the complex's bound are listed too, with the value inf."""
        return self._bound < math.inf

    def levels(self, members: Ints, dimensions: range, bound: float = math.inf) -> list[Level]:
        levels = super().levels(members, dimensions, min(bound, self._bound) if bound < math.inf else bound)
        return [Level(names, np.where(values <= self._bound, values, math.inf)) for names, values in levels]

    def check_listed(self, value: float, wish: str) -> None:
        if self._lattice is not None:
            self._alpha.check_simplicial(value, wish)

    def listable(self, at: float, wanted: float) -> float:
        # Where a periodic complex stops being simplicial, so do its `levels`.
        self.check_listed(at, "find a cocycle")
        return wanted

    def chain(self, names: Int32s, coefficients: Int32s, field: int) -> Chain:
        if self._lattice is None or (rows := rows_of(names, self.size)) is names:
            return Chain(names, coefficients)
        swaps = np.triu(rows[:, :, None] > rows[:, None]).sum(axis=(1, 2))
        return Chain(np.sort(rows), np.where(swaps % 2, field - coefficients, coefficients))

    def members_of_critical(self, name: Int32s) -> Ints:
        return super().members_of_critical(name if self._lattice is None else rows_of(name, self.size))

    def sizes(self, level: Level) -> Floats:
        sides = self._points[level.names[:, 1:]] - self._points[level.names[:, :1]]
        sides = sides if self._lattice is None else self._lattice.shortest(sides)
        sides /= np.abs(sides).max(initial=0) or 1  # Only ratios matter, and this keeps products in range.
        # Gram and Schmidt: the volume is the product of each side's height above those before it.
        sizes = np.ones(len(sides))
        for k in range(sides.shape[1]):
            side = sides[:, k]
            square = np.einsum("ij,ij->i", side, side)
            sizes *= np.sqrt(square)
            for later in range(k + 1, sides.shape[1]):
                along = np.einsum("ij,ij->i", side, sides[:, later]) / np.where(square > 0, square, 1)
                sides[:, later] -= along[:, None] * side
        return np.maximum(sizes, LEAST_SHARE * (sizes.max(initial=0) or 1))

    def near(self, members: Ints, count: int, reach: float = math.inf) -> Ints:
        return self._nearest.around(members, count)

    def in_box(self, members: Ints, share: float) -> Ints:
        return self._nearest.in_bounds(members, share)

    def surroundings(self, members: Ints) -> Iterator[Ints]:
        yield (inside := self.in_box(members, MARGIN))
        # In a periodic cell, the inside of a cycle may be on its other side.
        if self._lattice is not None and len(inside) < self.size:
            yield np.arange(self.size)
