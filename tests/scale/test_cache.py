"""`cache=`: what is computed again, and that nothing in the folder can make a diagram wrong."""

import errno
import shutil
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from functools import wraps
from pathlib import Path

import joblib
import numpy as np
import pytest
from diagram_checks import assert_same_diagrams
from scale_tools import posix_only

import mv_backend as mv
from mv_backend.methods.dense import Dense
from mv_backend.sweep.logistics import steps
from mv_backend.workers.cache import SMALL_ARRAY, Cache

IMAGE = np.random.default_rng(0).random((80, 80))


def run(cache, image=IMAGE, **options):
    """A cached result, which must equal that of one patch with no cache."""
    result = mv.persistence(mv.Cubical(image), cover=16, cache=cache, **options)
    assert_same_diagrams(result, mv.persistence(mv.Cubical(image), cover=1, **options))
    return result


def entries(folder):
    return sorted(Path(folder).rglob("output.pkl"))


@pytest.fixture
def reduced(monkeypatch):
    """Gives the number of patches that were reduced since it was last called."""
    calls, sweep_patch = [], steps.sweep_patch

    @wraps(sweep_patch)
    def counted(piece, request, inbox, least):
        calls.extend([1] * bool(inbox))
        return sweep_patch(piece, request, inbox, least)

    def count():
        found = len(calls)
        calls.clear()
        return found

    monkeypatch.setattr(steps, "sweep_patch", counted)
    return count


def test_an_edit_recomputes_only_what_it_touches(tmp_path, reduced):
    run(tmp_path)
    assert reduced() == 16
    run(str(tmp_path), np.asfortranarray(IMAGE), n_jobs=2)
    assert reduced() == 0
    for place, patches in (((3, 3), 1), ((39, 39), 4)):
        edited = IMAGE.copy()
        edited[place] = -1
        result = run(tmp_path, edited)
        assert reduced() == patches
    assert result.critical(0)[0] == ((39, 39), None)


def test_moving_some_points_keeps_the_cuts(tmp_path, reduced):
    points = np.random.default_rng(0).random((20_000, 2))
    mv.persistence(mv.Rips(points, 0.015), cover=16, cache=tmp_path)
    assert reduced() == 16
    points[(points < 0.12).all(axis=1)] *= 0.7
    result = mv.persistence(mv.Rips(points, 0.015), cover=16, cache=tmp_path)
    assert reduced() == 1
    assert_same_diagrams(result, mv.persistence(mv.Rips(points, 0.015), cover=1))
    # Another cloud of the same size gets cuts of its own.
    other = mv.persistence(mv.Rips(points * 0.5 + 3, 0.015), 0, cover=16, cache=tmp_path)
    assert max(map(len, other.cover)) < 4000


def test_keys_cover_the_options_and_the_version(tmp_path, reduced, monkeypatch):
    for options in ({}, {"field": 3}, {"max_dim": 0}, {"min_persistence": 0.3}):
        run(tmp_path, **options)
        assert reduced() == 16
    monkeypatch.setattr(mv, "__version__", "99")
    run(tmp_path)
    assert reduced() == 16
    for space in (
        mv.Cubical(vertices=IMAGE),
        mv.Cubical(IMAGE, periodic=True),
        mv.Cubical(IMAGE, superlevel=True),
    ):
        assert_same_diagrams(mv.persistence(space, cover=16, cache=tmp_path), mv.persistence(space))


