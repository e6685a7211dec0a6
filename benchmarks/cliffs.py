"""Jobs that should cost no more than a like or a harder one: the ratio of processor times, on one worker.

Usage: cliffs.py [NAME ...]. A name is part of a row's name. Sizes lie just above the limits at which the
method changes, and follow those limits.
"""

import math
import sys
import time
from collections.abc import Callable, Iterator

import numpy as np
from peaks import print_head, print_row
from scipy.spatial.distance import pdist, squareform
from shapes import doughnut

import mv_backend as mv
from mv_backend.adapters.sklearn import CubicalPersistence, RipsPersistence
from mv_backend.methods import choose

Call = Callable[[], object]
#: A name, the job, and the job that it is held against.
Row = tuple[str, Call, Call]
#: Each job is repeated for this many seconds.
LEAST_SECONDS = 0.1


def rips(points: np.ndarray, threshold: float = np.inf, max_dim: int = 1, field: int = 2, **options) -> Call:
    return lambda: mv.persistence(mv.Rips(points, threshold, **options), max_dim, field=field)


def cubical(array: np.ndarray, field: int = 2) -> Call:
    return lambda: mv.persistence(mv.Cubical(array), array.ndim - 1, field=field)


def alpha(points: np.ndarray, bound: float = np.inf) -> Call:
    return lambda: mv.persistence(mv.Alpha(points, bound), points.shape[1] - 1)


def strip(vertices: int, width: int, rng: np.random.Generator) -> Call:
    """A lower star on the runs of `width` consecutive vertices."""
    cells, values = np.arange(vertices - width + 1)[:, None] + np.arange(width), rng.random(vertices)
    return lambda: mv.persistence(mv.LowerStar(cells, values))


def word_vectors(count: int, rng: np.random.Generator) -> np.ndarray:
    return rng.standard_normal((count, 20)) @ rng.standard_normal((20, 384))


def prim(points: np.ndarray) -> np.ndarray:
    """The lengths of a minimum spanning tree, in plain NumPy."""
    norms = np.einsum("ij,ij->i", points, points)
    squares = norms[:, None] + norms - 2 * points @ points.T
    nearest, is_in, last, lengths = np.full(len(points), np.inf), np.zeros(len(points), bool), 0, []
    for _ in range(len(points) - 1):
        is_in[last] = True
        nearest = np.where(is_in, np.inf, np.minimum(nearest, squares[last]))
        lengths.append(nearest[last := nearest.argmin()])
    return np.sqrt(np.sort(lengths))


def thresholds(rng: np.random.Generator) -> Iterator[Row]:
    surface, words, few = doughnut(10_000, rng), word_vectors(1500, rng), doughnut(600, rng)
    matrix, solid = squareform(pdist(rng.random((1500, 6)))), rng.random((10_000, 3))
    for name, points, bounds, options in [
        ("a torus", surface, (0.3, 0.6, 2), {}),
        ("a solid cube", solid, (0.1, 0.25), {}),
        ("word vectors", words, (0.5, 0.9), {"metric": "cosine"}),
        ("a matrix", matrix, (0.4, 0.8), {"metric": "precomputed"}),
        ("a torus, H0", surface, (0.3, 2), {"max_dim": 0}),
        ("a torus, H2", few, (1.5, 4), {"max_dim": 2}),
    ]:
        for bound in bounds:
            yield f"Threshold {bound}: {name}", rips(points, bound, **options), rips(points, **options)
    yield "Threshold 0.01: alpha", alpha(solid, 0.01), alpha(solid)


def repeats(rng: np.random.Generator) -> Iterator[Row]:
    for name, distinct, job in [
        ("a torus", doughnut(5000, rng), rips),
        ("a threshold, H2", rng.random((5000, 3)), lambda points: rips(points, 0.1, 2)),
        ("no threshold, H2", rng.random((300, 3)), lambda points: rips(points, max_dim=2)),
        ("word vectors", word_vectors(1000, rng), lambda points: rips(points, metric="cosine")),
        ("alpha", rng.random((5000, 3)), alpha),
    ]:
        points = rng.permutation(np.tile(distinct, (4, 1)))
        yield f"Repeats: {name}", job(points), lambda p=points, job=job: job(np.unique(p, axis=0))()


