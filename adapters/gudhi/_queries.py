"""The methods that trees and cubical complexes share.

GUDHI's compiled classes cannot be combined with a second base class, so each class takes
these functions as its methods.
"""

import math
import operator
from typing import Protocol

from mv_backend._arrays import Numbers
from mv_backend.adapters.gudhi._barcode import Barcode
from mv_backend.covers import CoverLike
from mv_backend.methods.small import list_bars

Diagram = list[tuple[int, tuple[float, float]]]


class Space(Protocol):
    """What these functions need of the class that adopts them."""

    _barcode: Barcode | None
    _cover: CoverLike
    _n_jobs: int | None


def computed(self: Space, method: str) -> Barcode:
    """The barcode of the last `compute_persistence`. As in GUDHI, edits do not discard it."""
    if self._barcode is None:
        raise RuntimeError(f"compute_persistence() must be called before {method}()")
    return self._barcode


def workers(self: Space, cover: CoverLike | None, n_jobs: int | None) -> tuple[CoverLike, int | None]:
    """The `cover` and `n_jobs` of one call, or else those that the complex was built with."""
    return self._cover if cover is None else cover, self._n_jobs if n_jobs is None else n_jobs


def as_list(barcode: Barcode) -> Diagram:
    """All the bars, by falling dimension and then falling length."""
    return list_bars(barcode.unsorted, barcode.filtration.ceiling)


def is_persistence_defined(self: Space) -> bool:
    return self._barcode is not None


def persistence_intervals_in_dimension(self: Space, dimension: int) -> Numbers:
    """The bars of one dimension: a (k, 2) array by rising death, empty if there are none."""
    return computed(self, "persistence_intervals_in_dimension").intervals(operator.index(dimension))


def betti_numbers(self: Space) -> list[int]:
    """For each dimension, the number of classes that no cell kills."""
    return [int((bars[:, 1] == math.inf).sum()) for bars in computed(self, "betti_numbers").unsorted]


def persistent_betti_numbers(self: Space, from_value: float, to_value: float) -> list[int]:
    """For each dimension, the number of bars born by `from_value` that outlive `to_value`."""
    barcode, counts = computed(self, "persistent_betti_numbers"), []
    for bars in barcode.unsorted:
        births, deaths = barcode.restore(bars).T
        alive = (deaths > to_value) | (bars[:, 1] == math.inf)
        counts.append(int((alive & (births <= from_value)).sum()))
    return counts


def trimmed(arrays: list[Numbers]) -> list[Numbers]:
    """Arrays by dimension, up to the last that is not empty."""
    return arrays[: max((q + 1 for q, array in enumerate(arrays) if len(array)), default=0)]
