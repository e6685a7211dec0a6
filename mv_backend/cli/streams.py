"""The files that a command reads and writes, where "-" is standard input or output."""

import os
import sys
from collections.abc import Iterable, Sequence
from typing import IO

from mv_backend.files.output import check_writable, whole_file
from mv_backend.files.spreadsheets import encoded


def input_of(name: str) -> str | IO[bytes]:
    if name != "-":
        return name
    if sys.stdin is None:
        raise ValueError("there is no standard input; give a file")
    if sys.stdin.isatty():
        print("mv-backend: reading from the keyboard; give a file, or see --help", file=sys.stderr)
    return sys.stdin.buffer


def check_outputs(outputs: Sequence[str | None], inputs: Sequence[str]) -> None:
    """Refuse, before any work, an output that cannot be written or that would replace another file."""
    names = [name for name in outputs if name is not None and name != "-"]
    for k, name in enumerate(names):
        check_writable(name)
        if (
            any(_is_same(name, other) for other in inputs if other != "-")
            or "-" in inputs
            and _is_stdin(name)
        ):
            raise ValueError(f"{name}: this output is also the input, and would replace it")
        if any(_is_same(name, other) for other in names[:k]):
            raise ValueError(f"{name}: two outputs have this name")


def _is_same(*names: str) -> bool:
    a, b = (os.path.normcase(os.path.realpath(os.path.expanduser(name))) for name in names)
    if os.path.exists(a) and os.path.exists(b):
        return os.path.isfile(a) and os.path.samefile(a, b)
    return a == b


def _is_stdin(name: str) -> bool:
    try:
        return os.path.isfile(name) and os.path.samestat(os.stat(name), os.fstat(sys.stdin.fileno()))
    except (OSError, AttributeError):
        return False


def write_text(name: str | None, texts: Iterable[str]) -> None:
    if name in (None, "-"):
        if sys.stdout is None:
            raise ValueError("there is no standard output; give --output")
        sys.stdout.writelines(texts)
        sys.stdout.flush()
    else:
        with whole_file(name) as file:
            file.writelines(map(encoded, texts))
