"""The bars of an alpha complex under GUDHI's conventions. They are those of the Čech complex too."""

import math
from dataclasses import dataclass

import numpy as np

from mv_backend import Alpha
from mv_backend._arrays import Floats
from mv_backend.adapters.gudhi._barcode import Barcode

#: Up to this many coordinates the core triangulates points itself. With more, GUDHI's tree is built anyway.
_MOST_AXES = 3


@dataclass(frozen=True)
class AlphaFiltration:
    """An alpha complex, whose values are squared radii or else radii."""

    complex: Alpha
    squared: bool
    ceiling = math.inf

    def _mv_sample_(self, max_dim: int) -> None:
        return None

    def _mv_complex_(self, max_dim: int | None = None) -> Alpha:
        return self.complex


def alpha_filtration(
    points: Floats, weights: Floats | None, bound: float, squared: bool
) -> AlphaFiltration | None:
    """None where only GUDHI's own tree will do: in many dimensions, or for roots of what may be negative."""
    has_roots = squared or (bound >= 0 and weights is None)
    if not (len(points) and 0 < points.shape[1] <= _MOST_AXES and has_roots):
        return None
    return AlphaFiltration(Alpha(points, bound, weights), squared)


class AlphaBarcode(Barcode):
    """The bars of an `AlphaFiltration`. Those of zero length are not to be had."""

    filtration: AlphaFiltration

    def compute(self, progress: bool | str = "auto") -> Barcode:
        if self.filtration.squared:
            return super().compute(progress)
        # Radii that differ by more than m have squares that differ by more than m². Half allows for rounding.
        least = self.min_persistence * self.min_persistence / 2
        squares = Barcode(self.filtration, self.degrees, self.field, least, self.cover, self.n_jobs)
        radii = map(np.sqrt, squares.compute(progress).unsorted)
        self.unsorted = [bars.compress(self._keeps(bars), axis=0) for bars in radii]
        return self
