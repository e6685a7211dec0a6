"""Covers of points by kd boxes, each widened by the threshold on one side of every cut.

A simplex whose least coordinate is below a cut lies within the threshold of it, so in the left box;
any other lies in the right box. Cuts are chosen on a weighted sample, to balance the work.
"""

import copy
import math
from dataclasses import dataclass
from functools import partial
from typing import NamedTuple

import numpy as np

from mv_backend._arrays import Bools, Floats, Int32s, Ints, Sliceable
from mv_backend.inputs.arrays import as_floats, rows_per_block
from mv_backend.kernels import _engine
from mv_backend.workers import Task, Workers

from .cover import SMALL_WORK
from .cuts import Cuts

#: A patch with about this much work stays in the processor's cache.
CACHED_WORK = 1_000_000
#: An overlap is reduced a second time on its own, and its chains are sent on.
OVERLAP_COST = 1.5
#: With more boxes, gluing them takes longer than reducing them.
MOST_PATCHES = 1 << 14
#: The places that are tried on an axis; more would not balance the halves noticeably better.
CANDIDATE_CUTS = 512
#: Only the widest few axes are tried, as a cut across a narrow one has a thick overlap.
CANDIDATE_AXES = 3
#: A cut's cost is its heavier side plus its overlap, which is 0.5 at best. Below this, the search ends.
GOOD_COST = 0.55
#: A sample can show a thin overlap anywhere by chance, so a narrower axis has to win by this much.
NARROWER_AXIS_PENALTY = 0.01
#: A cut for the workers' sake must bring the time down to this share, or its overheads undo the gain.
PAYING_SHARE = 0.95
#: A cut for memory's sake must bring the heavier box down to this share, or cutting would never end.
LIGHTER_SHARE = 0.85
#: Boxes with this share of the largest one's work are halved in the same round, so that all stay alike.
ALIKE_SHARE = 0.6
#: The overlap that a cut is worth when the boxes just overflow the cache. It grows with the root of the
#: excess, up to the second figure, beyond which the serial gluing costs more than the cache can give.
CACHE_OVERLAP, MOST_CACHE_OVERLAP = 0.015, 0.025
#: With two boxes for each worker only half the job is in memory at once, which is worth this overlap
#: if the boxes have at least this much work.
MEMORY_OVERLAP, MEMORY_WORK = 0.06, 1.5 * CACHED_WORK
#: Relative errors that exceed any rounding: of a length, and of a projection for each squared coordinate.
LENGTH_ROUNDING, PROJECTION_ROUNDING = 1e-9, 1e-15
#: Principal axes are sought between these numbers of coordinates. With fewer the given axes serve, and
#: with more the eigenvectors cost too much.
FEWEST_TO_ROTATE, MOST_TO_ROTATE = 5, 512
#: Outside this range of coordinates, their squares could underflow or overflow.
TINY_COORDINATE, HUGE_COORDINATE = _engine.SAFE_COORDINATES
#: This many points show the principal axes, and this many axes are enough for the cuts of a thin shape.
ROTATION_SAMPLE, PRINCIPAL_AXES = 512, 6
#: Projecting every point pays only if the first principal axis has this many times the best variance.
ROTATION_GAIN = 1.3
#: The boxes are filled block by block. A block repays a thread from this many rows on, and has at least this
#: many coordinates for each box, as Python then handles every box of every block.
LEAST_ROWS, ENTRIES_PER_BOX = 50_000, 2000


@dataclass
class _Cut:
    axis: int
    at: float
    left: Ints
    right: Ints
    overlap: float  #: The share of the box's weight that both sides get.
    heavier: float  #: The share of the side that is further over its due; 0.5 for a perfect cut.

    @property
    def likely_overlap(self) -> float:
        """The overlap plus two standard errors: the cut was put where the sample happens to be thinnest."""
        return self.overlap + 2 * math.sqrt(self.overlap / (len(self.left) + len(self.right)))


class Layout(NamedTuple):
    """Where the cuts of some boxes are."""

    basis: Floats | None
    nodes: list[list[int]]
    places: list[float]


