"""Where the cycles of some bars lie in space."""

import itertools
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from mv_backend._arrays import Floats, Ints
from mv_backend.complexes import Alpha, Complex, Cubical
from mv_backend.results import PersistenceResult

from .contents import check_spacing

#: The corners of a vertex, an edge and a square, in order round it.
_SIGNS = [[[]], [[-1], [1]], [[-1, -1], [1, -1], [1, 1], [-1, 1]]]


@dataclass(frozen=True)
class Shape:
    """One bar's cycle. A point of a periodic cell is listed once for each of its images that is used."""

    row: int
    birth: float
    death: float
    vertices: Ints  #: Each point's index in the input, or -1 for the corner of a pixel.
    positions: Floats | None  #: With three coordinates.
    cells: Ints  #: The corners of each cell, as places in those two.
    coefficients: Ints


def has_positions(complex: Complex) -> bool:
    if isinstance(complex, Cubical):
        return len(complex.shape) <= 3
    shape: tuple[int, ...] = getattr(getattr(complex, "points", None), "shape", ())
    return len(shape) == 2 and shape[1] <= 3


def shapes_of(
    result: PersistenceResult, d: int, rows: Ints, tight: bool, spacing: Sequence[float] | None
) -> list[Shape]:
    complex, shapes = result.complex, []
    for row, (cells, coefficients, gaps) in zip(rows.tolist(), _cycles(result, d, rows, tight), strict=True):
        corners: Floats | None
        if isinstance(complex, Cubical):
            corners, ids = _corners_of_cubes(complex, cells, d, spacing), np.full((len(cells), 1 << d), -1)
        else:
            corners, ids = _corners_of_simplices(complex, cells, gaps), cells
        keys = ids.reshape(-1, 1)
        if corners is not None:
            keys = np.column_stack([keys, _rounded(corners.reshape(ids.size, -1), ids.ravel())])
        _, firsts, places = np.unique(keys, axis=0, return_index=True, return_inverse=True)
        positions = None
        if corners is not None:
            positions = np.pad(corners.reshape(ids.size, -1)[firsts], [(0, 0), (0, 3 - corners.shape[2])])
        birth, death = result.diagrams[d][row].tolist()
        shapes.append(
            Shape(row, birth, death, ids.ravel()[firsts], positions, places.reshape(ids.shape), coefficients)
        )
    return shapes


def _rounded(positions: Floats, ids: Ints) -> Floats:
    """What tells the images of a point apart, whatever rounding moved them."""
    _, firsts, places = np.unique(ids, return_index=True, return_inverse=True)
    return np.rint((positions - positions[firsts][places]) / (1e-7 * np.ptp(positions, axis=0).max() or 1))


def _cycles(
    result: PersistenceResult, d: int, rows: Ints, tight: bool
) -> list[tuple[Ints, Ints, Floats | None]]:
    """Cells and coefficients. In a periodic alpha complex also the steps from each cell's first corner."""
    complex = result.complex
    if not isinstance(complex, Alpha) or complex.lattice is None:
        return [(*cycle, None) for cycle in result.cycles(d, rows, tight)]
    # Late in a small cell, several simplices have the same points, and only the plain cycle tells which.
    is_tight = np.array(
        [tight and _is_simplicial(complex, death) for death in result.diagrams[d][rows, 1]], bool
    )
    tight_ones = iter(result.cycles(d, rows[is_tight]))
    found: list[tuple[Ints, Ints, Floats | None]] = []
    for row, has_tight in zip(rows.tolist(), is_tight, strict=True):
        if has_tight:
            found.append((*next(tight_ones), None))
        else:
            names, coefficients = result._plain(d, row, None)
            found.append(
                (complex.as_rows(names), coefficients.astype(np.int64), complex.gaps(names[:, : d + 1]))
            )
    return found


def _is_simplicial(complex: Alpha, value: float) -> bool:
    try:
        complex.check_simplicial(value, "")
    except ValueError:
        return False
    return True


def _corners_of_simplices(complex: Complex, cells: Ints, gaps: Floats | None) -> Floats | None:
    if not has_positions(complex):
        return None
    corners = np.asarray(complex.points[cells], np.float64)  # type: ignore[attr-defined]
    if (lattice := getattr(complex, "lattice", None)) is None:
        return corners
    return _joined(cells, corners[:, 0], lattice.shortest(corners - corners[:, :1]) if gaps is None else gaps)


def _joined(cells: Ints, starts: Floats, gaps: Floats) -> Floats:
    """The corners of cells in a periodic space, moved so that each cell touches an earlier one."""
    rows, around = cells.tolist(), dict[int, list[tuple[int, int]]]()
    for k, j in itertools.product(*map(range, cells.shape)):
        around.setdefault(rows[k][j], []).append((k, j))
    corners, is_placed = np.empty_like(gaps), [False] * len(rows)
    for root in range(len(rows)):
        queue = [(root, starts[root])]
        for k, start in queue:
            if not is_placed[k]:
                corners[k], is_placed[k] = start + gaps[k], True
                for vertex, place in zip(rows[k], corners[k], strict=True):
                    queue += [(other, place - gaps[other, j]) for other, j in around.pop(vertex, ())]
    return corners


def _corners_of_cubes(complex: Cubical, cells: Ints, d: int, spacing: Sequence[float] | None) -> Floats:
    """In x, y, z, with the centre of the first pixel at the origin. An image's columns run along x."""
    count = len(complex.shape)
    along = np.nonzero(cells % 2)[1].reshape(len(cells), d)
    corners = cells[:, None] + np.array(_SIGNS[d]) @ np.eye(count)[along]
    spacing = getattr(complex, "spacing", None) if spacing is None else spacing
    steps = check_spacing(1.0 if spacing is None else spacing, count)
    axes = getattr(complex, "axes", None) or ("yx" if count == 2 else "xyz"[:count])
    return np.asarray(((corners - complex.top_cells) / 2 * steps)[..., np.argsort(list(axes))])
