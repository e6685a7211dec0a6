"""Chooses how to find the void of a bar: in the whole complex, or from the cell that fills it."""

import math
from collections.abc import Callable
from functools import partial

import numpy as np

from mv_backend._arrays import Floats, Ints
from mv_backend._once import lazy
from mv_backend.complexes.base import input_changed
from mv_backend.cycles.cells import AlphaCells, Cells, Cubes, Level
from mv_backend.cycles.cells.rows import find_rows
from mv_backend.cycles.cells.simplices import levels_of
from mv_backend.kernels import _cycles
from mv_backend.sweep import Plan
from mv_backend.sweep.revisit import threads_of
from mv_backend.workers import Task

from .dual import Dual, dual_between, dual_of
from .questions import Questions
from .voids import Void, last_places, void_around, void_at

#: The dual graph of an alpha complex is listed once for all its voids, if it has at most this many points in
#: the plane or in space. That is about two million top cells.
MOST_POINTS = {2: 1_000_000, 3: 300_000}
#: Tied voids are told apart in the whole of an array that has at most this many entries, at 20 bytes each.
MOST_ENTRIES = 1 << 25


class VoidFinder:
    """For the bars that end, and have one dimension less than the space."""

    def __init__(self, cells: Cells, questions: Questions, q: int, field: int) -> None:
        self._cells, self._questions, self._q, self._field = cells, questions, q, field
        self._places: dict[tuple[float, float], Ints] = {}

    def find(self, row: int) -> Void | None:
        """None if only the bar's plain cycle can tell."""
        cells, q, bars = self._cells, self._q, self._questions.diagrams[self._q]
        birth, death = bars[row].tolist()
        tied = np.flatnonzero(bars[:, 1] == death)
        equal = tied[bars[tied, 0] == birth]
        if self._whole is not None:
            node = self._place(self._in_dual, (birth, death), equal, row)
            return void_at(self._whole, node, (birth, death))
        # A glued bar's critical cell has the right value, but among ties it may lie in another bar's void.
        if (len(tied) == 1 and not self._questions.hides_bars) or not self._questions.any_glued(q, equal):
            last = cells.members_of_critical(self._questions.last_cell(q, row))
        elif isinstance(cells, Cubes) and cells.size <= MOST_ENTRIES:
            last = np.array([self._place(self._in_array, (birth, death), equal, row)])
        else:
            return None
        return void_around(cells, last, q, (birth, death), self._field)

    def _place(
        self, find: Callable[[float, float], Ints], bar: tuple[float, float], equal: Ints, row: int
    ) -> int:
        """Equal bars take the voids in turn."""
        if bar not in self._places:
            self._places[bar] = find(*bar)
        if len(self._places[bar]) != len(equal):
            raise input_changed()
        return int(self._places[bar][np.searchsorted(equal, row)])

    @lazy
    def _whole(self) -> Dual | None:
        cells, plan, q = self._cells, self._questions.plan, self._q
        if not isinstance(cells, AlphaCells) or cells.size > MOST_POINTS.get(q + 1, 0):
            return None
        # A cover need not hold the simplices beyond a bound.
        if plan is None or len(plan.cover) == 1 or cells.is_extended:
            return dual_of(cells, np.arange(cells.size), q, self._field)
        faces, tops = _levels_by_patch(plan, q)
        return dual_between(cells, faces, tops, q, self._field)

    def _in_dual(self, birth: float, death: float) -> Ints:
        dual = self._whole
        assert dual is not None
        return last_places(
            dual.values,
            lambda compare, value: dual.components(compare(dual.faces.values, value)),
            birth,
            death,
        )

    def _in_array(self, birth: float, death: float) -> Ints:
        from scipy import ndimage

        cells = self._cells
        assert isinstance(cells, Cubes)
        wraps = cells.complex.periodic
        # A periodic axis repeats its first layer at its end, and any other gets a layer of the outside.
        values: Floats = np.pad(cells.values(), [(0, int(w)) for w in wraps], mode="wrap")
        values = np.pad(values, [(int(not w),) * 2 for w in wraps], constant_values=math.inf)

        def label(compare: np.ufunc, value: float) -> Ints:
            labels, count = ndimage.label(compare(values, value), cells.joins)
            if any(wraps):
                seams = [np.moveaxis(labels.take([0, -1], a), a, -1) for a in np.flatnonzero(wraps)]
                labels = _cycles.components(count + 1, np.concatenate([s.reshape(-1, 2) for s in seams]))[
                    labels
                ]
            return np.asarray(labels.ravel())

        places = np.unravel_index(last_places(values.ravel(), label, birth, death), values.shape)
        return cells.flatten(tuple(axis - (not w) for axis, w in zip(places, wraps, strict=True)))


def _levels_by_patch(plan: Plan, q: int) -> list[Level]:
    """All simplices of dimensions q and q + 1. The workers list those of each patch."""
    cover = plan.cover
    tasks = [
        Task(f"patch {k}", load.work, partial(tuple, [plan.cut(k)])) for k, load in enumerate(cover.loads)
    ]
    with threads_of(plan, sum(task.work for task in tasks)) as workers:
        found = workers.run(lambda piece: levels_of(piece, range(q, q + 2)), tasks)
    is_shared = np.bincount(np.concatenate(cover.members), minlength=cover.size) > 1
    levels = []
    for parts in zip(*found, strict=True):
        names, values = (np.concatenate(arrays) for arrays in zip(*parts, strict=True))
        # Only a simplex whose vertices are all shared can come twice.
        rows = np.flatnonzero(is_shared[names[:, 0]])
        rows = rows[is_shared[names[rows]].all(axis=1)]
        kept = np.ones(len(values), dtype=bool)
        kept[rows] = find_rows(names[rows], names[rows]) == np.arange(len(rows))
        levels.append(Level(names.compress(kept, axis=0), values[kept]))
    return levels
