"""Prints a digest of the bits of many results, a line each, to compare one machine with another.

With a file of such lines as its argument, it names the results that differ, and fails if there are any.
The inputs are made by plain arithmetic, as NumPy's sines and matrix products differ between machines.
"""

import hashlib
import itertools
import sys
from pathlib import Path

import numpy as np

sys.path.insert(0, str(Path(__file__).parents[1]))

from forcing import only  # noqa: E402

import mv_backend as mv  # noqa: E402
from mv_backend.adapters import sklearn as transformers  # noqa: E402

FIELDS = 2, 3, 65521


def parts(result):
    if isinstance(result, list | tuple):
        return [f"{len(result)} of".encode(), *(part for each in result for part in parts(each))]
    array = np.asarray(result)
    wide = {"f": "<f8", "i": "<i8", "u": "<i8", "b": "<i8"}[array.dtype.kind]
    return [repr(array.shape).encode(), array.astype(wide).tobytes()]


def digest(result):
    return hashlib.sha256(b"".join(parts(result))).hexdigest()[:16]


def roughly(values):
    """For what SciPy's distances or the system's fractional powers give, whose last digits are not ours."""
    return np.float32(values)


def draw(shape, tied, levels=9):
    rng = np.random.default_rng([int(tied), *shape])
    return rng.integers(0, levels, shape, np.int64) / 7 if tied else rng.random(shape)


def by_methods(name, complex, max_dim, methods, fields=FIELDS):
    for field in fields:
        for method in methods:
            with only(method):
                yield f"{name} {method} F{field}", mv.persistence(complex, max_dim, field=field).diagrams
        yield f"{name} patches F{field}", mv.persistence(complex, max_dim, 4, field, n_jobs=2).diagrams


def rips(tied):
    points = draw((150, 3), tied)
    matrix = np.abs(points[:, None] - points).max(axis=2)
    yield from by_methods("all edges", mv.Rips(points[:70]), 1, ["small", "dense", "all-scales", "one piece"])
    yield from by_methods("voids", mv.Rips(points, 0.45), 2, ["one piece"])
    yield from by_methods("matrix", mv.Rips(matrix, 0.3, "precomputed"), 1, ["small", "dense", "one piece"])
    yield from by_methods("weighted", mv.Rips(points, 0.4, weights=draw((150,), tied) / 9), 1, [], [3])
    yield from by_methods("periodic", mv.Rips(points, 0.3, box=[1.25] * 3), 1, [], [3])
    yield from by_methods("many links", mv.Rips(draw((500, 4), tied), 0.5), 1, ["one piece"], [2])
    for metric in "euclidean", "cityblock", "chebyshev", "cosine":
        with only("dense"):
            yield f"wide {metric}", mv.persistence(mv.Rips(draw((200, 80), tied), metric=metric)).diagrams
    many = mv.Rips(draw((2500, 3), tied, 40), 0.03 if tied else 0.005, "sqeuclidean")
    yield from by_methods("squares", many, 1, ["dense", "one piece"], [2])
    with only("all-scales"):
        yield "tree", mv.persistence(mv.Rips(draw((2000, 2), tied, 60)), n_jobs=2).diagrams
    # Products of two indices pass 32 bits.
    points = draw((70_000, 2), tied, 700) / (100 if tied else 1)
    yield from by_methods("large", mv.Rips(points, 0.004), 1, [], [2])


def alpha(tied):
    cell = [[1.3, 0, 0], [0.2, 1.3, 0], [0.1, 0.3, 1.3]]
    for axes in 2, 3:
        points = np.unique(draw((400, axes), tied, 9 if axes == 3 else 30), axis=0)
        weights = draw((len(points),), tied) / 200
        yield from by_methods(f"{axes}-D", mv.Alpha(points), axes - 1, ["one piece"])
        yield from by_methods(f"{axes}-D weighted", mv.Alpha(points, weights=weights), axes - 1, [], [3])
        yield f"{axes}-D tiny", mv.persistence(mv.Alpha(points * 2.0**-300), axes - 1).diagrams
    yield from by_methods("periodic", mv.Alpha(points, box=[1.3] * 3), 3, [], [3])
    yield "triclinic", mv.persistence(mv.Alpha(points, box=cell), 3).diagrams
    yield "triclinic Rips", mv.persistence(mv.Rips(points, 0.25, box=cell)).diagrams


def cubical(tied):
    for shape in (3000,), (70, 90):
        array = draw(shape, tied)
        name, methods = f"{len(shape)}-D", ["small", "union-find", "one piece"]
        yield from by_methods(f"{name} cells", mv.Cubical(array), 1, methods, [2])
        yield from by_methods(f"{name} vertices", mv.Cubical(None, array, superlevel=True), 1, methods, [2])
    yield from by_methods("periodic", mv.Cubical(draw((9, 10, 70), tied), periodic=True), 3, ["one piece"])
    yield "4-D", mv.persistence(mv.Cubical(draw((5, 5, 5, 5), tied)), 3).diagrams
    yield from by_methods("large", mv.Cubical(draw((300, 300), tied)), 1, ["union-find"], [2])
    for dtype in "int8", "uint8", "int16", "int32", "int64", "float32":
        image = (np.round(draw((40, 70), tied) * 100) - (0 if dtype == "uint8" else 60)).astype(dtype)
        yield dtype, mv.persistence(mv.Cubical(image)).diagrams


