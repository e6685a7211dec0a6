"""Graphs and their values in the forms that people have them: each is read rightly, or the doubt is named."""

import pickle
import warnings

import networkx as nx
import numpy as np
import pandas as pd
import pytest
from diagram_checks import assert_same_diagrams
from hypothesis import given, settings
from hypothesis import strategies as st

import mv_backend as mv

pytestmark = pytest.mark.filterwarnings("error::UserWarning")


def simplices(space):
    """Those with more than one vertex."""
    return {tuple(row) for rows in space.arguments()["simplices"][1:] for row in rows.tolist()}


def edges_of(graph):
    return {(min(u, v), max(u, v)) for u, v in graph.edges() if u != v}


EDGES = st.lists(st.tuples(st.integers(0, 7), st.integers(0, 7)).filter(lambda e: e[0] != e[1]), max_size=25)


@settings(max_examples=150, deadline=None, derandomize=True)
@given(EDGES, st.sampled_from(["i8", "u1", "f4"]), st.booleans())
def test_an_edge_index_is_never_misread_in_silence(edges, dtype, both_ways):
    index = np.array(edges + [edge[::-1] for edge in edges] * both_ways, dtype).reshape(-1, 2).T
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        try:
            found = simplices(mv.LowerStar(index, np.zeros(8)))
        except ValueError as error:
            found, caught = None, [error]
    assert found == edges_of(nx.Graph(edges)) or "edge_index" in str(caught[0])
    assert not (both_ways and caught)  # An undirected graph of PyTorch Geometric has just one reading.


@pytest.mark.parametrize("size", [3, 4, 5, 20, 21, 300])
def test_a_ring_as_columns(size):
    torch = pytest.importorskip("torch")
    index = np.array([np.arange(size), np.roll(np.arange(size), 1)])
    for cells in [index, torch.tensor(index), list(index), *[index.tolist()] * (size > 4)]:
        assert simplices(mv.LowerStar(cells, np.zeros(size))) == edges_of(nx.cycle_graph(size))


def test_two_cells_stay_two_cells():
    values, strip = np.zeros(6), [[0, 1, 2], [1, 2, 3]]
    for cells in strip, pd.DataFrame(strip), np.array([[0, 1, 2], [0, 2, 3]]):
        assert (0, 1, 2) in simplices(mv.LowerStar(cells, values))
    with pytest.warns(UserWarning, match="edge_index with 3 edges, and is read as rows") as caught:
        assert (0, 1, 2) in simplices(mv.LowerStar(np.array(strip), values))
    assert caught[0].filename == __file__
    large = np.array([[0, 1, 2, 3, 4], [1, 2, 3, 4, 5]])
    with pytest.raises(ValueError, match="transpose an edge_index"):
        mv.LowerStar(large, values)
    assert (1, 2, 3, 4, 5) in simplices(mv.LowerStar(list(map(set, large.tolist())), values))


def test_triangles_as_columns():
    fan = np.array([[0, k, k + 1] for k in range(1, 7)])
    assert simplices(mv.LowerStar(fan.T, np.zeros(8))) == simplices(mv.LowerStar(fan, np.zeros(8)))


@pytest.mark.parametrize("size", [1, 2, 3, 4, 5, 12, 30])
@pytest.mark.parametrize("share", [0, 0.5, 1])
def test_a_dense_adjacency_matrix(size, share):
    graph, rng = nx.gnp_random_graph(size, share, seed=size), np.random.default_rng(size)
    plain, weights = nx.to_numpy_array(graph), rng.integers(1, 5, (size, size))
    weighted = plain * (weights + weights.T)
    forms = [plain, plain > 0, plain.astype(int).tolist(), pd.DataFrame(plain), weighted, weighted / -7]
    forms += [np.triu(plain), np.where(plain, weighted, np.inf), nx.to_pandas_adjacency(graph)]
    for cells in forms + [plain + np.eye(size)] * (size > 2):
        assert simplices(mv.LowerStar(cells, np.zeros(size))) == edges_of(graph)


