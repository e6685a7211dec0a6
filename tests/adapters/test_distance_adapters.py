"""The stand-ins for the distances of GUDHI and persim, against their originals."""

import contextlib
import importlib
import inspect
import pickle
import subprocess
import sys
from importlib.util import find_spec

import gudhi
import gudhi.hera
import gudhi.representations
import numpy as np
import persim
import pytest
from adapter_tools import needs_gudhi_3_12
from numpy.testing import assert_allclose, assert_array_equal
from sklearn.kernel_approximation import RBFSampler
from sklearn.model_selection import GridSearchCV
from sklearn.pipeline import make_pipeline
from sklearn.svm import SVC

import mv_backend.adapters.gudhi as ours
import mv_backend.adapters.persim as our_persim
from mv_backend.adapters import patch, unpatch

needs_pot = pytest.mark.skipif(not find_spec("ot"), reason="GUDHI's own function needs POT")
RNG = np.random.default_rng(0)
X = [np.sort(RNG.random((size, 2)), axis=1) for size in (12, 30, 1, 21)]
A, B, NONE = X[0], X[1], np.empty((0, 2))
ENDLESS = [np.r_[bars, [[k, np.inf]]] for k, bars in enumerate(X)]
CLASSES = "BottleneckDistance WassersteinDistance SlicedWassersteinDistance".split()
CLASSES += ["SlicedWassersteinKernel", "PersistenceScaleSpaceKernel"]
PLACES = [
    "gudhi:bottleneck_distance",
    "gudhi.bottleneck:bottleneck_distance",
    "gudhi.hera:bottleneck_distance",
    "gudhi.hera:wasserstein_distance",
    pytest.param("gudhi.wasserstein:wasserstein_distance", marks=needs_pot),
    pytest.param("gudhi.wasserstein.wasserstein:wasserstein_distance", marks=needs_pot),
    "gudhi.representations.metrics:pairwise_persistence_diagram_distances",
    "gudhi.representations.kernel_methods:pairwise_persistence_diagram_kernels",
    *(f"gudhi.representations:{name}" for name in CLASSES),
    *(
        f"gudhi.representations.{'kernel_methods' if 'Kernel' in name else 'metrics'}:{name}"
        for name in CLASSES
    ),
    *(
        f"persim{part}:{name}"
        for name in ("wasserstein", "bottleneck", "sliced_wasserstein")
        for part in ("", f".{name}")
    ),
]


def both(place):
    module, name = place.split(":")
    return [
        getattr(importlib.import_module(prefix + module), name) for prefix in ("mv_backend.adapters.", "")
    ]


@contextlib.contextmanager
def patched():
    patch()
    try:
        yield
    finally:
        unpatch()


@pytest.mark.parametrize("place", PLACES)
def test_the_adapter_and_the_patch_give_ours(place):
    adapter, original = both(place)
    assert adapter.__module__.startswith("mv_backend") and adapter is not original
    with patched():
        assert both(place) == [adapter, adapter]
    assert both(place) == [adapter, original]


@needs_gudhi_3_12
@pytest.mark.parametrize("place", PLACES)
def test_the_signatures_are_the_originals(place):
    found, expected = (
        [(p.name, p.kind, p.default) for p in inspect.signature(f).parameters.values()] for f in both(place)
    )
    assert found == expected


def test_all_else_stays_the_originals():
    importlib.import_module("mv_backend.adapters.persim.heat")
    assert (
        our_persim.heat is (heat := persim.heat) and our_persim.visuals.plot_diagrams is persim.plot_diagrams
    )
    assert ours.representations.PersistenceFisherKernel is gudhi.representations.PersistenceFisherKernel
    assert set(our_persim.__all__) >= {*persim.__all__, "wasserstein"}
    assert not hasattr(our_persim, "no_such_name")
    with patched():
        assert persim.heat is heat
    adapter, original = both("gudhi.representations.metrics:pairwise_persistence_diagram_distances")
    for metric in ("persistence_fisher", lambda a, b: abs(len(a) - len(b))):
        assert_array_equal(adapter(X, metric=metric), original(X, metric=metric))


