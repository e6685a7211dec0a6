"""Reads a periodic cell: its sides or its vectors, which of its axes are periodic, or an `ase.Atoms`."""

from functools import lru_cache
from typing import Any

import numpy as np

from mv_backend._arrays import Bools, Floats

from .arrays import real_array
from .lattice import Lattice, SkewLattice
from .reduced_basis import reduced_basis

#: A skew cell has at most this many coordinates, and its shortest basis this ratio between two lengths.
MOST_SKEW_AXES, MOST_ASPECT = 3, 1e6


def is_atoms(points: object) -> bool:
    """Whether this is an `ase.Atoms`, or answers as one does."""
    return type(points) is not np.ndarray and all(
        hasattr(type(points), name) for name in ("get_positions", "get_cell", "get_pbc")
    )


def unpack_atoms(points: Any, box: object, periodic: object) -> tuple[object, object, object]:
    """The positions, cell and periodic axes of atoms, unless those are given. Other points pass through."""
    if not is_atoms(points):
        return points, box, periodic
    if box is None:
        box, periodic = np.array(points.get_cell()), points.get_pbc() if periodic is None else periodic
    return points.get_positions(), box, periodic


def read_box(box: object, periodic: object, shape: tuple[int, ...]) -> Lattice | None:
    """The lattice for points of this shape. None stands for open space.

    Examples
    --------
    >>> read_box(2, [True, True, False], (9, 3)).box
    array([ 2.,  2., inf])
    >>> read_box([[2, 0], [6, 3]], None, (9, 2)).box
    array([2., 3.])
    """
    if box is None:
        if periodic is not None and _read_flags(periodic, None).any():
            raise ValueError("periodic needs a box: give the cell's sides, or its vectors as rows")
        return None
    cell = np.array(real_array(box, "box"), dtype=np.float64)
    axes = shape[1] if shape[0] else (cell.shape or (np.size(np.asarray(periodic)),))[-1]
    if cell.ndim == 2 and 0 < cell.shape[0] <= axes == cell.shape[1]:
        return _from_vectors(cell, _read_flags(periodic, len(cell)))
    if cell.shape not in [(), (1,), (axes,)] or not cell.size:
        raise ValueError(
            f"box must be one side for a cube, one for each of {axes} coordinates, or a matrix whose rows "
            f"are the cell's vectors, not of shape {cell.shape}"
        )
    sides = np.where(_read_flags(periodic, axes), cell, np.inf)
    if not (sides > 0).all():
        raise ValueError(
            f"the sides of box must be positive, or inf on a non-periodic axis, not {cell.tolist()}"
        )
    return Lattice(sides) if (sides < np.inf).any() else None


def shown_box(box: Floats) -> str:
    return str(tuple(box.tolist()) if box.ndim == 1 else box.tolist())


def _read_flags(periodic: object, count: int | None) -> Bools:
    flags = np.asarray(True if periodic is None else periodic)
    if flags.dtype.kind not in "biu" or flags.ndim > 1 or not np.isin(flags, (0, 1)).all():
        raise ValueError(f"periodic must be True or False, or one of them for each axis, not {periodic!r}")
    if flags.ndim and count not in (None, len(flags)):
        raise ValueError(f"periodic must have one flag for each of the cell's {count} axes, not {len(flags)}")
    return np.broadcast_to(flags.astype(bool), count or flags.shape)


def _from_vectors(cell: Floats, flags: Bools) -> Lattice | None:
    vectors = cell[flags & ~np.isinf(cell).any(axis=1)]
    if np.isnan(vectors).any():
        raise ValueError(f"a vector of box is NaN: {cell.tolist()}")
    if not len(vectors):
        return None
    return _along_axes(vectors) or _reduced(tuple(map(tuple, vectors.tolist())))


@lru_cache(maxsize=16)  # The samples of a batch, and the parts of a cycle's search, share a cell.
def _reduced(rows: tuple[tuple[float, ...], ...]) -> Lattice:
    vectors = np.array(rows)
    if vectors.shape[1] > MOST_SKEW_AXES:
        raise ValueError(
            f"a skew cell needs points with at most {MOST_SKEW_AXES} coordinates, not {vectors.shape[1]}"
        )
    if (basis := reduced_basis(vectors)) is None:
        raise ValueError(
            f"the periodic vectors of box must be independent, not {vectors.tolist()}; mark an axis that has "
            "no vector as open, as in periodic=(True, True, False)"
        )
    if lattice := _along_axes(basis):
        return lattice
    if np.abs(basis[-1]).max() > MOST_ASPECT * np.abs(basis[0]).max():
        raise ValueError(
            f"this skew cell is over {MOST_ASPECT:,.0f} times as long as it is wide; if its long axis is "
            "empty space, mark that as non-periodic, as in periodic=(True, True, False)"
        )
    return SkewLattice(vectors, basis)


def _along_axes(vectors: Floats) -> Lattice | None:
    """The rectangular cell, if each vector lies along a coordinate axis of its own."""
    is_used = vectors != 0
    if (is_used.sum(axis=1) != 1).any() or (is_used.sum(axis=0) > 1).any():
        return None
    return Lattice(np.where(is_used.any(axis=0), np.abs(vectors).sum(axis=0), np.inf))
