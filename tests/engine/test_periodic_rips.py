"""Rips complexes in a periodic box, against GUDHI on the distances to the nearest copies in a tiling."""

import itertools
import pickle

import numpy as np
import pytest
from diagram_checks import assert_same_diagrams
from engine_oracles import assert_cycles_are_a_basis, cells_of, flag_tree, gudhi_diagrams, random_cover
from hypothesis import given, settings
from hypothesis import strategies as st
from unfused import cdist

import mv_backend as mv


def tiled_distances(points, box):
    shifts = np.array(list(itertools.product([-1, 0, 1], repeat=len(box)))) * box
    return np.min([cdist(points % box, points % box + shift) for shift in shifts], axis=0)


def random_torus(rng):
    """Coordinates are multiples of a power of two, so that lengths tie and no shift rounds them."""
    axes = rng.integers(1, 4)
    box, steps = rng.choice([1, 1.5, 2], axes), rng.choice([8, 1024])
    points = rng.integers(-2 * steps, 3 * steps, (rng.integers(1, 70), axes)) / steps
    threshold = rng.choice([0.125, 0.25, 0.3, 0.33, 0.5, np.inf])
    return points[: 70 if threshold < 0.5 and axes > 1 else 22], threshold, box


@settings(max_examples=200, deadline=None, derandomize=True, database=None)
@given(st.integers(0, 2**32), st.sampled_from([2, 3, 7]), st.integers(0, 2))
def test_diagrams_are_those_of_the_tiling_whatever_the_cover(seed, field, max_dim):
    rng = np.random.default_rng(seed)
    points, threshold, box = random_torus(rng)
    rips = mv.Rips(points, threshold, box=box)
    expected = gudhi_diagrams(flag_tree(tiled_distances(points, box), threshold, max_dim), max_dim, field)
    for cover in ("auto", 5, random_cover(rng, rips)):
        assert_same_diagrams(mv.persistence(rips, max_dim, cover, field).diagrams, expected)


def test_cycles_cross_the_seams():
    points = np.random.default_rng(0).integers(0, 64, (60, 2)) / 64
    result = mv.persistence(mv.Rips(points, 0.3, box=1), cover=4, field=3)
    assert np.isinf(result.diagrams[1][:, 1]).sum() == 2
    assert_cycles_are_a_basis(result, cells_of(flag_tree(tiled_distances(points, np.ones(2)), 0.3, 1)))
    assert pickle.loads(pickle.dumps(result)).critical(1) == result.critical(1)


@pytest.mark.parametrize("size, axes, threshold", [(20_000, 3, 0.07), (30_000, 2, 0.02), (500, 2, np.inf)])
def test_large_clouds_agree_with_one_patch_and_have_the_loops_of_the_torus(size, axes, threshold):
    rips = mv.Rips(np.random.default_rng(0).random((size, axes)) * 1.1 + 7, threshold, box=1.1)
    found = mv.persistence(rips, n_jobs=2).diagrams
    for cover in (1, 12):
        assert_same_diagrams(found, mv.persistence(rips, cover=cover).diagrams)
    assert np.count_nonzero(found[1][:, 1] > 0.3) >= axes
    assert_same_diagrams(found, mv.persistence(mv.Rips(rips.points, threshold, box=[1.1] * axes)).diagrams)


def test_no_points():
    assert [len(bars) for bars in mv.persistence(mv.Rips([], 0.1, box=(1, 2))).diagrams] == [0, 0]


@pytest.mark.parametrize(
    "options, cause",
    [
        ({"box": 0}, "positive"),
        ({"box": (1, 1, 1)}, "2 coordinates"),
        ({"box": 1e200}, "rescale"),
        ({"box": 1, "metric": "cosine"}, "Euclidean"),
        ({"box": 1, "metric": "precomputed"}, "Euclidean"),
    ],
)
def test_bad_boxes(options, cause):
    with pytest.raises(ValueError, match=cause):
        mv.Rips(np.eye(2), **options)
