"""Sweeps two complexes under one cover, from the highest dimension of the nerve down."""

from functools import partial
from itertools import groupby
from typing import NamedTuple

import numpy as np

from mv_backend._arrays import Int32s
from mv_backend.complexes.base import loaded
from mv_backend.sweep import Plan, Sweep
from mv_backend.sweep.chains import Post
from mv_backend.sweep.glue import glue
from mv_backend.sweep.local import NO_COORDINATES, NO_GENERATORS, Outcome
from mv_backend.sweep.logistics.schedule import simplex_work
from mv_backend.sweep.logistics.steps import Alike, find_alike
from mv_backend.workers import Task, Workers

from .local import Sent, Side, Step, map_intersection, map_patch

#: A task reduces two pieces and maps one to the other, which takes this many times the work of one.
MAP_WORK = 5


class Swept(NamedTuple):
    """Both sweeps, and the chain map between them."""

    domain: Sweep
    codomain: Sweep
    entries: list[Int32s]  #: The `Step.entries` of each simplex of the codomain's nerve.


class _Half:
    """The sweep of one of the two complexes."""

    def __init__(self, plan: Plan) -> None:
        self.plan, self._swept, self._carried = plan, Post(plan.nerve), Post(plan.nerve)
        nothing = Outcome(NO_GENERATORS, NO_COORDINATES, [np.zeros((0, 2))] * (plan.max_dim + 1))
        self._outcomes = [nothing] * len(plan.nerve)

    def side(self, alike: Alike) -> Side:
        swept, carried = (
            {k: post.inboxes.get(k, []) for k in alike} for post in (self._swept, self._carried)
        )
        return Side(loaded(self.plan.cut(alike[0])), swept, carried)

    def receive(self, simplex: int, sent: Sent) -> None:
        self._outcomes[simplex] = sent.outcome
        for post, chains in (self._swept, sent.swept), (self._carried, sent.carried):
            post.inboxes.pop(simplex, None)
            if chains is not None:
                post.send(simplex, chains)

    def finish(self) -> Sweep:
        final = [outcome.final for outcome in self._outcomes[: len(self.plan.cover)]]
        return Sweep(self.plan, glue(self.plan.nerve, self._outcomes), final)


def sweep_both(
    inner: Plan, outer: Plan, names: Int32s | None, n_jobs: int | None, progress: bool | str
) -> Swept:
    """Each patch of `inner` lies in that of `outer`, where vertex v is called `names[v]`, if not v."""
    domain, codomain, nerve = _Half(inner), _Half(outer), outer.nerve
    numbers = {inner.nerve[k]: k for k in np.flatnonzero(inner.nerve.sizes).tolist()}
    entries, work = [NO_COORDINATES] * len(nerve), MAP_WORK * np.array(simplex_work(outer))

    def prepare(alike: Alike, p: int) -> tuple[object, ...]:
        ours = domain.side(tuple(numbers[nerve[k]] for k in alike)) if nerve[alike[0]] in numbers else None
        return ours, codomain.side(alike), names, p, outer.max_dim, outer.field

    order = find_alike(nerve, np.flatnonzero(nerve.sizes).tolist())
    with Workers(n_jobs, progress, sum(work[alike[0]] for alike in order), at_once=outer.workers) as workers:
        for p, group in groupby(order, lambda alike: len(nerve[alike[0]]) - 1):
            wave = list(group)
            tasks = [
                Task(_name(nerve[alike[0]]), work[alike[0]], partial(prepare, alike, p)) for alike in wave
            ]
            found: list[list[Step]] = workers.run(map_intersection if p else map_patch, tasks)
            for alike, steps in zip(wave, found, strict=True):
                for k, (ours, theirs, entries[k]) in zip(alike, steps, strict=True):
                    codomain.receive(k, theirs)
                    if ours is not None:
                        domain.receive(numbers[nerve[k]], ours)
    return Swept(domain.finish(), codomain.finish(), entries)


def _name(patches: tuple[int, ...]) -> str:
    return f"{'the intersection of patches' if patches[1:] else 'patch'} {', '.join(map(str, patches))}"
