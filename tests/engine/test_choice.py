"""Which method a Rips complex gets, and the change of course when that goes badly."""

import pickle
import warnings
from contextlib import nullcontext

import numpy as np
import pytest
from diagram_checks import assert_same_diagrams
from unfused import pdist

import mv_backend as mv
from mv_backend.adapters.ripser import ripser
from mv_backend.adapters.sklearn import RipsPersistence
from mv_backend.methods import choose, protocol
from mv_backend.methods.all_scales import AllScales
from mv_backend.methods.all_scales import cost as tree_cost
from mv_backend.methods.dense import Dense


def random(*shape):
    return np.random.default_rng(0).standard_normal(shape)


@pytest.fixture
def tried(monkeypatch):
    """The names of the direct methods that were run."""
    names = []
    for method in (Dense, AllScales):

        def find(self, workers, own=method.find):
            names.append(type(self).__name__)
            return own(self, workers)

        monkeypatch.setattr(method, "find", find)
    return names


TURN = np.linalg.qr(random(100, 100))[0][:2]
CASES = {
    "plane": (lambda: mv.Rips(random(1500, 2)), 1, ["AllScales"]),
    "turned plane": (lambda: mv.Rips(random(2500, 2) @ TURN[:, :12]), 1, ["AllScales"]),
    "huge threshold": (lambda: mv.Rips(random(1500, 2), 1e3), 1, ["AllScales"]),
    "huge scale": (lambda: mv.Rips(random(500, 2) * 1e200), 1, ["AllScales"]),
    "noise": (lambda: mv.Rips(random(600, 40)), 1, ["Dense"]),
    "noise with a threshold": (lambda: mv.Rips(random(600, 40), 7.5), 1, ["Dense"]),
    "components of noise": (lambda: mv.Rips(random(600, 40)), 0, ["Dense"]),
    "few wide points": (lambda: mv.Rips(random(100, 4000)), 1, ["Dense"]),
    "angles": (lambda: mv.Rips(random(600, 3), metric="cosine"), 1, ["Dense"]),
    "matrix": (lambda: mv.Rips(pdist(random(600, 2)), metric="precomputed"), 1, ["Dense"]),
    "wide threshold": (lambda: mv.Rips(random(20_000, 2), 0.25), 1, ["AllScales"]),
    "small threshold": (lambda: mv.Rips(random(5000, 2), 0.05), 1, []),
    "small threshold, many coordinates": (lambda: mv.Rips(random(3000, 2) @ TURN, 0.1), 1, []),
    "the same in float32": (lambda: mv.Rips((random(3000, 2) @ TURN).astype("f4"), 0.1), 1, []),
    "the same in another norm": (lambda: mv.Rips(random(3000, 2) @ TURN, 0.02, "chebyshev"), 1, []),
    "few edges among many angles": (lambda: mv.Rips(random(15_000, 3), 1e-4, "cosine"), 1, []),
    "few points": (lambda: mv.Rips(random(50, 2)), 1, []),
    "voids": (lambda: mv.Rips(random(320, 2)), 2, []),
}


@pytest.mark.parametrize("case", CASES)
def test_each_input_gets_its_method_and_the_sweeps_diagrams(case, tried):
    make, max_dim, methods = CASES[case]
    found = mv.persistence(make(), max_dim, field=3, n_jobs=2)
    assert tried == methods and mv.estimate(make(), max_dim, field=3, n_jobs=2).method == found.method
    assert_same_diagrams(found.diagrams, mv.persistence(make(), max_dim, cover=1, field=3).diagrams)


def test_a_stall_hands_over_to_the_dense_method(tried, monkeypatch):
    monkeypatch.setattr(tree_cost, "SURFACE_WORK", 1e-9)
    rips = mv.Rips(random(1000, 30))
    assert_same_diagrams(mv.persistence(rips).diagrams, mv.persistence(rips, cover=1).diagrams)
    assert tried == ["AllScales", "Dense"] and mv.estimate(rips).method == "dense"


