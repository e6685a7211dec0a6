"""scikit-learn transformers: from samples to diagrams, and from diagrams to features.

Most stand in for those of `gudhi.sklearn` and `gudhi.representations`.
None needs GUDHI, except the two Čech transformers for clouds with more than three coordinates.
"""

from mv_backend.adapters.sklearn import _pickles  # noqa: F401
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
from mv_backend.adapters.sklearn.cech_persistence import CechPersistence, WeightedCechPersistence
from mv_backend.adapters.sklearn.cubical_persistence import CubicalPersistence
from mv_backend.adapters.sklearn.rips_persistence import RipsPersistence

__all__ = [
    "BettiCurve",
    "BottleneckDistance",
    "CechPersistence",
    "CubicalPersistence",
    "DiagramSelector",
    "DimensionSelector",
    "Entropy",
    "ExtendedPersistence",
    "Landscape",
    "MayerVietorisPersistence",
    "PersistenceImage",
    "PersistenceScaleSpaceKernel",
    "PersistenceStatistics",
    "RipsPersistence",
    "Silhouette",
    "SlicedWassersteinDistance",
    "SlicedWassersteinKernel",
    "WassersteinDistance",
    "WeightedCechPersistence",
]
