"""Writes a sample of this release's pickles: `python tests/stored/make_sample.py RELEASE [adapters]`.

An archive holds each case under several protocols, and what it must tell when it is opened. Add one
for each release, and never replace an older one.
"""

import io
import itertools
import json
import pickle
import sys
import tarfile
import tempfile
import warnings
from pathlib import Path

import gudhi
import h5py
import joblib
import numpy as np
import zarr
from comparison_cases import comparison_cases, feature_cases, loss_cases
from option_cases import adapter_option_cases, layer_cases, method_cases, option_cases
from scipy import sparse
from scipy.spatial.distance import pdist, squareform
from stored_facts import HERE, adapter_facts, facts, plain

import mv_backend as mv
from mv_backend import barcode

RNG = np.random.default_rng(0)
ANGLES = np.arange(12) * np.pi / 6
RING = np.c_[np.cos(ANGLES), np.sin(ANGLES)] + RNG.normal(0, 0.05, (12, 2))
LATTICE = np.array([p for p in itertools.product(range(4), repeat=2) if p != (1, 1)])
SPHERE = np.r_[np.eye(3), -np.eye(3)] + RNG.normal(0, 0.02, (6, 3))
IMAGE, VOLUME = RNG.integers(0, 6, (6, 7)).astype(np.uint8), RNG.random((3, 4, 3)).round(2)
PROJECTIVE_PLANE = [tuple(map(int, t)) for t in "012 023 034 045 015 124 235 134 245 135".split()]


def flag_cells(matrix, threshold):
    """The value of each simplex, up to dimension 3."""
    simplices = (s for k in range(1, 5) for s in itertools.combinations(range(len(matrix)), k))
    values = ((s, matrix[np.ix_(s, s)].max()) for s in simplices)
    return [(s, value) for s, value in values if value <= threshold and value < np.inf]


def rips(points, threshold, metric="euclidean", **params):
    cells = flag_cells(squareform(pdist(points, metric, **params)), threshold)
    return lambda: mv.Rips(points, threshold, metric, metric_params=params), cells


def cubical(array, kind, periodic=(False,) * 3):
    periodic = periodic[: array.ndim]
    oracle = gudhi.PeriodicCubicalComplex(**{kind: array.astype(float)}, periodic_dimensions=list(periodic))
    return lambda: mv.Cubical(**{kind: array}, periodic=periodic), list(np.ndenumerate(oracle.all_cells()))


def alpha(points, bound=np.inf, weights=None):
    tree = gudhi.AlphaComplex(points=points, weights=weights).create_simplex_tree(bound)
    # GUDHI's last bit is not always the nearest, so a value that ends one of our bars is taken from there.
    ends = np.concatenate(mv.persistence(mv.Alpha(points, bound, weights), 2).diagrams).ravel()
    cells = [(s, [*ends[np.isclose(ends, v, 1e-12, 0)], v][0]) for s, v in tree.get_simplices() if v <= bound]
    return lambda: mv.Alpha(points, bound, weights), cells


