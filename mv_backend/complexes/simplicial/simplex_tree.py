"""Exports a ``gudhi.SimplexTree`` by decoding its pickled state, with no Python loop over simplices."""

import functools
import sys
from collections.abc import Callable
from typing import TYPE_CHECKING

import numpy as np

from mv_backend._arrays import Floats, Numbers
from mv_backend._optional import require
from mv_backend.complexes.plain import Sample, Simplices
from mv_backend.kernels import _engine

if TYPE_CHECKING:
    from gudhi import SimplexTree

#: What precedes the trie in a tree's state: nothing in GUDHI 3.11 and 3.12, and six bytes in 3.13.
HEADERS = (b"", bytes([1, 0, 1, 0, 0, 0]))
#: The trie has the number of vertices, and for each simplex its last vertex, value and number of children.
COUNT_BYTES, SIMPLEX_BYTES = 4, 16
INFINITY = np.array(np.inf, "<f8").tobytes()
#: A tree with more simplices is decoded at once, so that its bytes are not held beside its levels.
MOST_COPIED = 20_000

Levels = list[tuple[Numbers, Floats]]


def export_tree(tree: "SimplexTree") -> Levels | None:
    """The simplices and values by dimension, or None if this GUDHI stores its trees in another way."""
    return decode_state(_state(tree)) if _format_is_known() else None


def finite_tree_sample(tree: "SimplexTree") -> Sample | None:
    """A copy of a modest tree as the bytes that the kernels read, unless some of them look like +inf."""
    bool(tree)  # A subclass that builds its simplices lazily does so now.
    if not _format_is_known() or tree.num_vertices() > MOST_COPIED or (trie := _trie(_state(tree))) is None:
        return None
    total = len(trie) // SIMPLEX_BYTES
    if total > MOST_COPIED or INFINITY in trie.tobytes():
        return None
    return Simplices(total, tree.upper_bound_dimension() <= 1, is_trie=True), trie


def decode_state(state: object) -> Levels | None:
    """The levels in a tree's state, with or without its header, or None if we cannot read it."""
    if (trie := _trie(state)) is None:
        return None
    try:
        return list(_engine.decode_tree(trie))
    except ValueError:
        return None


def _trie(state: object) -> Numbers | None:
    if not isinstance(state, np.ndarray) or state.dtype.char not in "bB" or state.ndim != 1:
        return None
    start = (len(state) - COUNT_BYTES) % SIMPLEX_BYTES
    if sys.byteorder != "little" or state[:start].tobytes() not in HEADERS:
        return None
    return np.ascontiguousarray(state[start:]).view(np.int8)


def _state(tree: "SimplexTree") -> object:
    bool(tree)  # A subclass that builds its simplices lazily does so now.
    return _get_state()(tree)


@functools.cache
def _get_state() -> "Callable[[SimplexTree], object]":
    """GUDHI's own method, because a subclass may pickle more than the tree."""
    return require("gudhi", "gudhi").SimplexTree.__getstate__


@functools.cache
def _format_is_known() -> bool:
    """The format is not documented, so try it once on a tree whose simplices are known."""
    tree = require("gudhi", "gudhi").SimplexTree()
    for simplex, value in [([7], -1.5), ([2, 70000], 0.25), ([2, 7, 9], 3.0), ([9, 70000], 1e300)]:
        tree.insert(simplex, value)
    levels = decode_state(_state(tree)) or []
    found = [pair for rows, values in levels for pair in zip(rows.tolist(), values.tolist(), strict=True)]
    return sorted(found) == sorted(map(tuple, tree.get_simplices()))
