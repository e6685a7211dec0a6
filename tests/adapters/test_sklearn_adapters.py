"""The transformers beside those of gudhi.sklearn, and inside scikit-learn."""

import importlib
import pickle
import threading

import gudhi.sklearn as theirs
import joblib
import numpy as np
import pandas as pd
import persim
import pytest
from adapter_tools import circle, layout
from diagram_checks import assert_same_diagrams
from gudhi.representations import DiagramSelector, Landscape
from numpy.testing import assert_array_equal
from scipy import sparse
from scipy.spatial.distance import cdist
from sklearn.base import clone
from sklearn.compose import ColumnTransformer
from sklearn.linear_model import LogisticRegression
from sklearn.model_selection import GridSearchCV
from sklearn.pipeline import FeatureUnion, make_pipeline
from sklearn.utils import estimator_checks
from sklearn.utils.validation import check_is_fitted

import mv_backend as mv
from mv_backend.adapters import sklearn as ours
from mv_backend.adapters.sklearn import rips_persistence

RNG = np.random.default_rng(0)
CLOUDS = [RNG.random((n, 3)) for n in (30, 12, 45, 2, 1)]
MATRICES = [cdist(cloud, cloud) for cloud in CLOUDS[:3]]
KINDS = [getattr(ours, name) for name in ours.__all__ if name.endswith("Persistence")]
KINDS.remove(ours.ExtendedPersistence)  # Its samples are no arrays.


def compare(name, samples, *arguments, ordered=True, **options):
    found = getattr(ours, name)(*arguments, **options, cover=3).fit_transform(samples)
    expected = getattr(theirs, name)(*arguments, **options).fit_transform(samples)
    assert layout(found) == layout(expected)
    for a, b in zip(found, expected, strict=True):
        for bars, reference in zip(a, b, strict=True) if isinstance(a, list) else [(a, b)]:
            assert bars.flags.writeable
            assert_same_diagrams([bars], [reference], rtol=1e-12)
            if ordered:  # By birth or by death, whichever GUDHI sorts by. Ties may come in any order.
                assert np.isclose(bars, reference, rtol=1e-12).all(axis=0).any()


@pytest.mark.parametrize("dimensions", [0, 1, [1], [2, 0, 1], np.arange(2), range(2)], ids=str)
@pytest.mark.parametrize("threshold", [0.5, np.inf])
def test_rips_of_clouds(dimensions, threshold):
    compare("RipsPersistence", CLOUDS, dimensions, threshold)


@pytest.mark.parametrize("threshold", [-1, 0, 1, 2, np.inf])
def test_the_short_cut_for_small_clouds_changes_nothing(threshold):
    clouds = [RNG.integers(0, 5, (n, 6))[:, ::2] for n in (0, 1, 2, 40, 350)]
    found, expected = (
        ours.RipsPersistence([0, 2, 1], threshold, cover=c).transform(clouds) for c in ("auto", 1)
    )
    assert_same_diagrams(sum(found, []), sum(expected, []))
    assert mv.estimate(mv.Rips(clouds[-1], threshold), 10, n_jobs=64).patches == 1


@pytest.mark.parametrize("threshold", [0.5, np.inf])
def test_rips_of_matrices(threshold):
    lopsided = [np.tril(m, -1) + np.triu(RNG.random(m.shape)) for m in MATRICES]
    ragged = [[row[:i].tolist() for i, row in enumerate(m)] for m in MATRICES]
    graphs = [sparse.coo_matrix(half(m) * (m < 0.5)) for m in MATRICES for half in (np.tril, np.triu)]
    for kind, samples in [("full distance matrix", MATRICES), ("lower distance matrix", ragged + lopsided)]:
        compare("RipsPersistence", samples, [0, 1], threshold, kind)
    compare("RipsPersistence", graphs, [0, 1], threshold, "distance coo_matrix")


