"""Carries batches to a Dask cluster, as futures. Imported only when that backend is in use.

The handle to a letter is its sender's future, so letters go from worker to worker. A piece travels inside its
task: the scheduler can then compute again whatever a lost worker held.
"""

import asyncio
import math
import pickle
import uuid
from concurrent.futures import CancelledError
from dataclasses import dataclass
from queue import Empty, SimpleQueue
from time import monotonic
from typing import NamedTuple
from weakref import WeakValueDictionary

import cloudpickle
import numpy as np
from dask.typing import Key
from distributed import Future, KilledWorker, get_worker, rejoin, secede
from joblib.parallel import ParallelBackendBase

from mv_backend.kernels.interrupts import Cancelled, cancellable, check

from .capacity import check_open, why_closed
from .graph import Batch, Graph, Letters
from .large_graphs import allowing
from .remote import Arrival, Parcel, Pickled, killed_its_worker, unpickled
from .signals import SECONDS_BETWEEN_CHECKS, raised_by_signal_handler
from .tasks import CALLER, TRIES

#: How long a cluster may stay without workers, in units of joblib's `wait_for_workers_timeout` (10 s).
#: A minute lets a worker restart, or an adaptive cluster start its first.
_PATIENCE = 6
#: A new worker or a lost cluster is noticed this soon, at the price of one small request to the scheduler.
_SECONDS_BETWEEN_CENSUSES, _SECONDS_TO_ANSWER = 1.0, 1.0
#: A task with this many inputs for each worker is likely to have one on the least busy.
_INPUTS_PER_WORKER = 2
#: With fewer bytes, a copy of an array costs less than its own frame in a message of Dask.
_LARGE_ARRAY = 100_000


def in_task() -> bool:
    """Whether this thread is running a task of a Dask worker."""
    try:
        get_worker()
    except ValueError:
        return False
    return True


@dataclass(frozen=True)
class Mail:
    """The value of a future: what the tasks of a batch have sent."""

    sent: dict[int, Letters]

    def __reduce__(self) -> tuple[object, ...]:
        return _read_mail, (_dumps(self.sent),)

    def __sizeof__(self) -> int:
        return sum(map(len, _dumps(self.sent)))  # Dask spills and moves results by their size.

    def for_caller(self) -> "Mail":
        return Mail({i: {CALLER: letters[CALLER]} for i, letters in self.sent.items()})


def _read_mail(pickled: Pickled) -> Mail:
    return Mail(unpickled(pickled))


class _Order(NamedTuple):
    """A future that the caller waits for."""

    batch: Batch
    future: Future
    is_fetched: bool  #: Whether all its mail is for the caller.
    source: Future | None = None  #: The batch's own future, if this one picks the caller's letters from it.
    tries: int = 1


