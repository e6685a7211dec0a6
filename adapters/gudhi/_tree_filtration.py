"""A snapshot of a GUDHI tree."""

import math
from typing import TYPE_CHECKING

import numpy as np

from mv_backend import Simplicial
from mv_backend._arrays import Floats, Ints
from mv_backend._once import lazy
from mv_backend.adapters._cliques import edge_values
from mv_backend.adapters.gudhi._barcode import lower_infinity
from mv_backend.complexes import finite_tree_sample
from mv_backend.complexes.plain import Sample

if TYPE_CHECKING:
    from gudhi import SimplexTree


class TreeFiltration:
    """The filtration of a `gudhi.SimplexTree`, as it is now."""

    def __init__(self, tree: "SimplexTree") -> None:
        self._sample = finite_tree_sample(tree)
        if self._sample is None:
            self._lowered = _lowered(Simplicial.from_simplex_tree(tree))

    @lazy
    def _lowered(self) -> tuple[Simplicial, float]:
        assert self._sample is not None
        return Simplicial.from_trie(self._sample[1]), math.inf

    @property
    def complex(self) -> Simplicial:
        """The core's complex, with `ceiling` in place of +inf. It is decoded when it is first needed."""
        return self._lowered[0]

    @property
    def ceiling(self) -> float:
        """The value that stands for +inf."""
        return math.inf if self._sample else self._lowered[1]

    def _mv_sample_(self, max_dim: int) -> Sample | None:
        return self._sample

    def _mv_complex_(self, max_dim: int | None = None) -> Simplicial:
        return self.complex

    def values(self, q: int) -> Floats:
        """The values of all the simplices of dimension q."""
        levels = self.complex.levels
        return levels[q][1] if q < len(levels) else np.empty(0)

    def vertex_values(self, simplices: Ints) -> Floats:
        """The value of each vertex of each simplex."""
        return self.values(0)[np.searchsorted(self.complex.labels, simplices)]

    def edge_values(self, simplices: Ints) -> Floats:
        """For each ascending simplex, the values of its edges, in the order of `numpy.triu_indices`."""
        return edge_values(np.searchsorted(self.complex.labels, simplices), *self.complex.levels[1])


def _lowered(given: Simplicial) -> tuple[Simplicial, float]:
    values, ceiling = lower_infinity(*(values for _, values in given.levels))
    return given if ceiling == math.inf else given.with_values(values), ceiling
