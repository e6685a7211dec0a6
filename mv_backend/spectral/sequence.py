"""The persistent Mayer-Vietoris spectral sequence of a covered complex (Section 5)."""

import math
import warnings
from functools import partial

import numpy as np

from mv_backend._arrays import Floats
from mv_backend._once import lazy, once
from mv_backend.barcode import BarcodeBasis, Morphism, modular
from mv_backend.complexes import Complex
from mv_backend.complexes.base import LeftOnDisk
from mv_backend.covers import TooLargeError
from mv_backend.inputs.scalars import check_integer
from mv_backend.results import PersistenceResult
from mv_backend.spectral.entries import BAR_WORK, Entries, gather
from mv_backend.spectral.extension import Extension
from mv_backend.spectral.origin import Origin, plan_one_higher
from mv_backend.spectral.page import Page, check_position
from mv_backend.spectral.tables import html_table
from mv_backend.spectral.terms import Glued, Terms
from mv_backend.sweep import Plan, Sweep, run_sweep
from mv_backend.workers import Task


class SpectralSequence:
    """Pages, differentials and extensions, as `mv_backend.spectral_sequence` returns them.

    Each is computed when first asked for, and kept. ``p`` is the dimension in the nerve, and ``q`` the
    dimension of homology in the intersections.

    Attributes
    ----------
    cover : sequence of ndarray
        The vertices of each patch.
    nerve : Nerve
        The intersections of patches.
    max_dim, field : int

    Examples
    --------
    A hollow triangle, covered by its three sides. No patch sees the loop; the nerve does.

    >>> import mv_backend as mv
    >>> triangle = mv.Simplicial([[0], [1], [2], [0, 1], [1, 2], [0, 2]], [0, 0, 0, 1, 2, 3])
    >>> ss = mv.spectral_sequence(triangle, [[0, 1], [1, 2], [0, 2]])
    >>> ss.page(1)
    Page(r=1, field=2), number of bars:
         p=0  p=1
    q=1    0
    q=0    6    3
    >>> ss.infinity[1, 0]
    Entry(r=inf, p=1, q=0: [3, inf))
    """

    def __init__(self, sweep: Sweep, plan: Plan | None = None) -> None:
        terms = Terms(Glued.of(sweep.glued), sweep.max_dim, sweep.field, {}, sweep.plan.top_deaths)
        final = [gather([bars[q] for bars in sweep.final]) for q in range(sweep.max_dim + 1)]
        self._start(plan or sweep.plan, Entries(terms, final, sweep.nerve.simplices), sweep)

    def _start(self, plan: Plan, entries: Entries, sweep: Sweep | None) -> None:
        self.cover, self.nerve, self.max_dim, self.field = plan.cover, plan.nerve, plan.max_dim, plan.field
        self._terms, self._entries = entries.terms, entries
        self._origin = entries.origin = Origin(plan, entries.terms.glued, entries.terms.top_deaths, sweep)
        self._corner: list[Floats] | None = None  # The bars at [0, max_dim + 1], from page 1 to the limit.
        self._pages: dict[int, Page] = {}
        self._differentials: dict[tuple[int, int, int], Morphism] = {}
        self._extensions: dict[int, Extension] = {}

    @property
    def complex(self) -> Complex | None:
        """The covered complex. A pickle leaves out one whose data is on disk; it is then None."""
        complex = self._origin.plan.complex
        return None if isinstance(complex, LeftOnDisk) else complex

    @lazy
    def result(self) -> PersistenceResult:
        """What `mv_backend.persistence` gives for the same cover, without computing it again."""
        if self._origin.is_restored:
            return self._origin.result([self.extension(n).bars for n in range(self.max_dim + 1)])
        return self._origin.result(None)

    def page(self, r: float) -> Page:
        """The page ``E^r``, of which ``E^(r+1)`` is the homology under its differential.

        Page 0 lists every cell of every intersection, and so is for small inputs. Page ``inf`` is `infinity`.
        """
        if r == math.inf:
            return self.infinity
        r = check_integer(r, "r", 0)
        return self._pages.setdefault(r, Page(self._entries, r))

    @lazy
    def infinity(self) -> Page:
        """The last page, ``E^∞``."""
        return Page(self._entries, math.inf)

    @lazy
    def collapse_page(self) -> int:
        """The first r for which ``E^r`` is the limit, in every total degree up to `max_dim`."""
        self._entries.prepare(self._terms.last_page - 1, self.infinity)
        for r in reversed(range(1, self._terms.last_page)):
            sources = ((p, n - p) for n in range(self.max_dim + 2) for p in range(r, n + 1))
            arrows = (self._terms.arrow(r, p, q) for p, q in sources)
            if any(arrow is not None and not arrow.morphism.is_zero for arrow in arrows):
                return r + 1
        return 1

    def differential(self, r: int, p: int, q: int) -> Morphism:
        """The differential ``d^r`` from ``E^r[p, q]`` to ``E^r[p - r, q + r - 1]``, in those entries' bases.

        The source may have total degree ``max_dim + 1``. In column 0 that repeats the computation, one
        dimension higher. If the source's deaths cannot be computed, there is a warning. The image and the
        cokernel are then correct, but the domain's bars are all infinite, and in column 0 the domain is left
        empty.
        """
        r, (p, q) = check_integer(r, "r", 0), check_position((p, q))
        if p + q > self.max_dim + 1:
            raise IndexError(
                f"the differential out of [{p}, {q}] ends in total degree {p + q - 1}, but max_dim is "
                f"{self.max_dim}; compute the spectral sequence with max_dim={p + q - 1}"
            )
        if (r, p, q) not in self._differentials:
            self._differentials[r, p, q] = self._find_differential(r, p, q)
        return self._differentials[r, p, q]

    def _find_differential(self, r: int, p: int, q: int) -> Morphism:
        is_top = r > 0 and min(p, q) >= 0 and p + q == self.max_dim + 1
        if is_top and p == 0 and self._terms.top_deaths and (corner := self._find_corner()):
            bars = corner[min(r, len(corner)) - 1]
            return Morphism(BarcodeBasis(bars), BarcodeBasis([]), modular.zeros(0, len(bars)), self.field)
        if is_top and (p == 0 or not self._terms.top_deaths):
            warnings.warn(
                f"the source [{p}, {q}] is past max_dim, and this sequence cannot give its deaths; the image "
                f"is right, but for the domain and the kernel compute the sequence with max_dim={p + q}",
                stacklevel=3,
            )
        return self._entries.differential(r, p, q)

    def _find_corner(self) -> list[Floats] | None:
        """No differential leaves column 0, so its bars are all that is needed of the higher sweep."""
        if self._corner is None and self.complex is not None:
            try:
                plan = plan_one_higher(self._origin.plan)
            except TooLargeError:
                return None
            higher = SpectralSequence(run_sweep(plan, plan.workers, "auto"))
            self._corner = [higher.page(r)[0, plan.max_dim].bars for r in range(1, plan.max_dim + 3)]
        return self._corner

    def extension(self, n: int) -> Extension:
        """How the bars of ``E^∞`` with ``p + q = n`` join into those of PH_n."""
        n = check_integer(n, "n", 0)
        if n > self.max_dim:
            raise IndexError(f"n is {n}, but max_dim is {self.max_dim}; compute it with max_dim={n}")
        return once(self._extensions, n, lambda: Extension(self._entries, n))

    @lazy
    def diagrams(self) -> list[Floats]:
        """For dimensions 0 to `max_dim`, the (k, 2) bars that ``E^∞`` and the extension give."""
        self._entries.prepare(self._terms.last_page, self.infinity)
        sizes = np.bincount(self._terms.glued.p + self._terms.glued.q, minlength=self.max_dim + 1)
        # The pages converge to the homology of the total complex, which is that of the input (Proposition 5).
        degrees = range(self.max_dim + 1)
        tasks = [Task(f"extension {n}", float(BAR_WORK * sizes[n]), partial(tuple, [n])) for n in degrees]
        return [extension.bars.copy() for extension in self._entries.side_by_side(self.extension, tasks)]

    def _summary(self) -> dict[str, int]:
        sizes = {"patches": len(self.cover), "nerve_simplices": len(self.nerve.simplices)}
        return {**sizes, "max_dim": self.max_dim, "field": self.field}

    def __repr__(self) -> str:
        return f"SpectralSequence({', '.join(f'{name}={value}' for name, value in self._summary().items())})"

    def _repr_html_(self) -> str:
        # Only the first page, which costs nothing: showing an object should not start its computation.
        return html_table(f"{self!r}, bars on page 1:", self.page(1)._table()[1])
