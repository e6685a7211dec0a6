"""The compiled loops of dense Rips complexes. `methods/dense/` says what strips and windows are.

An edge is its two vertices, the lesser first. An object is used by one thread at a time, but many
may feed strips to one survey or harvest while its `Loops` does not change.
"""

import enum
from collections.abc import Sequence

from mv_backend._arrays import Floats, Int32s, Numbers

MOST_CLUSTERS: int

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

    living: int
    #: The edges whose annotations may differ from the background, and the share of vertices that have one.
    marks: int
    marked_share: float
    #: Whether the background is not a cocycle on some three clusters.
    is_twisted: bool

    def __init__(self, vertices: int, field: int, memory: float, threads: int, /) -> None:
        """`advance` raises MemoryError once the annotations take more than `memory` bytes."""
    def dismiss_threads(self) -> None:
        """End the threads that it has started."""
    def feed(self, taker: Survey | Harvest, panels: Panels, kind: Sum, height: int, /) -> None:
        """Compute all strips on its own threads, and have them taken."""
    def divide(self, clusters: Int32s, count: int, /) -> None:
        """Give the background a cluster for each vertex, once."""
    def fit_background(self, apart: Floats, /) -> bool:
        """Fit it, if that halves the marks. `apart` has the keys between the clusters' centres."""
    def advance(self, window: Window, last_key: float, /) -> None:
        """Add the window's edges up to a key."""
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
    def take(self, first: int, keys: Floats, /) -> None: ...
    def has_active(self) -> bool: ...

class Harvest:
    """The edges that `loops` lacks, in up to 32 windows in a row; after a survey, those with an active end.

    A window ends at a bound (key, row): of the edges with that key, it has those in earlier rows.
    """

    def __init__(
        self, loops: Loops, survey: Survey | None, bounds: Sequence[tuple[float, int]], doubt: float, /
    ) -> None: ...
    def take(self, first: int, keys: Floats, /) -> None: ...

class Window:
    """Those edges of the next window whose order can matter, and those above `safe_key`, sorted.

    The others go into `loops` at once.
    """

    def __init__(self, loops: Loops, harvest: Harvest, number: int, safe_key: float, /) -> None: ...
    def __len__(self) -> int: ...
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
