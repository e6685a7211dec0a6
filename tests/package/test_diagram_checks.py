"""The comparison of diagrams that all other tests rely on can fail, and fails only when it should."""

import itertools

import numpy as np
import pytest
from diagram_checks import assert_same_diagrams

MODES = [{}, {"any_order": True}, {"rtol": 1e-9}, {"atol": 1e-9, "slivers": True}]
BARS = np.array([[0, 3], [1, 2], [1, 2], [4, np.inf]])


def agree(found, expected, **mode):
    try:
        assert_same_diagrams([np.array(found, float).reshape(-1, 2)], [expected], **mode)
    except AssertionError:
        return False
    return True


@pytest.mark.parametrize("mode", MODES)
def test_wrong_bars_are_rejected(mode):
    assert agree(BARS, BARS, **mode) and agree([], [], **mode)
    wrong_pairing = [[0, 2], [1, 2], [1, 3], [4, np.inf]]
    wrong_counts = [[0, 3], [0, 3], [1, 2], [4, np.inf]]
    for wrong in (wrong_pairing, wrong_counts, BARS[[0, 1, 3]], np.minimum(BARS, 1e300), []):
        assert not agree(wrong, BARS, **mode) and not agree(BARS, wrong, **mode)
    assert not agree([[0, np.nan]], [[0, np.nan]], **mode)
    with pytest.raises(AssertionError, match="2 diagrams"):
        assert_same_diagrams([BARS, BARS], [BARS], **mode)


def test_the_exact_mode_sees_one_bit_the_order_and_the_dtype():
    assert not agree([[0, np.nextafter(1, 2)]], [[0, 1]])
    assert not agree([[0, np.nextafter(1, 2)]], [[0, 1]], any_order=True)
    assert not agree(BARS[::-1], BARS) and agree(BARS[::-1], BARS, any_order=True)
    with pytest.raises(AssertionError, match="float32"):
        assert_same_diagrams([BARS.astype(np.float32)], [BARS])


def test_births_that_nearly_tie_may_swap():
    assert agree([[1, 5], [1 + 1e-12, 2]], [[1, 2], [1 + 1e-12, 5]], rtol=1e-9)


@pytest.mark.parametrize("slivers", [False, True])
def test_the_matching_is_that_of_brute_force(slivers):
    def by_trial(ours, theirs):
        for padded in itertools.permutations(ours + [None] * len(theirs)):
            pairs = zip(padded, theirs + [None] * len(ours), strict=True)
            if all(fits(*(bar for bar in pair if bar)) for pair in pairs):
                return True
        return False

    def fits(*bars):
        if len(bars) == 2:
            return all(abs(a - b) <= 1 for a, b in zip(*bars, strict=True))
        return all(slivers and death - birth <= 1 for birth, death in bars)

    rng, verdicts = np.random.default_rng(0), []
    for _ in range(200):
        sides = [rng.integers(1, 4, (rng.integers(1, 4), 2)).cumsum(axis=1).tolist() for _ in range(2)]
        verdicts.append(agree(*sides, atol=1, slivers=slivers))
        assert verdicts[-1] == by_trial(*sides), sides
    assert 10 < sum(verdicts) < 190
