"""Runs a job by a given method, whatever the table would choose."""

from contextlib import contextmanager

import pytest

from mv_backend.methods import choose
from mv_backend.methods.all_scales import AllScales
from mv_backend.methods.dense import Dense
from mv_backend.methods.one_piece import OnePiece
from mv_backend.methods.small import Small
from mv_backend.methods.sweep import Sweep
from mv_backend.methods.union_find import UnionFind


def all_scales(job):
    rips = job.complex
    return AllScales(job, rips.cloud, rips.magnitude, rips.threshold)


METHODS = {
    "small": lambda job: OnePiece(job) if job.with_cells else Small(job, *job.sample),
    "union-find": lambda job: UnionFind(job, *job.sample),
    "dense": lambda job: Dense(job, job.complex.keys(), job.complex.threshold),
    "all-scales": all_scales,
    "one piece": OnePiece,
    "sweep": Sweep,
}


@contextmanager
def only(*names):
    """The table has just these methods, in this order."""
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(choose, "choose", lambda job: (METHODS[name](job) for name in names))
        yield
