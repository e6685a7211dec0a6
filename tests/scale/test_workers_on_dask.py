"""The workers on a real cluster of processes, with toy tasks."""

import os
import threading
import time

import numpy as np
import pytest
from joblib import Parallel, delayed, parallel_config
from scale_tools import (
    LARGE,
    call,
    die,
    die_once,
    fail,
    fail_once_started,
    local_cluster,
    posix_only,
    run,
    spin,
    tasks_of,
    wait_for,
)

from mv_backend.workers import Task, count_workers, worker_size, workers_are_local


def is_idle(client):
    return client.run_on_scheduler(lambda dask_scheduler: not dask_scheduler.tasks)


def test_the_cluster_sets_the_size(cluster):
    assert [count_workers(n) for n in (None, 1, 8)] == [2, 2, 2]
    assert not workers_are_local()
    assert worker_size().memory // worker_size().threads == 2_000_000_000


def test_tasks_run_on_the_cluster_and_leave_nothing_there(cluster):
    pids = run(os.getpid, tasks_of([()] * 30, work=1), n_jobs=None)
    assert set(pids) <= set(cluster.run(os.getpid).values())
    assert run(pow, tasks_of([(i, 2) for i in range(12)])) == [i**2 for i in range(12)]
    wait_for(lambda: is_idle(cluster))


def test_large_pieces_travel_without_warnings(cluster, recwarn):
    assert run(np.sum, tasks_of([(np.ones(2_000_000),)] * 2)) == [2_000_000] * 2
    assert not [w for w in recwarn if "large graph" in str(w.message)]


@pytest.mark.parametrize("at_once, most", [(None, 3), (1, 1)])
def test_pieces_are_cut_as_workers_become_free(cluster, at_once, most, tmp_path):
    waiting = []

    def cut():
        cluster.nthreads()  # This would deadlock on the client's event loop, as would reading a Dask array.
        waiting.append(len(waiting) + 1 - len(os.listdir(tmp_path)))
        return (tmp_path / str(len(waiting)),)

    def finish(path):
        time.sleep(0.03)
        path.touch()

    run(finish, [Task("patch", LARGE, cut)] * 10, at_once=at_once)
    assert len(waiting) == 10 and max(waiting) <= most


def test_calls_nest_inside_tasks_of_the_cluster(cluster):
    jobs = (delayed(run)(pow, tasks_of([(i, 2), (i, 3)]), n) for i, n in enumerate([None, None, None, 1]))
    assert Parallel()(jobs) == [[i**2, i**3] for i in range(4)]


def test_errors_name_their_task(cluster):
    with pytest.raises(RuntimeError, match="patch 1 failed 3 times"):
        run(call, tasks_of([(int,), (fail, OSError("gone"))]))
    with pytest.raises(TypeError, match="cannot be sent.*patch 1"):
        run(id, tasks_of([(0,), (threading.Lock(),)]))


def test_a_failure_stops_its_siblings_on_other_workers(cluster, tmp_path):
    with pytest.raises(ValueError, match=r"points\[3\] is NaN \(in patch 1\)"):
        run(call, tasks_of([(spin, tmp_path), (fail_once_started, tmp_path)]))
    wait_for((tmp_path / "stopped").exists, seconds=5)
    wait_for(lambda: is_idle(cluster))


@posix_only
def test_a_killed_worker_costs_a_retry(cluster, tmp_path):
    results = run(die_once, tasks_of([(tmp_path / "died", np.full(10_000, i)) for i in range(6)]))
    assert [result[0] for result in results] == list(range(6))
    assert (tmp_path / "died").exists()


@posix_only
def test_a_task_that_always_kills_its_worker_is_named(cluster):
    with pytest.raises(RuntimeError, match="^patch 2 killed its worker"):
        run(call, tasks_of([(die,) if i == 2 else (int,) for i in range(5)]))


@pytest.mark.parametrize("loss", ["workers", "scheduler"])
def test_losing_the_whole_cluster_is_an_error(loss, tmp_path):
    with local_cluster(n_workers=1) as client, parallel_config("dask", wait_for_workers_timeout=0.1):

        def end_it():
            wait_for((tmp_path / "started").exists)
            client.cluster.scale(0) if loss == "workers" else client.cluster.close()

        thread = threading.Thread(target=end_it)
        thread.start()
        with pytest.raises(RuntimeError, match=r"patch \d cannot finish: the Dask cluster"):
            run(spin, tasks_of([(tmp_path,)] * 2))
        thread.join()
