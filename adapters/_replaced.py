"""The one table of the functions and classes that are ours, for the adapters and for `patch`."""

import importlib
from typing import Any

#: A package or module of a library; the module of the adapters that replaces names in it; those names.
_TABLE: list[tuple[str, str, str]] = [
    ("gudhi.bottleneck", "gudhi._distances", "bottleneck_distance"),
    ("gudhi.hera", "gudhi._hera", "bottleneck_distance wasserstein_distance"),
    ("gudhi.wasserstein", "gudhi._distances", "wasserstein_distance"),
    ("gudhi.representations.metrics", "gudhi._pairwise", "pairwise_persistence_diagram_distances"),
    ("gudhi.representations.kernel_methods", "gudhi._pairwise", "pairwise_persistence_diagram_kernels"),
    ("gudhi.representations", "sklearn", "BottleneckDistance SlicedWassersteinDistance WassersteinDistance"),
    ("gudhi.representations", "sklearn", "PersistenceScaleSpaceKernel SlicedWassersteinKernel"),
    ("persim", "persim._distances", "bottleneck sliced_wasserstein wasserstein"),
    ("gudhi.representations", "sklearn", "BettiCurve Entropy Landscape PersistenceImage Silhouette"),
    ("gudhi.representations", "sklearn", "DiagramSelector DimensionSelector"),
    ("gudhi.weighted_rips_complex", "gudhi._weighted", "WeightedRipsComplex"),
    ("gudhi.dtm_rips_complex", "gudhi._weighted", "DTMRipsComplex"),
    ("persim", "persim._imager", "PersistenceImager"),
]

_OURS = {(home, name): ours for home, ours, names in _TABLE for name in names.split()}


def names_at(home: str) -> list[str]:
    """The names that are ours in the library's module `home`."""
    return [name for place, name in _OURS if place == home]


def replacement(home: str, name: str) -> Any:
    """What we have for `name` of the library's module `home`, or None. It is imported on first use."""
    while home and (home, name) not in _OURS:
        home = home.rpartition(".")[0]
    return (
        getattr(importlib.import_module(f"mv_backend.adapters.{_OURS[home, name]}"), name) if home else None
    )


def replacement_of(member: object) -> Any:
    """What we have for a class or a function of a library, or None."""
    if not callable(member):
        return None
    return replacement(str(getattr(member, "__module__", "")), getattr(member, "__name__", ""))
