"""The libraries in the race. Each contender imports what it needs, then returns the call to be timed."""

from collections.abc import Callable
from typing import Any

import numpy as np
from scipy import sparse
from scipy.spatial import cKDTree
from scipy.spatial.distance import pdist

JOBS = 2
Call = Callable[[], Any]


def graph(points: np.ndarray, threshold: float) -> sparse.coo_matrix:
    i, j = cKDTree(points).query_pairs(threshold, output_type="ndarray").T
    lengths = np.linalg.norm(points[i] - points[j], axis=1)
    return sparse.coo_matrix((lengths, (i, j)), shape=(len(points),) * 2)


def merged(batch: Any) -> list[np.ndarray]:
    return [np.concatenate(column) for column in zip(*batch, strict=True)]


def ours(
    kind: str, x: Any, threshold: float, dim: int, field: int, jobs: int = JOBS, cover: Any = "auto"
) -> Call:
    import mv_backend as mv

    if kind == "batch":
        from mv_backend.adapters.sklearn import RipsPersistence

        model = RipsPersistence(list(range(dim + 1)), homology_coeff_field=field, n_jobs=jobs)
        return lambda: merged(model.fit_transform(x))
    build = {
        "rips": lambda: mv.Rips(x, threshold=threshold),
        "cubical": lambda: mv.Cubical(top_dimensional_cells=x),
        "tree": lambda: x,
    }[kind]
    return lambda: mv.persistence(build(), max_dim=dim, cover=cover, field=field, n_jobs=jobs).diagrams


def ours_one_patch(kind: str, x: Any, threshold: float, dim: int, field: int) -> Call:
    return ours(kind, x, threshold, dim, field, jobs=1, cover=1)


def ripser(kind: str, x: Any, threshold: float, dim: int, field: int) -> Call:
    from ripser import ripser

    if np.isinf(threshold):
        return lambda: ripser(x, maxdim=dim, coeff=field)["dgms"]
    return lambda: ripser(graph(x, threshold), maxdim=dim, coeff=field, distance_matrix=True)["dgms"]


def giotto(kind: str, x: Any, threshold: float, dim: int, field: int, collapse: bool = False) -> Call:
    from gph import ripser_parallel

    options = {"maxdim": dim, "coeff": field, "n_threads": JOBS, "collapse_edges": collapse}
    if np.isinf(threshold):
        return lambda: ripser_parallel(x, **options)["dgms"]
    return lambda: ripser_parallel(graph(x, threshold), metric="precomputed", **options)["dgms"]


def giotto_collapse(kind: str, x: Any, threshold: float, dim: int, field: int) -> Call:
    return giotto(kind, x, threshold, dim, field, collapse=True)


def redzed(kind: str, x: Any, threshold: float, dim: int, field: int) -> Call:
    import redzed_tda

    return lambda: redzed_tda.rips(pdist(x), maxdim=dim, threshold=threshold)


def gudhi(kind: str, x: Any, threshold: float, dim: int, field: int) -> Call:
    from gudhi.sklearn.cubical_persistence import CubicalPersistence
    from gudhi.sklearn.rips_persistence import RipsPersistence

    dims = list(range(dim + 1))
    if kind == "tree":

        def run() -> Any:
            x.compute_persistence(homology_coeff_field=field)
            return [x.persistence_intervals_in_dimension(d) for d in dims]

        return run
    if kind == "batch":
        model = RipsPersistence(dims, homology_coeff_field=field, n_jobs=JOBS)
        return lambda: merged(model.fit_transform(x))
    if kind == "cubical":
        return lambda: CubicalPersistence(dims, homology_coeff_field=field).fit_transform([x])[0]
    return lambda: RipsPersistence(dims, threshold, homology_coeff_field=field).fit_transform([x])[0]


def cripser(kind: str, x: Any, threshold: float, dim: int, field: int) -> Call:
    import cripser

    def run() -> Any:
        rows = cripser.compute_ph(x, filtration="T", maxdim=dim, n_threads=JOBS)
        rows[rows[:, 2] > 1e300, 2] = np.inf
        return [rows[rows[:, 0] == d, 1:3] for d in range(dim + 1)]

    return run


CONTENDERS = {
    "ours": ours,
    "ours-1-patch": ours_one_patch,
    "gudhi": gudhi,
    "ripser": ripser,
    "giotto-ph": giotto,
    "giotto-ph+collapse": giotto_collapse,
    "redzed": redzed,
    "cripser": cripser,
}
PEERS = {
    "rips": ["gudhi", "ripser", "giotto-ph", "giotto-ph+collapse"],
    "batch": ["gudhi"],
    "cubical": ["gudhi", "cripser"],
    "tree": ["gudhi"],
}
SMALL_ENOUGH_FOR_DENSE = {"cyclooctane", "o3", "dragon"}
