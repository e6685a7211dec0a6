"""A dict whose costly values are computed when they are first read."""

from collections.abc import Callable, ItemsView, Iterator, ValuesView
from dataclasses import dataclass
from typing import Any


@dataclass(eq=False, repr=False)
class Deferred:
    """A value to come. Copies of a dict share it, as they would share the value."""

    compute: Callable[[], Any] | None
    value: Any = None

    def get(self) -> Any:
        if (compute := self.compute) is not None:
            self.value, self.compute = compute(), None
        return self.value

    def __repr__(self) -> str:
        return "<computed when read>" if self.compute else repr(self.value)


def resolved(value: Any) -> Any:
    """`value`, computed if it was deferred."""
    return value.get() if isinstance(value, Deferred) else value


class _Values(ValuesView[Any]):
    def __reversed__(self) -> Iterator[Any]:
        return reversed(list(self))


class _Items(ItemsView[str, Any]):
    def __reversed__(self) -> Iterator[tuple[str, Any]]:
        return reversed(list(self))


class LazyDict(dict[str, Any]):
    """A dict that never hands out a `Deferred`. Printing, copying and pickling it compute nothing."""

    def __getitem__(self, key: str) -> Any:
        return resolved(super().__getitem__(key))

    def __iter__(self) -> Iterator[str]:
        # CPython reads the table directly for `dict(d)` and `**d`, unless this method is overridden.
        return super().__iter__()

    def get(self, key: str, default: Any = None) -> Any:
        return resolved(super().get(key, default))

    def setdefault(self, key: str, default: Any = None) -> Any:
        return resolved(super().setdefault(key, default))

    def pop(self, key: str, *default: Any) -> Any:
        return resolved(super().pop(key, *default))

    def popitem(self) -> tuple[str, Any]:
        key, value = super().popitem()
        return key, resolved(value)

    def values(self) -> Any:
        return _Values(self)

    def items(self) -> Any:
        return _Items(self)

    def copy(self) -> "LazyDict":
        return LazyDict(super().items())

    def __eq__(self, other: object) -> bool:
        return isinstance(other, dict) and dict(self) == dict(other)

    def __ne__(self, other: object) -> bool:
        return not self == other

    def __reduce__(self) -> tuple[Any, ...]:
        return LazyDict, (list(super().items()),)