@pytest.mark.parametrize("role", ["top_dimensional_cells", "vertices"])
@pytest.mark.parametrize("least", [0, 0.3, -1])
def test_cubical(role, least):
    arrays = [RNG.random(shape) for shape in [(7, 9), (4, 5, 6), (3, 3, 3, 3)]]
    compare("CubicalPersistence", arrays, [0, 2, 1, 5], role, 3, least, ordered=least >= 0)
    tied = [
        RNG.choice([0, 1, 2, np.inf], (4, 4, 4)),
        RNG.integers(0, 4, (6, 6)).astype(float),
        RNG.random(20),
    ]
    compare("CubicalPersistence", tied, [0, 1], role, 2, least, ordered=False)


@pytest.mark.parametrize(
    "options", [{}, {"threshold": 0.08}, {"output_squared_values": True, "precision": "exact"}]
)
def test_cech(options):
    compare("CechPersistence", CLOUDS, [0, 1, 2, 3], **options)
    weighted = [np.c_[cloud, RNG.random(len(cloud)) / 50] for cloud in CLOUDS]
    compare("WeightedCechPersistence", weighted, [0, 1, 2], ordered=False, **options)


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize(
    "check",
    "estimator_repr no_attributes_set_in_init parameters_default_constructible get_params_invariance "
    "set_params do_not_raise_errors_in_init_or_set_params mixin_order valid_tag_types "
    "estimator_tags_renamed".split(),
)
def test_scikit_learns_checks(kind, check):
    getattr(estimator_checks, f"check_{check}")(kind.__name__, kind(1))


@pytest.mark.parametrize("kind", KINDS)
def test_every_form_of_input_and_of_the_model_gives_the_same(kind):
    block, model = RNG.random((4, 15, 3)), kind(0, homology_coeff_field=3)
    expected = model.transform(list(block))
    check_is_fitted(model)
    column = pd.DataFrame({"sample": list(block), "other": 0})
    for X in (block, block.tolist(), map(pd.DataFrame, block), column["sample"], column[["sample"]]):
        assert_same_diagrams(model.transform(X), expected)
    for twin in (clone(model), pickle.loads(pickle.dumps(model)), make_pipeline(clone(model))):
        assert_same_diagrams(twin.fit(block, None).transform(block), expected)
    assert model.transform([]) == [] and model.get_feature_names_out() == ["H0"]


def test_the_rows_of_a_data_frame_are_signals():
    table = pd.DataFrame([[1, 5, 2], [3, 4, 5]], columns=list("abc"))
    found = ours.CubicalPersistence(0).fit_transform(table)
    assert [bars.tolist() for bars in found] == [[[2, 5], [1, np.inf]], [[3, np.inf]]]


def landscapes(model):
    return make_pipeline(model, DiagramSelector(use=True), Landscape(2, 10, sample_range=[0, 2]))


@pytest.mark.parametrize("kind", [ours.RipsPersistence, ours.CechPersistence, ours.MayerVietorisPersistence])
def test_a_grid_search_tells_circles_from_blobs(kind):
    X = [circle(RNG, 20 + k) if k % 2 else RNG.random((20 + k, 2)) for k in range(12)]
    union = FeatureUnion([("loops", landscapes(kind(1))), ("pixels", landscapes(ours.CubicalPersistence(0)))])
    grid = {f"featureunion__loops__{kind.__name__.lower()}__threshold": [0.001, 3]}
    search = GridSearchCV(make_pipeline(union, LogisticRegression(C=100)), grid, cv=2, error_score="raise")
    search.fit(X, np.arange(12) % 2)
    assert search.cv_results_["mean_test_score"][1] == 1


def test_ahead_of_persim_and_inside_a_column_transformer():
    X = [circle(RNG, 20), RNG.random((30, 2)), circle(RNG, 25)]
    images = make_pipeline(ours.RipsPersistence(1), persim.PersistenceImager(pixel_size=0.1)).fit_transform(X)
    assert len(images) == 3 and images[0].sum() > 0
    columns = ColumnTransformer([("shape", landscapes(ours.RipsPersistence(1)), ["cloud"])])
    assert_array_equal(
        columns.fit_transform(pd.DataFrame({"cloud": X})),
        landscapes(ours.RipsPersistence(1)).fit_transform(X),
    )


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("n_jobs", [1, 2])
def test_a_bad_sample_is_named(kind, n_jobs):
    samples = RNG.random((70, 5, 3))
    samples[43, 2, 1] = np.nan
    with pytest.raises(ValueError, match="sample 43: .*NaN"):
        kind(1, n_jobs=n_jobs).fit_transform(samples)


