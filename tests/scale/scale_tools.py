"""Toy tasks and probes for the tests of the workers. Worker processes import this module by name."""

import os
import pickle
import signal
import time
from contextlib import contextmanager
from multiprocessing.connection import Connection
from pathlib import Path

import pytest

from mv_backend.kernels.interrupts import check
from mv_backend.workers import Task, Workers
from mv_backend.workers.remote import Parcel

LARGE = 1e7  # Enough work for a task to be dispatched by itself.

posix_only = pytest.mark.skipif(os.name != "posix", reason="uses POSIX signals")


def tasks_of(arguments, work=LARGE):
    return [Task(f"patch {i}", work, lambda a=a: a) for i, a in enumerate(arguments)]


def run(function, tasks, n_jobs=2, at_once=None):
    with Workers(n_jobs, False, sum(task.work for task in tasks), at_once) as workers:
        return workers.run(function, tasks)


def watch_parcels(monkeypatch):
    """A list that gets the pickle of each batch which leaves for another process."""
    sent, pack = [], Parcel.of

    def spy(*arguments):
        sent.append(pickle.dumps(parcel := pack(*arguments)))
        return parcel

    monkeypatch.setattr(Parcel, "of", spy)
    return sent


def call(function, *arguments):
    return function(*arguments)


def wait_for(condition, seconds=30):
    deadline = time.monotonic() + seconds
    while not condition():
        assert time.monotonic() < deadline, "waited in vain"
        time.sleep(0.01)


def spin(folder):
    """Behave as a long kernel does, and leave a file on the way in and on the way out."""
    (folder / "started").touch()
    try:
        for _ in range(600):
            time.sleep(0.05)
            check()
    finally:
        (folder / "stopped").touch()


def fail_once_started(folder):
    wait_for((folder / "started").exists)
    raise ValueError("points[3] is NaN")


def fail(error):
    raise error


def die():
    os.kill(os.getpid(), signal.SIGKILL)


def is_first(marker):
    """True for exactly one caller, among all processes."""
    try:
        Path(marker).touch(exist_ok=False)
    except FileExistsError:
        return False
    return True


def die_once(marker, value):
    if is_first(marker):
        time.sleep(0.5)  # joblib polls for results, and a death loses those that it has not yet handed over.
        die()
    return value


def die_in_a_long_message(value):
    """From now on this process is killed if it writes a message that a pipe may take in parts."""
    send = Connection._send

    def send_a_part(connection, message, *rest):
        send(connection, message[:4096], *rest)
        if len(message) > 4096:
            die()

    Connection._send = send_a_part
    return value


@contextmanager
def local_cluster(n_workers=2, threads=1):
    """A client of new worker processes on loopback."""
    import dask
    from distributed import Client, LocalCluster

    settings = {
        "distributed.scheduler.allowed-failures": 1,
        # LocalCluster gives up a worker that is absent this long after a death, as it may be from the next.
        "distributed.deploy.lost-worker-timeout": "1h",
    }
    with (
        dask.config.set(settings),
        LocalCluster(
            n_workers=n_workers,
            threads_per_worker=threads,
            memory_limit=threads * 2_000_000_000,
            host="127.0.0.1",
            dashboard_address=None,
            scheduler_kwargs={"dashboard_address": "127.0.0.1:0"},  # Its status server starts regardless.
            silence_logs=50,
        ) as cluster,
        Client(cluster) as client,
    ):
        yield client
