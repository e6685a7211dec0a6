"""Hands a job's tasks to the workers in waves, and carries what one task leaves for another."""

from collections import defaultdict
from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import partial
from typing import NamedTuple

import numpy as np

from mv_backend._arrays import Floats, Int32s
from mv_backend.complexes import Piece
from mv_backend.sweep.chains import Inbox, Post
from mv_backend.sweep.glue import Part
from mv_backend.sweep.local import Outcome
from mv_backend.sweep.plan import Plan
from mv_backend.workers import Task, Workers
from mv_backend.workers.memory import release_memory

from .sending import Sender
from .steps import Alike, Steps, find_alike
from .tree import Node, Tree

#: What any task costs, in the units of `Load.work`.
TASK_WORK = 500
#: Including all its generators makes an intersection cost about this many times a patch of its size.
OVERLAP_WORK = 4
#: What gluing costs for each vertex of an intersection.
GLUE_WORK = 15
#: Memory is given back after a wave with this much work where it is short, and with the second elsewhere.
#: Touching it again costs a job of a quarter of a second a tenth of its time.
LONG_WAVE, VERY_LONG_WAVE = 5e5, 5e6


class _Entry(NamedTuple):
    task: Task
    receive: Callable[..., None]  #: Takes the task's result, in the calling thread.


