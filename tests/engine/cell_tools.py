"""Random periodic cells, and their alpha diagrams by a plain reduction of the quotient of a tiled copy."""

import itertools

import gudhi
import numpy as np

#: Reduced bases of short numbers, so that no copy is rounded. A slab or a wire has fewer vectors than axes.
BASES = {
    "line": [[3]],
    "rectangle": [[3, 0], [0, 4]],
    "oblique": [[4, 0], [-2, 3.5]],
    "turned square": [[3, 1], [-1, 3]],
    "long oblique": [[1.5, 0.25], [-0.25, 5]],
    "strip": [[0, 3]],
    "tilted strip": [[3, 2]],
    "box": [[3, 0, 0], [0, 3.5, 0], [0, 0, 4]],
    "face-centred": [[0, 2, 2], [2, 0, 2], [2, 2, 0]],
    "body-centred": [[-2, 2, 2], [2, -2, 2], [2, 2, -2]],
    "triclinic": [[3, 0.25, 0], [-1.25, 3, 0.5], [1, 0.75, 3.5]],
    "slab": [[3, 0, 0], [0, 0, 4]],
    "hexagonal slab": [[4, 0, 0], [-2, 3.5, 0]],
    "tilted slab": [[3, 0, 1], [0.5, 3, -1]],
    "wire": [[0, 0, 3]],
    "tilted wire": [[1, 2, 2]],
}


def random_crystal(rng, basis, most):
    """Points around the cell, often with ties and repeats, and perhaps weights that hide some."""
    size, steps = rng.integers(1, most + 1), rng.choice([2, 4, 2**12])
    points = rng.integers(0, steps, (size, len(basis))) / steps @ basis
    if len(basis) < basis.shape[1] and rng.random() < 0.8:
        across = _across(basis)
        points = points + rng.integers(0, steps, (size, len(across))) / steps @ across
    points = np.unique(points, axis=0)
    weights = rng.integers(0, 3 * steps, len(points)) / steps if rng.random() < 0.5 else None
    return rng.permutation(points), weights


def _across(basis):
    """Short vectors that are square to the periodic ones."""
    if basis.shape[1] == 2:
        return [basis[0, ::-1] * [-1, 1]]
    first = np.cross(basis[0], basis[1] if len(basis) == 2 else [1, 0, 0])
    rows = [first] if len(basis) == 2 else [first, np.cross(basis[0], first)]
    return [row / 2 ** np.ceil(np.log2(np.abs(row).max() / 3)) for row in rows]


def other_basis(rng, basis):
    """Another basis of the same lattice."""
    basis = rng.permutation(basis) * rng.choice([-1, 1], (len(basis), 1))
    for _ in range(4 * (len(basis) > 1)):
        i, j = rng.permutation(len(basis))[:2]
        basis[i] += rng.integers(-3, 4) * basis[j]
    return basis


def quotient(points, weights, basis, layers=2):
    """The value of each simplex. One is a tuple of (row, shift), whose least has no shift."""
    shifts = list(itertools.product(range(-layers, layers + 1), repeat=len(basis)))
    tiled = (points + (shifts @ basis)[:, None]).reshape(-1, points.shape[1])
    repeated = None if weights is None else np.tile(weights, len(shifts))
    tree = gudhi.AlphaComplex(points=tiled, weights=repeated, precision="exact").create_simplex_tree()
    names, first = [(row, shift) for shift in shifts for row in range(len(points))], len(shifts) // 2
    found = {}
    for v in range(first * len(points), (first + 1) * len(points)):
        for simplex, value in tree.get_star([v]) if tree.find([v]) else []:
            if (corners := tuple(sorted(names[u] for u in simplex)))[0] == names[v]:
                found[corners] = value
    return found


def _faces(simplex):
    for k in range(len(simplex) * (len(simplex) > 1)):
        face = simplex[:k] + simplex[k + 1 :]
        origin = face[0][1]
        yield (
            tuple((row, tuple(a - b for a, b in zip(at, origin, strict=True))) for row, at in face),
            (-1) ** k,
        )


def quotient_diagrams(simplices, bound, max_dim, field):
    values = {}
    for simplex in sorted(simplices, key=len):  # GUDHI's last bits may put a face after its coface.
        values[simplex] = max([simplices[simplex], *(values[face] for face, _ in _faces(simplex))])
    order = sorted((s for s in values if values[s] <= bound), key=lambda s: (values[s], len(s)))
    place, reduced, bars = {simplex: k for k, simplex in enumerate(order)}, {}, {}
    for k, simplex in enumerate(order):
        column = {}
        for face, sign in _faces(simplex):
            column[place[face]] = column.get(place[face], 0) + sign
        while (column := {i: c % field for i, c in column.items() if c % field}) and max(column) in reduced:
            other = reduced[low := max(column)]
            times = column[low] * pow(other[low], -1, field)
            column = {i: column.get(i, 0) - times * other.get(i, 0) for i in column | other}
        if column:
            reduced[max(column)], bars[max(column)] = column, values[simplex]
        else:
            bars[k] = np.inf
    diagrams = [[] for _ in range(max_dim + 1)]
    for k, death in bars.items():
        if len(order[k]) <= max_dim + 1 and death > values[order[k]]:
            diagrams[len(order[k]) - 1].append((values[order[k]], death))
    return [np.array(sorted(rows)).reshape(-1, 2) for rows in diagrams]


def nearest_distances(points, basis):
    """Between points near the cell of a reduced basis."""
    shifts = np.array(list(itertools.product(range(-3, 4), repeat=len(basis)))) @ basis
    return np.sqrt(((points[:, None, None] - points[:, None] + shifts) ** 2).sum(axis=-1).min(axis=-1))
