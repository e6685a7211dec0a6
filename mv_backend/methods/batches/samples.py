"""A batch as users have it, and the general path: one call of a function for each sample."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from operator import attrgetter
from typing import Any, TypeAlias, TypeVar

import numpy as np
from scipy import sparse

from mv_backend._arrays import Numbers
from mv_backend.complexes.plain import is_readable
from mv_backend.inputs.arrays import open_array
from mv_backend.inputs.box import is_atoms
from mv_backend.inputs.frames import is_frame
from mv_backend.inputs.graphs import is_graph
from mv_backend.inputs.tensors import is_sparse, is_tensor
from mv_backend.workers import Task, Workers, check_cancelled, count_workers

T = TypeVar("T")
#: A list of samples, or an array whose first axis runs over them.
Samples: TypeAlias = list[object] | Numbers
#: Takes a sample, and the `n_jobs` and `progress` for that sample's own computation.
Job: TypeAlias = Callable[[object, int | None, bool | str], T]

#: Enough chunks for uneven samples to even out, and few enough that dispatching them costs nothing.
CHUNKS_PER_WORKER = 16
#: A sample's cost is unknown until it is read, so each chunk claims enough to be sent by itself.
CHUNK_WORK = 1e6


def as_samples(X: Any) -> Samples:
    """The samples in a sequence, an array, a tensor or a data frame. They are not looked at."""
    if type(X) is list:
        return X
    if is_frame(X):  # Iterating over a data frame would give the names of its columns.
        holds_samples = getattr(X, "shape", ())[1:] == (1,) and np.asarray(X).dtype == object
        X = np.asarray(X if holds_samples else open_array(X, "X"))
    if is_tensor(X) and not is_sparse(X) and not X.is_nested and X.element_size() != 2:
        X = X if hasattr(X, "get_mask") else open_array(X, "X")  # Short floats keep their tolerance below.
    if isinstance(X, np.ndarray) and X.dtype == object and X.shape[1:] == (1,):
        X = X[:, 0]  # A column whose entries are the samples, as ColumnTransformer passes it.
    if sparse.issparse(X) or isinstance(X, str | Mapping) or is_graph(X) or is_atoms(X) or not np.iterable(X):
        raise TypeError(
            f"X must be a sequence of samples, not a {type(X).__name__}; for one sample, pass [X]"
        )
    return X if type(X) is np.ndarray and X.dtype != object else list(X)


def for_kernels(samples: Samples, masked: float | None) -> Samples:
    """The samples as plain arrays, with None for any that is not one at little cost."""
    if isinstance(samples, np.ndarray):
        if is_readable(samples.dtype):
            return samples
    elif set(map(type, samples)) == {np.ndarray}:
        if all(map(is_readable, set(map(attrgetter("dtype"), samples)))):
            return samples
    return [_plain(sample, masked) for sample in samples]


def _plain(sample: object, masked: float | None) -> Numbers | None:
    try:
        array = (
            None
            if isinstance(sample, Iterator) or is_atoms(sample)
            else open_array(sample, "a sample", masked)
        )
    except (ValueError, TypeError):
        return None  # The general path raises this again, with the sample's index.
    if not isinstance(array, np.ndarray):
        return None
    if is_readable(array.dtype):
        return array
    return array.astype(np.float64) if array.dtype.kind == "f" and array.dtype.itemsize <= 8 else None


def map_each(job: Job[T], samples: Samples, indices: Sequence[int], n_jobs: int | None) -> list[T]:
    """`job` for some of the samples. The workers share those out or, if they are fewer, each one's patches.

    An error names its sample.
    """
    n_workers = count_workers(n_jobs)
    if n_workers == 1 or len(indices) < n_workers:
        progress = "auto" if len(indices) <= n_workers else False
        return _run(job, [(k, samples[k]) for k in indices], n_jobs, progress)
    size = -(-len(indices) // (CHUNKS_PER_WORKER * n_workers))

    def chunk(part: Sequence[int]) -> Task:
        name = f"the chunk of {len(part)} from sample {part[0]}"
        return Task(name, CHUNK_WORK, lambda: (job, [(k, samples[k]) for k in part], 1, False))

    tasks = [chunk(indices[start : start + size]) for start in range(0, len(indices), size)]
    with Workers(n_jobs, "auto", CHUNK_WORK * len(tasks)) as workers:
        return [result for results in workers.run(_run, tasks) for result in results]


def _run(job: Job[T], samples: list[tuple[int, object]], n_jobs: int | None, progress: bool | str) -> list[T]:
    results = []
    for index, sample in samples:
        check_cancelled()
        try:
            results.append(job(sample, n_jobs, progress))
        except (ValueError, TypeError, MemoryError) as error:
            if error.args == (str(error),):  # Keep its class, unless that builds its own message.
                error.args = (f"sample {index}: {error}",)
                raise
            kind = next(kind for kind in (ValueError, TypeError, MemoryError) if isinstance(error, kind))
            raise kind(f"sample {index}: {error}") from error
    return results
