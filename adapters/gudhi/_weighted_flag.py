"""The input of a WeightedRipsComplex, which stands for its simplices."""

import math

import gudhi
import numpy as np

from mv_backend import Rips
from mv_backend.adapters._cliques import flag_dimension
from mv_backend.adapters.gudhi._tree_filtration import TreeFiltration


class WeightedFlag:
    """A weighted Rips filtration with no limit on its dimension, and no cell at infinity."""

    ceiling = math.inf

    def __init__(self, rips: Rips) -> None:
        self.rips = self.complex = rips
        self._vertices = np.flatnonzero(rips.births <= rips.threshold)
        self.size = len(self._vertices)
        self._dimensions: dict[int, int] = {}

    def _mv_sample_(self, max_dim: int) -> None:
        return None

    def _mv_complex_(self, max_dim: int | None = None) -> Rips:
        return self.rips

    def graph(self) -> gudhi.SimplexTree:
        """The vertices and edges, in a tree of GUDHI's."""
        tree, (edges, values) = gudhi.SimplexTree(), self.rips.edges()
        tree.insert_batch(self._vertices[None], self.rips.births[self._vertices])
        tree.insert_batch(edges.T.copy(), values.copy())
        return tree

    def listed(self, dimension: int) -> TreeFiltration:
        """A skeleton, simplex by simplex. Many values tie, and only such a list has GUDHI's order of ties."""
        tree = self.graph()
        tree.expansion(dimension)
        return TreeFiltration(tree)

    def dimension(self, limit: int) -> int:
        """The dimension of the largest simplex, or `limit` if that is less."""
        if self.rips.threshold == math.inf:
            return min(self.size - 1, limit)
        if limit not in self._dimensions:
            self._dimensions[limit] = flag_dimension(self.rips.edges()[0], self.rips.n_vertices, limit)
        return self._dimensions[limit]
