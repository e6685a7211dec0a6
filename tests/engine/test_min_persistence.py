"""`min_persistence` keeps exactly the long bars, and the places of bars follow."""

import pickle

import numpy as np
import pytest
from diagram_checks import assert_same_diagrams
from engine_oracles import MAKERS, gudhi_diagrams, random_cover
from forcing import only

import mv_backend as mv


def lengths(bars):
    return bars[:, 1] - bars[:, 0]


def assert_same_places(short, full, least):
    for d, bars in enumerate(full.diagrams):
        rows = np.flatnonzero(lengths(bars) > least).tolist()
        critical, locality = full.critical(d), full.locality(d)
        assert short.critical(d) == [critical[row] for row in rows]
        assert short.locality(d) == [locality[row] for row in rows]
        assert [short.cycle(d, i) for i in range(len(rows))] == [full.cycle(d, row) for row in rows]


@pytest.mark.parametrize("kind", MAKERS)
def test_the_long_bars_and_their_places(kind):
    dropped = 0
    for seed in range(25):
        rng = np.random.default_rng(seed)
        complex, oracle = MAKERS[kind](rng, 2)
        cover, expected = random_cover(rng, complex), gudhi_diagrams(oracle, 2, 3)
        spans = lengths(np.concatenate(expected))
        least = rng.choice([0.0, *spans[spans < np.inf]])  # A bar of just this length is dropped.
        short = mv.persistence(complex, 2, cover, 3, min_persistence=least)
        assert_same_diagrams(short.diagrams, [bars[lengths(bars) > least] for bars in expected])
        assert_same_places(short, mv.persistence(complex, 2, cover, 3), least)
        dropped += np.count_nonzero(spans <= least)
    assert dropped > 25


@pytest.mark.parametrize("method", ["small", "dense", "all-scales", "one piece", "sweep"])
def test_every_method_and_its_pickles(method):
    space = mv.Rips(np.random.default_rng(0).random((60, 2)))
    with only(method):
        check_short_bars(space, mv.persistence(space))


def check_short_bars(space, full):
    short = mv.persistence(space, min_persistence=0.04)
    assert 0 < len(short.diagrams[1]) < len(full.diagrams[1])
    for result in (short, pickle.loads(pickle.dumps(short))):
        assert_same_diagrams(result.diagrams, [bars[lengths(bars) > 0.04] for bars in full.diagrams])
        assert_same_places(result, full, 0.04)


@pytest.mark.parametrize("call", [mv.persistence, mv.estimate])
@pytest.mark.parametrize("value", [-1, np.nan, "0.1", None, True, [1, 2]])
def test_bad_values(call, value):
    with pytest.raises(ValueError, match="min_persistence must be a number of at least 0"):
        call(mv.Rips([[0.0], [1.0]]), min_persistence=value)
