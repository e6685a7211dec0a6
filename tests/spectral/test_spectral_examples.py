"""The examples of the paper, and larger inputs on which the pages must lead to the known diagrams."""

from itertools import combinations, product
from math import inf

import gudhi
import numpy as np
import pytest
from diagram_checks import assert_same_diagrams

import mv_backend as mv


def union_of_rips(points, cover):
    """The union of the patches' Rips complexes, up to triangles. Rounding makes equal lengths equal."""
    lengths = np.linalg.norm(np.array(points)[:, None] - np.array(points), axis=2).round(9)
    simplices = sorted(
        {s for patch in cover for size in (1, 2, 3) for s in combinations(sorted(patch), size)}
    )
    return mv.Simplicial(simplices, [lengths[np.ix_(s, s)].max() for s in simplices])


def sizes(page):
    return {position: len(entry) for position, entry in page.items() if len(entry)}


@pytest.mark.parametrize("field", [2, 3, 5])
def test_a_loop_that_splits_in_two(field):
    points = [(0, 0), (0, 0.5), (0, 1), (0.5, 0), (0.5, 1), (1, 0), (1, 1), (1, 0.2), (1, 0.8)]
    points += [(1.5, 0), (1.5, 1), (2, 0), (2, 0.5), (2, 1)]
    cover = [list(range(9)), list(range(5, 14))]
    ss = mv.spectral_sequence(union_of_rips(points, cover), cover, field=field)
    assert ss.infinity[1, 0].bars.tolist() == [[0.5, 0.6]]
    assert ss.infinity[0, 1].bars.tolist() == [[0.6, 1], [0.6, 1]]
    assert ss.page(1)[0, 1].simplices in ([(0,), (1,)], [(1,), (0,)])

    extension = ss.extension(1)
    assert extension.p.tolist() == [0, 0, 1]
    assert (extension.coefficients.toarray() != 0).tolist() == [[0, 0, 1], [0, 0, 1], [0, 0, 0]]
    assert extension.bars.tolist() == ss.diagrams[1].tolist() == [[0.5, 1], [0.6, 1]]
    assert extension.p[[extension.first_piece[0], extension.last_piece[0]]].tolist() == [1, 0]
    assert not extension.is_trivial and ss.extension(0).is_trivial


@pytest.mark.parametrize("field", [2, 3, 5])
def test_a_loop_across_three_patches(field):
    polar = [(1.2, 30 + 20 * k) for k in range(18)] + [(0.6, 30), (0.6, 150), (0.6, 270), (0, 0)]
    points = [(r * np.cos(np.radians(angle)), r * np.sin(np.radians(angle))) for r, angle in polar]
    cover = [[*((6 * i + k) % 18 for k in range(7)), 18 + i, 18 + (i + 1) % 3, 21] for i in range(3)]
    ss = mv.spectral_sequence(union_of_rips(points, cover), cover, field=field)
    step = pytest.approx(2.4 * np.sin(np.radians(10)))
    end = ss.page(1)[0, 1].bars[0, 1]
    assert ss.infinity[1, 0].bars.tolist() == [[step, 0.6]]
    assert ss.infinity[0, 1].bars.tolist() == [[0.6, end]] * 3
    assert ss.extension(1).coefficients[:, [3]].nnz == 3
    assert ss.diagrams[1].tolist() == [[step, end], [0.6, end], [0.6, end]]


@pytest.mark.parametrize("field", [2, 3, 5])
def test_a_torus_covered_by_two_cylinders(field):
    def vertex(ring, k):
        return 3 * (ring % 4) + k % 3

    triangles = [
        sorted([vertex(ring, k), corner, vertex(ring + 1, k + 1)])
        for ring, k in product(range(4), range(3))
        for corner in (vertex(ring + 1, k), vertex(ring, k + 1))
    ]
    simplices = sorted({face for t in triangles for size in (1, 2, 3) for face in combinations(t, size)})
    cover = [[vertex(ring, k) for ring in rings for k in range(3)] for rings in ((0, 1, 2), (2, 3, 0))]
    ss = mv.spectral_sequence(mv.Simplicial(simplices, [0] * len(simplices)), cover, 2, field)
    assert sizes(ss.page(1)) == {(0, 0): 2, (0, 1): 2, (1, 0): 2, (1, 1): 2}
    assert sizes(ss.page(2)) == sizes(ss.infinity) == {(0, 0): 1, (0, 1): 1, (1, 0): 1, (1, 1): 1}
    assert ss.collapse_page == 2
    assert [bars.tolist() for bars in ss.diagrams] == [[[0, inf]] * count for count in (1, 2, 1)]


@pytest.mark.parametrize("r", [2, 3, 4])
def test_a_sphere_covered_by_its_facets_needs_a_long_differential(r):
    # Each facet is hollow until 1. Their r + 1 spheres sum to zero, which only d^r can tell.
    simplices = [s for size in range(1, r + 2) for s in combinations(range(r + 2), size)]
    cover = [list(facet) for facet in combinations(range(r + 2), r + 1)]
    complex = mv.Simplicial(simplices, [int(len(s) == r + 1) for s in simplices])
    ss = mv.spectral_sequence(complex, cover, r, 3)
    assert ss.differential(r, r, 0).image().bars.tolist() == [[0, 1]]
    assert ss.collapse_page == r + 1
    assert ss.diagrams[r - 1].tolist() == [[0, 1]] * (r + 1)
    assert ss.diagrams[r].tolist() == ss.infinity[r, 0].bars.tolist() == [[1, inf]]


@pytest.mark.filterwarnings("ignore:.*cover")
@pytest.mark.parametrize("field", [2, 3, 11])
def test_diagrams_equal_gudhis(field):
    joined = 0
    for seed in range(10):
        rng = np.random.default_rng([field, seed])
        n = int(rng.integers(8, 13))
        cover = [np.flatnonzero(rng.random(n) < 0.65) for _ in range(rng.integers(3, 9))]
        tree = gudhi.SimplexTree()
        for size in range(1, 6):
            for simplex in sorted({s for patch in cover for s in combinations(patch.tolist(), size)}):
                tree.insert(simplex, size + int(rng.integers(4)))
        tree.make_filtration_non_decreasing()
        tree.compute_persistence(field, persistence_dim_max=True)
        ss = mv.spectral_sequence(tree, cover, 3, field)
        for d, bars in enumerate(ss.diagrams):
            assert bars.tolist() == sorted(tree.persistence_intervals_in_dimension(d).tolist()), (seed, d)
            joined += not ss.extension(d).is_trivial
    assert joined > 3


@pytest.mark.parametrize("patches", [1, 8, 27])
def test_diagrams_of_a_cloud_equal_those_of_persistence(patches):
    rips = mv.Rips(np.random.default_rng(patches).random((1500, 3)), threshold=0.14)
    ss = mv.spectral_sequence(rips, patches, max_dim=2, field=3)
    assert all(map(len, ss.diagrams))
    assert_same_diagrams(ss, mv.persistence(rips, 2, field=3))
