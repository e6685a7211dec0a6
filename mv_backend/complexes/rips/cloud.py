"""The Rips complex of Euclidean points, in which each piece finds its own neighbours."""

import math

import numpy as np

from mv_backend._arrays import Bools, Floats, Int32s, Ints, Sliceable
from mv_backend.complexes.base import Complex, Piece, Request
from mv_backend.complexes.simplicial.skeleton import sort_edges
from mv_backend.covers import Budget, Cover, Load
from mv_backend.covers.boxes import CACHED_WORK, MOST_PATCHES, Boxes
from mv_backend.covers.boxwise import complete_boxwise
from mv_backend.covers.cover import SMALL_WORK
from mv_backend.covers.given import check_range, complete
from mv_backend.covers.remembered import steady_boxes
from mv_backend.inputs.arrays import as_floats, in_memory, take_rows
from mv_backend.inputs.points import nearest_rows, sample_rows
from mv_backend.kernels import _engine
from mv_backend.workers.backends import count_cores

from .cloud_piece import CloudPiece, StoredCloudPiece
from .crowding import CLUMP_SHARE, CLUMP_SIZES, critical_per_edge, crowded_bytes, is_dense
from .graph import can_be_cut, check_graph_fits, edge_work, flag_load, weigh_patches

__all__ = ["Cloud", "CloudPiece"]

#: A first sample of this many points takes microseconds, and shows how dense the graph is.
PILOT = 128
#: The sample that places the cuts has at most about this many edges, so that planning stays cheap.
SAMPLE_PAIRS = 20_000
#: Within that limit it has this many times the root of the number of points, and so about 200 times as
#: many edges as an average point has in the whole complex.
SAMPLE_FACTOR = 14
#: It has at least this many points for each patch, or the cuts could not be balanced.
SAMPLE_POINTS_PER_PATCH = 16
#: Up to this many points, even all the edges take under 100 MB, so their number needs no estimate.
FEW_POINTS = 2048
#: With more edges, a user's cover is checked in boxes of about this many vertices and edges, or points.
FEW_EDGES, BOX_CELLS, BOX_POINTS = 400_000, 150_000, 10_000
#: A box is left whole where a cut would give both sides more than this share of it.
MOST_BOX_OVERLAP = 0.35
#: With fewer coordinates, the critical simplices under a threshold are too few to count.
CROWDED_AXES = 5
#: Between this and its inverse, the kernels take the largest coordinate as no more than a bound.
USUAL_MAGNITUDE = 1e60