def test_a_stall_with_no_room_for_a_rival_is_refused(tried, monkeypatch):
    monkeypatch.setattr(choose, "PATIENCE", 1e-4)
    rips = mv.Rips(random(30_000, 3))
    with pytest.raises(mv.TooLargeError, match="outgrew .* 'all-scales'.*threshold"):
        mv.persistence(rips, memory_limit=1e8)
    assert tried == ["AllScales"] and not mv.estimate(rips, memory_limit=1e8).fits


def test_what_no_method_fits_is_refused_before_any_is_run(tried):
    rips = mv.Rips(random(400_000, 30))
    assert not mv.estimate(rips, memory_limit=4e9).fits
    with pytest.raises(mv.TooLargeError, match="threshold"):
        mv.persistence(rips, memory_limit=4e9)
    assert not tried and mv.estimate(mv.Rips(random(400_000, 3)), memory_limit=4e9).fits


def test_the_adapters_get_the_same_methods(tried):
    gudhi = pytest.importorskip("mv_backend.adapters.gudhi")
    for points, method in [(random(1500, 2), "AllScales"), (random(600, 40), "Dense")]:
        tried.clear()
        tree = gudhi.RipsComplex(points=points).create_simplex_tree(2)
        tree.compute_persistence()
        found = [
            tree.persistence_intervals_in_dimension(1),
            ripser(points)["dgms"][1],
            RipsPersistence(1).fit_transform([points])[0],
        ]
        assert tried == [method] * 3
        assert_same_diagrams(found[1:], [found[0]] * 2, any_order=True)


@pytest.mark.parametrize("shape", [(1500, 2), (400, 40)])
def test_a_direct_result_is_stored_whole(shape):
    result = mv.persistence(mv.Rips(random(*shape)), field=5)
    again = pickle.loads(pickle.dumps(result))
    assert_same_diagrams(again.diagrams, result.diagrams)
    assert again.critical(1) == result.critical(1) and again.cycle(1, 7) == result.cycle(1, 7)
    assert again.locality(1) == [(0,)] * len(result.diagrams[1])


@pytest.mark.parametrize("field", [2, 5, 65521])
def test_no_prime_leaves_the_small_kernels(field):
    for complex in mv.Rips(random(33, 3)), mv.Cubical(random(33, 33)), mv.LowerStar([[0, 1]], [1, 2]):
        assert (
            mv.persistence(complex, field=field).method == mv.estimate(complex, field=field).method == "small"
        )


def test_a_job_of_days_says_so_before_it_starts():
    rips = mv.Rips(random(600_000, 1), metric=lambda a, b: abs(a - b).item())
    assert mv.estimate(rips, 0).seconds > 86_400 > protocol.LONG_JOB
    with warnings.catch_warnings(), pytest.raises(RuntimeWarning, match=r"about \d+ days"):
        warnings.simplefilter("error")
        mv.persistence(rips, 0)


def test_an_estimate_lists_no_slow_graph_and_agrees_with_the_job():
    rips = mv.Rips(random(5100, 3), 0.1, "canberra")
    assert mv.estimate(rips, 2, memory_limit=1e6).fits and not rips._form.is_explicit
    assert len(mv.persistence(rips, 2, memory_limit=1e6).diagrams[0]) == 5100


@pytest.mark.parametrize(
    ("size", "axes", "limit"), [(300, 4, 1e6), (40, 6, None), (900, 7, 5e7), (9000, 12, None)]
)
def test_an_estimate_builds_no_alpha_complex_and_agrees_with_the_job(size, axes, limit):
    alpha = mv.Alpha(random(size, axes))
    fits = mv.estimate(alpha, 3, memory_limit=limit).fits
    assert "_form" not in vars(alpha) and fits == (size < 900)
    with nullcontext() if fits else pytest.raises(mv.TooLargeError):
        assert len(mv.persistence(alpha, 3, memory_limit=limit).diagrams[0]) == size
