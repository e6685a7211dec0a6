"""A cubical complex as GUDHI sees it: one value for each cell of the doubled grid."""

import itertools
from typing import Literal

import numpy as np

from mv_backend import Cubical
from mv_backend._arrays import Numbers
from mv_backend.adapters.gudhi._barcode import lower_infinity
from mv_backend.complexes.plain import Arrays, Sample


class Grid:
    """The filtration that an array gives to a grid, as its top cells or as its vertices."""

    def __init__(self, array: Numbers, on_vertices: bool, periodic: tuple[bool, ...]) -> None:
        (self.array,), self.ceiling = lower_infinity(array)
        self.on_vertices, self.periodic = on_vertices, periodic

    @property
    def complex(self) -> Cubical:
        """The core's complex, with `ceiling` in place of +inf."""
        return self._cubical(self.array)

    def _mv_sample_(self, max_dim: int) -> Sample | None:
        return None if any(self.periodic) else (Arrays(not self.on_vertices), self.array)

    def _mv_complex_(self, max_dim: int | None = None) -> Cubical:
        return self.complex

    def _cubical(self, array: Numbers) -> Cubical:
        if self.on_vertices:
            return Cubical(vertices=array, periodic=self.periodic)
        return Cubical(top_dimensional_cells=array, periodic=self.periodic)

    def without_ceiling(self) -> Cubical:
        """The complex under the core's convention, in which a cell at +inf never enters."""
        if self.ceiling == np.inf:
            return self.complex
        return self._cubical(np.where(self.array == self.ceiling, np.inf, self.array))

    def cells(self) -> Numbers:
        """The values on the doubled grid."""
        return all_cells(self.array, self.on_vertices, self.periodic)

    def values(self, q: int) -> Numbers:
        """The values of all the cells of dimension q."""
        cells = self.cells()
        parts = [
            cells[tuple(slice(int(axis in spanned), None, 2) for axis in range(cells.ndim))].ravel()
            for spanned in itertools.combinations(range(cells.ndim), q)
        ]
        return np.concatenate([np.empty(0), *parts])


class SubdividedGrid(Grid):
    """Any filtration of a grid. Its cells are the vertices of a finer grid with the same sublevel sets."""

    def __init__(self, cells: Numbers, periodic: tuple[bool, ...]) -> None:
        _check_faces_come_first(cells)
        super().__init__(cells, True, periodic)

    def cells(self) -> Numbers:
        return self.array


def read_cells(cells: Numbers, on_vertices: bool) -> Grid:
    """A snapshot of GUDHI's `all_cells()`, which the user may have written to."""
    periodic = tuple(length % 2 == 0 for length in cells.shape)
    for vertices in (on_vertices, not on_vertices):
        array = cells[(slice(0 if vertices else 1, None, 2),) * cells.ndim].copy()
        if np.isnan(array).any() or (
            array.size and np.array_equal(all_cells(array, vertices, periodic), cells)
        ):
            return Grid(array, vertices, periodic)
    return SubdividedGrid(cells.copy(), periodic)


def doubled_shape(shape: tuple[int, ...], on_vertices: bool, periodic: tuple[bool, ...]) -> list[int]:
    """The shape of the array of all cells."""
    end = -1 if on_vertices else 1
    return [2 * n + (0 if wraps else end) if n else 0 for n, wraps in zip(shape, periodic, strict=True)]


def all_cells(array: Numbers, on_vertices: bool, periodic: tuple[bool, ...]) -> Numbers:
    """The value of each cell: the largest of its vertices, or the least of the top cells around it."""
    if not array.size:
        return array
    for axis, length in enumerate(doubled_shape(array.shape, on_vertices, periodic)):
        # Each position of the doubled axis lies on one entry of the array, or between two.
        position = np.arange(length) - (not on_vertices)
        mode: Literal["wrap", "clip"] = "wrap" if periodic[axis] else "clip"
        before, after = (array.take((position + k) // 2, axis, mode=mode) for k in (0, 1))
        array = (np.maximum if on_vertices else np.minimum)(before, after, out=before)
    return array


def _check_faces_come_first(cells: Numbers) -> None:
    for axis, length in enumerate(cells.shape):
        odd = np.arange(1, length, 2)
        for step in (-1, 1):
            late = cells.take(odd + step, axis, mode="wrap") > cells.take(odd, axis)
            if late.any():
                place = np.argwhere(late)[0]
                place[axis] = odd[place[axis]]
                raise ValueError(
                    f"all_cells(){place.tolist()} enters before one of its faces; "
                    "edit the faces too, or build a new complex from the edited array"
                )
