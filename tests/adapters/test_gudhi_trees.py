"""The adapter's SimplexTree beside GUDHI's, by the same calls."""

import copy
import pickle
import weakref

import gudhi
import numpy as np
import pytest
from adapter_tools import TOO_EARLY, assert_same_list, assert_same_queries, computed, layout, random_tree
from diagram_checks import assert_same_diagrams

import mv_backend.adapters.gudhi as ours

WITH_INFINITIES = (-np.inf, 0, 1, 2, np.inf, np.inf)


def both(seed, **options):
    return random_tree(ours, seed, **options), random_tree(gudhi, seed, **options)


@pytest.mark.parametrize("levels", [(0, 1, 2, 3, 4), WITH_INFINITIES], ids=["finite", "infinite"])
@pytest.mark.parametrize("least", [0, 1, -1, np.inf])
def test_bars_and_betti_numbers(levels, least):
    for seed in range(25):
        tree, original = both(seed, levels=levels)
        options = [2, 3, 11][seed % 3], least, seed % 2 == 0
        expected = original.persistence(*options)
        assert_same_list(tree.persistence(*options, cover=1 + seed % 4), expected)
        assert_same_list(ours.persistence(original, *options), expected)
        assert_same_queries(tree, original)


@pytest.mark.parametrize("least", [0, 1, -1])
def test_pairs_are_simplices_with_the_values_of_their_bars(least):
    for seed in range(25):
        tree, original = both(seed, levels=WITH_INFINITIES if seed % 2 else (0, 1, 2, 3))
        pairs = tree.compute_persistence(3, least, True).persistence_pairs()
        expected = computed(original, 3, least, True).persistence_pairs()
        assert sorted((len(b), len(d)) for b, d in pairs) == sorted((len(b), len(d)) for b, d in expected)
        simplices = [tuple(simplex) for pair in pairs for simplex in pair if simplex]
        assert len(set(simplices)) == len(simplices)
        assert all(list(simplex) == sorted(simplex, reverse=True) for simplex in simplices)
        assert all(map(tree.find, simplices))
        for q in range(tree.dimension() + 1):
            values = [
                [tree.filtration(b), tree.filtration(d) if d else np.inf] for b, d in pairs if len(b) == q + 1
            ]
            assert values == tree.persistence_intervals_in_dimension(q).tolist()


def test_pairs_equal_gudhi_when_no_values_tie():
    for seed in range(10):
        trees = both(seed)
        simplices = [simplex for simplex, _ in trees[1].get_filtration()]
        for tree in trees:
            for value, simplex in enumerate(simplices):
                tree.assign_filtration(simplex, value)
        found, expected = (computed(tree, 2, 0, True).persistence_pairs() for tree in trees)
        assert [pair for pair in found if pair[1]] == [pair for pair in expected if pair[1]]
        assert sorted(found) == sorted(expected)


def lower_star(module, seed):
    tree, values = random_tree(module, seed), np.random.default_rng(seed).random(27)
    for simplex, _ in list(tree.get_simplices()):
        tree.assign_filtration(simplex, values[simplex].max())
    return tree


@pytest.mark.parametrize("least", [0, 0.1, -1])
def test_lower_star_generators(least):
    for seed in range(20):
        found, expected = (
            computed(lower_star(module, seed), 2, least, True).lower_star_persistence_generators()
            for module in (ours, gudhi)
        )
        assert layout(found) == layout(expected)
        for a, b in zip(found[0] + found[1], expected[0] + expected[1], strict=True):
            assert sorted(a.tolist()) == sorted(b.tolist())


def test_flag_generators_of_an_expanded_graph():
    for seed in range(15):
        rng = np.random.default_rng(seed)
        matrix = 1 + rng.random((12, 12))
        np.fill_diagonal(matrix, rng.random(12))
        trees = [module.SimplexTree.create_from_array(matrix, 1.3 + seed / 20) for module in (ours, gudhi)]
        for tree in trees:
            tree.expansion(3)
        found, expected = (computed(tree).flag_persistence_generators() for tree in trees)
        assert layout(found) == layout(expected)
        for a, b in zip(*([g[0], *g[1], g[2], *g[3]] for g in (found, expected)), strict=True):
            assert sorted(a.tolist()) == sorted(b.tolist())


@pytest.mark.parametrize("least", [0, 0.2, -1])
def test_extended_persistence(least):
    for seed in range(20):
        trees = lower_star(ours, seed), lower_star(gudhi, seed)
        for tree in trees:
            tree.extend_filtration()
        expected = trees[1].extended_persistence(3, least)
        for tree in (trees[0], trees[0].copy(), pickle.loads(pickle.dumps(trees[0]))):
            for a, b in zip(tree.extended_persistence(3, least), expected, strict=True):
                assert sorted(q for q, _ in a) == sorted(q for q, _ in b)
                assert_same_diagrams([[bar for _, bar in a]], [[bar for _, bar in b]], rtol=1e-12)
        assert_same_queries(*trees)
        assert len(trees[0].persistence_pairs()) == len(trees[1].persistence_pairs())


def test_extended_persistence_needs_the_extension():
    with pytest.raises(RuntimeError, match="extend_filtration"):
        random_tree(ours, 0).extended_persistence()


