"""Makes `gudhi` and `ripser` hand out the adapters' names, for code that cannot be edited."""

import sys

from mv_backend.adapters._patch import children, modules
from mv_backend.adapters._patch.finder import SwitchingFinder

_finder = SwitchingFinder()


def patch() -> None:
    """Make `gudhi`, `ripser` and `persim` provide the adapters' classes and functions from now on.

    This holds for their submodules too, whether they are imported before or after the call, and in the
    processes that joblib and multiprocessing start. ripser.py need not be installed. A name that was already
    bound by ``from ripser import ripser`` does not change, so call this before importing a library
    that uses those packages. A second call changes nothing.

    Examples
    --------
    >>> patch()
    >>> from ripser import ripser
    >>> ripser.__module__.startswith("mv_backend")
    True
    >>> unpatch()
    """
    if _finder not in sys.meta_path:
        _finder.install()
        modules.switch_loaded()
        children.patch_on_start()


def unpatch() -> None:
    """Undo `patch`, if it is in force. The objects that were made under it keep working."""
    if _finder in sys.meta_path:
        children.leave_alone()
        modules.restore_loaded()
        _finder.uninstall()
