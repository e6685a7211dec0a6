"""The simplices, edges and vertices behind the bars of a tree, in GUDHI's shapes."""

import numpy as np

from mv_backend._arrays import Floats, Ints, Numbers
from mv_backend.adapters.gudhi._barcode import Barcode
from mv_backend.adapters.gudhi._flag import Flag
from mv_backend.adapters.gudhi._queries import trimmed
from mv_backend.adapters.gudhi._ties import rips_pairs, tree_pairs
from mv_backend.adapters.gudhi._tree_filtration import TreeFiltration
from mv_backend.adapters.gudhi._weighted_flag import WeightedFlag


class SimplexPairs:
    """The simplices that start and end each bar of a barcode, row for row.

    Attributes
    ----------
    bars, births, deaths : list of ndarray
        By dimension. Simplices are ascending. The bars that never die come last, and have no row
        in `deaths`.
    """

    def __init__(self, barcode: Barcode) -> None:
        given = barcode.filtration
        assert isinstance(given, Flag | WeightedFlag | TreeFiltration)
        self.filtration = given.listed(barcode.degrees) if isinstance(given, WeightedFlag) else given
        self.bars: list[Floats] = []
        self.births: list[Ints] = []
        self.deaths: list[Ints] = []
        if not barcode.degrees:
            return
        if isinstance(self.filtration, Flag):
            found = rips_pairs(self.filtration, barcode.degrees, barcode.field)
        else:
            found = tree_pairs(self.filtration.complex, barcode.degrees, barcode.field)
        for bars, births, deaths in found:
            rows = barcode.select(bars)
            self.bars.append(bars[rows])
            self.births.append(births[rows].astype(np.int64))
            self.deaths.append(deaths[rows[bars[rows, 1] < np.inf]].astype(np.int64))

    def as_list(self) -> list[tuple[list[int], list[int]]]:
        """The pairs of all dimensions by rising death, with descending vertices."""
        pairs: list[tuple[list[int], list[int]]] = []
        for births, deaths in zip(self.births, self.deaths, strict=True):
            ends = deaths[:, ::-1].tolist() + [[] for _ in range(len(births) - len(deaths))]
            pairs += zip(births[:, ::-1].tolist(), ends, strict=True)
        values = np.concatenate([np.empty(0), *(bars[:, 1] for bars in self.bars)])
        return [pairs[i] for i in np.argsort(values, kind="stable").tolist()]

    def lower_star_generators(self) -> tuple[list[Numbers], list[Numbers]]:
        """The vertices that give the finite bars their ends, and the other bars their births."""
        finite, essential = [], []
        for bars, births, deaths in zip(self.bars, self.births, self.deaths, strict=True):
            k = len(deaths)
            starts = self._vertices(births, bars[:, 0])
            finite.append(np.column_stack([starts[:k], self._vertices(deaths, bars[:k, 1])]))
            essential.append(starts[k:])
        return _as_in_gudhi(finite), _as_in_gudhi(essential)

    def flag_generators(self) -> tuple[Numbers, list[Numbers], Numbers, list[Numbers]]:
        """The same by edges; dimension 0, whose births are vertices, stands apart."""
        finite, essential = [], []
        for q, (bars, births, deaths) in enumerate(zip(self.bars, self.births, self.deaths, strict=True)):
            k = len(deaths)
            starts = self._edges(births, bars[:, 0]) if q else births[:, 0]
            finite.append(np.column_stack([starts[:k], self._edges(deaths, bars[:k, 1])]))
            essential.append(starts[k:])
        mortal = _as_in_gudhi(finite) or [np.empty((0, 3))]
        lasting = _as_in_gudhi(essential) or [np.empty(0)]
        return mortal[0], mortal[1:], lasting[0], lasting[1:]

    def _vertices(self, simplices: Ints, values: Floats) -> Ints:
        """The greatest vertex of each simplex that has its value, or -1, as in GUDHI, if none has."""
        descending = simplices[:, ::-1]
        same = self.filtration.vertex_values(descending) == values[:, None]
        return np.where(same.any(1), descending[np.arange(len(simplices)), same.argmax(1)], -1)

    def _edges(self, simplices: Ints, values: Floats) -> Ints:
        """The edge that gives each simplex its value, descending. Of several, GUDHI takes the greatest."""
        if simplices.shape[1] == 2 or not len(simplices):
            return simplices[:, 1::-1]
        first, second = (places[::-1] for places in np.triu_indices(simplices.shape[1], 1))
        lengths = self.filtration.edge_values(simplices)[:, ::-1]
        if isinstance(self.filtration, TreeFiltration) and (is_late := lengths.max(1) != values).any():
            raise ValueError(
                f"the simplex {simplices[is_late][0].tolist()} enters later than all its edges, so this is "
                "no flag filtration; use persistence_pairs()"
            )
        latest = lengths.argmax(1)
        return np.take_along_axis(simplices, np.column_stack([second[latest], first[latest]]), 1)


def _as_in_gudhi(arrays: list[Numbers]) -> list[Numbers]:
    return [array.copy() if len(array) else np.empty(array.shape) for array in trimmed(arrays)]
