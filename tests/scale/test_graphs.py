"""Tasks that send letters to each other, on every backend."""

import os
import tempfile
import threading
from functools import partial

import numpy as np
import pytest
from distributed import Client
from joblib import parallel_config, register_parallel_backend
from joblib.parallel import BACKENDS, MultiprocessingBackend
from scale_tools import LARGE, die, is_first, posix_only, wait_for

from mv_backend.workers import CALLER, Task, Workers


@pytest.fixture(params=["sequential", "threading", "loky", "multiprocessing", "dask"])
def backend(request):
    if request.param == "dask":
        yield request.getfixturevalue("cluster")
    else:
        with parallel_config(request.param):
            yield


def run_graph(function, addressees, n_jobs=2):
    tasks = [Task(f"patch {i}", LARGE, partial(tuple, (i, to)), to) for i, to in enumerate(addressees)]
    with Workers(n_jobs, False, LARGE) as workers:
        return workers.run_graph(function, tasks)


def tell_history(letters, i, to):
    return {addressee: hash((i, addressee, *letters)) for addressee in to}


def test_each_task_gets_its_own_letters_in_the_order_of_their_senders(backend):
    rng, size = np.random.default_rng(0), 25
    addressees = [
        tuple(j for j in [CALLER, *range(i + 1, size)] if rng.random() < 0.25) or (CALLER,)
        for i in range(size)
    ]
    inboxes = {i: [] for i in range(CALLER, size)}
    for i, to in enumerate(addressees):
        for addressee, letter in tell_history(inboxes[i], i, to).items():
            inboxes[addressee].append(letter)
    assert run_graph(tell_history, addressees) == inboxes[CALLER]


def overtake(folder, letters, i, to):
    if i == 0:
        wait_for((folder / "3").exists)
    (folder / str(i)).touch()
    return dict.fromkeys(to, i)


@pytest.mark.parametrize("name", ["threading", "loky"])
def test_a_task_waits_only_for_its_own_letters(name, tmp_path):
    with parallel_config(name):
        assert run_graph(partial(overtake, tmp_path), [(CALLER,), (2,), (3,), (CALLER,)]) == [0, 3]


class Secret:
    """A letter that the process `caller` must not open."""

    def __init__(self, caller):
        assert os.getpid() != caller
        self.caller = caller

    def __reduce__(self):
        return Secret, (self.caller,)


def whisper(caller, letters, i, to):
    return {addressee: len(letters) if addressee == CALLER else Secret(caller) for addressee in to}


def test_letters_do_not_pass_the_caller_on_dask(cluster):
    assert run_graph(partial(whisper, os.getpid()), [(1, 2), (CALLER, 2), (CALLER,)]) == [1, 2]
    wait_for(lambda: cluster.run_on_scheduler(lambda dask_scheduler: not dask_scheduler.tasks))


def test_the_client_need_not_be_dasks_default(cluster):
    with Client(cluster.scheduler.address), parallel_config("dask", client=cluster, priority=3):
        assert run_graph(partial(whisper, os.getpid()), [(1,), (CALLER,)]) == [1]


def count_files(folder, letters, i, to):
    return dict.fromkeys(to, len(list(folder.glob("mv_backend-*/*"))))


def test_letters_wait_in_files_on_loky_until_they_are_read(tmp_path, monkeypatch):
    monkeypatch.setattr(tempfile, "tempdir", str(tmp_path))
    with parallel_config("loky"):
        assert run_graph(partial(whisper, os.getpid()), [(1, 2), (CALLER, 2), (CALLER,)]) == [1, 2]
        assert run_graph(partial(count_files, tmp_path), [(1,), (2,), (3,), (CALLER,)]) == [1]
    assert not list(tmp_path.glob("mv_backend-*"))


def refuse(letters, i, to):
    raise ValueError("no good")


class Elsewhere(MultiprocessingBackend):
    """As the backend of another library, whose workers may be on other machines."""

    supports_retrieve_callback = False

    def submit(self, func, callback=None):
        return self._get_pool().apply_async(func, callback=callback)


def test_another_librarys_backend_needs_no_shared_folder(tmp_path, monkeypatch):
    monkeypatch.setattr(tempfile, "tempdir", str(tmp_path))
    monkeypatch.setitem(BACKENDS, "elsewhere", None)
    register_parallel_backend("elsewhere", Elsewhere)
    with parallel_config("elsewhere"):
        assert run_graph(partial(count_files, tmp_path), [(1,), (2,), (CALLER,)]) == [0]
        with pytest.raises(ValueError, match=r"no good \(in patch 0\)"):
            run_graph(refuse, [(1,), (CALLER,)])


def test_a_letter_is_dropped_when_its_addressee_has_run():
    class Letter:
        alive = 0

        def __init__(self):
            Letter.alive += 1

        def __del__(self):
            Letter.alive -= 1

    def relay(letters, i, to):
        return {to[0]: Letter.alive if to == (CALLER,) else Letter()}

    assert run_graph(relay, [(i + 1,) for i in range(9)] + [(CALLER,)]) == [1]


def test_a_failure_ends_the_threads_that_wait_for_letters():
    with pytest.raises(ValueError, match=r"no good \(in patch 0\)"):
        run_graph(refuse, [(1, 2, 3), (CALLER,), (CALLER,), (CALLER,)], n_jobs=4)
    wait_for(lambda: "mv_backend worker" not in [thread.name for thread in threading.enumerate()])


def add_or_die(folder, letters, i, to):
    with open(folder / "runs", "a") as runs:
        runs.write(str(i))
    if i == 2 and is_first(folder / "died"):
        die()
    return dict.fromkeys(to, sum(letters) + 10**i)


@posix_only
def test_letters_outlast_a_killed_loky_worker(tmp_path):
    with parallel_config("loky"):
        assert run_graph(partial(add_or_die, tmp_path), [(1,), (2,), (CALLER,)]) == [111]
    assert (tmp_path / "runs").read_text() == "0122"
