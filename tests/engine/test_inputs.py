"""Input as people have it gives the result of clean input, and bad input an error that names the cause."""

import pickle

import gudhi
import h5py
import numpy as np
import pandas as pd
import pytest
import zarr
from diagram_checks import assert_same_diagrams
from engine_oracles import flag_tree, gudhi_diagrams
from scipy import sparse
from scipy.spatial.distance import squareform
from unfused import pdist

import mv_backend as mv
from mv_backend.inputs import arrays

RNG = np.random.default_rng(0)
POINTS = RNG.integers(0, 40, (120, 3))
MATRIX = squareform(pdist(POINTS))
VOLUME = RNG.integers(0, 50, (14, 11, 9))


def diagrams(complex, cover=3):
    return mv.persistence(complex, 2, cover).diagrams


class Recorder:
    """An array that can only be sliced, and remembers the largest slice."""

    def __init__(self, array):
        self._array, self.shape, self.dtype, self.largest = array, array.shape, array.dtype, 0

    def __getitem__(self, key):
        assert all(isinstance(k, slice) for k in (key if isinstance(key, tuple) else (key,)))
        self.largest = max(self.largest, self._array[key].size)
        return self._array[key].copy()


def stored(array, folder):
    np.save(folder / "array.npy", array)
    yield np.load(folder / "array.npy", mmap_mode="r")
    yield zarr.array(array, chunks=(7,) * array.ndim)
    with h5py.File(folder / "array.h5", "w") as file:
        yield file.create_dataset("array", data=array)


@pytest.mark.parametrize(
    "form",
    [
        pd.DataFrame,
        lambda x: pd.DataFrame(x).astype("Int64"),
        lambda x: pd.DataFrame(x).astype({0: "float32", 1: "uint8"}),
        lambda x: x.astype(np.uint8),
        lambda x: x.astype(np.float16),
        lambda x: x.astype(np.longdouble),
        lambda x: x.astype(object),
        lambda x: list(x),
        lambda x: map(tuple, x),
        np.ma.masked_array,
    ],
)
def test_forms_of_a_table(form):
    assert_same_diagrams(diagrams(mv.Rips(form(POINTS), 14)), diagrams(mv.Rips(POINTS.astype(float), 14), 1))
    assert_same_diagrams(
        diagrams(mv.Cubical(form(VOLUME[0]))), diagrams(mv.Cubical(VOLUME[0].astype(float)), 1)
    )


@pytest.mark.parametrize(
    ("array", "build"),
    [
        (POINTS, lambda x: mv.Rips(x, 14)),
        (POINTS, lambda x: mv.Rips(x, 20, "cityblock")),
        (MATRIX[:40, :40], lambda x: mv.Rips(x, 14, "precomputed")),
        (VOLUME, mv.Cubical),
        (VOLUME.astype(np.float32), lambda x: mv.Cubical(vertices=x, periodic=True)),
    ],
)
def test_arrays_on_disk(array, build, tmp_path):
    for source in stored(array, tmp_path):
        assert_same_diagrams(diagrams(build(source)), diagrams(build(array), 1))


def test_stored_arrays_are_read_in_blocks(monkeypatch):
    monkeypatch.setattr(arrays, "BLOCK_ENTRIES", 600)
    for array, build in (
        (RNG.random((40, 40, 40)), mv.Cubical),
        (RNG.random((9000, 2)), lambda x: mv.Rips(x, 0.01)),
    ):
        source = Recorder(array)
        assert_same_diagrams(diagrams(build(source), 8), diagrams(build(array), 1))
        assert 0 < source.largest < array.size / 6


def test_a_pickle_leaves_an_array_on_disk(tmp_path):
    for source in stored(VOLUME, tmp_path):
        result = mv.persistence(mv.Cubical(source), cover=2)
        again = pickle.loads(pickle.dumps(result))
        assert_same_diagrams(again.diagrams, result.diagrams)
        assert again.cover[1].tolist() == result.cover[1].tolist() and result.critical(0)
        with pytest.raises(ValueError, match="not pickled"):
            again.critical(0)


@pytest.mark.parametrize("threshold", [14, np.inf])
@pytest.mark.parametrize(("scale", "outlier"), [(1, 1.7e308), (1, -1e300), (2.0**-600, 1.0)])
def test_an_outlier_leaves_other_lengths_exact(threshold, scale, outlier):
    points = np.r_[POINTS[:30] * scale, [[outlier, 0, 0]]]
    expected = [d * scale for d in diagrams(mv.Rips(POINTS[:30], threshold))]
    found = diagrams(mv.Rips(points, threshold * scale))
    assert_same_diagrams([found[0][:-2], *found[1:]], [expected[0][:-1], *expected[1:]])


