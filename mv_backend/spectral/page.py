"""One page of the spectral sequence (Section 4.2)."""

import numbers
from collections.abc import Iterator

from mv_backend.spectral.entries import Entries
from mv_backend.spectral.entry import Entry, make_entry
from mv_backend.spectral.tables import html_table, text_table


class Page:
    """The page ``E^r``. ``page[p, q]`` is an `Entry`, computed when first read.

    Entries are known for ``p + q <= max_dim``, and zero where p or q is negative. Iterating gives the
    positions ``(p, q)`` of the first quadrant, and printing gives the grid of their numbers of bars.

    Attributes
    ----------
    r : int or float
        The number of the page; ``inf`` for the limit.
    max_dim, field : int
    """

    def __init__(self, entries: Entries, r: float) -> None:
        self.r, self.max_dim, self.field = r, entries.terms.max_dim, entries.terms.field
        self._entries = entries
        self._read: dict[tuple[int, int], Entry] = {}

    def __getitem__(self, position: tuple[int, int]) -> Entry:
        p, q = check_position(position)
        if min(p, q) >= 0 and p + q > self.max_dim:
            raise IndexError(
                f"the entry [{p}, {q}] has total degree {p + q}, but max_dim is {self.max_dim}; "
                f"compute the spectral sequence with max_dim={p + q}"
            )
        if (p, q) not in self._read:
            self._read[p, q] = make_entry(self._entries, self.r, p, q)
        return self._read[p, q]

    def __iter__(self) -> Iterator[tuple[int, int]]:
        return ((p, q) for p in range(self.max_dim + 1) for q in range(self.max_dim + 1 - p))

    def items(self) -> Iterator[tuple[tuple[int, int], Entry]]:
        """Each position ``(p, q)`` with its entry. The entries are computed in parallel."""
        self._entries.prepare(int(min(self.r, self._entries.terms.last_page)), self)
        return ((position, self[position]) for position in self)

    def _table(self) -> tuple[str, list[list[str]]]:
        degrees = range(self.max_dim + 1)
        counts = {position: f"{len(entry):,}" for position, entry in self.items()}
        rows = [[f"q={q}", *(counts.get((p, q), "") for p in degrees)] for q in reversed(degrees)]
        return f"Page(r={self.r}, field={self.field}), number of bars:", [
            ["", *(f"p={p}" for p in degrees)],
            *rows,
        ]

    def __repr__(self) -> str:
        return text_table(*self._table())

    def _repr_html_(self) -> str:
        return html_table(*self._table())


def check_position(position: object) -> tuple[int, int]:
    """`position` as two ints."""
    if isinstance(position, tuple) and len(position) == 2:
        if all(isinstance(k, numbers.Integral) for k in position):
            return int(position[0]), int(position[1])
    raise TypeError(f"a position on a page is two integers p, q, not {position!r}")
