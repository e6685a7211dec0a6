"""Tells what a table of cells is: a cell in each row, a cell in each column, or an adjacency matrix."""

import numpy as np

from mv_backend._arrays import Ints, Numbers
from mv_backend.inputs.doubts import warn_of_doubt

#: A cell with more vertices has over a million faces.
MOST_VERTICES = 20
#: The cells of meshes have up to this many vertices.
USUAL_VERTICES = 4


def is_adjacency(table: Numbers, size: int) -> bool:
    """As cells, the rows of a square table on `size` vertices would repeat a vertex, or all be the same."""
    if table.shape[0] != table.shape[1]:
        return False
    if table.dtype.kind == "b":
        return True
    is_hollow = not table.diagonal().any() and np.array_equal(table, table.T)
    if len(table) != size:  # It is one all the same, and is then refused for its shape.
        return len(table) > 2 and (is_hollow or bool(np.isin(table, (0, 1)).all()))
    return is_hollow or size > MOST_VERTICES or _repeats(table) or not _are_whole(table)


def edges_of_adjacency(table: Numbers) -> Ints:
    """An entry of zero or `inf` is no edge."""
    if np.isnan(table).any():
        i, j = np.argwhere(np.isnan(table))[0]
        raise ValueError(f"the adjacency matrix has NaN at [{i}, {j}]; use 0 where there is no edge")
    return np.argwhere((table != 0) & (table != np.inf))


def is_on_its_side(table: Numbers, is_listed: bool) -> bool:
    """Whether the cells are the columns, as in an `edge_index`. Of two sound readings, rows are taken.

    `is_listed` says that the rows were written one by one, as cells usually are and an `edge_index` is not.
    """
    height, width = table.shape
    if not 2 <= height <= USUAL_VERTICES:
        return False
    if width > MOST_VERTICES:
        return True
    if height > 2:
        return width > USUAL_VERTICES and _repeats(table) and not _repeats(table.T)
    if width == 1:
        return not is_listed  # Vertices need no cells, so two of them would say nothing.
    if _cells_in(table) == _cells_in(table.T):
        return False
    has_loops = _repeats(table.T)
    # No mesh has a cell that repeats a vertex, or consists of the same cell twice.
    is_odd = _repeats(table) or len(_cells_in(table)) == 1 and not has_loops
    if is_odd and width > (USUAL_VERTICES if is_listed else 2):
        return True
    if is_odd or not has_loops and (not is_listed or width > USUAL_VERTICES):
        _say_both_readings(width, is_refused=not is_listed and width > USUAL_VERTICES)
    return False


def _say_both_readings(width: int, is_refused: bool) -> None:
    doubt = f"cells could be two rows of {width} vertices, or an edge_index with {width} edges"
    remedy = "transpose an edge_index, and give two cells as a list of sets"
    if is_refused:
        raise ValueError(f"{doubt}; {remedy}")
    warn_of_doubt(f"{doubt}, and is read as rows; {remedy}")


def _are_whole(table: Numbers) -> bool:
    return bool((np.isfinite(table) & (np.round(table) == table)).all())


def _repeats(table: Numbers) -> bool:
    """Whether some row has an entry twice."""
    rows = np.sort(table, axis=1)
    return bool((rows[:, 1:] == rows[:, :-1]).any())


def _cells_in(table: Numbers) -> set[frozenset[float]]:
    """Those with more than one vertex."""
    return {cell for cell in map(frozenset, table.tolist()) if len(cell) > 1}
