"""Betti matching gives the matches of a plain model, and of the authors' code where that is installed."""

import importlib.util
import itertools
import pickle
import signal
import threading
import time
from pathlib import Path

import betti_matching_model as model
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import ndimage

import mv_backend as mv
from mv_backend.kernels import _matching
from mv_backend.maps import betti

KINDS = "matched", "unmatched_prediction", "unmatched_label"


def rows(table):
    return sorted(np.reshape(table, (len(table), -1)).tolist()) if len(table) else []


def rough(rng, shape):
    """A mask, a few levels or distinct values, of white or of smooth noise."""
    values = ndimage.gaussian_filter(rng.standard_normal(shape), rng.choice([0, 0, 0.7, 1.5]))
    return [1.0 * (values > 0), np.round(values / (values.std() or 1)), values][rng.integers(3)]


def assert_same(found, expected):
    for kind in KINDS:
        for name in kind, f"{kind}_entries":
            for a, b in zip(getattr(found, name), getattr(expected, name), strict=True):
                np.testing.assert_array_equal(a, b, strict=True)


@settings(max_examples=120, derandomize=True, deadline=None)
@given(st.integers(0, 2**32), st.integers(1, 3), st.booleans())
def test_against_the_model(seed, axes, superlevel):
    rng = np.random.default_rng(seed)
    shape = rng.integers(1, [20, 9, 6][axes - 1], axes)
    prediction, label, sign = rough(rng, shape), rough(rng, shape), -1 if superlevel else 1
    found = mv.betti_matching(prediction, label, superlevel)
    expected = model.betti_matching(sign * prediction, sign * label)
    for kind, bars in zip(KINDS, zip(*expected, strict=True), strict=True):
        assert list(map(rows, getattr(found, kind))) == list(map(rows, bars))
    assert found.loss == pytest.approx(model.loss(expected), rel=1e-12)
    assert found.error == sum(len(first) + len(second) for _, first, second in expected)


@pytest.fixture(scope="module")
def authors():
    """The compiled module alone, as the package itself imports OpenCV and torchvision."""
    if (package := importlib.util.find_spec("topolosses")) is None:
        pytest.skip("needs `pip install --no-deps topolosses`")
    path = next(Path(package.origin).parent.rglob("betti_matching*.so"))
    return importlib.util.module_from_spec(importlib.util.spec_from_file_location("betti_matching", path))


@pytest.mark.parametrize(
    "shape", [(900,), (2, 300), (70, 45), (2, 19, 23), (17, 2, 9), (15, 18, 14)], ids=str
)
def test_against_the_authors_down_to_the_entries(authors, shape):
    rng = np.random.default_rng(sum(shape))
    for _ in range(12):
        arrays = rough(rng, shape), rough(rng, shape)
        found, theirs = mv.betti_matching(*arrays, n_jobs=2), authors.compute_matching(*arrays)

        def entries(name, d, theirs=theirs):
            ends = (getattr(theirs, f"input{name}_{end}_coordinates")[d] for end in ("birth", "death"))
            return np.column_stack([np.ravel_multi_index(places.T, shape) for places in ends])

        for d in range(len(shape)):
            pairs = np.hstack([entries("1_matched", d), entries("2_matched", d)])
            assert rows(found.matched_entries[d]) == rows(pairs)
            assert rows(found.unmatched_prediction_entries[d]) == rows(entries("1_unmatched", d))
            assert rows(found.unmatched_label_entries[d]) == rows(entries("2_unmatched", d))


@pytest.mark.parametrize("shape", [(5000,), (400, 380), (40, 30, 35)], ids=str)
def test_the_bars_are_the_diagrams_and_the_sides_can_be_swapped(shape):
    rng = np.random.default_rng(0)
    arrays = rng.random(shape), rough(rng, shape)
    found, swapped = mv.betti_matching(*arrays, n_jobs=3), mv.betti_matching(*arrays[::-1])
    for d, pairs in enumerate(found.matched):
        assert len(pairs) and rows(pairs[:, ::-1]) == rows(swapped.matched[d])
    for side, (array, others) in enumerate(zip(arrays, KINDS[1:], strict=True)):
        for d, diagram in enumerate(mv.persistence(mv.Cubical(vertices=array), len(shape) - 1).diagrams):
            bars = getattr(found, others)[d]
            assert bars.tolist() == rows(bars)
            assert rows(np.r_[bars, found.matched[d][:, side]]) == rows(diagram[diagram[:, 1] < np.inf])
    itself = mv.betti_matching(arrays[0], arrays[0])
    assert itself.error == itself.loss == 0