class Cluster:
    """`backend` is that of `joblib.parallel_config("dask")`. It only gives the client and the options."""

    lone_tries = 1  # Dask makes several tries of each.

    def __init__(self, backend: ParallelBackendBase, count: int, window: int) -> None:
        self._client, self._options = backend.client, backend.submit_kwargs
        self._patience = _PATIENCE * (backend.wait_for_workers_timeout or math.inf)
        self._count, self._window = count, window
        self._threads: list[int] = []  # Of each worker.
        self._futures: WeakValueDictionary[Key, Future] = WeakValueDictionary()
        self._out: dict[Key, _Order] = {}
        self._ended: SimpleQueue[tuple[Key, Mail | BaseException | None]] = SimpleQueue()
        self._last_census, self._last_worker = -math.inf, monotonic()
        if in_task():  # A task that waits for others gives up its worker's thread, as they may need it.
            secede()

    @property
    def window(self) -> int:
        """It grows with the workers that join."""
        threads = max(sum(self._threads), self._count)
        return threads + 1 if self._window > self._count else self._window * threads // self._count

    def send(self, graph: Graph, batch: Batch) -> None:
        first = graph.tasks[batch[0]]
        self._take_census(first.name)
        parcel, inputs = Parcel.of(graph, batch, _dumps), graph.letters(batch[0])
        if len(self._threads) > 1 and 0 < len(inputs) < _INPUTS_PER_WORKER * len(self._threads):
            # Dask queues a task on a worker that holds an input, however busy that is. An empty input, which
            # goes to the least busy of all, adds that one to the choice.
            inputs.append(self._submit(first.name, "place", Mail, {}))
        with allowing(parcel.size):
            kind = first.name.removeprefix("the ").partition(" ")[0]
            future = self._submit(first.name, kind, _run_on_worker, parcel, *inputs)
        self._follow(_Order(batch, future, first.to == (CALLER,)))

    def receive(self, graph: Graph) -> Arrival:
        key, outcome = self._wait(graph.tasks[next(iter(self._out.values())).batch[0]].name)
        order = self._out.pop(key)
        first = graph.tasks[order.batch[0]]
        if isinstance(outcome, KilledWorker | Cancelled):  # The second comes from a closing worker.
            if order.source is None:
                return Arrival(order.batch, {}, outcome)
            if order.tries == TRIES:
                raise killed_its_worker(first) from outcome
            self._ask_for_result(first.name, order.batch, order.source, order.tries + 1)
            return Arrival([], {})
        if isinstance(outcome, BaseException):
            raise self._explained(outcome, first.name)
        if outcome is not None:
            return Arrival(order.batch if order.source is None else [], dict(outcome.sent))
        if CALLER in first.to:
            self._ask_for_result(first.name, order.batch, order.future)
        return Arrival(order.batch, {order.batch[0]: {to: order.future for to in first.to if to != CALLER}})

    def close(self, abort: bool) -> None:
        futures, client = list(self._futures.values()), self._client
        self._out.clear()
        if abort and client.status == "running":
            client.loop.add_callback(lambda: client.cancel(futures, asynchronous=True))
        if in_task():
            rejoin()

    def _ask_for_result(self, name: str, batch: Batch, source: Future, tries: int = 1) -> None:
        future = self._submit(name, "result", Mail.for_caller, source)
        self._follow(_Order(batch, future, True, source, tries))

    def _submit(self, name: str, kind: str, function: object, *arguments: object) -> Future:
        """Dask learns how long each `kind` of task takes. The two that take no time jump the queue."""
        priority = self._options.get("priority", 0) + (kind in ("place", "result"))
        options = self._options | {"key": f"mv_backend_{kind}-{uuid.uuid4().hex}", "priority": priority}
        try:
            # Dask gives up a lost result if the workers that compute it again die too, for whatever reason.
            if failed := [each for each in arguments if isinstance(each, Future) and each.status == "error"]:
                self._client.retry(failed)
            future = self._client.submit(function, *arguments, **options)
        except (Exception, CancelledError) as error:
            raise self._explained(error, name)  # noqa: B904
        self._futures[future.key] = future
        return future

    def _follow(self, order: _Order) -> None:
        """Have the order's end put in the queue. The caller itself never blocks on a future."""

        async def fetch(future: Future) -> None:
            try:
                self._ended.put((future.key, await future))
            except (Exception, asyncio.CancelledError) as error:
                self._ended.put((future.key, error))

        def notice(future: Future) -> None:
            if future.status in ("error", "cancelled"):
                self._client.loop.add_callback(fetch, future)
            else:
                self._ended.put((future.key, None))

        self._out[order.future.key] = order
        if order.is_fetched:
            self._client.loop.add_callback(fetch, order.future)
        else:
            order.future.add_done_callback(notice)

    def _wait(self, name: str) -> tuple[Key, Mail | BaseException | None]:
        while True:
            self._take_census(name)
            try:
                return self._ended.get(timeout=SECONDS_BETWEEN_CHECKS)
            except Empty:
                pass
            check()

    def _take_census(self, name: str) -> None:
        """Now and then, find out which workers there are. Raise if the task `name` waits in vain."""
        check_open(self._client, name)
        if monotonic() - self._last_census < _SECONDS_BETWEEN_CENSUSES:
            return
        try:
            # Without a timeout, this would wait for ever if the client closed during the request.
            self._threads = list(self._client.nthreads(callback_timeout=_SECONDS_TO_ANSWER).values())
        except Exception as error:
            if raised_by_signal_handler(error):
                raise
            if not isinstance(error, TimeoutError | asyncio.TimeoutError):  # A busy scheduler is not lost.
                raise _cannot_finish(
                    name, why_closed(self._client) or f"cannot be reached ({error})"
                ) from error
        self._last_census = monotonic()
        if self._threads:
            self._last_worker = self._last_census
        elif self._last_census - self._last_worker > self._patience:
            raise _cannot_finish(
                name,
                f"has had no worker for {self._patience:g} s. If its workers need longer to start, raise "
                "wait_for_workers_timeout in joblib.parallel_config",
            )

    def _explained(self, error: BaseException, name: str) -> BaseException:
        """Dask's own errors in the user's terms, and any other as it is."""
        trouble = why_closed(self._client)
        if trouble is None and isinstance(error, CancelledError | asyncio.CancelledError):
            reason = getattr(error, "reason", "unknown")
            trouble = f"was closed, restarted or told to cancel it (reason: {reason})"
        if trouble is None:
            return error
        explained = _cannot_finish(name, trouble)
        explained.__cause__ = error
        return explained


def _cannot_finish(name: str, trouble: str) -> RuntimeError:
    return RuntimeError(f"{name} cannot finish: the Dask cluster {trouble}")


def _dumps(value: object) -> Pickled:
    """Large arrays stay out of the pickle, and Dask passes them on without a copy."""
    large: list[memoryview] = []

    def is_small(buffer: pickle.PickleBuffer) -> bool:
        if buffer.raw().nbytes < _LARGE_ARRAY:
            return True
        large.append(buffer.raw())
        return False

    head = cloudpickle.dumps(value, 5, is_small)
    return [np.frombuffer(part, np.uint8) for part in (head, *large)]


def _run_on_worker(parcel: Parcel, *inputs: Mail) -> Mail:
    # Dask cannot stop a thread; it only marks the task, when its client cancels it or goes away.
    worker = get_worker()
    task = worker.state.tasks.get(worker.get_current_task())

    def is_unwanted() -> bool:
        return task is None or task.state == "cancelled" or worker.status.name in ("closing", "closed")

    with cancellable(is_unwanted):
        return Mail(parcel.run(lambda i: [letters[i] for mail in inputs for letters in mail.sent.values()]))