@pytest.mark.parametrize("a, b", [(A, B), ENDLESS[:2], (A - 3, NONE), (NONE, NONE), (A, ENDLESS[1])])
def test_bottleneck_and_hera(a, b):
    assert ours.bottleneck_distance(a, b, e=0.1) == pytest.approx(
        gudhi.bottleneck_distance(a, b, 0), rel=1e-14
    )
    assert ours.hera.bottleneck_distance(a, b) == pytest.approx(
        gudhi.hera.bottleneck_distance(a, b, 0), rel=1e-14
    )
    expected = gudhi.hera.wasserstein_distance(a, b, 2, 3, 1e-7)
    distance, pairs = ours.hera.wasserstein_distance(a, b, 2, 3, matching=True)
    assert ours.hera.wasserstein_distance(a, b, 2, 3) == distance == pytest.approx(expected, rel=1e-6)
    assert (pairs is None) == (distance == np.inf)


@needs_pot
@pytest.mark.parametrize("a, b", [(A, B), ENDLESS[:2], (NONE, B - 3)])
@pytest.mark.parametrize(
    "options", [{}, {"order": 2.5, "internal_p": 2}, {"order": 2, "keep_essential_parts": False}]
)
def test_gudhis_exact_wasserstein(a, b, options):
    options = {"internal_p": 3, **options}  # No two matchings tie.
    adapter, original = both("gudhi.wasserstein:wasserstein_distance")
    (distance, pairs), expected = adapter(a, b, True, **options), original(a, b, True, **options)
    assert adapter(a, b, **options) == distance == pytest.approx(expected[0], rel=1e-12)
    assert sorted(pairs.tolist()) == sorted(expected[1].tolist())


def test_heras_other_name_for_the_largest_coordinate():
    expected = gudhi.hera.wasserstein_distance(A, B, internal_p=-1, delta=1e-9)
    assert ours.hera.wasserstein_distance(A, B, internal_p=-1) == pytest.approx(expected)
    assert ours.representations.WassersteinDistance(internal_p=-1)(A, B) == pytest.approx(expected)


@pytest.mark.parametrize("name", CLASSES[-2:])
@pytest.mark.parametrize("bandwidth", [0, np.nan, "1"])
def test_a_bad_bandwidth_is_refused(name, bandwidth):
    with pytest.raises(ValueError, match="bandwidth must be a positive number"):
        getattr(ours.representations, name)(bandwidth=bandwidth)(A, B)


def test_essential_parts():
    with pytest.warns(UserWarning, match="Cardinality of essential parts differs"):
        assert ours.wasserstein.wasserstein_distance(A, ENDLESS[0], matching=True) == (np.inf, None)
    found = ours.wasserstein.wasserstein_distance(
        [(0, np.inf), (0, 2)], [(0, 3)], True, keep_essential_parts=False
    )
    assert found[0] == 1 and found[1].tolist() == [[1, 0]]


@pytest.mark.parametrize("order, p", [(1, np.inf), (2, 2), (3, 1.5)])
def test_autodiff_gives_the_gradient_of_the_distance(order, p):
    torch = pytest.importorskip("torch")

    def distance(a, b):
        return ours.wasserstein.wasserstein_distance(a, b, False, order, p, True, False)

    a, b = torch.tensor(A, requires_grad=True), torch.tensor(X[3], requires_grad=True)
    assert distance(a, b).item() == pytest.approx(ours.hera.wasserstein_distance(A, X[3], order, p))
    assert distance(a, ENDLESS[3]).item() == distance(a, b).item() and distance(a[:0], NONE).item() == 0
    assert torch.autograd.gradcheck(distance, (a, b), eps=1e-8)
    assert not torch.autograd.grad(distance(a, A), a)[0].any()


