"""The dense method for H0 and H1, against GUDHI, against ranks, and against the sweep."""

import tracemalloc

import numpy as np
import pytest
from diagram_checks import assert_same_diagrams
from engine_oracles import PROJECTIVE_PLANE, assert_cycles_are_a_basis, cells_of, flag_tree, gudhi_diagrams
from forcing import only
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import sparse
from scipy.spatial.distance import squareform
from unfused import pdist

import mv_backend as mv
from mv_backend.complexes.rips.keys import base as keys
from mv_backend.complexes.rips.keys import products, sources
from mv_backend.inputs import read_metric
from mv_backend.methods.dense import forest, loops

QUICK = settings(max_examples=150, deadline=None, derandomize=True, database=None)
SEEDS, FIELDS = st.integers(0, 2**32), st.sampled_from([2, 3, 11, 65521])


def densely(rips, max_dim=1, field=2, n_jobs=1, window=8, **options):
    """By the dense method, with windows and strips so small that a few points have many of each."""
    with pytest.MonkeyPatch.context() as patch, only("dense"):
        patch.setattr(forest, "FEW_VERTICES", 0 if field < 11 else forest.FEW_VERTICES)
        patch.setattr(loops, "WINDOW_EDGES", window)
        patch.setattr(keys, "STRIP_KEYS", 1)
        patch.setattr(keys, "LEAST_ROWS", 4)
        patch.setattr(loops, "FEW_MARKED", 2 if field == 3 else loops.FEW_MARKED)
        patch.setattr(products, "HEIGHT", 7)
        patch.setattr(forest, "ROWS_PER_TASK", 4)
        patch.setattr(forest, "MOST_EDGES_PER_VERTEX", 1)
        return mv.persistence(rips, max_dim, field=field, n_jobs=n_jobs, **options)


def random_matrix(rng, most=30):
    size = rng.integers(1, most)
    matrix = rng.integers(-1, rng.choice([2, 6, 1000]), (size, size)).astype(float)
    matrix[rng.random((size, size)) > rng.choice([0.3, 0.7, 1])] = np.inf
    matrix = np.triu(matrix, 1) + np.triu(matrix, 1).T
    if rng.random() < 0.4:
        np.fill_diagonal(matrix, rng.choice([-2, 0, 1, 2, np.inf], size, p=[0.2, 0.3, 0.25, 0.2, 0.05]))
    return matrix, rng.choice([1, 4, 500, np.inf, np.inf])


def random_points(rng, size, width):
    """Shapes with many loops, many ties or many repeats, in `width` coordinates."""
    angles = rng.random((size, 2)) * 2 * np.pi
    shape = [
        rng.standard_normal((size, width)),
        np.c_[np.cos(angles), np.sin(angles)],
        rng.integers(0, 4, (size, 3)),
        rng.random((size, width)) < 0.3,
        rng.standard_cauchy((size, 3)),
    ][rng.integers(5)].astype(float)
    if shape.shape[1] != width:
        # A turn makes lengths that tie differ in their last bits, by less than a product can tell.
        turn = np.linalg.qr(rng.standard_normal((width, width)))[0] if rng.random() < 0.7 else np.eye(width)
        shape = shape @ turn[: shape.shape[1]]
    return shape * rng.choice([1, 1, 0.1, 1e-9]) + rng.choice([0, 0, 1, 1e6])


@QUICK
@given(
    SEEDS,
    st.sampled_from([2, 3, 47]),
    st.integers(0, 1),
    st.sampled_from([np.asarray, np.tril, np.triu, np.asfortranarray]),
)
def test_matrices_have_gudhis_diagrams(seed, field, max_dim, arranged):
    matrix, threshold = random_matrix(np.random.default_rng(seed))
    found = densely(mv.Rips(arranged(matrix), threshold, "precomputed"), max_dim, field)
    assert_same_diagrams(found.diagrams, gudhi_diagrams(flag_tree(matrix, threshold, 1), max_dim, field))


@pytest.mark.parametrize("field, loops_left", [(2, 1), (3, 0), (5, 0)])
def test_torsion_shows_in_the_right_field(field, loops_left):
    # The barycentric subdivision of the projective plane is a flag complex.
    cells = sorted({face for t in PROJECTIVE_PLANE for k in range(1, 8) if (face := subset(t, k))})
    matrix = np.array([[1 if set(a) < set(b) or set(b) < set(a) else 2 for a in cells] for b in cells])
    np.fill_diagonal(matrix, 0)
    bars = densely(mv.Rips(matrix, metric="precomputed"), field=field).diagrams[1]
    assert bars.tolist() == [[1, 2]] * loops_left