def test_ranks_tell_apart_what_float32_does_not():
    rng = np.random.default_rng(0)
    parts = [1 + 1e-12 * rng.integers(0, 99, 500), 2 - 1e-13 * rng.random(20), rng.standard_normal(900)]
    parts += [[0.0, -0.0, 5e-324, -5e-324, 1e-60, np.inf, np.inf, -np.inf, 1e300, 2e300, -1e200]]
    parts += [
        1 - 2.0 ** -rng.integers(0, 55, 90),
        0.5 + 1e-8 * rng.standard_normal(90),
        [2.0**64, 1e19, 1e20],
    ]
    values = np.concatenate([sign * np.array(part) for part in parts for sign in (1, -1)])
    masks = [
        np.where(rng.random(len(values)) < 0.5, *ends) for ends in [(1.0, 0), (0.0, -0.0), (0.1, np.inf)]
    ]
    for sides in itertools.product([rng.permutation(values), values / 2, *masks], repeat=2):
        expected = np.unique(np.concatenate(sides), return_inverse=True)[1] + 1
        np.testing.assert_array_equal(_matching.ranks(*sides).ravel(), expected)


def test_any_dtype_and_layout(tmp_path):
    prediction, label = np.random.default_rng(0).integers(0, [[[[200]]], [[[2]]]], (2, 6, 7, 5))
    expected = mv.betti_matching(prediction * 1.0, label * 1.0, superlevel=True)
    np.save(tmp_path / "prediction.npy", prediction)
    forms = [prediction.astype(dtype) for dtype in (np.uint8, ">i4", np.float16, ">f8", object)]
    forms += [np.asfortranarray(prediction), prediction[::-1].copy()[::-1], prediction.tolist()]
    for form in [*forms, np.load(tmp_path / "prediction.npy", mmap_mode="r")]:
        assert_same(mv.betti_matching(form, label.astype(bool), superlevel=True), expected)
    assert_same(pickle.loads(pickle.dumps(expected)), expected)


def test_axes_of_length_one_and_empty_arrays():
    prediction, label = np.random.default_rng(0).random((2, 9, 8))
    flat, deep = (
        mv.betti_matching(prediction, label),
        mv.betti_matching(prediction[None, None], label[None, None]),
    )
    assert list(map(rows, deep.matched_entries)) == [*map(rows, flat.matched_entries), [], []]
    for shape in (0,), (1, 1), (3, 0, 2):
        found = mv.betti_matching(np.zeros(shape), np.ones(shape))
        assert found.error == found.loss == 0 and [x.shape for x in found.matched] == [(0, 2, 2)] * len(shape)


def test_a_masked_entry_enters_last():
    hole = np.ma.masked_equal([[1, 1, 1], [1, 0, 1], [1, 1, 1]], 0)
    found = mv.betti_matching(hole / 2, hole, superlevel=True)
    assert found.matched[1].tolist() == [[[-0.5, np.inf], [-1, np.inf]]] and found.loss == 0.5


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ((np.zeros((2, 3)), np.zeros((3, 2))), r"one shape, not \(2, 3\) and \(3, 2\)"),
        ((np.zeros((2,) * 4),) * 2, "1 to 3 axes"),
        ((1.0, 1.0), "1 to 3 axes"),
        (([[0, 1]], [[0, np.nan]]), r"label\[0, 1\] is NaN"),
        (([1j], [0]), "prediction must hold real numbers"),
        (([0], [0], "yes"), "superlevel"),
        (([0], [0], False, 0), "n_jobs"),
        ((np.broadcast_to(0.0, (1000,) * 3),) * 2, "the most is"),
    ],
)
def test_bad_input(arguments, message):
    with pytest.raises(ValueError, match=message):
        mv.betti_matching(*arguments)


def test_short_of_memory_it_takes_fewer_threads_and_then_refuses(monkeypatch):
    arrays = np.random.default_rng(0).random((2, 30, 30, 30))
    expected, threads, bars = mv.betti_matching(*arrays), set(), _matching.bars
    monkeypatch.setattr(betti, "FEW_ENTRIES", 0)
    monkeypatch.setattr(_matching, "bars", lambda ranks: threads.add(threading.get_ident()) or bars(ranks))
    monkeypatch.setattr(betti, "free_memory", lambda: 100 * 30**3)
    assert_same(mv.betti_matching(*arrays, n_jobs=3), expected)
    assert len(threads) == 1
    monkeypatch.setattr(betti, "free_memory", lambda: 50 * 30**3)
    with pytest.raises(mv.TooLargeError, match="needs about 2.3 MB"):
        mv.betti_matching(*arrays)


@pytest.mark.skipif(not hasattr(signal, "setitimer"), reason="needs an alarm")
@pytest.mark.parametrize("n_jobs", [1, 2])
def test_ctrl_c(n_jobs):
    arrays, fired = np.random.default_rng(0).random((2, 170, 170, 170)), []

    def interrupt(*_):
        raise KeyboardInterrupt

    before = signal.signal(signal.SIGPROF, interrupt)
    try:
        with pytest.raises(KeyboardInterrupt):
            fired.append(time.process_time() + 0.5), signal.setitimer(signal.ITIMER_PROF, 0.5)
            mv.betti_matching(*arrays, n_jobs=n_jobs)
    finally:
        signal.setitimer(signal.ITIMER_PROF, 0), signal.signal(signal.SIGPROF, before)
    assert time.process_time() - fired[0] < 0.7  # Of processor time. One call of a kernel takes longer.
