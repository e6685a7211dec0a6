"""How does the same call run on a cluster? Needs the `dask` extra.

This starts two worker processes on this machine. For a real cluster, give `Client` its scheduler's address.
"""

import tempfile
import time

import dask
import joblib
import numpy as np
from dask.distributed import Client, LocalCluster

import mv_backend as mv


def main(scratch):
    complex = mv.Rips(np.random.default_rng(0).random((100_000, 2)), threshold=0.008)
    with (
        dask.config.set({"temporary-directory": scratch}),
        LocalCluster(
            n_workers=2,
            threads_per_worker=1,
            host="127.0.0.1",
            dashboard_address=None,
            # Even with no dashboard the scheduler serves its health over HTTP; keep that on loopback too.
            scheduler_kwargs={"dashboard": False, "dashboard_address": "127.0.0.1:0"},
        ) as cluster,
        Client(cluster) as client,
        joblib.parallel_config("dask"),
    ):
        start = time.perf_counter()
        result = mv.persistence(complex)
        seconds = time.perf_counter() - start
        tasks = client.run(lambda dask_worker: dask_worker.state.executed_count)

    print(f"{len(tasks)} workers ran {sum(tasks.values())} tasks on {result.cover} in {seconds:.2f} s")
    print(result)
    alone = mv.persistence(complex, cover=1)
    print("The same diagrams as on one patch:", all(map(np.array_equal, result.diagrams, alone.diagrams)))


# Each worker imports this file, and must not start a cluster of its own.
if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        main(folder)
