"""The names that the GUDHI adapter leaves to GUDHI, and the signatures of all the adapters."""

import contextlib
import importlib
import inspect
import pickle
import pkgutil

import gudhi
import gudhi.representations
import gudhi.sklearn
import numpy as np
import pytest
import ripser
from adapter_tools import assert_same_list, circle, needs_gudhi_3_12

import mv_backend.adapters.gudhi as ours
from mv_backend.adapters import ripser as our_ripser
from mv_backend.adapters import sklearn as our_sklearn
from mv_backend.adapters._replaced import replacement_of

POINTS = circle(np.random.default_rng(0), 30)


def test_other_names_are_gudhis():
    assert ours.plot_persistence_diagram is gudhi.plot_persistence_diagram
    assert ours.representations.Atol is gudhi.representations.Atol
    assert ours.__version__ == gudhi.__version__
    assert {name for name in gudhi.__all__ if name[0].isupper()} < set(ours.__all__) <= set(dir(ours))
    assert not hasattr(ours, "no_such_name") and not hasattr(ours.representations, "no_such_name")
    with pytest.raises(ModuleNotFoundError, match="no_such_name"):
        importlib.import_module("mv_backend.adapters.gudhi.representations.no_such_name")


def public_modules(package):
    yield package.__name__
    for found in pkgutil.iter_modules(getattr(package, "__path__", [])):
        if not found.name.startswith(("_", "lib")):
            with contextlib.suppress(ImportError):  # Some need TensorFlow or POT.
                yield from public_modules(importlib.import_module(f"{package.__name__}.{found.name}"))


@pytest.mark.parametrize("name", [name for name in public_modules(gudhi) if "sklearn" not in name])
def test_every_module_has_every_name_of_gudhis(name):
    original, view = importlib.import_module(name), importlib.import_module(f"mv_backend.adapters.{name}")
    assert set(dir(original)) <= set(dir(view))
    for attribute, member in list(vars(original).items()):
        found = getattr(view, attribute)
        if inspect.isclass(member):
            assert {method for method in dir(member) if not method.startswith("_")} <= set(dir(found))
            if hasattr(member, "create_simplex_tree") or hasattr(member, "persistence"):
                assert found.__module__.startswith("mv_backend")
        elif not inspect.ismodule(member) and not attribute.startswith("__"):
            assert found is (replacement_of(member) or member)


def test_submodules_lead_to_the_adapters():
    assert ours.simplex_tree.SimplexTree is ours.SimplexTree
    assert ours.rips_complex.RipsComplex is ours.RipsComplex
    assert ours.sklearn.RipsPersistence is our_sklearn.RipsPersistence
    from mv_backend.adapters.gudhi.sklearn.rips_persistence import RipsPersistence

    assert RipsPersistence is our_sklearn.RipsPersistence


@pytest.mark.parametrize(
    "build",
    [
        lambda m: m.DelaunayCechComplex(POINTS).create_simplex_tree(),
        lambda m: m.DelaunayComplex(POINTS).create_simplex_tree(filtration="alpha"),
        lambda m: m.EuclideanWitnessComplex(POINTS[::3], POINTS).create_simplex_tree(1.0, 2),
        lambda m: m.dtm_rips_complex.DTMRipsComplex(POINTS, k=3).create_simplex_tree(2),
        lambda m: (
            m.cover_complex.MapperComplex(resolutions=[4], gains=[0.3])
            .fit(POINTS / 2, filters=POINTS[:, :1], colors=POINTS[:, :1])
            .simplex_tree_
        ),
    ],
)
def test_the_trees_of_other_builders_are_ours(build):
    tree, original = build(ours), build(gudhi)
    assert isinstance(tree, ours.SimplexTree) and type(original) is gudhi.SimplexTree and tree == original
    assert_same_list(tree.persistence(2, 0, True), original.persistence(2, 0, True))


def test_other_builders_still_pickle():
    builder = ours.weighted_rips_complex.WeightedRipsComplex([[], [1]], weights=[1, 2])
    assert isinstance(pickle.loads(pickle.dumps(builder)).create_simplex_tree(1), ours.SimplexTree)


def callables():
    for name in ("SimplexTree", "RipsComplex", "AlphaComplex", "CubicalComplex", "PeriodicCubicalComplex"):
        yield getattr(ours, name), getattr(gudhi, name)
        for method, original in vars(getattr(gudhi, name)).items():
            if inspect.isfunction(original) and not method.startswith("_"):
                yield getattr(getattr(ours, name), method), original
    yield from (
        (getattr(our_ripser, name), getattr(ripser, name)) for name in ("Rips", "lower_star_img", "ripser")
    )
    transformers = getattr(gudhi.sklearn, "__all__", [])  # GUDHI 3.11 has none here.
    yield from ((getattr(our_sklearn, name), getattr(gudhi.sklearn, name)) for name in transformers)


@needs_gudhi_3_12
@pytest.mark.parametrize("adapter, original", list(callables()), ids=lambda f: f.__qualname__)
def test_signatures_add_only_our_keywords(adapter, original):
    def parameters(function):
        given = inspect.signature(function).parameters.values()
        return [(p.name, p.kind, () if p.default == [] else p.default) for p in given]

    found, expected = parameters(adapter), parameters(original)
    assert found[: len(expected)] == expected
    assert all(
        name in ("cover", "n_jobs", "min_persistence", "box", "periodic") and kind.name == "KEYWORD_ONLY"
        for name, kind, _ in found[len(expected) :]
    )
    if inspect.isclass(adapter):
        assert {"cover", "n_jobs"} <= {name for name, _, _ in found}
