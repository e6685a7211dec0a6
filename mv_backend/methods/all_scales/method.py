"""The method for all scales: how it is run, and when it gives up."""

import math
from functools import partial
from itertools import pairwise

import numpy as np

from mv_backend._arrays import Floats, Int32s, Numbers
from mv_backend.inputs.arrays import as_floats
from mv_backend.kernels import _scales
from mv_backend.methods.direct import Direct
from mv_backend.methods.job import Job
from mv_backend.methods.protocol import Cost, GaveUp
from mv_backend.workers import Task, Workers

from .cost import SEARCH_SHARE, can_take, expected_load, local_dimension
from .solution import Bars, Pairs

#: The points whose searches foretell the work of all, and the largest share of the cloud that they may be.
PILOT, PILOT_SHARE = 64, 1 / 4
#: A surface has this many births for each point. From there on, columns cost this many searches, or more.
SURFACE_BIRTHS, COLUMNS_PER_SEARCH = 0.25, 2.5
#: A task should be worth its dispatch (3 ms), and a few dozen for each worker even out their loads.
TASK_WORK, TASKS_PER_WORKER = 3e4, 24
#: Columns come from one queue, so their tasks serve only to show progress.
COLUMN_TASKS = 48
#: An edge with an empty lune takes about this many bytes, from the search to its bar.
EDGE_BYTES = 100
#: An estimate runs the method for this much work, 0.2 s, to see whether it gives up. If it is the only one,
#: and there is not this many times the room that it is expected to need, the estimate spends 5 s.
REHEARSAL, TIGHT, LONG_REHEARSAL = 2e6, 16, 5e7
#: With more points, even the tree takes an estimate too long.
MOST_REHEARSED = 2_000_000


class OutOfRoom(GaveUp):
    """It was memory that ran out, and not time."""


