"""The tight loops of many bars, from one reduction of the whole complex."""

import math
import sys
from collections.abc import Callable
from functools import partial

import numpy as np
from scipy import sparse

from mv_backend._arrays import Floats, Int32s, Ints
from mv_backend.cycles.cells import Cells, Chain, Level
from mv_backend.kernels import _cycles
from mv_backend.sweep.chains import CELL, COEFFICIENT, LABEL, coordinates
from mv_backend.workers import Task, Workers

from .loops import as_lists, coordinates_of, numbered_ends

#: The work of one loop. Some take fifty times as much, so the tasks are small.
LOOP_WORK, LEAST_IN_TASK, TASKS_PER_WORKER = 5000, 8, 32


class Rings:
    """Finds a loop for each of some different `bars`, with the edges up to `at` or else up to its birth."""

    def __init__(self, cells: Cells, bars: Floats, at: float | None, field: int) -> None:
        self._field, self._at = field, at
        scale = float(bars[:, 0].max()) if at is None else at
        # A bar that ends after this seems endless, which is all that the wanted ones need to know of it.
        reduced = cells.reduce(np.arange(cells.size), min(float(bars[:, 1].max()), sys.float_info.max), field)
        self._reduction = reduction = reduced.reduction
        first, end = reduction.offsets[1:3]
        known = reduction.bars()[first:end]
        numbers = _find_each_once(known, bars)
        #: The rows of the bars that get a loop. Equal ones do not, as theirs must be chosen together.
        self.rows = np.flatnonzero(numbers >= 0)
        self._generators = (2 * (first + numbers[self.rows])).astype(np.int32)

        present = np.flatnonzero(reduced.cells.values <= scale)
        self._keys = reduced.keys[present, 0]
        self._edges = edges = Level(reduced.cells.names[present], reduced.cells.values[present])
        lasting = np.flatnonzero(
            (known[:, 0] <= scale) & (known[:, 1] >= (bars[:, 1].min() if at is None else at))
        )
        classes = as_lists(coordinates_of(reduced, present, lasting, field))
        prints = np.random.default_rng(0).integers(
            field, size=(len(lasting), _cycles.lanes(field)), dtype=np.int32
        )
        graph = numbered_ends(cells, edges), cells.sizes(edges), edges.values
        self._network = _cycles.Network(*graph, classes, known[lasting], prints, field)
        births = np.searchsorted(self._keys, reduction.name(self._generators, False)[:, 0])
        self._jobs = np.column_stack([np.searchsorted(lasting, numbers[self.rows]), births]).astype(np.int32)

    def find(self, workers: Workers) -> list[Chain]:
        """The loops of `rows`. Where no single loop is found near the birth, the plain cycle is shortened."""
        network, all_jobs = self._network, np.arange(len(self._jobs))
        loops = _run(workers, network.close, lambda part: (self._jobs[part],), all_jobs)
        left = np.flatnonzero([not len(loop) for loop in loops])
        for k, loop in zip(
            left.tolist(), _run(workers, network.shorten, self._from_plain, left), strict=True
        ):
            loops[k] = loop
        if self._at is not None:
            loops = _run(workers, network.shorten, partial(self._from_birth, loops), all_jobs)
        return [Chain(self._edges.names[loop[:, 0]], loop[:, 1]) for loop in loops]

    def _from_plain(self, part: Ints) -> tuple[object, ...]:
        terms = self._reduction.include(coordinates(0, np.arange(len(part)), self._generators[part], 1))
        places = terms[:, LABEL], np.searchsorted(self._keys, terms[:, CELL])
        cycles = sparse.csr_array(
            (terms[:, COEFFICIENT].astype(np.int64), places), (len(part), len(self._keys))
        )
        cycles.data %= self._field
        return self._jobs[part], as_lists(cycles), -math.inf

    def _from_birth(self, loops: list[Int32s], part: Ints) -> tuple[object, ...]:
        edges, coefficients = np.concatenate([loops[k] for k in part]).T.copy()
        starts = np.cumsum([0, *(len(loops[k]) for k in part)], dtype=np.int32)
        return self._jobs[part], (coefficients, edges, starts), self._at


def _find_each_once(known: Floats, bars: Floats) -> Ints:
    """The row of each bar among the known ones, or -1 if it has none, or several."""
    keys, wanted = (np.ascontiguousarray(table).view(np.complex128)[:, 0] for table in (known, bars))
    order = np.argsort(keys)
    low, high = np.searchsorted(keys[order], wanted, "left"), np.searchsorted(keys[order], wanted, "right")
    return np.where(high - low == 1, np.append(order, -1)[low], -1)


def _run(
    workers: Workers,
    kernel: Callable[..., tuple[Int32s, Int32s]],
    arguments: Callable[[Ints], tuple[object, ...]],
    jobs: Ints,
) -> list[Int32s]:
    """For each job, the edges of its loop and their coefficients."""
    count = min(-(-len(jobs) // LEAST_IN_TASK), TASKS_PER_WORKER * workers.count)
    parts = np.array_split(jobs, count) if count else []
    tasks = [
        Task(f"{len(part)} loops", LOOP_WORK * len(part), partial(tuple, arguments(part))) for part in parts
    ]
    return [loop for terms, stops in workers.run(kernel, tasks) for loop in np.split(terms, stops[:-1])]
