"""A trial of a Dask cluster whose workers share neither a network stack nor a folder with the caller.

Usage: namespaces.py [WORKERS], by default 2. Needs Linux, root and iproute2.

Each worker gets a network namespace, and an empty file system of its own over the folder that holds the
input, the cache and the temporary files. The caller and the scheduler get one more namespace, with the bridge
that joins them all. The machine's own network is not touched.
"""

import asyncio
import logging
import os
import subprocess
import sys
import tempfile
from contextlib import ExitStack
from pathlib import Path

SUBNET, PORT = "10.77.0", 8786


def ip(command: str) -> None:
    subprocess.run(["ip", *command.split()], check=True)


def add_namespace(stack: ExitStack, name: str) -> str:
    name = f"mv-{os.getpid()}-{name}"
    ip(f"netns add {name}")
    stack.callback(ip, f"netns delete {name}")
    ip(f"-n {name} link set lo up")
    return name


def main(count: str = "2") -> None:
    with ExitStack() as stack:
        folder = stack.enter_context(tempfile.TemporaryDirectory())
        environment, hub = os.environ | {"TMPDIR": folder}, add_namespace(stack, "hub")
        ip(f"-n {hub} link add hub type bridge")
        ip(f"-n {hub} address add {SUBNET}.1/24 dev hub")
        ip(f"-n {hub} link set hub up")
        for k in range(int(count)):
            own, host = add_namespace(stack, str(k)), f"{SUBNET}.{k + 2}"
            ip(f"-n {hub} link add port{k} type veth peer name wire netns {own}")
            ip(f"-n {hub} link set port{k} master hub up")
            ip(f"-n {own} address add {host}/24 dev wire")
            ip(f"-n {own} link set wire up")
            # `ip netns exec` also gives the command mounts of its own.
            hidden = ["sh", "-c", 'mount -t tmpfs none "$TMPDIR" && exec "$@"', "sh"]
            command = ["ip", "netns", "exec", own, *hidden, sys.executable, __file__, "work", host]
            stack.callback(stack.enter_context(subprocess.Popen(command, env=environment)).kill)
        command = ["ip", "netns", "exec", hub, sys.executable, __file__, "call", count, folder]
        subprocess.run(command, env=environment, check=True)


def work(host: str) -> None:
    from distributed import Worker

    async def serve() -> None:
        async with Worker(f"tcp://{SUBNET}.1:{PORT}", host=host, nthreads=1, silence_logs=50) as worker:
            await worker.finished()

    logging.disable(logging.INFO)
    asyncio.run(serve())


def call(count: str, folder: str) -> None:
    import joblib
    import numpy as np
    from distributed import Client, LocalCluster
    from peaks import print_head, print_row
    from shapes import uniform

    import mv_backend as mv
    from mv_backend.adapters.sklearn import RipsPersistence

    rng, path = np.random.default_rng(0), Path(folder) / "points.npy"
    points, threshold = uniform(60_000, 3, 24, rng)
    np.save(path, points)
    volume, clouds = rng.random((40, 40, 40)), list(rng.random((200, 60, 2)))
    diagrams = list(np.sort(rng.random((30, 40, 2)), axis=2))
    mapped, cache = mv.Rips(np.load(path, mmap_mode="r"), threshold), Path(folder) / "cache"
    jobs = {
        "A memory map that only the caller has": lambda: mv.persistence(mapped, 2, 16).diagrams,
        "A volume, with a cache": lambda: mv.persistence(mv.Cubical(volume), 2, 27, cache=cache).diagrams,
        "A batch": lambda: RipsPersistence(1).fit_transform(clouds),
        "A matrix of distances": lambda: [mv.pairwise_distances(diagrams)],
    }
    local = {"dashboard_address": "127.0.0.1:0"}
    options = {
        "scheduler_port": PORT,
        "dashboard_address": None,
        "scheduler_kwargs": local,
        "silence_logs": 50,
    }
    with LocalCluster(n_workers=0, host=f"{SUBNET}.1", **options) as cluster, Client(cluster) as client:
        client.wait_for_workers(int(count), timeout=600)
        if any(client.run(path.exists).values()):
            raise SystemExit("a worker can see the caller's folder")

        def counters() -> np.ndarray:
            found = client.run(
                lambda dask_worker: (
                    dask_worker.state.executed_count,
                    dask_worker.transfer_outgoing_bytes_total,
                )
            )
            return np.array(list(found.values()))

        print_head(
            "Job", "Tasks of each worker", "Sent by the workers, MB", "The same result", text_columns=2
        )
        for name, job in jobs.items():
            with joblib.parallel_config("sequential"):
                expected, before = job(), counters()
            with joblib.parallel_config("dask"):
                is_same = all(np.array_equal(*pair) for pair in zip(job(), expected, strict=True))
            tasks, sent = (counters() - before).T
            print_row(name, ", ".join(map(str, tasks)), f"{sent.sum() / 1e6:.1f}", "yes" if is_same else "NO")
            if not is_same:
                raise SystemExit("the cluster gave another result")


if __name__ == "__main__":
    commands = {"work": work, "call": call}
    commands[sys.argv[1]](*sys.argv[2:]) if sys.argv[1:] and sys.argv[1] in commands else main(*sys.argv[1:])
