"""Every adapter takes `min_persistence`, drops just the short bars, and leaves that to the core's workers."""

import numpy as np
import pytest
from numpy.testing import assert_equal

from mv_backend.adapters import sklearn
from mv_backend.adapters.ripser import Rips, lower_star_img, ripser
from mv_backend.methods import choose

POINTS = np.random.default_rng(0).random((80, 2))
IMAGE = np.random.default_rng(1).random((12, 12))


def is_long(bars, least):
    kept = bars[:, 1] - bars[:, 0] > least
    assert 0 < kept.sum() < len(bars)
    return kept


@pytest.mark.parametrize("options", [{}, {"maxdim": 2}, {"cover": 3}, {"do_cocycles": True}], ids=str)
def test_ripser(options):
    whole, found = (ripser(POINTS, thresh=0.4, min_persistence=m, **options) for m in (0, 0.03))
    assert_equal(found["dgms"][:2], [bars[is_long(bars, 0.03)] for bars in whole["dgms"][:2]])
    if "do_cocycles" in options:
        kept = np.flatnonzero(is_long(whole["dgms"][1], 0.03))
        assert_equal(found["cocycles"][1], [whole["cocycles"][1][k] for k in kept])
    model = Rips(thresh=0.4, verbose=False, min_persistence=0.03, **options)
    assert_equal(model.fit_transform(POINTS), found["dgms"])


def test_lower_star_img():
    whole = lower_star_img(IMAGE)
    assert_equal(lower_star_img(IMAGE, min_persistence=0.1), whole[is_long(whole, 0.1)])


@pytest.mark.parametrize(
    "name, sample, least",
    [
        ("RipsPersistence", POINTS, 0.03),
        ("CubicalPersistence", IMAGE, 0.2),
        ("CechPersistence", POINTS, 0.01),
        ("WeightedCechPersistence", np.c_[POINTS, POINTS[:, 0] / 999], 0.001),
    ],
)
@pytest.mark.parametrize("cover", ["auto", 2])
def test_transformers(name, sample, least, cover):
    model = getattr(sklearn, name)(1, cover=cover)
    (whole,) = model.transform([sample])
    assert_equal(model.set_params(min_persistence=least).transform([sample]), [whole[is_long(whole, least)]])


def test_the_core_is_told(monkeypatch):
    told, table = [], choose.choose
    monkeypatch.setattr(choose, "choose", lambda job: told.append(job.min_persistence) or table(job))
    ripser(POINTS, cover=2, min_persistence=0.25)
    sklearn.CubicalPersistence(1, min_persistence=0.5, cover=2).transform([IMAGE])
    sklearn.CechPersistence(1, cover=2, min_persistence=0.5).transform([POINTS])
    assert told == [0.25, 0.5, 0.125]


@pytest.mark.parametrize("least", [-1, np.nan, None, "long"])
def test_a_bad_value_is_refused(least):
    for call in (
        lambda: ripser(POINTS, min_persistence=least),
        lambda: lower_star_img(IMAGE, min_persistence=least),
        lambda: sklearn.CechPersistence(1, min_persistence=least).fit([POINTS]),
    ):
        with pytest.raises(ValueError, match="min_persistence"):
            call()
