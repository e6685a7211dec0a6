"""Whole jobs from samples to a table of features: one script, run on GUDHI or persim and on the adapter.

    python tables.py
    python tables.py table-images --runs 5

Each run is a fresh process, and the clock leaves out the imports. The two tables must agree.
"""

import argparse
import multiprocessing
import statistics
import sys
import time
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from importlib import import_module

import numpy as np
from scipy import ndimage
from sklearn.pipeline import make_pipeline, make_union

Rng = np.random.Generator
#: GUDHI's Čech values are rounded, which may move a bar across a value at which a Betti curve is sampled.
TOLERANCE = 1e-4


def pictures(count: int, side: int, rng: Rng) -> np.ndarray:
    """Smooth noise in eight bits."""
    noise = ndimage.gaussian_filter(rng.standard_normal((count, side, side)), (0, 1.5, 1.5))
    return np.clip(noise * 900, 0, 255).round()


def orbits(rng: Rng) -> list[np.ndarray]:
    """Of the linked twist map."""
    rates, points = rng.choice([2.5, 3.5, 4.0, 4.1, 4.3], 300), [rng.random((2, 300))]
    for _ in range(999):
        x, y = points[-1]
        x = (x + rates * y * (1 - y)) % 1
        points.append(np.array([x, (y + rates * x * (1 - x)) % 1]))
    return list(np.transpose(points, (2, 0, 1)).copy())


def table(name: str, dimensions: list[int], bandwidth: float, prefix: str, samples: object) -> Callable:
    """Images, landscapes, Betti curves and the entropy of each dimension."""
    r = import_module(f"{prefix}gudhi.representations")

    def vectors(index: int) -> object:
        image = r.PersistenceImage(bandwidth, lambda bar: bar[1], [20, 20], [0, 20 * bandwidth] * 2)
        union = make_union(image, r.Landscape(5, 100), r.BettiCurve(100), r.Entropy())
        return make_pipeline(r.DimensionSelector(index), r.DiagramSelector(use=True), union)

    diagrams = getattr(import_module(f"{prefix}gudhi.sklearn"), name)(dimensions, n_jobs=2)
    pipeline = make_pipeline(diagrams, make_union(*map(vectors, range(len(dimensions)))))
    return partial(pipeline.fit_transform, samples)


def imager(prefix: str, diagrams: object) -> Callable:
    model = import_module(f"{prefix}persim").PersistenceImager(pixel_size=0.05, kernel_params={"sigma": 0.01})
    return partial(model.fit_transform, diagrams)


CUBICAL = partial(table, "CubicalPersistence", [0, 1], 10.0)
#: What the input is, how it is made, and the script.
JOBS = {
    "table-images": ("10,000 images of 28²", partial(pictures, 10_000, 28), CUBICAL),
    "table-tiles": ("300 images of 256², in eight bits", partial(pictures, 300, 256), CUBICAL),
    "table-orbits": (
        "300 orbits of 1,000 points, Čech",
        orbits,
        partial(table, "CechPersistence", [0, 1], 0.004),
    ),
    "table-clouds": (
        "3,000 clouds of 100 points in space, Čech",
        lambda rng: list(rng.random((3000, 100, 3))),
        partial(table, "CechPersistence", [0, 1, 2], 0.01),
    ),
    "table-components": (
        "2,000 clouds of 150 points, H0 of Rips",
        lambda rng: list(rng.random((2000, 150, 3))),
        partial(table, "RipsPersistence", [0], 0.02),
    ),
    "imager": (
        "persim's images of 1,000 diagrams of 150 bars",
        lambda rng: list(np.sort(rng.random((1000, 150, 2)))),
        imager,
    ),
}


def run(job: str, prefix: str) -> tuple[float, np.ndarray]:
    """The seconds, and the norm of each row and each column of the table."""
    _, make, script = JOBS[job]
    call = script(prefix, make(np.random.default_rng(0)))
    start = time.perf_counter()
    features = call()
    seconds = time.perf_counter() - start
    features = np.reshape(features, (len(features), -1))
    return seconds, np.concatenate([np.linalg.norm(features, axis=axis) for axis in (0, 1)])


def median(job: str, prefix: str, runs: int) -> tuple[float, np.ndarray]:
    found = []
    for _ in range(runs):
        with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as process:
            found.append(process.submit(run, job, prefix).result())
    return statistics.median(seconds for seconds, _ in found), found[0][1]


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("jobs", nargs="*", default=list(JOBS), help=", ".join(JOBS))
    parser.add_argument(
        "--runs", type=int, default=3, help="ours are the median of so many; a peer runs once"
    )
    args, failed = parser.parse_args(), False
    print("| Job | Input | Ours, s | Peer, s | Speed-up |\n|---|---|--:|--:|--:|")
    for job in args.jobs:
        (ours, found), (theirs, expected) = median(job, "mv_backend.adapters.", args.runs), median(job, "", 1)
        agree = np.allclose(found, expected, TOLERANCE, 1e-9)
        verdict = f"{theirs / ours:.0f}×" if agree else "the tables differ"
        print(f"| {job} | {JOBS[job][0]} | {ours:.2f} | {theirs:.2f} | {verdict} |", flush=True)
        failed |= not agree
    return failed


if __name__ == "__main__":
    sys.exit(main())
