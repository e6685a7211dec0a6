"""The kernels for batches agree with the general path, and leave to it what they cannot do."""

import gc
import pickle
import signal
import sys

import gudhi
import joblib
import numpy as np
import pytest
from diagram_checks import assert_same_diagrams
from learning_tools import by_sweep, diagrams_by_gudhi, rough_array
from scipy.spatial.distance import squareform
from unfused import pdist

import mv_backend as mv
from mv_backend.adapters.sklearn import (
    CechPersistence,
    CubicalPersistence,
    MayerVietorisPersistence,
    RipsPersistence,
    WeightedCechPersistence,
)
from mv_backend.methods.batches import Arrays, Balls, Clouds, Table, Wanted, batch_diagrams, locate
from mv_backend.methods.batches.shares import _pair


def assert_as_general(model, samples):
    """A cover of one patch takes the general path. Orders and dtypes must match too."""
    found = model.set_params(cover="auto").fit_transform(samples)
    for ours, general in zip(found, model.set_params(cover=1).fit_transform(samples), strict=True):
        assert_same_diagrams(ours, general)
        assert [bars.dtype for bars in ours] == [bars.dtype for bars in general]


@pytest.mark.parametrize("role", ["top_dimensional_cells", "vertices"])
@pytest.mark.parametrize("superlevel", [False, True])
def test_arrays_agree_with_gudhi(role, superlevel):
    rng = np.random.default_rng(0)
    arrays = [rough_array(rng, *size) for size in [(1, 9), (1, 700), (2, 6), (2, 24)] * 60 + [(2, 150)] * 3]
    arrays = [array for array in arrays if np.isfinite(array).any()]
    found, declined = batch_diagrams(
        Arrays(role != "vertices", superlevel), Wanted(3, 2), range(4), arrays, 2
    )
    assert not declined
    for array, diagrams in zip(arrays, found, strict=True):
        oracle = gudhi.CubicalComplex(**{role: -array if superlevel else array})
        assert_same_diagrams(diagrams, diagrams_by_gudhi(oracle, 3))


