"""Gives the adapters every submodule of GUDHI and persim, as a view in which some names are ours."""

import functools
import importlib
import re
import sys
from collections.abc import Sequence
from importlib.abc import Loader, MetaPathFinder
from importlib.machinery import ModuleSpec
from importlib.util import find_spec
from types import ModuleType

from mv_backend._optional import require
from mv_backend.adapters._replaced import names_at, replacement, replacement_of

_ADAPTERS = "mv_backend.adapters."
_TRANSFORMERS = "mv_backend.adapters.sklearn"


def lookup(view: str, name: str) -> object:
    """The attribute `name` of an adapter, or of its submodule, named `view`. Submodules load on demand."""
    if name in names_at(_source_of(view)):
        return replacement(_source_of(view), name)
    try:
        source = importlib.import_module(_source_of(view))
        if name != "__path__" and hasattr(source, name):
            return _in_view(getattr(source, name), source.__name__.partition(".")[0])
        is_package = hasattr(source, "__path__")
        if is_package and name.isidentifier() and name[0] != "_" and find_spec(f"{source.__name__}.{name}"):
            return importlib.import_module(f"{view}.{name}")
    except ImportError as error:
        # `hasattr` and `inspect` expect no other error from a missing attribute.
        raise AttributeError(f"{_source_of(view)}.{name} cannot be imported: {error}") from error
    raise AttributeError(f"neither {view} nor {source.__name__} has the attribute {name!r}")


def _in_view(member: object, library: str) -> object:
    """What a view shows in place of a library's `member`."""
    if isinstance(member, ModuleType) and re.fullmatch(rf"{library}(\.[a-z]\w*)+", member.__name__):
        return importlib.import_module(_ADAPTERS + member.__name__)
    if (ours := replacement_of(member)) is not None:
        return ours
    if isinstance(member, type) and library == "gudhi":
        return importlib.import_module(f"{_ADAPTERS}gudhi._classes").counterpart(member)
    return member


def _source_of(view: str) -> str:
    """The name of the module that a view shows."""
    source = view.removeprefix(_ADAPTERS)
    if f"{source}.".startswith("gudhi.sklearn."):
        return _TRANSFORMERS + source.removeprefix("gudhi.sklearn")
    return source


class SubmoduleFinder(MetaPathFinder, Loader):
    """Serves `import mv_backend.adapters.gudhi.representations` and its like, for a library and its extra."""

    def __init__(self, library: str, extra: str) -> None:
        self._library, self._extra, self._prefix = library, extra, f"{_ADAPTERS}{library}."

    def find_spec(
        self, name: str, path: Sequence[str] | None, target: ModuleType | None = None
    ) -> ModuleSpec | None:
        # The adapter's own files have private names.
        if not name.startswith(self._prefix) or name.startswith(f"{self._prefix}_"):
            return None
        require(self._library, self._extra)
        source = find_spec(_source_of(name))
        return source and ModuleSpec(name, self, is_package=source.submodule_search_locations is not None)

    def exec_module(self, module: ModuleType) -> None:
        vars(module)["__getattr__"] = functools.partial(lookup, module.__name__)
        if (name := _source_of(module.__name__)) == "gudhi.wasserstein":
            # Importing it takes POT, and seconds. Ours needs neither.
            vars(module).update(__all__=names_at(name), __dir__=lambda: dir(importlib.import_module(name)))
            return
        source = importlib.import_module(name)
        if source.__name__.startswith(_TRANSFORMERS):
            sys.modules[module.__name__] = source  # It is ours already, so it needs no view.
            return
        vars(module).update(
            __doc__=source.__doc__,
            __all__=getattr(source, "__all__", [name for name in vars(source) if name[0] != "_"]),
            __dir__=functools.partial(dir, source),
        )
