"""The diagrams of each sample: by a kernel for batches where one takes it, and else by the general path."""

from collections.abc import Callable
from functools import partial
from typing import Any, NamedTuple, TypeAlias

from mv_backend.adapters._arrays import Array
from mv_backend.covers import CoverLike
from mv_backend.methods.batches import Samples, as_samples, map_each


class Spread(NamedTuple):
    """How one sample's own computation is shared out."""

    cover: CoverLike
    n_jobs: int | None
    progress: bool | str


Job = Callable[[object, Spread], list[Array]]
#: From the samples and `n_jobs`: the diagrams of each, and the samples that are left to the `Job`.
BatchJob = Callable[[Samples, int | None], tuple[list[list[Array]], list[int]]]
#: A cover for all the samples, or a function that makes one from a sample.
CoverChoice: TypeAlias = CoverLike | Callable[[Any], CoverLike]


def map_samples(
    job: Job, X: object, cover: CoverChoice, n_jobs: int | None, batch_job: BatchJob | None = None
) -> list[list[Array]]:
    """What `job(sample, spread)` gives for each sample. A callable `cover` makes each sample's own."""
    samples, each = as_samples(X), partial(_one, job, cover)
    if batch_job is None or not (isinstance(cover, str) and cover == "auto"):
        return map_each(each, samples, range(len(samples)), n_jobs)
    results, left = batch_job(samples, n_jobs)
    for index, diagrams in zip(left, map_each(each, samples, left, n_jobs) if left else [], strict=True):
        results[index] = diagrams
    return results


def _one(
    job: Job, cover: CoverChoice, sample: object, n_jobs: int | None, progress: bool | str
) -> list[Array]:
    return job(sample, Spread(cover(sample) if callable(cover) else cover, n_jobs, progress))
