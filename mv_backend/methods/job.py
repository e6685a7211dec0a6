"""A job: what a caller asks for, checked once."""

import copy
import math
from typing import Any

from mv_backend._arrays import Ints
from mv_backend.complexes import Complex, as_complex
from mv_backend.complexes.convert import as_listed
from mv_backend.complexes.plain import Sample
from mv_backend.covers import CoverLike, Nerve
from mv_backend.covers.given import lists_simplices, read_cover
from mv_backend.inputs.scalars import check_bound, check_field, check_integer
from mv_backend.sweep import Plan, make_plan
from mv_backend.workers import count_workers, free_memory
from mv_backend.workers.backends import choose_backend
from mv_backend.workers.cache import Cache, open_cache
from mv_backend.workers.progress import is_wanted

#: No complex that fits in memory has homology this high, and each dimension makes every row wider.
MOST_DIMENSIONS = 1000


class Job:
    """The arguments of `mv.persistence`. The usual values pass their checks in a microsecond.

    `source` is a complex, or anything that `as_complex` takes. `cover` may also be the nerve of a stored
    result. `with_cells` says that the critical cells are wanted as well as the bars.
    """

    cover: str | int | list[Ints] | Nerve = "auto"
    n_jobs: int | None = None
    progress: bool | str = "auto"
    memory_limit: float | None = None
    cache: Cache | None = None
    #: Whether the choice of a cover, and so of the method, is ours.
    is_automatic = True
    #: Whether, on top of that, nothing calls for a plan: no bar to show, limit to keep or cache to fill.
    is_casual = True
    _complex: Complex | None = None

    def __init__(
        self,
        source: object,
        max_dim: int,
        cover: CoverLike | Nerve = "auto",
        field: int = 2,
        n_jobs: int | None = None,
        progress: bool | str = "auto",
        memory_limit: float | None = None,
        min_persistence: float = 0.0,
        cache: object = None,
        with_cells: bool = False,
    ) -> None:
        if type(max_dim) is not int or not 0 <= max_dim <= MOST_DIMENSIONS:
            max_dim = check_integer(max_dim, "max_dim", 0)
            if max_dim > MOST_DIMENSIONS:
                raise ValueError(f"max_dim must be at most {MOST_DIMENSIONS}, not {max_dim}")
        if type(min_persistence) is not float or not min_persistence >= 0:
            min_persistence = _check_min_persistence(min_persistence)
        self.source, self.max_dim, self.min_persistence = source, max_dim, min_persistence
        self.field, self.with_cells = check_field(field), with_cells
        if n_jobs is not None:
            if type(n_jobs) is not int or not n_jobs:
                count_workers(n_jobs)
            self.n_jobs = n_jobs
        if type(cover) is not str or cover != "auto":
            self.cover = cover if isinstance(cover, Nerve) else read_cover(cover)
            self.is_automatic = self.is_casual = isinstance(self.cover, str)
        if progress != "auto":
            self.progress, self.is_casual = progress, not is_wanted(progress, 0) and self.is_casual
        if memory_limit is not None:
            self.memory_limit, self.is_casual = check_bound(memory_limit, "memory_limit"), False
            if self.memory_limit <= 0:
                raise ValueError(f"memory_limit must be a positive number of bytes, not {memory_limit!r}")
        if cache is not None:
            self.cache, self.is_casual = open_cache(cache), False

    @property
    def complex(self) -> Complex:
        if self._complex is None:
            convert = as_listed if lists_simplices(self.cover) else as_complex
            self._complex = convert(self.source, self.max_dim)
        return self._complex

    @property
    def sample(self) -> Sample | None:
        """The input as a plain array, if it is one."""
        source: Any = self.source if hasattr(type(self.source), "_mv_sample_") else self.complex
        return source._mv_sample_(self.max_dim)

    @property
    def room(self) -> float:
        """The bytes for a method that runs in this process."""
        return min(self.memory_limit or math.inf, free_memory())

    @property
    def threads(self) -> int:
        """The threads for such a method."""
        return choose_backend(self.n_jobs, shared_memory=True)[0]

    @property
    def options(self) -> dict[str, object]:
        """What decides the bars, beside the complex."""
        return {"max_dim": self.max_dim, "field": self.field, "min_persistence": self.min_persistence}

    def replace(self, source: Complex | None = None, **changes: object) -> "Job":
        """The same job with other values, which are trusted. An automatic cover must stay so."""
        job = copy.copy(self)
        vars(job).update(changes, **({} if source is None else {"source": source, "_complex": source}))
        return job

    def plan(self, rough: bool = False) -> Plan:
        """The plan for a sweep."""
        job = self.complex, self.max_dim, self.cover, self.field, self.n_jobs, self.memory_limit
        return make_plan(*job, rough=rough, min_persistence=self.min_persistence, cache=self.cache)


def _check_min_persistence(value: object) -> float:
    try:
        least = math.nan if isinstance(value, str | bytes | bool) else float(value)  # type: ignore[arg-type]
    except (TypeError, ValueError):
        least = math.nan
    if not least >= 0:
        raise ValueError(f"min_persistence must be a number of at least 0, not {value!r}")
    return least
