"""Waits so that a signal gets through, and tells what its handler raised from what the code raised itself."""

import inspect
import signal
import traceback
from functools import partial
from itertools import pairwise
from queue import Empty, SimpleQueue
from types import CodeType, FrameType
from typing import TypeVar

from mv_backend.kernels.interrupts import check

T = TypeVar("T")

#: The caller wakes this often, to notice Ctrl-C on Windows and the cancellation of an enclosing task.
SECONDS_BETWEEN_CHECKS = 0.1


def patiently(queue: SimpleQueue[T]) -> T:
    """The queue's next item, as soon as it is there."""
    while True:
        try:
            return queue.get(timeout=SECONDS_BETWEEN_CHECKS)
        except Empty:
            pass
        check()


def raised_by_signal_handler(error: BaseException) -> bool:
    """Whether `error` came out of a signal handler, as the timeout of an alarm does."""
    frames = [frame for frame, _ in traceback.walk_tb(error.__traceback__)]
    installed = {_code_of(signal.getsignal(number)) for number in signal.valid_signals()}
    # A handler may have uninstalled itself. It is then known by its argument: the frame that it interrupted.
    return any(frame.f_code in installed or _was_given(frame, caller) for caller, frame in pairwise(frames))


def _code_of(handler: object) -> CodeType | None:
    while isinstance(handler, partial):
        handler = handler.func
    if callable(handler) and not inspect.isroutine(handler):
        handler = type(handler).__call__
    return getattr(handler, "__code__", None)


def _was_given(frame: FrameType, caller: FrameType) -> bool:
    named, rest, _, values = inspect.getargvalues(frame)
    extra = values.get(rest) if rest else None
    arguments = [*map(values.get, named), *(extra if isinstance(extra, tuple) else ())]
    return any(argument is caller for argument in arguments)
