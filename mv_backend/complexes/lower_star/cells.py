"""Reads the cells of a mesh or a graph."""

import itertools
from collections.abc import Hashable, Set
from typing import Any

import numpy as np

from mv_backend._arrays import Ints, Numbers
from mv_backend.inputs.arrays import open_array
from mv_backend.inputs.frames import is_frame
from mv_backend.inputs.graphs import graph_nodes, is_graph, is_view, numbered_ends
from mv_backend.inputs.tensors import is_sparse, read_sparse

from .tables import MOST_VERTICES, USUAL_VERTICES, edges_of_adjacency, is_adjacency, is_on_its_side


def nodes_of(cells: Any) -> list[Hashable] | None:
    """The label of each vertex, if `cells` is a networkx graph or an adjacency matrix with labels."""
    if is_graph(cells):
        return graph_nodes(cells)
    return cells.index.tolist() if _is_labelled_square(cells) else None


def _is_labelled_square(cells: Any) -> bool:
    """Whether a pandas frame has the same labels on both axes. A few rows under default columns are cells."""
    if not hasattr(cells, "iloc") or cells.ndim != 2 or cells.shape[0] != cells.shape[1]:
        return False
    is_default = type(cells.columns).__name__ == "RangeIndex" and len(cells) <= USUAL_VERTICES
    return not is_default and cells.index.is_unique and set(cells.index) == set(cells.columns)


def read_cells(cells: Any, size: int) -> list[Ints]:
    """The cells as tables of vertices below `size`, one for each length of row."""
    if is_graph(cells):
        _check_graph((len(cells),) * 2, size)
        return [numbered_ends(cells.edges(), graph_nodes(cells))]
    if is_sparse(cells):
        entries = read_sparse(cells, "cells")
        _check_graph(entries.shape, size)
        return [np.column_stack([entries.row, entries.col]).astype(np.int64)]
    if _is_labelled_square(cells):
        return [_adjacent(_as_table(cells.loc[:, cells.index]), size)]
    if is_view(cells) and "Edge" in type(cells).__name__:
        cells = [set(edge[:2]) for edge in cells]  # A key or a weight is no vertex.
    if is_frame(cells) and "weight" in list(getattr(cells, "columns", ())):
        raise ValueError("the column 'weight' of cells holds no vertices; drop it")
    if _is_table(cells):
        table, is_listed = _as_table(cells), is_frame(cells)
    else:
        rows, tables = _by_length(cells)
        if len(tables) != 1 or isinstance(rows[0], Set):
            return [_checked(table, size) for table in tables]
        table, is_listed = tables[0], not hasattr(rows[0], "shape")
    if table.shape[:1] == (0,) or table.shape in ((2, 0), (3, 0)):
        return []
    if table.ndim == 2 and table.size and table.dtype.kind in "biuf":
        if is_adjacency(table, size):
            return [_adjacent(table, size)]
        table = table.T if is_on_its_side(table, is_listed) else table
    return [_checked(table, size)]


def _check_graph(shape: tuple[int, ...], size: int) -> None:
    if shape != (size, size):
        raise ValueError(
            f"the graph's adjacency matrix has shape {shape}, but there are values for {size} vertices"
        )


def _adjacent(table: Numbers, size: int) -> Ints:
    _check_graph(table.shape, size)
    return edges_of_adjacency(table)


def _is_table(cells: object) -> bool:
    return hasattr(cells, "shape") and (
        len(cells.shape) != 1 or getattr(cells, "dtype", None) != np.dtype("O")
    )


def _as_table(cells: object) -> Numbers:
    table = np.asarray(open_array(cells, "cells"))
    return np.array(table.tolist()) if table.dtype.kind == "O" else table


def _by_length(cells: Any) -> tuple[list[object], list[Numbers]]:
    """The rows, and a table for each length of row."""
    try:
        rows = sorted(cells, key=len)
        return rows, [np.array(list(map(tuple, group))) for _, group in itertools.groupby(rows, key=len)]
    except (TypeError, ValueError):
        raise ValueError("cells must be rows of vertices, such as [[0, 1, 2], [2, 3]]") from None


def _checked(table: Numbers, size: int) -> Ints:
    if table.ndim != 2 or not table.shape[1]:
        raise ValueError(f"cells must be rows of at least one vertex, not of shape {table.shape}")
    if table.shape[1] > MOST_VERTICES:
        raise ValueError(
            f"a cell has {table.shape[1]} vertices, and the most is {MOST_VERTICES}; "
            "if the cells are in columns, transpose them"
        )
    if table.dtype.kind not in "iuf" or table.dtype.kind == "f" and (np.round(table) != table).any():
        raise ValueError("the vertices of cells must be integers, which are indices into values")
    if table.min() < 0 or table.max() >= size:
        row = table[((table < 0) | (table >= size)).any(axis=1)][0]
        raise ValueError(
            f"the cell {row.tolist()} has a vertex with no value; the {size} values are those of the "
            "vertices from 0 on"
        )
    return table.astype(np.int64)
