"""The map that an inclusion of filtrations induces on persistent homology."""

import operator
from collections.abc import Iterator
from functools import partial

from numpy.typing import ArrayLike

from mv_backend._arrays import Floats, Ints
from mv_backend._once import lazy
from mv_backend.barcode import Morphism
from mv_backend.complexes import Alpha, as_complex
from mv_backend.complexes.convert import as_listed
from mv_backend.covers import CoverLike, TooLargeError
from mv_backend.covers.given import lists_simplices
from mv_backend.methods import Answer, Job
from mv_backend.methods.sweep import NAME
from mv_backend.results import PersistenceResult
from mv_backend.stored import attributes, register
from mv_backend.sweep import ComplexLike, Plan

from .bars import Paired, induced_matching
from .inclusion import ALPHA_REMEDY, check_inclusion, check_kinds, read_vertices
from .matrices import Basis, morphisms
from .plans import inner_plan, outer_plan
from .threads import side_by_side
from .waves import sweep_both


class InducedMap:
    """The map from the persistent homology of one complex to that of another, which contains it.

    ``f[d]`` is the `barcode.Morphism` in dimension d. Its columns are the rows of the domain's diagram, and
    its rows those of the codomain's. The bases are the cycles that the two results give.

    Attributes
    ----------
    domain, codomain : PersistenceResult
    max_dim, field : int
    """

    def __init__(
        self,
        domain: PersistenceResult,
        codomain: PersistenceResult,
        morphisms: list[Morphism],
        n_jobs: int | None = None,
    ) -> None:
        self.domain, self.codomain, self._morphisms = domain, codomain, morphisms
        self.max_dim, self.field = domain.max_dim, domain.field
        self._n_jobs, self._sizes = n_jobs, [f.matrix.nnz + len(f.codomain) for f in morphisms]

    def __len__(self) -> int:
        return len(self._morphisms)

    def __iter__(self) -> Iterator[Morphism]:
        return iter(self._morphisms)

    def __getitem__(self, d: int) -> Morphism:
        if not -len(self) <= operator.index(d) < len(self):
            raise IndexError(
                f"there is no dimension {d} in a map that was computed with max_dim={self.max_dim}"
            )
        return self._morphisms[d]

    @lazy
    def _paired(self) -> list[Paired]:
        return side_by_side([partial(Paired.of, f) for f in self], self._sizes, self._n_jobs)

    @lazy
    def _kernels_and_cokernels(self) -> list[Floats]:
        """They are found together, as one dimension has most of the work of each."""
        calls = [call for paired in self._paired for call in (paired.kernel, paired.cokernel)]
        return side_by_side(calls, [size for size in self._sizes for _ in range(2)], self._n_jobs)

    @lazy
    def image(self) -> list[Floats]:
        """For each dimension, the (k, 2) bars of the domain's classes that are non-zero in the codomain."""
        return [paired.image() for paired in self._paired]

    @lazy
    def kernel(self) -> list[Floats]:
        """For each dimension, the bars of the domain's classes that are zero in the codomain."""
        return self._kernels_and_cokernels[::2]

    @lazy
    def cokernel(self) -> list[Floats]:
        """For each dimension, the bars of the codomain's classes modulo those that come from the domain."""
        return self._kernels_and_cokernels[1::2]

    def matching(self, d: int) -> Ints:
        """For each bar of ``image[d]``, a row of the domain's diagram and a row of the codomain's.

        The domain's bar has the same birth, and the codomain's bar the same death. Among equal births or
        deaths, longer bars are matched first, as in the induced matching of Bauer and Lesnick.
        """
        f = self[d]
        return induced_matching(f.domain.bars, self._paired[d].image(), f.codomain.bars)

    def __repr__(self) -> str:
        bars = ", ".join(f"{d}: {len(f.domain):,} -> {len(f.codomain):,}" for d, f in enumerate(self))
        return f"InducedMap(bars={{{bars}}}, field={self.field}, patches={len(self.codomain.cover)})"


register(InducedMap, "InducedMap", lambda f: attributes("domain", "codomain")(f) | {"morphisms": list(f)})


def induced_map(
    a: ComplexLike,
    b: ComplexLike,
    max_dim: int = 1,
    cover: CoverLike = "auto",
    field: int = 2,
    n_jobs: int | None = None,
    vertices: ArrayLike | None = None,
    *,
    progress: bool | str = "auto",
    memory_limit: float | None = None,
) -> InducedMap:
    """Compute the map between the barcodes of two complexes that the inclusion of `a` in `b` induces.

    Parameters
    ----------
    a, b : Cubical, LowerStar, Simplicial, Rips or a GUDHI complex
        Each cell of `a` must be in `b`, with the same or a lower filtration value. Examples are two arrays or
        lower stars with a ≥ b, two metrics on the same points, a subcomplex, and a subset of the points.
    max_dim, cover, field, n_jobs, progress, memory_limit
        As in `persistence`. The cover is one of `b`.
    vertices : array of int, optional
        For each point of `a`, its row in `b`; or a mask on the rows of `b`. Without it, a vertex has the
        same row or label in both.

    Returns
    -------
    InducedMap

    Raises
    ------
    ValueError
        If `a` does not lie in `b`. The message names a cell.

    Examples
    --------
    A ring that closes later in `a` than in `b`, and is filled later too:

    >>> import mv_backend as mv
    >>> a = mv.Cubical(vertices=[[1, 1, 1], [1, 9, 1], [1, 4, 1]])
    >>> b = mv.Cubical(vertices=[[1, 1, 1], [1, 7, 1], [1, 2, 1]])
    >>> f = mv.induced_map(a, b)
    >>> f.image[1], f.kernel[1], f.cokernel[1]
    (array([[4., 7.]]), array([[7., 9.]]), array([[2., 4.]]))
    """
    job = Job(b, max_dim, cover, field, n_jobs, progress, memory_limit)
    given = [as_complex(complex, job.max_dim) for complex in (a, b)]
    check_kinds(given[0], given[1], vertices)
    # The pieces of an alpha complex are its own triangulations, in which no other complex's chains lie.
    inner, outer = (
        as_listed(source, job.max_dim) if isinstance(found, Alpha) or lists_simplices(job.cover) else found
        for source, found in zip((a, b), given, strict=True)
    )
    job, names = job.replace(outer), read_vertices(inner, outer, vertices)
    plan = outer_plan(job)
    try:
        check_inclusion(inner, outer, names, job.max_dim + 1)
    except ValueError as error:
        if isinstance(given[0], Alpha) and not isinstance(error, TooLargeError):
            raise ValueError(f"{error}. Note that {ALPHA_REMEDY}") from None
        raise
    swept = sweep_both(inner_plan(plan, inner, names), plan, names, n_jobs, progress)
    domain, codomain = Basis(swept.domain), Basis(swept.codomain)
    return InducedMap(
        _result(job, swept.domain.plan, domain),
        _result(job, plan, codomain),
        morphisms(domain, codomain, swept.entries, job.field, n_jobs),
        n_jobs,
    )


def _result(job: Job, plan: Plan, basis: Basis) -> PersistenceResult:
    diagrams = [bars.copy() for bars in basis.locations.diagrams]
    answer = Answer(NAME, diagrams, basis.locations, lambda: plan.nerve)
    return PersistenceResult(job.replace(plan.complex, cover=plan.nerve, is_automatic=False), answer)
