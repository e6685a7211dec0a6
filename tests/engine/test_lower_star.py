"""Meshes and graphs with values on their vertices."""

import pickle

import gudhi
import networkx
import numpy as np
import pytest
from diagram_checks import assert_same_diagrams
from engine_oracles import PROJECTIVE_PLANE, assert_cycles_are_a_basis, cells_of, gudhi_diagrams, random_cover

import mv_backend as mv


def tree_of(cells, values):
    tree = gudhi.SimplexTree()
    for cell in [*cells, *([v] for v in range(len(values)))]:
        tree.insert(cell)
    for simplex, _ in list(tree.get_simplices()):
        tree.assign_filtration(simplex, values[simplex].max())
    return tree


@pytest.mark.parametrize("field", [2, 3])
def test_bars_cells_and_cycles_for_any_cover(field):
    for seed in range(50):
        rng = np.random.default_rng([seed, field])
        size = rng.integers(6, 16)
        cells = [rng.integers(0, size, rng.integers(1, 5)).tolist() for _ in range(rng.integers(0, 25))]
        cells += PROJECTIVE_PLANE * (seed % 3 == 0)
        values = rng.integers(0, rng.choice([3, 1000]), size).astype(float)
        values[rng.random(size) < 0.05] = np.inf
        complex = mv.LowerStar(cells, -values if seed % 2 else values, superlevel=seed % 2)
        result, tree = mv.persistence(complex, 2, random_cover(rng, complex), field), tree_of(cells, values)
        assert_same_diagrams(result.diagrams, gudhi_diagrams(tree, 2, field))
        assert_cycles_are_a_basis(result, cells_of(tree))
        again = pickle.loads(pickle.dumps(result))
        assert type(again.complex) is mv.LowerStar and repr(again.complex) == repr(complex)
        for d, bars in enumerate(result.diagrams):
            indices = again.critical_indices(d)
            assert np.array_equal(np.append(values, np.inf)[indices[:, :, 0]], bars)
            assert (indices[:, :, 1:] == -1).all()


def test_a_loop_between_two_patches_is_in_column_one():
    square = mv.LowerStar(np.array([[0, 1], [1, 2], [2, 3], [3, 0]]), [0, 3, 1, 2])
    sequence = mv.spectral_sequence(square, cover=[[0, 1, 2], [2, 3, 0]])
    assert pickle.loads(pickle.dumps(sequence)).infinity[1, 0].bars.tolist() == [[3, np.inf]]


def test_every_form_of_a_graph():
    graph = networkx.gnm_random_graph(30, 50, seed=0)
    values, edges = np.random.default_rng(0).random(30), np.array(graph.edges)
    expected = gudhi_diagrams(tree_of(edges, values), 1, 2)
    sparse = networkx.to_scipy_sparse_array(graph)
    for cells in graph, graph.edges, sparse, edges.astype("u1"), edges * 1.0, map(frozenset, edges):
        assert_same_diagrams(mv.persistence(mv.LowerStar(cells, values)).diagrams, expected)


def test_rows_too_long_for_one_integer():
    values = np.random.default_rng(1).random(5000)
    cells = np.random.default_rng(2).integers(4985, 5000, (30, 6))
    expected = gudhi_diagrams(tree_of(cells, values), 4, 2)
    assert_same_diagrams(mv.persistence(mv.LowerStar(cells, values), 4).diagrams, expected)


def test_no_cells_and_masked_values():
    values = np.ma.masked_equal([1, 7, 2], 7)
    for cells in [], np.zeros((0, 3), int), [[0, 1], [1, 2]]:
        assert mv.persistence(mv.LowerStar(cells, values)).diagrams[0].tolist() == [[1, np.inf], [2, np.inf]]
    assert not len(mv.persistence(mv.LowerStar([], [])).diagrams[0])


@pytest.mark.parametrize(
    ("cells", "values", "message"),
    [
        ([[0, 3]], [0, 1, 2], r"cell \[0, 3\] has a vertex with no value"),
        ([[0, -1]], [0, 1], "no value"),
        ([[0, 0.5]], [0, 1], "integers"),
        ([["a", "b"]], [0, 1], "integers"),
        ([0, 1], [0, 1], "rows of vertices"),
        ([[]], [0, 1], "at least one vertex"),
        (np.zeros((5, 40), int), [0], "transpose"),
        ([[0, 1]], [0, np.nan], r"values\[1\] is NaN"),
        ([[0, 1]], [[0], [1]], "one number for each vertex"),
    ],
)
def test_bad_input(cells, values, message):
    with pytest.raises(ValueError, match=message):
        mv.LowerStar(cells, values)
