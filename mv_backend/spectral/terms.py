"""The terms E^r[p, q] of the glued complex, each with total representatives (Sections 4.2 and 5.2).

A *chain* is a column over the glued generators, taken at some value. F_p holds the chains with no part
to the right of column p, and Z^r those of F_p whose boundary is in F_(p-r), as in Section 4.2. Every
term can

- give, for each bar, a chain of Z^r that exists at the bar's birth and represents it (`chains`);
- write the class of a chain of Z^r in its bars (`coordinates`);
- bound a chain whose class is zero (`bound`): find y in F_(p+r-1) with the chain minus d(y) in F_(p-1).

When a bar dies, its representative is homologous to a chain in the columns to its left. That chain is not
kept: `bound` finds it when the extension problem needs it.
"""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import NamedTuple, TypeAlias

import numpy as np
from scipy import sparse

from mv_backend._arrays import Floats, Int32s
from mv_backend._once import lazy, once
from mv_backend.barcode import BarcodeBasis, Cokernel, Morphism, Subquotient, modular
from mv_backend.barcode.basis import drop_dead
from mv_backend.barcode.diagrams import bar_order
from mv_backend.barcode.modular import Matrix, move_rows, multiply, positions, subtract
from mv_backend.barcode.operations import homology_at

#: A page r and a place (p, q) on it.
Position: TypeAlias = tuple[int, int, int]


class Glued(NamedTuple):
    """What the pages need of a `GluedComplex`. None of it refers back to the pieces, so it can be stored."""

    values: Floats
    p: Int32s
    q: Int32s
    simplex: Int32s
    partner: Int32s
    boundary: sparse.csc_array

    @classmethod
    def of(cls, glued: object) -> "Glued":
        return cls(*(getattr(glued, name) for name in cls._fields))

    def equals(self, other: "Glued") -> bool:
        same = (np.array_equal(getattr(self, name), getattr(other, name)) for name in self._fields[:-1])
        return all(same) and not (self.boundary != other.boundary).nnz


class Choice(NamedTuple):
    """What a term of a later page chose before it was pickled: its basis, and perhaps its representatives."""

    homology: Subquotient | None
    chains: Matrix | None


@dataclass(frozen=True)
class Boundary:
    """The differential of the glued complex, which stands for d^Tot of Section 4.2."""

    matrix: Matrix
    field: int

    def __call__(self, chains: Matrix) -> Matrix:
        return multiply(self.matrix, chains, self.field)


class FirstTerm:
    """E¹[p, q]: the bars of the intersections, each represented by its birth generator (Section 5)."""

    def __init__(self, glued: Glued, p: int, q: int) -> None:
        here = np.flatnonzero((glued.p == p) & (glued.q == q))
        partners = glued.partner[here]
        is_birth = (partners < 0) | (glued.q[partners] > q)
        births, deaths = here[is_birth], partners[is_birth]
        bars = np.column_stack([glued.values[births], np.where(deaths < 0, np.inf, glued.values[deaths])])
        order = bar_order(bars)
        self.basis = BarcodeBasis(bars[order])
        self.simplex = glued.simplex[births[order]].astype(np.int64)
        self.chains = modular.units(births[order], len(glued.values))
        self._generator_to_bar = positions(births[order], len(glued.values))
        self._bar_to_death = deaths[order].astype(np.int64)

    def coordinates(self, chains: Matrix, values: Floats) -> Matrix:
        return drop_dead(self.basis, self._on_bars(chains), values)

    def bound(self, chains: Matrix, values: Floats) -> Matrix:
        # The class is zero, so every bar in it has died. The boundary of a bar's death generator is its
        # birth generator plus terms in columns further left, so the death generators bound the chain.
        return move_rows(self._on_bars(chains), self._bar_to_death, chains.shape[0])

    def _on_bars(self, chains: Matrix) -> Matrix:
        return move_rows(chains, self._generator_to_bar, len(self.basis))


@dataclass(frozen=True)
class Arrow:
    """A differential d^r with the terms at its two ends."""

    source: "Term"
    target: "Term"
    morphism: Morphism


