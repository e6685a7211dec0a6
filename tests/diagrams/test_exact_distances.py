"""Wasserstein and bottleneck distances against brute force and a dense assignment."""

import numpy as np
import pytest
from distance_oracles import (
    PAIRS,
    assert_is_matching,
    by_assignment,
    by_brute_force,
    cost_of,
    from_zero,
    has_perfect_matching,
    scattered,
    square_of_lengths,
)
from hypothesis import given, settings
from hypothesis import strategies as st

import mv_backend as mv

INF = np.inf
ORDERS, NORMS = [1, 1.5, 2, 3, 5, 40, 3000, INF], [1, 1.2, 2, 3, 2000, INF]
#: The larger sizes are beyond the dense method.
SIZES = [(30, 45), (130, 100), (380, 350), (1100, 100)]

ends = st.sampled_from(
    [
        st.integers(-4, 4).map(float),
        st.floats(-10, 10).map(lambda x: round(x, 6)),
        st.one_of(st.integers(-3, 3).map(float), st.sampled_from([INF, -INF, 1e16, -1e300, 1e-200])),
    ]
)
small_pairs = ends.flatmap(
    lambda end: st.tuples(*[st.lists(st.tuples(end, end).map(sorted), max_size=4)] * 2)
)


def checked(a, b, order, p):
    """The distance, which must be the cost of its matching, with or without which it is asked for."""
    distance, pairs = mv.wasserstein(a, b, order, p, matching=True)
    assert_is_matching(pairs, len(a), len(b))
    assert cost_of(a, b, pairs, order, p) == pytest.approx(distance, rel=1e-12, abs=0)
    assert mv.wasserstein(a, b, order, p) == distance
    return distance


def test_the_defaults_of_other_libraries():
    a, b = [(0, 4), (1, 3)], [(1, 6)]
    assert mv.bottleneck(a, b) == 2 and mv.wasserstein(a, b) == 3
    assert mv.wasserstein(a, b, 1, 2) == pytest.approx(5**0.5 + 2**0.5)
    assert mv.wasserstein(a, b, 2) == pytest.approx(5**0.5)
    assert mv.bottleneck(a, b, matching=True)[1].tolist() == [[0, 0], [1, -1]]


@settings(max_examples=800, deadline=None, derandomize=True)
@given(small_pairs, st.sampled_from(ORDERS), st.sampled_from(NORMS))
def test_against_brute_force(pair, order, p):
    assert checked(*pair, order, p) == pytest.approx(by_brute_force(*pair, order, p), rel=1e-12, abs=0)


@pytest.mark.parametrize("kind", PAIRS)
@pytest.mark.parametrize("sizes", SIZES)
def test_against_a_dense_assignment(kind, sizes):
    rng = np.random.default_rng([*sizes, len(kind)])
    exponents = [(1, INF), (2, 2), (1, 2), (rng.choice([1.5, 2, 3, 5, 40]), rng.choice(NORMS))]
    for order, p in exponents[:: 3 if sizes == SIZES[-1] else 1]:
        a, b = PAIRS[kind](rng, *sizes)
        found = checked(a, b, order, p)
        assert found == pytest.approx(by_assignment(a, b, order, p, found), rel=1e-12, abs=0)
        assert mv.wasserstein(b, a, order, p) == pytest.approx(found, rel=1e-12, abs=0)


@pytest.mark.parametrize("kind", PAIRS)
@pytest.mark.parametrize("sizes, p", [((30, 45), INF), ((60, 50), 2), ((130, 130), INF), ((300, 290), INF)])
def test_no_shorter_move_than_the_bottleneck_will_do(kind, sizes, p):
    a, b = PAIRS[kind](np.random.default_rng([*sizes, len(kind)]), *sizes)
    found, lengths = checked(a, b, INF, p), square_of_lengths(a, b, p)
    assert p != INF or found in lengths and found == mv.bottleneck(a, b)
    assert not has_perfect_matching(lengths < (found if p == INF else found * (1 - 1e-14)))


@pytest.mark.parametrize("seed", range(6))
@pytest.mark.parametrize("power, lift", [(2, 0), (1, 0.3), (0.5, 0.01)])
def test_the_bottleneck_where_every_bar_moves_far(power, lift, seed):
    # Bars of one length come in no useful order, so the first matching is poor and needs waves.
    rng = np.random.default_rng(seed)
    a = rng.random((300, 1)) + [0, 4]
    b = rng.random((300, 1)) ** power + [0, 4 + lift]
    a, b = np.r_[a, scattered(rng, 10 * seed)], np.r_[b, scattered(rng, 20) + [0, 3 * (seed == 5)]]
    assert not has_perfect_matching(square_of_lengths(a, b, INF) < checked(a, b, INF, INF))


@settings(max_examples=300, deadline=None, derandomize=True)
@given(
    *[st.lists(st.integers(0, 40), max_size=25)] * 2,
    st.sampled_from([1, 1, 1.5, 2, 7]),
    st.sampled_from(NORMS),
)
def test_bars_with_one_birth(first, second, order, p):
    a, b = (np.c_[np.zeros(len(deaths)), deaths] - 7 for deaths in (first, second))
    assert checked(a, b, order, p) == pytest.approx(by_assignment(a, b, order, p), rel=1e-12)


