"""Runs a kernel on each worker's share of a batch."""

from collections.abc import Callable, Sequence
from enum import IntEnum
from functools import partial
from itertools import pairwise
from typing import TYPE_CHECKING, Any, NamedTuple, TypeAlias, TypeVar

import numpy as np

from mv_backend._arrays import Floats
from mv_backend.complexes.alpha import MOST_AXES
from mv_backend.complexes.plain import Arrays, Balls, Clouds, Stars
from mv_backend.kernels import _small
from mv_backend.methods.choose import most_in_batch
from mv_backend.methods.small import work_of
from mv_backend.workers import Task, Workers, count_workers

from .balls import pair_balls, work_of_balls
from .samples import Samples, for_kernels
from .stars import pair_stars, plain_stars, work_of_star

if TYPE_CHECKING:
    from mv_backend.kernels._small import Found

T = TypeVar("T")
#: The kinds of sample that have a kernel for batches. A place is an entry of the flattened array, or of the
#: flattened matrix of distances, or a vertex.
#: `Balls` give no places, and take the order of components for all bars.
Kind: TypeAlias = Arrays | Balls | Clouds | Stars

#: A share has at least this much work, 1 ms, and each worker gets up to this many, to even them out.
SHARE_WORK, SHARES_PER_WORKER = 1e4, 8
#: A share beyond this work, 1 s, is split even for one worker, so that a progress bar moves.
MOST_WORK = 1e7
#: The work of a list is estimated from about this many of its samples.
PROBES = 32


class Order(IntEnum):
    """How the bars of a diagram are sorted."""

    BIRTH = 0  #: By birth and then death, as in the core.
    DEATH = 1  #: By death and then birth, as in GUDHI. The eldest component comes last.
    FALLING = 2  #: The reverse of the first.


class Wanted(NamedTuple):
    """What to find in each sample. All of it has been checked."""

    max_dim: int
    field: int
    min_persistence: float = 0.0
    components: Order = Order.BIRTH
    loops: Order = Order.BIRTH
    with_places: bool = False

    def degrees(self, kind: Kind) -> int:
        """How many diagrams a kernel gives for each sample. An empty one stands for all above."""
        if isinstance(kind, Stars):
            return 4 if kind.extended else min(self.max_dim, 4) + 1
        return min(self.max_dim, MOST_AXES if isinstance(kind, Balls) else 2) + 1


def _pair(kind: Kind, samples: Samples, wanted: Wanted) -> "Found":
    degrees, most = wanted.degrees(kind), most_in_batch(kind, wanted.max_dim)
    if isinstance(kind, Balls):
        return pair_balls(
            kind, samples, degrees, wanted.field, wanted.min_persistence, wanted.components, most
        )
    if isinstance(kind, Stars):
        return pair_stars(kind, samples, degrees, wanted.field, wanted.min_persistence, most)
    options = degrees, *wanted[2:], most
    if isinstance(kind, Arrays):
        return _small.pair_arrays(samples, kind.top_cells, kind.superlevel, *options)
    return _small.pair_clouds(samples, kind.table, kind.threshold, wanted.field, *options)


def _work(kind: Kind, sample: Any) -> float:
    if isinstance(kind, Stars):
        return work_of_star(sample)
    shape = getattr(sample, "shape", ())
    return work_of_balls(kind, shape) if isinstance(kind, Balls) else work_of(kind, shape)


def pair_shares(
    kind: Kind, samples: Samples, wanted: Wanted, n_jobs: int | None, read: Callable[["Found"], T]
) -> list[tuple[int, T]]:
    """For each share, its first sample and `read` of what the kernel found.

    A thread reads its own share while the others compute. From a process, the flat arrays travel best.
    """
    size, n_workers, most = len(samples), count_workers(n_jobs), most_in_batch(kind, wanted.max_dim)
    plain = plain_stars(kind, samples, most) if isinstance(kind, Stars) else for_kernels(samples, kind.masked)

    def pair_and_read(part: Samples, wanted: Wanted) -> T:
        return read(_pair(kind, part, wanted))

    if size == 1:
        return [(0, pair_and_read(plain, wanted))]
    probes = [_work(kind, sample) for sample in plain[:: size // PROBES + 1]]
    work = size * sum(probes) / max(len(probes), 1)
    count = 1 if n_workers == 1 else min(work // SHARE_WORK, SHARES_PER_WORKER * n_workers)
    count = int(min(max(count, work // MOST_WORK), size))
    if count <= 1:
        return [(0, pair_and_read(plain, wanted))]

    def share(first: int, end: int) -> Task:
        return Task(f"samples {first} to {end - 1}", work / count, lambda: (plain[first:end], wanted))

    bounds = [size * k // count for k in range(count + 1)]
    tasks = [share(*ends) for ends in pairwise(bounds)]
    with Workers(n_jobs, "auto", work) as workers:
        if workers.pickles(tasks):
            found = list(map(read, workers.run(partial(_pair, kind), tasks)))
        else:
            found = workers.run(pair_and_read, tasks)
    return list(zip(bounds, found, strict=False))


def batch_diagrams(
    kind: Kind, wanted: Wanted, dimensions: Sequence[int], samples: Samples, n_jobs: int | None
) -> tuple[list[list[Floats]], list[int]]:
    """For each sample its diagrams in these dimensions, and the samples that the kernel declined."""
    if not most_in_batch(kind, wanted.max_dim):
        return [[] for _ in range(len(samples))], list(range(len(samples)))

    def split(found: "Found") -> tuple[list[Floats], list[int]]:
        bars, _, offsets, left = found
        return _small.split_bars(np.asarray(bars), offsets, wanted.degrees(kind), list(dimensions)), left

    shares = pair_shares(kind, samples, wanted, n_jobs, split)
    declined = [first + k for first, (_, left) in shares for k in left]
    return _small.group_diagrams([diagrams for _, (diagrams, _) in shares], len(dimensions)), declined