def subset(vertices, mask):
    return tuple(v for k, v in enumerate(sorted(vertices)) if mask >> k & 1)


@QUICK
@given(SEEDS, FIELDS, st.integers(0, 1), st.sampled_from([4, 9, 70, 130]), st.integers(1, 3))
def test_clouds_have_the_sweeps_diagrams_to_the_bit(seed, field, max_dim, width, n_jobs):
    rng = np.random.default_rng(seed)
    points = random_points(rng, rng.integers(2, 150), width)
    threshold = rng.choice([np.inf, np.inf, rng.choice(pdist(points))])
    rips = mv.Rips(points, threshold)
    found = densely(rips, max_dim, field, n_jobs, window=rng.choice([8, 200]))
    assert_same_diagrams(found.diagrams, mv.persistence(rips, max_dim, 1, field).diagrams)


METRICS = ["cosine", "correlation", "sqeuclidean", "chebyshev", "canberra", *products.SET_METRICS]


@settings(QUICK, max_examples=20)
@pytest.mark.parametrize("metric", METRICS)
@given(seed=SEEDS, max_dim=st.integers(0, 1))
def test_metrics_have_the_diagrams_of_scipys_matrix(metric, seed, max_dim):
    rng = np.random.default_rng(seed)
    if metric in products.SET_METRICS and (metric not in ("cityblock", "hamming") or seed % 2):
        points = rng.random((60, 70)) < 0.4
    else:
        points = rng.choice([0, 0.5]) + (rng.integers(0, 3, (60, 70)) if seed % 3 else rng.random((60, 70)))
    distances = pdist(points, metric)
    threshold = rng.choice([np.inf, np.quantile(distances, 0.2) * (1 + 1e-9)])
    rips = mv.Rips(points, threshold, metric)
    found = densely(rips, max_dim, 3).diagrams
    assert_same_diagrams(found, mv.persistence(rips, max_dim, 1, 3).diagrams)
    expected = gudhi_diagrams(flag_tree(squareform(distances), threshold, 1), max_dim, 3)
    # SciPy's last bit depends on how it was compiled.
    assert_same_diagrams(found, expected, rtol=1e-13, atol=1e-14, slivers=True)


@pytest.mark.parametrize("metric", ["euclidean", "cosine", "correlation"])
@pytest.mark.parametrize("offset", [0, 3, 1e5])
def test_a_products_doubt_covers_its_error(metric, offset):
    points = np.random.default_rng(0).standard_normal((50, 500)) + offset
    source = sources.keys_of_points(points, read_metric(metric), np.abs(points).max())
    ends = np.column_stack(np.tril_indices(50, -1)[::-1]).astype(np.int32, order="C")
    rough = source.table()[1]
    error = np.abs(source.exact(ends, rough) - rough).max()
    assert source.is_parallel and 0 < 2 * error < source.doubt < 1e-8


@pytest.mark.parametrize("field", [2, 3, 7])
def test_cycles_and_critical_edges(field):
    loops_seen = 0
    for seed in range(40):
        matrix, threshold = random_matrix(np.random.default_rng([seed, field]), 20)
        cells = cells_of(flag_tree(matrix, threshold, 1))
        result = densely(mv.Rips(matrix, threshold, "precomputed"), field=field)
        assert_cycles_are_a_basis(result, cells)
        for d, bars in enumerate(result.diagrams):
            values = [np.inf if c is None else cells[c][1] for pair in result.critical(d) for c in pair]
            assert values == bars.ravel().tolist()
            assert all(born in dict(result.cycle(d, i)) for i, (born, _) in enumerate(result.critical(d)))
        loops_seen += len(result.diagrams[1])
    assert loops_seen > 50


@pytest.mark.parametrize("max_dim", [0, 1])
def test_tied_edges_are_chosen_alike_by_any_workers(max_dim):
    rips = mv.Rips(np.random.default_rng(0).random((700, 80)) < 0.2, metric="jaccard")
    one, three = (densely(rips, max_dim, n_jobs=n_jobs, window=3000) for n_jobs in (1, 3))
    assert one.critical(max_dim) == three.critical(max_dim)
    assert_same_diagrams(one.diagrams, mv.persistence(rips, max_dim, cover=1).diagrams)


