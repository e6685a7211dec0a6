"""The threads that a kernel may start for itself, where one piece is the whole job."""

import threading
from collections.abc import Iterator
from contextlib import contextmanager

_thread = threading.local()


def spare_threads() -> int:
    """How many a kernel that this thread calls may use, this one included. Its result is the same for any."""
    return getattr(_thread, "count", 1)


@contextmanager
def lending_threads(count: int) -> Iterator[None]:
    outer, _thread.count = spare_threads(), count
    try:
        yield
    finally:
        _thread.count = outer
