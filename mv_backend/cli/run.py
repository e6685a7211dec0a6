"""`mv-backend run script.py`: runs an unedited program with `gudhi` and `ripser` on this engine."""

import builtins
import os
import pkgutil
import runpy
import sys
from importlib.machinery import SourceFileLoader
from importlib.util import find_spec
from types import ModuleType
from typing import NoReturn

from mv_backend import __version__
from mv_backend.adapters import patch

USAGE = """\
usage: {command} script.py [argument ...]
       {command} -m module [argument ...]
       {command} -c command [argument ...]

Run a Python program as `python` would, but with the persistent homology of
`gudhi` and `ripser` computed by mv_backend, also in the libraries that it uses.

  -h, --help     show this message
  -V, --version  show the version of mv_backend"""


def run(arguments: list[str], command: str) -> int:
    """Run the program, and return the exit status. `command` is what the user typed before `arguments`."""
    try:
        _dispatch(arguments, USAGE.format(command=command))
    except Exception as error:
        _report(error)
        return 1
    return 0


def _dispatch(arguments: list[str], usage: str) -> None:
    match arguments:
        case ["-h" | "--help", *_]:
            print(usage)
        case ["-V" | "--version", *_]:
            print(f"mv_backend {__version__}")
        case ["-m", module, *rest]:
            _run_module(module, rest)
        case ["-c", command, *rest]:
            _prepare(["-c", *rest], "")
            _run_source(command, "<string>")
        case ["--", script, *rest]:
            _run_script(script, rest)
        case [script, *rest] if not script.startswith("-"):
            _run_script(script, rest)
        case [] | ["-m" | "-c" | "--"]:
            _refuse(f"there is no program to run\n{usage}")
        case _:
            _refuse(f"unknown option {arguments[0]}; Python's own options go before `-m mv_backend`\n{usage}")


def _refuse(reason: str, status: int = 2) -> NoReturn:
    print(f"mv_backend: {reason}", file=sys.stderr)
    sys.exit(status)


def _prepare(argv: list[str], folder: str) -> None:
    """Set the arguments and the first folder of the search path as `python` would, and switch."""
    sys.argv[:] = argv
    if not (sys.flags.isolated or getattr(sys.flags, "safe_path", False)):
        sys.path[0] = folder
    patch()


def _run_module(module: str, arguments: list[str]) -> None:
    _prepare(["-m", *arguments], os.getcwd())
    if not module or module.startswith(".") or find_spec(module.partition(".")[0]) is None:
        _refuse(f"no module named {module!r}", status=1)
    runpy.run_module(module, run_name="__main__", alter_sys=True)


def _run_script(script: str, arguments: list[str]) -> None:
    path = os.path.abspath(script)
    if pkgutil.get_importer(path) is not None or path.endswith(".pyc"):
        # runpy knows how to run a folder, a zip archive and a compiled file.
        _prepare([script, *arguments], os.path.dirname(path) if path.endswith(".pyc") else path)
        runpy.run_path(script, run_name="__main__")
        return
    try:
        with open(path, "rb") as file:
            source = file.read()
    except OSError as error:
        _refuse(f"cannot open {script!r}: {error.strerror}")
    _prepare([script, *arguments], os.path.dirname(os.path.realpath(path)))
    _run_source(source, path, __file__=path, __cached__=None, __loader__=SourceFileLoader("__main__", path))


def _run_source(source: str | bytes, filename: str, **attributes: object) -> None:
    """Run code as `__main__`. Unlike runpy's, this module stays, for threads and exit handlers to find."""
    module = sys.modules["__main__"] = ModuleType("__main__")
    vars(module).update(attributes, __builtins__=builtins)
    exec(compile(source, filename, "exec"), vars(module))


def _report(error: Exception) -> None:
    """Print the traceback as `python` would have: from the program's first frame."""
    trace = error.__traceback__
    while trace is not None and trace.tb_frame.f_globals in (globals(), vars(runpy)):
        trace = trace.tb_next
    sys.excepthook(type(error), error.with_traceback(trace), trace)
