"""The adapters' short cuts for one small input give what the general path and the originals give."""

import pickle

import gudhi
import numpy as np
import pytest
from diagram_checks import assert_same_diagrams
from learning_tools import rough_array
from scipy.spatial.distance import squareform
from unfused import pdist

import mv_backend as mv
from mv_backend.adapters import gudhi as ours
from mv_backend.adapters.gudhi import _flag
from mv_backend.adapters.ripser import ripser
from mv_backend.methods import Job, choose


def assert_as_gudhi(found, expected):
    """Bars of equal length may come in any order."""
    assert sorted(found) == sorted(expected)
    keys = [(-q, birth - death) for q, (birth, death) in found if birth != death]
    assert keys == sorted(keys)


@pytest.fixture
def no_plan(monkeypatch):
    monkeypatch.delattr(Job, "plan")


@pytest.mark.parametrize("seed", range(40))
def test_rips_trees(seed, no_plan):
    rng = np.random.default_rng(seed)
    points = rng.integers(0, 5, (rng.integers(2, 25), 3)) / 4
    options = {"points": points, "max_edge_length": rng.choice([0.1, 0.4, 0.6, np.inf])}
    if seed % 2:
        options["distance_matrix"] = squareform(pdist(options.pop("points")))
    for top in 1, 2, 5:
        tree, oracle = (module.RipsComplex(**options).create_simplex_tree(top) for module in (ours, gudhi))
        assert tree.dimension() == oracle.dimension()
        assert_as_gudhi(tree.persistence(), oracle.persistence())


@pytest.mark.parametrize("seed", range(40))
def test_graphs_and_other_trees(seed, no_plan):
    rng = np.random.default_rng(seed)
    oracle, labels = gudhi.SimplexTree(), rng.choice(30, 12, replace=False) if seed % 2 else np.arange(12)
    for _ in range(25):
        simplex = rng.choice(labels, rng.integers(1, 3 if seed % 4 else 4), replace=False)
        oracle.insert(simplex, np.inf if seed % 5 == 0 and rng.random() < 0.2 else rng.integers(6))
    tree = ours.SimplexTree(oracle)
    for least, top in [(1, False), (-1, True), (0, True)]:
        assert_as_gudhi(tree.persistence(3, least, top), oracle.persistence(3, least, top))
    tree.insert([100, 101], -5)  # The pairs are those of the tree as it was.
    assert len(tree.persistence_pairs()) == len(oracle.persistence_pairs())


def test_an_edge_before_its_vertex_is_refused():
    tree = ours.SimplexTree()
    tree.insert([0, 1], 1)
    tree.assign_filtration([0], 2)
    with pytest.raises(ValueError, match="face"):
        tree.persistence()


@pytest.mark.parametrize("role", ["top_dimensional_cells", "vertices"])
def test_cubical_complexes(role, no_plan):
    rng = np.random.default_rng(0)
    for axes in [1, 2] * 30:
        given = {role: rough_array(rng, axes, 12)}
        for least in 0, 1:
            assert_as_gudhi(*(m.CubicalComplex(**given).persistence(2, least) for m in (ours, gudhi)))


@pytest.mark.parametrize("least", [0.3, np.inf])
@pytest.mark.parametrize("top", [1.0, np.inf])
def test_min_persistence_through_the_core(least, top):
    volume = np.random.default_rng(1).random((7, 7, 7))
    volume[volume > 0.9] = top
    assert_as_gudhi(*(m.CubicalComplex(vertices=volume).persistence(2, least) for m in (ours, gudhi)))


@pytest.mark.parametrize("thresh", [0.5, np.inf])
def test_ripser(thresh, monkeypatch):
    points = np.random.default_rng(2).integers(0, 5, (30, 3)) / 4
    upper = np.triu(squareform(pdist(points)))
    calls = [(points, 1, False), (points, 2, False), (upper, 1, True), (upper.astype("f"), 2, True)]
    expected = [ripser(X, top, thresh, 3, is_matrix, cover=1) for X, top, is_matrix in calls]
    monkeypatch.delattr(Job, "plan")
    for (X, top, is_matrix), general in zip(calls, expected, strict=True):
        found = ripser(X, top, thresh, 3, is_matrix)
        assert_same_diagrams(found["dgms"], general["dgms"])
        assert list(found) == list(general)
        np.testing.assert_equal(found, dict(general))


def test_high_homology_of_many_points_gets_the_check_of_memory():
    points = np.random.default_rng(0).random((340, 2))
    first = [type(next(choose.choose(Job(mv.Rips(points, 0.05), max_dim)))) for max_dim in (2, 8)]
    assert first == [choose.OnePiece, choose.Sweep]