def test_nan_on_disk_is_located(tmp_path):
    array = VOLUME.astype(float)
    array[12, 9, 7] = np.nan
    for source in stored(array, tmp_path):
        with pytest.raises(ValueError, match=r"\[12, 9, 7\] is NaN"):
            diagrams(mv.Cubical(source), 8)


@pytest.mark.parametrize(
    "form",
    [
        np.tril,
        np.triu,
        pd.DataFrame,
        squareform,
        lambda m: [row[:i] for i, row in enumerate(m.tolist())],
        lambda m: [row[: i + 1] for i, row in enumerate(m)],
        sparse.csr_matrix,
        sparse.csc_array,
        sparse.dok_array,
        lambda m: sparse.lil_array(np.tril(m)),
        lambda m: sparse.coo_array(
            np.where((np.arange(len(m))[:, None] < 60) | np.tri(len(m), dtype=bool), m, 0)
        ),
    ],
)
def test_forms_of_a_matrix(form):
    assert_same_diagrams(diagrams(mv.Rips(form(MATRIX), 14, "precomputed")), diagrams(mv.Rips(POINTS, 14), 1))


@pytest.mark.parametrize(
    ("metric", "params"),
    [
        *(
            (name, {})
            for name in ["cityblock", "chebyshev", "sqeuclidean", "cosine", "seuclidean", "mahalanobis"]
        ),
        ("minkowski", {"p": 3}),
        ("minkowski", {"p": 0.5}),
        ("euclidean", {"w": [1.0, 2.0, 3.0]}),
    ],
)
@pytest.mark.parametrize("size", [60, 1100])
def test_metrics(metric, params, size):
    points = np.random.default_rng(1).random((size, 3))
    lengths = pdist(points, metric, **params)
    threshold = np.sort(lengths)[6 * size : 6 * size + 2].mean()
    found = diagrams(mv.Rips(points, threshold, metric, metric_params=params))
    tree = gudhi.SimplexTree.create_from_array(squareform(lengths), threshold)
    tree.expansion(3)
    assert_same_diagrams(found, gudhi_diagrams(tree, 2, 2), rtol=1e-9)


def test_callable_metric():
    found = diagrams(mv.Rips(POINTS[:40], 25, lambda a, b: np.abs(a - b).sum()))
    assert_same_diagrams(
        found, gudhi_diagrams(flag_tree(squareform(pdist(POINTS[:40], "cityblock")), 25, 2), 2, 2)
    )


@pytest.mark.parametrize("kind", ["top_dimensional_cells", "vertices"])
@pytest.mark.parametrize("periodic", [None, [True, False, True]])
@pytest.mark.parametrize("edited", [False, True])
def test_gudhi_cubical_objects(kind, periodic, edited):
    if periodic is None:
        complex = gudhi.CubicalComplex(**{kind: VOLUME})
    else:
        complex = gudhi.PeriodicCubicalComplex(**{kind: VOLUME}, periodic_dimensions=periodic)
    if edited:
        complex.all_cells()[2, 2, 2], complex.all_cells()[3, 3, 3] = -5, 99
    result = mv.persistence(complex, 3, 4, 3)
    assert_same_diagrams(result.diagrams, gudhi_diagrams(complex, 3, 3))
    assert edited or result.complex.shape == VOLUME.shape


@pytest.mark.parametrize(
    "complex",
    [
        mv.Rips([]),
        mv.Rips(np.zeros((0, 0)), metric="precomputed"),
        mv.Rips(sparse.coo_array((0, 0)), metric="precomputed"),
        mv.Rips([], metric="cosine"),
        mv.Rips(POINTS, threshold=-1),
        mv.Cubical(np.zeros((0, 3))),
        mv.Cubical(np.full((4, 3), np.inf)),
        mv.Simplicial([], []),
        mv.Alpha([]),
        gudhi.SimplexTree(),
    ],
    ids=lambda space: repr(space).partition(" object at ")[0],
)
@pytest.mark.parametrize("cover", ["auto", 3, [[]]])
def test_nothing_enters(complex, cover):
    result = mv.persistence(complex, 2, cover)
    assert [d.shape for d in result.diagrams] == [(0, 2)] * 3
    assert result.critical(0) == result.locality(1) == [] and "patch" in repr(result.cover)


def test_labels_may_be_any_integers():
    big = 2**62
    result = mv.persistence(mv.Simplicial([[big], [-1], [big, -1], [-1]], [0, 1, 2, 1]), cover=[[-1], [big]])
    assert result.critical(0) == [((big,), None), ((-1,), (-1, big))]


def decreasing_tree():
    tree = gudhi.SimplexTree()
    tree.insert([10, 20, 30], 1.0)
    tree.assign_filtration([20, 30], 2.0)
    return tree


