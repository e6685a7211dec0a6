"""Awkward clouds, and their alpha diagrams by GUDHI's exact arithmetic."""

import itertools

import gudhi
import numpy as np
from engine_oracles import gudhi_diagrams


def lattice(rng, size, axes):
    """With repeats and vacancies."""
    return rng.integers(0, max(round(size ** (1 / axes)), 2), (size, axes)).astype(float)


def rotation(rng, axes):
    return np.linalg.qr(rng.standard_normal((axes, axes)))[0]


def sphere(rng, size, axes):
    points = rng.standard_normal((size, axes))
    return points / np.linalg.norm(points, axis=1, keepdims=True)


def integer_sphere(rng, size, axes):
    grid = np.array(list(itertools.product(range(-9, 10), repeat=axes)), dtype=float)
    return rng.permutation(grid[(grid**2).sum(axis=1) == [4, 65, 89][axes - 1]])[:size]


def tilted_flat(rng, size, axes):
    rank = rng.integers(1, max(axes, 2))
    return (rng.integers(-9, 10, (size, rank)) @ rng.integers(-3, 4, (rank, axes))).astype(float)


def level_flat(rng, size, axes):
    return np.where(np.arange(axes) == rng.integers(axes), 7.3, rng.random((size, axes)))


def clusters(rng, size, axes):
    return rng.random((4, axes))[rng.integers(0, 4, size)] + 1e-9 * rng.standard_normal((size, axes))


def bubbles(rng, size, axes):
    return rng.random((3, axes))[rng.integers(0, 3, size)] + 0.2 * sphere(rng, size, axes)


CLOUDS = {
    "uniform": lambda rng, size, axes: rng.random((size, axes)),
    "lattice": lattice,
    "decimal lattice": lambda rng, size, axes: 0.1 * lattice(rng, size, axes),
    "turned lattice": lambda rng, size, axes: lattice(rng, size, axes) @ rotation(rng, axes),
    "sphere": sphere,
    "integer sphere": integer_sphere,
    "tilted flat": tilted_flat,
    "level flat": level_flat,
    "survey": lambda rng, size, axes: rng.random((size, axes)).round(2) * 3 + [637e3, 851e4, 400][:axes],
    "clusters": clusters,
    "bubbles": bubbles,
    "many scales": lambda rng, size, axes: sphere(rng, size, axes) * 10 ** rng.uniform(-30, 0, (size, 1)),
    "huge": lambda rng, size, axes: 1e120 * rng.random((size, axes)),
    "tiny": lambda rng, size, axes: 1e-130 * lattice(rng, size, axes),
}


def random_weights(rng, points):
    """None, or weights that hide some points, perhaps with ties."""
    if rng.random() < 0.5:
        return None
    spacing = np.ptp(points) / len(points) ** (1 / points.shape[1])
    unit = 4.0 ** np.round(np.log2(spacing or 1))
    return unit * (
        rng.integers(-1, 4, len(points)) / 2 if rng.random() < 0.5 else rng.random(len(points)) * 3
    )


def random_box(rng, axes):
    """Points, weights and sides. The numbers are short, so that a tiled copy is not rounded."""
    size, box = (
        rng.choice([[1, 2, 3, 20], [3, 25, 60, 150], [8, 100, 160]][axes - 1]),
        rng.integers(5, 8, axes),
    )
    steps = rng.choice([1, 2, 2**20])
    points = np.unique(rng.integers(0, box * steps, (size, axes)), axis=0) / steps
    weights = rng.integers(0, 2 * steps, len(points)) / steps if rng.random() < 0.5 else None
    return rng.permutation(points), weights, box.astype(float)


def random_patches(rng, size):
    if rng.random() < 0.7:
        return int(rng.integers(2, 10))
    return [np.flatnonzero(rng.random(size) < rng.choice([0, 0.3, 0.8])) for _ in range(rng.integers(1, 5))]


def exact_tree(points, weights=None):
    """GUDHI keeps any one of repeated points, so it is given only the heaviest."""
    order = np.arange(len(points)) if weights is None else np.argsort(-weights, kind="stable")
    rows = order[np.unique(points[order] + 0.0, axis=0, return_index=True)[1]]
    given = None if weights is None else weights[rows]
    return gudhi.AlphaComplex(points=points[rows], weights=given, precision="exact").create_simplex_tree()


def exact_diagrams(points, weights=None, bound=np.inf, max_dim=3):
    tree = exact_tree(points, weights)
    tree.prune_above_filtration(bound)
    return gudhi_diagrams(tree, max_dim, 2)


def tiled_simplices(points, weights, box, bound=np.inf):
    """The simplices and values of a periodic complex, from a tiled copy; None if two share vertices."""
    size, axes = points.shape
    shifts = np.array(list(itertools.product([0, -1, 1], repeat=axes)))
    tiled = (points + shifts[:, None] * box).reshape(-1, axes)
    repeated = None if weights is None else np.tile(weights, len(shifts))
    tree = gudhi.AlphaComplex(points=tiled, weights=repeated, precision="exact").create_simplex_tree()
    found = {}
    for simplex, value in tree.get_simplices():
        rows = sorted(v % size for v in simplex)
        if rows[0] in simplex and value <= bound:
            if len(set(rows)) < len(rows) or tuple(rows) in found:
                return None
            found[tuple(rows)] = value
    return found


def diagrams_of_simplices(simplices, max_dim, field=2):
    tree = gudhi.SimplexTree()
    for simplex in sorted(simplices, key=len):
        tree.insert(simplex, simplices[simplex])
    tree.make_filtration_non_decreasing()
    return gudhi_diagrams(tree, max_dim, field)
