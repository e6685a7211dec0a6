"""Explicit simplices, stored so that those on a set of vertices are quick to cut out."""

import numpy as np

from mv_backend._arrays import Floats, Int32s, Ints
from mv_backend._once import lazy
from mv_backend.kernels import _engine


class Skeleton:
    """For each dimension, rows of ascending vertices in lexicographic order, and their values.

    The vertices are 0, 1, 2, ..., and there is always a level of edges.
    """

    def __init__(self, simplices: list[Int32s], values: list[Floats]) -> None:
        self.simplices = simplices + [np.zeros((0, q + 1), dtype=np.int32) for q in range(len(simplices), 2)]
        self.values = values + [np.zeros(0) for _ in range(len(values), 2)]

    @classmethod
    def graph(cls, births: Floats, ends: Int32s, values: Floats) -> "Skeleton":
        return cls([np.arange(len(births), dtype=np.int32)[:, None], ends], [births, values])

    @lazy
    def _starts(self) -> list[Ints]:
        vertices = np.arange(len(self.values[0]) + 1, dtype=np.int32)
        return [np.searchsorted(rows[:, 0], vertices) for rows in self.simplices]

    def span(self, vertices: Int32s, top: int) -> tuple[list[Int32s], list[Floats]]:
        """The simplices up to dimension `top` that lie among `vertices`."""
        if len(vertices) == len(self.values[0]):
            return self.simplices[: top + 1], self.values[: top + 1]
        levels = zip(self.simplices[: top + 1], self.values, self._starts, strict=False)
        found = [_engine.span_rows(rows, values, starts, vertices) for rows, values, starts in levels]
        return [rows for rows, _ in found], [values for _, values in found]

    def take(self, rows: list[Int32s]) -> tuple[list[Int32s], list[Floats]]:
        """The simplices in these rows of the first few levels."""
        return (
            [level[chosen] for level, chosen in zip(self.simplices, rows, strict=False)],
            [values[chosen] for values, chosen in zip(self.values, rows, strict=False)],
        )


def sort_edges(size: int, ends: Int32s, values: Floats) -> tuple[Int32s, Floats]:
    """Edges, each with its lesser vertex first, in lexicographic order."""
    order = np.argsort(ends[:, 0].astype(np.int64) * size + ends[:, 1])
    return ends.take(order, axis=0), values[order]