SQUARE = mv.Rips([[0, 0], [0, 1], [1, 0], [1, 1]])


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: mv.Rips([1, 2, 3]), "reshape"),
        (lambda: mv.Rips([[1, 2], [3]]), "differ in length"),
        (lambda: mv.Rips([["a", "b"]]), "real numbers"),
        (lambda: mv.Rips(POINTS * 1j), "real numbers"),
        (lambda: mv.Rips(pd.DataFrame({"x": [1, None]}, dtype="Int64")), r"points\[1, 0\] is NaN"),
        (lambda: mv.Rips(np.ma.masked_less(POINTS, 3)), "masked"),
        (lambda: mv.Rips(sparse.eye(3)), "precomputed"),
        (lambda: mv.Rips(POINTS, np.nan), "threshold is NaN"),
        (lambda: mv.Rips(POINTS, "far"), "threshold must be a number"),
        (lambda: mv.Rips(POINTS, metric="nearest"), "nearest"),
        (lambda: mv.Rips(POINTS, metric="precomputed"), "square"),
        (lambda: mv.Rips([[], [1], [2]], metric="precomputed"), "row 2"),
        (lambda: mv.Rips([[0, 1], [np.nan, 0]], metric="precomputed"), r"matrix\[1, 0\] is NaN"),
        (lambda: mv.Rips([[0, 1], [np.inf, 0]], metric="precomputed"), "not symmetric"),
        (lambda: diagrams(mv.Rips([[0, 0], [1, 1]], metric="cosine")), "points 0 and 1 is NaN"),
        (lambda: mv.Cubical(), "one array"),
        (lambda: mv.Cubical(VOLUME, VOLUME), "one array"),
        (lambda: mv.Cubical(3.0), "axes"),
        (lambda: mv.Cubical(VOLUME, periodic=(True, False)), "each of 3 axes"),
        (lambda: mv.Simplicial([[0], [1]], [0]), "each of 2 simplices"),
        (lambda: mv.Simplicial([0, 1], [0, 0]), "vertex lists"),
        (lambda: mv.Simplicial([[0.5]], [0]), "integers"),
        (lambda: mv.Simplicial([[0], []], [0, 0]), "empty"),
        (lambda: mv.Simplicial([[0], [0, 0]], [0, 0]), "repeats"),
        (lambda: mv.Simplicial([[0], [0]], [0, 1]), "twice"),
        (lambda: mv.Simplicial([[0]], [np.nan]), "NaN"),
        (lambda: mv.Simplicial([[5], [5, 7]], [0, 1]), r"face \[7\] of the simplex \[5, 7\] is missing"),
        (lambda: mv.Simplicial([[1], [2], [3], [1, 2, 3]], [0] * 4), r"face \[1, 2\] .* missing"),
        (
            lambda: diagrams(decreasing_tree()),
            r"face \[20, 30\] enters at 2, later than its coface \[10, 20, 30\]",
        ),
        (lambda: mv.Alpha(POINTS, weights=[1, 2]), "each of 120 points"),
        (lambda: mv.lens_cover(np.ones((20, 20))), "too many boxes"),
        (lambda: mv.lens_cover([1, 2], 2, None), "overlap"),
        (lambda: mv.persistence(SQUARE, -1), "max_dim"),
        (lambda: mv.persistence(SQUARE, 1.5), "max_dim"),
        (lambda: mv.persistence(SQUARE, field=4), "prime"),
        (lambda: mv.persistence(SQUARE, cover=0), "cover"),
        (lambda: mv.persistence(SQUARE, cover="kd"), "'auto'"),
        (lambda: mv.persistence(SQUARE, cover=[]), "no patch"),
        (lambda: mv.persistence(SQUARE, cover=[0, 0, 1, 1]), "label_cover"),
        (lambda: mv.persistence(SQUARE, cover=[[0, 4]]), "vertex 4"),
        (lambda: mv.persistence(SQUARE, cover=[[-1]]), "vertex -1"),
        (lambda: mv.persistence(SQUARE, cover=[[0.5]]), "integers"),
        (lambda: mv.persistence(SQUARE, cover=[[True] * 4]), "mask"),
        (lambda: mv.persistence(decreasing_tree(), cover=[[10, 11]]), "11, which is not a vertex"),
        (lambda: mv.persistence(SQUARE, memory_limit=0), "memory_limit"),
    ],
)
def test_errors_name_the_cause(call, message):
    with pytest.raises(ValueError, match=message):
        call()


def test_bare_array_is_not_a_complex():
    with pytest.raises(TypeError, match="mv.Rips"):
        mv.persistence(POINTS)
