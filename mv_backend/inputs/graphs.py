"""Reads networkx's graphs, without importing networkx."""

import numbers
from collections.abc import Hashable, Iterable
from typing import Any

import numpy as np
from scipy import sparse

from mv_backend._arrays import Ints

from .arrays import real_array


def is_graph(data: object) -> bool:
    """Whether `data` is a graph of networkx."""
    return hasattr(type(data), "is_multigraph") and hasattr(type(data), "is_directed")


def is_view(data: object) -> bool:
    """Whether `data` is one of networkx's views of a graph's nodes, edges or degrees."""
    return type(data).__module__ == "networkx.classes.reportviews"


def graph_nodes(graph: Any) -> list[Hashable]:
    """The nodes by number. Those that are the integers from 0 to n - 1 are their own numbers."""
    nodes = list(graph)
    if all(isinstance(node, numbers.Integral) for node in nodes) and set(nodes) == set(range(len(nodes))):
        nodes.sort()
    return nodes


def numbered_ends(edges: Iterable[tuple[Hashable, ...]], nodes: list[Hashable]) -> Ints:
    """The numbers of the ends of edges, whose keys and attributes are passed over."""
    number = {node: k for k, node in enumerate(nodes)}
    return np.array([(number[edge[0]], number[edge[1]]) for edge in edges], dtype=np.int64).reshape(-1, 2)


def read_graph(graph: Any) -> sparse.coo_array:
    """The matrix of the edges' "weight"s, which are 1 by default. Of parallel edges the shortest counts."""
    nodes, edges = graph_nodes(graph), list(graph.edges(data="weight", default=1))
    ends = numbered_ends(edges, nodes)
    weights = real_array([weight for _, _, weight in edges], "the graph's weights")
    if weights.ndim != 1:
        raise ValueError("the weight of an edge must be one number")
    if np.isnan(weights).any():
        raise ValueError(f"the weight of the edge {edges[np.isnan(weights).argmax()][:2]} is NaN or None")
    if not graph.is_directed():
        ends.sort(axis=1)
    order = np.argsort(weights)
    shortest = order[np.unique(ends[order, 0] * len(nodes) + ends[order, 1], return_index=True)[1]]
    return sparse.coo_array((weights[shortest], tuple(ends[shortest].T)), shape=(len(nodes), len(nodes)))
