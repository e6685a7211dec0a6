"""The import hook that switches the modules of GUDHI and ripser.py as they are loaded."""

import importlib
import sys
from collections.abc import Sequence
from importlib.abc import Loader, MetaPathFinder
from importlib.machinery import ModuleSpec
from types import ModuleType

from mv_backend.adapters._patch.modules import LIBRARIES, switch

#: The modules that are made up if ripser.py is not installed.
_RIPSER_MODULES = ("ripser", "ripser.ripser")


class SwitchingFinder(MetaPathFinder):
    """Lets the other finders locate the libraries' modules, and has each one switched once it has run."""

    def install(self) -> None:
        # None in `sys.modules` is the usual way to say that a library is not to be imported.
        self._ripser_is_barred = sys.modules.get("ripser", True) is None
        if self._ripser_is_barred:
            del sys.modules["ripser"]
        sys.meta_path.insert(0, self)

    def uninstall(self) -> None:
        sys.meta_path.remove(self)
        for name in _RIPSER_MODULES:
            if isinstance(getattr(sys.modules.get(name), "__loader__", None), _RipserStandIn):
                del sys.modules[name]
        if self._ripser_is_barred:
            sys.modules["ripser"] = None  # type: ignore[assignment]

    def find_spec(
        self, name: str, path: Sequence[str] | None, target: ModuleType | None = None
    ) -> ModuleSpec | None:
        if name.partition(".")[0] not in LIBRARIES:
            return None
        spec = None if name == "ripser" and self._ripser_is_barred else self._ask_others(name, path, target)
        if spec is None and name in _RIPSER_MODULES:
            return ModuleSpec(name, _RipserStandIn(), is_package=name == "ripser")
        if spec is not None and spec.loader is not None:
            spec.loader = _SwitchingLoader(spec, spec.loader)
        return spec

    def _ask_others(
        self, name: str, path: Sequence[str] | None, target: ModuleType | None
    ) -> ModuleSpec | None:
        for finder in sys.meta_path:
            if finder is self or not hasattr(finder, "find_spec"):
                continue
            try:
                if spec := finder.find_spec(name, path, target):
                    return spec
            except ImportError:
                break
        return None


class _SwitchingLoader(Loader):
    """Runs a module with its own loader, which the module keeps, and then switches it."""

    def __init__(self, spec: ModuleSpec, loader: Loader) -> None:
        self._spec, self._loader = spec, loader

    def __getattr__(self, name: str) -> object:
        # pkgutil and runpy ask the loader of a module that has not run yet for its data and its code.
        return getattr(super().__getattribute__("_loader"), name)

    def create_module(self, spec: ModuleSpec) -> ModuleType | None:
        return self._loader.create_module(spec)

    def exec_module(self, module: ModuleType) -> None:
        self._spec.loader = module.__loader__ = self._loader
        self._loader.exec_module(module)
        switch(module)


class _RipserStandIn(Loader):
    """Fills the modules `ripser` and `ripser.ripser` from the adapter."""

    def exec_module(self, module: ModuleType) -> None:
        adapter = importlib.import_module("mv_backend.adapters.ripser")
        if module.__name__ == "ripser":
            # Importing the submodule binds it to `ripser.ripser`, so do that before the function goes there.
            importlib.import_module("ripser.ripser")
        names = [*adapter.__all__, "__all__", "__version__"]
        vars(module).update({name: vars(adapter)[name] for name in names if name in vars(adapter)})
