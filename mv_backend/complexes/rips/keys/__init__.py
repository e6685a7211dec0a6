"""The lengths of all pairs of points, in any metric or from a matrix, a few rows at a time.

A *key* is a number that orders the edges as their lengths do. A *strip* holds the keys of some consecutive
vertices with all vertices up to the last of them.
"""

from .base import Keys
from .sources import Entries, has_safe_scale, keys_of_points

__all__ = ["Entries", "Keys", "has_safe_scale", "keys_of_points"]
