"""The sliced distance, and matrices of every distance on every kind of worker."""

import numpy as np
import pytest
from distance_oracles import PAIRS, scattered, sliced_by_definition
from joblib import parallel_config
from numpy.testing import assert_allclose, assert_array_equal

import mv_backend as mv
from mv_backend.diagrams import pairwise, scale_space_sums

RNG = np.random.default_rng(0)
DIAGRAMS = [
    np.r_[scattered(RNG, size) - 0.5, [[size, np.inf]]] for size in (0, 30, 1, 400, 17, 60, 350, 0, 5)
]
DIAGRAMS += [np.empty((0, 2))]
METRICS = [
    ("wasserstein", {}),
    ("wasserstein", {"order": 2, "internal_p": 2}),
    ("bottleneck", {}),
    ("sliced_wasserstein", {"num_directions": 7}),
]


@pytest.mark.parametrize("kind", PAIRS)
@pytest.mark.parametrize("sizes", [(0, 3), (1, 0), (1, 1), (2, 5), (40, 41), (700, 90)])
def test_sliced_is_its_definition(kind, sizes):
    rng = np.random.default_rng(sizes)
    (a, b), angles = PAIRS[kind](rng, *sizes), rng.uniform(-4, 4, 5)
    assert_allclose(
        mv.sliced_wasserstein(a, b, angles=angles), sliced_by_definition(a, b, angles), 1e-12, 1e-13
    )
    evenly = np.pi * (np.arange(12) / 12 + 0.5)
    assert_allclose(mv.sliced_wasserstein(a, b, 12), sliced_by_definition(a, b, evenly), 1e-12, 1e-13)


def test_sliced_with_negative_values_and_endless_bars():
    plain = mv.sliced_wasserstein([(0, 2)], [(1, 3)])
    assert plain > 0 and mv.sliced_wasserstein([(-5, -3)], [(-4, -2)]) == pytest.approx(plain)
    assert mv.sliced_wasserstein([(0, 2), (1, np.inf)], [(4, np.inf), (1, 3)]) == plain + 3
    assert mv.sliced_wasserstein([(0, np.inf)], []) == np.inf and mv.sliced_wasserstein([], []) == 0


@pytest.mark.parametrize("metric, options", METRICS)
def test_each_entry_is_the_distance_of_its_pair(metric, options):
    expected = np.array([[getattr(mv, metric)(a, b, **options) for b in DIAGRAMS] for a in DIAGRAMS])
    found = mv.pairwise_distances(DIAGRAMS, metric=metric, **options)
    assert_allclose(found, expected, rtol=1e-12)
    assert_array_equal(found, found.T)
    assert_array_equal(mv.pairwise_distances(DIAGRAMS[:3], DIAGRAMS[2:], metric, **options), expected[:3, 2:])


@pytest.mark.parametrize("metric, options", METRICS)
@pytest.mark.parametrize("others", [None, DIAGRAMS[3:4], DIAGRAMS[::-1]])
def test_the_blocks_change_no_value(metric, options, others, monkeypatch):
    whole = mv.pairwise_distances(DIAGRAMS, others, metric, **options)
    for most_work in (1e4, 1):
        monkeypatch.setattr(pairwise, "MOST_WORK", most_work)
        assert_array_equal(mv.pairwise_distances(DIAGRAMS, others, metric, n_jobs=3, **options), whole)


@pytest.mark.parametrize("rows, columns", [(slice(None), None), (slice(50), slice(7, None))])
def test_a_wide_sliced_matrix_has_the_distances_of_its_pairs(rows, columns, monkeypatch):
    rng = np.random.default_rng(1)
    diagrams = [bars for make in PAIRS.values() for n in (3, 40) for bars in make(rng, n, n + 5)]
    diagrams += [
        *DIAGRAMS,
        diagrams[2][::-1],
        [(0, 1e16), (0, 1)],
        [(0, 1e16), (0, 2)],
        [(-1e308, 1e308)] * 2,
    ]
    diagrams += [[(0, 1)], np.tile([0, 1], (9, 1)), [(1, 1)]]

    def matrix(n_jobs=None):
        others = columns and diagrams[columns]
        return mv.pairwise_distances(diagrams[rows], others, "sliced_wasserstein", n_jobs, num_directions=8)

    found = matrix()
    assert min(found.shape) >= pairwise.WIDE
    for most_work in (1e3, 30):
        monkeypatch.setattr(pairwise, "MOST_WORK", most_work)
        assert_array_equal(matrix(2), found)
    monkeypatch.setattr(pairwise, "WIDE", np.inf)
    assert_allclose(found, matrix(), rtol=1e-13, atol=0)


def test_processes_give_the_same_matrices():
    expected = [mv.pairwise_distances(DIAGRAMS, None, metric, **options) for metric, options in METRICS]
    with parallel_config("loky", n_jobs=2):
        assert_array_equal(
            [mv.pairwise_distances(DIAGRAMS, None, m, **options) for m, options in METRICS], expected
        )


def test_the_scale_space_sums_are_their_definition():
    diagrams = [*DIAGRAMS[:3], *PAIRS["levels"](RNG, 50, 20)]

    def entry(a, b):
        a, b = (bars[np.isfinite(bars[:, 1])] for bars in (a, b))
        return np.subtract(
            *(np.exp(-((a[:, None] - q) ** 2).sum(axis=2) / 0.18).sum() for q in (b, b[:, ::-1]))
        )

    expected = [[entry(a, b) for b in diagrams] for a in diagrams]
    assert_allclose(scale_space_sums(diagrams, None, 0.3), expected, 1e-13, 1e-13)


def test_no_diagrams_give_an_empty_matrix():
    assert mv.pairwise_distances([]).shape == (0, 0)
    assert mv.pairwise_distances([], DIAGRAMS).shape == mv.pairwise_distances(DIAGRAMS, []).T.shape == (0, 10)


def test_progress_is_shown_if_asked_for(capsys):
    mv.pairwise_distances(DIAGRAMS, n_jobs=2)
    assert not capsys.readouterr().err
    mv.pairwise_distances(DIAGRAMS, n_jobs=2, progress=True)
    assert "100%" in capsys.readouterr().err


@pytest.mark.parametrize(
    "arguments, error, message",
    [
        ({"metric": "hera"}, ValueError, "one of 'wasserstein', 'bottleneck', 'sliced_wasserstein'"),
        ({"p": 2}, TypeError, "no option 'p'; it has order, internal_p"),
        ({"metric": "bottleneck", "order": 2}, TypeError, "no option 'order'"),
        ({"metric": "sliced_wasserstein", "num_directions": 0}, ValueError, "num_directions"),
        ({"metric": "sliced_wasserstein", "angles": [np.nan]}, ValueError, "angles"),
        ({"others": [[(0, 1)], [(0, 1), (3, 2)]]}, ValueError, r"others\[1\], row 1"),
        ({"n_jobs": 0}, ValueError, "n_jobs"),
    ],
)
def test_bad_arguments_are_named(arguments, error, message):
    with pytest.raises(error, match=message):
        mv.pairwise_distances(DIAGRAMS, **arguments)
