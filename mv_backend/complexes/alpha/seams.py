"""Turns boxes into patches, by triangulating only the points near the walls between them.

A patch is a box's points and their guests: their neighbours in later boxes. A simplex then lies in the patch
of its earliest box.
"""

from functools import partial
from typing import NamedTuple

import numpy as np
from scipy import sparse

from mv_backend._arrays import Int32s, group_by
from mv_backend.kernels import _delaunay
from mv_backend.workers import Task, Workers

from .cost import wall_work
from .sites import Sites
from .walls import Wall, divide


class Seams(NamedTuple):
    patches: list[Int32s]
    #: Symmetric. It has every edge that leaves a patch or an intersection of patches, and only true edges.
    neighbours: sparse.csr_array


def find_seams(sites: Sites, bound: float, count: int, workers: int, most_share: float) -> Seams | None:
    """`count` patches, or None if a wall needs over `most_share` of the points in the box that it cuts."""
    size, axes = sites.points.shape
    parts, walls = divide(sites, count)
    sampled = max((len(wall.sample) for wall in walls), default=1)
    allowed = [most_share * size * len(wall.sample) / sampled for wall in walls]
    jobs = list(zip(walls, allowed, strict=True))
    if 0 < len(jobs) < 2 * workers and workers > 1:
        jobs = [
            (half, most * len(half.sample) / len(wall.sample))
            for wall, most in jobs
            for half in wall.halves()
        ]
    survey = _delaunay.survey(sites.points, sites.weights, sites.box)
    found: list[Int32s] = [np.zeros((0, 2), dtype=np.int32)]
    given_up: list[Wall] = []

    def follow(wall: Wall, most: float) -> None:
        spokes = None if given_up else survey.seam(wall.low, wall.high, parts, int(min(most, 2**62)))
        given_up.append(wall) if spokes is None else found.append(spokes)

    tasks = [
        Task(f"wall {k}", wall_work(size * len(job[0].sample) / sampled, axes), partial(tuple, job))
        for k, job in enumerate(jobs)
    ]
    with Workers(workers, False, sum(task.work for task in tasks), shared_memory=True) as pool:
        pool.run(follow, tasks)
    if given_up:
        return None
    spokes = np.concatenate(found)
    guests, hosts = sites.may_join(spokes[parts[spokes[:, 0]] > parts[spokes[:, 1]]], bound).T
    own = group_by(parts, np.arange(size, dtype=np.int32), count)
    patches = [
        np.insert(rows, np.searchsorted(rows, others := np.unique(visitors)), others)
        for rows, visitors in zip(own, group_by(parts[hosts], guests, count), strict=True)
    ]
    ends = np.concatenate([spokes, spokes[:, ::-1]]).T
    return Seams(patches, sparse.csr_array((np.ones(ends.shape[1], bool), tuple(ends)), shape=(size, size)))