@pytest.mark.parametrize(
    "name, options",
    [
        ("BottleneckDistance", {}),
        pytest.param("BottleneckDistance", {"e": 0}, marks=needs_gudhi_3_12),
        ("WassersteinDistance", {"order": 2, "internal_p": 2, "delta": 1e-12}),
        pytest.param("WassersteinDistance", {"mode": "pot"}, marks=needs_pot),
        ("SlicedWassersteinDistance", {}),
        ("SlicedWassersteinKernel", {"num_directions": 7, "bandwidth": 3, "n_jobs": 2}),
        ("PersistenceScaleSpaceKernel", {"bandwidth": 0.2}),
        ("PersistenceScaleSpaceKernel", {"kernel_approx": RBFSampler(random_state=0).fit(A)}),
    ],
)
def test_the_transformers_have_gudhis_values(name, options):
    adapter, original = (kind(**options) for kind in both(f"gudhi.representations:{name}"))
    others = (
        [bars.round(1) - 0.5 for bars in X] if "Wasserstein" not in name else [bars - 0.5 for bars in X[1:]]
    )
    assert_allclose(adapter.fit_transform(others), original.fit_transform(others), rtol=1e-10)
    assert_allclose(adapter.transform(X), original.transform(X), rtol=1e-10)
    assert adapter(A, B) == pytest.approx(original(A, B), rel=1e-10)
    assert_array_equal(pickle.loads(pickle.dumps(adapter)).transform(X), adapter.transform(X))
    stored = pickle.dumps(original)
    with patched():
        assert_array_equal(pickle.loads(stored).transform(X), adapter.transform(X))
        assert_array_equal(pickle.loads(pickle.dumps(original)).transform(X), original.transform(X))
    assert np.isfinite(adapter.fit_transform(ENDLESS)).all() and adapter(NONE, NONE) in (0, 1)


def test_a_kernel_is_tuned_in_a_pipeline():
    labels = np.arange(16) % 2
    diagrams = [np.sort(RNG.random((10 + k, 2)), axis=1) * (1 + 2 * label) for k, label in enumerate(labels)]
    model = make_pipeline(ours.representations.SlicedWassersteinKernel(), SVC(kernel="precomputed"))
    search = GridSearchCV(model, {"slicedwassersteinkernel__bandwidth": [1e-6, 10]}, cv=2).fit(
        diagrams, labels
    )
    assert search.best_score_ == 1 and list(search.best_params_.values()) == [10]


@pytest.mark.filterwarnings("ignore:dgm. has points", "ignore:As of")
@pytest.mark.parametrize(
    "a, b", [(A, B - 0.1), ENDLESS[:2], (NONE, B), (np.c_[A, A[:, 0]], np.c_[B, B[:, 1]])]
)
def test_persims_values_and_matchings(a, b):
    for name, total in (("wasserstein", np.sum), ("bottleneck", np.max)):
        adapter, original = both(f"persim:{name}")
        (distance, pairs), expected = adapter(a, b, matching=True), original(a, b, matching=True)
        assert adapter(a, b) == distance == pytest.approx(expected[0]) == pytest.approx(total(pairs[:, 2]))
        assert [set(pairs[:, k]) - {-1} for k in (0, 1)] == [set(expected[1][:, k]) - {-1} for k in (0, 1)]
        if name == "wasserstein" and len(a):
            assert_allclose(sorted(pairs.tolist()), sorted(expected[1].tolist()))


def test_persims_warning_and_sliced_distance():
    with pytest.warns(UserWarning, match="dgm2 has points with non-finite death times"):
        assert our_persim.bottleneck(A, ENDLESS[0]) == 0
    expected = persim.sliced_wasserstein(A, B, 9)  # Its lines are rounded to float32.
    assert our_persim.sliced_wasserstein(A, B, 9) == pytest.approx(expected, rel=1e-6)
    assert our_persim.sliced_wasserstein(A - 5, B - 5, 9) == pytest.approx(expected, rel=1e-6)


def test_neither_pot_nor_persim_is_needed():
    script = """
import sys; sys.modules.update(ot=None, persim=None)
from mv_backend.adapters.gudhi.wasserstein import wasserstein_distance
from mv_backend.adapters.persim import bottleneck
print(wasserstein_distance([(0, 4), (1, 3)], [(1, 6)]), bottleneck([(0, 4), (1, 3)], [(1, 6)]))
"""
    done = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True, timeout=120)
    assert done.stdout.split() == ["3.0", "2.0"], done.stderr
