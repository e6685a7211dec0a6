"""The extension problem: from the bars of E^∞ to those of persistent homology (Sections 5.1 and 5.3)."""

import numpy as np
from scipy import sparse

from mv_backend._arrays import Floats, Ints
from mv_backend._once import lazy
from mv_backend.barcode import BarcodeBasis, Subquotient, modular
from mv_backend.barcode.basis import describe_bars
from mv_backend.barcode.diagrams import bar_order
from mv_backend.barcode.elimination import Span
from mv_backend.barcode.modular import Matrix, multiply, subtract
from mv_backend.spectral.entries import Entries, Merged, beside_identity, merge
from mv_backend.spectral.tables import html_table, text_table
from mv_backend.spectral.terms import Boundary, Term


class Extension:
    """How the bars of E^∞ with ``p + q = n``, here called pieces, join into the bars of PH_n.

    A piece that dies on E^∞ need not die in homology: it may become a combination of pieces further left.

    Attributes
    ----------
    n, field : int
    pieces : ndarray of shape (m, 2)
        The bars of ``infinity[0, n]``, then those of ``infinity[1, n - 1]``, and so on.
    p : ndarray of shape (m,)
        The column of each piece.
    coefficients : scipy.sparse.csc_array of shape (m, m)
        ``coefficients[i, j]`` is the coefficient of piece i in what piece j becomes at its death. It is
        zero unless ``p[i] < p[j]`` and piece i is alive then.
    bars : ndarray of shape (k, 2)
        The bars of PH_n, sorted by birth, then death.
    first_piece, last_piece : ndarray of shape (k,)
        For each bar, the piece that is born with it and the piece that dies with it; the latter is -1
        for an infinite bar.
    """

    def __init__(self, entries: Entries, n: int) -> None:
        terms = entries.terms
        self.n, self.field = n, terms.field
        entries.prepare(terms.last_page, [(p, n - p) for p in range(n + 1)])
        diagonal = [terms.term(terms.last_page, p, n - p) for p in range(n + 1)]
        glued = np.concatenate([term.basis.bars for term in diagonal])
        coefficients = _coefficients(diagonal, glued[:, 1], terms.d)

        # PH_n is free on the pieces, modulo one relation at each death: the piece equals what it becomes.
        # That is the twisted module of Section 5.1, which is isomorphic to PH_n by Propositions 5 and 7.
        free = BarcodeBasis(np.column_stack([glued[:, 0], np.full(len(glued), np.inf)]))
        span, mortal = Span.whole(free), np.flatnonzero(glued[:, 1] < np.inf)
        relations = subtract(span.columns, coefficients, self.field)[:, mortal]
        self._module = Subquotient(free, span, relations, glued[mortal, 1], self.field, terms.by_rows)

        columns = [entries.merged(terms.last_page, p, n - p) for p in range(n + 1)]
        sizes = [len(column.basis) for column in columns]
        pieces = BarcodeBasis(np.concatenate([column.basis.bars for column in columns]))
        places = np.concatenate([column.glued + sum(sizes[:p]) for p, column in enumerate(columns)])
        self._pieces = Merged(pieces, places, columns[0].final)
        self._bars = merge(self._module.bars, entries.final(0, n)[0])

        self.pieces, self.bars = pieces.bars, self._bars.basis.bars
        self.p: Ints = np.repeat(np.arange(n + 1), sizes)
        square = len(pieces), len(pieces)
        self.coefficients = modular.read_only(modular.place(coefficients, places, places, square))
        self.first_piece = self._bars.spread(places[self._module._born_with], self._pieces.final)
        killers = np.append(places[mortal], -1)[self._module._killed_by]
        self.last_piece = self._bars.spread(killers, self._pieces.final)
        self.last_piece[self.bars[:, 1] == np.inf] = -1
        for array in (self.p, self.first_piece, self.last_piece):
            array.flags.writeable = False

    @lazy
    def generators(self) -> Matrix:
        """A sparse (m, k) matrix whose j-th column is the j-th bar of PH_n as a combination of pieces.

        A piece stands for its cycle, which is carried on past the piece's death.
        """
        return beside_identity(self._module.generators, self._pieces, self._bars)

    @lazy
    def is_trivial(self) -> bool:
        """Whether PH_n has just the bars of E^∞, so that it is the direct sum of the entries."""
        return np.array_equal(self.pieces[bar_order(self.pieces)], self.bars)

    def _table(self) -> tuple[str, list[list[str]]]:
        continuing = np.diff(self.coefficients.indptr) > 0
        rows = [["", "bars", "go on leftwards", ""]]
        for p in range(self.n + 1):
            here = self.p == p
            counts = f"{here.sum():,}", f"{continuing[here].sum():,}"
            rows.append([f"E^inf[{p}, {self.n - p}]", *counts, describe_bars(self.pieces[here], 3)])
        rows.append([f"PH_{self.n}", f"{len(self.bars):,}", "", describe_bars(self.bars, 3)])
        return f"Extension(n={self.n}, field={self.field})", rows

    def __repr__(self) -> str:
        return text_table(*self._table())

    def _repr_html_(self) -> str:
        return html_table(*self._table())


def _coefficients(diagonal: list[Term], deaths: Floats, d: Boundary) -> Matrix:
    """Write each piece's cycle, at its death, in the pieces that are alive then.

    This goes through the columns of the page from right to left. In each it reads the cycle's coordinates,
    then subtracts those pieces and a boundary, which leaves a cycle in the columns further left.
    These are the coefficients of equation (13), found by the procedure of Section 5.3.
    """
    starts = np.cumsum([0, *(len(term.basis) for term in diagonal)])
    # Nothing lies to the left of column 0, so its pieces become zero (Section 5.1, after equation (13)).
    dying = starts[1] + np.flatnonzero(deaths[starts[1] :] < np.inf)
    shape = len(deaths), len(deaths)
    if not len(dying):
        return modular.zeros(*shape)
    values = deaths[dying]
    cycles = modular.side_by_side(*(term.chains for term in diagonal[1:]))[:, dying - starts[1]]
    blocks = []
    for term in reversed(diagonal[1:]):
        blocks.append(term.coordinates(cycles, values))
        cycles = subtract(cycles, multiply(term.chains, blocks[-1], d.field), d.field)
        cycles = subtract(cycles, d(term.bound(cycles, values)), d.field)
    blocks.append(diagonal[0].coordinates(cycles, values))
    stacked = sparse.csc_array(sparse.vstack(blocks[::-1], format="csc"))
    return modular.place(stacked, np.arange(len(deaths)), dying, shape)