class Boxes:
    """A tree of cuts, planned on `sample`, whose points each stand for `weights` of work.

    Without a `margin` the boxes do not overlap.
    """

    def __init__(self, sample: Floats, weights: Floats, margin: float | None, magnitude: float) -> None:
        self._basis = _principal_axes(sample, magnitude)
        self._coordinates = self._project(sample).T.copy()
        # Wider than the threshold by more than any rounding of a length or a projection.
        self._margin = None if margin is None else margin * (1 + LENGTH_ROUNDING)
        self._projection_error = magnitude * PROJECTION_ROUNDING * sample.shape[1] ** 2
        self._weights = weights
        self._nodes: list[list[int]] = []
        self._bounds: list[tuple[float, float]] = []
        self._parents: list[tuple[int, int] | None] = [None]
        self.leaves: list[Ints] = [np.arange(len(sample))]

    def work(self, leaf: int) -> float:
        return float(self._weights[self.leaves[leaf]].sum())

    def heaviest(self) -> float:
        return max(map(self.work, range(len(self.leaves))))

    def layout(self) -> Layout:
        return Layout(self._basis, self._nodes, [at for at, _ in self._bounds])

    def with_layout(self, layout: Layout, sample: Floats) -> "Boxes":
        """Boxes for the same sample with other cuts. They cannot be divided further."""
        boxes = copy.copy(self)
        boxes._basis, boxes._nodes = layout.basis, layout.nodes
        boxes._bounds = [(at, float(boxes._reach(np.array(at)))) for at in layout.places]
        boxes.leaves = [rows.astype(np.int64) for rows in boxes.fill(sample)]
        return boxes

    def divide(
        self, count: int, leaf: int = 0, must_pay: bool = False, most_overlap: float = math.inf
    ) -> None:
        """Cut a box into `count` of equal work; fewer where no cut separates, or overlaps little.

        With `must_pay`, a cut is also left out if its overlap would cost what it saves.
        """
        if count < 2 or (cut := self._best_cut(leaf, (count // 2) / count)) is None:
            return
        if cut.overlap > most_overlap or must_pay and cut.heavier + OVERLAP_COST * cut.overlap > PAYING_SHARE:
            return
        right = self._apply(leaf, cut)
        self.divide(count // 2, leaf, must_pay, most_overlap)
        self.divide(count - count // 2, right, must_pay, most_overlap)

    def divide_as_needed(self, workers: int, most_work: float) -> None:
        """Cut to keep the workers busy, to stay in the cache, and to stay below `most_work`."""
        self.divide(min(workers, int(self.work(0) // SMALL_WORK)), must_pay=True)
        # Boxes are halved in rounds, so that they stay alike and the workers finish together.
        whole: set[int] = set()  # Boxes that no cut makes much lighter.
        while len(self.leaves) < MOST_PATCHES:
            works = {leaf: self.work(leaf) for leaf in range(len(self.leaves)) if leaf not in whole}
            largest = max(works.values(), default=0)
            if largest <= min(CACHED_WORK, most_work):
                return
            large = [leaf for leaf, work in works.items() if work > ALIKE_SHARE * min(largest, 2 * most_work)]
            cuts = {
                leaf: cut
                for leaf in large
                if (cut := self._best_cut(leaf, 0.5)) and cut.heavier < LIGHTER_SHARE
            }
            worth = min(CACHE_OVERLAP * (largest / CACHED_WORK) ** 0.5, MOST_CACHE_OVERLAP)
            if len(self.leaves) <= workers and largest > MEMORY_WORK:
                worth = MEMORY_OVERLAP
            if largest <= most_work and sum(cut.likely_overlap for cut in cuts.values()) > worth * len(cuts):
                return
            for leaf, cut in cuts.items():
                self._apply(leaf, cut)
            whole.update(set(large) - set(cuts))

    def cuts(self, node: int = 0) -> Cuts:
        """The tree of the boxes' numbers."""
        if node < 0 or not self._nodes:
            return ~node if self._nodes else 0
        return self.cuts(self._nodes[node][1]), self.cuts(self._nodes[node][2])

    def fill(self, points: Sliceable, workers: int = 1) -> list[Int32s]:
        """The points in each box."""
        return self.fill_and_mark(points, workers)[0]

    def fill_and_mark(self, points: Sliceable, workers: int = 1) -> tuple[list[Int32s], list[Bools]]:
        """The points in each box, and which of them another has too. Threads share the work."""
        size, count = points.shape[0], len(self._nodes) + 1
        if count == 1:
            return [np.arange(size, dtype=np.int32)], [np.zeros(size, dtype=bool)]
        nodes, bounds = np.array(self._nodes, dtype=np.int32), np.array(self._bounds)
        step = min(rows_per_block(points.shape[1]), max(-(-size // workers), LEAST_ROWS))
        step = max(step, ENTRIES_PER_BOX * count // max(points.shape[1], 1))

        def fill_block(first: int) -> tuple[Int32s, Bools, Ints]:
            block = self._project(as_floats(points[first : first + step]))
            boxes = _engine.fill_boxes(block, 0, nodes, bounds, count)
            # Thousands of small arrays for each block would take more memory than their entries.
            rows = np.concatenate(boxes)
            (shared,) = _engine.mark_shared([rows], len(block))
            rows += first
            return rows, shared.view(bool), np.cumsum([0, *map(len, boxes)])

        def gather(leaf: int) -> tuple[Int32s, Bools]:
            spans = [
                (rows, shared, slice(*starts[leaf : leaf + 2].tolist())) for rows, shared, starts in found
            ]
            members = np.concatenate([rows[span] for rows, _, span in spans])
            return members, np.concatenate([shared[span] for _, shared, span in spans])

        blocks = [Task(f"the rows from {k:,}", step / 2, partial(tuple, [k])) for k in range(0, size, step)]
        leaves = [Task(f"box {k}", size / count / 50, partial(tuple, [k])) for k in range(count)]
        with Workers(workers, False, 0, shared_memory=True) as threads:
            found = threads.run(fill_block, blocks)
            members, shared = zip(*threads.run(gather, leaves), strict=True)
        return list(members), list(shared)

    def _project(self, points: Floats) -> Floats:
        return points if self._basis is None else as_floats(np.einsum("ij,kj->ik", points, self._basis))

    def _reach(self, cuts: Floats) -> Floats:
        if self._margin is None:
            return cuts
        error = 0 if self._basis is None else self._projection_error
        return np.nextafter(cuts + (self._margin + error), np.inf)

    def _best_cut(self, leaf: int, left_share: float) -> _Cut | None:
        inside = self.leaves[leaf]
        if len(inside) < 2 or not len(self._coordinates):
            return None
        coordinates, best, least = self._coordinates.take(inside, axis=1), None, np.inf
        with np.errstate(over="ignore", invalid="ignore"):
            for axis in np.argsort(-np.ptp(coordinates, axis=1), kind="stable")[:CANDIDATE_AXES]:
                order = np.argsort(coordinates[axis])
                x = coordinates[axis, order]
                below = np.concatenate([[0.0], np.cumsum(self._weights[inside[order]])])
                below /= below[-1]
                step = 1 + len(x) // CANDIDATE_CUTS
                cuts = x[:-1:step] / 2 + x[1::step] / 2
                starts, ends = np.searchsorted(x, cuts), np.searchsorted(x, self._reach(cuts))
                heavier = np.maximum(below[ends] / left_share, (1 - below[starts]) / (1 - left_share)) / 2
                overlap = below[ends] - below[starts]
                cost = np.where((starts > 0) & (ends < len(x)), heavier + overlap, np.inf)
                k = int(cost.argmin())
                if cost[k] < least - NARROWER_AXIS_PENALTY:
                    left, right = inside[order[: ends[k]]], inside[order[starts[k] :]]
                    best, least = _Cut(int(axis), cuts[k], left, right, overlap[k], heavier[k]), cost[k]
                if least < GOOD_COST:
                    break
        return best

    def _apply(self, leaf: int, cut: _Cut) -> int:
        """The left box keeps the leaf's number; returns that of the right."""
        node, right = len(self._nodes), len(self.leaves)
        if (parent := self._parents[leaf]) is not None:
            self._nodes[parent[0]][parent[1]] = node
        self._nodes.append([cut.axis, ~leaf, ~right])
        self._bounds.append((cut.at, float(self._reach(np.array(cut.at)))))
        self._parents[leaf] = (node, 1)
        self._parents.append((node, 2))
        self.leaves[leaf] = cut.left
        self.leaves.append(cut.right)
        return right


def _principal_axes(sample: Floats, magnitude: float) -> Floats | None:
    """Unit directions along which a shape in many coordinates is longer than along any one of them."""
    in_range = TINY_COORDINATE < magnitude < HUGE_COORDINATE
    if not (FEWEST_TO_ROTATE <= sample.shape[1] <= MOST_TO_ROTATE and len(sample) > 1 and in_range):
        return None
    centred = sample[:: 1 + len(sample) // ROTATION_SAMPLE] - sample.mean(axis=0)
    variances, directions = np.linalg.eigh(np.einsum("ij,ik->jk", centred, centred))
    pays = variances[-1] > ROTATION_GAIN * (centred**2).sum(axis=0).max()
    return directions.T[::-1][:PRINCIPAL_AXES].copy() if pays else None
