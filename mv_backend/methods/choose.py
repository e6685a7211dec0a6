"""The one table that chooses the method, with all its rules and limits. All give the same diagrams."""

import math
from collections.abc import Iterator
from typing import Any

from mv_backend._arrays import Numbers
from mv_backend.complexes import Rips
from mv_backend.complexes.plain import Arrays, Balls, Clouds, Kind, Sample, Stars, Table
from mv_backend.complexes.rips.graph import can_be_cut, flag_load, link_factor
from mv_backend.covers import Load
from mv_backend.kernels import _small
from mv_backend.sweep.plan import refusal

from .all_scales import AllScales
from .all_scales.cost import LEAST_POINT_WORK, expected_load, local_dimension
from .dense import Dense
from .dense.method import START_WORK
from .direct import Direct
from .distinct import Distinct
from .job import Job
from .one_piece import OnePiece
from .protocol import Answer, Cost, Method, first_answer, first_cost
from .recalled import Recalled
from .small import Small
from .sweep import Sweep
from .union_find import UnionFind

#: The small kernels take an array of up to this many entries. Beyond, a second worker is of use. In a batch
#: the workers have other samples, until one is so large that it would keep them waiting.
MOST_ENTRIES, MOST_ENTRIES_IN_BATCH = 1 << 17, 1 << 22
#: They take a cloud whose distances have up to this many terms, for H0 and H1. With more, a matrix product
#: is quicker. It has at most this many points, about where the dense method overtakes them.
MOST_TERMS = 4_000_000, 12_000_000
MOST_POINTS = _small.MOST_POINTS
#: They take this many simplices, as their reduction grows faster than the size. A graph needs only
#: union-find, and is taken until that would keep Ctrl-C, or other workers, waiting.
MOST_SIMPLICES, MOST_IN_GRAPH = 1500, 2_000_000
#: In a batch, an alpha complex of up to this many points is reduced with no plan. For more, one costs little.
MOST_BALLS_IN_BATCH = 5000
#: In a batch they take a graph or a mesh with this many vertices and given cells, and list its faces too.
MOST_CELLS_IN_BATCH = 4000
#: Within this work and these cells, no cover could pay and the memory needs no check.
ONE_PIECE = Load(cells=7e6, work=110_000, memory=math.inf)
#: With more coordinates and a higher intrinsic dimension, a search tree has to compare nearly all pairs.
TREE_COORDINATES, TREE_DIMENSION = 32, 9
#: The dense method keeps a few bits for each pair, however few are edges. It is not worth its speed if it
#: takes more than these bytes, and more than this many times the sweep's memory.
MODEST_MEMORY, WASTEFUL = 100e6, 4
#: With less work, the dense method is done before a look at the cloud's dimension could pay.
WORTH_A_LOOK = 20_000
#: The method for all scales is tried if it promises this share of the dense method's work, and goes on if
#: its pilot bears the promise out. That of H0 is easy to foresee, and that of H1 is not.
PROMISING = 1.0, 0.35
#: Above this intrinsic dimension its boxes are too wide to compress a long loop. It must promise this.
NOISY_DIMENSION, PROMISING_IN_NOISE = 3.2, 0.1
#: Where the dense method does not fit, or squares need the tree's scaling, it may promise this multiple.
LAST_CHANCE = 2.0
#: So it may for H1 with this many coordinates, where what slows it down slows the dense method more.
FEW_COORDINATES = 3
#: It is given up at this multiple of its promise. Only long loops take it that far.
PATIENCE = 3.0


def solve(job: Job) -> Answer:
    """Run the first method of the table that does not give up."""
    return first_answer(choose(job))


def forecast(job: Job) -> Cost:
    """What `solve` is expected to need. It raises `TooLargeError` where that would."""
    return first_cost(choose(job))


def choose(job: Job) -> Iterator[Method]:
    """The methods for a job, in the order in which they are tried. Each is found only when it is due."""
    sample = job.sample if job.is_automatic else None
    if sample and job.is_casual and not job.with_cells and is_small(*sample, job.max_dim):
        yield Small(job, *sample)
    if distinct := Distinct.offer(job, choose):
        yield distinct
    complex, sweep = job.complex, Sweep(job)
    direct, refused = _direct_methods(job, sample) if job.is_automatic else ([], None)
    if job.cache is None:
        yield from direct
    elif direct and not sweep.has_patches():  # Patches let a run resume, and an edit be cheap.
        yield from (Recalled(method, job.cache) for method in direct)
    if refused:
        raise refusal([refused], job.room, [method.name for method in direct if method.fits])
    bound = complex.most_load(job.max_dim) if job.is_casual else None
    if bound and 0 < bound.work <= ONE_PIECE.work and bound.cells <= ONE_PIECE.cells:
        yield OnePiece(job, bound)
    if job.with_cells and job.is_automatic:  # A sweep would go back to all its patches for their cells.
        yield OnePiece(job)
    yield sweep


