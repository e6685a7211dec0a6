"""Which patches are glued together, and in what order.

For a set S of patches, the generators of the nerve's simplices inside S span a subcomplex of the glued
complex, and that is a piece like any other. A *group* is a set of patches that one task sweeps and glues.
A *join* glues some groups, or some joins, to the simplices that lie between them.
"""

import math
from dataclasses import dataclass

import numpy as np

from mv_backend._arrays import Ints, group_by
from mv_backend.covers import Nerve
from mv_backend.covers.cuts import Cuts, branches, halves, patches_of
from mv_backend.kernels import _engine
from mv_backend.sweep.plan import Plan

#: With no more patches than this, the last join would do most of the gluing anyway.
FEW_PATCHES = 16
#: With fewer vertices in all intersections, one process glues them about as soon as a tree would.
FEW_SHARED = 30_000
#: The most patches in a group. The chains within a group never leave its worker, but larger groups would
#: let the workers finish far apart, as would fewer than this many groups for each worker.
GROUP_SIZE, GROUPS_PER_WORKER = 16, 8
#: What a group costs the caller and the scheduler of a cluster, in the units of `Load.work`: 8 ms.
GROUP_DISPATCH = 8e4
#: The most children of a join. Each level reduces again what lies on the rims of the level below. Where
#: most of a machine's workers would have no join to do, the second figure gives more and smaller ones.
FAN_IN, NARROW_FAN_IN = 8, 4
#: The chains and generators of a vertex of an intersection take about this share of what a vertex of a patch
#: does, within these bounds in bytes. While they are being glued they take this many times as much.
WAITING_SHARE, WAITING_BOUNDS, GLUING_FACTOR = 0.8, (250, 1400), 2.5
#: Where memory is short, a join of over this many times the patches that a worker may hold has only two
#: children, and so is smaller. That is done only in the top levels, above this share of all the patches.
WIDE_FACTOR, WIDE_SHARE = 4, 1 / 16


@dataclass(frozen=True)
class Node:
    """A group, or with `children` a join."""

    patches: list[int]
    children: list[int]  #: Earlier nodes.
    simplices: list[int]  #: The simplices of the nerve that lie in this node and in none of its children.


@dataclass(frozen=True)
class Tree:
    """The nodes, each after its children. Groups come in the order of space."""

    nodes: list[Node]
    stage: int  #: How many groups are started together. Only their chains need be held at one time.


def choose_tree(plan: Plan) -> Tree | None:
    """The tree to glue in, or None where one reduction in the caller is better.

    A tree does more work in all. It pays where it spreads much gluing over workers, or saves memory, and
    with a cache it lets an edit glue again only the nodes above it.
    """
    nerve, patches = plan.nerve, len(plan.cover)
    if patches == 1 and plan.cache is None:
        return None
    shared = int(nerve.sizes[patches:].sum())
    is_quicker = patches > FEW_PATCHES and plan.workers > 1 and shared > FEW_SHARED
    waiting = shared * waiting_bytes(plan)
    is_smaller = patches > 2 * plan.workers and GLUING_FACTOR * waiting > plan.spare
    if not (is_quicker or is_smaller or plan.cache is not None):
        return None
    # The patches whose chains each worker may hold.
    affordable = int(plan.spare / plan.workers / max(waiting / patches, 1))
    size = min(GROUP_SIZE, patches // (GROUPS_PER_WORKER * plan.workers))
    if plan.is_remote:
        # Handing out all groups should take no longer than one of them does.
        most = math.sqrt(sum(load.work for load in plan.cover.loads) / GROUP_DISPATCH)
        size = max(size, round(patches / max(most, FEW_PATCHES)))
    size = max(min(size, affordable), 1)
    wide = max(WIDE_FACTOR * affordable, WIDE_SHARE * patches)
    is_narrow = patches <= size * NARROW_FAN_IN * plan.workers and not plan.is_remote
    fan_in = NARROW_FAN_IN if is_narrow else FAN_IN
    return grow_tree(nerve, size, fan_in, plan.workers * max(affordable // size, 1), wide)


def waiting_bytes(plan: Plan) -> float:
    """What a vertex of an intersection is expected to take until it is glued."""
    memory, vertices = (
        sum(load.memory for load in plan.cover.loads),
        plan.nerve.sizes[: len(plan.cover)].sum(),
    )
    return float(np.clip(WAITING_SHARE * memory / max(vertices, 1), *WAITING_BOUNDS))


def grow_tree(nerve: Nerve, group_size: int, fan_in: int, stage: int, wide: float = math.inf) -> Tree:
    """A tree that follows the cover's cuts. Joins of over `wide` patches have two children."""
    shapes: list[tuple[list[int], list[int]]] = []

    def add(cuts: Cuts) -> int:
        patches, children = patches_of(cuts), []
        if len(patches) > group_size:
            # All levels get about the same number of children, and a power of two keeps them alike.
            halvings = math.ceil(math.log2(len(patches) / group_size))
            levels = math.ceil(halvings / math.log2(fan_in))
            count = 2 if len(patches) > wide else 2 ** max(halvings // levels, 1)
            children = [add(branch) for branch in branches(cuts, count)]
        shapes.append((patches, children))
        return len(shapes) - 1

    add(_cuts_of(nerve))
    owners = _lowest_nodes(nerve, shapes)
    filled = np.flatnonzero(nerve.sizes)
    simplices = group_by(owners[filled], filled, len(shapes))
    return Tree([Node(*shape, own.tolist()) for shape, own in zip(shapes, simplices, strict=True)], stage)


def _cuts_of(nerve: Nerve) -> Cuts:
    """The cover's own cuts, or else those of a repeated bisection of the nerve's graph."""
    if nerve.cover.cuts is not None:
        return nerve.cover.cuts
    count = len(nerve.cover)
    ends = np.array([simplex for simplex in nerve.simplices if len(simplex) == 2], dtype=np.int32)
    part = _engine.partition_graph(count, ends.reshape(-1, 2), np.ones(len(ends), dtype=np.uint8), count)
    return halves(np.argsort(part, kind="stable").tolist())


def _lowest_nodes(nerve: Nerve, shapes: list[tuple[list[int], list[int]]]) -> Ints:
    """For each simplex, the lowest node that has all its patches."""
    parent, group = np.full(len(shapes), len(shapes) - 1), np.zeros(len(nerve.cover), dtype=np.int64)
    for k, (patches, children) in enumerate(shapes):
        parent[children] = k
        if not children:
            group[patches] = k
    # A node's descendants are a run of numbers that ends with its own. So it is the first ancestor of the
    # least group that is not before the greatest.
    owners, last = nerve.fold(np.minimum, group), nerve.fold(np.maximum, group)
    while (is_low := owners < last).any():
        owners[is_low] = parent[owners[is_low]]
    return owners
