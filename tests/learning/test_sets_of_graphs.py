"""Batches of small graphs and meshes, and extended persistence."""

import pickle

import gudhi
import networkx as nx
import numpy as np
import pytest
from diagram_checks import assert_same_diagrams
from hypothesis import given, settings
from hypothesis import strategies as st
from sklearn.base import clone
from sklearn.pipeline import make_pipeline

import mv_backend as mv
from mv_backend.adapters.sklearn import ExtendedPersistence, PersistenceStatistics
from mv_backend.kernels import _small
from mv_backend.methods import choose
from mv_backend.methods.batches import Stars, Wanted, batch_diagrams, locate

PROJECTIVE_PLANE = np.array([list(map(int, t)) for t in "012 023 034 045 015 124 235 134 245 135".split()])


def random_star(seed):
    """Whole values from 0 to 8, which GUDHI's scaling leaves exact. Many tie."""
    rng = np.random.default_rng(seed)
    size, width = int(rng.integers(6, 14)), int(rng.integers(1, 5))
    cells = (
        PROJECTIVE_PLANE
        if seed % 5 == 0
        else rng.integers(0, size, (rng.integers(5, 6 + 40 // width), width))
    )
    return cells, rng.permutation(np.r_[0, 8, rng.integers(0, 9, size - 2)])


def tree_of(cells, values):
    tree = gudhi.SimplexTree()
    for vertex, value in enumerate(values):
        tree.insert([vertex], value)
    for cell in cells:
        tree.insert(sorted(set(cell)), max(values))
    return tree


def by_gudhi(cells, values, field, least=0, dimensions=range(4)):
    tree = tree_of(cells, values)
    tree.extend_filtration()
    kinds = [[bar for q, bar in kind if q in dimensions] for kind in tree.extended_persistence(field, least)]
    return [np.array(sorted(bars)).reshape(-1, 2) for bars in kinds]


def assert_equal(found, expected):
    assert [bars.tolist() for bars in found] == [bars.tolist() for bars in expected]


@settings(max_examples=150, deadline=None, derandomize=True)
@given(st.integers(0, 10**6), st.sampled_from([2, 3, 11]), st.sampled_from([0, 1.5]), st.booleans())
def test_extended_bars_are_gudhis_on_both_paths(seed, field, least, ascending):
    star = random_star(seed)
    for dimensions in None, [0, 2], [1], [7]:
        expected = by_gudhi(*star, field, least, dimensions or range(4))
        if ascending:
            expected = [np.array(sorted(map(sorted, bars.tolist()))).reshape(-1, 2) for bars in expected]
        model = ExtendedPersistence(
            dimensions, homology_coeff_field=field, min_persistence=least, ascending=ascending
        )
        with pytest.MonkeyPatch.context() as patch:
            patch.setattr(mv.adapters.sklearn._extended, "extended_persistence", None)
            assert_equal(model.fit_transform([star])[0], expected)
        with pytest.MonkeyPatch.context() as patch:
            patch.setattr(choose, "MOST_CELLS_IN_BATCH", 1)
            assert_equal(model.fit_transform([star])[0], expected)


@pytest.mark.parametrize("field", [2, 3])
def test_the_core_keeps_the_dimensions_apart_and_the_values_exact(field):
    order = np.array([3, 0, 8, 5, 1, 6])
    heights = np.array([-1e300, -1e-300, 0, 0.1, 0.2, 0.1 + 0.2, 7, 8, 1e300])
    for complex in mv.LowerStar(PROJECTIVE_PLANE, heights[order]), tree_of(PROJECTIVE_PLANE, heights[order]):
        found = pickle.loads(pickle.dumps(mv.extended_persistence(complex, field=field)))
        for q in range(3):
            expected = by_gudhi(PROJECTIVE_PLANE, order, field, dimensions=[q])
            assert_equal([kind[q] for kind in found], [heights[bars.astype(int)] for bars in expected])
        assert len(found.extended_minus[2]) == (field == 2)


@settings(max_examples=100, deadline=None, derandomize=True)
@given(st.integers(0, 10**6), st.sampled_from([2, 3]), st.integers(0, 6), st.booleans())
def test_a_batch_has_the_bars_of_single_calls_and_their_vertices(seed, field, max_dim, superlevel):
    stars = [random_star(seed + k) for k in range(3)]
    found = locate(Stars(superlevel), None, stars, Wanted(max_dim, field), None)
    for k, (cells, values) in enumerate(stars):
        own = found.sample == k
        expected = mv.persistence(mv.LowerStar(cells, values, superlevel=superlevel), max_dim, 1, field)
        diagrams = [found.bars[own & (found.dimension == q)] for q in range(max_dim + 1)]
        assert_same_diagrams(diagrams, expected.diagrams)
        entries = np.r_[-values if superlevel else values, np.inf]
        assert np.array_equal(entries[found.places[own, :, 0]], found.bars[own])


def test_larger_graphs_with_many_loops():
    rng = np.random.default_rng(0)
    stars = [(rng.integers(0, 65, (count, 2)), rng.permutation(65)) for count in range(10, 300, 10)]
    for star, found in zip(stars, ExtendedPersistence().fit_transform(stars), strict=True):
        assert_equal(found, by_gudhi(*star, 11))


def test_every_form_of_graph_reaches_the_kernel_in_one_call(monkeypatch):
    graph = nx.relabel_nodes(nx.petersen_graph(), lambda node: f"atom {node}")
    values = np.array([3, 0, 8, 5, 1, 6, 2, 2, 7, 4])
    nx.set_node_attributes(graph, dict(zip(graph, values, strict=True)), "height")
    edges = np.array(nx.petersen_graph().edges)
    samples = [
        (edges.astype(np.uint8), values.astype(np.float16)),
        [edges.tolist(), values.tolist()],
        (np.r_[edges, edges[:, ::-1]].T, values),
        (nx.to_numpy_array(graph), values),
        (nx.to_scipy_sparse_array(graph), values),
        (graph, "height"),
        ([[0], *edges.tolist()], values),
    ]
    calls, own = [], _small.pair_stars
    monkeypatch.setattr(_small, "pair_stars", lambda *given: calls.append(1) or own(*given))
    found, declined = batch_diagrams(Stars(extended=True), Wanted(0, 2), range(4), samples, None)
    assert calls == [1] and not declined
    for sample in found:
        assert_equal(sample, by_gudhi(edges, values, 2))


def test_empty_and_flat_samples():
    samples = [([], []), (np.zeros((0, 2), int), [1.0, 2.0]), ([[0, 1], [1, 2], [0, 2]], [4, 4, 4])]
    for sample in ExtendedPersistence().fit_transform(samples):
        assert [bars.shape for bars in sample] == [(0, 2)] * 4


@pytest.mark.parametrize(
    ("sample", "message"),
    [
        ((PROJECTIVE_PLANE, np.r_[np.nan, np.ones(5)]), r"sample 1: values\[0\] is NaN"),
        ((PROJECTIVE_PLANE, np.r_[np.ones(5), np.inf]), "sample 1: the value of vertex 5 is not finite"),
        ((PROJECTIVE_PLANE, np.ones(5)), "sample 1: the cell .* has a vertex with no value"),
        ((-PROJECTIVE_PLANE, np.ones(6)), "sample 1: the cell .* has a vertex with no value"),
        ((PROJECTIVE_PLANE, np.ones((6, 1))), "sample 1: values must have one number"),
        (PROJECTIVE_PLANE, r"sample 1: a sample must be a pair"),
    ],
)
def test_a_bad_sample_is_named(sample, message):
    with pytest.raises(ValueError, match=message):
        ExtendedPersistence().fit_transform([random_star(1), sample])


def test_other_complexes_are_refused():
    with pytest.raises(TypeError, match="mesh or a graph"):
        mv.extended_persistence(mv.Cubical(np.eye(3)))


def test_a_pipeline_gives_a_named_table_on_any_number_of_workers():
    stars = [random_star(seed) for seed in range(1500)]
    pipeline = make_pipeline(ExtendedPersistence(ascending=True), PersistenceStatistics())
    table = pickle.loads(pickle.dumps(clone(pipeline))).set_output(transform="pandas").fit_transform(stars)
    assert table["extended_minus_count"][:9].tolist() == [len(by_gudhi(*star, 11)[3]) for star in stars[:9]]
    assert np.array_equal(table, pipeline.set_params(extendedpersistence__n_jobs=3).fit_transform(stars))
