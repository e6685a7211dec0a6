"""joblib's threading backend, with a way to wait for a job without polling."""

import threading
from collections.abc import Callable
from typing import Any

from joblib.parallel import ThreadingBackend

from mv_backend.kernels.interrupts import check


class Threads(ThreadingBackend):
    """joblib looks for results every 10 ms, which is longer than many waves take."""

    def __init__(self, nesting_level: int) -> None:
        super().__init__(nesting_level=nesting_level)
        self._finished = threading.Semaphore(0)
        self._busy: set[int] = set()
        self._idle = threading.Condition()

    def submit(self, func: Callable[[], Any], callback: Any = None) -> Any:
        def run() -> Any:
            self._busy.add(threading.get_ident())
            try:
                return func()
            finally:
                with self._idle:
                    self._busy.remove(threading.get_ident())
                    self._idle.notify()

        def report(outcome: Any) -> None:
            callback(outcome)
            self._finished.release()

        return super().submit(run, report)

    def wait_for_result(self) -> None:
        """Return as soon as joblib has one more outcome to hand over."""
        # Waking now and then lets in Ctrl-C on Windows, and the cancellation of an enclosing task.
        while not self._finished.acquire(timeout=0.1):
            check()

    def wait_until_idle(self, seconds: float) -> None:
        """Give cancelled jobs time to unwind: ending the pool does not wait for its threads."""
        with self._idle:
            self._idle.wait_for(lambda: not self._busy, seconds)
