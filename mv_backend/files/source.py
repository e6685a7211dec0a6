"""A file to be read, and the errors that name it."""

import io
import math
import os
import re
import stat
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from types import ModuleType
from typing import IO, Any, Literal, TypeAlias

import numpy as np
from numpy.typing import DTypeLike

from mv_backend._arrays import Numbers
from mv_backend._optional import require
from mv_backend.inputs.doubts import warn_of_doubt

PathLike: TypeAlias = str | bytes | os.PathLike[str]
#: A smaller array is loaded, as the quickest methods take only arrays in memory.
LEAST_MAPPED_BYTES = 1 << 22
#: Deflate, the compression of gzip, zip and PNG, makes nothing smaller than by this factor.
MOST_DEFLATION = 1032


class FileError(ValueError):
    """A file is broken or ambiguous. The message names it, the line if there is one, and the cause."""


@dataclass(frozen=True)
class Source:
    """A regular file at `path`, or the `data` that came through a pipe or from an open file."""

    name: str
    path: str | None = None
    data: bytes = b""

    @classmethod
    def of(cls, file: PathLike | IO[Any]) -> "Source":
        if hasattr(file, "read"):
            data, name = file.read(), getattr(file, "name", None)
            data = data.encode(errors="replace") if isinstance(data, str) else data
            return cls(name if isinstance(name, str) else "the input", data=data)
        if not isinstance(file, str | bytes | os.PathLike):
            raise TypeError(f"expected a path or an open file, not a {type(file).__name__}")
        name = os.fsdecode(file)
        mode = os.stat(path := os.path.expanduser(name)).st_mode
        if stat.S_ISDIR(mode):
            raise cls(name).error("this is a folder; give one file")
        with open(path, "rb") as opened:
            return cls(name, path) if stat.S_ISREG(mode) else cls(name, data=opened.read())

    @property
    def size(self) -> int:
        return len(self.data) if self.path is None else os.path.getsize(self.path)

    @property
    def suffix(self) -> str:
        """In lower case, without a last ".gz". A name with no dot, like POSCAR_2, gives its first word."""
        name = os.path.basename(self.name).lower().removesuffix(".gz")
        return os.path.splitext(name)[1] or re.split("[^a-z]", name)[0]

    def open(self) -> IO[bytes]:
        return io.BytesIO(self.data) if self.path is None else open(self.path, "rb")

    def read(self, count: int = -1) -> bytes:
        with self.open() as file:
            return file.read(count)

    def real_path(self, what: str) -> str:
        """For the libraries that open the file themselves."""
        if self.path is None:
            raise self.error(f"{what} cannot be read from a pipe or an open file; give its path")
        return os.path.abspath(self.path)

    def array(
        self, dtype: DTypeLike, shape: tuple[int, ...], offset: int = 0, order: Literal["C", "F"] = "C"
    ) -> Numbers:
        """The array that a header announced, mapped if it is large."""
        if min(shape, default=0) < 0:
            raise self.error(f"the header gives the impossible shape {shape}")
        dtype = np.dtype(np.dtype(dtype).str)  # This machine's byte order becomes "=", which needs no copy.
        length = math.prod(shape) * dtype.itemsize
        self.check_promise(f"an array of shape {shape}", offset + length)
        if not length:
            raise self.error(f"the array of shape {shape} is empty")
        if self.path is not None and length >= LEAST_MAPPED_BYTES:
            return np.memmap(self.path, dtype, "r", offset, shape, order)
        with self.open() as file:
            file.seek(offset)
            return np.frombuffer(bytearray(file.read(length)), dtype).reshape(shape, order=order)

    def check_promise(self, what: str, needed: int, held: int | None = None) -> None:
        """Refuse a header that promises `what`, which takes at least `needed` bytes."""
        if needed > (held := self.size if held is None else held):
            raise self.error(
                f"the header promises {what}, which needs at least {needed:,} bytes, but there are only "
                f"{held:,}; the file is truncated or damaged"
            )

    def _message(self, text: str, line: int | None) -> str:
        return f"{self.name}{'' if line is None else f', line {line}'}: {text}"

    def error(self, cause: str, line: int | None = None) -> FileError:
        return FileError(self._message(cause, line))

    def warn(self, doubt: str, line: int | None = None) -> None:
        warn_of_doubt(self._message(doubt, line))

    @contextmanager
    def read_by(self, module: str, what: str) -> Iterator[ModuleType]:
        """A library of the extra. Whatever it raises on a broken file becomes a `FileError`."""
        library = require(module, "files")
        try:
            with warnings.catch_warnings():
                warnings.simplefilter("ignore", DeprecationWarning)
                yield library
        except FileError:
            raise
        except Exception as error:
            cause = " ".join(str(error.__cause__ or error).split())[:300] or "it is truncated or damaged"
            raise self.error(f"{module.partition('.')[0]} cannot read this as {what}: {cause}") from error
