"""How the transformers are stored: their parameters and what they learned, as release 0.1.0 had them too."""

from mv_backend.adapters.sklearn._distances import (
    BottleneckDistance,
    PersistenceScaleSpaceKernel,
    SlicedWassersteinDistance,
    SlicedWassersteinKernel,
    WassersteinDistance,
)
from mv_backend.adapters.sklearn._extended import ExtendedPersistence
from mv_backend.adapters.sklearn._image import PersistenceImage
from mv_backend.adapters.sklearn._mayer_vietoris import MayerVietorisPersistence
from mv_backend.adapters.sklearn._selectors import DiagramSelector, DimensionSelector
from mv_backend.adapters.sklearn._statistics import PersistenceStatistics
from mv_backend.adapters.sklearn._steps import BettiCurve, Entropy
from mv_backend.adapters.sklearn._tents import Landscape, Silhouette
from mv_backend.adapters.sklearn._weights import unit_weight
from mv_backend.adapters.sklearn.cech_persistence import CechPersistence, WeightedCechPersistence
from mv_backend.adapters.sklearn.cubical_persistence import CubicalPersistence
from mv_backend.adapters.sklearn.rips_persistence import RipsPersistence
from mv_backend.stored import Fields, assemble, register
from mv_backend.stored.old_names import old_module


def _fields(state: Fields) -> Fields:
    # Nothing in a transformer depends on the release of scikit-learn, which 0.1.0 stored with it.
    kept = {name: value for name, value in state.items() if name != "_sklearn_version"}
    return {"attributes": {name: value for name, value in kept.items() if value is not unit_weight}}


def _register(cls: type) -> None:
    def build(attributes: Fields) -> object:
        return assemble(cls, **attributes)

    register(cls, f"adapters.sklearn.{cls.__name__}", lambda model: _fields(vars(model)), build, _fields)


_OLD_MODULES: dict[str, list[type]] = {
    "_cech": [CechPersistence, WeightedCechPersistence],
    "_cubical": [CubicalPersistence],
    "_rips": [RipsPersistence],
}

_cls: type
for _cls in (
    BettiCurve,
    BottleneckDistance,
    DiagramSelector,
    DimensionSelector,
    Entropy,
    ExtendedPersistence,
    Landscape,
    MayerVietorisPersistence,
    PersistenceImage,
    PersistenceScaleSpaceKernel,
    PersistenceStatistics,
    Silhouette,
    SlicedWassersteinDistance,
    SlicedWassersteinKernel,
    WassersteinDistance,
):
    _register(_cls)
for _old_name, _classes in _OLD_MODULES.items():
    for _cls in _classes:
        _register(_cls)
    _moved = {cls.__name__: f"{cls.__module__}:{cls.__name__}" for cls in _classes}
    old_module(f"mv_backend.adapters.sklearn.{_old_name}", moved=_moved)
