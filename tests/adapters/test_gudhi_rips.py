"""The adapter's RipsComplex beside GUDHI's, and the laziness of its trees."""

import copy
import itertools
import pickle

import gudhi
import numpy as np
import pytest
from adapter_tools import OLD_GUDHI, assert_same_list, assert_same_queries, circle, layout, needs_gudhi_3_12
from diagram_checks import assert_same_diagrams
from scipy.spatial.distance import cdist

import mv_backend as mv
import mv_backend.adapters.gudhi as ours

POINTS = np.random.default_rng(0).random((25, 3))


def both(dimension, **arguments):
    return [module.RipsComplex(**arguments).create_simplex_tree(dimension) for module in (ours, gudhi)]


@pytest.fixture
def forbid_building(monkeypatch):
    def refuse(*args, **kwargs):
        raise AssertionError("the simplices were built")

    return lambda: monkeypatch.setattr(gudhi, "RipsComplex", refuse)


@pytest.mark.parametrize("dimension", [0, 1, 2, 3, 6])
@pytest.mark.parametrize("threshold", [-1, 0, 1, 1.5, 2, np.inf])
def test_skeletons_of_lattice_points(dimension, threshold):
    for seed, with_top in enumerate([False, True, False, True]):
        points = np.random.default_rng(seed).integers(0, 4, (5 + 3 * seed, 2))
        tree, original = both(dimension, points=points, max_edge_length=threshold)
        assert tree.dimension() == original.dimension() and tree.num_vertices() == original.num_vertices()
        options = 3, [0, 0.5, -1, 0][seed], with_top
        assert_same_list(tree.persistence(*options, cover=1 + seed), original.persistence(*options))
        assert_same_queries(tree, original)
        assert tree == original


@pytest.mark.parametrize("threshold", [3, np.inf])
@pytest.mark.parametrize("ragged", [False, True])
def test_matrices_are_read_below_the_diagonal_and_may_hold_inf(threshold, ragged):
    for seed in range(12):
        matrix = np.random.default_rng(seed).choice([0, 1, 2, 3, 4, np.inf, np.inf, np.inf], (8, 8))
        given = [row[:i].tolist() for i, row in enumerate(matrix)] if ragged else matrix
        tree, original = both(1 + seed % 3, distance_matrix=given, max_edge_length=threshold)
        assert_same_list(tree.persistence(2, 0, seed > 8), original.persistence(2, 0, seed > 8))
        assert_same_queries(tree, original)
        assert len(tree.persistence_pairs()) == len(original.persistence_pairs())
        assert tree == original


@pytest.mark.parametrize(
    "given", [{}, {"points": [[1, 2]]}, {"points": np.empty((0, 3))}, {"distance_matrix": [[]]}]
)
def test_fewer_than_two_points(given):
    tree, original = both(2, **given)
    assert (tree.dimension(), tree.is_empty()) == (original.dimension(), original.is_empty())
    for with_top in (False, True):
        assert tree.persistence(2, 0, with_top) == original.persistence(2, 0, with_top)
    assert tree == original


@pytest.mark.parametrize("given", [{"points": POINTS}, {"distance_matrix": cdist(POINTS, POINTS)}])
@pytest.mark.parametrize("threshold", [0.45, np.inf])
def test_no_simplex_is_built_for_persistence(given, threshold, forbid_building):
    original = gudhi.RipsComplex(**given, max_edge_length=threshold).create_simplex_tree(3)
    expected = original.persistence()
    forbid_building()
    tree = ours.RipsComplex(**given, max_edge_length=threshold).create_simplex_tree(3)
    for twin in (tree, tree.copy(), copy.copy(tree), copy.deepcopy(tree), pickle.loads(pickle.dumps(tree))):
        assert_same_list(twin.persistence(), expected)
    assert_same_list(ours.persistence(tree, cover=3), expected)
    assert_same_queries(tree, original)
    assert not hasattr(tree, "_repr_html_") and isinstance(tree, ours.SimplexTree)

    found, theirs = tree.flag_persistence_generators(), original.flag_persistence_generators()
    assert layout(found) == layout(theirs)
    assert found[0].tolist() == theirs[0].tolist()
    for a, b in zip(found[1] + found[3], theirs[1] + theirs[3], strict=True):
        assert sorted(a.tolist()) == sorted(b.tolist())
    for q in range(3):
        pairs = [pair for pair in tree.persistence_pairs() if len(pair[0]) == q + 1]
        values = [[original.filtration(b), original.filtration(d) if d else np.inf] for b, d in pairs]
        assert values == tree.persistence_intervals_in_dimension(q).tolist()
    with pytest.raises(AssertionError, match="built"):
        tree.num_simplices()


