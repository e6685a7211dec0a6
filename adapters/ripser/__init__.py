"""Replaces `ripser` (ripser.py), which need not be installed."""

from mv_backend._optional import require
from mv_backend.adapters.ripser import _pickles  # noqa: F401
from mv_backend.adapters.ripser._functions import lower_star_img, ripser
from mv_backend.adapters.ripser._rips import Rips

__all__ = ["Rips", "lower_star_img", "ripser"]

#: The release of ripser.py whose interface this follows, for programs that check it.
__version__ = "0.6.15"


def __getattr__(name: str) -> object:
    if name == "correlation_to_distance":  # It computes no persistence, so ripser.py's own will do.
        return getattr(require("ripser", "tda"), name)
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
