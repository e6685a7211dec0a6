"""The libraries in the race. Each contender imports what it needs, then returns the call to be timed."""

from collections.abc import Callable
from functools import partial
from itertools import combinations
from types import ModuleType

import numpy as np
from calls import SINGLE_CALLS, one_by_one, training_step
from scipy import sparse
from scipy.spatial import cKDTree
from scipy.spatial.distance import pdist, squareform
from workloads import Input

JOBS = 2
#: The kinds of workload that are batches of samples, and the transformer that takes each.
TRANSFORMERS = {
    "batch": "RipsPersistence",
    "matrices": "RipsPersistence",
    "images": "CubicalPersistence",
    "vertex-images": "CubicalPersistence",
    "serial-images": "CubicalPersistence",
    "serial-batch": "RipsPersistence",
    "cech-batch": "CechPersistence",
    "gradients": "CubicalPersistence",  # The peer finds only the diagrams.
}
#: The parameters in which some of them differ from the others.
PARAMETERS: dict[str, dict[str, object]] = {
    "matrices": {"input_type": "full distance matrix"},
    "vertex-images": {"input_type": "vertices"},
    "serial-images": {"n_jobs": None},
    "serial-batch": {"n_jobs": None},
}

#: These peers round every value to float32. All others must give our values to the last bit.
FLOAT32_PEERS = {"ripser", "giotto-ph", "giotto-ph+collapse", "redzed"}

#: Returns the diagrams, or a result that has them; for a batch, the diagrams of each sample.
Call = Callable[[], object]


def graph(points: np.ndarray, threshold: float) -> sparse.coo_matrix:
    i, j = cKDTree(points).query_pairs(threshold, output_type="ndarray").T
    lengths = np.linalg.norm(points[i] - points[j], axis=1)
    return sparse.coo_matrix((lengths, (i, j)), shape=(len(points),) * 2)


def condensed(kind: str, x: np.ndarray) -> np.ndarray:
    """The distances as `pdist` gives them, by the quickest way that a user has."""
    if kind == "cosine":
        unit = x / np.linalg.norm(x, axis=1, keepdims=True)
        return squareform(1 - unit @ unit.T, checks=False)
    if kind == "jaccard":
        bits = x.astype(np.float32)
        both, counts = (bits @ bits.T).astype(float), x.sum(axis=1)
        either = counts[:, None] + counts - both
        return squareform((either - both) / either, checks=False)
    return squareform(x, checks=False) if kind == "matrix" else pdist(x)


def transform(module: ModuleType, kind: str, x: Input, dim: int, field: int, jobs: int) -> Call:
    model = getattr(module, TRANSFORMERS[kind])(list(range(dim + 1)), homology_coeff_field=field, n_jobs=jobs)
    model.set_params(**PARAMETERS.get(kind, {}))
    return lambda: model.fit_transform(x)


def by_dimension(rows: np.ndarray, dim: int) -> list[np.ndarray]:
    rows = np.asarray(rows, float).reshape(-1, 3)
    return [rows[rows[:, 0] == d, 1:] for d in range(dim + 1)]


def ours(
    kind: str, x: Input, threshold: float, dim: int, field: int, jobs: int = JOBS, cover: int | str = "auto"
) -> Call:
    import mv_backend as mv

    if kind in SINGLE_CALLS:
        return one_by_one(kind, x)
    if kind == "gradients":
        return training_step(x, dim, field, jobs)
    if kind in TRANSFORMERS:
        from mv_backend.adapters import sklearn

        return transform(sklearn, kind, x, dim, field, jobs)
    if kind == "cocycles":
        from mv_backend.adapters.ripser import ripser

        return lambda: ripser(x, dim, coeff=field, do_cocycles=True, n_jobs=jobs)["dgms"]
    build = {
        "rips": lambda: mv.Rips(x, threshold),
        "cosine": lambda: mv.Rips(x, threshold, "cosine"),
        "jaccard": lambda: mv.Rips(x, threshold, "jaccard"),
        "matrix": lambda: mv.Rips(x, threshold, "precomputed"),
        "alpha": lambda: mv.Alpha(x),
        "weighted": lambda: mv.Alpha(x[:, :-1], weights=x[:, -1]),
        "cubical": lambda: mv.Cubical(top_dimensional_cells=x),
        "tree": lambda: x,
        "mesh": lambda: mv.LowerStar(*x),
    }[kind]
    return lambda: mv.persistence(build(), max_dim=dim, cover=cover, field=field, n_jobs=jobs)


def ripser(kind: str, x: Input, threshold: float, dim: int, field: int) -> Call:
    from ripser import ripser

    if kind in SINGLE_CALLS:
        return one_by_one(kind, x, "ripser")
    if kind == "cocycles":
        return lambda: ripser(x, dim, coeff=field, do_cocycles=True)["dgms"]
    if np.isinf(threshold):
        return lambda: ripser(x, dim, coeff=field, distance_matrix=kind == "matrix")["dgms"]
    return lambda: ripser(graph(x, threshold), dim, coeff=field, distance_matrix=True)["dgms"]


