"""The state of some tasks while they run: which have all their letters, and what the caller has got."""

import heapq
import threading
from collections import Counter, defaultdict
from collections.abc import Callable, Mapping, Sequence
from typing import Any, TypeAlias

from mv_backend.kernels.interrupts import check

from .tasks import CALLER, Task, attempt

#: The numbers of some tasks that a worker gets at once.
Batch: TypeAlias = list[int]
#: What a task returns: a letter for each addressee.
Letters: TypeAlias = Mapping[int, Any]


class Graph:
    """Tasks are known by their index. Of those that are ready, the first is taken.

    A letter is not read here, so it may be a handle to one that lies elsewhere. Without `batches`, each task
    is one by itself; tasks that wait for letters always are.
    """

    def __init__(
        self,
        function: Callable[..., Letters],
        tasks: Sequence[Task],
        batches: list[Batch] | None,
        advance: Callable[[float], None],
    ) -> None:
        self.function, self.tasks, self._advance = function, tasks, advance
        self._missing = Counter(addressee for task in tasks for addressee in task.to)
        self._inboxes: defaultdict[int, dict[int, Any]] = defaultdict(dict)
        self._ready = batches or [[i] for i in range(len(tasks)) if not self._missing[i]]
        self._unfinished = len(tasks)
        self._changed = threading.Condition(threading.Lock())
        self.is_abandoned = False

    @property
    def is_done(self) -> bool:
        return not (self._unfinished or self._missing[CALLER])

    def take(self, wait: bool = False) -> Batch | None:
        """The next batch that is ready. With `wait`, None means that no more will be."""
        with self._changed:
            while wait and not self._ready and self._unfinished and not self.is_abandoned:
                self._changed.wait()
            return heapq.heappop(self._ready) if self._ready and not self.is_abandoned else None

    def letters(self, addressee: int) -> list[Any]:
        """What has arrived, in the order of the senders."""
        inbox = self._inboxes.get(addressee, {})
        return [inbox[sender] for sender in sorted(inbox)]

    def deliver(self, sender: int, letters: Letters) -> None:
        with self._changed:
            for addressee, letter in letters.items():
                self._inboxes[addressee][sender] = letter
                self._missing[addressee] -= 1
                if addressee != CALLER and not self._missing[addressee]:
                    heapq.heappush(self._ready, [addressee])
                    self._changed.notify()

    def finish(self, task: int) -> None:
        """Drop the task's own letters, which were kept for another try."""
        self._inboxes.pop(task, None)
        self._advance(self.tasks[task].work)
        with self._changed:
            self._unfinished -= 1
            if not self._unfinished:
                self._changed.notify_all()

    def abandon(self) -> None:
        """Give out no more tasks."""
        with self._changed:
            self.is_abandoned = True
            self._changed.notify_all()

    def work_through(self, retry: bool) -> None:
        """Run tasks in this thread until none is left. Any number of threads may do so together."""

        def run(i: int) -> Letters:
            task = self.tasks[i]
            return attempt(
                lambda: self.function(self.letters(i), *task.prepare()), task.name, len(self.tasks) > 1, retry
            )

        while batch := self.take(wait=True):
            for i in batch:
                check()
                self.deliver(i, run(i))
                self.finish(i)


def in_batches(works: Sequence[float], enough: float) -> list[Batch]:
    """The indices in runs, each of which ends as soon as it has `enough` work."""
    batches: list[Batch] = []
    load = enough
    for i, work in enumerate(works):
        if load >= enough:
            batches.append([])
            load = 0.0
        batches[-1].append(i)
        load += max(work, 1.0)
    return batches
