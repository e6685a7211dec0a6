"""Maps between filtrations, and the comparisons that rest on them."""

from .betti import betti_matching
from .divergence import rtd
from .induced import InducedMap, induced_map
from .matching import BettiMatching

__all__ = ["BettiMatching", "InducedMap", "betti_matching", "induced_map", "rtd"]
