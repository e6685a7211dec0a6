"""The ripser adapter beside ripser.py, by the same calls."""

import copy
import itertools
import pickle
import tracemalloc

import numpy as np
import pandas as pd
import pytest
import ripser as theirs
from adapter_tools import circle
from diagram_checks import assert_same_diagrams
from numpy.testing import assert_allclose, assert_array_equal
from scipy import sparse
from scipy.spatial.distance import cdist

from mv_backend.adapters import ripser as ours

RNG = np.random.default_rng(0)
POINTS = RNG.random((40, 3))
LARGE = RNG.random((600, 2))


def compare(X, **options):
    found, expected = ours.ripser(X, **options, cover=3), theirs.ripser(X, **options)
    assert list(found) == list(expected)
    for q, (a, b) in enumerate(zip(found["dgms"], expected["dgms"], strict=True)):
        assert a.dtype == b.dtype and a.flags.writeable
        assert_same_diagrams([a], [b], rtol=1e-6)
        assert_allclose(a[:, 0 if q else 1], b[:, 0 if q else 1], rtol=1e-6)
    assert found["num_edges"] == expected["num_edges"] and type(found["num_edges"]) is int
    assert found["cocycles"] == expected["cocycles"]
    assert_array_equal(found["idx_perm"], expected["idx_perm"], strict=True)
    assert found["r_cover"] == pytest.approx(expected["r_cover"])
    if expected["dperm2all"] is X:
        assert found["dperm2all"] is X
    else:
        assert_allclose(found["dperm2all"], expected["dperm2all"], atol=1e-9)


@pytest.mark.parametrize("thresh", [0.4, np.inf])
@pytest.mark.parametrize("n_perm", [None, 0, 1, 17, 40])
def test_clouds(thresh, n_perm):
    if n_perm == 1 and thresh == np.inf:
        thresh = 1
    compare(POINTS, maxdim=2, thresh=thresh, coeff=3, n_perm=n_perm)
    compare(cdist(POINTS, POINTS), distance_matrix=True, thresh=thresh, n_perm=n_perm)


@pytest.mark.parametrize(
    "metric", ["manhattan", "l2", "chebyshev", "cosine", "sqeuclidean", lambda a, b: abs(a - b).sum()]
)
@pytest.mark.parametrize("options", [{}, {"thresh": 0.3}, {"n_perm": 15}])
def test_metrics(metric, options):
    compare(POINTS, metric=metric, **options)


def test_sparse_features_and_a_precomputed_metric():
    compare(sparse.csr_matrix(POINTS), thresh=0.5)
    compare(cdist(POINTS, POINTS), metric="precomputed", distance_matrix=True)


@pytest.mark.parametrize("thresh", [3, np.inf])
def test_only_the_upper_triangle_is_read(thresh):
    for seed in range(15):
        rng = np.random.default_rng(seed)
        matrix = rng.integers(2, 7, (10, 10)).astype(float)
        np.fill_diagonal(matrix, rng.integers(0, 3, 10) * (seed % 2))
        compare(matrix, maxdim=2, distance_matrix=True, thresh=thresh)
        thinned = matrix * ((rng.random((10, 10)) < 0.6) | np.eye(10, dtype=bool))
        for kind in (sparse.coo_matrix, sparse.csr_array, sparse.lil_matrix):
            compare(kind(thinned), maxdim=2, distance_matrix=True, thresh=thresh)


def test_a_vertex_born_after_the_threshold_keeps_its_bar():
    compare(np.array([[1, 2, 9], [2, 0, 9], [9, 9, 8.0]]), distance_matrix=True, thresh=3)


def test_lists_and_data_frames():
    for given in (POINTS.tolist(), pd.DataFrame(POINTS), np.asfortranarray(POINTS)):
        assert_array_equal(
            ours.ripser(given, n_perm=20)["dgms"][1], ours.ripser(POINTS, n_perm=20)["dgms"][1]
        )


