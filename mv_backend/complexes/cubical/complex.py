"""Cubical complexes of arrays."""

import itertools
import math
from collections.abc import Sequence
from typing import Literal

import numpy as np

from mv_backend._arrays import Bools, Int32s, Ints, Sliceable
from mv_backend.complexes.base import Complex, Footprint, Request
from mv_backend.complexes.plain import Arrays, Sample
from mv_backend.covers import Budget, Cover, Load
from mv_backend.covers.blocks import BlockCover, count_blocks
from mv_backend.covers.given import check_range, complete
from mv_backend.inputs.arrays import as_sliceable, in_memory
from mv_backend.inputs.imprint import imprint
from mv_backend.inputs.paths import refuse_path
from mv_backend.inputs.scalars import check_size

from .block import Block, Negated, cut_block, scan_for_nan
from .cost import MOST_SAMPLED_AXES, WORTH_SAMPLING, array_footprint, cubical_load

#: Each entry has 3**axes cells around it, which is half a million at this many.
MOST_AXES = 12
#: A larger array, like one on disk, is checked for NaN by the workers as they read it.
MOST_SCANNED = 1 << 22


class Cubical(Complex):
    """The cubical complex of an image, a volume or an array of any dimension.

    Give one of the two arrays. A memory map, or a Zarr or HDF5 array, is read block by block. The data
    is not copied, so leave it unchanged. A pixel that is masked or ``inf`` is left out of the complex. The
    patches of a cover that you give must overlap by a layer of pixels, or they are enlarged until they do.

    Parameters
    ----------
    top_dimensional_cells : array, optional
        The values of the cubes. A face gets the lowest value of its cubes, so diagonal pixels connect.
    vertices : array, optional
        The values of the vertices. A cube gets the highest value of its vertices, so only neighbours along an
        axis connect.
    periodic : bool or sequence of bool
        For each axis, whether its two ends are joined.
    superlevel : bool
        Whether to filter from the highest value down, for bright features. The bars are those of the negated
        values, so that births precede deaths, and it is ``-inf`` that is left out.

    Examples
    --------
    >>> import mv_backend as mv
    >>> ring = [[1, 1, 1], [1, 9, 1], [1, 2, 1]]
    >>> mv.persistence(mv.Cubical(vertices=ring)).diagrams[1]
    array([[2., 9.]])
    """

    def __init__(
        self,
        top_dimensional_cells: object = None,
        vertices: object = None,
        periodic: bool | Sequence[bool] | Bools | None = False,
        *,
        superlevel: bool = False,
    ) -> None:
        if (top_dimensional_cells is None) == (vertices is None):
            raise ValueError("give one array, either as top_dimensional_cells or as vertices")
        if not isinstance(superlevel, int | np.bool_):
            raise ValueError(f"superlevel must be True or False, not {superlevel!r}")
        self.top_cells, self.superlevel = vertices is None, bool(superlevel)
        given = top_dimensional_cells if self.top_cells else vertices
        refuse_path(given, "an array")
        self.array = as_sliceable(given, "the array", masked=-math.inf if superlevel else math.inf)
        self.shape = tuple(map(int, self.array.shape))
        if not 1 <= len(self.shape) <= MOST_AXES or max(self.shape) >= 1 << 29:
            raise ValueError(
                f"the array must have from 1 to {MOST_AXES} axes, each shorter than 2**29, "
                f"not shape {self.shape}"
            )
        self.periodic = _read_periodic(periodic, len(self.shape))
        self.n_vertices = math.prod(self.shape)
        self.is_on_disk = not in_memory(self.array)
        if not self.is_on_disk and self.n_vertices <= MOST_SCANNED:
            scan_for_nan(self.array[:])

    def imprint(self) -> bytes:
        return imprint(self.array)

    def arguments(self) -> dict[str, object]:
        return {
            "top_dimensional_cells" if self.top_cells else "vertices": self.array,
            "periodic": self.periodic,
            "superlevel": self.superlevel,
        }

    def _values(self) -> Sliceable:
        """When each entry enters."""
        return Negated(self.array) if self.superlevel else self.array

    def _load(self) -> Load:
        return cubical_load(self._values(), self.periodic, self.top_cells)

    def _mv_sample_(self, max_dim: int) -> Sample | None:
        if self.is_on_disk or any(self.periodic):
            return None
        return Arrays(self.top_cells, self.superlevel), np.asarray(self.array)

    def most_load(self, max_dim: int) -> Load | None:
        return None if self.is_on_disk or self.n_vertices >= WORTH_SAMPLING else self._load()

    def footprint(self, cover: Cover, max_dim: int, field: int, min_persistence: float) -> Footprint:
        if not self.n_vertices or len(self.shape) > MOST_SAMPLED_AXES:
            return super().footprint(cover, max_dim, field, min_persistence)
        return array_footprint(self._values(), self.periodic, self.top_cells, cover, max_dim, min_persistence)

    def whole_cover(self, load: Load) -> Cover:
        return BlockCover(self.shape, self.periodic, 1, load)

    def propose_cover(self, budget: Budget) -> Cover:
        load = self._load()
        return BlockCover(
            self.shape, self.periodic, budget.count or count_blocks(self.shape, load, budget), load
        )

    def complete_cover(self, patches: list[Ints], budget: Budget) -> Cover:
        """A cell lies in a patch that has all the entries around it."""
        members = check_range(patches, check_size(self.n_vertices, "an array with a cover of your own"))
        entries = np.arange(self.n_vertices, dtype=np.int32).reshape(self.shape)
        entries[np.asarray(self._values()[:]) == np.inf] = -1
        padded = np.pad(entries, [(0, 1)] * entries.ndim, mode="wrap" if self.n_vertices else "constant")
        for axis in np.flatnonzero(~np.array(self.periodic)):
            np.moveaxis(padded, axis, 0)[-1] = -1
        corners = itertools.product(*[(slice(0, -1), slice(1, None))] * entries.ndim)
        windows = np.stack([padded[corner].ravel() for corner in corners], axis=1)
        ends = np.concatenate([windows[:, [0, 1 << axis]] for axis in range(entries.ndim)])
        ends = np.ascontiguousarray(ends[(ends >= 0).all(axis=1)])
        members, grown = complete(members, self.n_vertices, ends, [windows])
        return Cover.evenly_loaded(members, self.n_vertices, self._load(), grown=grown)

    def cut(self, cover: Cover, members: Int32s, shared: Bools, request: Request) -> Block:
        if isinstance(cover, BlockCover):
            return cut_block(self._values(), cover.runs(members), self.periodic, self.top_cells)
        places = np.unravel_index(members, self.shape)
        runs = [[range(layer, layer + 1) for layer in np.unique(axis).tolist()] for axis in places]
        return cut_block(self._values(), runs, self.periodic, self.top_cells).only(places)

    def holds(self, cover: Cover, patch: int, names: Int32s) -> Bools:
        """A patch of cubes holds the faces of any; one of vertices holds the cells that have all theirs."""
        sides = [(names - self.top_cells) // 2, (names - self.top_cells + 1) // 2]
        modes: list[Literal["wrap", "clip"]] = ["wrap" if wraps else "clip" for wraps in self.periodic]
        corners = itertools.product(
            *[(sides[0][:, axis], sides[1][:, axis]) for axis in range(len(self.shape))]
        )
        inside = np.isin(
            [np.ravel_multi_index(corner, self.shape, mode=tuple(modes)) for corner in corners], cover[patch]
        )
        return np.asarray(inside.any(axis=0) if self.top_cells else inside.all(axis=0))

    def critical_width(self, q: int) -> int:
        return len(self.shape)

    def places(self, critical: Ints) -> Ints:
        return critical @ np.cumprod([1, *self.shape[:0:-1]])[::-1, None]

    def as_tuples(self, names: Int32s) -> list[tuple[int, ...]]:
        return [tuple(row) if row[0] >= 0 else () for row in names.tolist()]

    def __repr__(self) -> str:
        kind = "top_dimensional_cells" if self.top_cells else "vertices"
        options = f", periodic={self.periodic}" * any(self.periodic) + ", superlevel=True" * self.superlevel
        return f"Cubical({kind} of shape {self.shape}{options})"


def _read_periodic(periodic: object, axes: int) -> tuple[bool, ...]:
    if periodic is False or periodic is None:
        return (False,) * axes
    flags = np.asarray(periodic)
    if flags.dtype.kind not in "biu" or flags.shape not in ((), (axes,)):
        raise ValueError(f"periodic must be one flag, or one for each of {axes} axes, not {periodic!r}")
    return tuple(map(bool, flags.tolist())) if flags.ndim else (bool(flags),) * axes
