"""Cancellation of a kernel that runs in a thread which Ctrl-C does not reach."""

import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager

_thread = threading.local()


class Cancelled(Exception):
    """The caller no longer wants this task's result."""


def check() -> None:
    """Raise `Cancelled` if this thread's work should stop. Kernels call this ten times a second."""
    should_stop = getattr(_thread, "should_stop", None)
    if should_stop is not None and should_stop():
        raise Cancelled


@contextmanager
def cancellable(should_stop: Callable[[], bool]) -> Iterator[None]:
    """Make the kernels that this thread runs stop once `should_stop()` is true."""
    outer = getattr(_thread, "should_stop", None)
    _thread.should_stop = should_stop if outer is None else lambda: outer() or should_stop()
    try:
        yield
    finally:
        _thread.should_stop = outer
