"""The kinds of complex. Each checks its input, proposes a cover and cuts out pieces."""

from .alpha import Alpha
from .base import Complex, Piece, Request
from .convert import as_complex
from .cubical import Cubical
from .lower_star import LowerStar
from .rips import Rips
from .simplicial import Simplicial
from .simplicial.simplex_tree import finite_tree_sample

__all__ = [
    "Alpha",
    "Complex",
    "Cubical",
    "LowerStar",
    "Piece",
    "Request",
    "Rips",
    "Simplicial",
    "as_complex",
    "finite_tree_sample",
]
