"""Cycles as files for ParaView, OVITO and spreadsheets."""

import os
from collections.abc import Sequence

import numpy as np
from numpy.typing import ArrayLike

from mv_backend.complexes import Complex, Cubical
from mv_backend.inputs.scalars import check_integer
from mv_backend.results import PersistenceResult

from .cycle_formats import WRITERS
from .output import whole_file
from .shapes import has_positions, shapes_of
from .source import PathLike
from .spreadsheets import encoded


def write_cycles(
    path: PathLike,
    result: PersistenceResult,
    d: int,
    rows: ArrayLike | None = None,
    *,
    count: int = 10,
    tight: bool = True,
    spacing: Sequence[float] | None = None,
) -> None:
    """Write the cycles of some bars, each with its row, birth and death. The file is whole or absent.

    A cycle that crosses the wall of a periodic cell is written in one piece.

    Parameters
    ----------
    path : path
        Its suffix gives the format. ``.vtk`` has the edges or triangles, for ParaView, and OVITO opens its
        surfaces too. ``.xyz`` has the points, with their elements and the cell, for OVITO and ASE. ``.data``
        is a LAMMPS data file, whose bonds are the edges, for OVITO. ``.csv`` has a row for each corner of
        each cell, with the labels of a table that `read` read.
    result : PersistenceResult
    d : int
        The dimension.
    rows : array of int or of bool, optional
        Rows of ``result.diagrams[d]``. By default the `count` longest bars, but not the infinite bars that a
        periodic cell has by itself.
    count : int
    tight : bool
        As in `PersistenceResult.cycles`. Where a periodic cell is too small for a tight cycle, the default
        representative is written.
    spacing : sequence of float, optional
        The size of a pixel along each axis of the array; by default that of the file which `read` read.

    Examples
    --------
    >>> import mv_backend as mv
    >>> mv.write_cycles("loops.vtk", mv.persistence(mv.Rips([[0, 0], [0, 3], [4, 0], [4, 3]])), 1)
    """
    if not isinstance(result, PersistenceResult):
        raise TypeError(f"cycles are written from a PersistenceResult, not a {type(result).__name__}")
    complex, d = result.complex, result._dimension(d)
    check_cycles(path, complex, d)
    bars = result.diagrams[d]
    if rows is None:
        chosen = np.argsort(bars[:, 0] - bars[:, 1], kind="stable")
        if d and getattr(complex, "lattice", None) is not None and _is_uncapped(complex):
            chosen = chosen[bars[chosen, 1] < np.inf]
        chosen = chosen[: check_integer(count, "count", 1)]
    else:
        given = np.atleast_1d(rows)
        if given.size and given.dtype.kind not in "biu" or given.ndim > 1:
            raise ValueError(f"rows must be a list of rows, or a mask over the bars, not {rows!r}")
        chosen = np.arange(len(bars))[given if given.size else []]
    shapes = shapes_of(result, d, chosen, tight, spacing)
    text = "".join(line + "\n" for line in WRITERS[_suffix(path)](shapes, d, complex))
    with whole_file(path) as file:
        file.write(encoded(text))


def check_cycles(path: PathLike, complex: Complex | None = None, d: int = 0) -> None:
    """Refuse a name, or a complex, for which no cycles can be written."""
    name = os.fsdecode(path)
    if _suffix(path) not in WRITERS:
        raise ValueError(f"{name}: a file of cycles must end in {', '.join(WRITERS)}")
    if isinstance(complex, Cubical) and (d > 2 or not has_positions(complex)):
        raise ValueError(f"{name}: only points, loops and surfaces in up to three axes can be written")
    if complex is not None and _suffix(path) != ".csv" and (d > 3 or not has_positions(complex)):
        raise ValueError(f"{name}: this format needs points with at most three coordinates; write a .csv")


def _suffix(path: PathLike) -> str:
    return os.path.splitext(os.fsdecode(path))[1].lower()


def _is_uncapped(complex: Complex) -> bool:
    """Under a threshold, an infinite bar may well be a ring that has not been filled yet."""
    return bool(getattr(complex, "threshold", getattr(complex, "max_alpha_square", np.inf)) == np.inf)
