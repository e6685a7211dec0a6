"""Runs a graph on other processes. The caller cuts the pieces, and passes on handles to the letters."""

import pickle
from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from typing import Any, NamedTuple, Protocol, TypeAlias

from mv_backend.kernels.interrupts import check

from .graph import Batch, Graph, Letters
from .tasks import Task, attempt

#: A pickle and then the buffers that it left out, each as bytes or as an array of them.
Pickled: TypeAlias = list[Any]


class Arrival(NamedTuple):
    """News from the workers."""

    ended: Batch  #: The batch that is no longer out, if any.
    letters: dict[int, Letters]  #: By sender.
    death: BaseException | None = None  #: If a worker died that may have been running the batch.


class Carrier(Protocol):
    """Takes batches to the workers of one backend."""

    #: How often a task is run by itself before it is blamed for its worker's death.
    lone_tries: int

    @property
    def window(self) -> int:
        """How many batches may be out at a time."""

    def send(self, graph: Graph, batch: Batch) -> None: ...

    def receive(self, graph: Graph) -> Arrival:
        """Wait for news. A task's error is raised here."""

    def close(self, abort: bool) -> None:
        """With `abort`, stop what is still running."""


def run_remotely(graph: Graph, carrier: Carrier) -> None:
    """Keep the workers busy. After a death, each suspect runs alone, with all the memory."""
    out, is_alone = 0, False
    suspects: list[int] = []
    strikes: Counter[int] = Counter()
    while not graph.is_done:
        if suspects and not out:
            carrier.send(graph, [suspects.pop(0)])
            out, is_alone = 1, True
        while not (suspects or is_alone) and out < carrier.window and (batch := graph.take()):
            carrier.send(graph, batch)
            out += 1
        ended, letters, death = carrier.receive(graph)
        for sender in list(letters):
            graph.deliver(sender, letters.pop(sender))
        if death is None:
            for i in ended:
                graph.finish(i)
        elif is_alone:
            strikes[ended[0]] += 1
            if strikes[ended[0]] == carrier.lone_tries:
                raise killed_its_worker(graph.tasks[ended[0]]) from death
            suspects.insert(0, ended[0])
        else:
            suspects += ended
        if ended:
            out, is_alone = out - 1, False


def killed_its_worker(task: Task) -> RuntimeError:
    return RuntimeError(
        f"{task.name} killed its worker each time it ran, most likely by running out of memory; "
        "use more patches, a lower memory_limit or larger workers"
    )


def unpickled(pickled: Pickled) -> Any:
    # The buffers may lie anywhere in a message, and the kernels need aligned arrays.
    return pickle.loads(pickled[0], buffers=map(bytearray, pickled[1:]))


@dataclass(frozen=True)
class Parcel:
    """A batch with its pieces cut. It holds only bytes and names, so that nobody on the way opens it."""

    calls: dict[int, tuple[str, Pickled]]
    several: bool

    @classmethod
    def of(cls, graph: Graph, batch: Batch, dumps: Callable[[object], Pickled]) -> "Parcel":
        def pack(task: Task) -> Pickled:
            check()
            call = graph.function, task.prepare()
            try:
                return dumps(call)
            except (pickle.PicklingError, TypeError) as error:
                raise TypeError(
                    f"the input cannot be sent to another process ({error}); use threads"
                ) from error

        tasks, several = {i: graph.tasks[i] for i in batch}, len(graph.tasks) > 1
        return cls(
            {i: (t.name, attempt(partial(pack, t), t.name, several)) for i, t in tasks.items()}, several
        )

    @property
    def size(self) -> int:
        """In bytes."""
        return sum(len(part) for _, pickled in self.calls.values() for part in pickled)

    def run(self, letters_for: Callable[[int], list[Any]]) -> dict[int, Letters]:
        """In the worker: what each task sends."""

        def call(i: int, pickled: Pickled) -> Any:
            check()
            function, arguments = unpickled(pickled)
            return function(letters_for(i), *arguments)

        return {
            i: attempt(partial(call, i, pickled), name, self.several)
            for i, (name, pickled) in self.calls.items()
        }
