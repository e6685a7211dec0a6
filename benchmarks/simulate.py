"""A SIMULATION of a Dask cluster with many workers, from tasks that really ran on this machine.

Usage: simulate.py [POINTS_IN_SPACE [PATCHES [POINTS_IN_THE_PLANE]]], by default 2e6, 256 and 1e9. The method
and its assumptions are in docs/performance.md. Needs Linux.
"""

import heapq
import math
import pickle
import sys
import tempfile
import time
from collections import Counter, defaultdict
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import NamedTuple
from unittest.mock import patch

import joblib
import numpy as np
from cluster import started
from peaks import print_head, print_row
from scale import NEIGHBOURS, write_points
from shapes import uniform

import mv_backend as mv
from mv_backend.covers import Nerve
from mv_backend.covers.blocks import BlockCover
from mv_backend.covers.boxes import MOST_PATCHES
from mv_backend.sweep import Plan, choose_tree, make_plan, run_tree
from mv_backend.sweep.logistics.schedule import Schedule
from mv_backend.sweep.logistics.tree import FAN_IN, Tree, grow_tree
from mv_backend.sweep.plan import MOST_SPARE
from mv_backend.workers import CALLER, Task, Workers

WORKERS = (2, 16, 64, 256, 1024)
#: Every machine's link, in bytes a second: 10 Gbit/s.
LINK = 1.25e9
#: The cores of the caller's machine, for the steps that it runs on threads.
CALLER_CORES = 16
#: The tasks of the job in the plane are measured on this many of its patches, and its plan on this share.
TILE_PATCHES, PLAN_SHARE = 64, 0.1
#: A join below the last also reduces its rim, which is twice as long as the cuts within it.
RIM_FACTOR = 3


class Cost(NamedTuple):
    """Of one task, in seconds of processor time and in bytes."""

    cutting: float  #: In the caller.
    running: float
    piece: float
    mail: float  #: All its letters. Each addressee fetches them all.
    result: float


class Here(NamedTuple):
    """Processor time of the caller before and after the tasks."""

    serial: float
    threaded: float

    def plus(self, other: "Here", times: float = 1) -> "Here":
        return Here(self.serial + times * other.serial, self.threaded + times * other.threaded)


class Job(NamedTuple):
    tasks: list[Task]
    costs: list[Cost]
    here: Here


class Toll(NamedTuple):
    """The processor time that the caller or the scheduler spends on Dask's traffic."""

    per_future: float
    per_byte: float


def timed(action: Callable[[], object]) -> tuple[object, Here]:
    thread, process = time.thread_time(), time.process_time()
    result = action()
    serial = time.thread_time() - thread
    return result, Here(serial, max(time.process_time() - process - serial, 0))


def measure_tolls() -> list[Toll]:
    """Those of the caller and of the scheduler, on a real cluster."""
    with started("dask") as scheduler_seconds:

        def each(count: int, size: int) -> np.ndarray:
            piece, before = np.ones(size, np.uint8), np.array([time.process_time(), scheduler_seconds()])
            with Workers(None, False, 0) as workers:
                workers.run(len, [Task("a probe", 1e7, lambda: (piece,))] * count)
            return (np.array([time.process_time(), scheduler_seconds()]) - before) / count

        empty, size = each(300, 0), 8_000_000
        return [Toll(*pair) for pair in zip(empty, (each(60, size) - empty) / size, strict=True)]


@contextmanager
def as_for(workers: int) -> Iterator[None]:
    """Tasks are made for this many processes. None is started, as none is sent a task."""
    with joblib.parallel_config("loky", n_jobs=workers):
        yield


def on_cluster(plan: Plan, workers: int) -> tuple[Plan, Tree]:
    plan = replace(plan, workers=workers, spare=MOST_SPARE * workers, is_remote=True)
    return plan, choose_tree(plan) or grow_tree(plan.nerve, 1, FAN_IN, workers)


def pickled_size(value: object) -> int:
    buffers = []
    return len(pickle.dumps(value, 5, buffer_callback=buffers.append)) + sum(b.raw().nbytes for b in buffers)


