"""The cells of a Rips complex. At a large value they are too many to list, so parts are thinned out."""

import math
from collections.abc import Callable, Iterator

import numpy as np
from scipy import sparse

from mv_backend._arrays import Floats, Int32s, Ints
from mv_backend.complexes import Request, Rips
from mv_backend.complexes.rips.graph import FlagPiece
from mv_backend.covers import TooLargeError
from mv_backend.inputs import SparseMatrix
from mv_backend.workers import free_memory

from .base import Level, Reduced
from .rips_graph import RipsGraph
from .rows import distinct_rows, find_rows
from .simplices import Simplices, adjacency

#: A part with this many edges is reduced and searched in a few tenths of a second.
MOST_EDGES = 200_000
#: Holes are followed beyond the birth while there are this many edges for each vertex, and some more. Holes
#: that come from sampling have closed by then.
EDGES_PER_VERTEX, FREE_EDGES = 8, 40_000
#: The edges among this many vertices foretell those among all.
SAMPLE = 400
#: Each round of thinning drops the vertices that have an earlier one this near: a distance within which
#: a vertex has this many others on average.
CROWD = 3
#: A cycle is shortened at values that grow by this factor, so that it never has too many vertices.
STAGE_FACTOR, MOST_STAGES = 3.0, 12
#: Listing cliques is refused beyond this many, which take a few hundred megabytes.
MOST_CLIQUES = 3_000_000
#: For a cocycle, the whole complex is listed with up to this many edges, at these bytes for each.
MOST_LISTED, EDGE_BYTES = 20_000_000, 200
#: An edge of length zero counts as this share of the longest, since lengths must be positive.
LEAST_SHARE = 1e-9


