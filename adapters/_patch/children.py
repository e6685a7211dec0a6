"""Carries the patch into the processes that multiprocessing and joblib start.

A forked process inherits it. A spawned one is sent a dictionary of settings, which it unpickles before
any of the user's code runs. We add an entry whose unpickling calls `patch`. A fork server imports the
user's modules with no such dictionary, so the call is put into its command.
"""

import importlib
import sys
from collections.abc import Callable, Sequence
from functools import partial
from types import ModuleType
from typing import Any

#: The modules whose `get_preparation_data` makes that dictionary. The first also serves a fork server.
_SPAWNERS = ("multiprocessing.spawn", "joblib.externals.loky.backend.spawn")

# The child sets its search path only later, and may need the parent's to find this package.
_PATCH = "import sys; sys.path[:] = {!a}; import mv_backend.adapters; mv_backend.adapters.patch()"
_UNPATCH = "import sys; adapters = sys.modules.get('mv_backend.adapters'); adapters and adapters.unpatch()"

_originals: dict[tuple[ModuleType, str], Callable[..., Any]] = {}
#: Such a server outlives the patch, and hands it on to each of its children.
_has_patched_server = False


class _RunWhenUnpickled:
    def __init__(self, code: str) -> None:
        self._code = code

    def __reduce__(self) -> tuple[object, ...]:
        return exec, (self._code, {})


def patch_on_start() -> None:
    """Have the processes that start from now on call `patch` first."""
    _restore()
    for spawner in _SPAWNERS:
        _wrap(spawner, "get_preparation_data", partial(_prepare, _patch_code))
    _wrap("multiprocessing.util", "spawnv_passfds", _spawn)


def leave_alone() -> None:
    """Undo `patch_on_start`."""
    _restore()
    if _has_patched_server:
        _wrap(_SPAWNERS[0], "get_preparation_data", partial(_prepare, lambda: _UNPATCH))


def _wrap(module_name: str, name: str, wrapper: Callable[..., Any]) -> None:
    module = importlib.import_module(module_name)
    _originals[module, name] = original = getattr(module, name)
    setattr(module, name, partial(wrapper, original))


def _restore() -> None:
    while _originals:
        (module, name), original = _originals.popitem()
        setattr(module, name, original)
    # joblib reuses its processes while their settings are unchanged, so make it forget the settings.
    vars(importlib.import_module("joblib.executor"))["_executor_args"] = {}


def _patch_code() -> str:
    return _PATCH.format([folder for folder in sys.path if isinstance(folder, str)])


def _prepare(
    code: Callable[[], str], original: Callable[..., dict[str, object]], *args: object, **kwargs: object
) -> dict[str, object]:
    return {**original(*args, **kwargs), "mv_backend": _RunWhenUnpickled(code())}


def _spawn(original: Callable[..., int], path: object, args: Sequence[object], passfds: object) -> int:
    global _has_patched_server
    if "from multiprocessing.forkserver import main" in str(args[-1]):
        _has_patched_server = True
        args = [*args[:-1], f"{_patch_code()}; {args[-1]}"]
    return original(path, args, passfds)
