"""The vectorisers and selectors among scikit-learn's tools, and in the place of GUDHI's."""

import copy
import inspect
import io
import pickle
import pickletools

import gudhi.representations as theirs
import joblib
import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from sklearn import clone, config_context
from sklearn.exceptions import NotFittedError
from sklearn.linear_model import LogisticRegression
from sklearn.model_selection import GridSearchCV
from sklearn.pipeline import make_pipeline, make_union
from sklearn.utils import estimator_checks

import mv_backend as mv
import mv_backend.adapters.sklearn as ours
from mv_backend import adapters, stored
from mv_backend.adapters.gudhi import representations as view

GUDHIS = ["BettiCurve", "Entropy", "Landscape", "PersistenceImage", "Silhouette"]
VECTORISERS, SELECTORS = [*GUDHIS, "PersistenceStatistics"], ["DiagramSelector", "DimensionSelector"]
RNG, LABELS = np.random.default_rng(0), np.arange(12) % 2
ANGLES = [np.linspace(0, 6, 12 + k) for k in range(12)]
#: Lines and circles in turn. A line has no loop.
CLOUDS = [
    np.c_[np.cos(t), (k % 2) * np.sin(t)] * (1 + 0.1 * RNG.random((len(t), 1))) for k, t in enumerate(ANGLES)
]
DIAGRAMS = ours.RipsPersistence([0, 1]).fit_transform(CLOUDS)
LOOPS = [loops for _, loops in DIAGRAMS]


@pytest.fixture
def patched():
    adapters.patch()
    yield
    adapters.unpatch()


@pytest.mark.parametrize("name", VECTORISERS)
def test_each_dimension_is_learnt_by_itself_in_any_layout(name):
    kind = getattr(ours, name)
    expected = np.hstack([kind().fit_transform(column) for column in zip(*DIAGRAMS, strict=True)])
    padded = ours.MayerVietorisPersistence(output="padded").fit_transform(CLOUDS)
    frame = ours.RipsPersistence([0, 1]).set_output(transform="pandas").fit_transform(CLOUDS)
    lists = [[bars.tolist() for bars in sample] for sample in DIAGRAMS]
    fortran = [tuple(map(np.asfortranarray, sample)) for sample in DIAGRAMS]
    for given in DIAGRAMS, padded, list(padded), frame, frame.to_numpy(), lists, fortran, pd.Series(DIAGRAMS):
        model = kind().fit(given)
        assert_allclose(model.transform(given), expected, rtol=1e-12)
        assert_allclose(model(DIAGRAMS[1]), expected[1], rtol=1e-12)
    assert_array_equal(kind().fit_transform(iter(DIAGRAMS)), expected)


def test_results_and_their_frames_are_samples():
    results = [mv.persistence(mv.Rips(cloud)) for cloud in CLOUDS]
    model = ours.PersistenceStatistics()
    for given in results, [result.to_frame() for result in results]:
        assert_allclose(model.fit_transform(given), clone(model).fit_transform(DIAGRAMS), rtol=1e-12)
        assert model.diagram_names_ == ["H0", "H1"]
    with pytest.raises(ValueError, match=r"for one sample, pass \[X\]"):
        model.fit(results[1].to_frame())


def test_other_diagrams_than_in_fit_are_refused():
    with pytest.raises(ValueError, match="2 diagrams in fit, and has 1 now"):
        ours.Landscape().fit(DIAGRAMS).transform(LOOPS)
    with pytest.raises(ValueError, match="sample 1 is not a list of 2 diagrams"):
        ours.Landscape().fit([DIAGRAMS[0], DIAGRAMS[1][:1]])
    low, high = (ours.MayerVietorisPersistence(q, output="padded").fit_transform(CLOUDS) for q in (0, 1))
    with pytest.raises(ValueError, match=r"were \['H0'\] in fit, and are \['H1'\]"):
        ours.Landscape().fit(low).transform(high)
    with pytest.raises(ValueError, match="the last is not a dimension"):
        ours.Landscape().fit(np.sort(RNG.random((2, 4, 3))))
    with pytest.raises(ValueError, match=r"for one sample, pass \[X\]"):
        ours.Landscape().fit(LOOPS[1])
    with pytest.raises(IndexError, match="no diagram at index 2"):
        ours.DimensionSelector(2).transform(DIAGRAMS)
    with pytest.raises(NotFittedError, match="named by fit"):
        ours.Entropy().set_output(transform="pandas").transform(DIAGRAMS)
    with pytest.raises(NotFittedError):
        ours.Landscape().transform(LOOPS)


def test_gudhi_s_padding_is_no_dimension():
    padded = theirs.Padding(use=True).fit_transform(LOOPS)
    assert_allclose(
        ours.Landscape().fit_transform(padded), theirs.Landscape().fit_transform(padded), atol=1e-14
    )