def rank(matrix, p):
    matrix, found = np.array(matrix, np.int64) % p, 0
    for column in range(matrix.shape[1]):
        if len(rows := found + np.flatnonzero(matrix[found:, column])):
            matrix[[found, rows[0]]] = matrix[[rows[0], found]]
            pivot = matrix[found] * pow(int(matrix[found, column]), -1, p) % p
            matrix[found + 1 :] = (matrix[found + 1 :] - np.outer(matrix[found + 1 :, column], pivot)) % p
            found += 1
    return found


def coboundary(faces, cofaces):
    """Rows are faces. Simplices are descending tuples."""
    matrix, index = np.zeros((len(faces), len(cofaces)), np.int64), {s: i for i, s in enumerate(faces)}
    for j, simplex in enumerate(cofaces):
        for k in range(len(simplex)):
            matrix[index[simplex[:k] + simplex[k + 1 :]], j] = (-1) ** k
    return matrix


@pytest.mark.parametrize("p", [2, 3, 47])
@pytest.mark.parametrize("options", [{}, {"thresh": 3}, {"n_perm": 8}])
def test_the_living_cocycles_are_a_basis_of_cohomology(p, options):
    seen = set()
    for seed in range(8):
        upper = np.triu(np.random.default_rng(seed).integers(1, 6, (10, 10)), 1)
        upper[[0, 2, 4], [1, 3, 5]] = 6  # Antipodes, which make a sphere likely.
        matrix = upper + upper.T
        result = ours.ripser(matrix, 2, coeff=p, distance_matrix=True, do_cocycles=True, **options)
        assert [len(c) for c in result["cocycles"]] == [0, *map(len, result["dgms"][1:])]
        vertices = result["idx_perm"].tolist()[::-1]  # As in ripser.py, they descend within the sample.
        for q, value in itertools.product([1, 2], range(1, options.get("thresh", 6) + 1)):
            below, cells, above = (
                [s for s in itertools.combinations(vertices, size) if matrix[np.ix_(s, s)].max() <= value]
                for size in (q, q + 1, q + 2)
            )
            living = []
            for (birth, death), cocycle in zip(result["dgms"][q], result["cocycles"][q], strict=True):
                assert cocycle.dtype == np.int64 and 0 < cocycle[:, -1].min() <= cocycle[:, -1].max() < p
                if birth <= value < death:
                    entries = {tuple(row[:-1]): row[-1] for row in cocycle.tolist()}
                    living.append([entries.get(cell, 0) for cell in cells])
            if living:
                seen.add(q)
                exact = coboundary(below, cells)
                assert not (living @ coboundary(cells, above) % p).any()
                assert rank(np.vstack([exact, living]), p) == rank(exact, p) + len(living)
    assert seen >= ({1} if options else {1, 2})


def test_the_cocycle_of_a_circle_winds_once_as_in_ripser():
    points = circle(RNG, 30, noise=0.01)
    for module in (ours, theirs):
        (cocycle,) = module.ripser(points, coeff=47, do_cocycles=True, thresh=1)["cocycles"][1]
        values = {(a, b): c for a, b, c in cocycle.tolist()}
        assert (sum(values.get((k + 1, k), 0) for k in range(29)) - values.get((29, 0), 0)) % 47 in (1, 46)


@pytest.mark.parametrize("options", [{}, {"metric": "cosine", "thresh": 1e-9}, {"n_perm": 2000}])
def test_a_large_cloud_builds_no_matrix_of_distances(options):
    points = RNG.random((6000, 2))
    tracemalloc.start()
    result = ours.ripser(points, **{"thresh": 0.01, **options})
    kept = [repr(result), result.copy(), copy.copy(result), copy.deepcopy(result), pickle.dumps(result)]
    kept += [list(result), "dperm2all" in result, result["num_edges"]]
    kept.append(ours.Rips(thresh=0.01, verbose=False).fit_transform(points))
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 8 * 6000 * len(result["idx_perm"]) / 3


