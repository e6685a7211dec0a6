"""The command `mv-backend`. Its script enters through `mv_backend_start`."""

import importlib
import sys

from .messages import reported
from .options import parse

__all__ = ["main"]


def main(arguments: list[str] | None = None) -> int:
    """Do what the command line asks, and return the exit status."""
    options = parse(sys.argv[1:] if arguments is None else arguments)
    if options.command == "run":
        from .run import run

        return run(options.arguments, "mv-backend run")
    return reported(lambda: importlib.import_module(f"{__name__}.{options.command}").run(options))
