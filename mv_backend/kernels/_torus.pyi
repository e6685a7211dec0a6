"""Nearest copies in a skew cell of two or three coordinates. The loops release the GIL.

`basis` is a reduced basis of the lattice, and `duals` give a vector's coordinates in it. `faces` has one of
each opposite pair of the lattice vectors across the faces of the Voronoi cell.
"""

from mv_backend._arrays import Floats

def shortest(gaps: Floats, basis: Floats, duals: Floats, faces: Floats, /) -> Floats:
    """The shortest translate of each row. One that is shortest already keeps its bits."""

def lengths(a: Floats, b: Floats, basis: Floats, duals: Floats, faces: Floats, /) -> Floats:
    """From each row of `a` to the nearest copy of each row of `b`."""
