"""The lower-star filtration of a mesh or a graph."""

import copy
import functools
import math
from collections.abc import Hashable
from dataclasses import dataclass
from typing import cast

import numpy as np

from mv_backend._arrays import Bools, Floats, Int32s, Ints
from mv_backend.complexes.base import Request
from mv_backend.complexes.simplicial.complex import Simplicial, SimplicialPiece
from mv_backend.complexes.simplicial.skeleton import Skeleton
from mv_backend.covers import Cover
from mv_backend.inputs import real_array
from mv_backend.inputs.by_node import attribute_of_nodes, in_node_order
from mv_backend.inputs.graphs import is_graph
from mv_backend.inputs.paths import refuse_path
from mv_backend.inputs.scalars import check_size
from mv_backend.kernels import _engine

from .cells import nodes_of, read_cells
from .faces import all_faces


class LowerStar(Simplicial):
    """A mesh or a graph with a value on each vertex. A simplex gets the highest value of its vertices.

    The critical cells of its bars are vertices.

    Parameters
    ----------
    cells : array of shape (m, k), or sequence of sequences of int
        The vertices of each edge, triangle or other simplex, as indices into `values`. Rows may differ in
        length, and faces are implied. A networkx graph, an adjacency matrix, sparse or dense, or an
        ``edge_index`` of shape (2, m) stands for its edges.
    values : array of shape (n,), mapping, Series or str
        The filtration value of each vertex, whether or not it is in a cell. A vertex whose value is masked or
        ``inf`` is left out. A graph's values may be labelled by node, or be named as an attribute of the
        nodes.
    superlevel : bool
        Whether to filter from the highest value down. The bars are then those of the negated values.

    Attributes
    ----------
    values : array of shape (n,)
        A float64 copy of the values.

    Examples
    --------
    >>> import mv_backend as mv
    >>> square = mv.LowerStar([[0, 1], [1, 2], [2, 3], [3, 0]], [0, 3, 1, 2])
    >>> result = mv.persistence(square)
    >>> result.diagrams[0].tolist(), result.critical(0)
    ([[0.0, inf], [1.0, 2.0]], [((0,), None), ((2,), (3,))])
    """

    def __init__(self, cells: object, values: object, *, superlevel: bool = False) -> None:
        if not isinstance(superlevel, int | np.bool_):
            raise ValueError(f"superlevel must be True or False, not {superlevel!r}")
        self.superlevel = bool(superlevel)
        refuse_path(cells, "cells")
        self._nodes = nodes_of(cells)
        given = read_values(values, cells, self._nodes, self.superlevel)
        self.n_vertices = check_size(len(given), "values")
        self._labels = np.arange(self.n_vertices, dtype=np.int64)
        self._fill(all_faces(read_cells(cells, self.n_vertices), self.n_vertices), given)

    def _fill(self, simplices: list[Int32s], values: Floats) -> None:
        self.values, entries = values, 0 - values if self.superlevel else values
        latest = [functools.reduce(np.maximum, [entries[column] for column in rows.T]) for rows in simplices]
        self._skeleton = Skeleton(simplices, latest)

    def with_vertex_values(self, values: object) -> "LowerStar":
        """The same mesh with other values. Its faces are not listed again."""
        given, other = read_values(values, None, self._nodes, self.superlevel), copy.copy(self)
        if len(given) != self.n_vertices:
            raise ValueError(
                f"values must have {self.n_vertices} numbers, one for each vertex, not {len(given)}"
            )
        other._fill(self._skeleton.simplices, given)
        return other

    def arguments(self) -> dict[str, object]:
        """The keywords of `from_arguments`."""
        given = {"simplices": self._skeleton.simplices, "values": self.values, "superlevel": self.superlevel}
        return given | {"nodes": self._nodes} if self._nodes and _is_plain(tuple(self._nodes)) else given

    @classmethod
    def from_arguments(  # type: ignore[override]
        cls, simplices: list[Int32s], values: Floats, superlevel: bool, nodes: list[Hashable] | None = None
    ) -> "LowerStar":
        """The complex that gave these `arguments`, which are trusted."""
        complex = cls.__new__(cls)
        complex.superlevel, complex.n_vertices, complex._nodes = superlevel, len(values), nodes
        complex._labels = np.arange(len(values), dtype=np.int64)
        complex._fill(list(simplices), values)
        return complex

    def cut(self, cover: Cover, members: Int32s, shared: Bools, request: Request) -> SimplicialPiece:
        return LowerStarPiece(**vars(super().cut(cover, members, shared, request)))

    def places(self, critical: Ints) -> Ints:
        return critical[:, :, :1]

    def __repr__(self) -> str:
        return super().__repr__()[:-1] + ", superlevel=True" * self.superlevel + ")"


def read_values(values: object, cells: object, nodes: list[Hashable] | None, superlevel: bool) -> Floats:
    """A copy of the values, in the order of the `nodes` of these cells."""
    if isinstance(values, str) and is_graph(cells):
        values = attribute_of_nodes(cells, values)
    masked = -math.inf if superlevel else math.inf
    given = np.array(real_array(in_node_order(values, nodes), "values", masked))
    if given.ndim != 1:
        raise ValueError(f"values must have one number for each vertex, not shape {given.shape}")
    if np.isnan(given).any():
        raise ValueError(f"values[{np.isnan(given).argmax()}] is NaN; give that vertex a number")
    return given


def _is_plain(label: Hashable) -> bool:
    """Whether a label can be stored: a user's own object may not pickle, or not open again."""
    if type(label) is tuple:
        return all(map(_is_plain, label))
    return type(label) in (str, int, float) or isinstance(label, np.generic)


class LowerStarPiece(SimplicialPiece):
    def reduce(self, request: Request) -> _engine.Reduction:
        return cast("_engine.Reduction", _ByVertices(super().reduce(request), self))


@dataclass(frozen=True)
class _ByVertices:
    """A reduction in which what gives a simplex its value is its last vertex."""

    reduction: _engine.Reduction
    piece: LowerStarPiece

    def __getattr__(self, name: str) -> object:
        return getattr(self.reduction, name)

    def name(self, generators: Int32s, value_source: bool) -> Int32s:
        names = self.reduction.name(generators, value_source)
        if not value_source or not len(names):
            return names
        # Padding follows the vertices, so it is never the first of the largest.
        entries = self.piece.values[0][np.searchsorted(self.piece.labels, names)]
        last = np.where(names < 0, -math.inf, entries).argmax(axis=1)
        vertices = np.full_like(names, -1)
        vertices[:, 0] = names[np.arange(len(names)), last]
        return vertices
