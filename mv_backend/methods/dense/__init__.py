"""H0 and H1 of a Rips complex in which any pair of points may be an edge, in any metric or from a matrix.

`complexes/rips/keys/` says what keys and strips are. A *window* holds the edges whose keys lie between two
bounds.
"""

from .method import Dense

__all__ = ["Dense"]
