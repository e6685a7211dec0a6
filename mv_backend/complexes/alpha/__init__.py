"""Alpha complexes: their pieces, their covers and their cost."""

from .complex import Alpha
from .cost import load_of
from .sites import MOST_AXES, SAFE_EXPONENT

__all__ = ["MOST_AXES", "SAFE_EXPONENT", "Alpha", "load_of"]
