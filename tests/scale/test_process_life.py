"""Signals, forks and the end of the interpreter, while kernels are at work."""

import signal
import subprocess
import sys
import threading
from functools import partial
from pathlib import Path

import pytest
from scale_tools import call, posix_only, run, tasks_of

import mv_backend as mv

WORK = """
import atexit, os, threading, time
import numpy as np, mv_backend as mv
rng = np.random.default_rng(0)
def cloud(): return mv.persistence(mv.Rips(rng.random((30_000, 2)), 0.015), cover=4, n_jobs=2)
def long(): return mv.persistence(mv.Rips(rng.random((600, 8))), max_dim=2)
def volume(): return mv.persistence(mv.Cubical(rng.random((40,) * 3)), max_dim=2)
def pages(): return mv.spectral_sequence(mv.Rips(rng.random((2000, 2)), 0.05), 4).diagrams
def repeat(work):
    def loop():
        while True: work()
    threading.Thread(target=loop, daemon=True).start()
"""


def output_of(text):
    done = subprocess.run([sys.executable, "-c", WORK + text], capture_output=True, text=True, timeout=100)
    assert done.returncode == 0, done.stderr
    return done.stdout


def test_exit_with_threads_in_every_kind_of_kernel():
    # The slow finalizer keeps the interpreter shutting down while the threads ask for the GIL.
    text = """
class Slow:
    def __del__(self, sleep=time.sleep): sleep(0.5)
import sys; sys.slow = Slow()
for work in cloud, long, volume, pages: repeat(work)
time.sleep(0.5); print("end")"""
    assert output_of(text) == "end\n"


def test_no_kernel_releases_the_gil_with_a_guard_that_aborts_at_exit():
    sources = list((Path(__file__).parents[2] / "mv_backend" / "kernels").rglob("*.[ch]pp"))
    assert sources
    offenders = [path.name for path in sources if "gil_scoped_" in path.read_text(encoding="utf-8")]
    assert not offenders, "use GilRelease or without_gil, from common/gil.hpp"


def test_a_job_at_exit():
    assert "PersistenceResult" in output_of("atexit.register(lambda: print(cloud()))")


@posix_only
def test_a_child_forked_while_a_thread_plans_a_job():
    text = """
from mv_backend.methods import Job
plan, is_planning, parent = Job.plan, threading.Event(), os.getpid()
def stalled(*arguments, **options):
    if os.getpid() == parent:
        is_planning.set(); time.sleep(200)
    return plan(*arguments, **options)
Job.plan = stalled
repeat(cloud); is_planning.wait()
if not os.fork():
    import signal; signal.alarm(40)
    os._exit(0 if len(cloud().diagrams[1]) else 1)
print(os.wait()[1])"""
    assert output_of(text) == "0\n"


@posix_only
def test_a_child_forked_while_threads_compute():
    text = """
cloud(); repeat(cloud); repeat(volume)
for _ in range(3):
    time.sleep(0.1)
    if not os.fork():
        rng = np.random.default_rng(1)
        os._exit(0 if len(cloud().diagrams[1]) else 1)
    print(os.wait()[1])"""
    assert output_of(text).split() == ["0"] * 3


def test_a_job_runs_where_no_thread_can_start(monkeypatch):
    def refuse(self):
        raise RuntimeError("can't start new thread")

    monkeypatch.setattr(threading.Thread, "start", refuse)
    assert run(pow, tasks_of([(i, 2) for i in range(5)])) == [0, 1, 4, 9, 16]


def forgetful(error, number, frame):
    del number, frame
    raise error


def once(error, *arguments):
    signal.signal(signal.SIGUSR1, signal.SIG_IGN)
    raise error


@posix_only
@pytest.mark.parametrize("handler", [forgetful, once])
@pytest.mark.parametrize("kind", [TimeoutError, RuntimeError, ValueError, KeyError, mv.TooLargeError])
def test_what_a_signal_handler_raises_arrives_untouched(handler, kind):
    error = kind("stop")
    previous = signal.signal(signal.SIGUSR1, partial(handler, error))
    try:
        with pytest.raises(kind) as caught:
            run(call, tasks_of([(signal.raise_signal, signal.SIGUSR1), (int,)]), n_jobs=1)
    finally:
        signal.signal(signal.SIGUSR1, previous)
    assert caught.value is error and error.args == ("stop",)
