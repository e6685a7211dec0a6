"""The benchmarks of alpha complexes beyond the race: awkward clouds, periodic cells, and size.

    python alpha.py             # all three tables, in Markdown
    python alpha.py box size    # some of them

Each job of the first and the last runs in a fresh process, from the points to the diagrams up to H2. We use
two workers, and GUDHI has only one. Memory is that process's peak, with the interpreter and the input. Needs
Linux.
"""

import argparse
import json
import resource
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from typing import NamedTuple

import numpy as np
from compare import as_rows, unmatched_bars

import mv_backend as mv

JOBS = 2
FACE_CENTRED = np.array([[0, 0, 0], [1, 1, 0], [1, 0, 1], [0, 1, 1]]) / 2

#: Cells of volume 1. The triclinic one is given in a basis that is not its shortest.
CELLS = {
    "open": None,
    "box": np.eye(3),
    "triclinic": np.array([[1, 0, 0], [1.3, 1, 0], [-0.4, 2.35, 1]]),
    "face-centred": FACE_CENTRED[1:] * 4 ** (1 / 3),
    "slab": np.eye(3)[:2],
}


class Run(NamedTuple):
    seconds: float
    gigabytes: float
    points: int


def bubbles(size: int, rng: np.random.Generator) -> np.ndarray:
    directions = rng.standard_normal((size, 3))
    directions /= np.linalg.norm(directions, axis=1, keepdims=True)
    return rng.random((40, 3))[rng.integers(0, 40, size)] + 0.08 * directions


def cells(size: float) -> np.ndarray:
    return np.argwhere(np.ones([round(size ** (1 / 3))] * 3)).astype(float)


CLOUDS = {
    "uniform": lambda size, rng: rng.random((size, 3)),
    "cubic": lambda size, rng: cells(size),
    "copper": lambda size, rng: 3.615 * (cells(size / 4)[:, None] + FACE_CENTRED).reshape(-1, 3),
    "bubbles": bubbles,
}
AWKWARD = {"cubic": "A cubic lattice", "copper": "A crystal of copper", "bubbles": "The walls of 40 bubbles"}


def child(cloud: str, size: str, method: str, bars: str) -> None:
    points = CLOUDS[cloud](int(size), np.random.default_rng(0))
    if method == "gudhi":
        from gudhi.sklearn import CechPersistence

        model = CechPersistence([0, 1, 2], output_squared_values=True, homology_coeff_field=2)
    start = time.perf_counter()
    if method == "gudhi":
        diagrams = model.fit_transform([points])[0]
    else:
        diagrams = mv.persistence(mv.Alpha(points), 2, n_jobs=JOBS, progress=False).diagrams
    seconds, peak = time.perf_counter() - start, resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    print(json.dumps(Run(seconds, peak * 1024 / 1e9, len(points))))
    if bars:
        np.save(bars, as_rows(diagrams))


def measure(cloud: str, size: int, method: str, runs: int = 1, bars: Path | None = None) -> Run:
    """The run of median time. Its bars are saved to `bars`, if that is given."""
    command = [sys.executable, __file__, "--child", cloud, str(size), method, str(bars or "")]
    return sorted(Run(*json.loads(subprocess.check_output(command))) for _ in range(runs))[runs // 2]


def row(*entries: str) -> None:
    print("|", " | ".join(entries), "|", flush=True)


def header(*titles: str) -> None:
    row(*titles)
    print("|---" * len(titles) + "|")


def awkward(scale: float) -> None:
    header("Cloud", "Points", "GUDHI", "`mv.Alpha`", "Speed-up", "Bars")
    for cloud, title in AWKWARD.items():
        count = round(50_000 * scale)
        with tempfile.TemporaryDirectory() as folder:
            files = Path(folder, "gudhi.npy"), Path(folder, "ours.npy")
            theirs, ours = (
                measure(cloud, count, "gudhi", 1, files[0]),
                measure(cloud, count, "open", 3, files[1]),
            )
            wrong = unmatched_bars(*map(np.load, files), float32=True)
        verdict = f"{wrong:,} DIFFER" if wrong else "equal in float32"
        times = f"{theirs.seconds:.1f} s", f"{ours.seconds:.2f} s", f"{theirs.seconds / ours.seconds:.1f}×"
        row(title, f"{ours.points:,}", *times, verdict)


def box(scale: float) -> None:
    """In this process. Uniform points fill each cell, and each job is the quicker of two runs."""
    header("Job", "Points", *(name.capitalize() for name in CELLS), "Skew over box")
    for title, count, max_dim, make in [
        ("`Alpha`", 60_000, 2, mv.Alpha),
        ("`Rips`, 16 neighbours", 60_000, 2, lambda x, box: mv.Rips(x, (3.82 / len(x)) ** (1 / 3), box=box)),
        ("`Rips`, no threshold, H1", 1200, 1, mv.Rips),
    ]:
        shares, seconds = np.random.default_rng(0).random((max(round(count * scale), 50), 3)), {}
        for name, cell in CELLS.items():
            points = shares if cell is None or len(cell) < 3 else shares @ cell
            for _ in range(2):
                start = time.perf_counter()
                mv.persistence(make(points, box=cell), max_dim, n_jobs=JOBS, progress=False)
                seconds[name] = min(seconds.get(name, np.inf), time.perf_counter() - start)
        ratio = max(seconds["triclinic"], seconds["face-centred"]) / seconds["box"]
        row(title, f"{len(shares):,}", *(f"{value:.2f} s" for value in seconds.values()), f"{ratio:.2f}")


def size(scale: float) -> None:
    header("Uniform points", "Time", "Ratio", "Peak memory")
    runs = measure("uniform", round(5e5 * scale), "open", 3), measure("uniform", round(5e6 * scale), "open")
    for run in runs:
        ratio = run.seconds / runs[0].seconds
        row(f"{run.points:,}", f"{run.seconds:.1f} s", f"{ratio:.1f}", f"{run.gigabytes:.2f} GB")


def main() -> None:
    tables = {table.__name__: table for table in (awkward, box, size)}
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("tables", nargs="*", help=", ".join(tables))
    parser.add_argument("--scale", type=float, default=1.0, help="multiplies every number of points")
    options = parser.parse_args()
    if unknown := set(options.tables) - set(tables):
        parser.error(f"no table is called {unknown.pop()!r}; choose from {', '.join(tables)}")
    for name in options.tables or tables:
        tables[name](options.scale)
        print()


if __name__ == "__main__":
    child(*sys.argv[2:]) if sys.argv[1:2] == ["--child"] else main()