class RipsCells(Simplices):
    can_list_all = False

    def __init__(self, complex: Rips) -> None:
        super().__init__(complex, complex.n_vertices)
        self._graph, self._threshold, self._matrix = RipsGraph(complex), complex.threshold, complex.matrix

    def levels(self, members: Ints, dimensions: range, bound: float = math.inf) -> list[Level]:
        vertices = Level(members[:, None].astype(np.int32), self._graph.births(members))
        levels = [vertices.until(min(bound, self._threshold))]
        if dimensions[-1]:
            levels.append(self._graph.edges(members, bound))
        while len(levels) <= dimensions[-1]:
            levels.append(_extend(levels[-1], levels[1]))
        return [levels[q] for q in dimensions]

    def sizes(self, level: Level) -> Floats:
        """The lengths of edges, if those are not negative. Other cells count alike."""
        if level.names.shape[1] != 2 or level.values.min(initial=0) < 0:
            return super().sizes(level)
        return np.maximum(level.values, LEAST_SHARE * (level.values.max(initial=0) or 1))

    def _all_edges(self) -> Int32s:
        assert isinstance(self._matrix, SparseMatrix)
        return self._matrix.ends[self._matrix.values <= self._threshold]

    def near(self, members: Ints, count: int, reach: float = math.inf) -> Ints:
        if isinstance(self._matrix, SparseMatrix):
            return super().near(members, count)
        return self._graph.near(members, count, reach)

    def surroundings(self, members: Ints) -> Iterator[Ints]:
        return iter(())

    def stages(self, birth: float, at: float) -> list[float]:
        if not 0 < birth < at:
            return super().stages(birth, at)
        count = min(math.ceil((math.log(at) - math.log(birth)) / math.log(STAGE_FACTOR)), MOST_STAGES)
        return [*np.clip(np.geomspace(birth, at, count + 1)[1:-1], birth, at).tolist(), at]

    def _value_with(self, members: Ints, edges: float, bound: float) -> float:
        """About the value at which the members have so many edges, or infinity if that is beyond `bound`."""
        if len(members) ** 2 <= 2 * edges:
            return math.inf
        # A sample of this size is expected to show some hundreds of those edges.
        size = min(len(members), max(SAMPLE, int(len(members) * math.sqrt(SAMPLE / edges))))
        sample = np.sort(np.random.default_rng(len(members)).choice(members, size, replace=False))
        values, rank = self._graph.edges(sample, bound).values, int(edges * (size / len(members)) ** 2)
        return float(np.partition(values, rank)[rank]) if rank < len(values) else math.inf

    def thinned(self, members: Ints, kept: Ints, scale: float) -> Ints:
        """Dense places lose vertices first, so that outliers, through which short cycles run, stay."""
        while len(members) > len(kept) and self._value_with(members, MOST_EDGES, scale) < math.inf:
            spacing = min(self._value_with(members, CROWD * len(members) / 2, scale), scale)
            ends = np.searchsorted(members, self._graph.edges(members, spacing).names)
            is_kept = np.isin(members, kept)
            rank = np.where(is_kept, -1, np.random.default_rng(len(members)).permutation(len(members)))
            is_dropped = np.zeros(len(members), dtype=bool)
            is_dropped[np.where(rank[ends[:, 0]] > rank[ends[:, 1]], ends[:, 0], ends[:, 1])] = True
            if not (is_dropped & ~is_kept).any():
                break
            members = members[~is_dropped | is_kept]
        return members

    def affordable(self, members: Ints, scale: float, wanted: float) -> float:
        if wanted <= scale:
            return scale
        most = min(FREE_EDGES + EDGES_PER_VERTEX * len(members), MOST_EDGES)
        # With ties, very many edges may have the value that is found.
        return max(scale, min(wanted, math.nextafter(self._value_with(members, most, wanted), -math.inf)))

    def listable(self, at: float, wanted: float) -> float:
        most = min(free_memory() / EDGE_BYTES, MOST_LISTED)
        last = self._value_with(np.arange(self.size), most, wanted)
        if at > last:
            raise TooLargeError(
                f"at {at:g} this complex has over {most:,.0f} edges, too many to list for a cocycle; "
                f"choose `at` below {last:g}, or take landmarks"
            )
        return wanted if wanted <= last else at

    def reduce(self, members: Ints, bound: float, field: int, q: int = 1) -> Reduced:
        births, edges = self._graph.births(members), self._graph.edges(members, bound)
        graph = (
            np.where(births <= bound, births, math.inf),
            edges.names,
            edges.values,
            members.astype(np.int32),
        )
        reduction = FlagPiece(*graph, np.zeros(len(members), dtype=bool)).reduce(Request(q, field, q + 2))
        cells = edges if q == 1 else self.levels(members, range(q, q + 1), bound)[0]
        return Reduced(reduction, cells, np.pad(cells.names, [(0, 0), (0, 1)], constant_values=-1))

    def cofaces(self, members: Ints, q: int, bound: float) -> Callable[[Int32s], Int32s]:
        """Those on the cycle's own vertices: it is by losing vertices that it becomes shorter."""
        edges = self._graph.edges(members, self.affordable(members, -math.inf, bound))
        graph = adjacency(np.searchsorted(members, edges.names), len(members))

        def around(cycle: Int32s) -> Int32s:
            corners = np.searchsorted(members, cycle)
            entries = (
                np.ones(corners.size, dtype=np.int32),
                corners.ravel(),
                np.arange(0, corners.size + 1, q + 1),
            )
            shared = (sparse.csr_array(entries, shape=(len(cycle), len(members))) @ graph).tocoo()
            cells, apexes = (places[shared.data == q + 1] for places in (shared.row, shared.col))
            cones, places = distinct_rows(np.sort(np.column_stack([corners[cells], apexes]), axis=1))
            # A cell with few of its faces in the cycle can only lengthen it.
            return members[cones[2 * np.bincount(places, minlength=len(cones)) >= q + 2]].astype(np.int32)

        return around


def _extend(cliques: Level, edges: Level) -> Level:
    """The cliques with one more vertex, from edges in lexicographic order."""
    last = cliques.names[:, -1]
    first, end = (np.searchsorted(edges.names[:, 0], last, side) for side in ("left", "right"))  # type: ignore[call-overload]
    if (total := int((end - first).sum())) > MOST_CLIQUES:
        raise TooLargeError(
            f"listing these simplices would try {total:,} of them, and the most is {MOST_CLIQUES:,}; "
            "use fewer points or a lower threshold"
        )
    owners = np.repeat(np.arange(len(last)), end - first)
    steps = np.arange(total) - np.repeat(np.cumsum(end - first) - end, end - first)
    names = np.column_stack([cliques.names[owners], edges.names[steps, 1]])
    values = np.maximum(cliques.values[owners], edges.values[steps])
    for corner in range(cliques.names.shape[1] - 1):
        places = find_rows(edges.names, names[:, [corner, -1]])
        names, values = names[places >= 0], np.maximum(values, edges.values[places])[places >= 0]
    return Level(names, values)