def is_small(kind: Kind, sample: Any, max_dim: int) -> bool:
    """Whether a single input goes to the small kernels."""
    if isinstance(kind, Clouds):
        terms = sample.size * len(sample) if kind.table is Table.POINTS else 0
        return max_dim <= 1 and len(sample) <= MOST_POINTS and terms <= MOST_TERMS[max_dim]
    if isinstance(kind, Arrays):
        return bool(sample.ndim <= 2 and sample.size <= MOST_ENTRIES)
    return kind.total <= (MOST_IN_GRAPH if kind.is_graph else MOST_SIMPLICES)


def most_in_batch(kind: Arrays | Balls | Clouds | Stars, max_dim: int) -> int:
    """The entries, points, terms or cells of the largest sample of a batch that is no job of its own."""
    if isinstance(kind, Stars):
        return MOST_CELLS_IN_BATCH
    if isinstance(kind, Balls):
        return MOST_BALLS_IN_BATCH
    if isinstance(kind, Arrays):
        return MOST_ENTRIES_IN_BATCH
    return MOST_TERMS[max_dim] if max_dim <= 1 else 0


def _direct_methods(job: Job, sample: Sample | None) -> tuple[list[Direct], Load | None]:
    """Those that are quicker than the sweep; and the load to refuse, if the sweep cannot follow them."""
    if sample and isinstance(sample[0], Arrays):
        method = UnionFind.offer(job, sample[0], sample[1])
        return [method] if method and method.fits else [], None
    if isinstance(job.complex, Rips) and job.max_dim <= 1 and job.complex.is_complete:
        return _for_all_pairs(job, job.complex)
    return [], None


def _for_all_pairs(job: Job, rips: Rips) -> tuple[list[Direct], Load | None]:
    """Up to H1, a threshold adds the sweep to the choices, and makes no other method slower."""
    size, axes = rips.n_vertices, 0 if rips.points is None else rips.points.shape[1]
    pairs = size * size / 2
    if flag_load(size, pairs, job.max_dim).work + rips.search_work(pairs) < START_WORK:
        return [], None
    edges = rips.count_edges()
    swept = flag_load(size, edges, job.max_dim)
    sweep_work = swept.work * link_factor(size, edges, job.max_dim) + rips.search_work(edges)
    if not _has_search_tree(rips, axes):
        sweep_work = math.inf
    elif sweep_work < size * min(LEAST_POINT_WORK[job.max_dim], size * Dense.LEAST_PAIR_WORK):
        return [], None  # A large cloud with few edges is not even read.

    dense = Dense(job, rips.keys(), rips.threshold, edges / pairs)
    if not (sweep_fits := can_be_cut(size, edges) or swept.memory <= dense.room):
        sweep_work = math.inf
    # The sweep's search holds a copy of the points, and about as much again.
    is_wasteful = dense.load.memory > max(MODEST_MEMORY, WASTEFUL * (swept.memory + 16 * size * axes))
    # Only the search trees scale a cloud whose squares would overflow or underflow.
    can_be_dense = dense.fits and (rips.cloud is None or rips.has_safe_scale)
    is_dense = can_be_dense and dense.load.work < sweep_work and not (job.max_dim and is_wasteful)
    methods: list[Direct] = [dense] if is_dense else []
    if rips.cloud is not None and (not can_be_dense or _is_worth_a_look(rips.cloud, dense, job.max_dim)):
        tree = AllScales(job, rips.cloud, rips.magnitude, rips.threshold)
        if not can_be_dense:
            promise = min(LAST_CHANCE * dense.most_work, sweep_work)
        elif job.max_dim and axes <= FEW_COORDINATES:
            promise = min(LAST_CHANCE * dense.load.work, sweep_work)
        else:
            is_noisy = job.max_dim and tree.dimension > NOISY_DIMENSION
            share = PROMISING_IN_NOISE if is_noisy else PROMISING[job.max_dim]
            promise = min(share * dense.most_work, dense.load.work, sweep_work)
        if tree.fits and tree.load.work < promise:
            tree.promise, tree.patience, tree.has_rival = promise, PATIENCE * promise, is_dense or sweep_fits
            methods.insert(0, tree)
    return methods, None if sweep_fits else dense.load


def _is_worth_a_look(cloud: Numbers, dense: Dense, max_dim: int) -> bool:
    """Whether the method for all scales could beat the dense one, if the cloud were a curve."""
    return dense.most_work > max(WORTH_A_LOOK, expected_load(cloud, 1, max_dim).work / LAST_CHANCE)


def _has_search_tree(rips: Rips, axes: int) -> bool:
    """Whether the sweep would find the edges without comparing all pairs."""
    if not rips.has_tree or rips.points is None or axes <= TREE_COORDINATES:
        return rips.has_tree
    return rips.threshold < math.inf and local_dimension(rips.points, rips.magnitude) <= TREE_DIMENSION