@pytest.mark.parametrize("damage", ["truncated", "empty", "flipped", "swapped", "folder"])
def test_damaged_entries_are_computed_again(tmp_path, damage):
    run(tmp_path)
    files = entries(tmp_path)
    contents = [file.read_bytes() for file in files]
    for k, (file, content) in enumerate(zip(files, contents, strict=True)):
        flipped = bytearray(content)
        flipped[len(content) // 2] ^= 1
        damaged = {"truncated": content[:-9], "flipped": flipped, "swapped": contents[k - 1]}
        file.write_bytes(damaged.get(damage, b""))
        if damage == "folder":
            file.unlink()
            file.mkdir()
    run(tmp_path)
    assert damage == "folder" or all(file.stat().st_size > 50 for file in files)


@pytest.mark.parametrize("code", [errno.ENOSPC, errno.EROFS])
def test_a_disk_that_takes_nothing(tmp_path, monkeypatch, caplog, code):
    def refuse(*arguments):
        raise OSError(code, "no room")

    monkeypatch.setattr(Path, "replace", refuse)
    run(tmp_path)
    assert not [file for file in tmp_path.rglob("*") if file.is_file()]
    assert caplog.text.count("cannot write to the cache") == 1


def test_runs_share_a_folder_that_is_being_emptied(tmp_path):
    with ThreadPoolExecutor(3) as pool:
        runs = [pool.submit(run, tmp_path, IMAGE ** (1 + k % 2)) for k in range(6)]
        runs[1].result()
        shutil.rmtree(tmp_path, ignore_errors=True)
        assert all(len(job.result().cover) == 16 for job in runs)


KILLED = """
import os, sys, numpy as np, mv_backend as mv
from mv_backend.sweep.logistics.steps import Steps
patch, done = Steps.patch, []
def fatal(*arguments):
    if len(done) == 10:
        os.kill(os.getpid(), 9)
    done.append(1)
    return patch(*arguments)
Steps.patch = fatal
mv.persistence(mv.Cubical(np.random.default_rng(0).random((80, 80))), cover=16, cache=sys.argv[1])
"""


@posix_only
def test_a_killed_run_resumes(tmp_path, reduced):
    assert subprocess.run([sys.executable, "-c", KILLED, tmp_path], check=False).returncode == -9
    run(tmp_path, n_jobs=2)
    assert reduced() == 6


def test_processes_fill_a_memory_for_threads(tmp_path, reduced):
    memory = joblib.Memory(tmp_path, verbose=0)
    with joblib.parallel_config("loky", n_jobs=2):
        first = mv.persistence(mv.Rips(IMAGE.reshape(-1, 2), 0.04), cover=8, cache=memory)
    reduced()
    again = mv.persistence(mv.Rips(IMAGE.reshape(-1, 2), 0.04), cover=8, cache=memory)
    assert reduced() == 0
    assert_same_diagrams(again, first)
    memory.reduce_size(items_limit=5)
    assert len(entries(tmp_path)) == 5
    memory.clear(warn=False)
    assert not entries(tmp_path)
    run(joblib.Memory(None))


def test_a_direct_methods_diagrams_are_kept_whole(tmp_path, monkeypatch):
    points = np.random.default_rng(0).normal(size=(400, 20))
    first = mv.persistence(mv.Rips(points), cache=tmp_path)
    assert first.method == "dense"
    assert_same_diagrams(
        mv.persistence(mv.Rips(points * 2), cache=tmp_path), mv.persistence(mv.Rips(points * 2))
    )
    with monkeypatch.context() as patch:
        patch.setattr(Dense, "solve", None, raising=False)
        again = mv.persistence(mv.Rips(points), cache=tmp_path)
    assert again.method == "dense"
    assert_same_diagrams(again, first)
    assert again.critical(1) == first.critical(1)


@pytest.mark.parametrize("rows", [2, SMALL_ARRAY])
def test_an_arrays_key_follows_its_entries_and_not_its_layout(tmp_path, rows):
    key, array = Cache(tmp_path).key, np.arange(4 * rows).reshape(rows, 4)
    assert key(array) == key(np.asfortranarray(array)) == key(array.repeat(2, axis=1)[:, ::2])
    edited = array.copy()
    edited[-1, -1] += 1
    assert len({key(a) for a in (array, edited, array.ravel(), array.view(np.float64))}) == 4


def test_what_is_no_folder(tmp_path):
    (tmp_path / "file").touch()
    for cache in (True, 3, "", tmp_path / "file"):
        with pytest.raises(ValueError, match="cache must be a folder"):
            run(cache)
    mv.estimate(mv.Rips(IMAGE.reshape(-1, 2), 0.04), cover=4, cache=tmp_path / "new")
    assert not (tmp_path / "new").exists()
