"""Weighted Rips filtrations (Anai and others, "DTM-based filtrations", with p = 1), as GUDHI has them.

A vertex enters at twice its weight. An edge enters at its length plus the weight of its later end, plus
that of its earlier end, rounded in this order, and not before its ends.
"""

import math
import sys
from collections.abc import Callable
from typing import Protocol

import numpy as np

from mv_backend._arrays import Floats, Int32s, Ints
from mv_backend._once import lazy
from mv_backend.complexes.simplicial.skeleton import Skeleton, sort_edges
from mv_backend.inputs import DenseMatrix, SparseMatrix
from mv_backend.kernels import _engine

from .keys import Keys
from .metric_edges import MANY_POINTS, compare_all, count_by_sample

#: The work of adding the weights to one key.
WEIGHING_WORK = 0.008


def edge_values(lengths: Floats, earlier: Floats, later: Floats) -> Floats:
    """When edges of these lengths enter, from the weights of their ends."""
    return np.maximum(lengths + later + earlier, 2 * np.maximum(earlier, later))


def weighted_matrix(matrix: DenseMatrix | SparseMatrix, weights: Floats) -> DenseMatrix | SparseMatrix:
    """A new matrix of the values. The diagonal counts as the length from a vertex to itself."""
    births = matrix.births + 2 * weights
    if isinstance(matrix, SparseMatrix):
        return SparseMatrix(births, matrix.ends, edge_values(matrix.values, *weights[matrix.ends.T]))
    lower = np.zeros((matrix.size, matrix.size))
    for first, above, strip in matrix.strips():
        rows = slice(first, first + len(strip))
        values = edge_values(strip.astype(np.float64), weights[rows, None], weights[first:])
        np.copyto(lower[first:, rows].T, values, where=above)
    np.fill_diagonal(lower, births)
    return DenseMatrix(lower, True, births)


class WeightedKeys(Keys):
    """The values of all edges, from the keys of their lengths."""

    def __init__(self, lengths: Keys, weights: Floats) -> None:
        self._lengths, self._weights = lengths.without_doubt(), weights
        self.size, self.memory = lengths.size, lengths.memory
        self.pair_work = self._lengths.pair_work + WEIGHING_WORK

    @property
    def height(self) -> int:
        return self._lengths.height

    def strip(self, rows: range, out: Floats) -> Floats:
        if (keys := self._lengths.strip(rows, out)) is not out:
            out[:] = keys
        _engine.weigh_strip(out, rows.start, self._weights, self._lengths.are_squares)
        return out

    def among(self, vertices: Ints) -> Keys:
        return WeightedKeys(self._lengths.among(vertices), self._weights[vertices])

    def births(self) -> Floats:
        return 2 * self._weights


class Unweighted(Protocol):
    """What is asked of the Rips complex of the same points."""

    has_tree: bool

    def keys(self) -> Keys: ...
    def count_edges(self) -> float: ...
    def edges(self) -> tuple[Int32s, Floats]: ...


class WeightedEdges:
    """`unweighted` makes the complex without weights, for a threshold."""

    def __init__(self, unweighted: Callable[[float], Unweighted], weights: Floats, threshold: float) -> None:
        self.size, self._weights, self._threshold = len(weights), weights, threshold
        # No edge that enters is longer than this, however its sum rounds.
        least = 2 * float(weights.min()) if self.size else 0.0
        slack = 8 * sys.float_info.epsilon * (abs(threshold) + abs(least)) if math.isfinite(threshold) else 0
        self._longest = max(threshold - least + slack, 0.0)
        self._unweighted = unweighted(self._longest)
        self.has_tree = threshold < math.inf and self._unweighted.has_tree
        self.is_slow = self.size > MANY_POINTS and not self.has_tree

    @lazy
    def keys(self) -> Keys:
        return WeightedKeys(self._unweighted.keys(), self._weights)

    def count(self) -> float:
        return (
            self._unweighted.count_edges() if self.has_tree else count_by_sample(self.keys, self._threshold)
        )

    def list(self) -> Skeleton:
        births = np.where(2 * self._weights <= self._threshold, 2 * self._weights, math.inf)
        if self.has_tree:
            ends, lengths = self._unweighted.edges()
            values = edge_values(lengths, *self._weights[ends.T])
            ends, values = ends[values <= self._threshold], values[values <= self._threshold]
        else:
            ends, values = compare_all(self.keys, self._threshold)
        return Skeleton.graph(births, *sort_edges(self.size, ends, values))
