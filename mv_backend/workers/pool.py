"""The workers of one job."""

from collections.abc import Callable, Sequence
from functools import partial
from typing import Any, TypeVar

from .backends import choose_backend, is_dask
from .graph import Batch, Graph, Letters, in_batches
from .processes import Processes
from .progress import Progress, is_wanted
from .remote import Carrier, run_remotely
from .tasks import CALLER, Task, run_task
from .threads import Team

T = TypeVar("T")

#: The work that repays starting threads, and that fills a batch for one of them: 2 ms.
_THREAD_WORK = 2e4
#: The work that repays waking threads which are there already: 0.5 ms.
_WAKING_WORK = 5e3
#: The work that repays a dispatch to another process: 50 ms.
_PROCESS_WORK = 5e5
#: Each worker gets at least the first number of batches, so that all finish at about the same time. A thread
#: gains nothing from more than the second.
_FEWEST_BATCHES, _MOST_BATCHES = 4, 64


class Workers:
    """Runs waves and graphs of tasks. A context manager; its pool starts when it is needed.

    Parameters
    ----------
    n_jobs : int or None
        As in joblib. The backend is the one that `joblib.parallel_config` names, or else threads.
    progress : "auto" or bool
        Whether to show a bar; "auto" does for long work in a terminal or notebook.
    total_work : float
        The work of all the tasks together.
    at_once : int, optional
        The most tasks that may run at one time.
    shared_memory : bool
        Whether the tasks share arrays, and so run on threads of this process whatever the backend.
        Such a task may have changed the arrays before it fails, so it is never tried again.

    Examples
    --------
    >>> tasks = [Task(f"patch {i}", 1.0, lambda i=i: (i, 2)) for i in range(4)]
    >>> with Workers(n_jobs=2, progress=False, total_work=4.0) as workers:
    ...     workers.run(pow, tasks)
    [0, 1, 4, 9]
    """

    def __init__(
        self,
        n_jobs: int | None,
        progress: bool | str,
        total_work: float,
        at_once: int | None = None,
        shared_memory: bool = False,
    ) -> None:
        self._count, self._backend = choose_backend(n_jobs, shared_memory)
        self._retry = not shared_memory
        self._on_dask = is_dask(self._backend)
        self._on_threads = self._backend is None or getattr(self._backend, "uses_threads", False)
        # How many batches are out with processes at a time. One more than there are workers lets the
        # next piece be cut while all are busy.
        self._window = self._count + 1 if at_once is None or at_once >= self._count else max(at_once, 1)
        if self._on_threads:
            self._count = min(self._count, self._window)
        self._pool: Team | Carrier | None = None
        self._progress = Progress(total_work, progress != "auto") if is_wanted(progress, total_work) else None

    @property
    def count(self) -> int:
        """How many tasks run at once."""
        return self._count

    @property
    def on_threads(self) -> bool:
        """Whether the workers are threads of this process."""
        return self._on_threads

    @property
    def least_work(self) -> float:
        """The work that repays handing a task to a worker."""
        return _WAKING_WORK if self._on_threads else _PROCESS_WORK

    def batch_work(self, total: float) -> float:
        """The work for each batch of a wave that has `total` in all."""
        share = total / self._count
        enough = max(_THREAD_WORK, share / _MOST_BATCHES) if self._on_threads else _PROCESS_WORK
        return min(enough, share / _FEWEST_BATCHES)

    def pickles(self, tasks: Sequence[Task]) -> bool:
        """Whether the arguments of these tasks would be sent to other processes."""
        return not (self._on_threads or self._stays_here(tasks))

    def __enter__(self) -> "Workers":
        return self

    def __exit__(self, kind: object, error: object, traceback: object) -> None:
        try:
            self._close_pool(abort=False)
        finally:
            if self._progress is not None:
                self._progress.close(finished=error is None)

    def run(self, function: Callable[..., T], tasks: Sequence[Task]) -> list[T]:
        """`function(*task.prepare())` for each task, in their order. The largest start first."""
        if self._stays_here(tasks):
            results = []
            for task in tasks:
                results.append(run_task(function, task, len(tasks) > 1, self._retry))
                self._advance(task.work)
            return results
        order = sorted(range(len(tasks)), key=lambda i: -tasks[i].work)
        works = [max(tasks[i].work, 1.0) for i in order]
        batches = in_batches(works, self.batch_work(sum(works)))
        found = self._share_out(partial(_to_caller, function), [tasks[i] for i in order], batches)
        by_task = dict(zip(order, found, strict=True))
        return [by_task[i] for i in range(len(tasks))]

    def run_graph(self, function: Callable[..., Letters], tasks: Sequence[Task]) -> list[Any]:
        """`function(letters, *task.prepare())` for each task, as soon as the letters to it are there.

        It returns a letter for each of `task.to`, and must not change those that it gets. They come in the
        order of their senders, as do the letters to `CALLER`, which are the result. Earlier tasks go first.

        Examples
        --------
        >>> def add(letters, own, to):
        ...     return {to: own + sum(letters)}
        >>> tasks = [Task("a term", 1.0, lambda i=i: (i, 3), to=(3,)) for i in range(3)]
        >>> with Workers(n_jobs=2, progress=False, total_work=4.0) as workers:
        ...     workers.run_graph(add, [*tasks, Task("the sum", 1.0, lambda: (10, CALLER))])
        [13]
        """
        if not self._stays_here(tasks):
            return self._share_out(function, tasks)
        graph = Graph(function, tasks, None, self._advance)
        graph.work_through(self._retry)
        return graph.letters(CALLER)

    def _stays_here(self, tasks: Sequence[Task]) -> bool:
        if self._on_dask:
            return len(tasks) < 2 and sum(task.work for task in tasks) < _PROCESS_WORK
        if self._count == 1 or not tasks:
            return True
        if len(tasks) == 1:
            # A long last task goes to the workers that are there, and leaves the caller free.
            return self._pool is None or not self._retry or tasks[0].work < _PROCESS_WORK
        named_by_user = self._backend is not None and not self._backend.nesting_level
        enough = _WAKING_WORK if isinstance(self._pool, Team) else _THREAD_WORK
        return not named_by_user and sum(task.work for task in tasks) < enough

    def _share_out(
        self, function: Callable[..., Letters], tasks: Sequence[Task], batches: list[Batch] | None = None
    ) -> list[Any]:
        graph = Graph(function, tasks, batches, self._advance)
        pool = self._pool = self._pool or self._open_pool()
        try:
            if isinstance(pool, Team):
                pool.run(graph, len(batches or tasks), self._retry)
            else:
                run_remotely(graph, pool)
        except BaseException:
            self._close_pool(abort=True)
            raise
        return graph.letters(CALLER)

    def _open_pool(self) -> Team | Carrier:
        if self._on_dask:
            from .cluster import Cluster

            return Cluster(self._backend, self._count, self._window)
        if self._on_threads:
            return Team(self._backend, self._count)
        return Processes(self._backend, self._count, self._window)

    def _close_pool(self, abort: bool) -> None:
        pool, self._pool = self._pool, None
        if pool is not None:
            pool.close(abort)

    def _advance(self, work: float) -> None:
        if self._progress is not None:
            self._progress.advance(work)


def _to_caller(function: Callable[..., object], letters: object, *arguments: object) -> Letters:
    return {CALLER: function(*arguments)}
