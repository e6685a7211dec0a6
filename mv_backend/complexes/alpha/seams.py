"""Turns boxes into patches, by triangulating only the points near the walls between them.

A patch is a box's points and their guests: their neighbours in later boxes. A simplex then lies in the patch
of its earliest box.
"""

from collections.abc import Callable
from functools import partial
from typing import Any, NamedTuple

import numpy as np
from scipy import sparse

from mv_backend._arrays import Bools, Int32s, Ints
from mv_backend.covers.cuts import Cuts
from mv_backend.workers import Task, Workers

from .cost import SURVEY_WORK, wall_work
from .sites import Sites
from .walls import Wall, divide

#: Where there are several workers, a wall is halved while it has more than this share of one worker's due.
DUE_SHARE = 0.6
#: A wall with less work is not halved, as its new rim would cost what the other worker saves.
SMALL_WALL = 50_000


class _Found(NamedTuple):
    """What lies along one wall."""

    centres: Int32s  #: Vertices.
    counts: Ints  #: How many neighbours each has.
    neighbours: Int32s  #: All of them, centre by centre.
    guests: Ints  #: Distinct numbers: a patch times the number of points, plus a guest of that patch.
    distant: Int32s  #: The edges between boxes that are too long to enter: a row, and one in a later box.


class Neighbours:
    """It has every edge that leaves a patch or an intersection of patches, and only true edges."""

    def __init__(self, found: list[_Found], size: int) -> None:
        centres, counts, self._neighbours, _, distant = map(np.concatenate, zip(*found, strict=True))
        # A vertex near several walls has been listed by each. Any of those lists will do.
        self._lists = np.full(size, -1, dtype=np.int32)
        self._lists[centres] = np.arange(len(centres), dtype=np.int32)
        self._counts, self._ends = counts, counts.cumsum()
        marks = np.ones(len(distant), dtype=bool), tuple(distant.T)
        self._distant = sparse.csr_array(marks, shape=(size, size)) if len(distant) else None

    def of(self, members: Int32s) -> tuple[Int32s, Bools]:
        """Neighbours of the members, with repeats; and which members are known to be vertices."""
        lists = self._lists.take(members)
        is_vertex = lists >= 0
        counts, ends = self._counts.take(lists := lists[is_vertex]), self._ends.take(lists)
        around = self._neighbours.take((ends - counts.cumsum()).repeat(counts) + np.arange(counts.sum()))
        if self._distant is None:
            return around, is_vertex
        distant = self._distant[members]
        return np.concatenate([around, distant.indices]), is_vertex | (np.diff(distant.indptr) > 0)


class Seams(NamedTuple):
    patches: list[Int32s]
    cuts: Cuts
    neighbours: Neighbours


def find_seams(sites: Sites, bound: float, count: int, workers: int, most_share: float) -> Seams | None:
    """`count` patches, or None if a wall needs over `most_share` of the points in the box that it cuts."""
    size, axes = sites.points.shape
    given_up: list[Wall] = []

    def follow(wall: Wall) -> _Found | None:
        most = int(min(most_share * size * wall.share, 2**62))
        spokes = None if given_up else survey.seam(*wall.thickened(), boxes.parts, most)
        if spokes is None:
            given_up.append(wall)
            return None
        return _along_wall(spokes, boxes.parts, sites, bound)

    def work(wall: Wall) -> float:
        return wall_work(size * wall.share, axes) * wall.area

    with Workers(workers, False, 0, shared_memory=True) as pool:
        first: list[Callable[[], Any]] = [sites.survey, partial(divide, sites.points, sites.period, count)]
        tasks = [Task("the walls", SURVEY_WORK * size, partial(tuple, [step])) for step in first]
        survey, boxes = pool.run(lambda step: step(), tasks)
        walls = _shared_out(boxes.walls, work, workers)
        tasks = [Task(f"wall {k}", work(wall), partial(tuple, [wall])) for k, wall in enumerate(walls)]
        found = [part for part in pool.run(follow, tasks) if part is not None]
    if given_up:
        return None
    found.append(_along_wall(np.zeros((0, 2), dtype=np.int32), boxes.parts, sites, bound))
    patch, guests = np.divmod(distinct(np.concatenate([part.guests for part in found])), size)
    visitors = np.split(guests.astype(np.int32), np.searchsorted(patch, np.arange(1, count)))
    # A stable sort merges two ascending runs in one pass.
    patches = [
        np.sort(np.concatenate(rows), kind="stable") for rows in zip(boxes.rows, visitors, strict=True)
    ]
    return Seams(patches, boxes.cuts, Neighbours(found, size))


def distinct(numbers: Any) -> Any:
    """In ascending order. Sorting is several times quicker than the hashing of `np.unique`."""
    numbers = np.sort(numbers)
    return numbers.compress(np.diff(numbers, prepend=numbers.dtype.type(-1)))


def _shared_out(walls: list[Wall], work: Callable[[Wall], float], workers: int) -> list[Wall]:
    most = max(DUE_SHARE * sum(map(work, walls)) / workers, SMALL_WALL) if workers > 1 else np.inf
    done, waiting = [], walls.copy()
    while waiting:
        wall = waiting.pop()
        if work(wall) > most and len(halves := wall.halves()) > 1:
            waiting += halves
        else:
            done.append(wall)
    return done


def _along_wall(spokes: Int32s, parts: Int32s, sites: Sites, bound: float) -> _Found:
    centres, others = np.ascontiguousarray(spokes.T)
    starts = np.flatnonzero(np.diff(centres, prepend=np.int32(-1)))
    crossing = spokes.compress(parts.take(centres) > parts.take(others), axis=0)
    enters = sites.may_join(crossing, bound)
    guests, hosts = crossing.compress(enters, axis=0).T
    keys = distinct(parts.take(hosts).astype(np.int64) * len(parts) + guests)
    return _Found(
        centres[starts], np.diff(starts, append=len(centres)), others, keys, crossing[~enters, ::-1]
    )
