"""The compiled loops of dense Rips complexes. `methods/dense/` says what strips and windows are.

An edge is its two vertices, the lesser first. An object is used by one thread at a time, but many
harvests may read one `Loops` while it does not advance.
"""

import enum
from collections.abc import Sequence

from mv_backend._arrays import Floats, Int32s, Numbers

class Sum(enum.Enum):
    """What is added up, in axis order, over the coordinates of two points."""

    SQUARES = 0
    GAPS = 1
    WIDEST_GAP = 2

class Panels:
    """A copy of some points, laid out for computing strips."""

    def __init__(self, points: Floats, /) -> None: ...
    def fill(self, kind: Sum, first: int, out: Floats, /) -> None:
        """Write the strip whose first row is `first`, a multiple of 4."""

def squared_distances(points: Floats, ends: Int32s, /) -> Floats: ...
def inner_products(points: Floats, ends: Int32s, /) -> Floats: ...

class Loops:
    """H0 and H1 of a flag complex whose edges arrive in order. Edges come back with their keys."""

    def __init__(self, vertices: int, field: int, memory: float, /) -> None:
        """`advance` raises MemoryError once the annotations take more than `memory` bytes."""
    def marked_share(self) -> float:
        """The share of the vertices that may have an edge on which a living class is not zero."""
    def sift(self, window: Window, safe_key: float, /) -> None:
        """Sort only those edges of the next window whose order can matter, and those above `safe_key`."""
    def advance(self, window: Window, last_key: float, /) -> None:
        """Add the window's edges up to a key, but for those that are there already."""
    def add_surveyed(self, survey: Survey, /) -> None:
        """Add the survey's edges, once those of its active vertices are in."""
    def is_settled(self) -> bool:
        """Whether no class lives and none can be born, whatever edges follow."""
    def forest(self) -> tuple[Int32s, Floats]: ...
    def births(self) -> tuple[Int32s, Floats]:
        """For each class of H1, oldest first."""
    def deaths(self) -> tuple[Int32s, Floats]:
        """A class that still lives has the ends -1 and the key inf."""
    def relations(self) -> Numbers:
        """Rows (class, older class, coefficient): what each class equals from its death on."""

class Survey:
    """Finds the active vertices, whose edges up to a bound must be added in their order."""

    def __init__(self, loops: Loops, bound: tuple[float, int], doubt: float, /) -> None: ...
    def take(self, first: int, keys: Floats, /) -> Numbers:
        """The vertices that a strip makes active, as the bits of uint64 words. Any thread may call it."""

class Harvest:
    """Some strips' edges that `loops` lacks and that have an active end, in up to 32 consecutive windows.

    A window ends at a bound (key, row): of the edges with that key, it has those in earlier rows.
    """

    def __init__(
        self,
        loops: Loops,
        active: Numbers,
        bounds: Sequence[tuple[float, int]],
        doubt: float,
        expected: int,
        /,
    ) -> None: ...
    def take(self, first: int, keys: Floats, /) -> None: ...

class Window:
    """One window's edges. The harvests, which are of ascending rows, give them up."""

    def __init__(self, harvests: Sequence[Harvest], number: int, /) -> None: ...
    def sort(self) -> None: ...
    def doubtful(self, doubt: float, last_key: float, /) -> tuple[Int32s, Floats]:
        """The sorted edges whose keys are within `doubt` of another's, or of `last_key`."""
    def correct(self, keys: Floats, /) -> None:
        """Give those edges their exact keys."""

def forest_of_strips(
    strips: Sequence[Floats], last_key: float, doubt: float, /
) -> tuple[Int32s, Floats] | None:
    """A minimum spanning forest, from all the strips in order; None if `doubt` leaves it open."""

class ForestFilter:
    """Keeps the edges of strips, up to a key, that may belong to a minimum spanning forest."""

    def __init__(self, vertices: int, last_key: float, doubt: float, /) -> None: ...
    def __len__(self) -> int: ...
    def take(self, first: int, keys: Floats, /) -> None: ...
    def pruned(self, doubt: float, /) -> tuple[Int32s, Floats]:
        """The edges that are left once all are dropped that can be; with no doubt, a forest."""
    def replace(self, ends: Int32s, keys: Floats, /) -> None:
        """Hold these edges instead."""
