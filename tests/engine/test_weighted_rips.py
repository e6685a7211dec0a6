"""Weighted Rips complexes, the distance to measure, and landmarks."""

import pickle

import forcing
import numpy as np
import pandas as pd
import pytest
from diagram_checks import assert_same_diagrams
from engine_oracles import gudhi_diagrams
from gudhi.dtm_rips_complex import DTMRipsComplex
from gudhi.weighted_rips_complex import WeightedRipsComplex
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import sparse
from unfused import cdist, pdist

import mv_backend as mv
from mv_backend.adapters import gudhi as ours


def by_gudhi(matrix, weights, threshold, max_dim, field=2):
    tree = WeightedRipsComplex(matrix, weights, threshold).create_simplex_tree(max_dim + 1)
    return gudhi_diagrams(tree, max_dim, field)


def ring_with_outliers(size):
    rng = np.random.default_rng(size)
    angles = rng.uniform(0, 2 * np.pi, size)
    return np.r_[np.c_[np.cos(angles), np.sin(angles)], rng.uniform(-1, 1, (size // 5, 2))]


@settings(max_examples=120, deadline=None, derandomize=True)
@given(
    st.integers(0, 10**6),
    st.sampled_from(["euclidean", "cityblock", "chebyshev"]),
    st.sampled_from([np.inf, 5.0, 2.5, -0.5]),
    st.sampled_from([2, 3, 7]),
)
def test_every_form_and_method_has_gudhis_bits(seed, metric, threshold, field):
    rng = np.random.default_rng(seed)
    size, has_ties = int(rng.integers(1, 18)), seed % 2
    points = rng.integers(0, 4, (size, 3)) if has_ties else 4 * rng.random((size, 3))
    weights = rng.integers(-1, 3, size) / 2 if has_ties else rng.normal(0.3, 0.5, size)
    matrix = cdist(points, points, metric)
    expected = by_gudhi(matrix, weights, threshold, 2, field)
    places = np.triu_indices(size, 1)
    graph = sparse.coo_array((matrix[places], places), (size, size))
    for data, kind in (points, metric), (matrix, "precomputed"), (graph, "precomputed"):
        rips = mv.Rips(data, threshold, kind, weights=weights)
        for cover in "auto", 3:
            assert_same_diagrams(mv.persistence(rips, 2, cover, field).diagrams, expected)
        assert_same_diagrams(
            mv.persistence(pickle.loads(pickle.dumps(rips)), field=field).diagrams, expected[:2]
        )
        for max_dim in (0, 1) if rips.is_complete else ():
            with forcing.only("dense"):
                assert_same_diagrams(
                    mv.persistence(rips, max_dim, field=field).diagrams, expected[: max_dim + 1]
                )


@pytest.mark.parametrize(
    ("axes", "options", "threshold", "method"),
    [
        (2, {}, np.inf, "dense"),
        (2, {}, 0.12, "sweep"),
        (2, {"metric": "cityblock"}, 0.12, "sweep"),
        (2, {"box": 1.0}, 0.12, "sweep"),
        (80, {}, np.inf, "dense"),
        (80, {"metric": "cosine"}, np.inf, "dense"),
    ],
)
def test_larger_clouds_agree_with_their_matrices(axes, options, threshold, method):
    rng, size = np.random.default_rng(0), 3000 if method == "sweep" else 500
    points = rng.random((size, 2)) if axes == 2 else rng.normal(size=(size, 4)) @ rng.normal(size=(4, axes))
    weights = rng.uniform(0.04, 0.065, size)
    ends, lengths = mv.Rips(points, threshold, **options).edges()
    values = np.maximum(lengths + weights[ends[:, 1]] + weights[ends[:, 0]], 2 * weights[ends].max(axis=1))
    places = tuple(np.r_[ends.T[k], np.arange(size)] for k in (0, 1))
    graph = sparse.coo_array((np.r_[values, 2 * weights], places))
    result = mv.persistence(mv.Rips(points, threshold, weights=weights, **options), n_jobs=2)
    assert result.method == method and len(result.diagrams[1]) > 10
    assert_same_diagrams(result.diagrams, mv.persistence(mv.Rips(graph, threshold, "precomputed")).diagrams)


def test_the_loop_stands_out_and_its_cells_have_its_values():
    points = ring_with_outliers(400)
    weights = mv.dtm(points, 20)
    result = mv.persistence(mv.Rips(points, weights=weights), field=3)
    lengths = np.diff(result.diagrams[1])[:, 0]
    row, values = int(lengths.argmax()), cdist(points, points) + weights[:, None] + weights
    assert lengths[row] > 5 * np.sort(lengths)[-2]
    for copy in result, pickle.loads(pickle.dumps(result)):
        ends = [values[edge] for edge in copy.critical(1)[row]]
        assert ends == pytest.approx(result.diagrams[1][row], rel=1e-15)
    for tight in False, True:
        cycle = result.cycle(1, row, tight=tight)
        assert max(values[edge] for edge, _ in cycle) == pytest.approx(result.diagrams[1][row, 0], rel=1e-15)


def test_a_function_as_metric_keeps_its_weights_in_a_pickle():
    points = ring_with_outliers(20)
    rips = mv.Rips(points, 1.5, lambda a, b: np.abs(a - b).sum(), weights=mv.dtm(points, 6))
    expected = mv.persistence(rips).diagrams
    assert_same_diagrams(mv.persistence(pickle.loads(pickle.dumps(rips))).diagrams, expected)


def test_an_induced_map_heeds_the_weights():
    points = ring_with_outliers(30)
    plain, weighted = mv.Rips(points), mv.Rips(points, weights=mv.dtm(points, 4))
    assert_same_diagrams(mv.induced_map(weighted, plain).domain.diagrams, mv.persistence(weighted).diagrams)
    late = mv.Rips(points, weights=np.zeros(len(points)), metric="cityblock")
    for a, b in (plain, weighted), (mv.Rips(points, metric="chebyshev"), late):
        with pytest.raises(ValueError, match="enters"):
            mv.induced_map(a, b)


@pytest.mark.parametrize("axes", [1, 3, 40])
@pytest.mark.parametrize(("k", "q"), [(1, 2), (2, 1), (9, 2), (60, 0.5)])
def test_dtm_is_gudhis(axes, k, q):
    points = np.random.default_rng(0).integers(0, 30, (60, axes))
    expected, matrix = DTMRipsComplex(points, k=k, q=q).weights, cdist(points, points)
    for data in points, pd.DataFrame(points), points.astype(np.uint8).tolist():
        np.testing.assert_allclose(mv.dtm(data, k, q), expected, rtol=1e-14)
    for data in matrix, np.tril(matrix), np.triu(matrix), pdist(points):
        np.testing.assert_allclose(mv.dtm(data, k, q, metric="precomputed"), expected, rtol=1e-14)
    for scale in 2.0**-700, 2.0**700:
        np.testing.assert_allclose(mv.dtm(points * scale, k, q) / scale, expected, rtol=1e-14)


@pytest.mark.parametrize("metric", ["euclidean", "cosine", "cityblock"])
def test_each_landmark_is_farthest_from_the_earlier_ones(metric):
    points = np.random.default_rng(0).random((80, 3))
    matrix = cdist(points, points, metric)
    rows, radius = mv.landmarks(points, 15, metric=metric)
    assert rows.tolist() == [0, *(matrix[rows[:k]].min(axis=0).argmax() for k in range(1, 15))]
    assert radius == matrix[rows].min(axis=0).max()
    assert mv.landmarks(pdist(points, metric), 15, metric="precomputed")[0].tolist() == rows.tolist()


def test_landmarks_among_copies_are_distinct_rows():
    rows, radius = mv.landmarks([[0], [0], [1], [1]], 4)
    assert rows.tolist() == [0, 2, 1, 3] and radius == 0


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda x: mv.Rips(x, weights=[1, 2]), "each of 3 points"),
        (lambda x: mv.Rips(x, weights=[1, np.nan, 2]), r"weights\[1\]"),
        (lambda x: mv.Rips(x * 1e-200, weights=[0, 0, 0]), "rescale"),
        (lambda x: mv.dtm(x, 4), "at most the number of points"),
        (lambda x: mv.dtm(x, 0), "k must"),
        (lambda x: mv.dtm(x, 2, 0), "q must"),
        (lambda x: mv.dtm([np.inf, np.inf, 1], 2, metric="precomputed"), "point 0 has fewer"),
        (lambda x: mv.dtm(sparse.eye(3), 2, metric="precomputed"), "sparse"),
        (lambda x: mv.landmarks(x, 4), "at most the number of points"),
        (lambda x: mv.landmarks(x * [1, 1, 0], 2, metric="cosine"), "NaN|zero"),
    ],
)
def test_bad_input_is_named(call, message):
    with pytest.raises(ValueError, match=message):
        call(np.eye(3))