class NextTerm:
    """E^(r+1)[p, q]: the homology of E^r at `previous`. An arrow that leaves the page is None.

    Section 4.2 defines the term, and Section 3.5 takes homology in barcode bases.
    """

    def __init__(
        self,
        previous: "Term",
        outgoing: Arrow | None,
        incoming: Arrow | None,
        d: Boundary,
        choice: Choice | None,
        by_rows: bool,
    ) -> None:
        self._previous, self._outgoing, self._d = previous, outgoing, d
        self._incoming = None if incoming is None or incoming.morphism.is_zero else incoming
        self._homology = self._take_homology(by_rows) if choice is None else choice.homology
        if choice is not None and choice.chains is not None:
            self.chains = choice.chains
        self.basis: BarcodeBasis = previous.basis if self._homology is None else self._homology.basis

    def _take_homology(self, by_rows: bool) -> Subquotient | None:
        """None if both differentials are zero, and the term keeps its basis."""
        if self._outgoing is None or self._outgoing.morphism.is_zero:
            return None if self._incoming is None else Cokernel(self._incoming.morphism, by_rows)
        if self._incoming is None:
            return self._outgoing.morphism.kernel()
        return homology_at(self._outgoing.morphism, self._incoming.morphism)

    @lazy
    def chains(self) -> Matrix:
        chains = self._previous.chains
        if self._homology is not None:
            chains = multiply(chains, self._homology.generators, self._d.field)
        if self._outgoing is None:
            return chains
        # Each generator is in the kernel of d^r, so the class of its boundary in the target is zero, and
        # `bound` gives a chain in F_(p-1) that bounds it there. Subtracting that chain keeps the generator's
        # class and moves its boundary one column further left, as a total representative on this page needs.
        # This is how Section 5.2 redefines a representative, under "k-Page".
        return subtract(
            chains, self._outgoing.target.bound(self._d(chains), self.basis.births), self._d.field
        )

    def coordinates(self, chains: Matrix, values: Floats) -> Matrix:
        # Section 5.2 lifts a chain to a page through all the pages before it.
        cycles = self._previous.coordinates(chains, values)
        return cycles if self._homology is None else self._homology._coordinates(cycles, values)

    def bound(self, chains: Matrix, values: Floats) -> Matrix:
        if self._incoming is None:
            return self._previous.bound(chains, values)
        # A class that is zero on this page is in the image of d^r on the page before. Once the boundary of
        # a preimage is subtracted, what remains is zero on that page too, which can then bound it.
        # Section 5.1 goes down the pages in this way for equation (16).
        preimages = self._incoming.morphism._elimination.preimages_of(
            self._previous.coordinates(chains, values), values
        )
        above = multiply(self._incoming.source.chains, preimages, self._d.field)
        rest = subtract(chains, self._d(above), self._d.field)
        return modular.add(above, self._previous.bound(rest, values), self._d.field)


Term = FirstTerm | NextTerm


class Terms:
    """Computes the terms and differentials of total degree up to `max_dim + 1` on demand, and keeps them.

    Any number of threads may ask at once. `by_rows` says how quotients are reduced; see `Subquotient`.
    With `top_deaths` the glued complex goes one degree further to the right of column 0, so that the
    terms of degree `max_dim + 1` are the true ones there. Without it, their bars never die.
    """

    def __init__(
        self,
        glued: Glued,
        max_dim: int,
        field: int,
        choices: dict[Position, Choice],
        top_deaths: bool,
        by_rows: bool = True,
    ) -> None:
        self.max_dim, self.field, self.top_deaths, self.by_rows = max_dim, field, top_deaths, by_rows
        self.d = Boundary(sparse.csc_array(glued.boundary, dtype=np.int64), field)
        self.glued, self._choices = glued, choices
        self._first: dict[tuple[int, int], FirstTerm] = {}
        self._later: dict[Position, Term] = {}
        self._arrows: dict[Position, Arrow] = {}

    @property
    def last_page(self) -> int:
        """From this page on, every differential starts or ends outside the first quadrant."""
        # Section 4.2: Z^r[p, q] is final from r = p + 1 on, and B^r[p, q] from r = q + 1 on.
        return self.max_dim + 2

    def first(self, p: int, q: int) -> FirstTerm:
        return once(self._first, (p, q), lambda: FirstTerm(self.glued, p, q))

    def term(self, r: int, p: int, q: int) -> Term:
        r = min(r, self.last_page)
        return self.first(p, q) if r == 1 else once(self._later, (r, p, q), lambda: self._turn(r - 1, p, q))

    def arrow(self, r: int, p: int, q: int) -> Arrow | None:
        """d^r out of (p, q), or None if one of its ends is off the page."""
        if not self._has_arrow(r, p, q):
            return None
        return once(self._arrows, (r, p, q), lambda: self._connect(r, p, q))

    def _has_arrow(self, r: int, p: int, q: int) -> bool:
        return p >= r and q >= 0 and p + q <= self.max_dim + 1 + (self.top_deaths and p > r)

    def missing(self, r: int, places: Iterable[tuple[int, int]]) -> list[list[Position]]:
        """The terms that these places on page r still need, page by page from the second."""
        pages: list[list[Position]] = []
        for page in range(min(r, self.last_page), 1, -1):
            wanted = {(p, q) for p, q in places if min(p, q) >= 0 and (page, p, q) not in self._later}
            pages.insert(0, [(page, p, q) for p, q in sorted(wanted)])
            k = page - 1
            targets = {(p - k, q + k - 1) for p, q in wanted if self._has_arrow(k, p, q)}
            sources = {(p + k, q - k + 1) for p, q in wanted if self._has_arrow(k, p + k, q - k + 1)}
            places = wanted | targets | sources
        return [page for page in pages if page]

    def _connect(self, r: int, p: int, q: int) -> Arrow:
        source, target = self.term(r, p, q), self.term(r, p - r, q + r - 1)
        if len(source.basis) and len(target.basis):
            # Section 5.2: d^r of a bar is the class of d^Tot of its representative, at its birth.
            matrix = target.coordinates(self.d(source.chains), source.basis.births)
        else:
            matrix = modular.zeros(len(target.basis), len(source.basis))
        return Arrow(source, target, Morphism(source.basis, target.basis, matrix, self.field))

    def _turn(self, r: int, p: int, q: int) -> Term:
        previous = self.term(r, p, q)
        if not len(previous.basis):
            return previous
        outgoing, incoming = self.arrow(r, p, q), self.arrow(r, p + r, q - r + 1)
        if outgoing is None and (incoming is None or incoming.morphism.is_zero):
            return previous
        return NextTerm(previous, outgoing, incoming, self.d, self._choices.get((r + 1, p, q)), self.by_rows)