def union():
    return make_union(*(getattr(ours, name)() for name in VECTORISERS))


@pytest.mark.parametrize("library", ["pandas", "polars"])
@pytest.mark.parametrize(
    "first, dimensions",
    [
        (ours.RipsPersistence(1), {"H1"}),
        (ours.CechPersistence([2, 1]), {"H2", "H1"}),
        (ours.MayerVietorisPersistence(output="padded"), {"H0", "H1"}),
        (ours.MayerVietorisPersistence(1), {"H1"}),
        (make_pipeline(ours.RipsPersistence([0, 1]), ours.DimensionSelector(1)), {"H1"}),
        (make_pipeline(ours.RipsPersistence([0, 1]), ours.DiagramSelector(use=True)), {"H0", "H1"}),
    ],
)
def test_from_samples_to_a_frame(library, first, dimensions):
    pytest.importorskip(library)
    plain = make_pipeline(clone(first), union())
    expected = plain.fit_transform(CLOUDS)
    model = pickle.loads(pickle.dumps(clone(clone(plain).set_output(transform=library)).fit(CLOUDS)))
    samples = pd.Series(CLOUDS, index=range(50, 62))
    frame = model.transform(samples)
    assert type(frame).__module__.startswith(library) and len(set(frame.columns)) == expected.shape[1]
    assert list(frame.columns) == list(model.get_feature_names_out()) == list(plain.get_feature_names_out())
    assert {name.split("__")[1].split("_")[0] for name in frame.columns} == dimensions
    assert_allclose(frame.to_numpy(), expected, rtol=1e-12)
    assert_allclose(model.transform(CLOUDS[:1]).to_numpy(), expected[:1], rtol=1e-12)
    is_padded = getattr(first, "output", None) == "padded"  # An array carries no index.
    assert library != "pandas" or is_padded or frame.index.equals(samples.index)


def test_names_of_padded_diagrams_follow_the_array():
    falling = make_pipeline(ours.MayerVietorisPersistence([1, 0], output="padded"), ours.Entropy())
    assert_allclose(falling.fit_transform(CLOUDS), ours.Entropy().fit_transform(DIAGRAMS))
    assert falling.get_feature_names_out().tolist() == ["H0_entropy", "H1_entropy"]
    page = ours.MayerVietorisPersistence(threshold=0.9, entries=[(1, 0), (0, 1)], page=2, output="padded")
    names = make_pipeline(page, ours.Entropy()).fit(CLOUDS[:2]).get_feature_names_out()
    assert names.tolist() == ["E2[1,0]_entropy", "E2[0,1]_entropy"]


def test_frames_from_diagrams_that_do_not_say_their_dimensions():
    samples = pd.Series(DIAGRAMS, index=range(50, 62))
    selected = make_pipeline(ours.DimensionSelector(1), ours.DiagramSelector(True), ours.Entropy())
    frame = make_union(selected, ours.Entropy()).set_output(transform="pandas").fit_transform(samples)
    assert list(frame) == ["pipeline__entropy", "entropy__diagram0_entropy", "entropy__diagram1_entropy"]
    assert frame.index.equals(samples.index) and frame.iloc[:, 0].equals(frame.iloc[:, 2])
    with config_context(transform_output="pandas"):
        frame = make_pipeline(ours.RipsPersistence([1]), ours.Entropy()).fit_transform(CLOUDS)
        assert list(frame) == ["H1_entropy"]
        assert type(ours.Entropy()(LOOPS[1])) is np.ndarray


def test_grid_search():
    model = make_pipeline(ours.RipsPersistence([0, 1]), union(), LogisticRegression(max_iter=999))
    grid = {"featureunion__landscape__resolution": [5, 9], "featureunion__entropy__infinite_bars": ["max"]}
    search = GridSearchCV(model, grid, cv=2, error_score="raise").fit(CLOUDS, LABELS)
    assert search.best_score_ == 1 and search.predict(CLOUDS).tolist() == LABELS.tolist()


@pytest.mark.parametrize("name", VECTORISERS + SELECTORS)
def test_scikit_learn_s_checks_and_the_stored_form(name):
    checks = """estimator_repr no_attributes_set_in_init get_params_invariance set_params mixin_order
    do_not_raise_errors_in_init_or_set_params valid_tag_types estimator_cloneable"""
    for check in checks.split():
        getattr(estimator_checks, f"check_{check}")(name, getattr(ours, name)())
    model = getattr(ours, name)().fit(DIAGRAMS)
    content = pickle.dumps(model)
    words = [word for _, word, _ in pickletools.genops(content) if str(word).startswith("mv_backend")]
    assert words == ["mv_backend.stored"]
    for again in pickle.loads(content), copy.deepcopy(model):
        assert repr(again.transform(DIAGRAMS)) == repr(model.transform(DIAGRAMS)) and repr(again) == repr(
            model
        )