@pytest.mark.parametrize("field", [2, 5])
def test_a_random_metric_whose_classes_fill_in(field):
    rips = mv.Rips(np.random.default_rng(0).random(300 * 299 // 2), metric="precomputed")
    assert_same_diagrams(
        densely(rips, field=field, window=500).diagrams, mv.persistence(rips, 1, 1, field).diagrams
    )


def test_no_edge_is_read_long_after_the_last_death(monkeypatch):
    bounds, own = [], loops._dense.Harvest
    monkeypatch.setattr(loops._dense, "Harvest", lambda *given: bounds.append(given[2][-1][0]) or own(*given))
    points = np.random.default_rng(0).standard_normal((600, 100))
    densely(mv.Rips(points / np.linalg.norm(points, axis=1, keepdims=True), metric="cosine"), window=2000)
    assert max(bounds) < np.quantile(pdist(points, "cosine"), 0.4)


def test_components_need_no_matrix():
    points = np.random.default_rng(0).standard_normal((6000, 40))
    tracemalloc.start()
    found = mv.persistence(mv.Rips(points), max_dim=0).diagrams
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 6000**2 / 4 and mv.estimate(mv.Rips(points), max_dim=0).memory < 6000**2 / 4
    assert_same_diagrams(found, mv.persistence(mv.Rips(points, found[0][-2, 1]), 0, cover=1))


def test_little_memory_costs_passes_and_not_bars():
    rips = mv.Rips(np.random.default_rng(0).standard_normal((3000, 30)))
    assert mv.estimate(rips, memory_limit=12e6).memory < 12e6 < mv.estimate(rips).memory
    assert_same_diagrams(mv.persistence(rips, memory_limit=12e6).diagrams, mv.persistence(rips).diagrams)


@pytest.mark.parametrize("scale", [1, 1e-200, 1e200])
def test_lengths_whose_squares_underflow_or_overflow(scale):
    points = np.random.default_rng(0).standard_normal((300, 20))
    points[:5] = np.arange(5)[:, None] ** 2 * (1e-170 if scale == 1 else 1e-5)
    rips = mv.Rips(points * scale)
    found = mv.persistence(rips).diagrams
    assert len(found[0]) == 300
    assert_same_diagrams(found, mv.persistence(rips, cover=1).diagrams)


def test_functions_and_sparse_rows_are_measured_once_for_each_pair():
    points, calls = np.random.default_rng(0).random((90, 5)), []
    rips = mv.Rips(points, metric=lambda a, b: calls.append(1) or np.abs(a - b).sum())
    expected = mv.persistence(mv.Rips(points, metric="cityblock")).diagrams
    assert_same_diagrams(densely(rips, window=10_000).diagrams, expected)
    assert len(calls) == 90 * 89 // 2
    rows = mv.Rips(sparse.random(100, 20_000, 0.003, "csr", random_state=0), metric="cityblock")
    assert_same_diagrams(densely(rows).diagrams, mv.persistence(rows, cover=1).diagrams)


@pytest.mark.parametrize("max_dim", [0, 1])
def test_a_distance_that_is_nan_is_named(max_dim):
    points = np.random.default_rng(0).random((400, 8))
    points[123] = 0
    with pytest.raises(ValueError, match=r"points (\d+ and 123|123 and \d+) is NaN"):
        mv.persistence(mv.Rips(points, metric="cosine"), max_dim)


@pytest.mark.parametrize("metric", ["euclidean", "cosine", "correlation"])
@pytest.mark.parametrize("field", [2, 3])
def test_a_large_tie_among_keys_in_doubt_is_cut_into_windows(metric, field, monkeypatch):
    # Four categories, one-hot and scaled: there are five lengths, and rounding blurs each.
    points = np.eye(20)[np.random.default_rng(0).integers(0, 20, (300, 4))].reshape(300, -1) / 3
    sizes, own = [], loops._dense.Window

    class Window(own):
        def correct(self, exact):
            sizes.append(len(exact))
            super().correct(exact)

    monkeypatch.setattr(loops._dense, "Window", Window)
    rips = mv.Rips(points, metric=metric)
    found = densely(rips, field=field, window=500)
    assert 0 < max(sizes) < 300**2 / 2 / 20
    assert_same_diagrams(found.diagrams, mv.persistence(rips, cover=1, field=field).diagrams)
