"""The public functions on worker processes: a real Dask cluster on loopback, and loky."""

from dataclasses import replace
from functools import partial
from itertools import product

import numpy as np
import pytest
from diagram_checks import assert_same_diagrams
from joblib import parallel_config
from scale_tools import die, die_once, local_cluster, posix_only, watch_parcels

import mv_backend as mv
from mv_backend.methods import sweep
from mv_backend.sweep.logistics.tree import grow_tree
from mv_backend.workers import Workers

rng = np.random.default_rng(0)
COMPLEXES = {
    "rips": mv.Rips(rng.random((3000, 3)), threshold=0.11),
    "cubical": mv.Cubical(top_dimensional_cells=rng.integers(0, 20, (24, 20, 16))),
    "alpha": mv.Alpha(rng.random((1500, 2)), max_alpha_square=0.002),
}


@pytest.fixture(params=["dask", "loky"])
def processes(request):
    if request.param == "dask":
        yield request.getfixturevalue("cluster")
    else:
        with parallel_config("loky", n_jobs=2):
            yield


def serially(function, *arguments, **keywords):
    with parallel_config("sequential"):
        return function(*arguments, **keywords)


def assert_same_pages(ours, expected):
    for r, p, q in product((1, 2, 3, 4), range(3), range(3)):
        if p + q <= 2:
            np.testing.assert_array_equal(ours.page(r)[p, q].bars, expected.page(r)[p, q].bars)
    assert_same_diagrams(ours, expected)


def sabotage(monkeypatch, name, action):
    """Have the worker that gets the task called `name` run `action` when it has done the real work."""
    run = Workers.run_graph

    def call(function, letters, is_victim, *arguments):
        result = function(letters, *arguments)
        if is_victim:
            action()
        return result

    def run_sabotaged(workers, function, tasks):
        marked = [replace(t, prepare=lambda t=t: (t.name == name, *t.prepare())) for t in tasks]
        return run(workers, partial(call, function), marked)

    monkeypatch.setattr(Workers, "run_graph", run_sabotaged)


@pytest.mark.parametrize("kind", COMPLEXES)
def test_diagrams_and_pages_are_those_of_a_serial_run(processes, kind):
    space, options = COMPLEXES[kind], {"max_dim": 2, "field": 3}
    whole = serially(mv.persistence, space, cover=1, **options)
    assert len(whole.diagrams[1]) > 100
    assert_same_diagrams(mv.persistence(space, cover=6, **options), whole)
    expected = serially(mv.spectral_sequence, space, 6, **options)
    assert_same_pages(mv.spectral_sequence(space, 6, **options), expected)


@posix_only
def test_a_busy_worker_is_killed(processes, monkeypatch, tmp_path):
    space = COMPLEXES["rips"]
    expected = serially(mv.spectral_sequence, space, 6, max_dim=2)
    sabotage(monkeypatch, "patch 3", partial(die_once, tmp_path / "died", None))
    assert_same_diagrams(mv.persistence(space, max_dim=2, cover=6), expected)
    (tmp_path / "died").unlink()
    assert_same_pages(mv.spectral_sequence(space, 6, max_dim=2), expected)
    assert (tmp_path / "died").exists()


@posix_only
def test_a_patch_that_always_kills_its_worker_is_named(processes, monkeypatch):
    sabotage(monkeypatch, "patch 3", die)
    with pytest.raises(RuntimeError, match="^patch 3 killed its worker"):
        mv.persistence(COMPLEXES["rips"], cover=6)


@posix_only
@pytest.mark.parametrize("kind", ["points", "volume"])
def test_a_worker_gets_only_its_piece_and_needs_no_disk(cluster, monkeypatch, tmp_path, kind):
    path = tmp_path / "input.npy"
    np.save(path, np.random.default_rng(1).random((60_000, 2) if kind == "points" else (400, 400)))
    data = np.load(path, mmap_mode="r")
    path.unlink()
    space = mv.Rips(data, threshold=0.003) if kind == "points" else mv.Cubical(top_dimensional_cells=data)
    sent = watch_parcels(monkeypatch)
    assert_same_diagrams(mv.persistence(space, cover=16), serially(mv.persistence, space, cover=1))
    assert len(sent) >= 8 and max(map(len, sent)) < data.nbytes / 3
    assert not any(b"input.npy" in parcel for parcel in sent)


def test_the_number_of_patches_follows_the_cluster(cluster):
    space = mv.Rips(np.random.default_rng(2).random((200_000, 2)), threshold=0.005)
    on_two = mv.persistence(space)
    with local_cluster(n_workers=1, threads=8) as client, parallel_config("dask", client=client):
        on_eight = mv.persistence(space)
    assert 2 <= len(on_two.cover) < len(on_eight.cover) and len(on_eight.cover) >= 8
    assert_same_diagrams(on_eight, on_two)


@posix_only
def test_a_worker_is_killed_during_the_glue(processes, monkeypatch, tmp_path):
    space = COMPLEXES["rips"]
    expected = serially(mv.persistence, space, max_dim=2, cover=1, field=3)
    monkeypatch.setattr(sweep, "choose_tree", lambda plan: grow_tree(plan.nerve, 2, 2, 8))
    sabotage(monkeypatch, "the glue of patch 0 and 3 near it", partial(die_once, tmp_path / "died", None))
    assert_same_diagrams(mv.persistence(space, max_dim=2, cover=16, field=3), expected)
    assert (tmp_path / "died").exists()
