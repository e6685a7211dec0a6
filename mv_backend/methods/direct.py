"""What the direct methods share: they need no cover, and run on threads of the calling process."""

from abc import ABC, abstractmethod
from functools import partial

import numpy as np

from mv_backend._arrays import Floats, Int32s
from mv_backend.barcode.diagrams import is_long
from mv_backend.covers import Load
from mv_backend.covers.cover import SECONDS_PER_WORK
from mv_backend.sweep.plan import NEGLIGIBLE
from mv_backend.workers import Task, Workers, free_memory
from mv_backend.workers.backends import count_cores

from .job import Job
from .protocol import Answer, Cost, Solution, warn_if_long

#: A method is stopped when it has taken about this many times its room.
OVERDRAFT = 1.4
#: The workers copy a long diagram for the caller in parts of so many rows, each with this work.
COPIED_ROWS, COPY_WORK = 1 << 17, 2e4


class Direct(ABC):
    """A subclass gives its `name`, its `load`, and a way to `find` all the bars."""

    name: str
    load: Load
    #: The share of the work that only one thread can do.
    serial_share: float

    def __init__(self, job: Job) -> None:
        self.job, self.room = job, max(job.room, NEGLIGIBLE)
        self.threads = job.threads

    @abstractmethod
    def find(self, workers: Workers) -> Solution: ...

    @property
    def fits(self) -> bool:
        return self.load.memory <= self.room

    @property
    def spare(self) -> float:
        """The bytes for what cannot be foreseen. With them, the method stays within twice a limit."""
        return min(OVERDRAFT * self.room, free_memory()) - self.load.memory / 2

    def _seconds(self, work: float) -> float:
        shared = (1 - self.serial_share) / min(self.threads, count_cores())
        return SECONDS_PER_WORK * work * (self.serial_share + shared)

    def cost(self) -> Cost:
        return Cost(self.name, 1, 1, self.load.cells, self.load.memory, self._seconds(self.load.work))

    def solve(self) -> Answer:
        job = self.job
        warn_if_long(self._seconds(self.load.work))
        with Workers(job.n_jobs, job.progress, self.load.work, shared_memory=True) as workers:
            return answer_of(self.name, self.find(workers), job.min_persistence, workers)


def answer_of(
    method: str, solution: Solution, min_persistence: float, workers: Workers | None = None
) -> Answer:
    """The answer from a solution that has the short bars too."""
    kept = _LongBars(solution, min_persistence) if min_persistence else solution
    return Answer(method, _copies(kept.diagrams, workers), kept)


def _copies(diagrams: list[Floats], workers: Workers | None) -> list[Floats]:
    if workers is None or all(len(bars) <= COPIED_ROWS for bars in diagrams):
        return [bars.copy() for bars in diagrams]
    copies, tasks = [np.empty(bars.shape) for bars in diagrams], []
    for copy, bars in zip(copies, diagrams, strict=True):
        # Rows that lie apart are copied several times as fast if each is one number.
        kind = np.complex128 if bars.strides[1] == bars.itemsize else np.float64
        for first in range(0, len(bars), COPIED_ROWS):
            pair = [array[first : first + COPIED_ROWS].view(kind) for array in (copy, bars)]
            tasks.append(Task(f"the bars from {first}", COPY_WORK, partial(tuple, pair)))
    workers.run(np.copyto, tasks)
    return copies


class _LongBars:
    """Its rows are those of the bars that `min_persistence` keeps."""

    def __init__(self, solution: Solution, min_persistence: float) -> None:
        self._solution = solution
        self._rows = [np.flatnonzero(is_long(bars, min_persistence)) for bars in solution.diagrams]
        self.diagrams = [bars[rows] for bars, rows in zip(solution.diagrams, self._rows, strict=True)]

    def critical(self, q: int) -> Int32s:
        return self._solution.critical(q)[self._rows[q]]

    def cycle(self, q: int, row: int) -> tuple[Int32s, Int32s]:
        return self._solution.cycle(q, int(self._rows[q][row]))

    def locality(self, q: int) -> list[tuple[int, ...]]:
        used = self._solution.locality(q)
        return [used[row] for row in self._rows[q].tolist()]
