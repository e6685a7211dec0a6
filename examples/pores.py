"""How many closed pores does a volume on disk have, and where and how large is the largest?

The volume holds each voxel's signed distance to the solid: negative inside it, positive in a pore. A
closed pore is then a bar of H2 that is born before 0 and dies at the radius of the largest ball in it.
"""

import tempfile
from pathlib import Path

import numpy as np
from scipy.ndimage import distance_transform_edt

import mv_backend as mv

SIDE = 120


def write_volume(path):
    """A solid block with one round pore in each of 27 cells, as a stand-in for a scan."""
    random = np.random.default_rng(0)
    centres = 20 + 40 * np.argwhere(np.ones((3, 3, 3))) + random.integers(-3, 4, (27, 3))
    radii = random.permutation(np.r_[random.uniform(3, 11, 26), 14])
    x, y, z = np.ogrid[:SIDE, :SIDE, :SIDE]
    empty = np.zeros((SIDE,) * 3, dtype=bool)
    for (a, b, c), radius in zip(centres, radii, strict=True):
        empty |= (x - a) ** 2 + (y - b) ** 2 + (z - c) ** 2 < radius**2
    np.save(path, (distance_transform_edt(empty) - distance_transform_edt(~empty)).astype(np.float32))
    a, b, c = centre = tuple(centres[radii.argmax()].tolist())
    voxels = np.count_nonzero((x - a) ** 2 + (y - b) ** 2 + (z - c) ** 2 < radii.max() ** 2)
    print(f"Made {len(radii)} pores; the largest has radius 14.0 at {centre}, and {voxels:,} voxels")


def find_pores(path):
    volume = np.load(path, mmap_mode="r")  # It is read block by block.
    result = mv.persistence(mv.Cubical(volume), max_dim=2, cover=8, n_jobs=-1)
    print(f"Read a volume of shape {volume.shape} as {result.cover}")

    births, deaths = result.diagrams[2].T
    pores = np.flatnonzero((births < 0) & (deaths > 0))
    largest = pores[deaths[pores].argmax()]
    _, centre = result.critical(2)[largest]  # The death voxel, which is the farthest from the solid.
    # At the filtration value 0 the solid is complete, so the tight (short) cycle is the pore's wall.
    wall, inside = result.cycle(2, largest, tight=True, at=0), result.interior(2, largest, at=0)
    voxels = np.array([cube for cube, _ in inside]) // 2
    found = f"radius {deaths[largest]:.1f} at {centre}, and {len(voxels):,} voxels"
    print(f"Found {len(pores)} pores; the largest has {found}")
    print(f"It spans {voxels.min(axis=0)} to {voxels.max(axis=0)}, and its wall has {len(wall):,} faces")
    print(f"Its default cycle lies in the patches {result.locality(2)[largest]}")


with tempfile.TemporaryDirectory() as folder:
    write_volume(Path(folder) / "volume.npy")
    find_pores(Path(folder) / "volume.npy")
