"""Cycles as files for ParaView, OVITO and spreadsheets."""

import math
import os
from collections.abc import Iterator, Sequence

import numpy as np
from numpy.typing import ArrayLike

from mv_backend._arrays import Floats
from mv_backend.complexes import Complex, Cubical
from mv_backend.inputs.lattice import Lattice
from mv_backend.inputs.scalars import check_integer
from mv_backend.results import PersistenceResult

from .output import whole_file
from .shapes import Shape, has_positions, shapes_of
from .source import PathLike
from .spreadsheets import encoded, text_cell

#: VTK's numbers for a vertex, a line, a triangle and a tetrahedron.
_VTK_TYPES = 1, 3, 5, 10
#: It stands for infinity, and fits the 32-bit floats in which viewers may keep a value.
_LARGEST = 1e38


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
        surfaces too. ``.xyz`` has the points, with their elements and the cell, for OVITO and ASE. ``.csv``
        has a row for each corner of each cell, with the labels of a table that `read` read.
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
    text = "".join(line + "\n" for line in _WRITERS[_suffix(path)](shapes, d, complex))
    with whole_file(path) as file:
        file.write(encoded(text))


def check_cycles(path: PathLike, complex: Complex | None = None, d: int = 0) -> None:
    """Refuse a name, or a complex, for which no cycles can be written."""
    name = os.fsdecode(path)
    if _suffix(path) not in _WRITERS:
        raise ValueError(f"{name}: a file of cycles must end in {', '.join(_WRITERS)}")
    if isinstance(complex, Cubical) and (d > 2 or not has_positions(complex)):
        raise ValueError(f"{name}: only points, loops and surfaces in up to three axes can be written")
    if complex is not None and _suffix(path) != ".csv" and (d > 3 or not has_positions(complex)):
        raise ValueError(f"{name}: this format needs points with at most three coordinates; write a .csv")


def _suffix(path: PathLike) -> str:
    return os.path.splitext(os.fsdecode(path))[1].lower()


def _is_uncapped(complex: Complex) -> bool:
    """Under a threshold, an infinite bar may well be a ring that has not been filled yet."""
    return bool(getattr(complex, "threshold", getattr(complex, "max_alpha_square", np.inf)) == np.inf)


def _finite(value: float) -> str:
    """VTK reads no "inf"."""
    return repr(math.copysign(_LARGEST, value) if math.isinf(value) else value)


def _positions(shape: Shape, separator: str) -> list[str]:
    if shape.positions is None:
        return [""] * len(shape.vertices)
    return [separator.join(map(repr, position)) for position in shape.positions.tolist()]


def _vtk(shapes: list[Shape], d: int, complex: Complex) -> Iterator[str]:
    """The legacy format, with squares cut into triangles: the one form that OVITO reads too."""
    is_square = isinstance(complex, Cubical) and d == 2
    cells = [
        shape.cells[:, [0, 1, 2, 0, 2, 3]].reshape(-1, 3) if is_square else shape.cells for shape in shapes
    ]
    firsts, count = np.cumsum([0, *(len(shape.vertices) for shape in shapes)]), sum(map(len, cells))
    yield from [
        "# vtk DataFile Version 3.0",
        f"Cycles of dimension {d}",
        "ASCII",
        "DATASET UNSTRUCTURED_GRID",
    ]
    yield f"POINTS {firsts[-1]} double"
    for shape in shapes:
        yield from _positions(shape, " ")
    yield f"CELLS {count} {count * (d + 2)}"
    for block, first in zip(cells, firsts, strict=False):
        yield from (" ".join(map(str, [d + 1, *cell])) for cell in (block + first).tolist())
    yield f"CELL_TYPES {count}"
    yield from [str(_VTK_TYPES[d])] * count
    if not count:
        return
    yield f"CELL_DATA {count}"
    for name, kind in [("bar", "int"), ("birth", "double"), ("death", "double")]:
        yield from [f"SCALARS {name} {kind} 1", "LOOKUP_TABLE default"]
        for shape, block in zip(shapes, cells, strict=True):
            yield from [str(shape.row) if name == "bar" else _finite(getattr(shape, name))] * len(block)
    if not isinstance(complex, Cubical):
        yield from [f"POINT_DATA {firsts[-1]}", "SCALARS vertex int 1", "LOOKUP_TABLE default"]
        for shape in shapes:
            yield from map(str, shape.vertices.tolist())


def _xyz(shapes: list[Shape], d: int, complex: Complex) -> Iterator[str]:
    """Extended XYZ, in one frame. A point that is no atom is of the element X."""
    yield str(sum(len(shape.vertices) for shape in shapes))
    cell, flags = "", "F F F"
    if (lattice := getattr(complex, "lattice", None)) is not None:
        vectors, is_periodic = _cell_of(lattice)
        cell = f'Lattice="{" ".join(map(repr, vectors.ravel().tolist()))}" '
        flags = " ".join("FT"[flag] for flag in is_periodic)
    yield f'{cell}Properties=species:S:1:pos:R:3:bar:I:1:birth:R:1:death:R:1:vertex:I:1 pbc="{flags}"'
    species = getattr(complex, "species", None)
    for shape in shapes:
        bar = f"{shape.row} {_finite(shape.birth)} {_finite(shape.death)}"
        for vertex, position in zip(shape.vertices.tolist(), _positions(shape, " "), strict=True):
            yield f"{species[vertex] if species else 'X'} {position} {bar} {vertex}"


def _cell_of(lattice: Lattice) -> tuple[Floats, list[bool]]:
    """Three vectors, and which are periodic. Unit vectors stand for the others, as OVITO needs a volume."""
    given = lattice.vectors if lattice.is_skew else lattice.basis
    vectors = np.pad(given, [(0, 3 - length) for length in given.shape])
    is_periodic = np.asarray(vectors.any(axis=1))
    normals = np.linalg.svd(vectors)[2][is_periodic.sum() :] if lattice.is_skew else np.eye(3)[~is_periodic]
    vectors[~is_periodic] = normals
    return vectors, is_periodic.tolist()


def _csv(shapes: list[Shape], d: int, complex: Complex) -> Iterator[str]:
    names, is_placed = getattr(complex, "point_names", None), has_positions(complex)
    has_vertices = not isinstance(complex, Cubical)
    yield (
        "dimension,bar,birth,death,cell,coefficient"
        + ",vertex" * has_vertices
        + ",label" * bool(names)
        + ",x,y,z" * is_placed
    )
    for shape in shapes:
        points = [
            f",{vertex}" * has_vertices
            + (f",{text_cell(names[vertex])}" if names else "")
            + f",{position}" * is_placed
            for vertex, position in zip(shape.vertices.tolist(), _positions(shape, ","), strict=True)
        ]
        for k, (cell, coefficient) in enumerate(
            zip(shape.cells.tolist(), shape.coefficients.tolist(), strict=True)
        ):
            for corner in cell:
                yield f"{d},{shape.row},{shape.birth!r},{shape.death!r},{k},{coefficient}{points[corner]}"


_WRITERS = {".vtk": _vtk, ".xyz": _xyz, ".extxyz": _xyz, ".csv": _csv}
