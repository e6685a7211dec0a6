"""The cycles of a signal's or an image's bars, from the regions around their critical entries.

Cells are rows of coordinates on the doubled grid, in lexicographic order, and come with their signs. The
answer is None if the array does not have the bar.
"""

import math
from collections.abc import Callable, Iterator
from typing import TypeAlias

import numpy as np

from mv_backend._arrays import Bools, Floats, Ints

Window: TypeAlias = tuple[slice, ...]
Place: TypeAlias = tuple[np.intp, ...]
Values: TypeAlias = Callable[[Window], Floats]

#: Most regions are small, so the search starts this far around an entry, and widens by the second figure.
FIRST_REACH, GROWTH = 8, 4


def component_cycle(
    values: Values, shape: tuple[int, ...], top_cells: bool, born_at: Place, death: float
) -> tuple[Ints, Ints] | None:
    """The vertex where a component is born, less an elder one that it has reached by its death."""
    if death == math.inf:
        return 2 * np.array([born_at]), np.array([1])
    for window, corner in _windows(shape, born_at):
        part, seed = values(window), tuple(born_at - corner)
        reached = np.flatnonzero(_region(part <= death, seed, top_cells))
        # Of equal entries the first is the elder, as in the kernels.
        elder = np.unravel_index(reached[part.ravel()[reached].argmin()], part.shape)
        if elder != seed:
            return 2 * (corner + sorted([seed, elder])), np.array([1, -1] if seed < elder else [-1, 1])
    return None


def loop_cycle(
    values: Values, shape: tuple[int, ...], top_cells: bool, dies_at: Place, birth: float
) -> tuple[Ints, Ints] | None:
    """The boundary of the hole, at its birth, in which the last entry to fill a loop lies."""
    for window, corner in _windows(shape, dies_at):
        hole = _region(values(window) > birth, tuple(dies_at - corner), not top_cells)
        if hole[[0, -1]].any() or hole[:, [0, -1]].any():
            continue
        if not top_cells:  # A square is missing if any of its corners is.
            hole = hole[:-1, :-1] | hole[1:, :-1] | hole[:-1, 1:] | hole[1:, 1:]
        squares = np.pad(hole, 1).astype(np.int8)
        edges = np.zeros((2 * len(hole) + 1, 2 * hole.shape[1] + 1), np.int8)
        edges[::2, 1::2] = -np.diff(squares[:, 1:-1], axis=0)
        edges[1::2, ::2] = np.diff(squares[1:-1], axis=1)
        return np.argwhere(edges) + 2 * corner, edges[edges != 0].astype(np.int64)
    return None


def _windows(shape: tuple[int, ...], centre: Place) -> Iterator[tuple[Window, Ints]]:
    """Ever larger boxes around an entry, each with its first corner. The last is the whole array."""
    reach = FIRST_REACH
    while True:
        corner = np.maximum(np.array(centre) - reach, 0)
        yield tuple(slice(first, k + reach + 1) for first, k in zip(corner, centre, strict=True)), corner
        if reach >= max(shape):
            return
        reach *= GROWTH


def _region(is_in: Bools, seed: Place, corners_connect: bool) -> Bools:
    """The component of `is_in` that holds `seed`."""
    from scipy import ndimage

    labels = ndimage.label(is_in, np.ones((3,) * is_in.ndim) if corners_connect else None)[0]
    return np.asarray(labels == labels[seed])
