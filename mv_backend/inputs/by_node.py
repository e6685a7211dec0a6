"""Puts values that are labelled by node in the order of the nodes."""

from collections.abc import Hashable, Mapping, Sequence
from typing import Any

import numpy as np

from .doubts import warn_of_doubt
from .graphs import is_view


def attribute_of_nodes(graph: Any, name: str) -> dict[Hashable, object]:
    """One attribute of a networkx graph, which every node must have."""
    for node, value in (values := dict(graph.nodes(data=name))).items():
        if value is None:
            raise ValueError(f"the node {node!r} has no attribute {name!r}")
    return values


def in_node_order(values: Any, nodes: Sequence[Hashable] | None) -> object:
    """The entries of a mapping, a networkx view or a labelled series, in order. Anything else stays.

    `nodes` is None where the vertices have no labels, but only their positions.
    """
    if type(values) is np.ndarray:
        return values
    if is_view(values) and not isinstance(values, Mapping):
        values = dict(values)
    if isinstance(values, Mapping):
        return [_value_of(node, values) for node in (range(len(values)) if nodes is None else nodes)]
    if hasattr(values, "dims") and values.ndim == 1 and values.indexes:
        values = values.to_series()
    return _aligned(values, nodes) if hasattr(values, "iloc") and values.ndim == 1 else values


def _value_of(node: Hashable, values: Mapping[Hashable, object]) -> object:
    try:
        value = values[node]
    except KeyError:
        raise ValueError(f"values has no entry for the node {node!r}") from None
    if isinstance(value, Mapping):
        raise ValueError(f"values holds all the attributes of the node {node!r}; give the name of one")
    return value


def _aligned(series: Any, nodes: Sequence[Hashable] | None) -> object:
    """By its index if that names every node, and by position if the index says nothing about the nodes."""
    index = series.index
    if nodes is None:
        if index.dtype.kind in "iu" and not index.is_monotonic_increasing and _are_numbers(index.tolist()):
            warn_of_doubt(
                "the index of values has the vertices' numbers in another order, but values are taken by "
                "position; give values.sort_index() to go by the index, or values.to_numpy() to confirm"
            )
        return series
    labels = index.tolist()
    places = {label: k for k, label in enumerate(labels)}
    missing = [node for node in nodes if node not in places]
    if not missing and len(places) == len(labels):
        return series.iloc[[places[node] for node in nodes]]
    # Rows that were numbered on one side only, as when a graph is built from a filtered table.
    if len(missing) == len(nodes) or labels == list(range(len(labels))) or missing and _are_numbers(nodes):
        return series
    fault = f"lacks the node {missing[0]!r}" if missing else "repeats a label"
    raise ValueError(f"the index of values {fault}; to take them in order, give values.to_numpy()")


def _are_numbers(labels: Sequence[Hashable]) -> bool:
    return set(labels) == set(range(len(labels)))