def test_one_cloud_is_not_a_batch():
    with pytest.raises(ValueError, match=r"sample 0: .*pass \[X\]"):
        ours.RipsPersistence(1).fit_transform(CLOUDS[0])


@pytest.mark.parametrize(
    "model, name",
    [
        (ours.RipsPersistence(-1), "homology_dimensions"),
        (ours.RipsPersistence([]), "homology_dimensions"),
        (ours.RipsPersistence([[0, 1]]), "homology_dimensions"),
        (ours.RipsPersistence(1, input_type="cloud"), "input_type"),
        (ours.RipsPersistence(1, threshold=np.nan), "threshold"),
        (ours.RipsPersistence(1, n_jobs=0), "n_jobs"),
        (ours.CubicalPersistence(1, homology_coeff_field=4), "homology_coeff_field"),
        (ours.CechPersistence(1, precision="rough"), "precision"),
        (ours.MayerVietorisPersistence(page=2), "entries"),
        (ours.MayerVietorisPersistence(entries=[1, 2, 3]), "entries"),
        (ours.MayerVietorisPersistence(entries=(0, 1), page=0), "page"),
        (ours.MayerVietorisPersistence(infinite_bars="clip"), "infinite_bars"),
        (ours.MayerVietorisPersistence(input_type="vertices", threshold=1), "threshold"),
    ],
)
def test_fit_checks_the_parameters(model, name):
    with pytest.raises(ValueError, match=name):
        model.fit(CLOUDS)


@pytest.mark.parametrize("configured", [False, True])
def test_workers_take_samples_if_many_and_patches_if_few(monkeypatch, configured):
    calls = []

    def spy(space, max_dim, cover, field, n_jobs, progress, **options):
        calls.append((threading.current_thread() is threading.main_thread(), n_jobs))
        return mv.persistence(space, max_dim, cover, field, n_jobs, progress)

    monkeypatch.setattr(rips_persistence, "persistence", spy)
    model = ours.RipsPersistence(1, n_jobs=None if configured else 2, cover=2)
    with joblib.parallel_config(n_jobs=2 if configured else 1):
        model.transform(CLOUDS * 20), model.transform(CLOUDS[:1])
    assert calls == [(False, 1)] * 100 + [(True, model.n_jobs)]


@pytest.mark.parametrize("backend", ["threading", "loky"])
def test_the_result_does_not_depend_on_the_backend(backend):
    model = ours.RipsPersistence(1, 0.6, cover=lambda cloud: [np.flatnonzero(cloud[:, 0] < 0.5)])
    expected = ours.RipsPersistence(1, 0.6).transform(CLOUDS * 15)
    with joblib.parallel_config(backend, n_jobs=2):
        found = model.transform(CLOUDS * 15)
    assert len(found) == 75 and all(map(np.array_equal, found, expected))


@pytest.mark.parametrize("shape", [(9,), (1, 9), (9, 2), (5, 5), (3, 3, 3)])
@pytest.mark.parametrize("dtype", [np.float32, np.float64])
@pytest.mark.parametrize("input_type", ["vertices", "top_dimensional_cells"])
def test_cubical_diagrams_have_gudhis_dtype(shape, dtype, input_type):
    sample = RNG.random(shape).astype(dtype)
    found, expected = (
        importlib.import_module(f"{package}.sklearn.cubical_persistence")
        .CubicalPersistence([0, 1], input_type)
        .fit_transform([sample])[0]
        for package in ("mv_backend.adapters", "gudhi")
    )
    assert [bars.dtype for bars in found] == [bars.dtype for bars in expected]
