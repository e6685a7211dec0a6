"""Covers, their completion and their nerve."""

import itertools
import warnings

import kmapper
import numpy as np
import pytest
from diagram_checks import assert_same_diagrams
from engine_oracles import MAKERS, cells_of, gudhi_diagrams, random_cover, rips_tree
from gudhi.cover_complex import MapperComplex
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import sparse
from scipy.spatial import KDTree
from sklearn.cluster import DBSCAN

import mv_backend as mv
from mv_backend.covers import Cover, Load, Nerve
from mv_backend.sweep import make_plan


def cover_of(complex, max_dim=1, cover="auto", n_jobs=2, memory_limit=None):
    return make_plan(complex, max_dim, cover, 2, n_jobs, memory_limit).cover


@settings(max_examples=150, derandomize=True, deadline=None)
@given(st.lists(st.sets(st.integers(0, 9)), min_size=1, max_size=7), st.integers(1, 4))
def test_nerve_lists_the_patches_that_meet(patches, dimension):
    members = [np.array(sorted(patch), dtype=np.int32) for patch in patches]
    nerve = Nerve(Cover.evenly_loaded(members, 10, Load(1, 1, 1)), dimension)
    expected = [
        (simplex, sorted(common))
        for size in range(1, dimension + 2)
        for simplex in itertools.combinations(range(len(patches)), size)
        if (common := set.intersection(*(patches[i] for i in simplex))) or size == 1
    ]
    assert [(simplex, nerve.vertices(k).tolist()) for k, simplex in enumerate(nerve)] == expected


@pytest.mark.parametrize("kind", MAKERS)
def test_a_cover_holds_every_cell_and_is_then_left_alone(kind):
    grown = 0
    for seed in range(60):
        rng = np.random.default_rng(seed)
        complex, oracle = MAKERS[kind](rng, 1)
        given = random_cover(rng, complex)
        cover = cover_of(complex, 1, given)
        assert len(cover) == (given if isinstance(given, int) else len(given))
        if kind != "array":
            patches = [set(patch.tolist()) for patch in cover]
            assert all(
                any(set(cell) <= patch for patch in patches) for cell in cells_of(oracle) if len(cell) < 4
            )
        again = cover_of(complex, 1, list(cover))
        assert not again.grown and all(map(np.array_equal, again, cover))
        grown += cover.grown
    assert grown > 5


def test_only_a_grown_or_uncut_cover_warns():
    square = mv.Rips([[0, 0], [0, 1], [1, 1], [1, 0]], 1)
    with pytest.warns(UserWarning, match="grown"):
        mv.spectral_sequence(square, [[0, 1], [2, 3]])
    with pytest.warns(UserWarning, match="no cut separates"):
        mv.spectral_sequence(mv.Rips(square.points), 2)
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        mv.spectral_sequence(square, [[0, 1, 2], [2, 3, 0]])
        mv.persistence(square, cover=[[0, 1], [2, 3]])


def noisy_circle():
    rng = np.random.default_rng(0)
    angles = rng.random(300) * 2 * np.pi
    return np.r_[
        np.c_[np.cos(angles), np.sin(angles)] + rng.normal(0, 0.05, (300, 2)), rng.random((15, 2)) * 4 - 2
    ]


def kepler(points):
    return kmapper.KeplerMapper().map(points[:, :1], points, DBSCAN(0.2), kmapper.Cover(5, 0.3))


def gudhi_mapper(points):
    mapper = MapperComplex(resolutions=np.array([5]), gains=np.array([0.3]), clustering=DBSCAN(0.2))
    return mapper.fit(points, filters=points[:, :1])


@pytest.mark.parametrize(
    "make",
    [
        kepler,
        gudhi_mapper,
        lambda x: mv.lens_cover(x[:, 0], 5),
        lambda x: mv.lens_cover(x, 3, 0),
        lambda x: mv.label_cover(DBSCAN(0.08).fit_predict(x)),
        lambda x: mv.label_cover(np.where(x[:, 0] > 0, "east", "west")),
        lambda x: mv.label_cover([None if abs(a) < 0.3 else "east" if a > 0 else "west" for a in x[:, 0]]),
    ],
)
def test_covers_from_mapper_lenses_and_labels(make):
    points = noisy_circle()
    result = mv.persistence(mv.Rips(points, 0.3), cover=make(points))
    assert len(result.cover) > 1 and max(map(len, result.cover)) < 250
    assert set(np.concatenate(result.cover)) == set(range(len(points)))
    tree = rips_tree(points, 0.3, 2)
    assert_same_diagrams(result.diagrams, gudhi_diagrams(tree, 1, 2))


@settings(max_examples=100, derandomize=True, deadline=None)
@given(st.lists(st.floats(-1e6, 1e6), max_size=20), st.integers(1, 9), st.floats(0, 0.9))
def test_lens_cover_misses_no_point(lens, count, overlap):
    assert set(np.concatenate(mv.lens_cover(lens, count, overlap))) == set(range(len(lens)))


def large_inputs():
    rng = np.random.default_rng(0)
    points = rng.random((100_000, 2))
    ends = KDTree(points).query_pairs(0.007, output_type="ndarray").T
    graph = sparse.coo_array(
        (np.linalg.norm(points[ends[0]] - points[ends[1]], axis=1), ends), shape=(100_000,) * 2
    )
    return [
        mv.Rips(points, 0.007),
        mv.Rips(graph, metric="precomputed"),
        mv.Cubical(rng.random((1200, 1200))),
    ]


def test_automatic_cover_follows_workers_and_memory():
    for complex in large_inputs():
        few, many, small = (
            cover_of(complex),
            cover_of(complex, n_jobs=4),
            cover_of(complex, memory_limit=16e6),
        )
        assert 2 <= len(few) < len(small) and len(many) >= 3
        assert sum(map(len, few)) < 1.1 * complex.n_vertices
        assert max(load.memory for load in small.loads) <= 8e6


def test_automatic_cover_is_one_patch_where_none_helps():
    rng = np.random.default_rng(0)
    for complex in (
        mv.Rips(rng.random((100, 2)), 0.1),
        mv.Rips(rng.random((3000, 2))),
        mv.Rips(rng.random((5000, 30)), 1.6),
    ):
        assert len(cover_of(complex)) == 1


def test_patches_are_balanced_by_work():
    rng = np.random.default_rng(0)
    points = np.r_[rng.random((10_000, 2)) * 0.1, rng.random((40_000, 2)) + 1]
    edges = [
        len(KDTree(points[patch]).query_pairs(0.004)) + 3 * len(patch)
        for patch in cover_of(mv.Rips(points, 0.004), cover=4)
    ]
    assert max(edges) < 1.5 * min(edges)
