"""The adapter's `PersistenceImager` against persim's."""

import pickle

import numpy as np
import persim
import pytest
from numpy.testing import assert_allclose, assert_array_equal

import mv_backend.adapters.persim as ours
from mv_backend import adapters

RNG = np.random.default_rng(0)
DIAGRAMS = [
    np.sort(3 * RNG.random((9, 2))) - 1,
    np.array([[0, 1], [0, 1], [0, 2], [1, 1]]),
    np.array([[0.5, 3]]),
]


def logistic(x, y, mu, scale):
    return 1 / (1 + np.exp((mu[0] - x) / scale) + np.exp((mu[1] - y) / scale))


def assert_same(found, expected):
    assert type(found) is type(expected) and np.shape(found) == np.shape(expected)
    assert_allclose(found, expected, rtol=1e-12, atol=1e-14)


@pytest.mark.parametrize("skew", [True, False])
@pytest.mark.parametrize(
    "options",
    [
        {},
        {"pixel_size": 0.7, "weight_params": {"n": 2}, "kernel_params": {"sigma": 0.04}},
        {"kernel_params": {"sigma": [[0.1, 0], [0, 0.5]]}, "birth_range": (-1, 2.5)},
        {"kernel_params": {"sigma": [[0.4, 0.2], [0.2, 0.5]]}},
        {"kernel": "uniform", "kernel_params": {"width": 0.5, "height": 2}},
        {"kernel": logistic, "kernel_params": {"scale": 0.3}},
        {"weight": "linear_ramp", "weight_params": {"low": 0.1, "high": 3, "start": 0.5, "end": 1.5}},
        {"weight": lambda births, lengths: lengths / lengths.sum(), "weight_params": {}},
    ],
)
def test_persim_s_values_and_attributes(options, skew):
    given = DIAGRAMS if skew else [np.c_[bars[:, 0], np.diff(bars)] for bars in DIAGRAMS]
    imager, original = ours.PersistenceImager(**options), persim.PersistenceImager(**options)
    assert_same(imager.transform(given, skew), original.transform(given, skew))
    assert_same(imager.fit_transform(given, skew), original.fit_transform(given, skew))
    for name in "birth_range", "pers_range", "resolution", "width", "height", "weight", "kernel":
        assert getattr(imager, name) == getattr(original, name)
    imager.pixel_size = original.pixel_size = 0.5
    for one in given[0], given[0].tolist(), [], np.empty((0, 2)), [np.empty((0, 2)), given[1]]:
        assert_same(imager.transform(one, skew, n_jobs=1), original.transform(one, skew))


def test_bars_that_are_all_born_at_once_give_persim_s_empty_image():
    bars = np.array([[0.0, 1], [0, 2]])
    assert_same(ours.PersistenceImager().fit_transform(bars), persim.PersistenceImager().fit_transform(bars))


def test_endless_bars_and_empty_diagrams_are_passed_over():
    given = [[], *(np.r_[bars, [[-9, np.inf]]] for bars in DIAGRAMS)]
    empty, *found = ours.PersistenceImager().fit_transform(given)
    assert_same(found, persim.PersistenceImager().fit_transform(DIAGRAMS))
    assert empty.shape == found[0].shape and not empty.any()
    assert_array_equal(ours.PersistenceImager().fit_transform([[], [(0, np.inf)]]), np.zeros((2, 5, 5)))


def test_bad_input_is_named():
    with pytest.raises(ValueError, match="sample 1, row 0, has its death"):
        ours.PersistenceImager().fit([[(0, 1)], [(2, 1)]])
    with pytest.raises(ValueError, match="sample 0, row 1, holds NaN"):
        ours.PersistenceImager().transform([(5, 1), (np.nan, 1)], skew=False)
    with pytest.raises(ValueError, match="spread must be positive"):
        ours.PersistenceImager(kernel_params={"sigma": 0}).transform(DIAGRAMS)


def test_pickles_and_the_patch():
    original = persim.PersistenceImager(pixel_size=0.5)
    expected, content = original.fit_transform(DIAGRAMS), pickle.dumps(original)
    adapters.patch()
    try:
        assert persim.PersistenceImager is persim.images.PersistenceImager is ours.images.PersistenceImager
        opened = pickle.loads(content)
    finally:
        adapters.unpatch()
    again = pickle.loads(pickle.dumps(opened))
    assert type(again) is ours.PersistenceImager is not persim.PersistenceImager
    assert_same(again.transform(DIAGRAMS), expected)
