"""Running the command in this process, and reading what it prints."""

import contextlib
import csv
import io
import warnings
from typing import NamedTuple

import numpy as np

import mv_backend as mv
from mv_backend.cli import main


class Done(NamedTuple):
    status: int
    out: str
    err: str


def command(*arguments):
    out, err = io.StringIO(), io.StringIO()
    with contextlib.redirect_stdout(out), contextlib.redirect_stderr(err):
        try:
            status = main(list(map(str, arguments)))
        except SystemExit as exit:
            status = exit.code
    return Done(status, out.getvalue(), err.getvalue())


def refusal(*arguments):
    """The message of a command that must fail, and print nothing else."""
    done = command(*arguments)
    assert done.status and not done.out and "mv-backend: error: " in done.err, done
    return done.err


def diagrams_in(text, count=2):
    """By the standard library alone."""
    header, *rows = csv.reader(io.StringIO(text))
    assert header == ["dimension", "birth", "death"]
    bars = np.array([list(map(float, row)) for row in rows]).reshape(-1, 3)
    return [bars[bars[:, 0] == d, 1:] for d in range(count)]


def bars_of(*arguments, count=2):
    done = command("persistence", *arguments)
    assert done.status == 0, done.err
    return diagrams_in(done.out, count)


def quietly(source, *arguments, **options):
    """`mv.read`, which must not warn. Text or bytes are the file's contents."""
    with warnings.catch_warnings():
        warnings.simplefilter("error", UserWarning)
        return read(source, *arguments, **options)


def read(source, *arguments, **options):
    source = source.encode() if isinstance(source, str) else source
    return mv.read(io.BytesIO(source) if isinstance(source, bytes) else source, *arguments, **options)
