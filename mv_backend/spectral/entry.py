"""One entry of a page, and the chains that its bars stand for (Section 5.2)."""

import numpy as np

from mv_backend._arrays import Floats, Int32s
from mv_backend._once import lazy
from mv_backend.barcode.basis import describe_bars
from mv_backend.barcode.modular import Matrix
from mv_backend.spectral.entries import Entries, beside_identity
from mv_backend.spectral.origin import Chain, need_origin
from mv_backend.spectral.zeroth import basis_of
from mv_backend.sweep.revisit import add_up


class Entry:
    """One entry ``E^r[p, q]`` of a page: a persistence module with a barcode basis.

    Attributes
    ----------
    r : int or float
        The page; ``inf`` for the limit.
    p, q : int
        The dimension in the nerve, and the dimension of homology in the intersections.
    basis : BarcodeBasis
        The basis in which the differentials are written.
    """

    def __init__(self, entries: Entries, r: float, p: int, q: int) -> None:
        self.r, self.p, self.q = r, p, q
        self._entries, self._page = entries, int(min(r, entries.terms.last_page))
        self._merged = entries.merged(self._page, p, q)
        self.basis = self._merged.basis

    @property
    def bars(self) -> Floats:
        """The (k, 2) births and deaths, sorted by birth, then death."""
        return self.basis.bars

    @lazy
    def simplices(self) -> list[tuple[int, ...]]:
        """On the first page, for each bar the patches in whose intersection it lives."""
        if self.r != 1:
            raise ValueError(
                "only a bar of page 1 has one nerve simplex; "
                "`generators` writes the bars of this page in those of page 1"
            )
        # Section 5: E¹ is the direct sum of the persistent homology of the intersections.
        _, patches = self._entries.final(self.p, self.q)  # Patch i is the nerve's i-th simplex.
        indices = self._merged.spread(self._entries.terms.first(self.p, self.q).simplex, patches)
        return list(map(self._entries.simplices.__getitem__, indices.tolist()))

    @lazy
    def generators(self) -> Matrix:
        """A sparse matrix whose j-th column represents the j-th bar at its birth, in the bars of E¹[p, q]."""
        terms, p, q = self._entries.terms, self.p, self.q
        term = terms.term(self._page, p, q)
        glued = terms.first(p, q).coordinates(term.chains, term.basis.births)
        return beside_identity(glued, self._entries.merged(1, p, q), self._merged)

    def representative(self, i: int) -> dict[tuple[int, ...], Chain]:
        """The total representative of the i-th bar: a chain in each of some intersections of patches.

        A key is a simplex of the nerve, and its chain is a list of (cell, coefficient) pairs, all present
        at the bar's birth. A simplex of dimension k has a chain of dimension ``p + q - k``, and none is
        above p. The total differential, the boundary of each j-chain plus (-1)^j times its Čech
        differential, leaves only chains on simplices of dimension ``p - r`` or less.
        """
        # An element of Z^r[p, q], under the signs of Section 4.2.
        origin, parts = need_origin(self._entries.origin), self._lift(i)
        return {self._entries.simplices[k]: origin.as_chain(parts[k]) for k in sorted(parts)}

    def cycle(self, i: int) -> Chain:
        """A (p + q)-cycle of the input for the i-th bar, present at its birth, as (cell, coefficient) pairs.

        It is the sum of the representative's chains in the patches. That sum is a cycle on ``E^∞``, and on
        every page after the p-th.

        Examples
        --------
        >>> import mv_backend as mv
        >>> square = mv.Rips([[0, 0], [0, 1], [1, 1], [1, 0]], threshold=1)
        >>> mv.spectral_sequence(square, cover=[[0, 1, 2], [2, 3, 0]]).infinity[1, 0].cycle(0)
        [((0, 1), 1), ((0, 3), 1), ((1, 2), 1), ((2, 3), 1)]
        """
        if self.r <= self.p:
            raise ValueError(
                f"a bar in column {self.p} of page {self.r} need not be a cycle of the input; "
                f"use `representative`, or a page from {self.p + 1} on"
            )
        origin, parts = need_origin(self._entries.origin), self._lift(i)
        # The first map of the Čech complex (3), which gives the isomorphism of Proposition 5.
        in_patches = [chain for k, chain in parts.items() if len(self._entries.simplices[k]) == 1]
        if not in_patches:
            return []
        return origin.as_chain(add_up(np.concatenate(in_patches), self._entries.terms.field))

    def _lift(self, i: int) -> dict[int, Int32s]:
        origin, i = need_origin(self._entries.origin), self._bar(i)
        if len(place := np.flatnonzero(self._merged.final == i)):
            return origin.lift_final(self.q, int(place[0]))
        chains = self._entries.terms.term(self._page, self.p, self.q).chains
        return origin.lift(chains[:, np.flatnonzero(self._merged.glued == i)])

    def _bar(self, i: int) -> int:
        if not isinstance(i, int | np.integer) or isinstance(i, bool) or not -len(self) <= i < len(self):
            raise IndexError(f"there is no bar {i!r} among the {len(self)} of entry [{self.p}, {self.q}]")
        return int(i) % len(self)

    def __len__(self) -> int:
        return len(self.basis)

    def __repr__(self) -> str:
        return f"Entry(r={self.r}, p={self.p}, q={self.q}: {describe_bars(self.bars)})"


class CellEntry(Entry):
    """An entry of page 0. It has an infinite bar for each q-cell of each intersection of p + 1 patches.

    Attributes
    ----------
    cells : list of tuple of int
        The cell of each bar. `simplices` gives its intersection.
    """

    def __init__(
        self, p: int, q: int, values: Floats, simplices: list[tuple[int, ...]], cells: list[tuple[int, ...]]
    ) -> None:
        self.r, self.p, self.q = 0, p, q
        self.basis, self.simplices, self.cells = basis_of(values), simplices, cells

    @lazy
    def generators(self) -> Matrix:
        raise ValueError("the bars of page 0 are cells, and not classes of page 1; see `cells`")

    def representative(self, i: int) -> dict[tuple[int, ...], Chain]:
        i = self._bar(i)
        return {self.simplices[i]: [(self.cells[i], 1)]}


def make_entry(entries: Entries, r: float, p: int, q: int) -> Entry:
    if r:
        return Entry(entries, r, p, q)
    values, places, names = entries.zeroth.listed(p, q)
    simplices = [entries.simplices[k] for k in places.tolist()]
    return CellEntry(p, q, values, simplices, need_origin(entries.origin).complex.as_tuples(names))
