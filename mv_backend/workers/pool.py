"""The workers of one job."""

import threading
from collections.abc import Callable, Generator, Sequence
from concurrent.futures import BrokenExecutor
from contextlib import ExitStack
from typing import TypeVar, cast

from joblib import Parallel
from joblib.parallel import LokyBackend, ThreadingBackend

from .backends import choose_backend, is_dask
from .batches import Batch, Wave, WorkerDied
from .progress import Progress, is_wanted
from .spool import open_spool
from .tasks import Task, run_task
from .threads import Threads

T = TypeVar("T")

#: The work that repays starting threads, and that fills a batch for one of them: 2 ms.
_THREAD_WORK = 2e4
#: The work of a wave that repays waking threads which are there already: 0.5 ms.
_WAKING_WORK = 5e3
#: The work that repays a dispatch to another process: 50 ms.
_PROCESS_WORK = 5e5
#: Each batch costs the caller some time, and this many let the threads finish together.
_MOST_BATCHES_PER_THREAD = 64


class Workers:
    """Runs waves of tasks through joblib. A context manager; its pool starts when a wave needs it.

    Parameters
    ----------
    n_jobs : int or None
        As in joblib. The backend is the one that `joblib.parallel_config` names, or else threads.
    progress : "auto" or bool
        Whether to show a bar; "auto" does for long work in a terminal or notebook.
    total_work : float
        The work of all the waves together.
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
        self._parallel: Parallel | None = None
        self._threads: Threads | None = None
        self._resources: ExitStack | None = None
        self._spool: str | None = None
        self._progress = Progress(total_work, progress != "auto") if is_wanted(progress, total_work) else None

    @property
    def count(self) -> int:
        """How many tasks run at once."""
        return self._count

    def pickles(self, tasks: Sequence[Task]) -> bool:
        """Whether `run` would send the arguments of these tasks to other processes."""
        return not (self._on_threads or self._stays_here(tasks))

    def __enter__(self) -> "Workers":
        return self

    def __exit__(self, kind: object, error: object, traceback: object) -> None:
        try:
            self._close_pool()
        finally:
            if self._progress is not None:
                self._progress.close(finished=error is None)

    def run(self, function: Callable[..., T], tasks: Sequence[Task]) -> list[T]:
        """`function(*task.prepare())` for each task, in their order. The largest start first."""
        stays_here = self._stays_here(tasks)
        if self._progress is not None and (stays_here or self._on_threads):
            function, tasks = self._progress.follow(function, tasks)
        if stays_here:
            return [run_task(function, task, len(tasks) > 1, self._retry) for task in tasks]
        wave = Wave(function, tasks, self._retry)
        share = sum(task.work for task in tasks) / (_MOST_BATCHES_PER_THREAD * self._count)
        enough = max(_THREAD_WORK, share) if self._on_threads else _PROCESS_WORK
        while left := [i for i in range(len(tasks)) if i not in wave.results]:
            try:
                self._dispatch(wave, wave.batches(left, self._count, enough))
            except WorkerDied as death:
                for i in death.suspects:
                    self._run_alone(wave, i)
        return cast("list[T]", [wave.results[i] for i in range(len(tasks))])

    def _stays_here(self, tasks: Sequence[Task]) -> bool:
        if self._on_dask:
            return len(tasks) < 2 and sum(task.work for task in tasks) < _PROCESS_WORK
        if self._count == 1 or not tasks:
            return True
        if (
            len(tasks) == 1
        ):  # A long last task goes to the workers that are there, and leaves the caller free.
            return self._parallel is None or not self._retry or tasks[0].work < _PROCESS_WORK
        named_by_user = self._backend is not None and not self._backend.nesting_level
        enough = _THREAD_WORK if self._threads is None else _WAKING_WORK
        return not named_by_user and sum(task.work for task in tasks) < enough

    def _run_alone(self, wave: Wave, i: int) -> None:
        """Retry a task by itself, with all the memory. If a worker dies again, this task is the cause."""
        for last_try in [True] if self._on_dask else [False, True]:  # Dask makes several tries of each.
            try:
                return self._dispatch(wave, [[i]])
            except WorkerDied as death:
                if last_try:
                    raise RuntimeError(
                        f"{wave.tasks[i].name} killed its worker each time it ran, most likely by running "
                        "out of memory; use more patches, a lower memory_limit or larger workers"
                    ) from death.__cause__

    def _dispatch(self, wave: Wave, batches: list[list[int]]) -> None:
        """One joblib call, which keeps the results that it gets before any failure."""
        parallel, stop = self._open_pool(wave.tasks[batches[0][0]].name), threading.Event()
        threads, outputs = self._threads, None
        wave.sent.clear()
        try:
            outputs = parallel([(Batch(wave, batch, stop, self._spool), (), {}) for batch in batches])
            remaining = iter(outputs)
            for _ in batches:
                if threads is not None:
                    threads.wait_for_outcome()
                for i, result in next(remaining).items():
                    wave.results[i] = result
                    self._advance(wave.tasks[i])
            next(remaining, None)  # Lets joblib end the call.
        except BaseException as error:
            stop.set()
            _abort(outputs, error)
            self._close_pool()
            if isinstance(error, BrokenExecutor):  # loky does not say which task the worker had.
                left = [i for batch in batches for i in batch if i not in wave.results]
                raise WorkerDied([i for i in left if i in wave.sent] or left[:1]) from error
            raise

    def _open_pool(self, first_task: str) -> Parallel:
        backend = self._backend
        if self._on_dask and backend is not None:
            from .capacity import check_open
            from .cluster import Cluster

            check_open(backend.client, first_task)
            return Parallel(
                backend=Cluster(backend, self._window),
                return_as="generator_unordered",
                batch_size=1,
                pre_dispatch="all",
            )
        if self._parallel is None:
            if backend is None or type(backend) is ThreadingBackend:
                backend = self._threads = Threads(0 if backend is None else backend.nesting_level)
            parallel = Parallel(
                n_jobs=max(min(self._count, self._window), 2),  # At 1, joblib would not use the backend.
                backend=backend,
                return_as="generator_unordered" if backend.supports_return_generator else "list",
                batch_size=1,
                pre_dispatch="all" if self._on_threads else self._window,
            )
            self._resources = ExitStack()
            self._spool = open_spool(self._resources) if isinstance(backend, LokyBackend) else None
            self._parallel = self._resources.enter_context(parallel)
        return self._parallel

    def _close_pool(self) -> None:
        resources, self._resources, self._parallel, self._threads = self._resources, None, None, None
        if resources is not None:
            resources.close()

    def _advance(self, task: Task) -> None:
        if self._progress is not None and not self._on_threads:  # On threads, `Progress.follow` counts.
            self._progress.advance(task.work)


def _abort(outputs: object, error: BaseException) -> None:
    """Have joblib drop its remaining batches, as it does when `error` strikes inside its own generator."""
    if isinstance(outputs, Generator):
        traceback = error.__traceback__
        try:
            outputs.throw(error)
        except BaseException as raised:
            if raised is not error:
                raise
        error.__traceback__ = traceback
