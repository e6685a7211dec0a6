"""The peak memory, beyond its input, and the time that a plan is expected to take."""

from mv_backend.complexes.base import Footprint
from mv_backend.sweep.plan import Plan
from mv_backend.workers.backends import count_cores

from .schedule import GLUE_WORK, simplex_work
from .tree import GLUING_FACTOR, Tree, choose_tree, waiting_bytes

#: A bar is held as it was found, in the diagram, and for a moment in the sort.
BAR_BYTES = 44
#: The bytes for a vertex of the cover, and for a simplex of the nerve with its task.
MEMBER_BYTES, SIMPLEX_BYTES = 7, 1500


def wall_work(plan: Plan) -> float:
    """The work that the clock sees: the tasks are shared among the workers, and about half of the glue."""
    if len(plan.cover) == 1:
        return plan.cover.loads[0].work
    tasks, glue = simplex_work(plan), GLUE_WORK * float(plan.nerve.sizes[len(plan.cover) :].sum())
    workers = plan.workers if plan.is_remote else min(plan.workers, count_cores())
    return max((sum(tasks) + glue / 2) / workers, max(tasks)) + glue / 2


def peak_memory(plan: Plan, expected: Footprint) -> float:
    """That of the patches in progress, the chains and generators between them, the bars, and the cover."""
    cover, nerve = plan.cover, plan.nerve
    patches = sum(sorted(expected.peaks, reverse=True)[: plan.workers])
    if len(cover) == 1:
        return patches
    fixed = MEMBER_BYTES * sum(map(len, nerve.members)) + SIMPLEX_BYTES * len(nerve)
    held, glued = _shared_at_once(plan, choose_tree(plan))
    bars, waiting = BAR_BYTES * expected.bars, expected.waiting or waiting_bytes(plan)
    sweeping, gluing = patches + waiting * held, GLUING_FACTOR * waiting * glued
    return fixed + max(max(sweeping, gluing) + bars / 2, bars) + min(sweeping, gluing, bars) / 2


def _shared_at_once(plan: Plan, tree: Tree | None) -> tuple[float, float]:
    """The vertices of intersections whose chains wait at one time, and those that are glued at one time."""
    shared = plan.nerve.sizes.copy()
    shared[: len(plan.cover)] = 0
    if tree is None:
        return float(shared.sum()), float(shared.sum())
    own = [float(shared[node.simplices].sum()) for node in tree.nodes]
    groups = [size for size, node in zip(own, tree.nodes, strict=True) if not node.children]
    # Two stages are under way, and the rims of the last join are held for most of the job.
    between = sum(own) - sum(groups)
    held = min(between, own[-1] + between * 2 * tree.stage / len(groups))
    return held + GLUING_FACTOR * plan.workers * max(groups) / 2, 1.5 * max(own)
