"""scikit-learn transformers: stand-ins for those of `gudhi.sklearn`, and one for the spectral sequence.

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
from mv_backend.adapters.sklearn._mayer_vietoris import MayerVietorisPersistence
from mv_backend.adapters.sklearn.cech_persistence import CechPersistence, WeightedCechPersistence
from mv_backend.adapters.sklearn.cubical_persistence import CubicalPersistence
from mv_backend.adapters.sklearn.rips_persistence import RipsPersistence

__all__ = [
    "BottleneckDistance",
    "CechPersistence",
    "CubicalPersistence",
    "MayerVietorisPersistence",
    "PersistenceScaleSpaceKernel",
    "RipsPersistence",
    "SlicedWassersteinDistance",
    "SlicedWassersteinKernel",
    "WassersteinDistance",
    "WeightedCechPersistence",
]
