"""Copies a user's function so that it can reach nothing but numbers and elementwise mathematics.

Trying a function on stand-ins must leave no trace: one that counts its calls or draws a random number would
otherwise give other values afterwards. So only such a copy is tried.
"""

import builtins
import dis
import inspect
import math
from collections.abc import Callable
from functools import partial
from operator import itemgetter
from types import CellType, FunctionType, MethodType, ModuleType, SimpleNamespace
from typing import Any

import numpy as np

from .traced import NUMBERS, Opaque, Unsupported, Value, elementwise, values_of

#: How the names of the allowed instructions start. None imports, catches, defines, or stores but to a local.
_INSTRUCTIONS = tuple(
    """BINARY_ BUILD_LIST BUILD_TUPLE CALL COMPARE_OP COPY DUP_TOP EXTENDED_ARG INPLACE_ JUMP KW_NAMES
    LOAD_ATTR LOAD_CONST LOAD_DEREF LOAD_FAST LOAD_GLOBAL LOAD_METHOD LOAD_SMALL_INT NOP NOT_TAKEN POP_JUMP
    POP_TOP PRECALL PUSH_NULL RESUME RETURN_CONST RETURN_VALUE ROT_ STORE_FAST SWAP TO_BOOL UNARY_
    UNPACK_SEQUENCE""".split()
)
#: Functions and what they name may nest this deep, which also ends a recursion.
_DEEPEST = 6

_CONSTANTS = (*NUMBERS, str, type(None))
_OF_MATH = "acos asin asinh atan cos cosh exp expm1 fabs log log10 log1p log2 sin sinh sqrt tan tanh".split()


def _mapped(function: Callable[[float], float]) -> Callable[..., Any]:
    """A function of `math` on stand-ins. NumPy's own may round otherwise, and so take another branch."""

    def on_array(values: Any) -> Any:
        return np.fromiter(map(function, np.ravel(values).tolist()), np.float64).reshape(np.shape(values))

    return elementwise(on_array, 1)


def _float(number: object) -> object:
    return Value(1.0 * values_of(number)) if type(number) is Value else float(values_of(number))


_STAND_INS: dict[int, object] = {
    id(float): _float,
    id(np.float64): _float,
    id(np.clip): elementwise(np.clip, 3),
    id(np.where): elementwise(np.where, 3),
    id(math.pow): elementwise(np.float_power, 2),
    **{id(getattr(math, name)): _mapped(getattr(math, name)) for name in _OF_MATH},
    # These use only the operators of their arguments.
    **{id(function): function for function in (abs, len, max, min, pow, sum)},
}


def stateless_copy(thing: Any, depth: int = 0) -> Any:
    """What stands for a function, or for something that it names. Raises `Unsupported` if nothing does."""
    if type(thing) in _CONSTANTS or type(thing) is itemgetter:
        return thing
    if id(thing) in _STAND_INS:
        return _STAND_INS[id(thing)]
    if type(thing) is np.ufunc and thing.signature is None and f"{'d' * thing.nin}->d" in thing.types:
        return elementwise(thing, thing.nin)
    if depth > _DEEPEST:
        raise Unsupported
    copy = partial(stateless_copy, depth=depth + 1)
    if type(thing) is tuple:
        return tuple(map(copy, thing))
    if type(thing) is partial:
        keywords = {name: copy(value) for name, value in thing.keywords.items()}
        return partial(copy(thing.func), *copy(thing.args), **keywords)
    if type(thing) is MethodType:
        return partial(copy(thing.__func__), copy(thing.__self__))
    if type(thing) is not FunctionType:
        return _ReadOnly(thing, copy)
    cells = tuple(CellType(copy(cell.cell_contents)) for cell in thing.__closure__ or ())
    names = {name: copy(value) for name, value in _globals_of(thing).items()}
    function = FunctionType(
        thing.__code__, {**names, "__builtins__": {}}, None, copy(thing.__defaults__), cells
    )
    function.__kwdefaults__ = {name: copy(value) for name, value in (thing.__kwdefaults__ or {}).items()}
    return function


class _ReadOnly(Opaque):
    """Stands for a module, a container or any other object. It gives what can be read with no code run."""

    def __init__(self, thing: Any, copy: Callable[[object], Any]) -> None:
        self._thing, self._copy = thing, copy

    def __getitem__(self, key: object) -> Any:
        if type(self._thing) not in (dict, list, np.ndarray) or type(key) not in (int, str):
            raise Unsupported
        return self._copy(self._thing[key])

    def __getattr__(self, name: str) -> Any:
        thing, kind = self._thing, type(self._thing)
        if kind not in (ModuleType, SimpleNamespace) and kind.__getattribute__ is not object.__getattribute__:
            raise Unsupported
        found = inspect.getattr_static(thing, name)
        if type(found) in _CONSTANTS or not any(name in vars(base) for base in kind.__mro__):
            return self._copy(found)
        if type(found) is not FunctionType or name in object.__getattribute__(thing, "__dict__"):
            raise Unsupported  # Such as a property.
        return self._copy(MethodType(found, thing))

    def __call__(self, *arguments: object, **keywords: object) -> Any:
        return self.__getattr__("__call__")(*arguments, **keywords)


def _globals_of(function: FunctionType) -> dict[str, object]:
    """The globals and builtins that a function reads, if all its instructions are allowed."""
    found = {}
    for instruction in dis.get_instructions(function):
        kind, name = instruction.opname, instruction.argval
        if not kind.startswith(_INSTRUCTIONS):
            raise Unsupported
        if kind == "LOAD_GLOBAL":
            found[name] = function.__globals__[name] if name in function.__globals__ else vars(builtins)[name]
        elif kind in ("LOAD_ATTR", "LOAD_METHOD") and name.startswith("_"):
            raise Unsupported
    return found
