"""Diagrams equal GUDHI's, whatever the cover, the field and the workers."""

import gudhi
import joblib
import numpy as np
import pytest
from diagram_checks import assert_same_diagrams
from engine_oracles import MAKERS, PROJECTIVE_PLANE, gudhi_diagrams, random_cover, rips_tree
from hypothesis import given, settings
from hypothesis import strategies as st
from hypothesis.extra.numpy import array_shapes, arrays
from scipy import ndimage, sparse
from scipy.spatial.distance import squareform
from unfused import pdist

import mv_backend as mv


@pytest.mark.parametrize("field", [2, 3, 11])
@pytest.mark.parametrize("kind", MAKERS)
def test_random_inputs(kind, field):
    dimensions_seen, most_patches = set(), 0
    for seed in range(250):
        rng = np.random.default_rng([seed, field])
        max_dim = int(rng.integers(4))
        complex, oracle = MAKERS[kind](rng, max_dim)
        result = mv.persistence(complex, max_dim, random_cover(rng, complex), field)
        assert_same_diagrams(result.diagrams, gudhi_diagrams(oracle, max_dim, field))
        solution = result._locations
        while hasattr(solution, "_inner"):  # Repeated points are set aside.
            solution = solution._inner
        glued = solution._sweep.glued.boundary.astype(np.int64)
        assert not ((glued @ glued).data % field).any()
        dimensions_seen |= {d for d, diagram in enumerate(result.diagrams) if len(diagram)}
        most_patches = max(most_patches, len(result.cover))
    assert dimensions_seen >= {0, 1, 2} and most_patches > 20


@pytest.mark.parametrize("backend", ["threading", "loky"])
@pytest.mark.parametrize("kind", MAKERS)
def test_backends(kind, backend):
    with joblib.parallel_config(backend, n_jobs=2):
        for seed in range(12):
            rng = np.random.default_rng(seed)
            complex, oracle = MAKERS[kind](rng, 2)
            assert_same_diagrams(
                mv.persistence(complex, 2, random_cover(rng, complex), 3).diagrams,
                gudhi_diagrams(oracle, 2, 3),
            )


@pytest.mark.parametrize("cover", ["auto", 1, 2, 13, 30])
@pytest.mark.parametrize(
    ("size", "dim", "threshold"), [(3000, 2, 0.04), (1500, 3, 0.16), (300, 8, 0.8), (150, 3, 0.6)]
)
def test_larger_clouds(size, dim, threshold, cover):
    points = np.random.default_rng(dim).random((size, dim))
    tree = rips_tree(points, threshold, 1)
    tree.collapse_edges()
    tree.expansion(3)
    found = mv.persistence(
        mv.Rips(points, threshold), 2, cover if threshold < 0.5 else 3, 3, n_jobs=2
    ).diagrams
    assert_same_diagrams(found, gudhi_diagrams(tree, 2, 3))


def test_flat_shape_in_many_coordinates_is_cut_along_itself():
    rng = np.random.default_rng(0)
    points = rng.random((3000, 2)) @ np.linalg.qr(rng.standard_normal((60, 2)))[0].T + 1e6
    result = mv.persistence(mv.Rips(points, 0.04), cover=4)
    assert sum(map(len, result.cover)) < 1.2 * len(points)
    tree = rips_tree(points, 0.04, 2)
    assert_same_diagrams(result.diagrams, gudhi_diagrams(tree, 1, 2))


@pytest.mark.parametrize(
    "shape", [(5000,), (300, 211), (3, 4000), (37, 41, 29), (9, 8, 10, 7), (4, 3, 4, 3, 4)]
)
@pytest.mark.parametrize("kind", ["top_dimensional_cells", "vertices"])
@pytest.mark.parametrize("levels", [3, 10**6])
def test_larger_arrays(shape, kind, levels):
    array = ndimage.gaussian_filter(np.random.default_rng(0).standard_normal(shape), 1)
    array = np.round(array / array.max() * levels)
    expected = gudhi_diagrams(gudhi.CubicalComplex(**{kind: array}), len(shape) - 1, 3)
    for cover in (1, 7, 12):
        assert_same_diagrams(
            mv.persistence(mv.Cubical(**{kind: array}), len(shape) - 1, cover, 3, n_jobs=2).diagrams, expected
        )


