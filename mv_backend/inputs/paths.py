"""The error for a file that is given in place of its contents."""

import io
import os

import numpy as np


def refuse_path(
    data: object, wanted: str, reader: str = "mv.read", error: type[Exception] = ValueError
) -> None:
    """Raise if `data` is a path or an open file, and name the function that reads one."""
    if type(data) is np.ndarray:
        return
    if isinstance(data, str | bytes | os.PathLike):
        shown = repr(os.fspath(data)) if len(os.fspath(data)) < 200 else "path"
        raise error(f"expected {wanted}, not a path; to read a file, use {reader}({shown})")
    if isinstance(data, io.IOBase):
        raise error(f"expected {wanted}, not an open file; to read it, use {reader}(file)")