class AllScales(Direct):
    """It needs no list of edges, but its cost is hard to foresee.

    `magnitude` is the largest coordinate in absolute value, and `threshold` is at least 0.
    """

    name, serial_share = "all-scales", 0.06
    #: The work that the pilot must not foretell, and that beyond which it gives up as soon as it can tell.
    promise = patience = math.inf
    #: Whether another method fits, and takes over if it does.
    has_rival = False
    #: Whether to compress at every chance. It is slow, and lets small inputs test what large ones rely on.
    eager = False

    def __init__(self, job: Job, points: Numbers, magnitude: float, threshold: float) -> None:
        super().__init__(job)
        self._points, self._magnitude, self._threshold = points, magnitude, threshold
        self.dimension = local_dimension(points, magnitude)
        self.load = expected_load(points, self.dimension, job.max_dim)

    def cost(self) -> Cost:
        """That of a rehearsal, if it is over soon."""
        expected = super().cost()
        if len(self._points) > MOST_REHEARSED:
            return expected
        is_tight = not self.has_rival and self.room < TIGHT * self.load.memory
        patience = min(self.patience, LONG_REHEARSAL if is_tight else REHEARSAL)
        points, tree = self._plant()
        try:
            with Workers(1, False, 0, shared_memory=True) as workers:
                return expected._replace(seconds=self._seconds(self._pair(tree, workers, patience)[1]))
        except GaveUp as reason:
            if isinstance(reason, OutOfRoom) or patience == self.patience:
                raise
        return expected._replace(seconds=max(expected.seconds, self._seconds(patience)))

    def find(self, workers: Workers) -> Bars:
        points, tree = self._plant()
        pairs, _ = self._pair(tree, workers, self.patience)
        return Bars(points, self._magnitude, tree, pairs, self.job.max_dim, self.job.field)

    def _plant(self) -> tuple[Floats, _scales.Tree]:
        points = as_floats(self._points)
        if not can_take(points, self._magnitude):
            raise GaveUp("the squares of its lengths have too wide a range")
        tree = _scales.Tree(points, self._magnitude, self.threads)
        self._try_pilot(tree)
        return points, tree

    def _pair(self, tree: _scales.Tree, workers: Workers, patience: float) -> tuple[Pairs, float]:
        """The pairs, and the work that they took."""
        work, with_loops = self.load.work, self.job.max_dim > 0
        search_work = work * SEARCH_SHARE if with_loops else work
        edges, spent = self._find_empty_lunes(tree, workers, search_work, patience)
        merges, merged, births = tree.forest(edges)
        births = births if with_loops else births[:0].copy()
        if _foretold(spent, len(births) / max(tree.size, 1)) > patience:
            raise GaveUp("there are too many births")
        limits = patience - spent, self.spare - EDGE_BYTES * len(births)
        reduction = _scales.Reduction(
            tree, births, self._threshold, self.job.field, *limits, self.eager, workers.count
        )
        _reduce(reduction, len(births), workers, work - search_work)
        return Pairs(merges, merged, births, reduction.deaths()), spent + reduction.work

    @property
    def _most_edges(self) -> int:
        return int(max(self.spare, 0) / EDGE_BYTES)

    def _try_pilot(self, tree: _scales.Tree) -> None:
        """Search from a few points, and give up if that shows the whole job to be too long or too large."""
        if (step := tree.size // PILOT) < 1 / PILOT_SHARE:
            return
        allowed, most = self.promise / step, self._most_edges // step
        edges, spent = tree.empty_lunes(step // 2, tree.size, step, self._threshold, allowed, most)
        if len(edges) > most:
            raise OutOfRoom("too many loops are born")
        # A spanning tree takes one edge for each point, and the others are births.
        births_per_point = max(len(edges) * step / tree.size - 1, 0) if self.job.max_dim else 0
        if _foretold(spent, births_per_point) > allowed:
            raise GaveUp("the search for births would take too long")

    def _find_empty_lunes(
        self, tree: _scales.Tree, workers: Workers, work: float, patience: float
    ) -> tuple[Int32s, float]:
        """The edges with empty lunes in the order of their ends, and the work that they took."""
        spent: list[float] = []
        counts: list[int] = []
        most = self._most_edges

        def search(first: int, end: int) -> Int32s:
            left = patience - sum(spent), max(most - sum(counts), 0)
            edges, used = tree.empty_lunes(first, end, 1, self._threshold, *left)
            spent.append(used)
            counts.append(len(edges))
            return edges

        ranges = list(pairwise(_stops(tree.size, work, TASKS_PER_WORKER * workers.count)))
        tasks = [Task(f"points from {r[0]}", work / len(ranges), partial(tuple, r)) for r in ranges]
        edges = np.concatenate(workers.run(search, tasks))
        if len(edges) > most:
            raise OutOfRoom("too many loops are born")
        if sum(spent) > patience:
            raise GaveUp("the search for births took too long")
        return edges, sum(spent)


def _reduce(reduction: _scales.Reduction, births: int, workers: Workers, work: float) -> None:
    # Tasks take columns from one queue. Each worker gets a last task, so that all stay to the end.
    stops = _stops(births, work, COLUMN_TASKS)[1:] + [births] * (workers.count - 1)
    tasks = [Task(f"columns up to {stop}", work / len(stops), partial(tuple, [stop])) for stop in stops]
    try:
        workers.run(reduction.advance, tasks if births else [])
    except MemoryError:
        raise OutOfRoom("its cocycles outgrew the memory") from None
    if reduction.is_stalled:
        raise GaveUp("the reduction would take too long")


def _foretold(search: float, births_per_point: float) -> float:
    """A low guess at the work of the whole job, from that of the search for births."""
    return search * (1 + COLUMNS_PER_SEARCH * min(births_per_point / SURFACE_BIRTHS, 1))


def _stops(count: int, work: float, most: int) -> list[int]:
    """The ends of at `most` so many equal shares of `count` items, from 0 on."""
    shares = max(1, min(count, int(work / TASK_WORK), most))
    return [count * k // shares for k in range(shares + 1)]
