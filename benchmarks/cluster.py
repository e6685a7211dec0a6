"""One job on threads, on loky and on a Dask cluster on loopback: the share of the caller and the scheduler.

Usage: cluster.py [POINTS [PATCHES [BACKEND ...]]], by default 2e6 points in space and 256 patches. There are
two workers, and the points are in the caller's memory. Needs Linux.
"""

import asyncio
import hashlib
import json
import logging
import subprocess
import sys
import time
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager

import joblib
import numpy as np
import psutil
from peaks import in_fresh_process, print_head, print_row
from shapes import uniform

import mv_backend as mv


def children_seconds() -> float:
    """Those that have ended count too: loky replaces a worker whose memory has grown."""
    own = psutil.Process()
    return sum(own.cpu_times()[2:4]) + sum(
        sum(child.cpu_times()[:4]) for child in own.children(recursive=True)
    )


def serve(address: str = "") -> None:
    """Be a scheduler on loopback, or a worker for the one at `address`. Print the address when ready."""
    from distributed import Scheduler, Worker

    async def run() -> None:
        local = {
            "host": "127.0.0.1",
            "dashboard_address": "127.0.0.1:0",
        }  # A status server starts regardless.
        node = Worker(address, nthreads=1, **local) if address else Scheduler(port=0, **local)
        async with node:
            print(node.address, flush=True)
            await node.finished()

    logging.disable(logging.INFO)
    asyncio.run(run())


@contextmanager
def started(backend: str) -> Iterator[Callable[[], float]]:
    """joblib configured for two workers, which have imported the package. Gives the scheduler's clock."""
    with ExitStack() as stack:

        def start(*arguments: str) -> subprocess.Popen:
            command = [sys.executable, __file__, "serve", *arguments]
            node = stack.enter_context(subprocess.Popen(command, stdout=subprocess.PIPE, text=True))
            stack.callback(node.kill)
            return node

        scheduler = None
        if backend == "dask":
            from distributed import Client

            scheduler = psutil.Process((node := start()).pid)
            address = node.stdout.readline().strip()
            start(address), start(address)
            stack.enter_context(Client(address)).wait_for_workers(2)
        stack.enter_context(joblib.parallel_config(backend, n_jobs=2))
        mv.persistence(mv.Rips(*uniform(100_000, 2, 16, np.random.default_rng(1))), cover=8, progress=False)
        yield lambda: sum(scheduler.cpu_times()[:2]) if scheduler else 0.0


def child(backend: str, size: str, patches: str) -> None:
    points, threshold = uniform(int(float(size)), 3, 24, np.random.default_rng(0))
    with started(backend) as scheduler_seconds:
        meters = time.perf_counter, time.process_time, scheduler_seconds, children_seconds
        before = [meter() for meter in meters]
        result = mv.persistence(mv.Rips(points, threshold), 2, int(patches), progress=False)
        figures = [meter() - start for meter, start in zip(meters, before, strict=True)]
    digest = hashlib.sha256(np.concatenate(result.diagrams)).hexdigest()
    print(json.dumps({"figures": figures, "bars": digest}))


def main(size: str = "2e6", patches: str = "256", *backends: str) -> None:
    print_head("Backend", "Time, s", "Processor time, s", "The caller", "The scheduler")
    digests = set()
    for backend in backends or ("threading", "loky", "dask"):
        run = in_fresh_process(__file__, backend, size, patches)
        seconds, caller, scheduler, others = run["figures"]
        total = caller + others
        shares = (
            f"{caller / total:.1%}" * (backend != "threading"),
            f"{scheduler / total:.1%}" * bool(scheduler),
        )
        print_row(backend, f"{seconds:.1f}", f"{total:.1f}", *shares)
        digests.add(run["bars"])
    if len(digests) > 1:
        raise SystemExit("the backends gave different diagrams")


if __name__ == "__main__":
    commands = {"child": child, "serve": serve}
    commands[sys.argv[1]](*sys.argv[2:]) if sys.argv[1:] and sys.argv[1] in commands else main(*sys.argv[1:])
