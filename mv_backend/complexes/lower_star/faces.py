"""Lists all the faces of the cells of a mesh or a graph."""

import numpy as np

from mv_backend._arrays import Int32s, Ints


def all_faces(tables: list[Ints], size: int) -> list[Int32s]:
    """For each dimension, the simplices in lexicographic order. A vertex that a row repeats counts once."""
    tables = [table for table in tables if len(table)]
    levels: list[Int32s] = []
    faces: list[Ints] = []
    for width in range(max((table.shape[1] for table in tables), default=1), 1, -1):
        given = [np.sort(table, axis=1) for table in tables if table.shape[1] == width]
        rows = _distinct(np.concatenate(given + faces), size)
        faces = [np.delete(rows, k, axis=1) for k in range(width)] if width > 2 else []
        repeats = np.logical_or.reduce([rows[:, k] == rows[:, k - 1] for k in range(1, width)])
        levels.append((rows[~repeats] if repeats.any() else rows).astype(np.int32))
    return [np.arange(size, dtype=np.int32)[:, None], *levels[::-1]]


def _distinct(rows: Ints, size: int) -> Ints:
    """The distinct rows, in order. They are sorted as single integers if they fit."""
    bits, width = size.bit_length(), rows.shape[1]
    if bits * width > 63:
        rows = rows[np.lexsort(rows.T[::-1])]
        return rows[np.r_[True, (rows[1:] != rows[:-1]).any(axis=1)]]
    shifts = [bits * k for k in reversed(range(width))]
    keys = np.sort(np.bitwise_or.reduce([rows[:, k] << shift for k, shift in enumerate(shifts)]))
    keys = keys[np.r_[True, keys[1:] != keys[:-1]]]
    return np.column_stack([keys >> shift & (1 << bits) - 1 for shift in shifts])
