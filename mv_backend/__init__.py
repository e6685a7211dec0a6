"""Exact persistent homology, patch by patch, glued by the Mayer-Vietoris spectral sequence."""

import importlib
import pkgutil
from types import ModuleType

# Python started in a checkout finds this folder first; the compiled modules are in the installed one.
__path__ = pkgutil.extend_path(__path__, __name__)

from . import barcode  # noqa: E402
from ._notebook import summary_html as _summary_html  # noqa: E402
from .api import estimate, persistence, spectral_sequence  # noqa: E402
from .complexes import Alpha, Cubical, LowerStar, Rips, Simplicial  # noqa: E402
from .covers import TooLargeError, label_cover, lens_cover  # noqa: E402
from .diagrams import bottleneck, pairwise_distances, sliced_wasserstein, wasserstein  # noqa: E402
from .extended import ExtendedDiagrams, extended_persistence  # noqa: E402
from .files import read, read_bars, write_bars, write_cycles  # noqa: E402
from .maps import BettiMatching, InducedMap, betti_matching, induced_map, rtd  # noqa: E402
from .outliers import dtm, landmarks  # noqa: E402
from .results import Estimate, PersistenceResult  # noqa: E402
from .spectral import SpectralSequence  # noqa: E402
from .stored.old_names import keep_core_names  # noqa: E402

# Each layer states in its module `pickles` how its classes are stored.
for _layer in ("barcode", "covers", "complexes", "complexes.lower_star", "results", "spectral"):
    importlib.import_module(f"{__name__}.{_layer}.pickles")
keep_core_names()
PersistenceResult._summary = _summary_html

__version__ = "0.3.0"

__all__ = [
    "Alpha",
    "BettiMatching",
    "Cubical",
    "Estimate",
    "ExtendedDiagrams",
    "InducedMap",
    "LowerStar",
    "PersistenceResult",
    "Rips",
    "Simplicial",
    "SpectralSequence",
    "TooLargeError",
    "barcode",
    "betti_matching",
    "bottleneck",
    "dtm",
    "estimate",
    "extended_persistence",
    "induced_map",
    "label_cover",
    "landmarks",
    "lens_cover",
    "pairwise_distances",
    "persistence",
    "read",
    "read_bars",
    "rtd",
    "sliced_wasserstein",
    "spectral_sequence",
    "wasserstein",
    "write_bars",
    "write_cycles",
]


def __getattr__(name: str) -> ModuleType:
    """`mv.plot` and `mv.adapters` are imported on first use."""
    if name in ("plot", "adapters"):
        return importlib.import_module(f"{__name__}.{name}")
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
