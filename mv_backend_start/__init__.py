"""Where the script `mv-backend` enters.

Importing any part of `mv_backend` loads NumPy, SciPy and the compiled code. Help, the version and a mistake
in the options need none of them, so the options are first read from outside the package.
"""

import os
import runpy
import sys
from importlib.util import find_spec


def main() -> int:
    try:
        package = find_spec("mv_backend")
        assert package is not None and package.origin is not None
        runpy.run_path(os.path.join(os.path.dirname(package.origin), "cli", "options.py"))["parse"](
            sys.argv[1:]
        )
        from mv_backend import cli
    except KeyboardInterrupt:
        return 130
    return cli.main()
