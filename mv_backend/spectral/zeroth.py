"""Page 0: the double complex itself, with its cells listed one by one (Sections 4.2 and 5.2)."""

from typing import NamedTuple

import numpy as np
from scipy import sparse

from mv_backend._arrays import Floats, Int32s, Ints
from mv_backend._once import lazy
from mv_backend.barcode import BarcodeBasis, Morphism, modular
from mv_backend.barcode.modular import Matrix
from mv_backend.complexes.base import Request, input_changed
from mv_backend.covers import TooLargeError
from mv_backend.covers.subcomplexes import SubcomplexCover
from mv_backend.cycles.cells import Level, cells_of
from mv_backend.cycles.cells.simplices import levels_of

from .origin import Origin

#: Listing takes a few hundred bytes for each cell, so this many take about a gigabyte.
MOST_CELLS = 5_000_000


class Listed(NamedTuple):
    """The cells of E⁰[p, q], by value. Each is a bar that never ends."""

    values: Floats
    simplex: Ints  #: The place in the nerve.
    names: Int32s


class _Place(NamedTuple):
    """The q-cells of each p-simplex of the nerve, and the order that sorts them all by value."""

    simplices: list[int]
    levels: list[Level]
    order: Ints


class Zeroth:
    """Lists the cells of a place on page 0 when they are first asked for."""

    def __init__(self, origin: Origin) -> None:
        self._plan = plan = origin.plan
        self._imprint = origin.imprint
        self._cells = cells_of(origin.complex, plan.cover.size)
        self._cells.check_listed(np.inf, "list the cells of page 0")
        self._places: dict[tuple[int, int], _Place] = {}

    @lazy
    def _expected(self) -> float:
        """Each intersection is taken to have as many cells for each vertex as the patches have."""
        plan = self._plan
        in_patches = max(plan.nerve.sizes[: len(plan.cover)].sum(), 1)
        return float(sum(load.cells for load in plan.cover.loads) * plan.nerve.sizes.sum() / in_patches)

    def _place(self, p: int, q: int) -> _Place:
        if (p, q) not in self._places:
            self._check_size(self._expected)
            if self._plan.complex.imprint() != self._imprint:
                raise input_changed()
            nerve, levels, count = self._plan.nerve, [], 0
            simplices = [k for k, simplex in enumerate(nerve.simplices) if len(simplex) == p + 1 and q >= 0]
            for k in simplices:
                levels.append(self._level(k, q).until(np.inf))
                self._check_size(count := count + len(levels[-1].values))
            values = np.concatenate([np.zeros(0), *(level.values for level in levels)])
            self._places[p, q] = _Place(simplices, levels, np.argsort(values, kind="stable"))
        return self._places[p, q]

    def _level(self, k: int, q: int) -> Level:
        """The q-cells of the nerve's k-th simplex."""
        nerve, wanted = self._plan.nerve, range(q, q + 1)
        if isinstance(nerve.cover, SubcomplexCover):
            request = Request(q, self._plan.field, q + 2)
            piece = self._plan.complex.cut(nerve.cover, nerve.members[k], nerve.shared_flags(k), request)
            return levels_of(piece, wanted)[0]
        # The members of a cover by blocks are boxes. Those of any other are the cells' own vertices.
        members = nerve.vertices(k) if nerve.cover.labels is None else nerve.members[k].astype(np.int64)
        return self._cells.levels(members, wanted)[0]

    def _check_size(self, count: float) -> None:
        if count > MOST_CELLS:
            raise TooLargeError(
                f"page 0 lists every cell of every intersection, here about {count:,.0f}, and the most is "
                f"{MOST_CELLS:,}; use a smaller input or a lower threshold, or start from page 1"
            )

    def listed(self, p: int, q: int) -> Listed:
        simplices, levels, order = self._place(p, q)
        nothing = np.zeros((0, self._cells.width(max(q, 0))), dtype=np.int32)
        return Listed(
            np.concatenate([np.zeros(0), *(level.values for level in levels)])[order],
            np.repeat(np.array(simplices, dtype=np.int64), [len(level.values) for level in levels])[order],
            np.concatenate([nothing, *(level.names for level in levels)])[order],
        )

    def differential(self, p: int, q: int) -> Morphism:
        """The boundary within each intersection, from [p, q] to [p, q - 1]: d⁰ of Section 5.2."""
        domain, codomain = (basis_of(self.listed(p, dimension).values) for dimension in (q, q - 1))
        matrix = self._boundary(p, q) if len(domain) and q else modular.zeros(len(codomain), len(domain))
        return Morphism(domain, codomain, matrix, self._plan.field)

    def _boundary(self, p: int, q: int) -> Matrix:
        source, target = self._place(p, q), self._place(p, q - 1)
        blocks = [
            self._cells.boundary(cells.names, q, faces.names)
            for cells, faces in zip(source.levels, target.levels, strict=True)
        ]
        return sparse.csc_array(sparse.block_diag(blocks, format="csc")[target.order][:, source.order])


def basis_of(values: Floats) -> BarcodeBasis:
    return BarcodeBasis(np.column_stack([values, np.full(len(values), np.inf)]))
