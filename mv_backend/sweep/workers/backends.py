"""What the user's joblib configuration asks for."""

import numbers
import sys
from functools import lru_cache
from time import monotonic
from typing import Any

from joblib import cpu_count
from joblib.parallel import get_active_backend


def configured_backend() -> Any:
    """The backend that `parallel_config` names, or that an outer joblib call hands down; else None."""
    backend = get_active_backend()[0]
    # Where none is configured, joblib makes a new one each time it is asked.
    return backend if backend is get_active_backend()[0] else None


def is_dask(backend: Any) -> bool:
    """Whether `backend` is joblib's Dask backend. Does not import Dask."""
    module = sys.modules.get("joblib._dask")
    return module is not None and isinstance(backend, module.DaskDistributedBackend)


def count_workers(n_jobs: int | None) -> int:
    """How many tasks can run at once: `n_jobs` as joblib reads it, and on Dask the cluster's threads."""
    if n_jobs is not None and (
        isinstance(n_jobs, bool) or not isinstance(n_jobs, (int, numbers.Integral)) or n_jobs == 0
    ):
        raise ValueError(f"n_jobs must be a positive integer, -1 for all cores, or None, not {n_jobs!r}")
    backend, configured = get_active_backend()
    if is_dask(backend):
        from .cluster import count_threads

        return count_threads(backend, n_jobs)
    if n_jobs is None:
        n_jobs = backend.default_n_jobs if configured is None else configured
    if n_jobs == 1:
        return 1
    if configured_backend() is not None:
        return int(backend.effective_n_jobs(n_jobs))
    if n_jobs == 0:
        raise ValueError("n_jobs=0 in joblib.parallel_config has no meaning; use -1 for all cores")
    return int(n_jobs if n_jobs > 0 else max(_cores(int(monotonic())) + 1 + n_jobs, 1))


@lru_cache(maxsize=1)
def _cores(second: int) -> int:
    # Counting reads the container's files, which takes as long as a small job.
    return int(cpu_count())


def workers_are_local() -> bool:
    """Whether the workers share this machine's memory, as they do on every backend but Dask."""
    return not is_dask(get_active_backend()[0])


def worker_memory() -> int | None:
    """On Dask, the fewest bytes that any worker has per thread; None elsewhere or if unlimited."""
    backend = get_active_backend()[0]
    if not is_dask(backend):
        return None
    from .cluster import memory_per_thread

    return memory_per_thread(backend.client)
