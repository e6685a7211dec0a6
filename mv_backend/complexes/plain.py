"""Inputs as they lie in a plain array, which kernels can read without a complex being built.

A *kind* says what such an array stands for. Nothing has checked the array, so a kernel may decline it.
"""

import math
from collections.abc import Callable
from enum import IntEnum
from typing import Any, NamedTuple, TypeAlias

import numpy as np


class Arrays(NamedTuple):
    """The values of a cubical complex that does not wrap round."""

    top_cells: bool = True
    superlevel: bool = False

    @property
    def masked(self) -> float | None:
        """The value of a masked entry, or None if there must be none."""
        return -math.inf if self.superlevel else math.inf


class Table(IntEnum):
    """What a sample of a Rips complex is."""

    POINTS = 0
    LOWER = 1  #: A matrix, of which the strict lower triangle counts.
    UPPER = 2  #: A matrix, of which the upper triangle counts, and the diagonal as births.
    SYMMETRIC = 3  #: A matrix as the core reads it.


class Clouds(NamedTuple):
    """The Euclidean points, or the distances, of a Rips complex."""

    table: Table = Table.POINTS
    threshold: float = math.inf

    @property
    def masked(self) -> float | None:
        return None


class Balls(NamedTuple):
    """The points of an alpha complex. Only a batch has a use for this kind."""

    bound: float = math.inf  #: The largest squared radius.
    weighted: bool = False  #: Whether the last column holds weights.
    radii: bool = False  #: Whether the bars are to be in radii, not in their squares. That needs no weights.

    @property
    def masked(self) -> float | None:
        return None


class Stars(NamedTuple):
    """The cells and the values of a lower star."""

    superlevel: bool = False
    #: Whether the bars are the four extended diagrams, and of which dimensions; by default all.
    extended: bool = False
    dimensions: frozenset[int] | None = None
    #: Whether each of those has its lower end first.
    ascending: bool = False


class Simplices(NamedTuple):
    """An explicit complex: as its `levels`, or as the bytes of a GUDHI tree."""

    total: int
    is_graph: bool
    is_trie: bool = False


Kind: TypeAlias = Arrays | Clouds | Simplices
Sample: TypeAlias = tuple[Kind, Any]


class Unbuilt(NamedTuple):
    """Stands for the complex that `build` makes, for as long as a kernel can read the sample instead."""

    sample: Sample | None
    build: Callable[[], object]

    def _mv_sample_(self, max_dim: int) -> Sample | None:
        return self.sample

    def _mv_complex_(self, max_dim: int | None = None) -> object:
        return self.build()


def is_readable(dtype: np.dtype[np.generic]) -> bool:
    """Whether the kernels read an array of this type where it lies."""
    # Not `isnative`: a dtype that spells out its byte order, as one from a file may, has another format.
    return dtype.char in "dfBbHhIiLlQq?" and dtype.byteorder in "=|"
