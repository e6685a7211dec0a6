"""The vectorisers against GUDHI's and, where those give no answer, against the definitions."""

import math
import subprocess
import sys

import gudhi.representations as theirs
import numpy as np
import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose, assert_array_equal
from scipy.stats import entropy

import mv_backend.adapters.sklearn as ours

INF, NAN = math.inf, math.nan
quick = settings(max_examples=25, deadline=None, derandomize=True)
pytestmark = pytest.mark.filterwarnings("error::RuntimeWarning")


@st.composite
def batches(draw):
    """Diagrams with ties or without, some negative, some born at once as in H0 of Rips, and some empty."""
    rng = np.random.default_rng(draw(st.integers(0, 2**32)))
    tied, from_zero, shift = draw(st.booleans()), draw(st.booleans()), draw(st.sampled_from([0, -7]))
    diagrams = []
    for size in [3, *draw(st.lists(st.sampled_from([0, 1, 2, 9, 70, 210]), max_size=4))]:
        births, lengths = rng.integers(1, 6, (2, size)) * 1.0 if tied else 5 * rng.random((2, size))
        bars = np.c_[births, births + lengths] - from_zero * births[:, None] + shift
        diagrams.append(bars[np.lexsort(bars.T)] if tied else bars)
    return diagrams


CURVES = [
    {},
    {"resolution": 7, "keep_endpoints": True},
    {"resolution": 11, "sample_range": [0, 10]},
    {"resolution": 5, "sample_range": [NAN, 3]},
]
CASES = [
    *[(name, options) for name in ("Landscape", "Silhouette", "BettiCurve") for options in CURVES],
    *[("Entropy", {"mode": "vector", "normalized": k % 2, **options}) for k, options in enumerate(CURVES)],
    ("Landscape", {"num_landscapes": 1, "sample_range": [6, -6]}),
    ("Landscape", {"num_landscapes": 80, "resolution": 1}),
    ("Silhouette", {"weight": lambda bar: (bar[1] - bar[0]) ** 2, "sample_range": [6, -6]}),
    ("BettiCurve", {"resolution": None}),
    ("BettiCurve", {"predefined_grid": np.array([-INF, -5, 0, 0.01, 3, 4, INF])}),
    ("Entropy", {}),
    ("PersistenceImage", {}),
    ("PersistenceImage", {"bandwidth": 0.05, "weight": lambda bar: bar[1], "resolution": [7, 3]}),
    (
        "PersistenceImage",
        {"weight": lambda bar: np.sum(bar), "im_range": [NAN, 2, 4, 0], "resolution": [1, 9]},
    ),
]


@pytest.mark.parametrize("name, options", CASES)
@quick
@given(batches(), batches())
def test_gudhi_s_values_and_attributes(name, options, train, test):
    model, original = (getattr(module, name)(**options) for module in (ours, theirs))
    if name == "Entropy" and options.get("sample_range") == [NAN, 3]:
        assume(3 not in (test[0].min(), np.concatenate(train).min()))  # GUDHI would divide by a step of 0.
    with np.errstate(all="ignore"):
        expected = [
            original(test[0]),
            original.fit_transform(train),
            original.transform(test),
            original(test[0]),
        ]
    found = [model(test[0]), model.fit_transform(train), model.transform(test), model(test[0])]
    for features, reference in zip(found, expected, strict=True):
        assert features.dtype == reference.dtype and features.shape == reference.shape
        # GUDHI divides by zero for an entropy summary function that is zero.
        assert_allclose(features, np.nan_to_num(reference), rtol=1e-11, atol=1e-13)
    for attribute in [attribute for attribute in vars(original) if attribute.endswith("_")]:
        assert_array_equal(getattr(model, attribute), getattr(original, attribute))


def test_the_density_is_right_far_into_its_tail():
    model = ours.PersistenceImage(1.0, resolution=[100_001, 1], im_range=[-50, 50, 1, 1])
    z = np.linspace(-50, 50, 100_001)
    assert_allclose(model([(0, 1)]), np.exp(-0.5 * z * z) / (2 * np.pi), rtol=2e-15, atol=1e-150)
    assert not model.fit([[]])([(-1e300, 1e300), (1e200, 2e200)]).any()


def test_a_heavy_bar_leaves_no_error_behind_it():
    model = ours.Silhouette(lambda bar: 1e30 if bar[0] < 0 else 1.0, 3, [1, 3])
    assert_allclose(model([(-1e3, 0.7), (1, 3)]), [0, 2**0.5 * 1e-30, 0], rtol=1e-14)


def every_kind(**options):
    names = "Landscape", "Silhouette", "PersistenceImage", "Entropy", "BettiCurve", "PersistenceStatistics"
    return [ours.Entropy("vector", **options), *(getattr(ours, name)(**options) for name in names)]


@quick
@given(batches())
def test_statistics(diagrams):
    given = [np.r_[[[1, INF]], bars, [[2, 2], [-INF, 0]]] for bars in diagrams]
    table = ours.PersistenceStatistics([0, 0.3, 1]).fit_transform(given)
    for row, bars in zip(table, diagrams, strict=True):
        lengths = np.diff(bars)[:, 0] if len(bars) else np.zeros(1)
        spread = [lengths.sum(), lengths.mean(), lengths.std(), *np.quantile(lengths, [0, 0.3, 1])]
        assert_allclose(row, [len(bars) + 2, 2, len(bars) and entropy(lengths), *spread], atol=1e-13)


