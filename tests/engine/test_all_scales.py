"""The method for all scales gives the same bars, bit for bit, as GUDHI and as the general engine."""

import numpy as np
import pytest
from all_scales_tools import SHAPES, solve, torus
from diagram_checks import assert_same_diagrams
from engine_oracles import flag_tree, gudhi_diagrams, sort_bars
from hypothesis import given, settings
from hypothesis import strategies as st
from hypothesis.extra.numpy import arrays
from scipy.spatial.distance import squareform
from unfused import pdist

import mv_backend as mv
from mv_backend.kernels import _scales
from mv_backend.methods.all_scales.cost import can_take
from mv_backend.methods.protocol import GaveUp

FIELDS = [2, 3, 5, 65521]


def by_gudhi(points, threshold, field):
    return gudhi_diagrams(flag_tree(squareform(pdist(points)), threshold, 1), 1, field)


def by_engine(points, threshold=np.inf, field=2, max_dim=1):
    return mv.persistence(mv.Rips(points, threshold), max_dim, cover=1, field=field).diagrams


@settings(max_examples=200, deadline=None, derandomize=True)
@given(
    arrays(
        float,
        st.tuples(st.integers(1, 30), st.integers(1, 4)),
        elements=st.integers(-4, 4),
        fill=st.nothing(),
    ),
    st.sampled_from([0, 1, 2, 5**0.5, 3, np.inf, np.inf]),
    st.sampled_from([2, 3, 7]),
    st.booleans(),
)
def test_tied_points_against_gudhi(points, threshold, field, eager):
    assert_same_diagrams(
        solve(points, threshold, field, eager=eager).diagrams, by_gudhi(points, threshold, field)
    )


@pytest.mark.parametrize("shape", SHAPES)
def test_shapes_against_gudhi(shape):
    for field in 2, 3, 5:
        points = SHAPES[shape](50 + field, np.random.default_rng(field))
        found = solve(points, field=field, eager=True).diagrams
        for bars, expected in zip(found, by_gudhi(points, np.inf, field), strict=True):
            np.testing.assert_allclose(bars, expected, rtol=1e-14)  # SciPy may sum in another order.


@pytest.mark.parametrize("shape", SHAPES)
def test_shapes_against_the_general_engine(shape):
    for size, field in zip([500, 260, 150, 90], FIELDS, strict=True):
        rng = np.random.default_rng(size)
        points = SHAPES[shape](size, rng)
        whole = by_engine(points, field=field)
        # A threshold that is exactly a birth or a death shows whether it is inclusive.
        threshold = rng.choice(np.r_[whole[0][-2:-1, 1], whole[1].ravel()])
        cut = by_engine(points, threshold, field)
        for eager in False, True:
            assert_same_diagrams(solve(points, field=field, eager=eager, n_jobs=2).diagrams, whole)
            assert_same_diagrams(solve(points, threshold, field, eager=eager).diagrams, cut)
        assert_same_diagrams(solve(points, threshold, max_dim=0).diagrams, cut[:1])


def test_the_prime_matters():
    points = SHAPES["projective plane"](400, np.random.default_rng(0))
    longest = [np.diff(solve(points, field=field).diagrams[1]).max() for field in (2, 3)]
    assert longest[0] > 1.5 * longest[1]


def test_columns_are_compressed_when_forced_and_when_it_pays():
    def compressions(size, eager):
        tree = _scales.Tree(torus(size, np.random.default_rng(0)), 4)
        births = tree.forest(tree.empty_lunes(0, size, 1, np.inf, np.inf, size**2)[0])[2]
        reduction = _scales.Reduction(tree, births, np.inf, 2, np.inf, np.inf, eager)
        reduction.advance(len(births))
        return reduction.compressions

    assert compressions(50, False) == 0 and compressions(50, True) > 20 and compressions(2000, False) > 2


@pytest.mark.parametrize("scale", [1e-310, 1e-200, 1e-160, 1e-80, 1e90, 1e160, 1e299])
def test_extreme_scales(scale):
    points = torus(150, np.random.default_rng(1)) * scale
    assert can_take(points, np.abs(points).max())
    for threshold in np.inf, 1.7 * scale:
        assert_same_diagrams(solve(points, threshold, eager=True).diagrams, by_engine(points, threshold))


def test_a_deep_tree_with_a_loop_at_every_scale():
    square = np.array([[2, 2], [2, 3], [3, 2], [3, 3.0]])
    points = np.concatenate([square * 8.0**-k for k in range(200)])
    assert can_take(points, 3)
    found = solve(points).diagrams
    assert_same_diagrams(found, by_engine(points))
    assert len(found[1]) == 200


def test_scales_that_no_square_can_span_are_declined():
    cloud = np.array([[1, 0], [0, 1e-300], [0, 2e-300]])
    assert not can_take(cloud, 1) and not can_take(cloud * 1e305, 1e305)
    assert can_take(cloud[:2], 1)  # A faint coordinate does no harm where others tell the points apart.
    with pytest.raises(GaveUp, match="too wide a range"):
        solve(cloud)


@pytest.mark.parametrize(
    "points", [np.zeros((0, 2)), np.ones((1, 3)), np.zeros((5, 0)), [[0.0], [-0.0]], np.eye(70)]
)
def test_degenerate_clouds(points):
    assert_same_diagrams(solve(points).diagrams, by_engine(points))


@pytest.mark.parametrize("shape", ["square", "holes"])
def test_large_plane_clouds_against_geoph(shape):
    geoph = pytest.importorskip("geoph")
    points = SHAPES[shape](30_000, np.random.default_rng(2))
    expected = geoph.ripsPersistenceDiagram2(points, reduced_homology=False)
    assert_same_diagrams(solve(points, n_jobs=2), list(map(sort_bars, expected)), rtol=1e-12)


@pytest.mark.parametrize("shape", ["torus", "filament", "sphere"])
def test_large_clouds_against_a_thresholded_run_and_a_moved_copy(shape):
    rng = np.random.default_rng(3)
    points = (SHAPES[shape](12_000, rng) * 2**20).round()  # Whole numbers, so that a move changes no length.
    found = solve(points, field=3, n_jobs=2).diagrams
    threshold = np.quantile(found[1][:, 1], 0.7)
    short = [sort_bars(np.where(bars > threshold, np.inf, bars)) for bars in found]
    assert_same_diagrams(short, by_engine(points, threshold, 3))
    moved = rng.permutation(points)[:, [2, 0, 1]] * [-1, 1, -1] + [12345, -(2**30), 7]
    assert_same_diagrams(solve(moved, field=3, n_jobs=2).diagrams, found)
