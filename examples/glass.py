"""Which rings and voids does a glass in a periodic box have?

    python glass.py                                 # a generated glass of hard spheres
    python glass.py atoms.npy --box 67 --radius 1.3  # rows of x, y, z, and perhaps each atom's radius

Each atom is a ball, and the weighted alpha complex grows the balls. A bar that is born at or below 0 is
therefore a ring or a cage of atoms that touch. The square root of its death is about the radius of the
largest ball that fits through the ring, or into the cage.
"""

import argparse

import numpy as np
from scipy.spatial import cKDTree

import mv_backend as mv

#: The histogram counts all larger rings with those of this size.
LARGEST = 24


def make_glass(count=4000, side=15.0):
    """Spheres of two sizes, pushed apart until they barely overlap, around bubbles of radius 3 and 2."""
    random = np.random.default_rng(0)
    positions, radii = random.random((count, 3)) * side, random.choice([0.45, 0.58], count)
    for _ in range(60):
        i, j = cKDTree(positions, boxsize=side).query_pairs(2 * radii.max(), output_type="ndarray").T
        gaps = (positions[i] - positions[j] + side / 2) % side - side / 2
        lengths = np.linalg.norm(gaps, axis=1)
        pushes = gaps * (np.maximum(radii[i] + radii[j] - lengths, 0) / lengths / 3)[:, None]
        np.add.at(positions, i, pushes)
        np.add.at(positions, j, -pushes)
        positions = positions % side % side
    # The larger bubble is centred on a corner of the box, so only a periodic complex sees it whole.
    keep = np.linalg.norm((positions + side / 2) % side - side / 2, axis=1) > 3
    keep &= np.linalg.norm(positions - side / 2, axis=1) > 2
    return positions[keep], radii[keep], side


def read_glass(path, radius):
    table = np.load(path) if path.endswith(".npy") else np.loadtxt(path)
    return table[:, :3], table[:, 3] if table.shape[1] > 3 else np.full(len(table), radius)


parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
parser.add_argument("file", nargs="?", help="a .npy file or a text table")
parser.add_argument("--box", type=float, nargs="+", help="one side for a cube, or three")
parser.add_argument("--radius", type=float, default=0.0, help="of every atom, if the file has no radii")
parser.add_argument("--at", type=float, default=0.0, help="count the rings that are born by this value")
parser.add_argument("--room", type=float, default=0.0, help="and that live at least this much longer")
options = parser.parse_args()
if options.file and not options.box:
    parser.error("a file needs --box")
positions, radii, box = (
    (*read_glass(options.file, options.radius), options.box) if options.file else make_glass()
)

glass = mv.Alpha(positions, weights=radii**2, box=box)
result = mv.persistence(glass, max_dim=3, n_jobs=-1)
print(glass)
print("Infinite bars, which are the box's own:", [int(np.isinf(bars).sum()) for bars in result.diagrams])
# In a periodic 3-D box the largest void is missing from H2. Its squared radius is the birth of the H3 bar.
print(f"The widest void has radius {max(result.diagrams[3][0, 0], 0) ** 0.5:.1f}")

for d, kind in [(1, "ring"), (2, "other void")]:
    births, deaths = result.diagrams[d].T
    finite = np.flatnonzero((0 < deaths) & (deaths < np.inf))
    closed = np.count_nonzero(births[finite] <= 0)
    print(f"{len(finite):,} {kind}s, {closed:,} of them closed by atoms that touch")
    if len(finite):
        # At its birth a cycle may also enclose nearby holes. Halfway through its bar, most are filled.
        best = finite[(deaths - births)[finite].argmax()]
        [(cells, _)] = result.cycles(d, [best], at=(births[best] + deaths[best]) / 2)
        radius, atoms = deaths[best] ** 0.5, len(np.unique(cells))
        print(f"    The most persistent has radius {radius:.1f}, and {atoms} atoms on it")

births, deaths = result.diagrams[1].T
is_open = (births <= options.at) & (options.at + options.room < deaths) & (deaths < np.inf)
rings = result.cycles(1, is_open, at=options.at)
sizes = np.bincount([min(len(np.unique(edges)), LARGEST) for edges, _ in rings])
print(f"The number of atoms in each of the {len(rings):,} rings that are open at {options.at:g}:")
for size in np.flatnonzero(sizes):
    bar = "#" * round(50 * sizes[size] / sizes.max())
    print(f"{size:5}{'+' if size == LARGEST else ' '} {sizes[size]:6,} {bar}")
