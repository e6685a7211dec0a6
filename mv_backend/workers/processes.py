"""Carries batches to the processes of a joblib backend, through the methods that every backend has."""

import pickle
import threading
from collections.abc import Callable
from concurrent.futures import BrokenExecutor
from contextlib import ExitStack
from functools import partial
from queue import SimpleQueue
from typing import Any

from joblib import Parallel, wrap_non_picklable_objects
from joblib.parallel import BatchedCalls, LokyBackend, MultiprocessingBackend, ParallelBackendBase

from .graph import Batch, Graph, Letters
from .remote import Arrival, Parcel, Pickled
from .signals import patiently
from .spool import discard, fetched, open_spool, spooled, stowed
from .tasks import CALLER


class Processes:
    """Where the processes are on this machine, a letter waits in a file. Elsewhere it passes the caller.

    `Parallel` itself would wait for its next call, or for all results, while a task's letters are due.
    """

    lone_tries = 2

    def __init__(self, backend: ParallelBackendBase, count: int, window: int) -> None:
        self._backend, self.window = backend, window
        self._count = max(min(count, window), 2)  # At 1, joblib would not use the backend.
        self._folders, self._pool = ExitStack(), ExitStack()
        is_local = isinstance(backend, LokyBackend) or type(backend) is MultiprocessingBackend
        self._spool = open_spool(self._folders) if is_local else None
        self._is_open = self._is_broken = False
        self._ended: SimpleQueue[tuple[Batch, list[dict[int, Letters]] | BaseException]] = SimpleQueue()

    def send(self, graph: Graph, batch: Batch) -> None:
        if self._is_broken:
            self._close_pool(abort=True)
        if not self._is_open:
            self._open_pool()
        call = partial(
            _run, Parcel.of(graph, batch, _dumps), {i: graph.letters(i) for i in batch}, self._spool
        )
        backend = self._backend
        calls = BatchedCalls([(spooled, (self._spool, call), {})], backend.get_nested_backend())
        try:
            if backend.supports_retrieve_callback:
                backend.submit(calls, partial(self._collect, batch, backend.retrieve_result_callback))
            else:  # Such a backend may not call back after an error.
                arguments = batch, backend.retrieve_result, backend.submit(calls, lambda *_: None)
                threading.Thread(target=self._collect, args=arguments, daemon=True).start()
        except BrokenExecutor as death:
            self._ended.put((batch, death))

    def _collect(
        self, batch: Batch, retrieve: Callable[[Any], list[dict[int, Letters]]], job: object
    ) -> None:
        try:
            self._ended.put((batch, retrieve(job)))
        except BaseException as error:
            self._ended.put((batch, error))

    def receive(self, graph: Graph) -> Arrival:
        batch, outcome = patiently(self._ended)
        if isinstance(
            outcome, BrokenExecutor
        ):  # loky fails all batches, as it does not know whose fault it is.
            self._is_broken = True
            return Arrival(batch, {}, outcome)
        if isinstance(outcome, BaseException):
            raise outcome
        for i in batch:
            discard(graph.letters(i))
        return Arrival(batch, outcome[0])

    def close(self, abort: bool) -> None:
        with self._folders:
            self._close_pool(abort)

    def _open_pool(self) -> None:
        self._pool.enter_context(Parallel(self._count, self._backend))
        self._backend.start_call()
        self._pool.callback(self._backend.stop_call)
        self._is_open = True

    def _close_pool(self, abort: bool) -> None:
        is_open, self._is_open, self._is_broken = self._is_open, False, False
        with self._pool:
            if abort and is_open:
                self._backend.abort_everything(ensure_ready=False)


def _dumps(call: object) -> Pickled:
    return [pickle.dumps(wrap_non_picklable_objects(call, keep_wrapper=False), pickle.HIGHEST_PROTOCOL)]


def _run(parcel: Parcel, letters: dict[int, list[object]], spool: str | None) -> dict[int, Letters]:
    sent = parcel.run(lambda i: [fetched(letter) for letter in letters[i]])
    return {
        i: {to: letter if to == CALLER else stowed(spool, letter) for to, letter in own.items()}
        for i, own in sent.items()
    }
