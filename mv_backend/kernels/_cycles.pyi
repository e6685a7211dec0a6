"""The loops behind tight cycles. A chain is an array with a coefficient for each cell."""

from typing import TypeAlias

from mv_backend._arrays import Floats, Int32s, Ints

_Lists: TypeAlias = tuple[Int32s, Int32s, Int32s]  # SciPy's (data, indices, indptr)

def shorten(
    ends: Int32s, lengths: Floats, classes: _Lists, weights: Int32s, cycle: Int32s, root: int, field: int, /
) -> Int32s:
    """A 1-cycle of a graph, with the same fingerprint as `cycle` and no longer.

    Row e of `classes` gives the coordinates of edge e. Row k of `weights` is the fingerprint of coordinate k,
    with `lanes(field)` residues. The search for a whole new loop starts at the vertex `root`.
    """

class Network:
    """A graph with the value of each edge, and its coordinates on some `bars`, each with a fingerprint.

    A job is a row of a bar and the edge of its birth. The answer has a row for each edge of each job's cycle,
    with its coefficient, and says where the rows of each job end. Threads may ask at once.
    """

    def __init__(
        self,
        ends: Int32s,
        lengths: Floats,
        values: Floats,
        classes: _Lists,
        bars: Floats,
        prints: Int32s,
        field: int,
        /,
    ) -> None: ...
    def close(self, jobs: Int32s, /) -> tuple[Int32s, Int32s]:
        """A single loop for each job, or no edge if the search finds none."""

    def shorten(self, jobs: Int32s, cycles: _Lists, at: float, /) -> tuple[Int32s, Int32s]:
        """Cycles that are no longer than those given, with the edges up to `at` or up to the birth."""

def lanes(field: int, /) -> int:
    """How many residues a fingerprint has."""

def descend(boundaries: _Lists, cycle: Int32s, field: int, /) -> Int32s:
    """The cycle after one pass over the columns, adding a multiple of each if that does not lengthen it."""

def components(size: int, ends: Int32s, /) -> Int32s:
    """For each node of a graph, the least one in its component."""

def flood(
    starts: Int32s,
    faces: Int32s,
    ends: Int32s,
    values: Floats,
    nodes: Int32s,
    above: float | None,
    most: int,
    layers: int,
    /,
) -> Int32s:
    """A breadth-first search in a dual graph; see `Dual.flood`. A limit of -1 is none."""

def find_rows(table: Int32s, rows: Int32s, /) -> Ints:
    """The first place of each row in a table, or -1."""

BLOCK: int

def block_order(points: Floats, /) -> Int32s:
    """The rows in an order in which each run of `BLOCK` lies close together."""

def nearest(
    points: Floats,
    box: Floats,
    order: Int32s,
    centres: Floats,
    radii: Floats,
    members: Ints,
    count: int,
    reach: float,
    /,
) -> Ints:
    """The `count` points nearest to any member, if nearer than `reach`. An empty `box` is open space."""

def spread(size: int, ends: Int32s, signs: Int32s, sums: Int32s, seed: int, field: int, /) -> Int32s:
    """An x with `(signs * x[ends]).sum(axis=1) == sums` along a spanning forest; signs are 1, -1 or 0.

    The last node of each tree has the value `seed`. An edge with a sign 0 is not in the forest.
    """
