"""Long loops in the direct methods: the dense method's background, and the threads that share one column."""

import threading
from contextlib import contextmanager

import numpy as np
import psutil
import pytest
from all_scales_tools import SHAPES, angles, on_circle, solve, torus, turned
from diagram_checks import assert_same_diagrams
from engine_oracles import assert_cycles_are_a_basis, cells_of, flag_tree, gudhi_diagrams
from forcing import only
from scipy.spatial.distance import squareform
from unfused import pdist

import mv_backend as mv
from mv_backend.kernels import _dense
from mv_backend.methods.dense import background, loops


@contextmanager
def watched(window, eager=True, clusters=1.5):
    """Yields the outcomes of all fits. If `eager`, there is one after each window that leaves a mark."""
    fits = []

    class Loops(_dense.Loops):
        def fit_background(self, apart):
            fits.append(super().fit_background(apart))
            return fits[-1]

    with pytest.MonkeyPatch.context() as patch, only("dense"):
        patch.setattr(_dense, "Loops", Loops)
        patch.setattr(loops, "WINDOW_EDGES", window)
        patch.setattr(background, "CLUSTERS_PER_ROOT", clusters)
        if eager:
            patch.setattr(background, "MARKS_PER_VERTEX", 1e-9)
            for name in "MARKS_PER_CLASS", "FIT_SHARE", "FIT_EDGES":
                patch.setattr(background, name, 0)
        yield fits


def noisy_torus(size, rng):
    a, b = angles(size, rng), angles(size, rng)
    return np.c_[on_circle(a), on_circle(b), on_circle(a + b)] + rng.normal(0, 0.15, (size, 6))


def late_rings(size, rng):
    """Loops are born, and components join, long after the first loop."""
    ring = rng.choice(4, size, p=[0.6, 0.2, 0.12, 0.08])[:, None]
    return on_circle(angles(size, rng)) * (1 + ring / 2) + ring * [2.9, 0.4] + rng.normal(0, 0.03, (size, 2))


CLOUDS = {
    "noisy torus": noisy_torus,
    "late rings": late_rings,
    "keys in doubt": lambda size, rng: turned(SHAPES["pixels"](size, rng), 70, rng),
    **{name: SHAPES[name] for name in ["projective plane", "holes", "filament", "pixels", "polygon"]},
}


@pytest.mark.parametrize("cloud", CLOUDS)
def test_a_background_changes_no_bar_and_no_cycle(cloud):
    accepted = 0
    for seed, field in enumerate([2, 3, 5, 65521]):
        rng = np.random.default_rng(seed)
        rips = mv.Rips(CLOUDS[cloud](rng.integers(100, 300), rng))
        with watched(rng.choice([40, 300]), clusters=rng.choice([0.3, 1.5, 4])) as fits:
            found = mv.persistence(rips, field=field, n_jobs=1 + seed)
        with only("dense"):
            plain = mv.persistence(rips, field=field)
        accepted += sum(fits)
        assert_same_diagrams(found.diagrams, mv.persistence(rips, cover=1, field=field).diagrams)
        assert found.critical(1) == plain.critical(1)
        assert all(found.cycle(1, i) == plain.cycle(1, i) for i in range(len(plain.diagrams[1])))
    assert accepted


@pytest.mark.parametrize("field", [2, 3])
def test_tied_matrices_with_a_background_against_gudhi_and_ranks(field):
    accepted = 0
    for seed in range(12):
        rng = np.random.default_rng(seed)
        points = on_circle(angles(26, rng)) + rng.normal(0, 0.1, (26, 2))
        matrix = squareform((pdist(points) * rng.uniform(7, 10, 26 * 25 // 2)).round())
        threshold = rng.choice([10, 14, 16])
        with watched(8, clusters=rng.choice([1, 2, 5])) as fits:
            found = mv.persistence(mv.Rips(matrix, threshold, "precomputed"), field=field)
        tree, accepted = flag_tree(matrix, threshold, 1), accepted + sum(fits)
        assert_same_diagrams(found.diagrams, gudhi_diagrams(tree, 1, field))
        assert_cycles_are_a_basis(found, cells_of(tree))
    assert accepted > 5


def test_few_edges_of_a_long_loop_are_added_in_order(monkeypatch):
    ordered, own = [], background.Fitter.count
    monkeypatch.setattr(background.Fitter, "count", lambda *given: ordered.append(given[2]) or own(*given))
    points = noisy_torus(4200, np.random.default_rng(0))
    with watched(loops.WINDOW_EDGES, eager=False) as fits:
        found = mv.persistence(mv.Rips(points), field=3, n_jobs=3)
    last_death = found.diagrams[1][:, 1].max()
    assert any(fits) and sum(ordered) < np.count_nonzero(pdist(points) < last_death) / 3
    monkeypatch.setattr(background, "FIT_EDGES", np.inf)
    with only("dense"):
        assert_same_diagrams(found.diagrams, mv.persistence(mv.Rips(points), field=3).diagrams)


@pytest.mark.parametrize("n_jobs", [2, 9])
def test_shared_columns_give_the_pairs_of_one_worker(n_jobs):
    points = torus(9000, np.random.default_rng(n_jobs))
    one, many = (solve(points, field=3, n_jobs=count) for count in (1, n_jobs))
    assert_same_diagrams(many.diagrams, one.diagrams)
    assert np.array_equal(many.critical(1), one.critical(1))


def test_no_thread_outlives_a_job_that_fails(monkeypatch):
    def count_kernel_threads():
        return psutil.Process().num_threads() - threading.active_count()

    def fail(self):
        during.append(count_kernel_threads())
        raise ZeroDivisionError

    rips, during = mv.Rips(noisy_torus(1000, np.random.default_rng(0))), []
    monkeypatch.setattr(background.Fitter, "fit_if_due", fail)
    with pytest.raises(ZeroDivisionError), only("dense"):
        mv.persistence(rips, n_jobs=8)
    assert count_kernel_threads() <= during[0] - 3
