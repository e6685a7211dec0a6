"""The lines of each kind of file that holds cycles."""

import itertools
import math
from collections.abc import Iterator

import numpy as np

from mv_backend._arrays import Floats
from mv_backend.complexes import Complex, Cubical
from mv_backend.inputs.lattice import Lattice

from .shapes import Shape, has_positions
from .spreadsheets import text_cell

#: VTK's numbers for a vertex, a line, a triangle and a tetrahedron.
_VTK_TYPES = 1, 3, 5, 10
#: It stands for infinity, and fits the 32-bit floats in which viewers may keep a value.
_LARGEST = 1e38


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


def _lammps(shapes: list[Shape], d: int, complex: Complex) -> Iterator[str]:
    """A data file, in which OVITO shows edges as bonds. A molecule is a bar, counted from 1."""
    sides = [(0, 1), (1, 2), (2, 3), (0, 3)] if isinstance(complex, Cubical) and d == 2 else None
    pairs = np.array(sides or list(itertools.combinations(range(d + 1), 2)), np.int64).reshape(-1, 2)
    firsts = np.cumsum([1, *(len(shape.vertices) for shape in shapes)])
    edges = [
        shape.cells[:, pairs].reshape(-1, 2) + first for shape, first in zip(shapes, firsts, strict=False)
    ]
    bonds = np.unique(np.sort(np.vstack([np.zeros((0, 2), np.int64), *edges])), axis=0)
    placed = [shape.positions for shape in shapes if shape.positions is not None]
    positions = np.vstack(placed or [np.zeros((1, 3))])
    # Readers take the box for periodic, and would wrap a bond that is longer than half of it.
    longest = np.abs(positions[bonds[:, 0] - 1] - positions[bonds[:, 1] - 1]).max(initial=0) or 1
    low, high = positions.min(axis=0) - longest, positions.max(axis=0) + longest
    yield from [f"Cycles of dimension {d}", "", f"{firsts[-1] - 1} atoms", f"{len(bonds)} bonds"]
    yield from ["1 atom types", "1 bond types", ""]
    yield from (
        f"{a!r} {b!r} {x}lo {x}hi" for a, b, x in zip(low.tolist(), high.tolist(), "xyz", strict=True)
    )
    yield from ["", "Atoms # bond", ""] * bool(shapes)
    for shape, first in zip(shapes, firsts.tolist(), strict=False):
        yield from (f"{k} {shape.row + 1} 1 {place}" for k, place in enumerate(_positions(shape, " "), first))
    yield from ["", "Bonds", ""] * bool(len(bonds))
    yield from (f"{k} 1 {a} {b}" for k, (a, b) in enumerate(bonds.tolist(), 1))


WRITERS = {".vtk": _vtk, ".xyz": _xyz, ".extxyz": _xyz, ".data": _lammps, ".csv": _csv}
