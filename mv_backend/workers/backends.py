"""What the user's joblib configuration asks for."""

import numbers
import sys
from functools import lru_cache
from time import monotonic

import joblib.parallel
from joblib import cpu_count
from joblib.parallel import ParallelBackendBase, get_active_backend

from .memory import WorkerSize


def is_dask(backend: object) -> bool:
    """Whether `backend` has a Dask client, as that of `parallel_config("dask")` does. Imports nothing."""
    module = sys.modules.get("distributed.client")
    return isinstance(getattr(backend, "client", None), getattr(module, "Client", ()))


def _is_unconfigured() -> bool:
    """Whether joblib surely has its defaults. Asking it properly takes as long as a small job."""
    names = vars(joblib.parallel)
    local, defaults = names.get("_backend"), names.get("default_parallel_config")
    is_untouched = local is not None and getattr(local, "config", defaults) is defaults
    return is_untouched and names.get("DEFAULT_BACKEND") == "loky"


def count_workers(n_jobs: int | None) -> int:
    """How many tasks can run at once: `n_jobs` as joblib reads it, and on Dask the cluster's threads."""
    return choose_backend(n_jobs)[0]


def choose_backend(n_jobs: int | None, shared_memory: bool = False) -> tuple[int, ParallelBackendBase | None]:
    """The number of workers, and the backend that the user or an outer joblib call has set.

    The backend is None where threads of this process do the work, as they always do with `shared_memory`.
    """
    if (n_jobs is None or type(n_jobs) is int and n_jobs) and _is_unconfigured():
        return _count_local(n_jobs or 1), None
    backend, configured = get_active_backend()
    if n_jobs is None:
        n_jobs = backend.default_n_jobs if configured is None else configured
    if isinstance(n_jobs, bool) or not isinstance(n_jobs, (int, numbers.Integral)) or n_jobs == 0:
        raise ValueError(f"n_jobs must be a positive integer, -1 for all cores, or None, not {n_jobs!r}")
    if is_dask(backend):
        from .capacity import count_threads
        from .cluster import in_task

        if shared_memory:
            # The cluster's size says nothing about this machine, and on a worker each task has one thread.
            return 1 if in_task() else min(_count_local(n_jobs), count_cores()), None
        # The cluster's size replaces n_jobs, unless a task on it asks to stay where it is.
        return (1, None) if n_jobs == 1 and in_task() else (count_threads(backend.client), backend)
    if n_jobs == 1:
        return 1, None
    if backend is get_active_backend()[0]:  # Where none is set, joblib makes a new one each time.
        count = int(backend.effective_n_jobs(n_jobs))
        return (min(count, count_cores()), None) if shared_memory else (count, backend)
    return _count_local(n_jobs), None


def _count_local(n_jobs: int) -> int:
    return int(n_jobs if n_jobs > 0 else max(count_cores() + 1 + n_jobs, 1))


def count_cores() -> int:
    """The cores that this process may use."""
    return _cores(int(monotonic()))


@lru_cache(maxsize=1)
def _cores(second: int) -> int:
    # Counting reads the container's files, which takes as long as a small job, so it is done once a second.
    return int(cpu_count())


def workers_are_local() -> bool:
    """Whether the workers share this machine's memory, as they do on every backend but Dask."""
    return _is_unconfigured() or not is_dask(get_active_backend()[0])


def worker_size() -> WorkerSize | None:
    """On Dask, the memory and threads of the smallest worker; None elsewhere or if memory is unlimited."""
    if _is_unconfigured() or not is_dask(backend := get_active_backend()[0]):
        return None
    from .capacity import smallest_worker

    return smallest_worker(backend.client)
