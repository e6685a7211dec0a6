"""Running a script as a reader would."""

import os
import subprocess
import sys
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]


def python(*arguments, folder):
    environment = {**os.environ, "MPLBACKEND": "Agg", "PYTHONUTF8": "1"}
    command = [sys.executable, *map(str, arguments)]
    return subprocess.run(
        command, cwd=folder, env=environment, capture_output=True, encoding="utf-8", timeout=400
    )


def output_of(*arguments, folder):
    """What a run that must succeed prints."""
    done = python(*arguments, folder=folder)
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout
