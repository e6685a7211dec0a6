"""The cells of a small part of a complex, listed one by one, which the sweep itself never needs."""

from mv_backend.complexes import Alpha, Complex, Cubical, Rips
from mv_backend.complexes.base import LeftOnDisk

from .alpha import AlphaCells
from .base import Cells, Chain, Level, Reduced
from .cubes import Cubes
from .rips import RipsCells
from .simplices import Simplices

__all__ = ["AlphaCells", "Cells", "Chain", "Cubes", "Level", "Reduced", "cells_of"]


def cells_of(complex: Complex, size: int) -> Cells:
    """`size` is the number of members that a cover of the complex can have."""
    if isinstance(complex, LeftOnDisk):
        complex.refuse()
    if isinstance(complex, Cubical):
        return Cubes(complex)
    if isinstance(complex, Rips):
        return RipsCells(complex)
    return AlphaCells(complex, size) if isinstance(complex, Alpha) else Simplices(complex, size)