def test_the_line_agrees_with_the_general_method_on_many_bars():
    rng = np.random.default_rng(0)
    a, b = from_zero(rng, 4000), 1.1 * from_zero(rng, 3500)
    off_the_line = [[50, 51]]
    assert mv.wasserstein(np.r_[a, off_the_line], b) == pytest.approx(mv.wasserstein(a, b) + 0.5, rel=1e-12)


@pytest.mark.parametrize("make", [scattered, from_zero])
@pytest.mark.parametrize("count", [40, 400])
@pytest.mark.parametrize("huge", [1e16, 1e30, np.finfo(float).max])
@pytest.mark.parametrize("order, p", [(1, INF), (1, 1), (2, 2), (7, 3), (INF, INF)])
def test_huge_deaths_count_as_endless_ones(make, count, huge, order, p):
    rng = np.random.default_rng(count)
    a, b = make(rng, count), make(rng, count)
    a[:5, 1] = b[:5, 1] = INF
    found = checked(np.minimum(a, huge), np.minimum(b, huge), order, p)
    assert found == pytest.approx(mv.wasserstein(a, b, order, p), rel=1e-12)


@pytest.mark.parametrize("count", [40, 400])
@pytest.mark.parametrize("scale", [2.0**-900, 2.0**-100, 2.0**100, 2.0**900])
def test_the_unit_does_not_matter(count, scale):
    a, b = PAIRS["alike"](np.random.default_rng(1), count, count)
    for order, p in [(1, 2), (2, 2), (4, INF), (2.5, 3), (INF, 2)]:
        found = mv.wasserstein(scale * a, scale * b, order, p)
        assert found / scale == pytest.approx(mv.wasserstein(a, b, order, p), rel=1e-12)


@pytest.mark.parametrize("count", [200, 50_000])
def test_many_equal_bars_at_a_high_order(count):
    a, b = np.tile([0.0, 10], (count, 1)), np.tile([1.0, 11], (count + 1, 1))
    assert mv.wasserstein(a, b, 5) == pytest.approx((count + 5**5) ** 0.2, rel=1e-12)
    assert mv.wasserstein(a, a, 5) == 0 and mv.bottleneck(a, b) == 5 and mv.bottleneck(a, b[1:]) == 1


def test_a_large_diagram_is_as_far_from_its_shift_as_theory_says():
    # With a strictly convex cost and no use for the diagonal, each bar goes to its own copy.
    rng = np.random.default_rng(2)
    a, order = scattered(rng, 6000) + [0, 50], rng.permutation(6000)
    distance, pairs = mv.wasserstein(a[order], a + [0.03, 0.04], 2, 2, matching=True)
    assert distance == pytest.approx(0.05 * 6000**0.5, rel=1e-12) and (pairs[:, 1] == order).all()
    assert mv.wasserstein(a[order], a + [0.03, 0.04]) == pytest.approx(0.04 * 6000, rel=1e-12)
    assert mv.bottleneck(a[order], a + [0.03, 0.04]) == pytest.approx(0.04, rel=1e-12)


def test_endless_bars_match_only_their_own_kind():
    a = [(0, INF), (-INF, 3), (-INF, INF), (INF, INF), (5, INF)]
    assert checked(a, [(6, INF), (-INF, INF), (-INF, 1), (0.5, INF)], 1, 2) == 3.5
    assert checked([(0, INF)], [(-INF, 0)], 2, 2) == checked(a, [], INF, INF) == INF
    assert checked([], [], 2, 2) == checked([(1, 1)], np.empty((0, 2)), 1, INF) == 0


@pytest.mark.parametrize("value", [0, 0.5, -INF, np.nan, None, "2", True])
@pytest.mark.parametrize("name", ["order", "internal_p"])
def test_a_bad_exponent_is_refused(name, value):
    with pytest.raises(ValueError, match=f"{name} must be a number of at least 1"):
        mv.wasserstein([], [], **{name: value})


@pytest.mark.parametrize("distance", [mv.wasserstein, mv.bottleneck, mv.sliced_wasserstein])
def test_a_bad_bar_is_named(distance):
    with pytest.raises(ValueError, match="b, row 1, holds NaN"):
        distance([(0, 1)], [(0, 1), (0, np.nan)])


def test_bars_of_several_dimensions_are_refused():
    result = mv.persistence(mv.Rips([(0, 0), (0, 1), (1, 0), (1, 1)]))
    for mixed in (result, result.diagrams, [(0, (0.0, 1.0)), (1, (1.0, 2.0))]):
        with pytest.raises(ValueError, match="^a .* of one dimension"):
            mv.wasserstein(mixed, [])


def test_an_exponent_may_be_an_array_with_no_axes():
    assert mv.wasserstein([(0, 6), (0, 8)], [], np.array(2.0), np.float32("inf")) == 5
