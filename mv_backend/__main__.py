"""`python -m mv_backend script.py`, which is `mv-backend run script.py`."""

import sys

from mv_backend.cli.run import run

if __name__ == "__main__":
    sys.exit(run(sys.argv[1:], "python -m mv_backend"))
