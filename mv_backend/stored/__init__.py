"""The stored format: a public object pickles as ``restore(version, kind, fields)``.

Pickles name `mv_backend.stored.restore`, so that function never moves. Each layer states the fields of
its own classes with `register`, in its module `pickles`. See docs/contributing/stored.md.
"""

import importlib
import pickle
from collections.abc import Callable
from typing import Any, NamedTuple, TypeAlias, TypeVar

from scipy import sparse

#: It goes up when the fields change, so that an older release refuses what it would misread.
VERSION = 2

#: Plain values, arrays, sparse matrices, containers of these, and other stored objects, by name.
Fields: TypeAlias = dict[str, Any]
T = TypeVar("T")


class _Kind(NamedTuple):
    name: str
    cls: type
    fields: Callable[[Any], Fields]
    build: Callable[..., object]


_KINDS: dict[str, _Kind] = {}


def restore(
    version: int, kind: str, fields: Fields, subclass: type | None = None, added: Fields | None = None
) -> object:
    """The object that a pickle describes. A user's `subclass` comes with the attributes it `added`."""
    if version > VERSION:
        raise ValueError(
            f"this {kind} was stored in format {version} by a newer mv_backend, and this one reads formats "
            f"up to {VERSION}; upgrade mv_backend to open it"
        )
    if kind == _SparseMatrix.KIND:
        return _SparseMatrix.build(**fields)
    if kind not in _KINDS and kind.startswith("adapters."):
        importlib.import_module(f"mv_backend.{kind.rpartition('.')[0]}")
    if kind not in _KINDS:
        raise ValueError(f"this mv_backend knows no stored {kind}; upgrade mv_backend to open it")
    built = _KINDS[kind].build(**fields)
    if subclass is not None:
        object.__setattr__(built, "__class__", subclass)
        vars(built).update(added or {})
    return built


def register(
    cls: type[T],
    kind: str,
    fields: Callable[[T], Fields],
    build: Callable[..., T] | None = None,
    from_0_1_0: Callable[[Fields], Fields] | None = None,
) -> None:
    """Make `cls` pickle in the stored format.

    Parameters
    ----------
    kind : str
        Its name in pickles, which never changes. That of an adapter's class starts with the package that
        registers it, as in ``"adapters.gudhi.SimplexTree"``.
    fields : callable
        Gives the fields of an instance.
    build : callable, optional
        Makes an instance from the fields, given as keywords. By default it is the class.
    from_0_1_0 : callable, optional
        Gives the fields from the attributes that an instance had in release 0.1.0, whose pickles hand
        those to ``__setstate__``.
    """
    entry = _KINDS[kind] = _Kind(kind, cls, fields, build or cls)
    methods: dict[str, object] = {"__reduce_ex__": lambda self, protocol: _reduce(entry, self)}
    if from_0_1_0 is not None:
        methods["__setstate__"] = lambda self, state: _set_old_state(entry, self, state, from_0_1_0)
    if cls.__new__ is object.__new__ and not hasattr(cls, "__copy__"):
        methods["__copy__"] = _shallow_copy
    for name, method in methods.items():
        setattr(cls, name, method)


def attributes(*names: str) -> Callable[[object], Fields]:
    """For `register`: the fields of a class that stores these attributes."""
    return lambda thing: {name: getattr(thing, name) for name in names}


def items(*names: str) -> Callable[[Fields], Fields]:
    """For `register`: the fields of a class that had them as attributes in release 0.1.0."""
    return lambda state: {name: state[name] for name in names}


def assemble(cls: type[T], **values: object) -> T:
    """An instance with these attributes, made without its constructor."""
    instance = cls.__new__(cls)
    vars(instance).update(values)
    return instance


def _reduce(kind: _Kind, thing: object) -> tuple[object, ...]:
    cls = type(thing)
    if cls is not kind.cls and _is_ours(cls):
        raise pickle.PicklingError(f"{cls.__name__} is not registered, and would come back as a {kind.name}")
    fields = kind.fields(thing)
    arguments = VERSION, kind.name, _without_scipy(fields)
    if cls is kind.cls:
        return restore, arguments
    # The attributes that a user's subclass added are those which an instance of ours lacks.
    ours = dir(kind.build(**fields))
    added = {name: value for name, value in vars(thing).items() if name not in ours}
    return restore, (*arguments, cls, added)


def _is_ours(cls: type) -> bool:
    return cls.__module__.partition(".")[0] == "mv_backend"


def _set_old_state(kind: _Kind, thing: object, state: Fields, upgrade: Callable[[Fields], Fields]) -> None:
    built = kind.build(**upgrade(state))
    if is_plain := _is_ours(type(thing)):
        object.__setattr__(thing, "__class__", type(built))
    # Keep the attributes that may be a user's: public ones, and in a user's subclass private ones too.
    for name, value in state.items():
        is_old_inside = name.startswith("_") and (is_plain or _is_ours(type(value)))
        if not is_old_inside and not hasattr(type(built), name):
            vars(thing)[name] = value
    vars(thing).update(vars(built))


def _shallow_copy(thing: T) -> T:
    """A copy shares all that was computed, and an input on disk too, which a pickle would leave behind."""
    return assemble(type(thing), **vars(thing))


def _without_scipy(value: object) -> object:
    if type(value) is dict:
        return {key: _without_scipy(item) for key, item in value.items()}
    return _SparseMatrix(value) if sparse.issparse(value) else value


class _SparseMatrix:
    """Pickles a sparse matrix as its arrays, because SciPy's own pickles name its private modules."""

    KIND = "sparse"

    def __init__(self, matrix: sparse.csc_array) -> None:
        self._matrix = matrix

    def __reduce__(self) -> tuple[object, ...]:
        if self._matrix.format == "csc":
            matrix, places = self._matrix, {"indices": self._matrix.indices, "indptr": self._matrix.indptr}
        else:
            matrix = self._matrix.tocoo()
            places = {"row": matrix.row, "col": matrix.col}
        return restore, (VERSION, self.KIND, {"shape": matrix.shape, "data": matrix.data, **places})

    @staticmethod
    def build(shape: tuple[int, int], data: object, **places: object) -> object:
        # A copy, as joblib may map the arrays read-only and SciPy sorts them in place.
        if "indptr" in places:
            return sparse.csc_array((data, places["indices"], places["indptr"]), shape=shape, copy=True)
        return sparse.coo_array((data, (places["row"], places["col"])), shape=shape, copy=True)