def test_the_stored_fields_keep_their_meaning():
    fields = {"resolution": 1, "sample_range": [np.nan] * 2, "keep_endpoints": False, "n_jobs": None}
    fields.update(infinite_bars="max", infinity_value_=4.0, diagram_names_=["H0", "H1"], grid_=[[1.0], [3.0]])
    model = stored.restore(1, "adapters.sklearn.Silhouette", {"attributes": fields})
    assert_allclose(model([[(0, 4)], [(2, np.inf)]]), [2**0.5] * 2)


@pytest.mark.parametrize("name", GUDHIS + SELECTORS)
def test_they_stand_in_for_gudhi_s(name, request):
    kind, original = getattr(ours, name), getattr(theirs, name)
    home = original.__module__.rpartition(".")[2]
    assert kind is getattr(view, name) is getattr(getattr(view, home), name)
    found, expected = (list(inspect.signature(one).parameters.values()) for one in (kind, original))
    assert [str(p.replace(annotation=p.empty)) for p in found[: len(expected)] if p.name != "weight"] == [
        str(p) for p in expected if p.name != "weight"
    ]
    assert [p.name for p in found[: len(expected)]] == [p.name for p in expected]
    request.getfixturevalue("patched")
    assert kind is getattr(theirs, name) is getattr(getattr(theirs, home), name)


def test_pickles_of_gudhi_s_own_classes_open_as_ours_under_the_patch(request):
    models = theirs.Landscape(), theirs.BettiCurve(), theirs.Entropy(), theirs.Entropy("vector")
    models += theirs.PersistenceImage(weight=np.sum), theirs.Silhouette(np.sum)
    selectors = theirs.DimensionSelector(0), theirs.DiagramSelector(use=True)
    original = make_pipeline(ours.RipsPersistence([0, 1]), *selectors, make_union(*models))
    expected, content, file = original.fit_transform(CLOUDS), pickle.dumps(original), io.BytesIO()
    joblib.dump(original, file)
    request.getfixturevalue("patched")
    for model in pickle.loads(content), joblib.load(io.BytesIO(file.getvalue())):
        assert type(model[1]) is ours.DimensionSelector and type(model[3]["landscape"]) is ours.Landscape
        assert_allclose(pickle.loads(pickle.dumps(model)).transform(CLOUDS), expected, atol=1e-13)
        assert_allclose(clone(model).fit_transform(CLOUDS), expected, atol=1e-13)
        assert len(model.get_feature_names_out()) == expected.shape[1]
    assert_array_equal(pickle.loads(pickle.dumps(original)).fit_transform(CLOUDS), expected)


class Doubled(ours.Landscape):
    def transform(self, X):
        return 2 * super().transform(X)


def test_a_user_s_subclass():
    model = Doubled()
    assert_array_equal(model.fit_transform(LOOPS), 2 * ours.Landscape().fit_transform(LOOPS))
    assert_array_equal(pickle.loads(pickle.dumps(model))(LOOPS[1]), model(LOOPS[1]))


@pytest.mark.parametrize(
    "options", [{}, {"use": True}, {"use": True, "limit": 0.3, "point_type": "essential"}]
)
@pytest.mark.parametrize("dtype", [np.float32, np.float64])
def test_diagram_selector(options, dtype):
    given = [bars.astype(dtype) for bars, _ in DIAGRAMS] + [np.array([[5, 0.1], [-np.inf, 1]], dtype)]
    given.append(np.empty((0, 2), dtype))
    found, expected = (module.DiagramSelector(**options).fit_transform(given) for module in (ours, theirs))
    assert type(found) is list and len(found) == len(expected)
    for bars, reference in zip(found, expected, strict=True):
        assert_array_equal(bars, reference, strict=True)


def test_selectors_on_other_layouts():
    padded = ours.MayerVietorisPersistence(output="padded").fit_transform(CLOUDS)
    for given in DIAGRAMS, padded:
        assert list(map(len, ours.DimensionSelector(-1).transform(given))) == list(map(len, LOOPS))
        sizes = [list(map(len, sample)) for sample in ours.DiagramSelector(True).transform(given)]
        assert sizes == [[len(components) - 1, len(loops)] for components, loops in DIAGRAMS]
    with pytest.raises(ValueError, match="sample 2, row 1, holds NaN"):
        ours.DiagramSelector(True).transform([[], [(2, 1)], [(0, 1), (0, np.nan)]])