def record(plan: Plan, tree: Tree) -> tuple[Job, Here]:
    """Run a cluster's tasks one after another, in this process. The time of the last sort comes apart."""
    job, start = Job([], [], Here(0, 0)), time.thread_time()

    def run_graph(workers: Workers, function: Callable[..., dict], tasks: list[Task]) -> list[object]:
        nonlocal job
        job, inboxes = Job(tasks, [], Here(time.thread_time() - start, 0)), defaultdict(list)
        for i, task in enumerate(tasks):
            arguments, cutting = timed(task.prepare)
            piece, packing = timed(partial(pickled_size, arguments))
            letters, running = timed(partial(function, inboxes.pop(i, []), *arguments))
            for addressee, letter in letters.items():
                inboxes[addressee].append(letter)
            sizes = pickled_size(letters), pickled_size(letters.get(CALLER))
            job.costs.append(Cost(cutting.serial + packing.serial, running.serial, piece, *sizes))
        return inboxes[CALLER]

    with as_for(plan.workers), patch.object(Workers, "run_graph", run_graph):
        swept = run_tree(plan, tree, None, False)
    return job, timed(replace(swept, plan=replace(plan, workers=2)).diagrams)[1]


def replay(job: Job, workers: int, tolls: list[Toll], caller_cores: int) -> tuple[float, float]:
    """The time, and the processor time. As in a real run, the first task that is ready goes next."""
    missing, fetched = Counter(to for task in job.tasks for to in task.to), Counter()
    ready, running = [i for i in range(len(job.tasks)) if not missing[i]], []
    idle_from, gates, now, spent = [0.0] * workers, [0.0] * 3, 0.0, 0.0

    def through(start: float, futures: int, size: float, cutting: float = 0.0) -> float:
        """When a message is past the caller, its link and the scheduler. Each takes one at a time."""
        nonlocal spent
        caller, scheduler = (futures * toll.per_future + size * toll.per_byte for toll in tolls)
        spent += cutting + caller + scheduler
        for k, seconds in enumerate((cutting + caller, size / LINK, scheduler)):
            start = gates[k] = max(gates[k], start) + seconds
        return start

    while ready or running:
        while ready and len(running) <= workers:
            cost = job.costs[i := heapq.heappop(ready)]
            start = max(through(now, 1 + (i in fetched), cost.piece, cost.cutting), idle_from[0])
            # A worker is taken to pay the caller's price for each byte that it gets or sends.
            seconds = cost.running + (cost.piece + 2 * fetched[i] + cost.result) * tolls[0].per_byte
            heapq.heapreplace(idle_from, end := start + fetched[i] / LINK + seconds)
            heapq.heappush(running, (end, i))
            spent += seconds
        now, i = heapq.heappop(running)
        for to in job.tasks[i].to:
            missing[to] -= 1
            fetched[to] += job.costs[i].mail
            if to == CALLER:
                through(now, 1, job.costs[i].result)
            elif not missing[to]:
                heapq.heappush(ready, to)
    return max(gates) + job.here.serial + job.here.threaded / caller_cores, spent + sum(job.here)


def in_space(size: int, patches: int) -> Callable[[int], Job]:
    """This job gets nearly the same tasks from 16 workers on, so one record serves."""
    points, threshold = uniform(size, 3, 24, np.random.default_rng(0))
    plan, planning = timed(lambda: make_plan(mv.Rips(points, threshold), 2, patches, 2, 2))
    job, sort = record(*on_cluster(plan, 16))
    return lambda workers: job._replace(here=job.here.plus(planning).plus(sort))


def plan_plane(path: Path, size: int, patches: int) -> tuple[Plan, Here]:
    write_points(path, size)
    points, threshold = (
        np.memmap(path, np.float64, "r").reshape(-1, 2),
        math.sqrt(NEIGHBOURS / math.pi / size),
    )
    return timed(
        lambda: make_plan(mv.Rips(points, threshold), 1, patches, 2, 2, min_persistence=threshold / 2)
    )


