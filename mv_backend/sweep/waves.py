"""Runs the tasks in waves, from the highest dimension of the nerve down to the patches."""

import time
from collections import defaultdict
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np

from mv_backend._arrays import Floats
from mv_backend.covers import Cover, Nerve

from .chains import Inbox, Post
from .glue import GluedComplex, glue
from .plan import Plan
from .task import NO_COORDINATES, NO_GENERATORS, Outcome, request_for, sweep_intersection, sweep_patch
from .workers import Task, Workers

#: What any task costs, in the units of `Load.work`.
TASK_WORK = 500


@dataclass(frozen=True)
class Sweep:
    """What a sweep leaves: the glued complex, and the patches' bars that stayed out of it."""

    plan: Plan
    glued: GluedComplex
    final: list[list[Floats]]  #: By patch and dimension. They are the same on every page.
    bytes_sent: int  #: In chains, from one task to another.
    task_times: tuple[float, float]  #: The `time.perf_counter()` before the first wave and after the last.

    @property
    def nerve(self) -> Nerve:
        return self.plan.nerve

    @property
    def cover(self) -> Cover:
        return self.plan.cover

    @property
    def max_dim(self) -> int:
        return self.plan.max_dim

    @property
    def field(self) -> int:
        return self.plan.field


def run_sweep(plan: Plan, n_jobs: int | None, progress: bool | str) -> Sweep:
    plan.check_fits()
    nerve, post = plan.nerve, Post(plan.nerve)
    nothing = Outcome(NO_GENERATORS, NO_COORDINATES, [np.zeros((0, 2))] * (plan.max_dim + 1))
    outcomes = [nothing] * len(nerve)
    waves = [_intersection_tasks(plan, p, post) for p in range(nerve.dimension, 0, -1)]
    patches = {
        k: Task(f"patch {k}", TASK_WORK + load.work, partial(_patch_arguments, plan, k, post))
        for k, load in enumerate(plan.cover.loads)
        if len(nerve.members[k])
    }
    work = sum(task.work for wave in [*waves, patches] for task in wave.values())

    start = time.perf_counter()
    with Workers(n_jobs, progress, work, at_once=plan.workers) as workers:
        for wave in waves:
            for group, results in zip(
                wave, workers.run(sweep_intersection, list(wave.values())), strict=True
            ):
                for k, (outcomes[k], chains) in zip(group, results, strict=True):
                    post.inboxes.pop(k, None)
                    post.send(k, chains)
        for k, outcome in zip(patches, workers.run(sweep_patch, list(patches.values())), strict=True):
            outcomes[k] = outcome
    end = time.perf_counter()
    post.inboxes.clear()
    final = [outcome.final for outcome in outcomes[: len(plan.cover)]]
    return Sweep(plan, glue(nerve, outcomes), final, post.bytes_sent, (start, end))


def _intersection_tasks(plan: Plan, p: int, post: Post) -> dict[tuple[int, ...], Task]:
    """One task for each set of p-simplices that have the same intersection."""
    nerve, cover = plan.nerve, plan.cover
    groups = defaultdict(list)
    for k, members in nerve.of_dimension(p):
        groups[members.tobytes()].append(k)
    sizes = [cover.count_vertices(members) for members in cover.members]
    tasks = {}
    for group in groups.values():
        simplex = nerve.simplices[group[0]]
        share = cover.count_vertices(nerve.members[group[0]]) / sizes[simplex[0]]
        # Including every generator costs about as much again as reducing.
        work = TASK_WORK * len(group) + 2 * share * cover.loads[simplex[0]].work
        name = f"the intersection of patches {', '.join(map(str, simplex))}"
        tasks[tuple(group)] = Task(name, work, partial(_intersection_arguments, plan, p, group, post))
    return tasks


def _intersection_arguments(plan: Plan, p: int, group: list[int], post: Post) -> tuple[Any, ...]:
    inboxes: dict[int, Inbox] = {k: post.inboxes.get(k, []) for k in group}
    return plan.cut(group[0]), request_for(p, plan.max_dim, plan.field), inboxes


def _patch_arguments(plan: Plan, patch: int, post: Post) -> tuple[Any, ...]:
    return plan.cut(patch), request_for(0, plan.max_dim, plan.field), post.inboxes.get(patch, [])
