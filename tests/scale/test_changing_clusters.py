"""Dask clusters that grow, lose workers, close, or have workers with many threads."""

import threading
from contextlib import contextmanager
from dataclasses import replace
from functools import partial

import dask
import numpy as np
import pytest
from diagram_checks import assert_same_diagrams
from distributed import Client, LocalCluster
from joblib import parallel_config
from scale_tools import run, spin, tasks_of, wait_for

import mv_backend as mv
from mv_backend.adapters.sklearn import RipsPersistence
from mv_backend.methods import sweep
from mv_backend.sweep import choose_tree, make_plan
from mv_backend.sweep.logistics import steps
from mv_backend.sweep.logistics.tree import grow_tree
from mv_backend.workers import Workers, count_workers, worker_size
from mv_backend.workers.cluster import in_task
from mv_backend.workers.progress import Progress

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


SMALL = mv.Rips(np.random.default_rng(0).random((1500, 3)), 0.14)


@pytest.fixture
def in_a_tree(monkeypatch):
    """Four groups of two patches, under two levels of joins."""
    monkeypatch.setattr(sweep, "choose_tree", lambda plan: grow_tree(plan.nerve, 2, 2, 2))


def before_each_task(monkeypatch, action):
    """Have the caller run `action(name)` just before it sends a task."""
    run_graph = Workers.run_graph

    def prepare(task):
        action(task.name)
        return task.prepare()

    def run_watched(workers, function, tasks):
        return run_graph(workers, function, [replace(t, prepare=partial(prepare, t)) for t in tasks])

    monkeypatch.setattr(Workers, "run_graph", run_watched)


@pytest.mark.parametrize("stage", ["the intersection", "patch", "the glue", "the glue of patch 0 and 7"])
def test_all_workers_are_lost_with_the_results_that_they_held(tmp_path, monkeypatch, in_a_tree, stage):
    expected, lost = mv.persistence(SMALL, 2, cover=1, field=3), []
    with cluster_here(tmp_path, n_workers=2, threads=1) as client:

        def replace_workers(name):
            if name.startswith(stage) and not lost and (held := sum(map(len, client.has_what().values()))):
                lost.append(held)
                for worker in client.cluster.workers.values():
                    client.sync(worker.close)  # Unlike `scale`, this saves none of its results.
                client.cluster.workers.clear()
                client.cluster.scale(2)

        before_each_task(monkeypatch, replace_workers)
        assert_same_diagrams(mv.persistence(SMALL, 2, cover=8, field=3), expected)
    assert lost


def test_a_worker_that_joins_takes_its_share(tmp_path, monkeypatch, in_a_tree):
    expected, sent = mv.persistence(SMALL, 2, cover=1), []
    monkeypatch.setattr("mv_backend.workers.cluster._SECONDS_BETWEEN_CENSUSES", 0)
    with cluster_here(tmp_path, n_workers=1, threads=1) as client:

        def grow(name):
            sent.append(name)
            if len(sent) == 3:
                client.cluster.scale(3)
                client.wait_for_workers(3)

        before_each_task(monkeypatch, grow)
        assert_same_diagrams(mv.persistence(SMALL, 2, cover=8), expected)
        counts = client.run(lambda dask_worker: dask_worker.state.executed_count)
    assert sum(count > 0 for count in counts.values()) > 1


def test_the_cache_and_the_progress_bar(tmp_path, monkeypatch):
    expected, done = mv.persistence(SMALL, 2, cover=1), []
    monkeypatch.setattr(Progress, "advance", lambda bar, work: done.append(work / bar._total))
    with cluster_here(tmp_path / "dask"):
        assert_same_diagrams(mv.persistence(SMALL, 2, cover=8, cache=tmp_path, progress=True), expected)
        assert len(done) > 8 and 0.9 < sum(done) < 1.001
        monkeypatch.setattr(steps.Cache, "save", None)  # Any task that missed the cache would fail.
        assert_same_diagrams(mv.persistence(SMALL, 2, cover=8, cache=tmp_path), expected)


def test_batches_and_matrices_of_distances_run_on_the_cluster(tmp_path):
    rng = np.random.default_rng(0)
    clouds, diagrams = list(rng.random((100, 60, 2))), list(np.sort(rng.random((20, 40, 2)), axis=2))
    for job in (partial(RipsPersistence(1).fit_transform, clouds), partial(mv.pairwise_distances, diagrams)):
        expected = job()
        with cluster_here(tmp_path) as client:
            assert all(np.array_equal(*pair) for pair in zip(job(), expected, strict=True))
            assert sum(client.run(lambda dask_worker: dask_worker.state.executed_count).values()) > 1


def test_a_cluster_gets_no_more_groups_than_its_scheduler_keeps_up_with():
    plan = replace(make_plan(mv.Rips(POINTS, 0.02), 1, 128, 2, 64), cache=steps.Cache(None), spare=1e12)
    groups = [
        sum(not node.children for node in choose_tree(replace(plan, is_remote=is_remote)).nodes)
        for is_remote in (False, True)
    ]
    assert groups == [128, 16]
