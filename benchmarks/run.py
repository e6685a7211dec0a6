"""Run every benchmark behind the manual's tables, one after another."""

import argparse
import subprocess
import sys
from pathlib import Path


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument(
        "--data", default="data", help="the folder of public data sets; missing ones are skipped"
    )
    parser.add_argument(
        "--runs", default="5", help="the most runs of each contender, of which the median counts"
    )
    args = parser.parse_args()
    bunny = Path(args.data) / "bunny.npy"
    commands = [
        ["race.py", "--data", args.data, "--runs", args.runs, "--one-patch"],
        ["tables.py", "--runs", args.runs],
        ["distances.py"],
        ["distances.py", "--kinds", "140", "2000", "20000"],
        ["all_scales.py", str(bunny)] if bunny.exists() else ["all_scales.py"],
        *(
            [f"{name}.py"]
            for name in (
                "alpha",
                "cliffs",
                "long_loops",
                "graphs",
                "matching",
                "cycles",
                "scale",
                "estimates",
                "resume",
                "maps",
                "cluster",
                "simulate",
            )
        ),
    ]
    if (cells := Path(args.data) / "cells_pallium.npy").exists():
        commands += [["outliers.py", str(cells)], ["cores.py", "--data", args.data]]
    if (Path(args.data) / "silica_20001.npy").exists():
        commands.append(["rings.py", args.data])
    if bunny.exists():
        commands.append(["pages.py", args.data])
    here, failed = Path(__file__).parent, False
    for script, *rest in commands:
        print(f"\n## {script}\n", flush=True)
        failed |= subprocess.run([sys.executable, here / script, *rest]).returncode != 0
    return failed


if __name__ == "__main__":
    sys.exit(main())
