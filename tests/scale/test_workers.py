"""The workers on one machine, with toy tasks."""

import os
import threading
import time
import weakref

import numpy as np
import pytest
from joblib import Parallel, cpu_count, delayed, parallel_config
from scale_tools import (
    LARGE,
    call,
    die,
    die_once,
    fail,
    fail_once_started,
    posix_only,
    run,
    spin,
    tasks_of,
    wait_for,
)

from mv_backend.kernels.interrupts import Cancelled, cancellable
from mv_backend.workers import Task, Workers, count_workers, worker_size, workers_are_local
from mv_backend.workers.graph import in_batches

BACKENDS = ["sequential", "threading", "loky", "multiprocessing"]


def test_count_follows_joblib():
    assert [count_workers(n) for n in (None, 1, 3, np.int64(2), -1)] == [1, 1, 3, 2, cpu_count()]
    assert count_workers(-1000) == 1
    with parallel_config(n_jobs=5):
        assert (count_workers(None), count_workers(2)) == (5, 2)
    with parallel_config("loky", n_jobs=3):
        assert count_workers(None) == 3
        assert workers_are_local() and worker_size() is None
    with parallel_config("sequential"):
        assert count_workers(4) == 1


@pytest.mark.parametrize("n_jobs", [0, 1.5, "2", True])
def test_bad_n_jobs(n_jobs):
    with pytest.raises(ValueError, match="n_jobs must be"):
        count_workers(n_jobs)


@pytest.mark.parametrize("backend", BACKENDS)
def test_results_come_in_task_order_over_several_waves(backend):
    works = np.random.default_rng(0).choice([0, 1, 1e3, 1e7], 60)
    tasks = [Task(f"patch {i}", work, lambda i=i: (i, 2)) for i, work in enumerate(works)]
    with parallel_config(backend), Workers(2, False, works.sum()) as workers:
        for count in (60, 0, 1, 7):
            assert workers.run(pow, tasks[:count]) == [i**2 for i in range(count)]


def test_little_work_stays_in_the_caller_and_much_does_not():
    assert set(run(threading.get_ident, tasks_of([()] * 9, work=10))) == {threading.get_ident()}
    assert set(run(threading.get_ident, tasks_of([()] * 9), n_jobs=1)) == {threading.get_ident()}
    assert threading.get_ident() not in run(threading.get_ident, tasks_of([()] * 9))


@pytest.mark.parametrize("backend", BACKENDS[1:])
def test_a_named_backend_is_used_for_the_least_work(backend):
    with parallel_config(backend):
        threads = run(threading.get_native_id, tasks_of([()] * 2, work=0))
    assert threading.get_native_id() not in threads


def test_configured_n_jobs_gives_threads_that_run_together():
    barrier = threading.Barrier(3, timeout=20)
    with parallel_config(n_jobs=3):
        assert sorted(run(barrier.wait, tasks_of([()] * 3), n_jobs=None)) == [0, 1, 2]


def test_one_pool_serves_all_waves_and_then_ends():
    with Workers(2, False, LARGE) as workers:
        threads = {t for _ in range(5) for t in workers.run(threading.current_thread, tasks_of([()] * 4))}
    assert len(threads) <= 2
    wait_for(lambda: not any(thread.is_alive() for thread in threads))


def test_threads_are_not_polled(monkeypatch):
    naps = []
    monkeypatch.setattr(time, "sleep", naps.append)
    run(threading.Event().wait, tasks_of([(0.02,)] * 5))
    assert naps == []


def test_calls_nest_inside_joblib():
    nested = Parallel(2, prefer="threads")(delayed(run)(pow, tasks_of([(i, 2), (i, 3)])) for i in range(4))
    assert nested == [[i**2, i**3] for i in range(4)]


def test_the_largest_start_first_and_the_small_are_batched():
    started = []
    tasks = [Task("", work, lambda work=work: started.append(work) or ()) for work in (LARGE, 3 * LARGE, 1)]
    with parallel_config("loky"):
        run(int, tasks)
    assert started == [3 * LARGE, LARGE, 1]
    assert [len(batch) for batch in in_batches([9e4, 5e4] + [1.0] * 1000, 400)] == [1, 1, 400, 400, 200]


@pytest.mark.parametrize("n_jobs, at_once, most", [(1, None, 1), (3, None, 3), (4, 2, 2), (4, 1, 1)])
def test_pieces_are_cut_late_and_dropped_early(n_jobs, at_once, most):
    class Piece:
        pass

    alive = weakref.WeakSet()

    def cut():
        alive.add(piece := Piece())
        return (piece,)

    def count(piece):
        time.sleep(0.01)
        return len(alive)

    assert max(run(count, [Task("patch", LARGE, cut)] * 16, n_jobs, at_once)) <= most
    assert not alive


