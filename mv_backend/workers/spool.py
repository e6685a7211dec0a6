"""Files that hold what the processes of one machine send: letters to each other, and large results.

loky waits for ever for the rest of a result whose worker was killed while writing it to their pipe. A
short message is written in one step, so the pipe carries only the name of a file that is complete.
"""

import os
import pickle
import tempfile
from collections.abc import Callable, Iterable
from contextlib import ExitStack, suppress
from dataclasses import dataclass

#: A result of up to this many bytes leaves room for loky's envelope in one atomic write of 4096.
SHORT_MESSAGE = 2048


@dataclass(frozen=True)
class _Handle:
    """Stands for a letter until its addressee fetches it. It outlasts the worker that wrote it."""

    path: str


class _Spooled(_Handle):
    """Becomes the result when the caller unpickles it."""

    def __reduce__(self) -> tuple[object, ...]:
        return _take, (self.path,)


def open_spool(resources: ExitStack) -> str | None:
    """A private folder that lasts as long as `resources`, or None if there is no place for one."""
    try:
        folder = tempfile.TemporaryDirectory(prefix="mv_backend-", ignore_cleanup_errors=True)
    except OSError:
        return None
    return resources.enter_context(folder)


def spooled(folder: str | None, call: Callable[[], object]) -> object:
    """The result of `call`, in a file if it is long. If the disk does not take it, the pipe has to."""
    result = call()
    with suppress(OSError, pickle.PicklingError, AttributeError, TypeError):
        if folder and len(payload := pickle.dumps(result, pickle.HIGHEST_PROTOCOL)) > SHORT_MESSAGE:
            descriptor, path = tempfile.mkstemp(dir=folder)
            with open(descriptor, "wb") as file:
                file.write(payload)
            return _Spooled(path)
    return result


def stowed(folder: str | None, letter: object) -> object:
    """A handle to the letter, or the letter itself if the disk does not take it."""
    if folder:
        with suppress(OSError):
            descriptor, path = tempfile.mkstemp(dir=folder)
            with open(descriptor, "wb") as file:
                pickle.dump(letter, file, pickle.HIGHEST_PROTOCOL)
            return _Handle(path)
    return letter


def fetched(letter: object) -> object:
    """The letter, whether or not it was stowed."""
    if not isinstance(letter, _Handle):
        return letter
    with open(letter.path, "rb") as file:
        return pickle.load(file)


def discard(letters: Iterable[object]) -> None:
    for letter in letters:
        if isinstance(letter, _Handle):
            os.unlink(letter.path)


def _take(path: str) -> object:
    result = fetched(_Handle(path))
    os.unlink(path)
    return result
