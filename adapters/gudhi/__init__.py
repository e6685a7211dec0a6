"""Stands in for `gudhi`: write `import mv_backend.adapters.gudhi as gudhi`.

The complexes below have their persistence computed by `mv_backend`. Any other name, such as
`plot_persistence_diagram` or `representations`, is looked up in GUDHI.
"""

from typing import Any

from mv_backend._optional import require

_gudhi = require("gudhi", "gudhi")

from mv_backend.adapters.gudhi._alpha import AlphaComplex  # noqa: E402
from mv_backend.adapters.gudhi._cubical import CubicalComplex, PeriodicCubicalComplex  # noqa: E402
from mv_backend.adapters.gudhi._function import persistence  # noqa: E402
from mv_backend.adapters.gudhi._others import lookup as _lookup  # noqa: E402
from mv_backend.adapters.gudhi._rips import RipsComplex  # noqa: E402
from mv_backend.adapters.gudhi._tree import SimplexTree  # noqa: E402

__all__ = [
    "AlphaComplex",
    "CubicalComplex",
    "PeriodicCubicalComplex",
    "RipsComplex",
    "SimplexTree",
    "persistence",
]
__all__ += [name for name in _gudhi.__all__ if name not in __all__]


def __getattr__(name: str) -> Any:
    return _lookup(name)


def __dir__() -> list[str]:
    return sorted(__all__)
