"""Which method a Rips complex gets, and the change of course when that goes badly."""

import pickle

import numpy as np
import pytest
from diagram_checks import assert_same_diagrams
from scipy.spatial.distance import pdist

import mv_backend as mv
from mv_backend.adapters.ripser import ripser
from mv_backend.adapters.sklearn import RipsPersistence
from mv_backend.complexes.rips import choice
from mv_backend.complexes.rips.all_scales import AllScales
from mv_backend.complexes.rips.dense import Dense


def random(*shape):
    return np.random.default_rng(0).standard_normal(shape)


@pytest.fixture
def tried(monkeypatch):
    """The names of the direct methods that were run."""
    names = []
    for method in (Dense, AllScales):

        def solve(self, means, own=method.solve):
            names.append(type(self).__name__)
            return own(self, means)

        monkeypatch.setattr(method, "solve", solve)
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
    assert tried == methods
    assert_same_diagrams(found.diagrams, mv.persistence(make(), max_dim, cover=1, field=3).diagrams)


def test_a_stall_hands_over_to_the_dense_method(tried, monkeypatch):
    monkeypatch.setattr(choice, "expected_work", lambda *given: 0)
    rips = mv.Rips(random(1000, 30))
    assert_same_diagrams(mv.persistence(rips).diagrams, mv.persistence(rips, cover=1).diagrams)
    assert tried == ["AllScales", "Dense"]


def test_a_stall_with_no_room_for_a_rival_is_refused(tried, monkeypatch):
    monkeypatch.setattr(choice, "expected_work", lambda *given: 0)
    monkeypatch.setattr(choice, "PATIENCE", 1e-4)
    with pytest.raises(mv.TooLargeError, match="threshold"):
        mv.persistence(mv.Rips(random(30_000, 3)), memory_limit=1e8)
    assert tried == ["AllScales"]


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
