"""Hands a schedule to the workers. Pieces are cut on the spot, or go as data or as descriptions."""

import itertools
import math
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from functools import partial
from typing import cast

import numpy as np

from mv_backend._arrays import Sliceable
from mv_backend.complexes import Piece
from mv_backend.complexes.base import RowPiece, StoredPiece, loaded
from mv_backend.inputs.described import OutOfReach, describe
from mv_backend.sweep.plan import Plan
from mv_backend.workers import Task, Workers, worker_size
from mv_backend.workers.memory import release_memory

from .schedule import Entry, Schedule
from .steps import Errand, Letter, Steps
from .tree import Tree

#: Memory is given back after a rank with this much work where it is short, and with the second elsewhere.
#: Touching it again costs a job of a quarter of a second a tenth of its time.
LONG_RANK, VERY_LONG_RANK = 5e5, 5e6
#: One thread gives back the memory of all. More workers than this wait for that only under a limit.
FEW_WORKERS = 4


class _Missed(ValueError):
    """A worker could not follow a description. As for any ValueError, it makes no second try."""


def send_out(plan: Plan, tree: Tree | None, n_jobs: int | None, progress: bool | str) -> list[Letter]:
    """Run all tasks, and give their letters to the caller. Only a tree uses the cache."""
    schedule, sender = Schedule(plan, tree), Sender(plan)
    steps = Steps(
        plan.max_dim, plan.field, plan.min_persistence, plan.cache if tree else None, plan.top_deaths
    )
    with Workers(n_jobs, progress, schedule.work, at_once=plan.workers) as workers:
        entries = schedule.entries(workers)
        errands, releases = schedule.errands(entries), _releases(plan, tree, entries)
        if tree and not releases and plan.workers > FEW_WORKERS and workers.on_threads:
            releases = {_add_release(entries, errands)}
        tasks = [
            Task(entry.name, entry.work, partial(sender.arguments, errand, k in releases), errand.addressees)
            for k, (entry, errand) in enumerate(zip(entries, errands, strict=True))
        ]
        letters = sender.run(workers, steps, tasks)
    if len(entries) in releases:
        release_memory()
    return letters


def _add_release(entries: list[Entry], errands: list[Errand]) -> int:
    """A task that follows all groups. It gives their memory back while the joins leave threads idle."""
    task = len(entries)
    for k, errand in enumerate(errands):
        if errand.order and errand.gluing:
            errands[k] = errand._replace(wakes=(task,))
    entries.append(Entry(entries[-1].rank, "the release of memory", 0, []))
    errands.append(Errand(task, [], {}, None))
    return task


def _releases(plan: Plan, tree: Tree | None, entries: list[Entry]) -> set[int]:
    """The tasks before which freed memory is given back; the number after the last stands for the end."""
    if len(plan.nerve) == 1 or plan.memory_limit is None and plan.workers > FEW_WORKERS:
        return set()
    long = VERY_LONG_RANK if tree is None and plan.memory_limit is None else LONG_RANK
    found, end = set(), 0
    for _, run in itertools.groupby(entries, lambda entry: entry.rank):
        works = [entry.work for entry in run]
        end += len(works)
        if sum(works) > long:
            found.add(end)
    return found


@dataclass(frozen=True)
class _Stacked:
    """Pieces that were cut as one. Most are so small that cutting and pickling each is all overhead."""

    whole: Piece
    ends: list[int]

    def __iter__(self) -> Iterator[Piece]:
        whole = cast("RowPiece", loaded(self.whole))
        return (whole.rows(slice(*span)) for span in itertools.pairwise([0, *self.ends]))


class Sender:
    """Sends descriptions of a stored array. If a worker cannot follow one, it starts over with the data."""

    def __init__(self, plan: Plan) -> None:
        self._plan = plan
        self._is_local = self._describes = True
        self._described: tuple[Sliceable, Sliceable | None] | None = None
        self._room = math.inf

    def run(self, workers: Workers, steps: Steps, tasks: list[Task]) -> list[Letter]:
        self._is_local = not workers.pickles(tasks)
        if self._plan.complex.is_on_disk and (size := worker_size()):
            self._room = size.memory
        try:
            return workers.run_graph(partial(_run, steps), tasks)
        except _Missed:
            self._describes = False
        return workers.run_graph(partial(_run, steps), tasks)

    def arguments(self, errand: Errand, releases: bool) -> tuple[Errand, Iterable[Piece]]:
        """A thread cuts each piece when it gets to it. A process is sent them all."""
        plan, simplices = self._plan, [alike[0] for alike in errand.order]
        if self._is_local:
            if releases:
                release_memory()
            return errand, map(plan.cut, simplices)
        if len(simplices) > 1:
            members = [plan.nerve.members[k] for k in simplices]
            shared = np.concatenate([plan.nerve.shared_flags(k) for k in simplices])
            if (whole := plan.complex.cut_rows(np.concatenate(members), shared)) is not None:
                return errand, _Stacked(
                    self._for_process(whole), list(itertools.accumulate(map(len, members)))
                )
        return errand, [self._for_process(plan.cut(k)) for k in simplices]

    def _for_process(self, piece: Piece) -> Piece:
        if not (isinstance(piece, StoredPiece) and self._describes):
            return loaded(piece)
        if self._described is None or self._described[0] is not piece.array:
            self._described = piece.array, describe(piece.array)
        description = self._described[1]
        return piece.read() if description is None else piece.described(description, self._room)


def _run(steps: Steps, letters: list[Letter], errand: Errand, pieces: Iterable[Piece]) -> dict[int, Letter]:
    try:
        return steps.run(letters, errand, iter(pieces))
    except OutOfReach as error:
        raise _Missed(f"this worker does not have the caller's {error}") from error