class Cloud(Complex):
    def __init__(self, points: Sliceable, magnitude: float, threshold: float) -> None:
        self._points, self._magnitude, self._threshold = points, magnitude, threshold
        self.n_vertices = int(points.shape[0])
        self._samples: dict[int, tuple[Floats, Floats]] = {}

    def edges(self) -> tuple[Int32s, Floats]:
        """All the edges and their lengths, in no particular order."""
        return _engine.close_pairs(as_floats(self._points[:]), self._magnitude, self._threshold)

    def _sample(self, least: int = 0) -> tuple[Floats, Floats]:
        """Some points, and about how many edges of the complex each stands for."""
        wanted = max(int(SAMPLE_FACTOR * math.sqrt(self.n_vertices)), least)
        if wanted not in self._samples:
            self._samples[wanted] = self._take_sample(wanted)
        return self._samples[wanted]

    def count_edges(self) -> float:
        """About how many there are."""
        return float(self._sample()[1].sum())

    def _take_sample(self, wanted: int) -> tuple[Floats, Floats]:
        size = self.n_vertices
        sample = sample_rows(self._points, PILOT)
        pairs = len(_engine.close_pairs(sample, self._magnitude, self._threshold)[1])
        most = int(PILOT * math.sqrt(SAMPLE_PAIRS / max(pairs, 0.01)))
        sample = sample_rows(self._points, max(PILOT, min(wanted, most)))
        ends = _engine.close_pairs(sample, self._magnitude, self._threshold)[0]
        seen = np.bincount(ends.ravel(), minlength=len(sample)).astype(float)
        edges = (size / max(len(sample), 1)) ** 2 / 2
        # If a patch holds few sampled pairs, it is chance which points have a first neighbour. So that
        # neighbour is shared among all the points, the more fully the more edges a pair stands for.
        chance = np.minimum(seen, 1) / (1 + CACHED_WORK / 20 / max(edges, 1))
        return sample, (seen - chance + chance.sum() / max(len(sample), 1)) * edges

    def _load(self, share: float, edges: float, max_dim: int, crowding: float = 0) -> Load:
        vertices = share * self.n_vertices
        cells, work, memory = flag_load(vertices, edges, max_dim)
        memory += 16 * vertices * self._points.shape[1]
        return Load(cells, work, memory + (crowding and crowded_bytes(vertices, edges, crowding * edges)))

    def _crowding(self, sample: Floats, edges: Floats, max_dim: int) -> float:
        """The critical simplices for each edge, where there is a threshold and they may be many."""
        size, total = self.n_vertices, float(edges.sum())
        if max_dim < 2 or sample.shape[1] < CROWDED_AXES or total < SMALL_WORK or is_dense(size, total):
            return 0

        def clump(rows: Int32s) -> tuple[Piece, int]:
            points, options = take_rows(self._points, rows), (self._magnitude, self._threshold)
            piece = CloudPiece(points, *options, rows, np.zeros(len(rows), dtype=bool))
            return piece, len(_engine.close_pairs(points, *options)[1])

        # Half of the edges are at points with fewer neighbours than this one has.
        order = np.argsort(edges, kind="stable")
        centre = sample[order[np.searchsorted(np.cumsum(edges[order]), total / 2)]]
        nearest = nearest_rows(self._points, centre, min(CLUMP_SIZES[-1], int(CLUMP_SHARE * size)))
        return critical_per_edge(nearest, clump, max_dim)

    def _whole(self, sample: Floats, edges: float, max_dim: int, crowding: float) -> Cover:
        """One patch, which stops at the radius from which one point sees all others."""
        if not can_be_cut(self.n_vertices, edges) and len(sample) > 1:
            ends, lengths = _engine.close_pairs(sample, self._magnitude, math.inf)
            farthest = np.zeros(len(sample))
            np.maximum.at(farthest, ends.ravel(), lengths.repeat(2))
            edges = min(edges, float(np.mean(lengths <= farthest.min())) * self.n_vertices**2 / 2)
        return Cover.whole(self.n_vertices, self._load(1, edges, max_dim, crowding))

    def propose_cover(self, budget: Budget) -> Cover:
        size, max_dim = self.n_vertices, budget.max_dim
        most = self._load(1, size * size / 2, max_dim)
        if budget.count in (None, 1) and most.work < 2 * SMALL_WORK and most.memory < budget.memory:
            return Cover.whole(size, most)
        sample, edges = self._sample(SAMPLE_POINTS_PER_PATCH * (budget.count or budget.workers))
        crowding = self._crowding(sample, edges, max_dim)
        whole = self._load(1, edges.sum(), max_dim, crowding)
        work = edge_work(max_dim) * edges + 3 * size / max(len(sample), 1)
        boxes = Boxes(sample, work, self._threshold, self._magnitude)
        most_work = whole.work * budget.memory / max(whole.memory, 1)
        if budget.count is not None:
            boxes.divide(budget.count)
        elif size:
            boxes.divide_as_needed(budget.workers, most_work)
        boxes = steady_boxes(boxes, sample, (self._points.shape, self._threshold), most_work, budget)
        if len(boxes.leaves) == 1:
            cover = self._whole(sample, whole.cells - size, max_dim, crowding)
            members, shared, loads = cover.members, None, cover.loads
        else:
            members, shared = boxes.fill_and_mark(self._points, budget.workers)
            per_point = [edges[leaf].mean() * len(sample) / size for leaf in boxes.leaves]
            loads = [
                self._load(len(m) / size, len(m) * e, max_dim, crowding)
                for m, e in zip(members, per_point, strict=True)
            ]
        spare = (budget.count or len(members)) - len(members)
        cover = Cover(members + [np.zeros(0, dtype=np.int32)] * spare, size, loads + [Load(0, 0, 0)] * spare)
        cover.cuts, cover.shared = boxes.cuts(), shared and shared + [np.zeros(0, dtype=bool)] * spare
        return cover

    def complete_cover(self, patches: list[Ints], budget: Budget) -> Cover:
        """A large cloud is checked box by box, and only where patches meet."""
        size, max_dim = self.n_vertices, budget.max_dim
        members = check_range(patches, size)
        if size > FEW_POINTS:
            sample, edges = self._sample(SAMPLE_POINTS_PER_PATCH * size // BOX_POINTS)
            if edges.sum() > FEW_EDGES:
                return self._complete_boxwise(members, sample, edges, budget)
        ends, _ = sort_edges(size, *self.edges())
        members, grown = complete(members, size, ends, clique_size=max_dim + 2)
        return weigh_patches(members, size, ends, max_dim, grown)

    def _complete_boxwise(
        self, members: list[Int32s], sample: Floats, edges: Floats, budget: Budget
    ) -> Cover:
        size, max_dim, workers = self.n_vertices, budget.max_dim, min(budget.workers, count_cores())
        boxes = Boxes(sample, edges + size / len(sample), self._threshold, self._magnitude)
        boxes.divide(min(int(edges.sum() + size) // BOX_CELLS, MOST_PATCHES), most_overlap=MOST_BOX_OVERLAP)
        filled, degrees = boxes.fill(self._points, workers), np.zeros(size, dtype=np.float32)
        for box, leaf in zip(filled, boxes.leaves, strict=True):
            degrees[box] = edges[leaf].mean() * len(sample) / size
        grown = False
        if max(map(len, members)) < size:
            largest = max(float(degrees[box].sum(dtype=float)) for box in filled)
            workers = min(workers, len(filled))
            check_graph_fits(largest * workers, len(members), budget)
            members, grown = complete_boxwise(members, size, filled, self._edges_among, max_dim + 2, workers)
        crowding = self._crowding(sample, edges, max_dim)
        counts = [min(float(degrees[m].sum(dtype=float)), len(m) ** 2 / 2) for m in members]
        loads = [
            self._load(len(m) / size, e, max_dim, crowding) for m, e in zip(members, counts, strict=True)
        ]
        return Cover(members, size, loads, grown=grown)

    def _edges_among(self, rows: Int32s) -> Int32s:
        edges = _engine.close_pairs(take_rows(self._points, rows), self._magnitude, self._threshold)
        return sort_edges(len(rows), *edges)[0]

    def cut(self, cover: Cover, members: Int32s, shared: Bools, request: Request) -> Piece:
        if len(members) == self.n_vertices and in_memory(self._points):
            return CloudPiece(as_floats(self._points[:]), self._bound(), self._threshold, members, shared)
        return self.cut_rows(members, shared)

    def cut_rows(self, members: Int32s, shared: Bools) -> Piece:
        piece = StoredCloudPiece(self._points, self._bound(), self._threshold, members, shared)
        return piece.read() if in_memory(self._points) else piece

    def _bound(self) -> float:
        """With a round bound, moving the outermost point leaves the other pieces as a cache knows them."""
        is_usual = 1 / USUAL_MAGNITUDE < self._magnitude < USUAL_MAGNITUDE
        return math.ldexp(1, math.frexp(self._magnitude)[1]) if is_usual else self._magnitude