def giotto(kind: str, x: Input, threshold: float, dim: int, field: int, collapse: bool = False) -> Call:
    from gph import ripser_parallel

    run = partial(ripser_parallel, maxdim=dim, coeff=field, n_threads=JOBS, collapse_edges=collapse)
    if np.isinf(threshold):
        return lambda: run(x, metric={"matrix": "precomputed", "rips": "euclidean"}.get(kind, kind))["dgms"]
    return lambda: run(graph(x, threshold), metric="precomputed")["dgms"]


def redzed(kind: str, x: Input, threshold: float, dim: int, field: int) -> Call:
    import redzed_tda

    return lambda: redzed_tda.rips(condensed(kind, x), maxdim=dim, threshold=threshold)


def holos(kind: str, x: Input, threshold: float, dim: int, field: int) -> Call:
    import holos_tda

    return lambda: by_dimension(holos_tda.rips_condensed(condensed(kind, x).tolist(), dim, threads=JOBS), dim)


def geoph(kind: str, x: Input, threshold: float, dim: int, field: int) -> Call:
    """Exact Rips with no threshold, in the plane only."""
    import geoph

    return lambda: geoph.ripsPersistenceDiagram2(x, reduced_homology=False)


def lower_star_by_tree(
    cells: np.ndarray, values: np.ndarray, dims: list[int], field: int
) -> list[np.ndarray]:
    """GUDHI's quickest way: a face keeps the least value that it is given, so each is given its own."""
    from gudhi import SimplexTree

    tree = SimplexTree()
    tree.insert_batch(np.arange(len(values))[None], values)
    for size in range(2, cells.shape[1] + 1):
        for columns in combinations(cells.T, size):
            faces = np.array(columns)
            tree.insert_batch(faces, values[faces].max(axis=0))
    tree.compute_persistence(homology_coeff_field=field, persistence_dim_max=True)
    return [tree.persistence_intervals_in_dimension(d) for d in dims]


def gudhi(kind: str, x: Input, threshold: float, dim: int, field: int) -> Call:
    from gudhi import sklearn

    dims, options = list(range(dim + 1)), {"homology_coeff_field": field}
    if kind in TRANSFORMERS:
        return transform(sklearn, kind, x, dim, field, JOBS)
    if kind in SINGLE_CALLS:
        return one_by_one(kind, x, "gudhi")
    if kind == "mesh":
        return partial(lower_star_by_tree, *x, dims, field)
    if kind == "tree":

        def run() -> list[np.ndarray]:
            x.compute_persistence(**options)
            return [x.persistence_intervals_in_dimension(d) for d in dims]

        return run
    model = {
        "rips": lambda: sklearn.RipsPersistence(dims, threshold, **options),
        "matrix": lambda: sklearn.RipsPersistence(dims, threshold, "full distance matrix", **options),
        "alpha": lambda: sklearn.CechPersistence(dims, output_squared_values=True, **options),
        "weighted": lambda: sklearn.WeightedCechPersistence(dims, **options),
        "cubical": lambda: sklearn.CubicalPersistence(dims, **options),
    }[kind]()
    return lambda: model.fit_transform([x])[0]


def gudhi_exact(kind: str, x: Input, threshold: float, dim: int, field: int) -> Call:
    """An alpha complex with exact values, for data on which GUDHI's default precision gives wrong bars."""
    from gudhi import AlphaComplex

    def run() -> list[np.ndarray]:
        tree = AlphaComplex(points=x, precision="exact").create_simplex_tree()
        tree.compute_persistence(field)
        return [tree.persistence_intervals_in_dimension(d) for d in range(dim + 1)]

    return run


def cripser(kind: str, x: Input, threshold: float, dim: int, field: int) -> Call:
    import cripser

    return lambda: by_dimension(cripser.compute_ph(x, filtration="T", maxdim=dim, n_threads=JOBS)[:, :3], dim)


def perseus(kind: str, x: Input, threshold: float, dim: int, field: int) -> Call:
    import perseus

    def run() -> list[np.ndarray]:
        barcode = perseus.cubical(x, coeff=field, threads=JOBS)["barcode"][: dim + 1]
        return [np.array([bar[:2] for bar in bars]).reshape(-1, 2) for bars in barcode]

    return run


CONTENDERS = {
    "ours": ours,
    "ours-1-patch": partial(ours, jobs=1, cover=1),
    "gudhi": gudhi,
    "gudhi-exact": gudhi_exact,
    "ripser": ripser,
    "giotto-ph": giotto,
    "giotto-ph+collapse": partial(giotto, collapse=True),
    "redzed": redzed,
    "holos": holos,
    "geoph": geoph,
    "cripser": cripser,
    "perseus": perseus,
}
