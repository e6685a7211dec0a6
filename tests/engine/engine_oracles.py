"""Random inputs, and answers for them that share no code with mv_backend."""

import itertools
from collections import defaultdict

import gudhi
import numpy as np
from scipy import sparse
from scipy.spatial.distance import squareform
from unfused import pdist

import mv_backend as mv

PROJECTIVE_PLANE = [tuple(map(int, t)) for t in "012 023 034 045 015 124 235 134 245 135".split()]


def sort_bars(bars):
    bars = np.asarray(bars, dtype=float).reshape(-1, 2)
    bars = bars[bars[:, 0] < bars[:, 1]]
    return bars[np.lexsort(bars.T[::-1])]


def gudhi_diagrams(complex, max_dim, field):
    options = {"persistence_dim_max": True} if isinstance(complex, gudhi.SimplexTree) else {}
    complex.compute_persistence(homology_coeff_field=field, **options)
    return [sort_bars(complex.persistence_intervals_in_dimension(d)) for d in range(max_dim + 1)]


def flag_tree(matrix, threshold, max_dim):
    tree = gudhi.SimplexTree()
    births = matrix.diagonal()
    for u, v in itertools.combinations_with_replacement(range(len(matrix)), 2):
        value = max(matrix[u, v], births[u], births[v])
        if value <= threshold and value < np.inf:
            tree.insert(list({u, v}), value)
    tree.expansion(max_dim + 1)
    return tree


def rips_tree(points, threshold, dimension):
    """As `gudhi.RipsComplex` gives it, whose own distances have other last digits on ARM."""
    tree = gudhi.SimplexTree.create_from_array(squareform(pdist(points)), threshold)
    tree.expansion(dimension)
    return tree


