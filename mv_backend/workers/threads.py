"""Runs a graph on threads, through a joblib backend that is quick enough for waves of milliseconds."""

import threading
from collections.abc import Callable, Generator
from queue import Empty, SimpleQueue
from time import monotonic

from joblib import Parallel
from joblib.parallel import ParallelBackendBase, ThreadingBackend

from mv_backend.kernels.interrupts import cancellable

from .graph import Graph
from .signals import patiently, raised_by_signal_handler

#: Ctrl-C is answered within a second even if a task is in a call that cannot be cancelled.
_SECONDS_TO_UNWIND = 0.7

_Call = tuple[Callable[[], object], Callable[[object], None]]


class Team:
    """Threads that each take tasks from a graph for themselves, so that none waits for the caller."""

    def __init__(self, backend: ParallelBackendBase | None, count: int) -> None:
        if backend is None or type(backend) is ThreadingBackend:
            backend = Threads(0 if backend is None else backend.nesting_level)
        self._backend, self._count = backend, count
        return_as = "generator_unordered" if backend.supports_return_generator else "list"
        self._parallel = Parallel(count, backend, return_as, batch_size=1, pre_dispatch="all").__enter__()

    def run(self, graph: Graph, batches: int, retry: bool) -> None:
        errors: list[BaseException] = []

        def serve() -> None:
            try:
                with cancellable(lambda: graph.is_abandoned):
                    graph.work_through(retry)
            except BaseException as error:
                errors.append(error)
                graph.abandon()

        count, outputs = min(self._count, batches), None
        try:
            if isinstance(self._backend, Threads):
                self._backend.start_threads(count)
            outputs = self._parallel([(serve, (), {})] * count)
            remaining = iter(outputs)
            for _ in range(count):
                if isinstance(self._backend, Threads):
                    self._backend.wait_for_outcome()
                next(remaining)
                if errors:
                    raise errors[0]
            next(remaining, None)  # Lets joblib end the call.
        except BaseException as error:
            graph.abandon()
            _abort(outputs, error)
            raise

    def close(self, abort: bool) -> None:
        self._parallel.__exit__(None, None, None)


def _abort(outputs: object, error: BaseException) -> None:
    """Have joblib drop its remaining calls, as it does when `error` strikes inside its own generator."""
    if isinstance(outputs, Generator):
        traceback = error.__traceback__
        try:
            outputs.throw(error)
        except BaseException as raised:
            if raised is not error:
                raise
        error.__traceback__ = traceback


class Threads(ThreadingBackend):
    """Threads that take calls from a queue, and wake the caller as each one ends.

    joblib's own backend looks for results every 10 ms, takes 3 ms to start its pool, and leaves running
    calls behind after an error. The standard library's executor refuses work once the main thread has
    ended. No pool outlives its job, so a forked child never inherits one that has lost its threads.
    """

    def __init__(self, nesting_level: int) -> None:
        super().__init__(nesting_level=nesting_level)
        self._threads: list[threading.Thread] = []
        self._calls: SimpleQueue[_Call | None] = SimpleQueue()
        self._outcomes: SimpleQueue[None] = SimpleQueue()

    def start_threads(self, count: int) -> None:
        """Before any work is handed out, as each start would otherwise wait for the busy threads' GIL."""
        for _ in range(count - len(self._threads)):
            self._add_thread()

    def submit(self, func: Callable[[], object], callback: Callable[[object], None]) -> None:
        if self._threads:
            self._calls.put((func, callback))
        else:
            self._run(func, callback)

    def retrieve_result_callback(self, outcome: object) -> object:
        if isinstance(outcome, BaseException):
            raise outcome
        return outcome

    def wait_for_outcome(self) -> None:
        """Return as soon as joblib has one more outcome to hand over."""
        patiently(self._outcomes)

    def abort_everything(self, ensure_ready: bool = True) -> None:
        try:
            while True:
                self._calls.get_nowait()
        except Empty:
            pass

    def terminate(self) -> None:
        threads, self._threads = self._threads, []
        self._calls.put(None)
        deadline = monotonic() + _SECONDS_TO_UNWIND
        for thread in threads:
            thread.join(max(deadline - monotonic(), 0))

    def _add_thread(self) -> None:
        # The caller waits for the results, so these threads need not keep the process alive themselves.
        thread = threading.Thread(target=self._serve, name="mv_backend worker", daemon=True)
        try:
            thread.start()
        except RuntimeError as error:
            # Python starts no thread during its shutdown, or beyond the system's limit. Fewer do the work.
            if raised_by_signal_handler(error):
                raise
        else:
            self._threads.append(thread)

    def _serve(self) -> None:
        while call := self._calls.get():
            self._run(*call)
            del call  # An idle thread must not keep the last wave's arrays alive.
        self._calls.put(None)  # Passes the signal to stop on to the next thread.

    def _run(self, func: Callable[[], object], callback: Callable[[object], None]) -> None:
        try:
            outcome = func()
        except BaseException as error:
            outcome = error
        try:
            callback(outcome)
        finally:
            self._outcomes.put(None)