@pytest.mark.parametrize("k", range(7))
def test_endless_bars(k):
    finite = [np.array([[0.0, 2], [1, 5]]), np.empty((0, 2))]
    given = [np.r_[bars, [[0.5, INF], [7, INF]]] for bars in finite]

    def features(diagrams, **options):
        return every_kind(**options)[k].fit_transform(diagrams)

    assert_array_equal(features(given, infinite_bars="drop"), features(finite))
    assert_array_equal(features(given, infinite_bars=6), features([np.r_[b, [[0.5, 6]]] for b in finite]))
    assert_array_equal(features(given, infinite_bars="max"), features([np.r_[b, [[0.5, 7]]] for b in finite]))
    assert np.array_equal(features(given), features(finite)) == (k < 5)


def test_an_endless_bar_counts_in_a_betti_curve():
    model = ours.BettiCurve(5, keep_endpoints=True)
    assert model([(0, INF), (1, 4), (-INF, 2)]).tolist() == [2, 3, 2, 2, 1]
    assert model([(3, INF)]).tolist() == [1] * 5


LARGEST = np.finfo(float).max
ODD = [
    [],
    [(1, 1)],
    [(0, INF)],
    [(-INF, INF), (INF, INF)],
    [(2, 2), (2, 2)],
    [(0, 1), (3, 3)],
    [(0, 1e200)] * 2,
]


@pytest.mark.parametrize("train", ODD)
def test_odd_diagrams_give_finite_features(train):
    for model in every_kind():
        table = model.fit([train]).transform(ODD)
        assert np.isfinite(table).all() and table.shape == (len(ODD), len(model.get_feature_names_out()))
        assert not table[0].any() and model.transform([]).shape == (0, table.shape[1])


def test_a_range_of_zero_width_samples_that_value():
    bars, options = [(0, 2), (0, 2)], {"resolution": 2, "sample_range": [1, 1]}
    assert ours.BettiCurve(**options)(bars).tolist() == [2, 2]
    assert_allclose(ours.Landscape(1, **options)(bars), 2**0.5)
    assert_allclose(ours.Entropy("vector", False, **options)(bars), math.log(2))


def test_entropy_of_bars_that_end_at_the_largest_float():
    assert_allclose(ours.Entropy()([(0, LARGEST)] * 3), math.log(3))


@pytest.mark.parametrize(
    "bar, cause", [((NAN, 1), "holds NaN"), ((1, NAN), "holds NaN"), ((3, 2), "has its death")]
)
def test_a_bad_bar_is_named(bar, cause):
    good, bad = np.array([[0.0, 1]]), np.array([[0, 1], [0, 2], bar])
    padded = np.zeros((2, 3, 3))
    padded[1, :, :2] = bad
    for model in every_kind():
        for diagrams in [good, bad], padded:
            with pytest.raises(ValueError, match=f"^sample 1, row 2, {cause}"):
                model.fit(diagrams)
        with pytest.raises(ValueError, match=f"^diagram1 of sample 2, row 2, {cause}"):
            model.fit([[good, good]]).transform([[good, good], [good, good], [good, bad]])


@pytest.mark.parametrize(
    "name, parameter, value",
    [
        ("Landscape", "num_landscapes", 0),
        ("Landscape", "resolution", 2.5),
        ("Landscape", "sample_range", [0, INF]),
        ("Landscape", "infinite_bars", "longest"),
        ("Landscape", "infinite_bars", NAN),
        ("Landscape", "n_jobs", 0),
        ("Silhouette", "weight", 2),
        ("BettiCurve", "predefined_grid", [0, NAN]),
        ("Entropy", "mode", "matrix"),
        ("PersistenceImage", "bandwidth", 0),
        ("PersistenceImage", "resolution", 20),
        ("PersistenceImage", "im_range", [0, 1]),
        ("PersistenceStatistics", "quantiles", [50]),
    ],
)
def test_a_bad_parameter_is_named(name, parameter, value):
    with pytest.raises(ValueError, match=parameter):
        getattr(ours, name)(**{parameter: value}).fit([[(0, 1)]])


def test_workers_give_the_same_bits():
    rng = np.random.default_rng(0)
    diagrams = [np.sort(rng.random((size, 2))) for size in [0, 300_000, *rng.integers(0, 900, 400), 0]]
    for one, several in zip(every_kind(), every_kind(n_jobs=3), strict=True):
        assert_array_equal(several.fit_transform(diagrams), one.fit_transform(diagrams))


def test_the_same_bits_with_neither_avx2_nor_gudhi(monkeypatch):
    program = """
import numpy as np
from mv_backend.adapters.sklearn import PersistenceImage, Silhouette
bars = np.sort(np.random.default_rng(0).random((99, 2)))
found = [*PersistenceImage(0.1)(bars).tolist(), *Silhouette()(bars).tolist()]
"""
    exec(program, here := {})
    monkeypatch.setenv("MV_BACKEND_BASELINE", "1")
    command = [
        sys.executable,
        "-I",
        "-c",
        f"import sys; sys.modules['gudhi'] = None\n{program}\nprint(found)",
    ]
    assert subprocess.check_output(command, text=True).strip() == str(here["found"])
