"""Sorts and finds rows of integers, such as the names of cells."""

import numpy as np

from mv_backend._arrays import Ints, Numbers
from mv_backend.kernels import _cycles


def row_keys(rows: Numbers) -> Ints:
    """For rows without negative entries, one number each, in their lexicographic order."""
    keys, room = np.zeros(len(rows), dtype=np.int64), 1
    for column in rows.T:
        base = int(column.max(initial=0)) + 1
        if room * base >= 1 << 63:
            distinct, keys = np.unique(keys, return_inverse=True)
            room = len(distinct)
        keys, room = keys * base + column, room * base
    return keys


def find_rows(table: Numbers, rows: Numbers) -> Ints:
    """The first place of each row in a table, or -1."""
    return _cycles.find_rows(np.ascontiguousarray(table, np.int32), np.ascontiguousarray(rows, np.int32))


def distinct_rows(rows: Numbers) -> tuple[Numbers, Ints]:
    """The distinct rows in lexicographic order, and the place of each row among them."""
    keys = row_keys(rows)
    places = find_rows(*(column.view(np.int32).reshape(-1, 2) for column in (distinct(keys), keys)))
    found = np.empty((places.max(initial=-1) + 1, rows.shape[1]), dtype=rows.dtype)
    found[places] = rows
    return found, places


def distinct(numbers: Numbers) -> Ints:
    """The distinct entries, ascending. Sorting is much quicker than the hashing of `np.unique`."""
    ordered = np.sort(numbers, axis=None).astype(np.int64, copy=False)
    return ordered[np.r_[True, ordered[1:] != ordered[:-1]][: len(ordered)]]
