"""Does the activity of a module of grid cells lie on a torus, and where on it at each time step?

    python grid_cells.py

The recording is simulated. Its bars are compared with those of shuffled controls, in which each cell's spike
train is shifted in time by a random amount. The cocycles of the two long H1 bars give circular
coordinates (de Silva, Morozov and Vejdemo-Johansson), which are compared with the animal's true phases.
"""

import itertools

import numpy as np
from scipy import sparse
from scipy.sparse.linalg import lsqr
from sklearn.decomposition import PCA

import mv_backend as mv

#: A large prime, so that a cocycle's coefficients can be read as small integers.
FIELD = 47
random = np.random.default_rng(0)


def record(cells=150, moments=4000):
    """The two phases of a random walk in a hexagonal grid, and each cell's spikes."""
    phases = random.normal(0, 0.4, (moments, 2)).cumsum(axis=0)
    x, y = (phases[:, None] - random.uniform(0, 2 * np.pi, (cells, 2))).T
    return phases, random.poisson(2 * np.exp(0.5 * (np.cos(x) + np.cos(y) + np.cos(x + y)))).T


def shape_of(spikes, max_dim):
    """The indices of some landmarks, taken where the activity is dense, and their persistent homology."""
    points = PCA(6, random_state=0).fit_transform(np.sqrt(spikes))
    weights = mv.dtm(points, k=15)
    dense = np.flatnonzero(weights < np.quantile(weights, 0.8))
    rows = dense[mv.landmarks(points[dense], 500)[0]]
    return rows, mv.persistence(mv.Rips(points[rows]), max_dim, field=FIELD, n_jobs=-1)


def angles_of(result, row, at):
    """The angle at each point that varies least along the edges, and winds as the bar's cocycle does."""
    edges, _ = mv.Rips(result.complex.points, at).edges()
    cocycle = dict(result.cocycle(1, row, at))
    steps = np.array([cocycle.get(edge, 0) for edge in map(tuple, edges.tolist())])
    steps = np.where(steps > FIELD // 2, steps - FIELD, steps)
    entries = np.tile([-1.0, 1.0], len(edges)), (np.arange(len(edges)).repeat(2), edges.ravel())
    return 2 * np.pi * lsqr(sparse.csr_array(entries), steps)[0]


phases, spikes = record()
rows, result = shape_of(spikes, 2)
lengths = [np.diff(bars)[:, 0] for bars in result.diagrams]

by_chance = np.zeros(3)
for _ in range(5):
    shuffled = np.column_stack([np.roll(cell, random.integers(len(cell))) for cell in spikes.T])
    for d, bars in list(enumerate(shape_of(shuffled, 2)[1].diagrams))[1:]:
        by_chance[d] = max(by_chance[d], np.diff(bars).max(initial=0))
counts = [np.count_nonzero(lengths[d] > 3 * by_chance[d]) for d in (1, 2)]
print("Three times as long as any bar of 5 shuffles: {} loops and {} void".format(*counts))

loops = np.argsort(-lengths[1])[:2]
births, deaths = result.diagrams[1][loops].T
for row in loops:
    angles = angles_of(result, row, (births.max() + deaths.min()) / 2)
    # A torus has many pairs of circles, so each angle is some integer combination of the two phases.
    fits = {
        k: abs(np.exp(1j * (angles - phases[rows] @ k)).mean())
        for k in itertools.product(range(-2, 3), repeat=2)
    }
    best = max(fits, key=fits.get)
    print(
        f"A circular coordinate follows the phases {best}, with a mean resultant length of {fits[best]:.2f}"
    )
