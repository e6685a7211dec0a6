"""Maps between filtrations, and the comparisons that rest on them."""

from .induced import InducedMap, induced_map

__all__ = ["InducedMap", "induced_map"]
