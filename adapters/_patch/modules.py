"""Switches a module of GUDHI, ripser.py or persim in place, by changing its class.

The module's globals are never written to. So the library's own code still finds its own classes, a
reference to the module from before the switch follows it, and undoing it leaves no trace.
"""

import copyreg
import importlib
import sys
from types import BuiltinFunctionType, FunctionType, ModuleType
from typing import Any

from mv_backend.adapters._replaced import replacement_of

LIBRARIES = ("gudhi", "ripser", "persim")
#: Who is given the originals. GUDHI 3.11's compiled modules have no frame, so importlib reads for them.
_INSIDERS = (*LIBRARIES, "mv_backend", "importlib")
#: This can send a function that was taken before the patch only if its name still leads to it.
_PICKLER = "multiprocessing.reduction"

#: The classes for which `switch_loaded` has told pickle what to do.
_hidden_classes: list[type] = []


class SwitchedModule(ModuleType):
    """A module whose classes and functions are, to outsiders, those of the adapters."""

    def __getattribute__(self, name: str) -> object:
        member = super().__getattribute__(name)
        if name.startswith("_") or not isinstance(member, type | FunctionType | BuiltinFunctionType):
            return member
        reader = sys._getframe(1).f_globals.get("__name__")  # noqa: SLF001
        return member if _needs_originals(str(reader)) else _counterpart(member)

    def __reduce__(self) -> tuple[object, ...]:
        # cloudpickle sends the modules that a function uses, but knows only the plain type of module.
        return importlib.import_module, (self.__name__,)


def _needs_originals(reader: str) -> bool:
    """Whether the module named `reader` is a pickler, part of a library, or part of this package."""
    if reader == _PICKLER:
        return True
    # GUDHI's TensorFlow layers use only its public classes, so they can run on this engine.
    return reader.partition(".")[0] in _INSIDERS and not reader.startswith("gudhi.tensorflow")


def _counterpart(member: type | FunctionType | BuiltinFunctionType) -> object:
    """What the adapters have in place of `member`, or else `member`. An adapter is imported on first use."""
    if (ours := replacement_of(member)) is not None:
        return ours
    home = str(member.__module__)
    if home.startswith(("gudhi.sklearn.", "ripser.")):
        adapter = importlib.import_module(
            f"mv_backend.adapters.{'sklearn' if 'sklearn' in home else 'ripser'}"
        )
        return getattr(adapter, member.__name__) if member.__name__ in adapter.__all__ else member
    if home.startswith("gudhi.") and isinstance(member, type):
        return importlib.import_module("mv_backend.adapters.gudhi._classes").counterpart(member)
    return member


def switch(module: ModuleType) -> None:
    """Make one module give the adapters' names."""
    if type(module) is ModuleType:
        module.__class__ = SwitchedModule


def switch_loaded() -> None:
    """Switch the libraries' modules that are imported already."""
    for module in _loaded():
        switch(module)
        for kind in list(vars(module).values()):
            # Objects of a replaced class may exist, and pickle would no longer find that class by its name.
            is_at_home = isinstance(kind, type) and kind.__module__ == module.__name__
            if is_at_home and kind not in copyreg.dispatch_table and _counterpart(kind) is not kind:
                copyreg.pickle(kind, _reduce_original)
                _hidden_classes.append(kind)


def restore_loaded() -> None:
    """Make every switched module an ordinary one again."""
    for module in _loaded():
        if type(module) is SwitchedModule:
            module.__class__ = ModuleType  # type: ignore[assignment]
    while _hidden_classes:
        del copyreg.dispatch_table[_hidden_classes.pop()]


def _loaded() -> list[ModuleType]:
    named = sys.modules.copy().items()
    return [module for name, module in named if module and name.partition(".")[0] in LIBRARIES]


def _reduce_original(original: object) -> tuple[Any, ...]:
    """Pickle an object of a replaced class by the name of its class, which is looked up on loading."""
    kind, state = type(original), original.__reduce_ex__(2)[2:]
    return blank_original, (kind.__module__, kind.__name__), *state


def blank_original(module: str, name: str) -> object:
    """An object of a library's own class, for pickle to fill. Pickles name this function: do not move it."""
    kind = vars(importlib.import_module(module))[name]
    return kind.__new__(kind)
