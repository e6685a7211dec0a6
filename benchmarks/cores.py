"""Emulate a machine with many cores, on Linux with two.

    python cores.py volume dense --cores 32 --need 12

The job runs with n_jobs=CORES, pinned to one core, while the other core counts how many of its threads are
ready to run. An instant with k ready threads would pass k times sooner if each had a core. Summing gives
the emulated time; the speed-up is the true time with n_jobs=1 over that. Threads that wait for the GIL, a
lock or a task are not ready, so serial stretches, barriers and long tasks all count. Memory bandwidth and
shared caches do not: this is no measurement of a large machine. Time slices cost something too: the job
`ideal` gains about 21 on 32 cores.
"""

import argparse
import hashlib
import os
import subprocess
import sys
import time
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import numpy as np
from shapes import doughnut, smooth_noise, thumbnails, uniform
from workloads import DATA_VARIABLE, load


def diagrams(make, max_dim):
    def prepare(rng, n_jobs):
        import mv_backend as mv

        build = make(mv, rng)
        return lambda: mv.persistence(build(), max_dim, n_jobs=n_jobs)

    return prepare


def lazily(kind, *arguments):
    return lambda: kind(*arguments)


def batch(name, make):
    def prepare(rng, n_jobs):
        from mv_backend.adapters import sklearn

        return lazily(getattr(sklearn, name)([0, 1], n_jobs=n_jobs).fit_transform, make(rng))

    return prepare


def known(tasks, serial):
    """Hashing, which needs no GIL, with this share of it serial. It shows what the emulation can reach."""

    def prepare(rng, n_jobs):
        block = rng.bytes(4 * 10**9 // tasks)

        def call():
            for _ in range(round(tasks * serial)):
                hashlib.sha1(block)
            with ThreadPoolExecutor(n_jobs) as pool:
                list(pool.map(hashlib.sha1, [block] * round(tasks * (1 - serial))))

        return call

    return prepare


CALIBRATION = {"ideal": known(128, 0), "ideal-short": known(2048, 0), "tenth-serial": known(320, 0.1)}
JOBS = {
    "threshold": diagrams(lambda mv, g: lazily(mv.Rips, *uniform(1_000_000, 3, 24, g)), 2),
    "dense": diagrams(lambda mv, g: lazily(mv.Rips, g.permutation(load("cells_pallium"))[:12_000]), 1),
    "all-scales": diagrams(lambda mv, g: lazily(mv.Rips, doughnut(300_000, g)), 1),
    "h2": diagrams(lambda mv, g: lazily(mv.Rips, g.permutation(load("cells_pallium"))[:2500]), 2),
    "alpha": diagrams(lambda mv, g: lazily(mv.Alpha, g.random((600_000, 3))), 2),
    "volume": diagrams(lambda mv, g: lazily(mv.Cubical, smooth_noise((320,) * 3, 2, g)), 2),
    "image": diagrams(lambda mv, g: lazily(mv.Cubical, smooth_noise((10_000,) * 2, 2, g)), 1),
    "thumbnails": batch("CubicalPersistence", lambda g: thumbnails(200_000, g)),
    "cech-batch": batch("CechPersistence", lambda g: list(g.random((2000, 1000, 2)))),
}


def child(name, n_jobs):
    call = (JOBS | CALIBRATION)[name](np.random.default_rng(0), int(n_jobs))
    print("start", flush=True)
    sys.stdin.readline()
    call()
    os._exit(0)


def ready_threads(pid):
    count = 0
    for task in os.listdir(f"/proc/{pid}/task"):
        try:
            count += Path(f"/proc/{pid}/task/{task}/stat").read_bytes().rpartition(b") ")[2].startswith(b"R")
        except OSError:
            pass
    return count


def seconds(name, cores, cpu):
    """The true time on one core, and the emulated time."""
    # Under the batch policy a waking thread does not preempt the one that holds the GIL.
    command = [
        "chrt",
        "-b",
        "0",
        "taskset",
        "-c",
        str(cpu),
        sys.executable,
        __file__,
        "--child",
        name,
        str(cores),
    ]
    with subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True) as run:
        run.stdout.readline()
        print(file=run.stdin, flush=True)
        emulated, start = 0.0, time.perf_counter()
        last = start
        while run.poll() is None:
            ready, now = ready_threads(run.pid), time.perf_counter()
            emulated, last = emulated + (now - last) / min(max(ready, 1), cores), now
    if run.returncode:
        sys.exit(f"{name} failed")
    return last - start, emulated


def main():
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("jobs", nargs="*", help=f"default: {' '.join(JOBS)}; also {' '.join(CALIBRATION)}")
    parser.add_argument("--cores", type=int, default=32)
    parser.add_argument("--need", type=float, default=0, help="least speed-up")
    parser.add_argument("--data", help="the folder of public data sets, which dense and h2 need")
    args, (own, other, *_), gains = parser.parse_args(), sorted(os.sched_getaffinity(0)), {}
    os.sched_setaffinity(0, {own})
    if args.data:
        os.environ[DATA_VARIABLE] = args.data
    for name in args.jobs or JOBS:
        (alone, _), (work, emulated) = seconds(name, 1, other), seconds(name, args.cores, other)
        gains[name] = alone / emulated
        print(
            f"{name:11} one worker {alone:5.1f} s; {args.cores} workers do {work / alone:.1f}x the work",
            end=", ",
        )
        print(f"keep {work / emulated:4.1f} cores busy, and gain {gains[name]:4.1f}x", flush=True)
    print(
        f"emulated gain on {args.cores} cores:",
        ", ".join(f"{name} {gain:.1f}x" for name, gain in gains.items()),
    )
    return min(gains.values()) < args.need


if __name__ == "__main__":
    sys.exit(child(*sys.argv[2:]) if sys.argv[1:2] == ["--child"] else main())
