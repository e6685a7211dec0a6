"""A job: what a caller asks for, checked once."""

import copy
import math
from typing import cast

from mv_backend.complexes import Complex, as_complex
from mv_backend.complexes.plain import Sample
from mv_backend.covers import CoverLike, Nerve
from mv_backend.covers.given import read_cover
from mv_backend.inputs.scalars import check_bound, check_field, check_integer
from mv_backend.sweep import Plan, make_plan
from mv_backend.workers import count_workers, free_memory
from mv_backend.workers.cache import open_cache
from mv_backend.workers.progress import is_wanted

#: No complex that fits in memory has homology this high, and each dimension makes every row wider.
MOST_DIMENSIONS = 1000


class Job:
    """The arguments of `mv.persistence`. The usual values pass their checks in a microsecond.

    `source` is a complex, or anything that `as_complex` takes. `cover` may also be the nerve of a stored
    result. `with_cells` says that the critical cells are wanted as well as the bars.
    """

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
        if n_jobs is not None and (type(n_jobs) is not int or not n_jobs):
            count_workers(n_jobs)
        if memory_limit is not None and (memory_limit := check_bound(memory_limit, "memory_limit")) <= 0:
            raise ValueError(f"memory_limit must be a positive number of bytes, not {memory_limit:g}")
        if type(min_persistence) is not float or not min_persistence >= 0:
            min_persistence = _check_min_persistence(min_persistence)
        self.source, self.max_dim, self.field = source, max_dim, check_field(field)
        self.n_jobs, self.progress, self.memory_limit = n_jobs, progress, memory_limit
        self.min_persistence, self.with_cells = min_persistence, with_cells
        self.cache = None if cache is None else open_cache(cache)
        self.cover = (
            cover if type(cover) is str and cover == "auto" or type(cover) is Nerve else read_cover(cover)
        )
        #: Whether the choice of a cover, and so of the method, is ours.
        self.is_automatic = type(self.cover) is str
        #: Whether, on top of that, nothing calls for a plan: no bar to show, limit to keep or cache to fill.
        self.is_casual = (
            (progress == "auto" or not is_wanted(progress, 0))
            and self.is_automatic
            and memory_limit is cache is None
        )

    @property
    def complex(self) -> Complex:
        if self._complex is None:
            self._complex = as_complex(self.source, self.max_dim)
        return self._complex

    @property
    def sample(self) -> Sample | None:
        """The input as a plain array, if it is one."""
        source = self.source if hasattr(type(self.source), "_mv_sample_") else self.complex
        return cast(Complex, source)._mv_sample_(self.max_dim)

    @property
    def room(self) -> float:
        """The bytes for a method that runs in this process."""
        return min(self.memory_limit or math.inf, free_memory())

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
