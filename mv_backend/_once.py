"""Results that are computed once, also when several threads ask for them at the same time."""

import os
import threading
from collections.abc import Callable, Hashable
from typing import TYPE_CHECKING, TypeVar

K = TypeVar("K", bound=Hashable)
V = TypeVar("V")

#: One lock for each result that is being computed.
_locks: dict[Hashable, "threading.RLock"] = {}
if hasattr(os, "register_at_fork"):  # A forked child has none of the threads that hold them.
    os.register_at_fork(after_in_child=_locks.clear)


def once(kept: dict[K, V], key: K, compute: Callable[[], V]) -> V:
    """`kept[key]`, computed first if it is missing. Only threads that want this same result wait."""
    if key not in kept:
        name = id(kept), key
        with _locks.setdefault(name, threading.RLock()):
            try:
                if key not in kept:
                    kept.setdefault(key, compute())
            finally:
                _locks.pop(name, None)
    return kept[key]


if TYPE_CHECKING:
    from functools import cached_property as lazy  # noqa: TID251
else:

    class lazy:
        """As `functools.cached_property`, which before Python 3.12 has one lock for all instances."""

        def __init__(self, function):
            self._function, self.__doc__ = function, function.__doc__

        def __get__(self, instance, owner=None):
            if instance is None:
                return self
            return once(vars(instance), self._function.__name__, lambda: self._function(instance))


__all__ = ["lazy", "once"]