@pytest.mark.parametrize("vertices", [[], [4], [4, 9]])
@pytest.mark.parametrize("with_top", [False, True])
def test_trees_without_edges(vertices, with_top):
    tree, original = ours.SimplexTree(), gudhi.SimplexTree()
    for vertex in vertices:
        tree.insert([vertex], vertex), original.insert([vertex], vertex)
    assert_same_list(tree.persistence(2, 0, with_top), original.persistence(2, 0, with_top))
    assert_same_queries(tree, original)
    assert tree.persistence_pairs() == original.persistence_pairs()
    for method in ("flag_persistence_generators", "lower_star_persistence_generators"):
        assert layout(getattr(tree, method)()) == layout(getattr(original, method)())


@pytest.mark.parametrize(
    "method, arguments",
    [
        ("betti_numbers", ()),
        ("persistent_betti_numbers", (0, 1)),
        ("persistence_intervals_in_dimension", (0,)),
        ("persistence_pairs", ()),
        ("flag_persistence_generators", ()),
        ("lower_star_persistence_generators", ()),
        ("write_persistence_diagram", ("unwritten",)),
    ],
)
def test_queries_come_after_the_computation(method, arguments):
    for tree in (*both(0), random_tree(ours, 0).compute_persistence().copy()):
        with pytest.raises(RuntimeError if isinstance(tree, ours.SimplexTree) else TOO_EARLY, match=method):
            getattr(tree, method)(*arguments)


def test_results_outlive_an_edit_until_the_next_computation():
    tree, original = both(3)
    pairs = random_tree(ours, 3).compute_persistence().persistence_pairs()
    tree.compute_persistence(), original.compute_persistence()
    before = original.betti_numbers()
    tree.insert([100], 0), original.insert([100], 0)
    assert tree.betti_numbers() == before and tree.persistence_pairs() == pairs
    assert_same_list(tree.persistence(), original.persistence())
    assert tree.betti_numbers()[0] == before[0] + 1 and ([100], []) in tree.persistence_pairs()


@pytest.mark.parametrize(
    "duplicate",
    [
        ours.SimplexTree.copy,
        ours.SimplexTree,
        copy.copy,
        copy.deepcopy,
        lambda t: pickle.loads(pickle.dumps(t)),
    ],
)
def test_copies_are_ours_and_independent(duplicate):
    tree, original = both(5)
    twin = duplicate(tree.compute_persistence())
    assert type(twin) is ours.SimplexTree and twin == tree == original
    assert_same_list(twin.persistence(), original.persistence())
    twin.insert([100])
    assert tree == original


def test_gudhi_reads_the_written_diagram(tmp_path):
    tree, path = random_tree(ours, 7, levels=(0.1, 1 / 3, 2 / 3)), str(tmp_path / "diagram.pers")
    diagram = tree.persistence(persistence_dim_max=True)
    assert tree.write_persistence_diagram(path) is tree
    read = gudhi.read_persistence_intervals_grouped_by_dimension(path)
    assert sorted((q, tuple(bar)) for q, bars in read.items() for bar in bars) == sorted(diagram)


@pytest.mark.parametrize("field", [0, 1, 4, -3, 65537])
def test_the_field_must_be_a_prime(field):
    for tree in (*both(0), ours.SimplexTree()):
        with pytest.raises(ValueError, match="homology_coeff_field"):
            tree.persistence(field)


@pytest.mark.parametrize("weighted", [False, True])
def test_alpha_complexes(weighted):
    rng = np.random.default_rng(0)
    points, weights = rng.random((80, 3)), rng.random(80) / 100 if weighted else None
    points[5] = points[4]
    for options in [{}, {"max_alpha_square": 0.04, "output_squared_values": weighted}]:
        builders = ours.AlphaComplex(points, weights, cover=3), gudhi.AlphaComplex(points, weights)
        tree, original = (builder.create_simplex_tree(**options) for builder in builders)
        assert tree == original and builders[0].get_point(2) == builders[1].get_point(2)
        assert_same_list(tree.persistence(), original.persistence())
        assert_same_queries(tree, original)


def test_values_that_crash_gudhi_are_errors():
    with pytest.raises(ValueError, match=r"points\[1, 0\] is NaN"):
        ours.AlphaComplex([[0, 0], [np.nan, 1], [1, 1]])
    tree = ours.AlphaComplex([[0, 0], [2, 1], [1, 1]]).create_simplex_tree(default_filtration_value=True)
    with pytest.raises(ValueError, match="NaN"):
        tree.persistence()
    with pytest.raises(TypeError, match="list"):
        ours.persistence([[0, 0], [1, 1]])


@pytest.mark.parametrize(
    "method, arguments",
    [("get_filtration", []), ("get_simplices", []), ("get_skeleton", [1]), ("get_boundaries", [[0, 1]])],
)
def test_an_iterator_keeps_its_tree_until_it_ends(method, arguments):
    points = [[0, 0], [1, 0], [0, 2]]
    for make in (
        lambda: ours.RipsComplex(points=points).create_simplex_tree(2),
        lambda: ours.AlphaComplex(points=points).create_simplex_tree(),
        lambda: ours.SimplexTree.create_from_array(np.ones((3, 3))),
    ):
        tree = make()
        expected = list(getattr(tree, method)(*arguments))
        iterator, reference = getattr(tree, method)(*arguments), weakref.ref(tree)
        del tree
        assert reference() is not None
        assert [next(iterator), *iterator] == expected and reference() is None
