"""Estimates, and jobs that cannot fit."""

import subprocess
import sys

import numpy as np
import pytest
from scipy.spatial import KDTree

import mv_backend as mv

CAPPED = """
import resource, numpy as np, mv_backend as mv, psutil
rng = np.random.default_rng(0)
{setup}
used = resource.getrusage(resource.RUSAGE_SELF)
resource.setrlimit(resource.RLIMIT_CPU, (int(used.ru_utime + used.ru_stime) + {seconds},) * 2)
resource.setrlimit(resource.RLIMIT_AS, (psutil.Process().memory_info().vms + {room},) * 2)
try:
    {call}
except MemoryError as error:
    print(type(error).__name__, error)
print(len(mv.persistence(mv.Rips([[0], [1]])).diagrams[0]), "bars")
"""


def run_capped(setup, call, room=1 << 30, seconds=6):
    script = CAPPED.format(setup=setup, call=call, room=room, seconds=seconds)
    output = subprocess.run(
        [sys.executable, "-c", script], capture_output=True, text=True, timeout=120, check=True
    ).stdout
    assert output.endswith("2 bars\n")
    return output


@pytest.mark.caps_memory
@pytest.mark.skipif(sys.platform != "linux", reason="needs RLIMIT_AS")
class TestUnderCaps:
    @pytest.mark.parametrize(
        "arguments",
        [
            "mv.Rips(x), 2",
            "mv.Rips(x, 0.5), 2, n_jobs=2",
            "mv.Rips(x), cover=8",
            "mv.Rips(x, metric='cosine')",
            "mv.Rips(x), cover=[np.arange(300_000), np.arange(200_000, 500_000)]",
        ],
    )
    def test_too_many_edges(self, arguments):
        output = run_capped("x = rng.random((500_000, 3))", f"mv.persistence({arguments})")
        assert all(word in output for word in ("TooLargeError", "GB", "threshold", "max_dim", "cover"))

    @pytest.mark.parametrize("cover", ["[np.arange(2000)] * 300", "[np.arange(2000)] * 40"])
    def test_exploding_nerve(self, cover):
        output = run_capped("x = rng.random((2000, 3))", f"mv.persistence(mv.Rips(x, 0.1), 2, {cover})")
        assert all(word in output for word in ("TooLargeError", "nerve", "patches meet", "max_dim"))

    def test_failed_allocation(self):
        setup = "x = rng.random((20_000, 3)); mv.sweep.plan.check_fits = lambda *given: None"
        assert run_capped(setup, "mv.persistence(mv.Rips(x), cover=1)", room=1 << 28, seconds=30).startswith(
            "MemoryError"
        )


def test_estimate_is_close_on_edges_and_exact_on_patches():
    points = np.random.default_rng(0).normal(size=(30_000, 3))
    complex = mv.Rips(points, 0.15)
    found, cover = mv.estimate(complex, n_jobs=2), mv.persistence(complex, n_jobs=2).cover
    cells = sum(len(patch) + len(KDTree(points[patch]).query_pairs(0.15)) for patch in cover)
    assert found.fits and found.patches == len(cover) and 0.8 < found.cells / cells < 1.25
    assert "MB" in repr(found)


def test_a_patch_beyond_the_limit_is_refused():
    complex = mv.Rips(np.random.default_rng(0).random((4000, 3)))
    assert not mv.estimate(complex, 2, memory_limit=5e7).fits
    with pytest.raises(mv.TooLargeError, match="room for 50.0 MB"):
        mv.persistence(complex, 2, memory_limit=5e7)


def test_an_exploding_nerve_does_not_fit():
    found = mv.estimate(mv.Rips(np.random.default_rng(0).random((40, 2))), 3, [range(40)] * 300)
    assert (found.fits, found.patches) == (False, 300) and found.memory > 1e9


def unit_vectors(rng, count):
    points = rng.standard_normal((count, 50))
    return points / np.linalg.norm(points, axis=1, keepdims=True)


def test_estimate_grows_with_max_dim_in_high_dimension():
    rng = np.random.default_rng(0)
    scattered, flat = mv.Rips(unit_vectors(rng, 3000)), mv.Rips(rng.standard_normal((3000, 2)))
    assert mv.estimate(scattered, 1).fits and not mv.estimate(scattered, 6).fits
    assert mv.estimate(flat, 3).memory < 1.1 * mv.estimate(flat, 1, cover=1).memory


def test_estimate_computes_few_distances():
    calls = []
    complex = mv.Rips(np.arange(5000)[:, None], 3, lambda a, b: calls.append(1) or abs(a[0] - b[0]))
    assert mv.estimate(complex).fits and len(calls) < 50_000


def test_a_kernel_stops_when_memory_runs_out(monkeypatch):
    readings = iter([1 << 33])
    monkeypatch.setattr("mv_backend.workers.memory.free_memory", lambda: next(readings, 1 << 20))
    # Unit vectors take many seconds, so the kernel is certain to look at the memory again.
    points = unit_vectors(np.random.default_rng(0), 600)
    with pytest.raises(MemoryError, match="almost none is left"):
        mv.persistence(mv.Rips(points), 2)