def random_cloud(rng, max_dim):
    size, dim = rng.integers(1, 60 // (1 + max_dim // 2)), rng.integers(1, 5)
    points = rng.integers(0, 5, (size, dim)) / 4 if rng.random() < 0.4 else rng.random((size, dim))
    if rng.random() < 0.3 and dim > 1:
        points = (points - 0.49) / np.linalg.norm(points - 0.49, axis=1, keepdims=True) / 2
    threshold = rng.choice([0.25, 0.3, 0.5, 0.7, np.inf])
    if threshold > 0.5:
        points = points[:20]
    return mv.Rips(points, threshold), flag_tree(squareform(pdist(points)), threshold, max_dim)


def random_graph(rng, max_dim):
    size = rng.integers(1, 24)
    matrix = rng.integers(0, rng.choice([2, 6, 1000]), (size, size)).astype(float)
    matrix[rng.random((size, size)) > rng.choice([0.2, 0.5, 0.8])] = np.inf
    matrix = np.triu(matrix, 1) + np.triu(matrix, 1).T
    if rng.random() < 0.5:
        np.fill_diagonal(matrix, rng.choice([-1, 0, 1, 2, np.inf], size, p=[0.2, 0.3, 0.25, 0.2, 0.05]))
    threshold = rng.choice([1, 4, np.inf, np.inf])
    given = matrix
    if rng.random() < 0.5:
        places = np.nonzero(np.isfinite(matrix) | np.eye(size, dtype=bool))
        given = sparse.coo_array((matrix[places], places), shape=matrix.shape)
    return mv.Rips(given, threshold, "precomputed"), flag_tree(matrix, threshold, max_dim)


def random_listed(rng, max_dim):
    labels = np.sort(rng.choice(100, rng.integers(6, 14), replace=False))
    tree = gudhi.SimplexTree()
    tops = [
        rng.choice(labels, rng.integers(1, max_dim + 4), replace=False) for _ in range(rng.integers(1, 25))
    ]
    for simplex in tops + [labels[list(t)] for t in PROJECTIVE_PLANE] * (rng.random() < 0.3):
        tree.insert(simplex)
    levels = rng.choice([1, 3, 1000])
    for simplex, _ in list(tree.get_simplices()):
        tree.assign_filtration(simplex, rng.integers(levels * len(simplex)))
    tree.make_filtration_non_decreasing()
    listed = list(tree.get_simplices())
    return mv.Simplicial(
        *zip(*listed, strict=True)
    ) if rng.random() < 0.5 else mv.Simplicial.from_simplex_tree(tree), tree


def random_array(rng, max_dim, shortest=1):
    ndim = rng.integers(1, 5)
    shape = rng.integers(shortest, [40, 12, 7, 5][ndim - 1], ndim)
    array = rng.integers(0, rng.choice([2, 4, 1000]), shape).astype(float)
    if rng.random() < 0.2:
        array[rng.random(shape) < 0.1] = np.inf
    periodic = ((rng.random(ndim) < 0.5) & (rng.random() < 0.4) & (shape > 1)).tolist()
    kind = {rng.choice(["top_dimensional_cells", "vertices"]): array}
    oracle = gudhi.PeriodicCubicalComplex(**kind, periodic_dimensions=periodic)
    return mv.Cubical(**kind, periodic=periodic), oracle


MAKERS = {"cloud": random_cloud, "graph": random_graph, "listed": random_listed, "array": random_array}


def vertices_of(complex):
    return mv.persistence(complex, 0, cover=1).cover[0]


def random_cover(rng, complex):
    """A number of patches, or patches that may be empty, equal, nested and incomplete."""
    if rng.random() < 0.5:
        return int(rng.integers(1, 31) if rng.random() < 0.2 else rng.integers(1, 8))
    vertices = vertices_of(complex)
    patches = [
        vertices[rng.random(len(vertices)) < rng.choice([0, 0.3, 0.6, 0.9])]
        for _ in range(rng.integers(1, 7))
    ]
    return patches + [patches[0], patches[-1][::2]] * (rng.random() < 0.3)


def cells_of(oracle):
    """{cell: (dimension, value, {face: sign})} of a GUDHI tree or cubical complex."""
    if isinstance(oracle, gudhi.SimplexTree):
        return {
            tuple(s): (
                len(s) - 1,
                value,
                {tuple(s[:k] + s[k + 1 :]): (-1) ** k for k in range(len(s) * (len(s) > 1))},
            )
            for s, value in oracle.get_simplices()
        }
    values, cells = oracle.all_cells(), {}
    for cell in np.ndindex(values.shape):
        faces, axes = defaultdict(int), [a for a, x in enumerate(cell) if x % 2]
        for (k, a), side in itertools.product(enumerate(axes), (1, -1)):
            faces[(*cell[:a], (cell[a] + side) % values.shape[a], *cell[a + 1 :])] += side * (-1) ** k
        cells[cell] = (len(axes), values[cell], faces)
    return {cell: entry for cell, entry in cells.items() if entry[1] < np.inf}


def combine(field, *terms):
    """The sum of (factor, chain) pairs."""
    total = defaultdict(int)
    for factor, chain in terms:
        for cell, k in chain.items():
            total[cell] += factor * k
    return {cell: k % field for cell, k in total.items() if k % field}


def boundary(cells, chain, field):
    return combine(field, *((k, cells[cell][2]) for cell, k in chain.items()))


class Span:
    """The span of some chains, by Gaussian elimination."""

    def __init__(self, field, pivots=()):
        self.field, self.pivots = field, dict(pivots)

    def add(self, chain):
        """Whether the chain was outside the span."""
        chain = combine(self.field, (1, chain))
        while chain and (lead := max(chain)) in self.pivots:
            other = self.pivots[lead]
            chain = combine(self.field, (1, chain), (-chain[lead] * pow(other[lead], -1, self.field), other))
        if chain:
            self.pivots[max(chain)] = chain
        return bool(chain)

    def copy(self):
        return Span(self.field, self.pivots)


def assert_cycles_are_a_basis(result, cells):
    """Each is present at its birth and a boundary at its death, and the living ones are independent."""
    field = result.field
    for d, diagram in enumerate(result.diagrams):
        cycles = [dict(result.cycle(d, i)) for i in range(len(diagram))]
        for cycle, (birth, _) in zip(cycles, diagram, strict=True):
            assert {cells[cell][0] for cell in cycle} == {d} and not boundary(cells, cycle, field)
            assert max(cells[cell][1] for cell in cycle) == birth
        fillers = sorted(
            (entry for entry in cells.values() if entry[0] == d + 1), key=lambda entry: -entry[1]
        )
        boundaries = Span(field)
        for t in np.unique(diagram[diagram < np.inf]):
            while fillers and fillers[-1][1] <= t:
                boundaries.add(fillers.pop()[2])
            assert not any(boundaries.copy().add(cycles[i]) for i in np.flatnonzero(diagram[:, 1] == t))
            span = boundaries.copy()
            assert all(
                span.add(cycles[i]) for i in np.flatnonzero((diagram[:, 0] <= t) & (t < diagram[:, 1]))
            )