def simplicial(tied):
    # A grid of squares, each cut in two, closed up as a Klein bottle: its bars depend on the prime.
    def vertex(i, j):
        return i % 12 * 12 + (-j if i == 12 else j) % 12

    squares = itertools.product(range(12), range(12), (0, 1))
    triangles = [[vertex(i, j), vertex(i + k, j + 1 - k), vertex(i + 1, j + 1)] for i, j, k in squares]
    values = draw((144,), tied)
    surface = mv.LowerStar(triangles, values)
    yield from by_methods("lower star", surface, 2, ["small", "one piece"])
    faces = sorted(
        {face for t in triangles for k in (1, 2, 3) for face in itertools.combinations(sorted(t), k)}
    )
    listed = mv.Simplicial(faces, [values[list(face)].sum() for face in faces])
    yield from by_methods("listed", listed, 2, ["one piece"])
    yield "extended", tuple(mv.extended_persistence(surface, field=3))


def cycles(tied):
    points = draw((200, 3), tied)
    for complex in mv.Rips(points, 0.4), mv.Alpha(points), mv.Cubical(draw((9, 9, 9), tied)):
        result, name = mv.persistence(complex, 2, field=3), type(complex).__name__
        rows = range(min(len(result.diagrams[1]), 6))
        yield f"{name} critical", result.critical_indices(1)
        yield f"{name} plain", result.cycles(1, rows, tight=False)
        yield f"{name} tight", result.cycles(1, rows)
        yield f"{name} cocycle", result.cocycle(1, 0)


def maps(tied):
    points = draw((150, 2), tied, 15) / (2 if tied else 1)
    for field in 2, 5:
        sequence = mv.spectral_sequence(mv.Rips(points, 0.2), 4, field=field)
        pages = [[entry.basis.bars for _, entry in sequence.page(r).items()] for r in (1, 2)]
        yield f"pages F{field}", [pages, sequence.diagrams]
        some, every = mv.Rips(points[:90], 0.2), mv.Rips(points, 0.2)
        induced = mv.induced_map(some, every, field=field, vertices=range(90))
        yield f"induced F{field}", [induced.image, induced.kernel, induced.cokernel]
    for shape in (40, 70), (9, 10, 11):
        array = draw(shape, tied)
        matching = mv.betti_matching(array, array[::-1])
        yield f"Betti matching {len(shape)}-D", [matching.matched, matching.matched_entries]
    yield "RTD", roughly(mv.rtd(points[:60], points[60:120]))
    yield "landmarks", mv.landmarks(points, 20)
    yield "DTM", roughly(mv.dtm(points, 5))


def diagrams(tied):
    bars = [np.sort(draw((size, 2), tied, 60), axis=1) for size in (7, 40, 50, 900, 1000)]
    for a, b in itertools.pairwise(bars):
        yield f"bottleneck {len(a)}", mv.bottleneck(a, b, matching=True)
        yield f"sliced {len(a)}", mv.sliced_wasserstein(a, b, angles=[0, 0.5, 1, 2])
        for order, norm in (1, np.inf), (2, 2), (1, 2), (1.5, 3):
            distance, pairs = mv.wasserstein(a, b, order, norm, matching=True)
            distance = roughly(distance) if order % 1 else distance
            yield f"Wasserstein {len(a)} {order} {norm}", [distance, pairs]
    yield "pairwise", mv.pairwise_distances(bars[:3] * 4, n_jobs=2)
    for name in "BettiCurve", "Landscape", "Silhouette", "PersistenceImage", "PersistenceScaleSpaceKernel":
        yield name, getattr(transformers, name)().fit_transform(bars)
    clouds, images = list(draw((20, 30, 3), tied)), draw((20, 12, 12), tied)
    yield "batch of Rips", transformers.RipsPersistence([0, 1]).fit_transform(clouds)
    yield "batch of alpha", transformers.CechPersistence([0, 1]).fit_transform(clouds)
    yield "batch of images", transformers.CubicalPersistence([0, 1]).fit_transform(images)


def lines():
    groups = rips, alpha, cubical, simplicial, cycles, maps, diagrams
    for group, tied in itertools.product(groups, [False, True]):
        for name, result in group(tied):
            yield f"{digest(result)} {group.__name__}{' with ties' * tied}: {name}"


if __name__ == "__main__":
    found = list(lines())
    if len(sys.argv) < 2:
        print(*found, sep="\n")
    else:
        expected = Path(sys.argv[1]).read_text(encoding="utf-8").splitlines()
        differing = sorted({line.partition(" ")[2] for line in {*found} ^ {*expected}})
        print(*differing, f"{len(differing)} of {len(found)} results differ", sep="\n")
        sys.exit(bool(differing))
