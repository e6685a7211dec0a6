"""The flag complex of a weighted graph: the form of a Rips complex that has no Euclidean coordinates."""

from dataclasses import dataclass
from typing import Protocol

import numpy as np

from mv_backend._arrays import Bools, Floats, Int32s, Ints
from mv_backend.complexes.base import Complex, Forecast, Request
from mv_backend.complexes.simplicial.skeleton import Skeleton
from mv_backend.covers import Budget, Cover, Load, TooLargeError
from mv_backend.covers.cover import show_bytes
from mv_backend.covers.given import check_range, complete
from mv_backend.covers.parts import counts_to_try, overlap_pays, partition_graph, widen_parts
from mv_backend.kernels import _engine
from mv_backend.kernels.threads import spare_threads

#: Holding the whole graph, to complete or cut a cover, takes about this many bytes for each edge.
BYTES_PER_EDGE = 40


def flag_load(vertices: float, edges: float, max_dim: int) -> Load:
    """What a flag complex costs. Larger simplices are rarely stored, so they are not counted."""
    return Load(vertices + edges, 3 * vertices + edge_work(max_dim) * edges, 250 * vertices + 56 * edges)


def edge_work(max_dim: int) -> float:
    """The work for one edge. Its link is searched once more for each dimension, and few reach beyond 4."""
    return 0.5 + 0.6 * min(max_dim, 4)


def link_factor(vertices: float, edges: float, max_dim: int) -> float:
    """How many times the work of `flag_load` the edges take, as their links grow with the degree.

    In a small graph a link is a few words of bits, however many vertices it has.
    """
    return 1.5 + min(2 * edges / max(vertices, 1) / 80, vertices / 5000) if max_dim else 2.5


def can_be_cut(vertices: float, edges: float) -> bool:
    """With more edges, any patch holds nearly everything."""
    return edges < vertices**2 / 8


class Edges(Protocol):
    """A graph that may be too large to hold."""

    size: int

    @property
    def is_slow(self) -> bool:
        """Whether finding the edges computes very many distances."""

    def count(self) -> float:
        """About how many edges there are."""

    def list(self) -> Skeleton:
        """The graph, in which a vertex that never enters is born at infinity and has no edge."""


@dataclass(frozen=True)
class FlagPiece:
    births: Floats
    ends: Int32s
    values: Floats
    vertices: Int32s
    shared: Bools
    scan: _engine.Scan = _engine.Scan.CHEAPEST

    def reduce(self, request: Request) -> _engine.Reduction:
        max_dim, field, width, relations = request
        graph = self.births, self.ends, self.values, self.vertices, self.shared
        return _engine.reduce_graph(*graph, max_dim, relations, width, field, self.scan, spare_threads())


class Flag(Complex):
    """The edges are found when they are first needed, so that a graph too large can be refused."""

    def __init__(self, edges: Edges) -> None:
        self.n_vertices = edges.size
        self._source: Edges | Skeleton = edges
        self._edges, self.is_slow = edges, edges.is_slow

    def graph(self) -> Skeleton:
        """The vertices and edges, which are kept from now on."""
        source = self._source
        if not isinstance(source, Skeleton):
            source = self._source = source.list()
        return source

    def count_edges(self) -> float:
        source = self._source
        return len(source.values[1]) if isinstance(source, Skeleton) else source.count()

    def _load(self, max_dim: int) -> Load:
        return flag_load(self.n_vertices, self.count_edges(), max_dim)

    def listing(self, max_dim: int, pair_work: float) -> Forecast:
        """The forecast, where finding the edges takes `pair_work` for each pair of vertices."""
        size, edges = self.n_vertices, self._edges.count()
        listing = Load(edges, pair_work * size**2 / 2, BYTES_PER_EDGE * edges)
        return Forecast(listing, flag_load(size, edges, max_dim), 0 if can_be_cut(size, edges) else 1)

    @property
    def is_explicit(self) -> bool:
        """Whether the edges are in memory."""
        return isinstance(self._source, Skeleton)

    def propose_cover(self, budget: Budget) -> Cover:
        size, source = self.n_vertices, self._source
        if not isinstance(source, Skeleton):
            if source.count() * BYTES_PER_EDGE > budget.free:
                return Cover.whole(size, self._load(budget.max_dim))
        ends, values = self.graph().simplices[1], self.graph().values[1]
        load = self._load(budget.max_dim)
        if budget.count is not None:
            counts = [budget.count] * (budget.count > 1)
        else:
            counts = counts_to_try(load, budget) if can_be_cut(size, len(values)) else []
        for count in counts:
            patches = widen_parts(partition_graph(size, ends, values, count), ends, count)
            if budget.count or overlap_pays(patches, size, load, budget):
                return self._weigh(patches, budget.max_dim)
        return Cover.whole(size, load)

    def complete_cover(self, patches: list[Ints], budget: Budget) -> Cover:
        members = check_range(patches, self.n_vertices)
        if not isinstance(self._source, Skeleton):
            check_graph_fits(self._source.count(), len(members), budget)
        members, grown = complete(
            members, self.n_vertices, self.graph().simplices[1], clique_size=budget.max_dim + 2
        )
        return self._weigh(members, budget.max_dim, grown)

    def _weigh(self, members: list[Int32s], max_dim: int, grown: bool = False) -> Cover:
        return weigh_patches(members, self.n_vertices, self.graph().simplices[1], max_dim, grown)

    def cut(self, cover: Cover, members: Int32s, shared: Bools, request: Request) -> FlagPiece:
        simplices, values = self.graph().span(members, 1)
        return FlagPiece(values[0], simplices[1], values[1], members, shared)


def check_graph_fits(edges: float, patches: int, budget: Budget) -> None:
    """Checking a user's cover takes the edges of the whole graph, or of a box of a cloud."""
    if (memory := edges * BYTES_PER_EDGE) > budget.free:
        raise TooLargeError.of(
            f"checking this cover would list an estimated {edges:,.0f} edges in {show_bytes(memory)} of "
            f"memory, and there is room for {show_bytes(budget.free)}. Give a threshold or lower it, or use "
            "cover='auto' or a number, which list no edge outside the patches; max_dim makes no difference",
            patches,
            edges,
            memory,
        )


def weigh_patches(members: list[Int32s], size: int, ends: Int32s, max_dim: int, grown: bool) -> Cover:
    """A cover whose patches cost as their vertices' edges do."""
    step = 1 + len(ends) // 1_000_000
    degrees = np.bincount(ends[::step].ravel(), minlength=size) * step
    loads = [flag_load(len(m), min(degrees[m].sum(), len(m) ** 2) / 2, max_dim) for m in members]
    return Cover(members, size, loads, grown=grown)
