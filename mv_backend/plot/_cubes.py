"""Where the cells of a cubical complex lie, in the coordinates of the array's indices."""

import itertools

import numpy as np

from mv_backend._arrays import Floats, Ints
from mv_backend.complexes import Cubical
from mv_backend.inputs.lattice import Lattice


def cube_corners(complex: Cubical, cells: Ints, d: int) -> tuple[Ints, Floats]:
    """A number for each corner of some d-cubes on the doubled grid, and its position.

    A square's corners are in order round it. Cubes that meet across a periodic axis are moved together.
    """
    axes = len(complex.shape)
    odd = np.nonzero(cells % 2)[1].reshape(len(cells), d)
    signs = np.array(list(itertools.product((-1, 1), repeat=d)))[[0, 2, 3, 1] if d == 2 else slice(None)]
    corners = (cells[:, None] + signs @ np.eye(axes)[odd]) / 2
    lattice = Lattice(np.where(complex.periodic, complex.shape, np.inf))
    points, numbers = np.unique(lattice.wrapped(corners.reshape(-1, axes)), axis=0, return_inverse=True)
    numbers = numbers.reshape(corners.shape[:2])
    if any(complex.periodic):
        corners += lattice.unwrapped(points, numbers)[:, :1] - corners[:, :1]
        # Of its periodic images, the one whose centre is in the array.
        centre = corners.mean(axis=(0, 1))
        corners += np.rint(lattice.wrapped(centre) - centre)
    return numbers, corners - complex.top_cells / 2