def complexes():
    """For each kind of input, a function that makes the complex, and its cells with their values."""
    matrix = squareform(pdist(RING))
    born = matrix + np.diag(np.linspace(0, 0.6, 12))
    rows, columns = np.nonzero(np.triu(born <= 1.2))
    graph = sparse.coo_matrix((born[rows, columns], (rows, columns)))
    tree = gudhi.SimplexTree()
    for k, triangle in enumerate(PROJECTIVE_PLANE):
        tree.insert([7 * v + 3 for v in triangle], k // 2)
    odd = [([v - 20 if v < 30 else v << 35 for v in s], value) for s, value in tree.get_simplices()]
    ragged = [row[:k].tolist() for k, row in enumerate(matrix)]
    return {
        "cloud": rips(RING, 1.2),
        "cloud-no-threshold": rips(RING[::2], np.inf),
        "cloud-lattice": rips(LATTICE, 1.5),
        "cloud-float32": rips(SPHERE.astype(np.float32), 1.7),
        "cloud-empty": (lambda: mv.Rips(np.zeros((0, 2))), []),
        "cloud-negative-threshold": rips(RING, -1),
        "cityblock": rips(LATTICE, 2, "cityblock"),
        "minkowski": rips(RING, 1.1, "minkowski", p=3),
        "seuclidean": rips(RING, 1.6, "seuclidean"),
        "lambda": rips(RING, 1.4, lambda a, b: np.abs(a - b).sum()),
        "dense": (lambda: mv.Rips(born, 1.2, "precomputed"), flag_cells(born, 1.2)),
        "dense-late-vertices": (lambda: mv.Rips(born, 0.55, "precomputed"), flag_cells(born, 0.55)),
        "upper": (lambda: mv.Rips(np.triu(matrix), 1.2, "precomputed"), flag_cells(matrix, 1.2)),
        "condensed": (lambda: mv.Rips(pdist(RING), 1.2, "precomputed"), flag_cells(matrix, 1.2)),
        "ragged": (lambda: mv.Rips(ragged, 1.2, "precomputed"), flag_cells(matrix, 1.2)),
        "sparse": (lambda: mv.Rips(graph, metric="precomputed"), flag_cells(born, 1.2)),
        "zero-lengths": rips(np.r_[RING[::2], RING[:1]], 1.3, "chebyshev"),
        "top-cells": cubical(IMAGE, "top_dimensional_cells"),
        "vertices": cubical(np.where(IMAGE == 5, np.inf, IMAGE), "vertices"),
        "periodic": cubical(IMAGE, "top_dimensional_cells", (True, True)),
        "volume": cubical(VOLUME, "vertices", (False, True, False)),
        "signal": cubical(VOLUME.ravel(), "vertices"),
        "odd-labels": (lambda: mv.Simplicial(*zip(*odd, strict=True)), odd),
        "no-simplices": (lambda: mv.Simplicial([], []), []),
        "tree": (lambda: tree, list(tree.get_simplices())),
        "alpha": alpha(np.r_[RING, RING[:1]]),
        "alpha-bounded": alpha(SPHERE, 0.8),
        "alpha-weighted": alpha(np.r_[RING, RING[:1] * 1.01], weights=np.r_[0.2, RNG.random(12) / 50]),
    }


def on_disk(folder):
    np.save(folder / "points.npy", RING)
    np.save(folder / "image.npy", IMAGE)
    file = h5py.File(folder / "arrays.h5", "w")
    chunked = zarr.open(folder / "image.zarr", mode="w", shape=IMAGE.shape, dtype=IMAGE.dtype)
    chunked[:] = IMAGE
    return {
        "memmap-cloud": mv.Rips(np.load(folder / "points.npy", mmap_mode="r"), 1.2),
        "memmap-image": mv.Cubical(np.load(folder / "image.npy", mmap_mode="r")),
        "hdf5-cloud": mv.Rips(file.create_dataset("points", data=RING), 1.4, "cityblock"),
        "zarr-image": mv.Cubical(vertices=chunked),
    }


def result_cases():
    primes = itertools.cycle([2, 3, 5, 65521, 3])
    for name, (make, cells) in complexes().items():
        if name not in ("tree", "lambda"):
            yield f"complex-{name}", make(), {}
        vertices = mv.persistence(make(), cover=1).cover[0]
        covers = {"auto": "auto", "three": 3}
        if name in ("cloud", "sparse", "periodic", "odd-labels", "alpha"):
            covers["grown"] = np.array_split(vertices, 2)
            covers["given"] = list(mv.persistence(make(), 2, cover=2).cover)
        for kind, cover in covers.items():
            result = mv.persistence(make(), 1 + (kind != "given"), cover, next(primes))
            if kind in ("three", "given") and len(result.diagrams[0]):
                result.cycle(0, 0), result.critical(1), result.locality(1)
            yield f"result-{name}-{kind}", result, {"cells": plain(cells)}
        if name != "tree":
            yield f"used-complex-{name}", result.complex, {}
        if name in ("cloud", "periodic", "odd-labels"):
            nerve = mv.persistence(make(), cover=4).nerve
            yield f"cover-{name}", nerve.cover, {}
            yield f"nerve-{name}", nerve, {}


def sequence_cases():
    makers = {name: make for name, (make, _) in complexes().items()}
    makers["larger"] = lambda: mv.Rips(np.random.default_rng(3).random((70, 2)), 0.25)
    octants = [[a, b, c] for a in (0, 3) for b in (1, 4) for c in (2, 5)]
    covers = {"larger": 5, "periodic": 4, "lambda": 3, "odd-labels": 3, "alpha": 3, "cloud-float32": octants}
    covers["cloud-no-threshold"] = [[0, 1, 2, 3], [2, 3, 4, 5], [4, 5, 0, 1]]
    # This one has a second differential that is not zero.
    cube = np.random.default_rng(44).random((40, 3))
    makers["cube"], covers["cube"] = lambda: mv.Rips(cube, 0.5), mv.label_cover((cube > 0.5) @ [1, 2, 4])
    for name, cover in covers.items():
        ss = mv.spectral_sequence(makers[name](), cover, 2, 3)
        yield f"sequence-{name}-fresh", ss, {}  # The facts are read after it is pickled.
        yield f"sequence-{name}-computed", ss, {}
        if name in ("cube", "cloud-float32"):
            ss = mv.spectral_sequence(makers[name](), cover, 2, 5)
            yield f"page-{name}", ss.page(2), {}
            yield f"entries-{name}", [ss.page(1)[1, 0], ss.page(2)[0, 1], ss.infinity[2, 0]], {}
            yield f"extension-{name}", ss.extension(1), {}
            yield f"together-{name}", [ss.differential(2, 2, 0), ss.infinity, ss, ss.extension(2)], {}


def disk_cases(folder):
    for name, space in on_disk(folder).items():
        for cover in (1, 3):
            result = mv.persistence(space, cover=cover)
            yield f"disk-result-{name}-{cover}", result, {}
        yield f"disk-sequence-{name}", mv.spectral_sequence(space, 3), {}
        if name.startswith("memmap"):
            yield f"complex-{name}", space, {}


def other_cases():
    yield "estimate", mv.estimate(mv.Rips(RING, 1.2), cover=2), {}
    try:
        mv.persistence(mv.Rips(RNG.random((200_000, 3))))
    except mv.TooLargeError as error:
        yield "refusal", error, {}
    domain, codomain = [[1, 5], [1, 5], [2, 5], [2, np.inf]], [[0, 4], [0, 4], [1, 3], [0, 9]]
    f = barcode.Morphism(domain, codomain, [[1, 2, 1, 0], [3, 1, 0, 1], [1, 1, 4, 0], [0, 0, 0, 2]], 5)
    yield "basis", {"basis": f.domain}, {}
    yield "morphism", f, {}
    yield "vector", barcode.BarcodeVector(f.domain, [1, 0, 3, 0], 5, 2.5), {}
    part = barcode.Morphism([[2, 5]], domain, [[1], [1], [0], [0]], 5)
    modules = [f.kernel(), f.image(), f.cokernel(), barcode.quotient(f, f @ part)]
    yield "modules-fresh", [f, *modules, *barcode.homology([f, f.kernel().inclusion])], {}
    yield "modules-computed", [f, *modules], {}


def adapter_cases():
    from sklearn.pipeline import make_pipeline

    from mv_backend.adapters import gudhi as ours
    from mv_backend.adapters import ripser, sklearn

    matrix, many = squareform(pdist(RING)), RNG.integers(0, 200, (520, 2)).astype(float)
    builders = {
        "points": ours.RipsComplex(points=RING, max_edge_length=1.2, cover=2),
        "matrix": ours.RipsComplex(distance_matrix=matrix[:6, :6]),
    }
    extended, edited = ours.SimplexTree(), builders["points"].create_simplex_tree(2)
    for k in range(4):
        extended.insert([k], k)
    for k in range(4):
        extended.insert([k, (k + 1) % 4], 3)
    extended.extend_filtration()
    edited.insert([0, 50], 2.0)
    distinct = RNG.permutation(30).reshape(5, 6).astype(float)
    written = ours.CubicalComplex(top_dimensional_cells=distinct)
    written.all_cells()[5, 5] = 40
    spaces = {f"tree-{name}": builder.create_simplex_tree(2) for name, builder in builders.items()} | {
        "tree-edited": edited,
        "tree-extended": extended,
        "tree-alpha": ours.AlphaComplex(points=RING, n_jobs=2).create_simplex_tree(),
        "cubical-top": ours.CubicalComplex(top_dimensional_cells=distinct, cover=2),
        "cubical-infinite": ours.CubicalComplex(
            top_dimensional_cells=np.where(distinct > 28, np.inf, distinct)
        ),
        "cubical-vertices": ours.CubicalComplex(vertices=distinct + 100),
        "cubical-periodic": ours.PeriodicCubicalComplex(
            top_dimensional_cells=distinct, periodic_dimensions=[True, False]
        ),
        "cubical-written": written,
    }
    for name, builder in builders.items():
        yield f"builder-{name}", builder, {}
    for name, space in spaces.items():
        yield f"{name}-fresh", space, {}
        space.compute_persistence(3, 0.01)
        yield f"{name}-computed", space, {}
    calls = {
        "small": (RING, {"do_cocycles": True, "coeff": 3}),
        "lazy": (many, {"thresh": 6}),
        "lazy-cityblock": (many, {"thresh": 6, "metric": "manhattan"}),
        "lazy-no-threshold": (many, {"maxdim": 0}),
        "lambda": (RING, {"metric": lambda a, b: np.abs(a - b).sum()}),
        "greedy": (many, {"n_perm": 10}),
        "matrix": (matrix, {"distance_matrix": True}),
        "sparse": (sparse.coo_matrix(matrix * (matrix < 1.2)), {"distance_matrix": True}),
    }
    for name, (data, options) in calls.items():
        yield f"ripser-{name}", ripser.ripser(data, **options), {}
    for name, data in {"unfitted": None, "small": RING, "lazy": many}.items():
        model = ripser.Rips(thresh=6, verbose=False)
        if data is not None:
            model.fit_transform(data)
        yield f"ripser-class-{name}", model, {}
    padded = {"output": "padded", "infinite_bars": "max"}
    models = {
        "rips": sklearn.RipsPersistence((0, 1), 0.5),
        "cech": sklearn.CechPersistence(1),
        "cubical": sklearn.CubicalPersistence([0, 1], "vertices"),
        "learned": sklearn.MayerVietorisPersistence(**padded),
        "pages": sklearn.MayerVietorisPersistence(threshold=0.4, entries=[(0, 0), (1, 0)], cover=2),
        "pipeline": make_pipeline("passthrough", sklearn.MayerVietorisPersistence(**padded)),
    }
    for name, model in models.items():
        yield f"transformer-{name}", model.fit([RING, RING * 2]), {}


def write(name, cases, describe):
    files, expected = {}, {}
    for number, (case, thing, more) in enumerate(cases):
        assert case not in expected, case
        for protocol in {4, (0, 2, 3, 5)[number % 4]}:
            files[f"{case}.{protocol}"] = pickle.dumps(thing, protocol)
        if number % 5 == 0:
            joblib.dump(thing, buffer := io.BytesIO())
            files[f"{case}.joblib"] = buffer.getvalue()
        # The release that wrote a pickle says what it holds.
        expected[case] = {"facts": describe(pickle.loads(files[f"{case}.4"])), **more}
        describe(thing)
    files["expected.json"] = json.dumps(expected).encode()
    with tarfile.open(HERE / f"{name}.tar.xz", "x:xz") as archive:
        for path, content in files.items():
            member = tarfile.TarInfo(path)
            member.size = len(content)
            archive.addfile(member, io.BytesIO(content))


if __name__ == "__main__":
    warnings.simplefilter("ignore")
    if sys.argv[2:] == ["adapters"]:
        cases = itertools.chain(
            adapter_cases(), adapter_option_cases(), layer_cases(), feature_cases(), loss_cases()
        )
        write(f"{sys.argv[1]}-adapters", cases, adapter_facts)
    else:
        with tempfile.TemporaryDirectory() as scratch:
            groups = result_cases(), sequence_cases(), disk_cases(Path(scratch)), other_cases()
            write(
                sys.argv[1],
                itertools.chain(*groups, option_cases(), method_cases(), comparison_cases()),
                facts,
            )
