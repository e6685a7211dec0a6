"""Dask clusters that grow, close, or have workers with many threads."""

import threading
from contextlib import contextmanager

import dask
import numpy as np
import pytest
from diagram_checks import assert_same_diagrams
from distributed import Client, LocalCluster
from joblib import parallel_config
from scale_tools import run, spin, tasks_of, wait_for

import mv_backend as mv
from mv_backend.sweep import make_plan
from mv_backend.workers import count_workers, worker_size
from mv_backend.workers.cluster import in_task

POINTS = np.random.default_rng(0).random((60_000, 2))


@contextmanager
def cluster_here(folder, n_workers=1, threads=2):
    with (
        LocalCluster(
            n_workers=n_workers,
            threads_per_worker=threads,
            memory_limit="2GB",
            processes=False,
            protocol="tcp",
            host="127.0.0.1",
            dashboard_address=None,
            scheduler_kwargs={"dashboard": False, "dashboard_address": "127.0.0.1:0"},
            silence_logs=50,
            local_directory=str(folder),
        ) as cluster,
        Client(cluster) as client,
        parallel_config("dask"),
    ):
        yield client


def test_an_empty_adaptive_cluster_gets_work_for_the_workers_to_come(tmp_path):
    space = mv.Rips(POINTS, 0.008)
    expected = mv.persistence(space)
    with cluster_here(tmp_path, n_workers=0) as client:
        client.cluster.adapt(minimum=0, maximum=3, interval="100ms")
        assert count_workers(None) == 6 and worker_size() == (2e9, 2)
        assert not client.nthreads()  # Planning has started no worker.
        found = mv.persistence(space)
        assert all(run(in_task, tasks_of([()] * 4), n_jobs=None))
    assert len(found.cover) >= 4
    assert_same_diagrams(found, expected)


@pytest.mark.parametrize("part, cause", [("cluster", "was closed"), ("client", "client was closed")])
def test_closing_mid_run_names_the_cause(tmp_path, part, cause):
    with cluster_here(tmp_path / "dask") as client:

        def close():
            wait_for((tmp_path / "started").exists)
            (client if part == "client" else client.cluster).close()

        thread = threading.Thread(target=close)
        thread.start()
        with pytest.raises(RuntimeError, match=rf"patch \d cannot finish: the Dask cluster .*{cause}"):
            run(spin, tasks_of([(tmp_path,)] * 5))
        with pytest.raises(RuntimeError, match=f"cannot finish: the Dask cluster .*{cause}"):
            mv.persistence(mv.Rips(POINTS, 0.008))
        thread.join()


def test_patches_that_do_not_fit_side_by_side_run_fewer_at_once(tmp_path):
    space = mv.Cubical(np.broadcast_to(np.uint8(0), (7500, 7500)))  # About 900 MB.
    with cluster_here(tmp_path, threads=8):
        assert make_plan(space, 1, 4, 2, None, 500e6).workers == 2
        assert make_plan(space, 1, "auto", 2, None, 500e6).workers == 8
        assert not mv.estimate(space, cover=1, memory_limit=500e6).fits


def test_dasks_configuration_is_the_users_during_a_job_and_after(tmp_path, recwarn):
    key = "distributed.admin.large-graph-warning-threshold"
    with dask.config.set({key: "1MB"}), cluster_here(tmp_path):
        assert run(dask.config.get, tasks_of([(key,)] * 4)) == ["1MB"] * 4
        assert run(np.sum, tasks_of([(np.ones(500_000),)] * 2)) == [500_000] * 2
        assert dask.config.get(key) == "1MB"
    assert not [w for w in recwarn if "large graph" in str(w.message)]
