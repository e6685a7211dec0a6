"""Which parameter of the linked twist map made this orbit?

The map models the mixing of a fluid. Its parameter decides how many holes an orbit leaves, and of what size,
but where they are also depends on the start. The task is that of Adams and others, "Persistence images"
(2017). H1 diagrams are classified as vectors and by distance, and compared with two simpler features.
"""

import numpy as np
from scipy.spatial import KDTree
from sklearn.ensemble import RandomForestClassifier
from sklearn.model_selection import StratifiedKFold, cross_val_score
from sklearn.neighbors import KNeighborsClassifier
from sklearn.pipeline import make_union

import mv_backend as mv
from mv_backend.adapters.sklearn import (
    BettiCurve,
    CechPersistence,
    Landscape,
    PersistenceImage,
    PersistenceStatistics,
    Silhouette,
)

PARAMETERS, ORBITS_EACH, STEPS = [2.5, 3.5, 4.0, 4.1, 4.3], 100, 1000

labels = np.repeat(np.arange(len(PARAMETERS)), ORBITS_EACH)
r = np.take(PARAMETERS, labels)
x, y = np.random.default_rng(0).random((2, len(labels)))
orbits = np.empty((len(labels), STEPS, 2))
for step in range(STEPS):
    x = (x + r * y * (1 - y)) % 1
    y = (y + r * x * (1 - x)) % 1
    orbits[:, step] = np.column_stack([x, y])


def neighbour_distances(orbits):
    """Quantiles of the distances to the 1st, 5th and 20th nearest point."""
    levels = np.linspace(0, 1, 10)
    return np.array([np.quantile(KDTree(o).query(o, [2, 6, 21])[0], levels, axis=0).ravel() for o in orbits])


def counts_on_a_grid(orbits):
    """How many points lie in each of 10 x 10 squares."""
    return np.array([np.histogram2d(*o.T, bins=10, range=[(0, 1), (0, 1)])[0].ravel() for o in orbits])


def squared_length(bar):
    return (bar[1] - bar[0]) ** 2


forest = RandomForestClassifier(random_state=0)
radii = [0, 0.15]  # A fitted range would stretch to the few largest holes.
vectors = make_union(
    Landscape(resolution=30, sample_range=radii),
    Silhouette(squared_length, resolution=30, sample_range=radii),
    BettiCurve(resolution=30, sample_range=radii),
    PersistenceImage(0.005, weight=lambda point: point[1], resolution=[10, 10], im_range=[0, 0.05, 0, 0.1]),
    PersistenceStatistics(),
)


def contenders(orbits):
    """Each classifier with its input. No feature uses the labels, so all folds can share them."""
    holes = CechPersistence(homology_dimensions=1, n_jobs=2).fit_transform(orbits)
    lasting = [bars[bars[:, 1] - bars[:, 0] > 0.015] for bars in holes]  # Few bars are quick to compare.
    distances = mv.pairwise_distances(lasting, metric="wasserstein", order=2, n_jobs=2)
    return {
        "vectors of H1": (forest, vectors.fit_transform(holes)),
        "distances of H1": (KNeighborsClassifier(metric="precomputed"), distances),
        "neighbour distances": (forest, neighbour_distances(orbits)),
        "counts on a grid": (forest, counts_on_a_grid(orbits)),
    }


# Measured shapes rarely come in a common frame. So each orbit is also rotated by a random angle.
turns = np.exp(2j * np.pi * np.random.default_rng(1).random((len(orbits), 1)))
turned = (orbits - 0.5) @ [1, 1j] * turns
turned = np.stack([turned.real, turned.imag], axis=-1) + 0.5

print(f"Accuracy on {len(orbits)} orbits of {len(PARAMETERS)} classes, in 5 folds, as generated and rotated:")
folds, trials = StratifiedKFold(5, shuffle=True, random_state=0), [contenders(orbits), contenders(turned)]
for name in trials[0]:
    scores = [cross_val_score(*trial[name], labels, cv=folds) for trial in trials]
    print(f"    {name:<22}" + "    ".join(f"{s.mean():.2f} +- {s.std():.2f}" for s in scores))