@pytest.mark.parametrize(
    "read",
    [
        lambda result: result["dperm2all"],
        lambda result: result.get("dperm2all"),
        lambda result: result.pop("dperm2all"),
        lambda result: result.setdefault("dperm2all"),
        lambda result: [result.popitem() for _ in range(3)][2][1],
        lambda result: list(result.values())[3],
        lambda result: list(reversed(result.values()))[2],
        lambda result: list(reversed(result.items()))[2][1],
        lambda result: dict(result.items())["dperm2all"],
        lambda result: dict(result)["dperm2all"],
        lambda result: {**result}["dperm2all"],
        lambda result: (lambda dperm2all, **rest: dperm2all)(**result),
        lambda result: (result | {})["dperm2all"],
        lambda result: ({} | result)["dperm2all"],
        lambda result: result.copy()["dperm2all"],
        lambda result: copy.deepcopy(result)["dperm2all"],
        lambda result: pickle.loads(pickle.dumps(result))["dperm2all"],
    ],
)
def test_a_lazy_result_is_a_dict(read):
    points = LARGE.copy()
    result = ours.ripser(points, thresh=0.03)
    points[:] = 0
    assert isinstance(result, dict) and "<computed when read>" in repr(result)
    assert_array_equal(read(result), cdist(LARGE, LARGE), strict=True)


def test_a_lazy_result_has_ripsers_values():
    compare(LARGE, thresh=0.06)
    compare(LARGE, maxdim=0)
    compare(LARGE, thresh=0.05, metric="canberra")
    result = ours.ripser(LARGE[:501], 0, 0.01, metric=lambda a, b: abs(a[0] - b[0]))
    assert pickle.loads(pickle.dumps(result))["dperm2all"][0, 1] == abs(LARGE[0, 0] - LARGE[1, 0])
    assert result == result.copy() == dict(result) and result != {}


@pytest.mark.parametrize("module", [ours, theirs])
def test_errors_and_warnings(module):
    for X, options in [
        (POINTS, {"distance_matrix": True}),
        (POINTS, {"n_perm": 41}),
        (POINTS, {"n_perm": -1}),
        (POINTS * np.nan, {}),
        (sparse.eye(4), {"distance_matrix": True, "n_perm": 2}),
    ]:
        with pytest.raises(ValueError):
            module.ripser(X, **options)
    with pytest.warns(UserWarning, match="square, but the distance_matrix flag is off"):
        module.ripser(POINTS[:3])
    with pytest.warns(UserWarning, match="more columns than rows"):
        module.ripser(POINTS[:2])


def test_the_class(capsys):
    pyplot = pytest.importorskip("matplotlib.pyplot")
    models = [module.Rips(2, np.float64(0.6), 3, True, 30) for module in (ours, theirs)]
    first, second = capsys.readouterr().out.splitlines()
    assert first == second and vars(models[1]).items() <= vars(models[0]).items()
    found, expected = (model.fit_transform(POINTS, metric="manhattan") for model in models)
    assert found is models[0].dgms_ and len(models[0].cocycles_[1]) == len(expected[1])
    assert_same_diagrams([found[1]], [expected[1]], rtol=1e-6)
    for name in ("num_edges_", "dperm2all_", "idx_perm_", "r_cover_"):
        assert_allclose(getattr(models[0], name), getattr(models[1], name))
    axes = pyplot.figure().gca()
    models[0].plot(ax=axes)
    assert len(axes.collections) == 3
    pyplot.close(axes.figure)

    model = ours.Rips(thresh=0.03, verbose=False)
    model.transform(LARGE)
    assert_array_equal(pickle.loads(pickle.dumps(model)).dperm2all_, cdist(LARGE, LARGE))