@pytest.mark.parametrize("field", [2, 3, 65521])
@pytest.mark.parametrize("threshold", [np.inf, 0.5])
def test_clouds_and_matrices_agree_with_the_sweep(field, threshold):
    rng = np.random.default_rng(field)
    sizes = [*rng.integers(1, 30, 80), 64, 65, 192, 193, 384]
    clouds = [rng.random((n, rng.integers(1, 12))) for n in sizes]
    clouds += [rng.integers(0, 4, (n, rng.integers(1, 5))) / 4 for n in sizes[:-2]]
    values = [[0.25, 0.5, 1, np.inf], rng.random(500)]
    matrices = [squareform(rng.choice(values[k % 2], n * (n - 1) // 2)) for k, n in enumerate(sizes[:-3])]
    for table, samples in [(Table.POINTS, clouds), (Table.SYMMETRIC, matrices)]:
        found, declined = batch_diagrams(Clouds(table, threshold), Wanted(1, field), [0, 1], samples, None)
        assert not declined
        for sample, diagrams in zip(samples, found, strict=True):
            rips = mv.Rips(sample, threshold, "precomputed" if table else "euclidean")
            assert_same_diagrams(diagrams, by_sweep(rips, 1, field))


def test_the_field_matters_for_a_projective_plane():
    triangles = [set(map(int, t)) for t in "012 023 034 045 015 124 235 134 245 135".split()]
    faces = [{v} for v in range(6)] + [{u, v} for u in range(6) for v in range(u)] + triangles
    matrix = np.array([[0 if a == b else 1 if a < b or b < a else 2 for b in faces] for a in faces])
    for field, loops in [(2, [[1, 2]]), (3, [])]:
        model = RipsPersistence(1, input_type="full distance matrix", homology_coeff_field=field)
        assert model.fit_transform([matrix])[0].tolist() == loops


@pytest.mark.parametrize("dtype", "? u1 i1 u2 i2 u4 i4 u8 i8 f2 f4 f8 >f8 >i2 g".split())
def test_any_dtype_and_layout(dtype):
    rng = np.random.default_rng(1)
    stack = rng.integers(0, 2 if dtype == "?" else 100, (6, 9, 12)).astype(dtype)
    unaligned = np.frombuffer(b"-" + stack.tobytes(), stack.dtype, offset=1).reshape(stack.shape)
    for samples in [
        stack,
        stack[::-2, ::-1, ::2],
        stack.T,
        list(stack),
        stack[:, 0],
        stack[:, :2],
        unaligned,
    ]:
        assert_as_general(CubicalPersistence([0, 1]), samples)
    assert_as_general(RipsPersistence([0, 1]), stack[:, ::-1])


@pytest.mark.parametrize("least", [0, 1.5])
@pytest.mark.parametrize("role", ["top_dimensional_cells", "vertices"])
def test_a_ragged_list_of_all_kinds_of_array(role, least):
    rng = np.random.default_rng(2)
    samples = [rough_array(rng, axes, 9) for axes in [1, 2, 2, 3] * 20]
    masked = np.ma.masked_greater(rng.random((7, 7)), 0.8)
    samples += [np.full((3, 3), np.inf), np.zeros((0, 3)), masked, [[1, 5, 2]], np.float32([3, 1, 4, 1])]
    assert_as_general(CubicalPersistence([1, 0, 2], role, min_persistence=least, n_jobs=2), samples)
    assert_as_general(MayerVietorisPersistence(input_type=role, min_persistence=least), samples)


@pytest.mark.parametrize("least", [0, 0.1])
def test_clouds_and_matrices_that_are_declined(least):
    rng = np.random.default_rng(3)
    cloud = rng.random((14, 2))
    clouds = [cloud, cloud * 1e-200, cloud * 1e200, cloud.tolist(), np.zeros((0, 2)), rng.random((390, 2))]
    assert batch_diagrams(Clouds(), Wanted(1, 2), [0], clouds, None)[1] == [1, 2, 4, 5]
    for dimensions in [0, 1], [2, 1]:
        assert_as_general(RipsPersistence(dimensions, min_persistence=least), clouds[:5])
    full = squareform(pdist(cloud))
    matrices = [full, np.triu(full), np.tril(full), full - 0.3, full + np.diag(cloud[:, 0]), np.zeros((3, 3))]
    assert_as_general(RipsPersistence([0, 1], 0.6, "full distance matrix", min_persistence=least), matrices)
    assert_as_general(MayerVietorisPersistence(input_type="distance matrix", min_persistence=least), matrices)


@pytest.mark.parametrize("least, threshold", [(0, np.inf), (0.25, 0.5), (0, -0.1), (np.inf, 0.1)])
@pytest.mark.parametrize("dimensions", [[0], [1, 0], [2, 7, 3, 1]])
def test_alpha_complexes_agree_with_the_sweep(least, threshold, dimensions):
    rng = np.random.default_rng(len(dimensions))
    shapes = [(size, axes) for size in (1, 2, 5, 40) for axes in (2, 3, 4)]
    tables = [rng.random(shape) - 0.2 for shape in shapes] + [rng.integers(0, 4, shape) for shape in shapes]
    clouds = [table[:, :-1] for table in tables]
    assert not batch_diagrams(Balls(), Wanted(2, 3), [0], clouds, 2)[1]
    assert not batch_diagrams(Balls(weighted=True), Wanted(2, 3), [0], tables, None)[1]
    options = {"threshold": threshold, "min_persistence": least, "homology_coeff_field": 3}
    for squared in False, True:
        assert_as_general(CechPersistence(dimensions, output_squared_values=squared, **options), clouds)
    assert_as_general(WeightedCechPersistence(dimensions, n_jobs=2, **options), tables)
    assert_as_general(MayerVietorisPersistence(dimensions, input_type="alpha", **options), clouds)


def test_alpha_complexes_that_are_declined():
    rng = np.random.default_rng(3)
    cloud, wide, large = rng.random((14, 2)), rng.random((9, 4)), rng.random((5001, 2))
    clouds = [cloud * 1e-200, cloud.tolist(), cloud * 1e100, np.zeros((0, 2)), wide, np.float32(cloud), large]
    assert batch_diagrams(Balls(), Wanted(1, 2), [0], clouds, None)[1] == [0, 2, 3, 4, 6]
    assert_as_general(CechPersistence([0, 1]), clouds)


def test_alpha_complexes_in_any_layout():
    rng = np.random.default_rng(4)
    flat, stack = np.c_[np.full(30, 1e300), rng.random((30, 2))], rng.random((3, 20, 3))
    clouds = [flat, np.asfortranarray(stack[0]), stack[1, ::-1, ::2], np.ones((4, 2), np.uint8)]
    for samples in clouds, stack:
        assert not batch_diagrams(Balls(), Wanted(2, 2), [0], samples, None)[1]
        assert_as_general(CechPersistence([0, 1, 2]), samples)
    bad = [np.where(stack[0] > 0.9, value, stack[0]) for value in (np.nan, np.inf, -np.inf)]
    for kind in Balls(), Balls(weighted=True):
        assert batch_diagrams(kind, Wanted(1, 2), [0], [*bad, np.zeros((3, 0))], None)[1] == [0, 1, 2, 3]


@pytest.mark.parametrize("n_jobs", [1, 3])
def test_a_batch_gives_ordinary_lists_and_arrays(n_jobs):
    images = np.random.default_rng(5).random((2000, 12, 12))
    found, _ = batch_diagrams(Arrays(), Wanted(2, 2), [1, 0, 2], images, n_jobs)
    kept = found[-1]
    del found
    gc.collect()
    assert all(bars.flags.writeable and bars.flags.aligned and bars.flags.c_contiguous for bars in kept)
    expected = mv.persistence(mv.Cubical(images[-1]), 2).diagrams
    assert all(np.array_equal(bars, expected[q]) for q, bars in zip([1, 0, 2], kept, strict=True))


def test_ragged_triangles():
    full = squareform(pdist(np.random.default_rng(9).random((12, 2))))
    rows = [row[:k] for k, row in enumerate(full)]
    samples = [rows, [row.tolist() for row in rows], [[], [1], [2, 3]], [[]], []]
    assert_as_general(RipsPersistence([0, 1], input_type="lower distance matrix"), samples)


def test_min_persistence_drops_just_the_short_bars():
    clouds = np.random.default_rng(4).random((5, 40, 2))
    page = {"entries": [(0, 0), (0, 1)], "threshold": 0.4}
    for model in RipsPersistence([0, 1]), MayerVietorisPersistence(), MayerVietorisPersistence(**page):
        every = model.fit_transform(clouds)
        again = pickle.loads(pickle.dumps(model.set_params(min_persistence=0.05)))
        for long, diagrams in zip(again.fit_transform(clouds), every, strict=True):
            assert_same_diagrams(long, [bars[bars[:, 1] - bars[:, 0] > 0.05] for bars in diagrams])
            assert len(long[0]) < len(diagrams[0])
        with pytest.raises(ValueError, match="min_persistence must be"):
            model.set_params(min_persistence=-1).fit(clouds)


@pytest.mark.parametrize("n_jobs", [None, 2])
@pytest.mark.parametrize(
    ("model", "shape"),
    [
        (CubicalPersistence(0), (50,)),
        (CubicalPersistence(1), (9, 9)),
        (RipsPersistence(1), (9, 3)),
        (CechPersistence(1), (3, 2)),
        (RipsPersistence(1, input_type="lower distance matrix"), (9, 9)),
    ],
)
def test_a_bad_sample_is_named(model, shape, n_jobs):
    samples = np.random.default_rng(5).random((3000, *shape))
    samples[2345].flat[-2] = np.nan
    for given in samples, list(samples), [*samples[:2345], "text"]:
        with pytest.raises(ValueError, match="^sample 2345: "):
            model.set_params(n_jobs=n_jobs).fit_transform(given)


def test_integers_beyond_float64_get_their_warning():
    with pytest.warns(UserWarning, match="loses precision"):
        CubicalPersistence(0).fit_transform(np.array([[2**53 + 1, 0, 5]]))


def test_processes_give_the_same_diagrams():
    images = np.random.default_rng(6).random((400, 28, 28))
    with joblib.parallel_config("loky"):
        found = CubicalPersistence(1, n_jobs=2).fit_transform(images)
    assert_same_diagrams(found, CubicalPersistence(1).fit_transform(images))


def test_places_hold_the_ends_of_the_bars():
    rng = np.random.default_rng(7)
    arrays = [rough_array(rng, axes, 12 if axes > 1 else 300) for axes in [1, 2, 3] * 20]
    found = locate(Arrays(), mv.Cubical, arrays, Wanted(2, 2), 2)
    for k, array in enumerate(arrays):
        mine = found.sample == k
        assert np.array_equal(np.append(array, np.inf)[found.places[mine, :, 0]], found.bars[mine])
        assert np.array_equal(found.bars[mine], np.concatenate(by_sweep(mv.Cubical(array), 2)))


@pytest.mark.skipif(sys.platform == "win32", reason="needs a timer's signal")
@pytest.mark.timeout(120, method="thread")
def test_ctrl_c_reaches_the_kernel():
    hour_of_work = np.broadcast_to(np.random.default_rng(8).random((1000, 1000)), (100_000, 1000, 1000))
    before = signal.signal(signal.SIGALRM, signal.default_int_handler)
    signal.setitimer(signal.ITIMER_REAL, 0.3)
    try:
        with pytest.raises(KeyboardInterrupt):
            _pair(Arrays(), hour_of_work, Wanted(1, 2, 10.0))
    finally:
        signal.signal(signal.SIGALRM, before)
