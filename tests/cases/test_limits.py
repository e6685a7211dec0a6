"""Estimates and limits that are hard to keep to."""

import signal
import subprocess
import sys

import numpy as np
import pytest

import mv_backend as mv

needs_timer = pytest.mark.skipif(not hasattr(signal, "setitimer"), reason="needs a timer's signal")


def _two_circles(size):
    angles, side = np.random.default_rng(0).random(size) * 2 * np.pi, np.arange(size)[:, None] % 2
    circle = np.c_[np.cos(angles), np.sin(angles)]
    return np.c_[circle * side, circle * (1 - side)]


def test_estimate_and_persistence_agree_on_what_fits():
    space = mv.Rips(_two_circles(12_000))
    try:
        fits = bool(mv.persistence(space, memory_limit=50e6))
    except mv.TooLargeError:
        fits = False
    assert mv.estimate(space, memory_limit=50e6).fits == fits


def _run(code, timeout=120):
    start = "import os, signal, time, numpy as np, mv_backend as mv\n"
    return subprocess.run(
        [sys.executable, "-c", start + code], capture_output=True, text=True, timeout=timeout
    )


@pytest.mark.caps_memory
@pytest.mark.skipif(sys.platform != "linux", reason="reads /proc")
def test_the_tree_of_clusters_keeps_to_twice_the_memory_limit():
    """Two concentric circles."""
    done = _run("""
status = lambda key: next(int(l.split()[1]) * 1024 for l in open("/proc/self/status") if l.startswith(key))
t, r = np.linspace(0, 2 * np.pi, 20_000, endpoint=False), 1 + np.arange(20_000) % 2
space, before = mv.Rips(np.c_[r * np.cos(t), r * np.sin(t)]), status("VmRSS")
try:
    mv.persistence(space, memory_limit=20e6)
except (mv.TooLargeError, MemoryError):
    pass
print(status("VmHWM") - before)
""")
    assert float(done.stdout) < 40e6


@needs_timer
def test_estimate_does_not_build_an_alpha_complex_of_high_dimension():
    """The process is ended after 3 s of processor time."""
    done = _run("""
import gudhi
signal.setitimer(signal.ITIMER_PROF, 3)
print(mv.estimate(mv.Alpha(np.random.default_rng(0).random((1500, 8))), memory_limit=50e6).fits)
""")
    assert done.stdout.strip() == "False"


@needs_timer
def test_a_threshold_of_zero_ends_when_denormals_are_flushed():
    torch = pytest.importorskip("torch")

    def stop(*_):
        raise TimeoutError

    points, earlier = np.random.default_rng(0).random((2000, 3)), signal.signal(signal.SIGVTALRM, stop)
    if not torch.set_flush_denormal(True):
        pytest.skip("this processor cannot flush denormals")
    signal.setitimer(signal.ITIMER_VIRTUAL, 2)
    try:
        assert len(mv.persistence(mv.Rips(points, threshold=0)).diagrams[0]) == 2000
    finally:
        signal.setitimer(signal.ITIMER_VIRTUAL, 0)
        signal.signal(signal.SIGVTALRM, earlier)
        torch.set_flush_denormal(False)
