"""Alpha complexes in a periodic box, against a tiled copy."""

import itertools
import pickle

import numpy as np
import pytest
from alpha_tools import diagrams_of_simplices, random_box, random_patches, tiled_simplices
from diagram_checks import assert_same_diagrams

import mv_backend as mv


@pytest.mark.parametrize(("axes", "cases"), [(1, 12), (2, 30), (3, 6)])
def test_against_a_tiled_copy(axes, cases):
    outcomes = set()
    for seed in range(cases):
        rng = np.random.default_rng([axes, seed])
        points, weights, box = random_box(rng, axes)
        bound = rng.choice([np.inf, 0.75])
        expected = tiled_simplices(points, weights, box, bound)
        moved = points + box * rng.integers(-3, 4, points.shape)
        for cover in (1, random_patches(rng, len(points))):
            alpha = mv.Alpha(moved, bound, weights, box=box)
            if expected is None:
                with pytest.raises(ValueError, match="no longer name its simplices"):
                    alpha.levels  # noqa: B018
            else:
                found = mv.persistence(alpha, 3, cover, field=3).diagrams
                assert_same_diagrams(found, diagrams_of_simplices(expected, 3), rtol=1e-5, slivers=True)
        outcomes.add(expected is None)
    assert outcomes == {False, True}


@pytest.mark.parametrize("shape", ["slab", "crowd", "void"])
def test_uneven_boxes_against_a_tiled_copy(shape):
    """Their spheres reach beyond the margin of copies with which a triangulation starts."""
    for seed, shift in itertools.product(range(2), [0, 0.45, 0.93]):
        rng = np.random.default_rng(seed)
        points, box = rng.random((200, 2)), np.array([8.0, 11.0])
        if shape == "slab":
            points[:, 0] *= 0.75
        elif shape == "crowd":
            points[60:] *= 0.15
        else:
            points = points[np.linalg.norm(points - 0.5, axis=1) > 0.18]
        points = np.unique(np.floor((points + shift) * box * 64) / 64 % box, axis=0)
        weights = rng.integers(0, 32, len(points)) / 64 if seed else None
        expected = diagrams_of_simplices(tiled_simplices(points, weights, box), 2)
        for cover in (1, 2, 7):
            found = mv.persistence(mv.Alpha(points, weights=weights, box=box), 2, cover)
            assert_same_diagrams(found.diagrams, expected, rtol=1e-9, slivers=True)


@pytest.mark.parametrize("cover", [1, 2, 8])
@pytest.mark.parametrize("side", [3, 6])
def test_a_cubic_crystal(side, cover):
    points, cells = list(itertools.product(range(side), repeat=3)), side**3
    diagrams = mv.persistence(mv.Alpha(points, box=side), 3, cover).diagrams
    for q, endless in enumerate([1, 3, 3, 1]):
        finite = [cells - 1, 2 * cells - 2, cells - 1, 0][q]
        assert diagrams[q].tolist() == [[q / 4, (q + 1) / 4]] * finite + [[q / 4, np.inf]] * endless


@pytest.mark.parametrize("weighted", [False, True])
@pytest.mark.parametrize("axes", [2, 3])
def test_covers_and_shifts_change_nothing(axes, weighted):
    rng = np.random.default_rng(axes)
    box = np.array([1.1, 0.7, 0.9])[:axes]
    points, weights = rng.random((2000, axes)) * box, rng.random(2000) * 0.01 if weighted else None
    alpha = mv.Alpha(points, weights=weights, box=box)
    whole = mv.persistence(alpha, axes, 1).diagrams
    assert [np.isinf(bars).sum() for bars in whole] == [[1, 2, 1], [1, 3, 3, 1]][axes - 2]
    for cover in (2, 11):
        result = mv.persistence(alpha, axes, cover, n_jobs=2)
        assert_same_diagrams(result.diagrams, whole)
    assert pickle.loads(pickle.dumps(result)).critical(1) == result.critical(1)
    shifted = mv.persistence(mv.Alpha(points + 0.37, weights=weights, box=box), axes).diagrams
    assert_same_diagrams(shifted, whole, rtol=1e-6, atol=1e-12)


def test_a_bound_hides_the_copies_in_a_sparse_box():
    points = np.random.default_rng(0).random((60, 3)) - 0.5
    found = mv.persistence(mv.Alpha(points, 1, box=10), 2, 3).diagrams
    assert_same_diagrams(found, mv.persistence(mv.Alpha(points, 1), 2).diagrams, rtol=1e-9, slivers=True)


@pytest.mark.parametrize(
    ("points", "box", "message"),
    [
        (np.eye(3), [1, 2], "one for each of 3 coordinates"),
        (np.eye(3), 0, "positive"),
        (np.eye(3), "wide", "real numbers"),
        (np.eye(4), 2, "at most 3 coordinates"),
    ],
)
def test_bad_boxes(points, box, message):
    with pytest.raises(ValueError, match=message):
        mv.Alpha(points, box=box)