@pytest.mark.parametrize("far_triangle", [False, True])
def test_a_large_complex_may_be_of_lower_dimension_than_asked(far_triangle, forbid_building):
    points = list(itertools.product(range(40), repeat=2)) + far_triangle * [(90, 0), (90, 0.5), (90.5, 0)]
    original = gudhi.RipsComplex(points=points, max_edge_length=1).create_simplex_tree(3)
    forbid_building()
    tree = ours.RipsComplex(points=points, max_edge_length=1).create_simplex_tree(3)
    assert_same_list(tree.persistence(), original.persistence())
    assert tree.betti_numbers() == original.betti_numbers() == ([2, 39 * 39] if far_triangle else [1])


@pytest.mark.parametrize(
    "edit",
    [
        lambda tree: tree.insert([0, 99], 0.1),
        lambda tree: tree.insert_batch(np.array([[0], [99]]), np.array([0.1])),
        lambda tree: tree.prune_above_filtration(0.3),
        lambda tree: tree.prune_above_dimension(1),
        lambda tree: tree.expansion(3),
        lambda tree: tree.reset_filtration(0),
        pytest.param(lambda tree: tree.clear(), marks=needs_gudhi_3_12),
        lambda tree: (tree.num_simplices(), tree.assign_filtration([3], -1)),
        lambda tree: (tree.prune_above_dimension(1), tree.collapse_edges(), tree.expansion(3)),
    ],
)
def test_edits_are_seen(edit):
    tree, original = both(2, points=POINTS, max_edge_length=0.6)
    untouched, before = tree.copy(), tree.persistence()
    edit(tree), edit(original)
    assert tree == original
    assert_same_list(tree.persistence(), original.persistence())
    assert untouched.persistence() == before


def test_looking_builds_the_same_simplices():
    for look in [
        lambda tree: list(tree.get_filtration()),
        lambda tree: list(tree.get_skeleton(1)),
        lambda tree: tree.get_star([0]),
        lambda tree: tree.num_simplices(),
        lambda tree: (tree.find([0, 1]), tree.filtration([0]), tree.upper_bound_dimension()),
    ]:
        tree, original = both(2, points=POINTS, max_edge_length=0.5)
        assert look(tree) == look(original)


def test_the_input_is_copied():
    points = POINTS.copy()
    tree, original = both(2, points=points)
    points[:] = 0
    assert_same_list(tree.persistence(), original.persistence())


def test_gudhi_itself_never_sees_a_lazy_tree_as_empty():
    def lazy():
        return both(2, points=POINTS, max_edge_length=0.5)[0]

    original = both(2, points=POINTS, max_edge_length=0.5)[1]
    assert original == lazy() and lazy() == lazy() and gudhi.SimplexTree() != lazy()
    assert gudhi.SimplexTree(lazy()) == original == ours.SimplexTree(lazy())
    if not OLD_GUDHI:
        with pytest.warns(RuntimeWarning, match="uninitialized"), pytest.raises(TypeError):
            gudhi.SimplexTree.num_simplices(lazy())


@pytest.mark.parametrize("dimension, max_dim", [(1, 0), (1, 1), (2, 1), (2, 2), (2, 3), (9, 2)])
def test_the_core_takes_the_tree_as_a_skeleton(dimension, max_dim):
    tree, original = both(dimension, points=POINTS[:12], max_edge_length=0.7)
    original.compute_persistence(2, 0, True)
    for q, bars in enumerate(mv.persistence(tree, max_dim).diagrams):
        assert_same_diagrams([bars], [original.persistence_intervals_in_dimension(q)], rtol=1e-12)


def test_a_sparse_complex_is_drawn_once():
    rips = ours.RipsComplex(points=circle(np.random.default_rng(0), 60), sparse=0.5)
    tree = rips.create_simplex_tree(2)
    assert type(tree) is ours.SimplexTree and tree == rips.create_simplex_tree(2)
    assert_same_list(tree.persistence(), gudhi.SimplexTree(tree).persistence())


@pytest.mark.parametrize(
    "given, message",
    [
        ({"points": [[0, 0], [1, np.nan]]}, "NaN"),
        ({"points": [[0], [1, 2]]}, "differ in length"),
        ({"distance_matrix": [[], [1], [2]]}, "row 2"),
        ({"distance_matrix": [[], [np.nan]]}, "NaN"),
    ],
)
def test_bad_input(given, message):
    with pytest.raises(ValueError, match=message):
        ours.RipsComplex(**given).create_simplex_tree(2).persistence()
