"""Ragged triangles, and the metrics that are computed from inner products."""

import numpy as np
import pytest
from diagram_checks import assert_same_diagrams
from scipy import sparse
from unfused import cdist

import mv_backend as mv
from mv_backend.adapters import gudhi
from mv_backend.adapters.ripser import ripser
from mv_backend.adapters.sklearn import MayerVietorisPersistence, RipsPersistence
from mv_backend.inputs import read_metric

pytestmark = pytest.mark.filterwarnings("ignore:The input point cloud")


def by_gudhi_adapter(rows):
    tree = gudhi.RipsComplex(distance_matrix=rows).create_simplex_tree(2)
    tree.compute_persistence()
    return [tree.persistence_intervals_in_dimension(q) for q in (0, 1)]


READERS = {
    "core": lambda rows: mv.persistence(mv.Rips(rows, metric="precomputed")).diagrams,
    "ripser": lambda rows: ripser(rows, distance_matrix=True)["dgms"],
    "transformer": lambda rows: MayerVietorisPersistence(metric="precomputed").transform([rows])[0],
    "gudhi": by_gudhi_adapter,
    "sklearn": lambda rows: RipsPersistence([0, 1], input_type="lower distance matrix").transform([rows])[0],
}


@pytest.mark.filterwarnings("error::UserWarning")
@pytest.mark.parametrize("name", READERS)
@pytest.mark.parametrize("size", [3, 12])
@pytest.mark.parametrize("form", [list, np.array])
def test_every_ragged_triangle(name, size, form):
    points, read = np.random.default_rng(size).random((size, 2)), READERS[name]
    matrix = cdist(points, points)
    lower, upper = (
        [form(row[:k] if low else row[k + 1 :]) for k, row in enumerate(matrix)] for low in (1, 0)
    )
    with_diagonal = [form([*row, 0]) for row in lower], [form([0, *row]) for row in upper]
    for rows in lower, upper, *with_diagonal:
        assert_same_diagrams(read(rows), READERS["core"](matrix), any_order=True)
    # Without its blank row, the triangle could also hold the births of one point fewer.
    with pytest.warns(UserWarning, match=rf"diagonal of {size - 1} points.*put \[\] first"):
        found = read(lower[1:])
    square = np.zeros((size - 1,) * 2)
    square[np.tril_indices(size - 1)] = np.concatenate(lower)
    assert_same_diagrams(found, read(square), any_order=True)
    if size > 3 or name not in ("gudhi", "sklearn"):  # GUDHI has a reading of two rows of lengths 2 and 1.
        with pytest.raises(ValueError, match=r"diagonal.*put \[\] last"):
            read(upper[:-1])


def widened(dense, width=40_000):
    return sparse.hstack([sparse.csr_matrix(dense), sparse.csr_matrix((len(dense), width))]).tocsr()


def offset_points(offset):
    rng = np.random.default_rng(0)
    points = rng.random((30, 6)) * (rng.random((30, 6)) < 0.7) + [0, 0, 0, 0, 0, 1]
    points[::2, 2] += offset
    return points[[*range(30), 4]]


@pytest.mark.parametrize("metric", ["l2", "sqeuclidean", "nan_euclidean", "cosine", "l1", "minkowski"])
@pytest.mark.parametrize("offset", [0, 30, 1e6, 1.7e9])
def test_wide_sparse_rows_have_the_distances_of_dense_ones(metric, offset):
    points = offset_points(offset)
    matrix = cdist(points, points, {"l1": "cityblock", "l2": "eu", "nan_euclidean": "eu"}.get(metric, metric))
    rows, close = widened(points), {"rtol": 1e-13, "atol": 1e-15 * (metric == "cosine")}
    np.testing.assert_allclose(read_metric(metric).between(rows, rows), matrix, **close)
    expected = READERS["core"](np.triu(matrix, 1))
    for found in mv.persistence(mv.Rips(rows, metric=metric)), ripser(rows, metric=metric)["dgms"]:
        assert_same_diagrams(found, expected, slivers=True, **close)


@pytest.mark.parametrize("scale", [2.0**-600, 2.0**600])
def test_sparse_rows_whose_squares_leave_the_range(scale):
    points = offset_points(0)
    for metric, factor in [("l2", scale), ("cosine", 1)]:
        found, plain = (mv.persistence(mv.Rips(widened(points * s), metric=metric)) for s in (scale, 1))
        assert_same_diagrams([bars / factor for bars in found.diagrams], plain, rtol=1e-13, slivers=True)


def test_missing_coordinates_far_from_the_origin():
    points = np.random.default_rng(0).integers(0, 1000, (30, 4)) / 64
    points[::3, 0] = points[1::5, 2] = np.nan
    near, far = (mv.persistence(mv.Rips(points + offset, metric="nan_euclidean")) for offset in (0, 1e9))
    assert_same_diagrams(far, near, rtol=1e-13, slivers=True)
