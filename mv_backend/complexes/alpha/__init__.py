"""Alpha complexes: their pieces, their covers and their cost."""

from .complex import Alpha
from .cost import load_of
from .piece import plain_piece
from .sites import MOST_AXES

__all__ = ["MOST_AXES", "Alpha", "load_of", "plain_piece"]
