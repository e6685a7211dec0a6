"""A SIMULATION of many workers, from the times of tasks that really ran on two loky workers.

Usage: simulate.py [POINTS_IN_SPACE [PATCHES [POINTS_IN_THE_PLANE]]], by default 4e6, 512 and 1e7. The method
and its assumptions are in docs/scale.md. Needs Linux.
"""

import heapq
import math
import os
import sys
import tempfile
import time
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import NamedTuple
from unittest.mock import patch

import numpy as np
from cluster import children_seconds, piped_bytes, started
from peaks import print_head, print_row
from shapes import uniform

import mv_backend as mv
from mv_backend.sweep import choose_tree, make_plan, run_tree
from mv_backend.sweep.logistics.tree import FAN_IN, grow_tree
from mv_backend.sweep.plan import MOST_SPARE
from mv_backend.workers import Task, Workers

WORKERS = (16, 64, 256, 1024)
#: The caller's link, in bytes a second: 10 Gbit/s.
LINK = 1.25e9
#: The larger job in the plane has this many times the points and the patches.
GROWTH = 100
#: A join below the last also reduces its rim, which is twice as long as the cross of cuts within it.
RIM_FACTOR = 3


class Wave(NamedTuple):
    tasks: list[float]  #: The processor time of each.
    caller: float  #: The caller's processor time while it sent them and took their results.
    traffic: float


class Record(NamedTuple):
    waves: list[Wave]
    serial: float  #: The caller's processor time outside the waves: the cover, the schedule and the sort.
    seconds: float  #: What the run really took.


def timed(function: Callable[..., object], *arguments: object) -> tuple[object, float]:
    start = time.thread_time()
    return function(*arguments), time.thread_time() - start


def record(
    points: np.ndarray, threshold: float, workers: int, max_dim: int, cover: int | str, **options
) -> Record:
    """Run, on two workers, the tasks that this many workers would be given."""
    waves, run = [], Workers.run

    def run_timed(pool: Workers, function: Callable[..., object], tasks: list[Task]) -> list[object]:
        if not pool.pickles(tasks):
            return run(pool, function, tasks)
        caller, traffic = time.process_time(), piped_bytes()
        results, seconds = zip(*run(pool, partial(timed, function), tasks), strict=True)
        waves.append(Wave(list(seconds), time.process_time() - caller, piped_bytes() - traffic))
        return list(results)

    with tempfile.TemporaryDirectory() as folder, patch.object(Workers, "run", run_timed):
        np.save(path := Path(folder) / "points.npy", points)
        others, start, caller = children_seconds(), time.perf_counter(), time.process_time()
        plan = make_plan(
            mv.Rips(np.load(path, mmap_mode="r"), threshold), max_dim, cover, 2, 2, None, **options
        )
        tree = choose_tree(replace(plan, workers=workers, spare=MOST_SPARE * workers))
        run_tree(plan, tree or grow_tree(plan.nerve, 1, FAN_IN, workers), 2, False).diagrams()
        serial = time.process_time() - caller - sum(wave.caller for wave in waves)
        seconds = time.perf_counter() - start
    # Workers also spend time on receiving tasks and sending results, of which each task gets its share.
    factor = (children_seconds() - others) / sum(sum(wave.tasks) for wave in waves)
    return Record([wave._replace(tasks=[factor * t for t in wave.tasks]) for wave in waves], serial, seconds)


def makespan(tasks: list[float], workers: int) -> float:
    """Each task in turn, the longest first, goes to the worker that is free first."""
    busy = [0.0] * workers
    for seconds in sorted(tasks, reverse=True):
        heapq.heapreplace(busy, busy[0] + seconds)
    return max(busy)


def simulate(job: Record, workers: int, shared_cores: float = math.inf) -> float:
    """A wave lasts as long as the slowest of its workers, the caller and the link."""
    return job.serial + sum(
        max(makespan(tasks, workers), caller, traffic / LINK, (sum(tasks) + caller) / shared_cores)
        for tasks, caller, traffic in job.waves
    )


def enlarged(job: Record) -> Record:
    """`GROWTH` copies of a job in the plane, side by side, and the joins above them."""
    *below, root = job.waves
    waves = [Wave(tasks * GROWTH, caller * GROWTH, traffic * GROWTH) for tasks, caller, traffic in below]
    count = GROWTH
    while True:
        # The cuts within a join grow as the root of its area.
        size = math.sqrt(GROWTH / count) * (RIM_FACTOR if count > 1 else 1)
        waves.append(
            Wave([sum(root.tasks) * size] * count, root.caller * size * count, root.traffic * size * count)
        )
        if count == 1:
            return Record(waves, job.serial * GROWTH, math.nan)
        count = math.ceil(count / 2)


def print_simulated(name: str, job: Record, workers: int) -> None:
    seconds, caller = simulate(job, workers), job.serial + sum(wave.caller for wave in job.waves)
    work = caller + sum(sum(wave.tasks) for wave in job.waves)
    traffic = sum(wave.traffic for wave in job.waves)
    print_row(
        name,
        f"{workers:,}",
        f"{seconds:.1f}",
        f"{work / seconds:.1f}",
        f"{caller:.1f}",
        f"{traffic / 1e9:.1f}",
    )


def main(in_space: str = "4e6", patches: str = "512", in_plane: str = "1e7") -> None:
    rng, sizes = np.random.default_rng(0), (int(float(in_space)), int(float(in_plane)))
    space, plane = uniform(sizes[0], 3, 24, rng), uniform(sizes[1], 2, 16, rng)
    with started("loky"):
        # From 64 workers on, each of 512 patches is a task, so those runs would all be the same.
        jobs = {workers: record(*space, workers, 2, int(patches)) for workers in (2, 16, 64)}
        flat = record(*plane, 16, 1, "auto", min_persistence=plane[1] / 2)
    checks = {f"{sizes[0]:,} in space, tasks for {workers}": job for workers, job in jobs.items()}
    print_head("Points", "Measured on two workers, s", "Simulated, s", "Error")
    for name, job in (checks | {f"{sizes[1]:,} in the plane": flat}).items():
        seconds = simulate(job, 2, shared_cores=min(3, len(os.sched_getaffinity(0))))
        print_row(name, f"{job.seconds:.1f}", f"{seconds:.1f}", f"{seconds / job.seconds - 1:+.0%}")
    print_head("Points", "Workers", "Simulated time, s", "Busy cores", "The caller's work, s", "Traffic, GB")
    for workers in WORKERS:
        print_simulated(f"{sizes[0]:,} in space", jobs[min(workers, 64)], workers)
    for workers in WORKERS:
        print_simulated(f"{sizes[1] * GROWTH:,} in the plane", enlarged(flat), workers)


if __name__ == "__main__":
    main(*sys.argv[1:])
