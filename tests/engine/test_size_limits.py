"""Hubs, nerves and numbers that would outgrow their tables or their 32 bits."""

import importlib
import subprocess
import sys
from functools import partial
from types import SimpleNamespace

import gudhi
import numpy as np
import pytest
from diagram_checks import assert_same_diagrams
from engine_oracles import gudhi_diagrams
from scipy import sparse

import mv_backend as mv
from mv_backend.covers import Cover, Load, Nerve, nerve
from mv_backend.covers.blocks import BlockCover, _choose_parts, count_simplices
from mv_backend.sweep import make_plan


def graph_with_hubs(hubs, leaves, among_leaves, rng):
    """Hubs that see most leaves and, later, one another; and some edges between nearby leaves."""
    spokes = np.argwhere(rng.random((hubs, leaves)) < 0.9) + [0, hubs]
    first = rng.integers(hubs, hubs + leaves - 4, among_leaves)
    rim = np.unique(np.c_[first, first + rng.integers(1, 5, among_leaves)], axis=0)
    ends = np.concatenate([spokes, rim, np.transpose(np.triu_indices(hubs, 1))])
    values = rng.integers(1, 30, len(ends)) + 20.0 * (ends[:, 1] < hubs)
    return sparse.coo_array((values, tuple(ends.T)), shape=(hubs + leaves,) * 2)


@pytest.mark.parametrize("cover", [1, 3])
@pytest.mark.parametrize("hubs, among_leaves, max_dim", [(2, 0, 1), (2, 4000, 2), (3, 6000, 3)])
def test_hubs_give_gudhis_diagrams(hubs, among_leaves, max_dim, cover):
    graph = graph_with_hubs(hubs, 4000, among_leaves, np.random.default_rng(0))
    tree = gudhi.SimplexTree()
    tree.insert_batch(np.arange(graph.shape[0])[None], np.zeros(graph.shape[0]))
    tree.insert_batch(np.array([graph.row, graph.col]), graph.data)
    tree.expansion(max_dim + 1)
    found = mv.persistence(mv.Rips(graph, metric="precomputed"), max_dim, cover, field=3)
    assert_same_diagrams(found.diagrams, gudhi_diagrams(tree, max_dim, 3))


@pytest.mark.caps_memory
@pytest.mark.skipif(sys.platform != "linux", reason="reads Linux's figure of peak memory")
@pytest.mark.parametrize("hubs, leaves, among_leaves", [(4, 60_000, 30_000), (2, 100_000, 0)])
def test_memory_stays_linear_in_the_edges_of_hubs(hubs, leaves, among_leaves):
    script = f"""
import sys; sys.path[:] = {sys.path!r}
from test_size_limits import *
graph = graph_with_hubs({hubs}, {leaves}, {among_leaves}, np.random.default_rng(0))
space = mv.Rips(graph, metric="precomputed")
peak = lambda: int(next(l for l in open("/proc/self/status") if l.startswith("VmHWM")).split()[1]) * 1024
before = peak(); mv.persistence(space, max_dim=2); print(peak() - before)"""
    assert int(subprocess.run([sys.executable, "-c", script], capture_output=True, check=True).stdout) < 100e6


@pytest.mark.parametrize("shape, count", [((9,), 4), ((9, 9), 12), ((9, 9, 9), 18), ((5,) * 4, 16)])
@pytest.mark.parametrize("dimension", [1, 2, 4])
def test_the_nerve_of_blocks_is_counted_without_building_it(shape, count, dimension):
    cover = BlockCover(shape, (True,) * len(shape), count, Load(1, 1, 1))
    assert count_simplices(_choose_parts(shape, count), dimension) == len(Nerve(cover, dimension))


@pytest.mark.parametrize("shape, max_dim", [((12,) * 6, 5), ((6,) * 8, 3), ((300,) * 3, 7), ((40,) * 4, 9)])
def test_the_automatic_cover_of_an_array_has_a_modest_nerve(shape, max_dim):
    space = mv.Cubical(np.broadcast_to(np.uint8(0), shape), periodic=True)
    estimate = mv.estimate(space, max_dim, n_jobs=64)
    assert estimate.fits and estimate.patches > 1 and estimate.nerve_simplices < 200_000


def test_the_automatic_cover_is_coarsened_where_all_patches_meet():
    class Starry(mv.Rips):
        def propose_cover(self, budget):
            members = [np.array([0, k + 1], dtype=np.int32) for k in range(budget.count or 256)]
            return Cover.evenly_loaded(members, self.n_vertices, Load(1, 1, 1))

    plan = make_plan(Starry(np.zeros((257, 1))), 2, "auto", 2, 1, None)
    assert len(plan.cover) == 16  # The nerve of 32 patches would have 41,448 simplices.


def test_the_nerves_keys_pass_32_bits_where_numpys_default_integer_does_not(monkeypatch):
    narrow = {name: partial(getattr(np, name), dtype=np.int32) for name in ("arange", "cumsum")}
    monkeypatch.setattr(nerve, "np", SimpleNamespace(**vars(np) | narrow))
    count = 70_000
    members = list(np.arange(count, dtype=np.int32)[:, None] + np.arange(3, dtype=np.int32))
    found = Nerve(Cover(members, count + 2, [Load(1, 1, 1)] * count), 2)
    assert found[-(count - 2) :] == [(k, k + 1, k + 2) for k in range(count - 2)]
    assert len(found) == 4 * count - 5


def test_a_glued_complex_beyond_the_kernels_numbers_is_refused():
    many = SimpleNamespace(generators=SimpleNamespace(numbers=np.broadcast_to(np.int32(0), 2**29)))
    with pytest.raises(mv.TooLargeError, match="would have 4,294,967,296 generators"):
        importlib.import_module("mv_backend.sweep.glue").glue(None, [many] * 8)


@pytest.mark.parametrize("vertex", [2**32, 2**32 + 1, np.uint64(2**64 - 1), 1e30])
def test_a_huge_vertex_does_not_wrap_into_range(vertex):
    with pytest.raises(ValueError, match=r"cover\[1\] holds .* out of range"):
        mv.persistence(mv.Rips(np.eye(3)), cover=[[0, 1, 2], np.array([vertex])])
