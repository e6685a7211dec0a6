"""The rest of GUDHI, changed only so that the trees which it builds are ours."""

import functools
import importlib
import importlib.util
from types import ModuleType
from typing import Any

import gudhi

from mv_backend.adapters.gudhi._alpha import AlphaComplex
from mv_backend.adapters.gudhi._cubical import CubicalComplex, PeriodicCubicalComplex
from mv_backend.adapters.gudhi._rips import RipsComplex
from mv_backend.adapters.gudhi._tree import SimplexTree, adopt

_OURS = {
    getattr(gudhi, kind.__name__): kind
    for kind in (AlphaComplex, CubicalComplex, PeriodicCubicalComplex, RipsComplex, SimplexTree)
}
# These reduce a complex deep inside GUDHI, where no other engine can take over.
_SEALED_MODULES = {"tensorflow"}
_SEALED_METHODS = ("compute_PD", "compute_distribution")


def lookup(name: str) -> Any:
    """What `gudhi.<name>` is for a script that imported the adapter. Submodules load on demand."""
    if name == "sklearn":
        return importlib.import_module("mv_backend.adapters.sklearn")
    if name in _SEALED_MODULES:
        raise AttributeError(f"gudhi.{name} runs GUDHI's own persistence; import it from gudhi itself")
    if name == "__version__" or not name.startswith("_"):
        if hasattr(gudhi, name):
            return _translate(getattr(gudhi, name))
        if name.isidentifier() and importlib.util.find_spec(f"gudhi.{name}"):
            return _translate(importlib.import_module(f"gudhi.{name}"))
    raise AttributeError(f"neither mv_backend.adapters.gudhi nor gudhi has the attribute {name!r}")


def _translate(member: Any) -> Any:
    if isinstance(member, ModuleType) and member.__name__.startswith("gudhi."):
        return _module(member)
    return _class(member) if isinstance(member, type) else member


@functools.cache
def _module(module: ModuleType) -> ModuleType:
    changed = {k: _class(v) for k, v in vars(module).items() if isinstance(v, type) and _class(v) is not v}
    if not changed:
        return module
    twin = ModuleType(module.__name__)
    vars(twin).update(vars(module), **changed)
    return twin


@functools.cache
def _class(kind: type) -> type:
    if kind in _OURS:
        return _OURS[kind]
    original: Any = kind
    members: dict[str, Any] = {name: _refusal(name) for name in _SEALED_METHODS if hasattr(kind, name)}
    if hasattr(kind, "create_simplex_tree"):

        @functools.wraps(original.create_simplex_tree)
        def create_simplex_tree(self: Any, *args: Any, **kwargs: Any) -> SimplexTree:
            return adopt(original.create_simplex_tree(self, *args, **kwargs))

        members["create_simplex_tree"] = create_simplex_tree
    elif kind.__module__ == "gudhi.cover_complex" and hasattr(kind, "fit"):

        @functools.wraps(original.fit)
        def fit(self: Any, *args: Any, **kwargs: Any) -> Any:
            original.fit(self, *args, **kwargs)
            adopt(self.simplex_tree_)
            return self

        members["fit"] = fit
    if not members:
        return kind
    # Under this name pickle finds the class again, through `lookup`.
    path = f"{kind.__module__.removeprefix('gudhi.')}.{kind.__name__}"
    members.update(__module__=__package__, __qualname__=path, __doc__=kind.__doc__)
    return type(original)(kind.__name__, (kind,), members)


def _refusal(name: str) -> Any:
    def refuse(self: Any, *args: Any) -> None:
        raise NotImplementedError(f"{name}() runs GUDHI's own persistence; use the class from gudhi itself")

    return refuse