POINTS = ring_with_outliers(25)
MATRIX = cdist(POINTS, POINTS)
BUILDERS = {
    "points": (DTMRipsComplex, {"points": POINTS, "k": 5}),
    "a threshold": (DTMRipsComplex, {"points": POINTS, "k": 5, "q": 1, "max_filtration": 0.7}),
    "no vertex": (DTMRipsComplex, {"points": POINTS, "k": 5, "max_filtration": 0.01}),
    "a matrix": (DTMRipsComplex, {"distance_matrix": MATRIX, "k": 3, "max_filtration": 1.5}),
    "nothing": (DTMRipsComplex, {}),
    "ragged": (WeightedRipsComplex, {"distance_matrix": [[], [1], [2, 1]], "weights": [1, -1, 0.5]}),
    "no weights": (WeightedRipsComplex, {"distance_matrix": MATRIX.round(1)}),
    "infinite": (WeightedRipsComplex, {"distance_matrix": np.where(MATRIX > 1, np.inf, MATRIX)}),
}


@pytest.mark.parametrize("max_dimension", [0, 2])
@pytest.mark.parametrize("case", BUILDERS)
def test_gudhis_builders_give_the_same_trees(case, max_dimension):
    kind, arguments = BUILDERS[case]
    builder = getattr(getattr(ours, kind.__module__.split(".")[1]), kind.__name__)(**arguments)
    original = pickle.loads(pickle.dumps(kind(**arguments).create_simplex_tree(max_dimension)))
    tree = pickle.loads(
        pickle.dumps(pickle.loads(pickle.dumps(builder)).create_simplex_tree(max_dimension))
    ).copy()
    assert isinstance(builder, kind) and isinstance(tree, ours.SimplexTree)
    assert (tree.dimension(), tree.num_vertices()) == (original.dimension(), original.num_vertices())
    assert sorted(tree.persistence()) == sorted(original.persistence())
    assert getattr(tree, "_is_built", None) is (
        None if case in ("no vertex", "nothing", "infinite") else False
    )
    assert sorted(tree.persistence_pairs()) == sorted(original.persistence_pairs())
    assert sorted(tree.persistence(3, -1, True)) == sorted(original.persistence(3, -1, True))
    assert tree == original and np.array_equal(
        builder.distance_matrix[-1:], kind(**arguments).distance_matrix[-1:]
    )