def test_lower_star_img():
    for seed in range(20):
        rng = np.random.default_rng(seed)
        image = rng.choice([-2, 0, 1, 2, 3, 4, 5, np.inf], rng.integers(1, 12, 2))
        found, expected = ours.lower_star_img(image, cover=1 + seed % 3), theirs.lower_star_img(image)
        assert_same_diagrams([found], [expected], rtol=1e-12)
        assert_array_equal(found[:, 1], expected[:, 1])
    with pytest.raises(ValueError, match="two axes"):
        ours.lower_star_img(np.zeros((2, 2, 3)))


@pytest.mark.parametrize("metric", ["euclidean", "cosine", "manhattan"])
@pytest.mark.parametrize("dtype", [np.float64, np.float32])
@pytest.mark.parametrize("shape", [(12, 12), (5, 5, 5)])
def test_ties_in_the_greedy_sample_fall_as_in_ripser(metric, dtype, shape):
    grid = (np.indices(shape).reshape(len(shape), -1).T * 0.1).astype(dtype)
    for points in (grid, np.ascontiguousarray(grid) + 1):
        found, expected = (module.ripser(points, 0, metric=metric, n_perm=30) for module in (ours, theirs))
        assert found["idx_perm"].tolist() == expected["idx_perm"].tolist()


def test_higher_cocycles_wait_until_they_are_read(monkeypatch):
    points = np.random.default_rng(0).standard_normal((110, 4))
    matrix = np.linalg.norm(points[:, None] - points, axis=2)
    lazy, spoilt = (
        ours.ripser(x, 2, distance_matrix=True, do_cocycles=True) for x in (matrix.copy(), matrix)
    )
    assert "<computed when read>" in repr(lazy["cocycles"]) and type(lazy["cocycles"][1]) is list
    monkeypatch.setattr("mv_backend.adapters.ripser._cocycles.FEW_POINTS", 110)
    expected = ours.ripser(matrix, 2, distance_matrix=True, do_cocycles=True)["cocycles"][2]
    assert len(expected) == len(lazy["dgms"][2]) > 0
    voids = lazy["cocycles"][2]
    for plain in voids[:], voids + [], voids.copy(), pickle.loads(pickle.dumps(voids)):
        assert type(plain) is list
        np.testing.assert_equal(plain, expected)
    matrix *= 2
    with pytest.raises(ValueError, match="changed"):
        spoilt["cocycles"][2][0]


def test_a_short_bar_that_outlives_the_long_ones_has_no_cocycle():
    square = np.array([[0, 0], [0, 1], [1, 1], [1, 0]])
    points = np.r_[square, square * [1.35, 0.6] + 9]
    result = ours.ripser(points, do_cocycles=True, min_persistence=0.3)
    assert len(ours.ripser(points)["dgms"][1]) == 2
    assert len(result["dgms"][1]) == len(result["cocycles"][1]) == 1


def test_cocycles_are_one_on_the_birth_edge():
    result = ours.ripser(LARGE[:120], coeff=13, do_cocycles=True)
    at_birth = [c[result["dperm2all"][c[:, 0], c[:, 1]].argmin(), 2] for c in result["cocycles"][1]]
    assert set(at_birth) == {1}


def test_scikit_learns_conventions_for_metrics():
    compare(np.r_[POINTS, np.zeros((2, 3))], metric="cosine")
    compare(POINTS, metric=lambda a, b: abs(a - b).sum() + max(a[0], b[0]))
    counts = RNG.integers(0, 3, (30, 12))
    found, expected = ours.ripser(counts, metric="dice"), theirs.ripser(counts > 0, metric="dice")
    assert_same_diagrams([found["dgms"][1]], [expected["dgms"][1]], rtol=1e-6)


@pytest.mark.parametrize("thresh", [0.05, np.inf])
def test_the_edges_of_a_large_matrix_are_counted_when_read(thresh):
    matrix = cdist(LARGE, LARGE).astype(np.float32)
    assert "<computed when read>" in repr(ours.ripser(matrix, 0, thresh, distance_matrix=True))
    compare(matrix, maxdim=0, thresh=thresh, distance_matrix=True)
