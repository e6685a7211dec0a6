"""Replaces `persim`: write `import mv_backend.adapters.persim as persim`.

The distances and `PersistenceImager` are ours, and the distances need no persim. Any other name is persim's.
"""

import sys as _sys
from importlib import import_module as _import_module
from importlib.util import find_spec as _find_spec
from types import ModuleType as _ModuleType

from mv_backend._optional import require as _require
from mv_backend.adapters import _replaced, _submodules


class _Adapter(_ModuleType):
    def __setattr__(self, name: str, value: object) -> None:
        # Importing a submodule binds it here, where it would hide persim's function of the same name.
        if not (isinstance(value, _ModuleType) and callable(getattr(value, name, None))):
            super().__setattr__(name, value)


_sys.modules[__name__].__class__ = _Adapter
_sys.meta_path.insert(0, _submodules.SubmoduleFinder("persim", "tda"))


def _names() -> list[str]:
    """Importing persim loads Matplotlib, so it waits until its names are asked for."""
    theirs = getattr(_import_module("persim"), "__all__", []) if _find_spec("persim") else []
    return sorted({*_replaced.names_at("persim"), *theirs})


def __getattr__(name: str) -> object:
    if name == "__all__":
        return _names()
    if name not in _replaced.names_at("persim"):
        try:
            _require("persim", "tda")
        except ImportError as error:
            # Tools such as pickle try names on every loaded module, and expect only an AttributeError.
            raise AttributeError(f"{name}: {error}") from error
    return _submodules.lookup(__name__, name)


def __dir__() -> list[str]:
    return _names()
