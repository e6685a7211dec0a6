"""Induced maps against ranks of chains, which share no code with the package."""

import gudhi
import numpy as np
import pytest
from diagram_checks import assert_same_diagrams
from engine_oracles import PROJECTIVE_PLANE, cells_of, flag_tree, gudhi_diagrams, random_cover
from hypothesis import given, settings
from hypothesis import strategies as st
from rank_oracle import barcode, columns, combine, echelon, null_space
from scipy.spatial.distance import squareform
from unfused import pdist

import mv_backend as mv
from mv_backend.maps.bars import Paired


def arrays(rng, max_dim):
    axes = rng.integers(1, 4)
    shape = rng.integers(2, [16, 7, 4][axes - 1] + 1, axes)
    low = rng.integers(0, rng.choice([2, 5]), shape).astype(float)
    high = low + rng.choice([0, 1, 2, np.inf], shape, p=[0.5, 0.25, 0.2, 0.05])
    periodic, kind = (rng.random(axes) < 0.2).tolist(), rng.choice(["top_dimensional_cells", "vertices"])
    sign = rng.choice([1, -1])
    ours = [mv.Cubical(**{kind: sign * x}, periodic=periodic, superlevel=sign < 0) for x in (high, low)]
    theirs = [gudhi.PeriodicCubicalComplex(**{kind: x}, periodic_dimensions=periodic) for x in (high, low)]
    return *ours, None, *theirs


def tree_of(values):
    tree = gudhi.SimplexTree()
    for simplex in sorted(values, key=len):
        if values[simplex] < np.inf:
            tree.insert(simplex, values[simplex])
    return tree


def random_faces(rng, size):
    tree = gudhi.SimplexTree()
    tops = [rng.choice(size, rng.integers(1, 5), replace=False) for _ in range(rng.integers(1, 12))]
    for simplex in [[v] for v in range(size)] + tops + PROJECTIVE_PLANE * (rng.random() < 0.4):
        tree.insert(simplex)
    return sorted((tuple(simplex) for simplex, _ in tree.get_simplices()), key=len)


