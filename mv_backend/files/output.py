"""Output files, which are whole or absent."""

import errno
import os
import secrets
import shutil
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from typing import IO

from .source import PathLike


def check_writable(path: PathLike) -> None:
    """Raise now what `whole_file` would raise after a long computation."""
    if (target := _target(path)) is not None:
        with _temporary(path, target):
            pass


@contextmanager
def whole_file(path: PathLike) -> Iterator[IO[bytes]]:
    """A file that takes the place of `path` once all is written. After a failure, `path` is as it was."""
    if (target := _target(path)) is None:
        with open(os.path.expanduser(path), "ab") as stream:
            yield stream
        return
    with _temporary(path, target) as file:
        yield file
        file.flush()
        os.fsync(file.fileno())
        file.close()  # Windows renames no open file.
        with suppress(OSError):
            shutil.copymode(target, file.name)
        os.replace(file.name, target)


def _target(path: PathLike) -> str | None:
    """The file to replace. None for a device or a pipe, which is written to directly."""
    name = os.path.expanduser(os.fsdecode(path))
    if os.path.isdir(name) or not os.path.basename(name):
        raise IsADirectoryError(errno.EISDIR, "This is a folder, not a file", name)
    if os.path.exists(name):
        if not os.access(name, os.W_OK):
            raise PermissionError(errno.EACCES, os.strerror(errno.EACCES), name)
        if not os.path.isfile(name) or name in ("/dev/stdout", "/dev/stderr"):
            return None
    return os.path.realpath(name)


@contextmanager
def _temporary(path: PathLike, target: str) -> Iterator[IO[bytes]]:
    """A new file beside the target. Errors name the path that the user gave."""
    name = os.path.join(os.path.dirname(target), f".mv-{secrets.token_hex(6)}.part")
    try:
        with suppress(FileNotFoundError):
            os.stat(target)  # Fails for a name that the system cannot have.
        with open(name, "xb") as file:
            yield file
    except OSError as error:
        if error.errno is None:
            raise
        cause = "Its folder does not exist" if error.errno == errno.ENOENT else error.strerror
        raise OSError(error.errno, cause, os.fsdecode(path)) from None
    finally:
        with suppress(OSError):
            os.remove(name)
