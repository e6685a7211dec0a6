"""What tight cycles ask of a result's locations."""

import numpy as np

from mv_backend._arrays import Floats, Int32s, Ints
from mv_backend.methods import Solution
from mv_backend.sweep import Plan
from mv_backend.sweep.locations import SweepLocations


class Questions:
    """Keeps the answers that concern all bars, and asks a sweep about one bar where it can."""

    def __init__(self, locations: Solution) -> None:
        self.cycle, self._locations = locations.cycle, locations
        self._sweep = locations if isinstance(locations, SweepLocations) else None
        self._criticals: dict[int, Int32s] = {}

    @property
    def diagrams(self) -> list[Floats]:
        return self._locations.diagrams

    @property
    def plan(self) -> Plan | None:
        """That of the sweep, if there was one."""
        return self._sweep.swept.plan if self._sweep else None

    @property
    def hides_bars(self) -> bool:
        """Whether a sweep has dropped its short bars."""
        return self.plan is not None and self.plan.min_persistence > 0

    def any_glued(self, q: int, rows: Ints) -> bool:
        return self._sweep is not None and self._sweep.any_glued(q, rows)

    def last_cell(self, q: int, row: int) -> Int32s:
        """What gives a bar its death."""
        return self._sweep.last_cell(q, row) if self._sweep else np.asarray(self.critical(q)[row, 1])

    def critical(self, q: int) -> Int32s:
        if q not in self._criticals:
            self._criticals[q] = self._locations.critical(q)
        return self._criticals[q]