def random_simplicial(rng):
    """Often with the projective plane in it, so that the field matters."""
    tree, labels = gudhi.SimplexTree(), np.sort(rng.choice(rng.choice([9, 40]), 9, replace=False))
    plane = "012 023 034 045 015 124 235 134 245 135".split() * (rng.random() < 0.5)
    cells = [[int(v) for v in cell] for cell in plane]
    for cell in cells + [rng.choice(9, rng.integers(1, 6), replace=False) for _ in range(rng.integers(1, 9))]:
        tree.insert(labels[cell], 0)
    for simplex, _ in list(tree.get_simplices()):
        tree.assign_filtration(simplex, rng.integers(-2, 6))
    tree.make_filtration_non_decreasing()
    return tree


@pytest.mark.parametrize("field", [2, 3, 11, 251])
def test_the_small_reduction(field, no_plan, monkeypatch):
    monkeypatch.delattr(choose, "OnePiece")
    rng = np.random.default_rng(field)
    for _ in range(60):
        oracle = random_simplicial(rng)
        found = ours.SimplexTree(oracle).persistence(field, 0, True)
        assert_as_gudhi(found, oracle.persistence(field, 0, True))


def small_complexes(rng):
    points, array = rng.integers(0, 4, (rng.integers(3, 20), 2)) / 2, rough_array(rng, rng.integers(1, 3), 9)
    points[:2] = [[0, 0], [1, 1]]
    tree = random_simplicial(rng)
    yield mv.Rips(points, rng.choice([0.6, np.inf])), 1
    yield mv.Rips(squareform(pdist(points)), 1.2, "precomputed"), 1
    yield mv.Cubical(np.nan_to_num(array, posinf=9, neginf=-9), superlevel=rng.random() < 0.5), 2
    yield mv.Simplicial(*zip(*tree.get_simplices(), strict=True)), int(rng.integers(4))
    yield mv.LowerStar(rng.integers(0, 12, (15, 3)), rng.integers(0, 5, 12)), 2


@pytest.mark.parametrize("seed", range(20))
def test_the_core_plans_only_when_asked(seed, monkeypatch):
    field, least = [2, 3, 11][seed % 3], 0.5 * (seed % 4 == 0)
    for complex, top in small_complexes(np.random.default_rng(seed)):
        with monkeypatch.context() as patch:
            patch.delattr(Job, "plan")
            found = mv.persistence(complex, top, field=field, min_persistence=least)
        general = mv.persistence(complex, top, 1, field, min_persistence=least)
        assert_same_diagrams(found.diagrams, general.diagrams)
        twin = pickle.loads(pickle.dumps(found))
        assert_same_diagrams(twin.diagrams, general.diagrams)
        assert len(found.cover) == 1 and twin.critical(0) == found.critical(0)
        assert found.cycle(0, 0) and found.locality(0) == [(0,)] * len(found.diagrams[0])


def test_a_changed_input_is_noticed():
    signal = np.array([1.0, 5, 2])
    result = mv.persistence(mv.Cubical(signal))
    signal[1] = 7
    with pytest.raises(ValueError, match="has changed"):
        result.critical(0)


@pytest.mark.parametrize(
    "given",
    [
        [[0, 0], [3.5, 0], (3, 4), np.array([0, 4], np.float32)],
        np.arange(12).reshape(4, 3)[::-1, ::2],
        [[2**60, 0], [2**60 + 1, 0]],
        [[10**30, 0.0], [0, 1]],
        [[True, 0], [0, 1]],
        [[0, 0], [1]],
        [[0, 0], [1, 2, 3]],
        [[0, np.nan], [1, 2]],
        [[0, 1], np.ma.masked_equal([1, 2], 2)],
        [[], [1], [2, np.inf]],
        [[], [-1], [2, 3]],
        [[7], [1, 7], [2, 3, 7]],
        [[0, 1, 2], [0, 0, 3], [0, 0, 0]],
        [[9, np.nan], [1, 9]],
        [[], [1], [2]],
        [["1", "2"], ["3", "4"]],
        [[], []],
        [1.0, 2.0, 3.0],
    ],
    ids=repr,
)
@pytest.mark.parametrize("role", ["points", "distance_matrix"])
@pytest.mark.filterwarnings("ignore")
def test_the_quick_reader_agrees_with_the_general_one(given, role, monkeypatch):
    def outcome():
        try:
            return vars(ours.RipsComplex(**{role: given}))["_flag"].data.tolist()
        except ValueError as error:
            return str(error)

    quick = outcome()
    monkeypatch.setattr(_flag, "plain_table", lambda *_: None)
    assert quick == outcome()