@pytest.mark.parametrize("kind", ["top_dimensional_cells", "vertices"])
@pytest.mark.parametrize("shape", [(1,), (1, 1), (1, 5), (2, 1, 3)])
def test_periodic_axis_of_one_entry_is_a_circle(kind, shape):
    array = np.random.default_rng(0).integers(0, 4, shape)
    thick = np.kron(array, np.ones((3,) * len(shape)))
    oracle = gudhi.PeriodicCubicalComplex(**{kind: thick}, periodic_dimensions=[True] * len(shape))
    for cover in (1, 2, 4):
        found = mv.persistence(mv.Cubical(**{kind: array}, periodic=True), 3, cover, 3).diagrams
        assert_same_diagrams(found, gudhi_diagrams(oracle, 3, 3))


@pytest.mark.parametrize(("field", "betti"), [(2, [1, 1, 1]), (3, [1, 0, 0]), (65521, [1, 0, 0])])
def test_torsion(field, betti):
    tree = gudhi.SimplexTree()
    for triangle in PROJECTIVE_PLANE:
        tree.insert(triangle, 1.0)
    for cover in (1, 3, PROJECTIVE_PLANE):
        assert [len(d) for d in mv.persistence(tree, 2, cover, field).diagrams] == betti


def test_cover_with_a_second_differential():
    # The rim of a cone is a loop in its own patch, and only the nerve's sphere knows that it is filled.
    tree = gudhi.SimplexTree()
    sides = [(0, 1, 3), (1, 2, 3), (0, 2, 3)]
    for side in sides:
        tree.insert(side[:2], 1.0)
        tree.insert(side, 2.0)
    cover = [*sides, (0, 1, 2)]
    second = mv.spectral_sequence(tree, cover, 2, 3).differential(2, 2, 0)
    assert second.image().bars.tolist() == [[2, np.inf]]
    assert_same_diagrams(mv.persistence(tree, 2, cover, 3).diagrams, gudhi_diagrams(tree, 2, 3))


@pytest.mark.parametrize("weighted", [False, True])
@pytest.mark.parametrize("cover", [1, 6, [range(250), range(200, 402)]])
def test_alpha(weighted, cover):
    rng = np.random.default_rng(1)
    points = rng.random((400, 3))[[*range(400), 0, 1]]
    weights = rng.random(402) * 0.02 if weighted else None
    tree = gudhi.AlphaComplex(points=points, weights=weights, precision="exact").create_simplex_tree(0.015)
    result = mv.persistence(mv.Alpha(points, 0.015, weights), 2, cover)
    assert_same_diagrams(result, gudhi_diagrams(tree, 2, 2), rtol=1e-15)


def test_alpha_patches_follow_the_points():
    points = np.random.default_rng(1).random((4000, 2)) * [8, 1]
    cover = mv.persistence(mv.Alpha(points, 0.01), cover=4).cover
    assert all(np.ptp(points[patch, 0]) < 2.6 for patch in cover)


def test_star_graph_with_a_hub():
    size = 200_000
    graph = sparse.coo_array(
        (np.arange(1.0, size), (np.zeros(size - 1, int), np.arange(1, size))), shape=(size, size)
    )
    diagrams = mv.persistence(mv.Rips(graph, metric="precomputed"), 2, 3).diagrams
    assert diagrams[0][:, 1].tolist() == [*range(1, size), np.inf] and not len(diagrams[1])


values = st.sampled_from([-np.inf, -1e300, -1.0, -0.0, 0.0, 5e-324, 1.0, 1.0 + 2e-16, 2.0, 1e300, np.inf])


@settings(max_examples=150, derandomize=True, deadline=None)
@given(arrays(float, array_shapes(max_dims=3, max_side=6), elements=values), st.integers(1, 9), st.booleans())
def test_extreme_pixels(array, cover, top):
    kind = {"top_dimensional_cells" if top else "vertices": array}
    assert_same_diagrams(
        mv.persistence(mv.Cubical(**kind), 2, cover).diagrams,
        gudhi_diagrams(gudhi.CubicalComplex(**kind), 2, 2),
    )


@settings(max_examples=100, derandomize=True, deadline=None)
@given(arrays(np.int8, (25, 2), elements=st.integers(0, 6)), st.integers(-900, 900), st.integers(1, 9))
def test_scaling_by_a_power_of_two_scales_the_bars(points, power, cover):
    scale = 2.0**power
    expected = mv.persistence(mv.Rips(squareform(pdist(points)), 2, "precomputed"), 2).diagrams
    assert_same_diagrams(
        mv.persistence(mv.Rips(points * scale, 2 * scale), 2, cover).diagrams, [d * scale for d in expected]
    )
