"""The sweep as a graph of tasks: which simplices each one reduces, and where its results go."""

import itertools
import math
from collections import defaultdict
from typing import NamedTuple

import numpy as np

from mv_backend.covers import Nerve
from mv_backend.sweep.chains import faces_of
from mv_backend.sweep.plan import Plan
from mv_backend.workers import CALLER, Workers
from mv_backend.workers.graph import in_batches

from .steps import Alike, Errand, Gluing, Route, find_alike
from .tree import Tree

#: What any simplex or node costs, in the units of `Load.work`.
TASK_WORK = 500
#: Including all its generators makes an intersection cost about this many times a patch of its size.
OVERLAP_WORK = 4
#: What gluing costs for each vertex of an intersection.
GLUE_WORK = 15
#: The intersections of one dimension are bundled into about this many tasks for each worker, or into
#: one in each stage. Later tasks fill the gaps between them.
BUNDLES_PER_WORKER = 3
#: Handing out a task costs the caller about this share of the least work that repays it.
DISPATCH_SHARE = 0.1


class Entry(NamedTuple):
    """A task that has no number yet."""

    #: The stage, and then minus the dimension in the nerve, or a join's height. Letters go to higher ranks.
    rank: tuple[int, int]
    name: str
    work: float
    order: list[Alike]
    node: int | None = None


class Schedule:
    """Chains go from each simplex to its faces, so from the nerve's highest dimension down to the patches.

    Without a tree, all parts of the glued complex go to the caller. With one, the part of a simplex between
    groups goes with its chains to the first of them, and from there up the tree to the join that glues it.
    So no task waits for letters from afar, and only final bars reach the caller.
    """

    def __init__(self, plan: Plan, tree: Tree | None) -> None:
        self._nerve, self._tree, self._patches = plan.nerve, tree, len(plan.cover)
        self._works = simplex_work(plan)
        self._nodes = tree.nodes if tree else []
        shared = plan.nerve.sizes.copy()
        shared[: self._patches] = 0
        self._glue_works = [TASK_WORK + GLUE_WORK * float(shared[n.simplices].sum()) for n in self._nodes]
        self.work = sum(self._works) + sum(self._glue_works)
        self._first_groups: list[int] = []  # Of each simplex, as a node.

    def entries(self, workers: Workers) -> list[Entry]:
        """All tasks, in the order in which they should start."""
        entries = self._flat(workers) if self._tree is None else self._in_tree(self._tree, workers)
        return sorted(entries, key=lambda entry: (entry.rank, -entry.work))

    def errands(self, entries: list[Entry]) -> list[Errand]:
        simplices, nodes = self._nerve.simplices, self._nodes
        reduced = [list(itertools.chain.from_iterable(entry.order)) for entry in entries]
        places = {simplices[k]: (k, task) for task, own in enumerate(reduced) for k in own}
        tasks = {entry.node: task for task, entry in enumerate(entries) if entry.node is not None}
        parents = {child: tasks[k] for k, node in enumerate(nodes) for child in node.children}

        def route(k: int) -> Route:
            keeper = tasks[self._first_groups[k]] if nodes else CALLER
            return Route([places[face] for face in faces_of(simplices[k])], keeper)

        def gluing(k: int) -> Gluing:
            return Gluing(
                ~k, [~child for child in nodes[k].children] + nodes[k].simplices, parents.get(k, CALLER)
            )

        return [
            Errand(
                task,
                entry.order,
                {k: route(k) for k in own},
                None if entry.node is None else gluing(entry.node),
            )
            for task, (entry, own) in enumerate(zip(entries, reduced, strict=True))
        ]

    def _flat(self, workers: Workers) -> list[Entry]:
        filled = np.flatnonzero(self._nerve.sizes).tolist()
        patches = [k for k in filled if k < self._patches]
        entries, works = (
            self._bundles(filled[len(patches) :], 0, 1, workers),
            [self._works[k] for k in patches],
        )
        for batch in in_batches(works, workers.batch_work(sum(works))):
            own = [patches[i] for i in batch]
            entries.append(Entry((0, 0), _name(own), sum(works[i] for i in batch), [(k,) for k in own]))
        return entries

    def _in_tree(self, tree: Tree, workers: Workers) -> list[Entry]:
        """Groups start a stage at a time, so that only the chains of a few need be held."""
        entries: list[Entry] = []
        group_of, groups, between = np.zeros(self._patches, dtype=np.int64), 0, []
        for k, (node, work) in enumerate(zip(tree.nodes, self._glue_works, strict=True)):
            if node.children:
                stages, heights = zip(*(entries[child].rank for child in node.children), strict=True)
                rank = max(stages), max(heights) + 1
                entries.append(Entry(rank, f"the glue of {_name(node.patches)}", work, [], k))
                between += node.simplices
            else:
                work += sum(self._works[simplex] for simplex in node.simplices)
                order = find_alike(self._nerve, node.simplices)
                entries.append(Entry((groups // tree.stage, 0), _name(node.patches), work, order, k))
                group_of[node.patches], groups = k, groups + 1
        self._first_groups = self._nerve.fold(np.minimum, group_of).tolist()
        # A simplex runs in the stage of its first group, which is no earlier than that of any coface.
        by_stage = defaultdict(list)
        for simplex in sorted(between, key=self._first_groups.__getitem__):
            by_stage[entries[self._first_groups[simplex]].rank[0]].append(simplex)
        for stage, simplices in by_stage.items():
            entries += self._bundles(simplices, stage, len(by_stage), workers)
        return entries

    def _bundles(self, simplices: list[int], stage: int, stages: int, workers: Workers) -> list[Entry]:
        """Tasks for some intersections. Each has a run of one dimension, and so few addressees."""
        nerve, entries = self._nerve, []
        for size, run in itertools.groupby(find_alike(nerve, simplices), lambda alike: len(nerve[alike[0]])):
            order = list(run)
            works = [self._works[alike[0]] + TASK_WORK * (len(alike) - 1) for alike in order]
            total, least = sum(works), workers.least_work
            count = workers.count * max(BUNDLES_PER_WORKER / stages, 1)
            # With the root, handing out all bundles takes no longer than one of them does.
            enough = max(total / count, least, math.sqrt(total * least * DISPATCH_SHARE))
            for batch in in_batches(works, enough):
                own, work = [order[i] for i in batch], sum(works[i] for i in batch)
                entries.append(Entry((stage, 1 - size), _name_bundle(nerve, own), work, own))
        return entries


def simplex_work(plan: Plan) -> list[float]:
    """An intersection costs, for each vertex, a multiple of what the lightest of its patches does."""
    sizes, works = plan.nerve.sizes, np.array([load.work for load in plan.cover.loads])
    density = plan.nerve.fold(np.minimum, works / np.maximum(sizes[: len(works)], 1))
    return list((TASK_WORK + np.r_[works, (OVERLAP_WORK * sizes * density)[len(works) :]]).tolist())


def _name(patches: list[int]) -> str:
    return f"patch {min(patches)}" + _others(len(patches) - 1)


def _name_bundle(nerve: Nerve, order: list[Alike]) -> str:
    return f"the intersection of patches {', '.join(map(str, nerve[order[0][0]]))}" + _others(len(order) - 1)


def _others(count: int) -> str:
    return f" and {count:,} near it" * (count > 0)
