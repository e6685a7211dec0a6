"""A unit of work, and what its failure means."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import TypeVar

from mv_backend.kernels.interrupts import Cancelled, cancellable

from .memory import MemoryWatch
from .signals import raised_by_signal_handler

T = TypeVar("T")

#: As an addressee, the code that runs the tasks.
CALLER = -1
#: A passing fault, such as a failed read from a network disk, rarely strikes three times running.
TRIES = 3
#: These follow from the input, so another try would end the same way.
_FINAL = (MemoryError, ValueError, TypeError)


@dataclass(frozen=True)
class Task:
    """One call of the function that `Workers.run` or `Workers.run_graph` is given.

    Attributes
    ----------
    name : str
        What errors call it, such as "patch 3".
    work : float
        Its estimated cost, about one unit for each 0.1 µs.
    prepare : callable
        Cuts the piece and returns the arguments. It runs in the caller's process, on any thread, when
        a worker is free for the task, and may run again for a retry.
    to : tuple of int
        In a graph, the indices of the later tasks that it writes to, and `CALLER` if it has a result.
    """

    name: str
    work: float
    prepare: Callable[[], tuple[object, ...]]
    to: tuple[int, ...] = (CALLER,)


def run_task(function: Callable[..., T], task: Task, several: bool, retry: bool = True) -> T:
    """Cut the task's piece and compute, in this thread."""
    return attempt(lambda: function(*task.prepare()), task.name, several, retry)


def attempt(action: Callable[[], T], name: str, several: bool, retry: bool = True) -> T:
    """`action()`, tried again after an unexpected error. Errors carry `name` if there are `several` tasks."""
    tries = 0
    while True:
        try:
            with cancellable(MemoryWatch()):
                return action()
        except (Cancelled, Warning):
            raise
        except Exception as error:
            if raised_by_signal_handler(error):
                raise  # The task has not failed: the user wants the job to stop.
            if isinstance(error, _FINAL):
                if several:
                    _add_name(error, name)
                raise
            if not retry:
                raise
            tries += 1
            if tries == TRIES:
                raise RuntimeError(
                    f"{name} failed {tries} times, last with {type(error).__name__}: {error}"
                ) from error


def _add_name(error: Exception, name: str) -> None:
    """Put the task's name into the error's message, or else raise an error of the same kind that has it."""
    if len(error.args) == 1 and error.args[0] == str(error):
        error.args = (f"{error} (in {name})",)
        return
    # This class builds its own message, as NumPy's MemoryError does.
    kind = next(kind for kind in _FINAL if isinstance(error, kind))
    raise kind(f"{str(error) or kind.__name__} (in {name})") from error