@pytest.mark.parametrize("backend", ["loky", "multiprocessing"])
@pytest.mark.parametrize("at_once, most", [(None, 3), (1, 1)])
def test_pieces_are_cut_as_processes_become_free(backend, at_once, most, tmp_path):
    waiting = []

    def cut():
        waiting.append(len(waiting) + 1 - len(os.listdir(tmp_path)))
        return (tmp_path / str(len(waiting)),)

    def finish(path):
        time.sleep(0.03)
        path.touch()

    with parallel_config(backend):
        run(finish, [Task("patch", LARGE, cut)] * 12, at_once=at_once)
    assert len(waiting) == 12 and max(waiting) <= most


@pytest.mark.parametrize("backend", BACKENDS)
@pytest.mark.parametrize("kind", [ValueError, TypeError, MemoryError])
def test_errors_of_the_input_keep_their_type_and_are_not_retried(backend, kind, tmp_path):
    def refuse():
        with open(tmp_path / "tries", "a") as tries:
            tries.write("x")
        raise kind("no good")

    with parallel_config(backend), pytest.raises(kind, match=r"^no good \(in patch 1\)$"):
        run(call, tasks_of([(int,), (refuse,), (int,)]))
    assert (tmp_path / "tries").read_text() == "x"


def test_the_only_task_is_not_named():
    with pytest.raises(ValueError, match="^no good$"):
        run(fail, tasks_of([(ValueError("no good"),)]))


def test_a_failed_numpy_allocation_is_named():
    with pytest.raises(MemoryError, match=r"Unable to allocate .* \(in patch 1\)"):
        run(np.empty, tasks_of([(1,), (1 << 58,)]))


@pytest.mark.parametrize("backend", BACKENDS)
def test_an_error_in_cutting_names_its_task(backend):
    tasks = [Task("patch 0", LARGE, tuple), Task("patch 1", LARGE, lambda: fail(ValueError("NaN")))]
    with parallel_config(backend), pytest.raises(ValueError, match=r"NaN \(in patch 1\)"):
        run(int, tasks)


def test_a_piece_that_cannot_travel_is_an_error():
    with parallel_config("loky"), pytest.raises(TypeError, match="cannot be sent.*patch 1"):
        run(id, tasks_of([(0,), (threading.Lock(),)]))


@pytest.mark.parametrize("backend", BACKENDS)
def test_unexpected_errors_get_further_tries(backend, tmp_path):
    def flaky(path):
        if not path.exists():
            path.touch()
            raise OSError("the disk hiccuped")
        return path.name

    with parallel_config(backend):
        assert run(flaky, tasks_of([(tmp_path / "a",), (tmp_path / "b",)])) == ["a", "b"]
        with pytest.raises(RuntimeError, match="patch 1 failed 3 times, last with OSError: gone"):
            run(call, tasks_of([(int,), (fail, OSError("gone"))]))


def test_a_failure_stops_its_siblings(tmp_path):
    late = tmp_path / "late"
    start = time.monotonic()
    with Workers(2, False, LARGE) as workers:
        with pytest.raises(ValueError, match="patch 1"):
            slow = [(time.sleep, 0.1)] * 100
            workers.run(
                call, tasks_of([(spin, tmp_path), (fail_once_started, tmp_path), *slow, (late.touch,)])
            )
        assert (tmp_path / "stopped").exists() and time.monotonic() - start < 5
        assert workers.run(pow, tasks_of([(2, 2), (2, 3)])) == [4, 8]
    assert not late.exists()


def test_cancelling_the_caller_cancels_its_workers(tmp_path):
    with cancellable((tmp_path / "started").exists), pytest.raises(Cancelled):
        run(spin, tasks_of([(tmp_path,)] * 2))
    assert (tmp_path / "stopped").exists()


@posix_only
def test_a_killed_loky_worker_costs_a_retry(tmp_path):
    cuts = []
    arguments = [(die_once, tmp_path / "died", i) if i == 15 else (int, i) for i in range(20)]
    tasks = [Task("patch", LARGE, lambda a=a: cuts.append(a) or a) for a in arguments]
    with parallel_config("loky"):
        assert run(call, tasks) == list(range(20))
    assert (tmp_path / "died").exists()
    assert 20 < len(cuts) < 30  # What was finished is kept.


@posix_only
@pytest.mark.parametrize("work", [1, LARGE])
def test_a_task_that_always_kills_its_loky_worker_is_named(work):
    tasks = tasks_of([(die,) if i == 4 else (time.sleep, 0.01) for i in range(24)], work)
    with parallel_config("loky"), pytest.raises(RuntimeError, match="^patch 4 killed its worker"):
        run(call, tasks)