def lower_stars(rng, max_dim):
    faces, low = random_faces(rng, 9), rng.integers(0, 5, 9)
    high, some = low + rng.integers(0, 3, 9), faces[: rng.choice([len(faces), len(faces) * 3 // 4 + 3])]
    pairs = (some, high), (faces, low)
    ours = [mv.LowerStar([set(s) for s in cells], x) for cells, x in pairs]
    return *ours, None, *(tree_of({s: x[list(s)].max() for s in faces[:9] + cells}) for cells, x in pairs)


def explicit(rng, max_dim):
    low, high = {}, {}
    for s in random_faces(rng, 8):
        facets = [s[:k] + s[k + 1 :] for k in range(len(s) * (len(s) > 1))]
        low[s] = max([rng.integers(2 * len(s)), *map(low.get, facets)])
        high[s] = max(
            [low[s] + rng.choice([0, 1, 2, np.inf], p=[0.5, 0.25, 0.2, 0.05]), *map(high.get, facets)]
        )
    low, high = ({tuple(3 * v - 5 for v in s): x for s, x in side.items()} for side in (low, high))
    high = {s: x for s, x in high.items() if x < np.inf}
    vertices, own = None, high
    if rng.random() < 0.5:
        vertices = rng.permutation([s[0] for s in high if len(s) == 1]).astype(int)
        own = {tuple(vertices.tolist().index(v) for v in s): x for s, x in high.items()}
    ours = [mv.Simplicial(list(side), list(side.values())) for side in (own, low)]
    return *ours, vertices, tree_of(high), tree_of(low)


def metrics(rng, max_dim):
    size = rng.integers(1, 11 - max_dim)
    low = squareform(rng.integers(1, 6, size * (size - 1) // 2)).astype(float)
    high = low + squareform(rng.choice([0, 1, 2, np.inf], size * (size - 1) // 2, p=[0.5, 0.2, 0.2, 0.1]))
    np.fill_diagonal(high, rng.integers(0, 3, size) * (rng.random() < 0.3))
    pairs = list(zip((high, low), np.sort(rng.choice([2, 3, 4, np.inf], 2)), strict=True))
    ours = [mv.Rips(matrix, threshold, "precomputed") for matrix, threshold in pairs]
    return *ours, None, *(flag_tree(matrix, threshold, max_dim) for matrix, threshold in pairs)


def subsets(rng, max_dim):
    size, threshold = [(22, 2), (18, 2.3), (9, np.inf)][rng.integers(3)]
    points = rng.integers(0, 6, (size, 2)).astype(float)
    rows = rng.permutation(size)[: rng.integers(size // 2, size + 1)]
    matrix = squareform(pdist(points))
    inner = np.full_like(matrix, np.inf)
    inner[np.ix_(rows, rows)] = matrix[np.ix_(rows, rows)]
    ours = mv.Rips(points[rows], threshold), mv.Rips(points, threshold)
    return *ours, rows, flag_tree(inner, threshold, max_dim), flag_tree(matrix, threshold, max_dim)


def chains(cells, d, t, field):
    """The boundary of each d-cell that is there at t."""
    return {cell: combine([(1, faces)], field) for cell, (q, x, faces) in cells.items() if q == d and x <= t}


def by_ranks(inner, outer, d, field):
    """The bars of the image, the kernel and the cokernel."""
    values = {x for cells in (inner, outer) for _, x, _ in cells.values()}

    def cycles(cells, t):
        return null_space(chains(cells, d, t, field), field)

    def boundaries(cells, t):
        return list(chains(cells, d + 1, t, field).values())

    def bounding(t):
        """The boundaries of the outer complex that lie in the inner one."""
        fillers, inside = chains(outer, d + 1, t, field), chains(inner, d, t, field)
        overhang = {
            cell: {f: k for f, k in faces.items() if f not in inside} for cell, faces in fillers.items()
        }
        return [combine(((k, fillers[c]) for c, k in x.items()), field) for x in null_space(overhang, field)]

    return (
        barcode(values, lambda t: cycles(inner, t), lambda t: boundaries(outer, t), field),
        barcode(values, bounding, lambda t: boundaries(inner, t), field),
        barcode(values, lambda t: cycles(outer, t), lambda t: cycles(inner, t) + boundaries(outer, t), field),
    )


def moved(cycle, vertices):
    if vertices is None:
        return dict(cycle)
    images = [(vertices[list(cell)].tolist(), k) for cell, k in cycle]
    return {
        tuple(sorted(s)): k * (-1) ** sum(v > w for i, v in enumerate(s) for w in s[i:]) for s, k in images
    }


def assert_matrix_maps_the_cycles(f, d, vertices, outer):
    theirs = [dict(f.codomain.cycle(d, j)) for j in range(len(f[d].codomain))]
    for i, column in enumerate(columns(f[d].matrix)):
        terms = [(-1, moved(f.domain.cycle(d, i), vertices)), *((k, theirs[j]) for j, k in column.items())]
        zero = echelon(chains(outer, d + 1, f[d].domain.births[i], f.field).values(), f.field)
        assert len(echelon([combine(terms, f.field)], f.field, zero)) == len(zero)


def assert_matching_fits(f, d):
    rows, image = f.matching(d), f.image[d]
    assert rows.shape == image.shape and all(len(set(side)) == len(rows) for side in rows.T.tolist())
    ours, theirs = f.domain.diagrams[d][rows[:, 0]], f.codomain.diagrams[d][rows[:, 1]]
    assert np.array_equal(np.c_[ours[:, 0], theirs[:, 1]], image)
    assert (theirs <= image).all() and (image <= ours).all()


@pytest.mark.parametrize("make", [arrays, lower_stars, explicit, metrics, subsets])
def test_maps_agree_with_ranks(make):
    bars = np.zeros(3)
    for seed in range(40):
        rng = np.random.default_rng(seed)
        max_dim, field = int(rng.choice([0, 1, 1, 2, 2])), [2, 3, 65521][seed % 3]
        a, b, vertices, *oracles = make(rng, max_dim)
        cover = random_cover(rng, b)
        if make in (lower_stars, explicit) and seed % 4 == 0:
            cover = [[s for s, _ in oracles[1].get_simplices() if rng.random() < 0.3] for _ in range(3)]
        f = mv.induced_map(a, b, max_dim, cover, field, vertices=vertices)
        assert_same_diagrams(f.domain, mv.persistence(a, max_dim, field=field))
        assert_same_diagrams(f.codomain, gudhi_diagrams(oracles[1], max_dim, min(field, 11)))
        inner, outer = map(cells_of, oracles)
        for d in range(max_dim + 1):
            found = [f.image[d], f.kernel[d], f.cokernel[d]]
            assert_same_diagrams(found, by_ranks(inner, outer, d, field))
            assert_matrix_maps_the_cycles(f, d, vertices, outer)
            assert_matching_fits(f, d)
            bars += [len(part) * (d > 0) for part in found]
    assert bars.min() > 0


BARS = st.lists(
    st.lists(st.sampled_from([-np.inf, 0, 1, 2, 3, 4, np.inf]), min_size=2, max_size=2, unique=True)
)


@settings(max_examples=100, derandomize=True, deadline=None)
@given(BARS, BARS, st.sampled_from([2, 3, 7]), st.integers(0, 1000))
def test_bars_alone_are_those_of_the_algebra(domain, codomain, field, seed):
    ours, theirs = (np.sort(np.reshape(bars, (-1, 2)), axis=1) for bars in (domain, codomain))
    (a, b), (c, d) = ours.T, theirs.T[:, :, None]
    matrix = np.random.default_rng(seed).integers(0, field, (len(c), len(a))) * (
        (c <= a) & (a < d) & (d <= b)
    )
    f = mv.barcode.Morphism(ours, theirs, matrix, field)
    expected = [f.image().bars, f.kernel().bars, f.cokernel().bars]
    paired = Paired.of(f)
    assert_same_diagrams([paired.image(), paired.kernel(), paired.cokernel()], expected)