def test_square_tables_of_cells_stay_cells():
    sphere = np.array([[0, 1, 2], [0, 1, 3], [0, 2, 3]])
    assert (0, 2, 3) in simplices(mv.LowerStar(sphere, np.zeros(4)))
    assert (0, 1, 2) in simplices(mv.LowerStar(np.array([[0, 1, 2], [1, 2, 0], [2, 0, 1]]), np.zeros(3)))


def test_keys_and_weights_of_edges_are_no_vertices():
    graph = nx.MultiGraph([(0, 1, {"weight": 3}), (0, 1, {"weight": None}), (2, 3, {"weight": 1})])
    for cells in graph, graph.edges, graph.edges(data="weight"), graph.edges(data=True):
        assert simplices(mv.LowerStar(cells, np.zeros(4))) == {(0, 1), (2, 3)}


@pytest.mark.parametrize("labels", ["mzakq", [3, 1, 4, 0, 2], [5, 3, 1, 2, 4], [(k, -k) for k in range(5)]])
def test_values_by_node(labels):
    graph, heights = nx.path_graph(labels), [0, 5, 1, 4, 2]
    by_node = dict(reversed(list(zip(labels, heights, strict=True))))
    nx.set_node_attributes(graph, by_node, "height")
    series, frame = pd.Series(by_node), nx.to_pandas_adjacency(graph)
    expected = [[[0, np.inf], [1, 5], [2, 4]], []]
    for values in by_node, series, graph.nodes(data="height"), "height", by_node | {"other": 9}:
        assert_same_diagrams(mv.persistence(mv.LowerStar(graph, values)), expected)
    blank = mv.LowerStar(graph, graph.degree)
    assert sorted(blank.values) == [1, 1, 2, 2, 2]
    for space in blank, pickle.loads(pickle.dumps(blank)), mv.LowerStar(frame.iloc[:, ::-1], heights):
        assert_same_diagrams(mv.persistence(space.with_vertex_values(series)), expected)


def test_an_index_that_names_no_nodes_is_passed_over():
    named, numbered = nx.path_graph("abc"), nx.path_graph(3)
    for cells, index in [
        (named, None),
        (numbered, list("xyz")),
        (numbered, [2, 5, 9]),
        ([[0, 1]], [7, 3, 4]),
    ]:
        assert mv.LowerStar(cells, pd.Series([4, 5, 6], index)).values.tolist() == [4, 5, 6]
    assert mv.LowerStar([[0, 1]], {1: 5, 0: 4}).values.tolist() == [4, 5]
    with pytest.warns(UserWarning, match="index of values.*taken by position"):
        assert mv.LowerStar([[0, 1]], pd.Series([4, 5], [1, 0])).values.tolist() == [4, 5]


def test_labelled_values_of_xarray():
    values = pytest.importorskip("xarray").DataArray([1, 2], {"node": ["b", "a"]})
    assert mv.LowerStar(nx.path_graph("ab"), values).values.tolist() == [2, 1]


@pytest.mark.parametrize(
    ("cells", "values", "message"),
    [
        (nx.path_graph("ab"), {"a": 1}, "no entry for the node 'b'"),
        (nx.path_graph("ab"), pd.Series({"a": 1, "c": 2}), "index of values lacks the node 'b'"),
        (nx.path_graph("ab"), pd.Series([1, 2, 3], list("aba")), "repeats a label"),
        (nx.path_graph("ab"), "height", "node 'a' has no attribute 'height'"),
        (nx.path_graph("ab"), nx.path_graph("ab").nodes, "give the name of one"),
        (nx.path_graph("ab"), [1, 2, 3], "values for 3 vertices"),
        ([[0, 1]], {"a": 1, "b": 2}, "no entry for the node 0"),
        (1 - np.eye(4), np.zeros(5), r"adjacency matrix has shape \(4, 4\)"),
        (np.full((3, 3), np.nan), np.zeros(3), "NaN at"),
        (pd.DataFrame({"source": [0], "target": [1], "weight": [2]}), np.zeros(3), "column 'weight'"),
    ],
)
def test_what_cannot_be_read_is_named(cells, values, message):
    with pytest.raises(ValueError, match=message):
        mv.LowerStar(cells, values)