class Schedule:
    """Without a tree, the waves go from the nerve's highest dimension down to the patches.

    With one, they go down to the groups and then up through the joins. Groups start a stage at a time, each
    stage one wave after the last. So the small tasks of later stages fill the gaps between the large ones.
    """

    def __init__(self, plan: Plan, tree: Tree | None = None) -> None:
        self._plan, self._nerve = plan, plan.nerve
        cache = plan.cache if tree else None
        self._steps = Steps(plan.max_dim, plan.field, plan.min_persistence, cache, plan.top_deaths)
        self._sender, self._work = Sender(plan), simplex_work(plan)
        self._waves: defaultdict[int, list[_Entry]] = defaultdict(list)
        self._glued: dict[int, Outcome] = {}  # By node, until its parent is glued.
        self.post = Post(plan.nerve)
        self.outcomes: dict[int, Outcome] = {}  #: By simplex; in a tree, only until it is glued.
        self.final: list[list[Floats]] = []  #: Of each node of the tree, by dimension.
        self._long_wave = VERY_LONG_WAVE if tree is None and plan.memory_limit is None else LONG_WAVE
        if tree is None:
            self._add_flat()
        else:
            self._add_tree(tree)

    def run(self, n_jobs: int | None, progress: bool | str) -> None:
        work = sum(entry.task.work for wave in self._waves.values() for entry in wave)
        with Workers(n_jobs, progress, work, at_once=self._plan.workers) as workers:
            for number in sorted(self._waves):
                is_long = sum(entry.task.work for entry in self._waves[number]) > self._long_wave
                self._run_wave(workers, self._waves.pop(number))
                if is_long and len(self._nerve) > 1:
                    release_memory()

    def _run_wave(self, workers: Workers, wave: list[_Entry]) -> None:
        results = self._sender.run(workers, [entry.task for entry in wave])
        for entry, result in zip(wave, results, strict=True):
            entry.receive(result)

    def _add_flat(self) -> None:
        patches = len(self._plan.cover)
        self._add_intersections(list(range(patches, len(self._nerve))), 0)
        for k in np.flatnonzero(self._nerve.sizes[:patches]).tolist():
            task = Task(f"patch {k}", self._work[k], partial(self._patch, k))
            self._waves[0].append(_Entry(task, partial(self._receive_patch, k)))

    def _add_tree(self, tree: Tree) -> None:
        stage_of = np.zeros(len(self._plan.cover), dtype=np.int64)
        waves: list[int] = []
        between, groups, shared = [], 0, self._nerve.sizes.copy()
        shared[: len(stage_of)] = 0
        for k, node in enumerate(tree.nodes):
            work = TASK_WORK + GLUE_WORK * shared[node.simplices].sum()
            if node.children:
                between += node.simplices
                waves.append(1 + max(waves[child] for child in node.children))
                task = Task(f"the glue of {_name(node)}", float(work), partial(self._join, node))
            else:
                waves.append(groups // tree.stage)
                stage_of[node.patches], groups = waves[-1], groups + 1
                work += sum(self._work[simplex] for simplex in node.simplices)
                task = Task(_name(node), float(work), partial(self._group, node))
            self._waves[waves[-1]].append(_Entry(task, partial(self._receive_node, k, node)))
        # A simplex runs in the stage of its first patch, which is no earlier than that of any coface.
        by_stage, stages = defaultdict(list), self._nerve.fold(np.minimum, stage_of).tolist()
        for simplex in sorted(between):
            by_stage[stages[simplex]].append(simplex)
        for stage, simplices in by_stage.items():
            self._add_intersections(simplices, stage)

    def _add_intersections(self, simplices: list[int], stage: int) -> None:
        for alike in find_alike(self._nerve, simplices):
            patches = self._nerve.simplices[alike[0]]
            name = f"the intersection of patches {', '.join(map(str, patches))}"
            work = self._work[alike[0]] + TASK_WORK * (len(alike) - 1)
            task, p = Task(name, work, partial(self._intersection, alike)), len(patches) - 1
            self._waves[stage - p].append(_Entry(task, partial(self._receive_intersection, alike)))

    def _inboxes(self, simplices: Alike | list[int]) -> dict[int, Inbox]:
        return {k: self.post.inboxes.get(k, []) for k in simplices}

    def _pieces(self, order: list[Alike]) -> Iterator[Piece]:
        return self._sender.pieces([alike[0] for alike in order])

    def _intersection(self, alike: Alike) -> tuple[object, ...]:
        p = len(self._nerve.simplices[alike[0]]) - 1
        return self._steps.intersection, self._pieces([alike]), p, self._inboxes(alike)

    def _patch(self, k: int) -> tuple[object, ...]:
        return self._steps.patch, self._pieces([(k,)]), self.post.inboxes.get(k, [])

    def _group(self, node: Node) -> tuple[object, ...]:
        order = find_alike(self._nerve, node.simplices)
        simplices = {k: self._nerve.simplices[k] for k in node.simplices}
        return self._steps.group, self._pieces(order), order, simplices, self._inboxes(node.simplices)

    def _join(self, node: Node) -> tuple[object, ...]:
        parts = [Part(-1, 0, self._glued[child]) for child in node.children]
        parts += [Part(k, len(self._nerve.simplices[k]) - 1, self.outcomes[k]) for k in node.simplices]
        return self._steps.join, parts

    def _receive_intersection(self, alike: Alike, results: list[tuple[Outcome, Int32s]]) -> None:
        for k, (self.outcomes[k], chains) in zip(alike, results, strict=True):
            self.post.inboxes.pop(k, None)
            self.post.send(k, chains)

    def _receive_patch(self, k: int, outcome: Outcome) -> None:
        self.post.inboxes.pop(k, None)
        self.outcomes[k] = outcome

    def _receive_node(self, k: int, node: Node, outcome: Outcome) -> None:
        for child in node.children:
            del self._glued[child]
        for simplex in node.simplices:
            self.post.inboxes.pop(simplex, None)
            self.outcomes.pop(simplex, None)
        self.final.append(outcome.final)
        self._glued[k] = replace(outcome, final=[])


def simplex_work(plan: Plan) -> list[float]:
    """An intersection costs, for each vertex, a multiple of what the lightest of its patches does."""
    sizes, works = plan.nerve.sizes, np.array([load.work for load in plan.cover.loads])
    density = plan.nerve.fold(np.minimum, works / np.maximum(sizes[: len(works)], 1))
    return list((TASK_WORK + np.r_[works, (OVERLAP_WORK * sizes * density)[len(works) :]]).tolist())


def _name(node: Node) -> str:
    first, others = min(node.patches), len(node.patches) - 1
    return f"patch {first}" + f" and {others:,} near it" * (others > 0)
