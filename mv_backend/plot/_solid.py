"""The object in a volume, as a translucent surface."""

import math
from collections.abc import Callable, Sequence

import numpy as np
from matplotlib.axes import Axes
from scipy import sparse

from mv_backend._arrays import Bools, Floats, Ints, Numbers, Sliceable

from ._cells import draw_polygons

#: A volume is coarsened to this many voxels on a side, and further until its surface has so few squares.
MOST_VOXELS_ACROSS, MOST_SQUARES = 96, 25_000
#: Each round moves a corner halfway to the mean of its neighbours, which takes the steps out of the surface.
SMOOTHING_ROUNDS = 4
COLOUR, OPACITY = np.array([0.62, 0.68, 0.75]), 0.3
LIGHT = np.array([0.35, -0.55, 0.76])


def draw_solid(
    ax: Axes,
    array: Sliceable,
    is_inside: Callable[[Numbers], Bools],
    window: Sequence[range],
    spacing: Floats,
) -> None:
    """Draw the surface of the voxels in a window whose values are inside."""
    quads = surface(array, is_inside, window) * spacing
    normals = np.cross(quads[:, 2] - quads[:, 0], quads[:, 3] - quads[:, 1])
    facing = np.abs(normals @ LIGHT) / np.maximum(np.linalg.norm(normals, axis=1), np.finfo(float).tiny)
    colours = np.c_[(0.35 + 0.85 * facing[:, None]) * COLOUR, np.full(len(quads), OPACITY)]
    draw_polygons(ax, quads, facecolors=colours, linewidths=0, rasterized=True, gid="object")


def surface(array: Sliceable, is_inside: Callable[[Numbers], Bools], window: Sequence[range]) -> Floats:
    """Quadrilaterals of shape (count, 4, 3), in the coordinates of the array's indices."""
    if not all(window):
        return np.empty((0, 4, 3))
    steps = np.array([math.ceil(len(side) / MOST_VOXELS_ACROSS) for side in window])
    first, rest = window[0], tuple(slice(side.start, side.stop) for side in window[1:])
    # One layer of coarse voxels at a time, as the array may be on disk and larger than memory.
    slabs = (array[(slice(k, min(k + steps[0], first.stop)), *rest)] for k in first[:: steps[0]])
    mask = np.concatenate([_coarsened(is_inside(np.asarray(slab)), steps) for slab in slabs])
    coarse, factor = mask, 1
    while sum(np.count_nonzero(np.diff(np.pad(coarse, 1), axis=k)) for k in range(3)) > MOST_SQUARES:
        factor += 1
        coarse = _coarsened(mask, np.full(3, factor))
    corners = _smoothed(_squares(coarse), np.add(coarse.shape, 1)) * steps * factor
    return np.asarray(np.minimum(corners, list(map(len, window))) + [side.start - 0.5 for side in window])


def _coarsened(mask: Bools, steps: Ints) -> Bools:
    """A block is inside if any of its voxels is, so that a thin vessel is not lost."""
    for axis, step in enumerate(steps.tolist()):
        mask = np.logical_or.reduceat(mask, np.arange(0, mask.shape[axis], step), axis)
    return mask


def _squares(mask: Bools) -> Ints:
    """The corners, in order, of each square between a voxel inside and one outside."""
    found, units = [], np.eye(3, dtype=np.int64)
    for axis in range(3):
        padded = np.pad(mask, [(int(k == axis),) * 2 for k in range(3)])
        u, v = np.delete(units, axis, axis=0)
        found.append(np.argwhere(np.diff(padded, axis=axis))[:, None] + np.array([0 * u, u, u + v, v]))
    return np.concatenate(found)


def _smoothed(squares: Ints, shape: Ints) -> Floats:
    if not len(squares):
        return np.empty((0, 4, 3))
    keys, numbers = np.unique(squares @ [shape[1] * shape[2], shape[2], 1], return_inverse=True)
    numbers, given = numbers.reshape(-1, 4), np.column_stack(np.unravel_index(keys, tuple(shape)))
    ends = numbers.ravel(), np.roll(numbers, 1, axis=1).ravel()
    edges = sparse.csr_array((np.ones(numbers.size), ends), shape=(len(keys), len(keys)))
    edges = edges + edges.T
    points, degrees = given.astype(np.float64), edges @ np.ones((len(keys), 1))
    for _ in range(SMOOTHING_ROUNDS):
        # No corner moves far, so thin parts keep some thickness.
        points = np.clip((points + edges @ points / degrees) / 2, given - 0.35, given + 0.35)
    return points[numbers]