def kind_of(name: str) -> str:
    return name.removeprefix("the ").partition(" ")[0]


def in_plane(size: int) -> Callable[[int], Job]:
    """The real schedule for a grid of patches. A task costs what its kind did on a tile, for its work."""
    with tempfile.TemporaryDirectory() as folder:
        path, fewer = Path(folder) / "points", int(MOST_PATCHES * PLAN_SHARE)
        planning = plan_plane(path, int(size * PLAN_SHARE), fewer)[1]
        # A point goes down a deeper tree of cuts in the whole job.
        planning = planning._replace(threaded=planning.threaded * math.log(MOST_PATCHES, fewer))
        tile = plan_plane(path.with_name("tile"), size * TILE_PATCHES // MOST_PATCHES, TILE_PATCHES)[0]
        measured, sort = record(replace(tile, workers=16), grow_tree(tile.nerve, 8, FAN_IN, TILE_PATCHES))
    sums = defaultdict(lambda: np.zeros(1 + len(Cost._fields)))
    for task, cost in zip(measured.tasks, measured.costs, strict=True):
        sums[kind_of(task.name)] += [task.work, *cost]
    load = tile.cover.loads[0]._make(np.mean(tile.cover.loads, axis=0)).times(MOST_PATCHES)
    nerve = Nerve(BlockCover((math.isqrt(size),) * 2, (False, False), MOST_PATCHES, load), 2)
    # The grid's overlaps are one point thick, and those of boxes one threshold.
    nerve.sizes[MOST_PATCHES:] = np.ceil(nerve.sizes[MOST_PATCHES:] * math.sqrt(NEIGHBOURS / math.pi))

    def schedule(workers: int) -> list[Task]:
        made = Schedule(*on_cluster(replace(tile, nerve=nerve), workers))
        with as_for(workers), Workers(None, False, 0) as pool:
            entries = made.entries(pool)
        return [
            Task(e.name, e.work, tuple, own.addressees)
            for e, own in zip(entries, made.errands(entries), strict=True)
        ]

    def job(workers: int) -> Job:
        tasks, scheduling = timed(partial(schedule, workers))
        costs = []
        for task in tasks:
            kind = kind_of(task.name)
            work = task.work * (RIM_FACTOR if kind == "glue" and task is not tasks[-1] else 1)
            costs.append(Cost(*sums[kind][1:] / sums[kind][0] * work))
        here = scheduling.plus(planning, 1 / PLAN_SHARE).plus(sort, MOST_PATCHES / TILE_PATCHES)
        return Job(tasks, costs, here)

    return job


def main(space: str = "2e6", patches: str = "256", plane: str = "1e9") -> None:
    tolls = measure_tolls()
    print_head("Process", "For a future, ms", "For a megabyte, ms")
    for name, toll in zip(("Caller", "Scheduler"), tolls, strict=True):
        print_row(name, f"{toll.per_future * 1e3:.2f}", f"{toll.per_byte * 1e9:.2f}")
    jobs = {
        f"{float(space):,.0f} in space": in_space(int(float(space)), int(patches)),
        f"{float(plane):,.0f} in the plane": in_plane(int(float(plane))),
    }
    titles = (
        "Workers",
        "Tasks",
        "Simulated time, s",
        "Of that, plan and sort, s",
        "Busy cores",
        "With a caller of one core",
    )
    print_head("Points", *titles)
    for name, job_for in jobs.items():
        for workers in WORKERS:
            job = job_for(workers)
            (seconds, spent), (longer, _) = (
                replay(job, workers, tolls, cores) for cores in (CALLER_CORES, 1)
            )
            figures = (
                seconds,
                job.here.serial + job.here.threaded / CALLER_CORES,
                spent / seconds,
                spent / longer,
            )
            print_row(name, f"{workers:,}", f"{len(job.tasks):,}", *(f"{figure:.1f}" for figure in figures))


if __name__ == "__main__":
    main(*sys.argv[1:])
