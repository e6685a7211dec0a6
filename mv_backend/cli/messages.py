"""Errors and warnings as a line each, in the words of the command line."""

import errno
import os
import re
import sys
import warnings
from collections.abc import Callable

#: The statuses that a shell gives a program which Ctrl-C, or the end of its pipe, has stopped.
INTERRUPTED, BROKEN_PIPE = 130, 141
_KEYWORD = re.compile(
    r"(?<![\w'/\\-])(format|complex|columns|header|decimal|channel|values|spacing|superlevel|box|threshold)"
    r'=(?:"([^"]*)"|(True|False)|(?![^\s,:;]))'
)
_RENAMED = {
    "max_dim": "--dim",
    "n_jobs": "--jobs",
    "memory_limit": "--memory-limit",
    "min_persistence": "--min-persistence",
    "internal_p": "--internal-p",
}


def reported(work: Callable[[], None]) -> int:
    """The exit status of `work`. What a user can cause ends in a message, and in no traceback."""
    with warnings.catch_warnings():
        warnings.showwarning = lambda message, *_, **__: _say("warning", str(message))
        warnings.simplefilter("default", UserWarning)
        try:
            work()
            return 0
        except KeyboardInterrupt:
            print("mv-backend: interrupted", file=sys.stderr)
            return INTERRUPTED
        except OSError as error:
            if error.filename is None:
                _drop_output()
                # Windows reports a closed pipe as an invalid argument.
                if (
                    isinstance(error, BrokenPipeError)
                    or sys.platform == "win32"
                    and error.errno == errno.EINVAL
                ):
                    return BROKEN_PIPE
            _say("error", f"{error.filename}: " * bool(error.filename) + (error.strerror or str(error)))
        except (ValueError, ImportError, MemoryError) as error:
            _say("error", str(error) or "there is not enough memory")
    return 1


def _say(kind: str, message: str) -> None:
    message = _KEYWORD.sub(_as_flag, re.sub(", (?:or )?use a cover with more patches", "", message))
    message = re.sub(
        rf"(?<![\w/\\'])({'|'.join(_RENAMED)})(?=[ ,;]|$)", lambda name: _RENAMED[name[1]], message
    )
    print(f"mv-backend: {kind}: {message}", file=sys.stderr)


def _as_flag(keyword: re.Match[str]) -> str:
    value = keyword[2] or {"True": "yes", "False": "no"}.get(keyword[3])
    return f"--{keyword[1]}" + (f" '{value}'" if value in (".", ",") else f" {value}" if value else "")


def _drop_output() -> None:
    """Python flushes standard output as it exits, which would fail again, with a traceback."""
    try:
        if sys.stdout is not None:
            sys.stdout.flush()
    except OSError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