def given_up(rng: np.random.Generator) -> Iterator[Row]:
    """Squared lengths give the same pairs, and go straight to the dense method."""
    noisy = np.c_[doughnut(3000, rng), np.zeros((3000, 12))] + rng.normal(0, 0.1, (3000, 15))
    for name, points in ("a torus with noise in 15 axes", noisy), ("a cube in 6", rng.random((3000, 6))):
        yield f"Two methods: {name}", rips(points), rips(points, metric="sqeuclidean")


def limits(rng: np.random.Generator) -> Iterator[Row]:
    for max_dim, most in (0, choose.MOST_POINTS), (1, choose.MOST_POINTS), (1, 32), (1, 64), (2, 32):
        points = rng.random((most + 1, 3))
        jobs = rips(points, max_dim=max_dim), rips(points[:-1], max_dim=max_dim)
        yield f"Size: {most + 1:,} points, H{max_dim}", *jobs
    for max_dim, terms in enumerate(choose.MOST_TERMS):
        points = word_vectors(math.isqrt(terms // 384) + 1, rng)
        jobs = rips(points, max_dim=max_dim), rips(points[:-1], max_dim=max_dim)
        yield f"Size: {len(points)} word vectors, H{max_dim}", *jobs
    for axes in choose.TREE_COORDINATES, 64:
        points = rng.standard_normal((1000, 8)) @ rng.standard_normal((8, axes + 1))
        yield f"Size: {axes + 1} coordinates", rips(points), rips(points[:, :-1].copy())
    for side in 32, 64, math.isqrt(choose.MOST_ENTRIES):
        image = rng.random((side + 1, side + 1))
        yield f"Size: {side + 1} pixels a side", cubical(image), cubical(image[:-1, :-1].copy())
    for width, most in (3, choose.MOST_SIMPLICES), (2, choose.MOST_IN_GRAPH):
        vertices = most // 2 ** (width - 1)
        yield f"Size: over {most:,} simplices", strip(vertices + 2, width, rng), strip(vertices, width, rng)
    clouds, images = rng.random((300, 33, 3)), rng.random((300, 33, 33))
    for name, transformer, above, below in [
        ("points", RipsPersistence([0, 1]), clouds, clouds[:, :-1].copy()),
        ("pixels a side", CubicalPersistence([0, 1]), images, images[:, :-1, :-1].copy()),
    ]:
        jobs = (lambda batch=batch, run=transformer.fit_transform: run(batch) for batch in (above, below))
        yield f"Size: a batch with 33 {name}", *jobs


def primes(rng: np.random.Generator) -> Iterator[Row]:
    small, cloud, volume = rng.random((20, 3)), rng.random((1000, 8)), rng.random((32, 32, 32))
    for field in 5, 65521:
        yield f"F{field}, F3: 20 points", rips(small, field=field), rips(small, field=3)
        yield f"F{field}, F3: 1,000 points", rips(cloud, field=field), rips(cloud, field=3)
        yield f"F{field}, F3: a volume", cubical(volume, field), cubical(volume, 3)


def against_numpy(rng: np.random.Generator) -> Iterator[Row]:
    for count in 200, 500:
        words = word_vectors(count, rng)
        yield f"Prim in NumPy: H0 of {count} word vectors", rips(words, max_dim=0), lambda w=words: prim(w)


def seconds(call: Call) -> float:
    """The least time of a call."""
    times, start = [], time.process_time()
    while len(times) < 2 or time.process_time() - start < LEAST_SECONDS:
        before = time.process_time()
        call()
        times.append(time.process_time() - before)
    return min(times)


def main(*names: str) -> None:
    print_head("Job", "Time, ms", "Its yardstick, ms", "Ratio")
    for rows in thresholds, repeats, given_up, limits, primes, against_numpy:
        for name, job, yardstick in rows(np.random.default_rng(0)):
            if not names or any(part in name for part in names):
                ours, fair = seconds(job), seconds(yardstick)
                print_row(name, f"{1e3 * ours:.3f}", f"{1e3 * fair:.3f}", f"{ours / fair:.2f}")


if __name__ == "__main__":
    main(*sys.argv[1:])
