"""Everything that is settled before the first task: the cover, its nerve, and whether the job fits.

Covers and their nerves are those of Definition 2.3.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Protocol, TypeAlias

import numpy as np

from mv_backend._arrays import Ints
from mv_backend.complexes import Complex, Piece, Request
from mv_backend.complexes.base import Forecast
from mv_backend.covers import Budget, Cover, CoverLike, Load, Nerve, TooLargeError
from mv_backend.covers.cover import show_bytes
from mv_backend.covers.given import read_cover
from mv_backend.covers.nerve import MOST_SIMPLICES
from mv_backend.workers import count_workers, free_memory, worker_size, workers_are_local
from mv_backend.workers.cache import Cache

from .local import request_for

#: The share of the free memory that the automatic cover plans to use; the rest allows for low estimates.
DEFAULT_SHARE = 0.5
#: Chains that wait for their tasks may take this share of the limit, and this many bytes for each worker.
#: More would only make the stages longer than they need to be.
SPARE_SHARE, MOST_SPARE = 0.25, 100e6
#: A patch this small is never refused: the interpreter's own needs vary by more.
NEGLIGIBLE = 16e6
#: Where patches repeat this many vertices, making them smaller than `NEGLIGIBLE` costs more memory in the
#: glue than it saves. So they stay that large, and fewer run at once.
MANY_COPIES = 20_000
#: A nerve simplex costs about this much serial work, and an automatic cover's nerve should not cost
#: more than its patches. A nerve of the second size is quick whatever the job.
SIMPLEX_WORK, SMALL_NERVE = 1000, 10_000


class GudhiComplex(Protocol):
    """A simplex tree or cubical complex, of GUDHI or of the adapter."""

    def num_simplices(self) -> int: ...


#: What the public functions take as `complex`.
ComplexLike: TypeAlias = Complex | GudhiComplex


@dataclass(frozen=True)
class Plan:
    """A job, ready to be swept."""

    complex: Complex
    nerve: Nerve
    max_dim: int
    field: int
    workers: int  #: How many pieces may be reduced at once.
    memory_limit: float | None = None  #: The user's.
    min_persistence: float = 0.0
    cache: Cache | None = None
    spare: float = math.inf  #: The bytes for chains that wait for their tasks.
    top_deaths: bool = False  #: See `request_for`. The nerve then has one more dimension.
    is_remote: bool = False  #: Whether the workers are those of a cluster.

    @property
    def cover(self) -> Cover:
        return self.nerve.cover

    def request(self, simplex: int) -> Request:
        return request_for(len(self.nerve.simplices[simplex]) - 1, self.max_dim, self.field, self.top_deaths)

    def cut(self, simplex: int) -> Piece:
        request = self.request(simplex)
        return self.complex.cut(
            self.cover, self.nerve.members[simplex], self.nerve.shared_flags(simplex), request
        )


def make_plan(
    complex: Complex,
    max_dim: int,
    cover: CoverLike | Nerve,
    field: int,
    n_jobs: int | None,
    memory_limit: float | None = None,
    rough: bool = False,
    min_persistence: float = 0.0,
    cache: Cache | None = None,
) -> Plan:
    """Choose or complete the cover, and see that it fits. The other arguments are trusted.

    A nerve is that of a stored result. It is swept one piece at a time, because this machine may have less
    memory than the one that made it.
    """
    if isinstance(cover, Nerve):
        return Plan(complex, cover, max_dim, field, 1, min_persistence=min_persistence)
    free, is_settled = free_memory(), checked_forecast(complex, max_dim, memory_limit) is not None
    here = Budget(max_dim, count_workers(n_jobs), free, free, None, rough, cache)
    nerve, at_once, spare = _plan_patches(complex, read_cover(cover), here, memory_limit, is_settled)
    options = memory_limit, min_persistence, cache, spare
    return Plan(complex, nerve, max_dim, field, at_once, *options, is_remote=not workers_are_local())


def checked_forecast(complex: Complex, max_dim: int, memory_limit: float | None) -> Forecast | None:
    """A complex that is slow to list is judged by its forecast, so that an estimate need not list it."""
    if (guess := complex.forecast(max_dim)) is not None:
        check_fits([guess.listing], free_memory())
        check_fits([guess.whole.times(guess.least_share)], memory_limit or math.inf)
    return guess


def _plan_patches(
    space: Complex, cover: str | int | list[Ints], here: Budget, limit: float | None, is_settled: bool
) -> tuple[Nerve, int, float]:
    """The nerve of the cover, how many of its patches may be reduced at once, and the bytes to spare.

    If `is_settled`, a forecast has found the job to be within the limit, which is then only aimed at.
    """
    max_dim, workers, free = here.max_dim, here.workers, here.free
    # The sharers' patches lie in one memory: that of this machine or, on a cluster, that of each worker.
    available, sharers = worker_size() or (free, workers)
    target = DEFAULT_SHARE * available if limit is None else min(limit, available)
    room = available if limit is None or is_settled else target
    budget = replace(here, memory=target / sharers, count=cover if isinstance(cover, int) else None)
    if isinstance(cover, str):
        nerve = _automatic_nerve(space, budget, target, room)
    else:
        chosen = (
            space.propose_cover(budget) if isinstance(cover, int) else space.complete_cover(cover, budget)
        )
        check_fits(chosen.loads, room)
        nerve = Nerve(chosen, max_dim + 1, free)
    # Where the sharers' patches do not fit side by side, fewer run at once.
    side_by_side = int(min(sharers, max(target // max(_peak(nerve.cover), 1), 1)))
    at_once = max(workers * side_by_side // sharers, 1)
    spare = SPARE_SHARE * min(target, DEFAULT_SHARE * available) * workers / sharers
    return nerve, at_once, min(spare, MOST_SPARE * at_once)


def _automatic_nerve(space: Complex, budget: Budget, target: float, room: float) -> Nerve:
    """The nerve of the complex's own cover, or of a coarser one where too many patches meet.

    A nerve that is merely slow is coarsened while a patch stays within `target` bytes, and one that
    would be refused while a patch stays within `room`.
    """
    cover = space.propose_cover(budget)
    if budget.memory < NEGLIGIBLE and _count_copies(cover) > MANY_COPIES:
        cover = space.propose_cover(budget := replace(budget, memory=NEGLIGIBLE))
    check_fits(cover.loads, room)
    if len(cover.members) == 1:
        return Nerve(cover, budget.max_dim + 1)
    worthwhile = max(int(sum(load.work for load in cover.loads) / SIMPLEX_WORK), SMALL_NERVE)
    most = min(worthwhile, MOST_SIMPLICES)
    while True:
        try:
            return Nerve(cover, budget.max_dim + 1, budget.free, most)
        except TooLargeError:
            coarser = space.propose_cover(replace(budget, count=len(cover) // 2))
            if len(coarser) < len(cover) and _peak(coarser) <= (target if most < MOST_SIMPLICES else room):
                cover = coarser
            elif most < MOST_SIMPLICES:
                most = MOST_SIMPLICES
            else:
                raise


def _count_copies(cover: Cover) -> int:
    everything = np.arange(cover.size, dtype=np.int32)
    return sum(map(cover.count_vertices, cover.members)) - cover.count_vertices(everything)


def _peak(cover: Cover) -> float:
    return max([load.memory for load in cover.loads])


def check_fits(loads: list[Load], room: float) -> None:
    """Refuse a job whose patches have these loads, unless each fits in `room`."""
    if max([load.memory for load in loads]) > max(room, NEGLIGIBLE):
        raise refusal(loads, room)


def refusal(loads: list[Load], room: float, given_up: Sequence[str] = ()) -> TooLargeError:
    """The error for a job with these patches. `given_up` names the methods that were tried first."""
    cells, _, memory = max(loads, key=lambda load: load.memory)
    cause = f"this job is estimated at {cells:,.0f} cells and {show_bytes(memory)} of memory"
    if given_up:
        cause = f"this job outgrew the time or the memory of {' and '.join(map(repr, given_up))}, and {cause}"
    return TooLargeError.of(
        f"{cause} in its largest patch (of {len(loads):,}), and there is room for {show_bytes(room)}. Give a "
        "threshold or lower it, lower max_dim, use a cover with more patches, or raise memory_limit",
        len(loads),
        sum(load.cells for load in loads),
        memory,
    )
