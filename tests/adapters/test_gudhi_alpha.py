"""The adapter's alpha and Delaunay-Čech trees, which leave GUDHI's geometry alone while they can."""

import copy
import pickle

import gudhi
import numpy as np
import pytest
from diagram_checks import assert_same_diagrams

import mv_backend as mv
from mv_backend.adapters.gudhi import AlphaComplex, DelaunayCechComplex
from mv_backend.adapters.gudhi._alpha_tree import Geometry
from mv_backend.adapters.sklearn import CechPersistence, WeightedCechPersistence

RNG = np.random.default_rng(0)
CLOUDS = {
    "space": RNG.random((80, 3)),
    "plane with repeats": RNG.random((60, 2))[[*range(60), 3, 3]],
    "flat": np.c_[RNG.random((30, 2)), np.ones(30)],
    "obtuse triangle": np.array([[0, 0], [0.4, 0], [0.2, 0.02]]),
    "line": RNG.random((9, 1)),
    "point": np.ones((1, 3)),
    "four coordinates": RNG.random((20, 4)),
}


def builders(kind, points):
    if kind == "cech":
        return DelaunayCechComplex(points, "exact"), gudhi.DelaunayCechComplex(
            points=points, precision="exact"
        )
    weights = {"alpha": None, "weighted": points[:, 0] / 20}[kind]
    return AlphaComplex(points, weights, "exact"), gudhi.AlphaComplex(points, weights, "exact")


def assert_trees_agree(ours, theirs):
    assert ours.betti_numbers() == theirs.betti_numbers()
    a, b = ([tree.persistence_intervals_in_dimension(q) for q in range(5)] for tree in (ours, theirs))
    assert_same_diagrams(a, b, rtol=1e-9)


@pytest.mark.parametrize("kind", ["alpha", "weighted", "cech"])
@pytest.mark.parametrize("name", CLOUDS)
def test_trees_answer_as_gudhis_do(name, kind):
    pair = builders(kind, CLOUDS[name])
    for bound in (np.inf, 0.05, 0.004, -0.02):
        for squared in [True, False][: 1 + (kind != "weighted" and bound > 0)]:
            ours, theirs = (
                builder.create_simplex_tree(bound, output_squared_values=squared) for builder in pair
            )
            for method in ("dimension", "num_vertices", "is_empty"):
                assert getattr(ours, method)() == getattr(theirs, method)()
            for options in [(2, 1e-12, False), (3, 0.002, True)]:
                ours.compute_persistence(*options), theirs.compute_persistence(*options)
                assert_trees_agree(ours, theirs)


@pytest.mark.parametrize("kind", [AlphaComplex, DelaunayCechComplex])
def test_persistence_alone_builds_no_simplices(kind, monkeypatch):
    monkeypatch.delattr(Geometry, "builder")
    builder = pickle.loads(pickle.dumps(kind(CLOUDS["space"], cover=2)))
    tree = builder.create_simplex_tree(0.1)
    expected = mv.persistence(mv.Alpha(CLOUDS["space"], 0.1)).diagrams[1]
    assert np.array_equal(mv.persistence(tree).diagrams[1], expected)
    for same in (tree, tree.copy(), copy.deepcopy(tree), pickle.loads(pickle.dumps(tree))):
        assert sorted(bar for q, bar in same.persistence() if q == 1) == list(map(tuple, expected))
        assert same.num_vertices() == 80 and same.betti_numbers()[0] == 1


@pytest.mark.parametrize("kind", ["weighted", "cech"])
def test_the_simplices_come_when_they_are_needed(kind):
    pair = builders(kind, CLOUDS["space"])
    if hasattr(pair[1], "get_point"):  # The Čech complex of GUDHI 3.11 has none.
        assert pair[0].get_point(3) == pair[1].get_point(3)
    ours, theirs = (builder.create_simplex_tree() for builder in pair)
    ours.compute_persistence()
    pairs = [(b, d) for b, d in ours.persistence_pairs() if len(b) == 2]
    assert [list(map(ours.filtration, p)) for p in pairs] == ours.persistence_intervals_in_dimension(
        1
    ).tolist()
    assert ours == theirs and gudhi.SimplexTree(pair[0].create_simplex_tree()) == theirs
    assert len(pair[0].create_simplex_tree().persistence(2, -1)) == len(theirs.persistence(2, -1))
    edited = pair[0].create_simplex_tree()
    for tree in (edited, theirs):
        tree.prune_above_filtration(0.02)
        tree.compute_persistence()
    assert_trees_agree(edited, theirs)


def test_the_transformers_in_many_dimensions_need_only_gudhis_complexes():
    points = CLOUDS["four coordinates"]
    for model, kind, sample in [
        (CechPersistence(1, "exact", True), "cech", points),
        (WeightedCechPersistence(1, "exact"), "weighted", np.c_[points, points[:, 0] / 20]),
    ]:
        tree = builders(kind, points)[1].create_simplex_tree()
        tree.compute_persistence()
        expected = tree.persistence_intervals_in_dimension(1)
        assert len(expected) and sorted(model.transform([sample])[0].tolist()) == sorted(expected.tolist())
