"""Persistence under GUDHI's conventions, from the core's.

In the core a cell of value +inf never enters. In GUDHI it enters last: it may kill a class, or give
birth to one. So the core is given a finite `ceiling` in place of +inf, and it is mapped back here.
"""

import math
from dataclasses import dataclass
from typing import Protocol, runtime_checkable

import numpy as np

from mv_backend._arrays import Bools, Floats, Ints
from mv_backend._once import lazy
from mv_backend.adapters._arrays import order_by_death
from mv_backend.complexes import Complex
from mv_backend.complexes.plain import Sample
from mv_backend.covers import CoverLike
from mv_backend.inputs.scalars import check_bound, check_field
from mv_backend.methods import Job, solve


class Filtration(Protocol):
    """A snapshot of a complex, which later edits do not reach."""

    @property
    def complex(self) -> Complex:
        """The core's complex, with `ceiling` in place of +inf."""

    @property
    def ceiling(self) -> float:
        """The value that stands for +inf; +inf itself if no cell has that value."""

    def _mv_sample_(self, max_dim: int) -> Sample | None:
        """The same as a plain array, if it is one. A small job then needs no `complex`."""

    def _mv_complex_(self, max_dim: int | None = None) -> Complex:
        return self.complex


@runtime_checkable
class ExplicitFiltration(Filtration, Protocol):
    """A snapshot that knows every cell, as the bars of zero length need."""

    def values(self, q: int) -> Floats:
        """The values in `complex` of all the cells of dimension q."""


def lower_infinity(*arrays: Floats) -> tuple[list[Floats], float]:
    """The arrays with +inf replaced by a ceiling above all their other values, and that ceiling."""
    if not any(array.size and np.maximum.reduce(array, None) == math.inf for array in arrays):
        return list(arrays), math.inf
    largest = max(array.max(initial=1.0, where=array < math.inf) for array in arrays)
    if (ceiling := math.nextafter(largest, math.inf)) == math.inf:
        raise ValueError("the values hold both inf and the largest float64; use only one of the two")
    return [np.where(array == math.inf, ceiling, array) for array in arrays], ceiling


@dataclass
class Barcode:
    """The bars of a filtration in the dimensions below `degrees`, computed when first read."""

    filtration: Filtration
    degrees: int
    field: int
    min_persistence: float
    cover: CoverLike
    n_jobs: int | None

    def __post_init__(self) -> None:
        self.field = check_field(self.field, "homology_coeff_field")
        self.min_persistence = check_bound(self.min_persistence, "min_persistence")
        self.degrees = max(self.degrees, 0)

    def compute(self, progress: bool | str = "auto") -> "Barcode":
        """Run the engine now."""
        diagrams = self._of_the_core(progress) if self.degrees else []
        if self.min_persistence < 0:
            assert isinstance(self.filtration, ExplicitFiltration)
            diagrams = _with_zero_length(diagrams, self.filtration)
        self.unsorted = [bars[self._keeps(bars)] for bars in diagrams] if self.min_persistence else diagrams
        return self

    def _of_the_core(self, progress: bool | str) -> list[Floats]:
        # The core would misjudge a bar that ends at the ceiling, and under inf drop those that never end.
        is_same_rule = 0 < self.min_persistence < math.inf == self.filtration.ceiling
        least = self.min_persistence if is_same_rule else 0.0
        job = Job(
            self.filtration, self.degrees - 1, self.cover, self.field, self.n_jobs, progress, None, least
        )
        return solve(job).diagrams

    @lazy
    def unsorted(self) -> list[Floats]:
        """Per dimension, the bars that GUDHI reports. Only those that never die end at +inf."""
        return self.compute().unsorted

    @lazy
    def bars(self) -> list[Floats]:
        """The same by rising death, as GUDHI gives them."""
        return [bars.take(order_by_death(bars), axis=0) for bars in self.unsorted]

    def select(self, bars: Floats) -> Ints:
        """The rows of a whole diagram that line up with those of `self.bars`. Equal bars keep their order."""
        order = np.lexsort(bars.T)
        return order[self._keeps(bars)[order]]

    def _keeps(self, bars: Floats) -> Bools:
        births, deaths = self.restore(bars).T
        with np.errstate(invalid="ignore", over="ignore"):
            return (deaths - births > self.min_persistence) | (bars[:, 1] == math.inf)

    def restore(self, bars: Floats) -> Floats:
        """A copy of `bars` with +inf in place of the ceiling."""
        return np.where(bars == self.filtration.ceiling, math.inf, bars)

    def intervals(self, q: int) -> Floats:
        """The diagram of dimension q as GUDHI gives it."""
        return self.restore(self.bars[q]) if 0 <= q < self.degrees else np.empty((0, 2))


def _with_zero_length(diagrams: list[Floats], filtration: ExplicitFiltration) -> list[Floats]:
    """Add the bars of zero length, which need no reduction to be counted.

    Each q-cell starts a bar of dimension q or ends one of dimension q - 1. So the q-cells that no
    known bar accounts for are the births of the missing ones.
    """
    full, deaths = [], np.empty(0)
    for q, bars in enumerate(diagrams):
        levels, counts = np.unique(filtration.values(q), return_counts=True)
        taken = np.concatenate([bars[:, 0], deaths[deaths < math.inf]])
        counts -= np.bincount(np.searchsorted(levels, taken), minlength=len(levels))
        births = np.repeat(levels, counts)
        full.append(np.concatenate([bars, np.column_stack([births, births])]))
        deaths = full[-1][:, 1]
    return full
