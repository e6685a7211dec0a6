"""Replaces `gudhi`: write `import mv_backend.adapters.gudhi as gudhi`.

The complexes below have their persistence computed by `mv_backend`. Any other name, such as
`plot_persistence_diagram` or the submodule `representations`, is looked up in GUDHI.
"""

import sys as _sys

from mv_backend._optional import require as _require
from mv_backend.adapters import _submodules

__all__ = [
    "AlphaComplex",
    "CubicalComplex",
    "DelaunayCechComplex",
    "PeriodicCubicalComplex",
    "RipsComplex",
    "SimplexTree",
    "persistence",
]

try:
    import gudhi as _gudhi
except ImportError:
    # The scikit-learn adapter shares modules of this package and needs no GUDHI, so `__getattr__` complains.
    pass
else:
    from mv_backend.adapters.gudhi import _pickles  # noqa: F401
    from mv_backend.adapters.gudhi._alpha import AlphaComplex, DelaunayCechComplex
    from mv_backend.adapters.gudhi._cubical import CubicalComplex, PeriodicCubicalComplex
    from mv_backend.adapters.gudhi._function import persistence
    from mv_backend.adapters.gudhi._rips import RipsComplex
    from mv_backend.adapters.gudhi._tree import SimplexTree

    # GUDHI 3.11 has submodules in its `__all__` that are not loaded, and that may need TensorFlow.
    __all__ += [name for name in _gudhi.__all__ if name not in __all__ and hasattr(_gudhi, name)]

_sys.meta_path.insert(0, _submodules.SubmoduleFinder("gudhi", "gudhi"))


def __getattr__(name: str) -> object:
    try:
        _require("gudhi", "gudhi")
    except ImportError as error:
        if name in __all__:
            raise
        # Tools such as pickle try names on every loaded module, and expect only an AttributeError.
        raise AttributeError(f"{name}: {error}") from error
    return _submodules.lookup(__name__, name)


def __dir__() -> list[str]:
    return sorted({*__all__, *dir(_sys.modules.get("gudhi"))})
