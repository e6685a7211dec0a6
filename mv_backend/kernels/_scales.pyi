"""The kernels of docs/contributing/all-scales.md.

Points are numbered in tree order, and an edge is an ascending pair.

Work is counted in steps of the searches, and given in the units of `Load.work`.
"""

from mv_backend._arrays import Floats, Int32s

def local_dimension(points: Floats, probes: int, /) -> float:
    """The intrinsic dimension at the scale of the spacing, from the neighbours of about `probes` points."""

class Tree:
    """A tree of boxes over the distinct points. `magnitude` is the largest coordinate in absolute value."""

    def __init__(self, points: Floats, magnitude: float, /, threads: int = 1) -> None: ...
    @property
    def size(self) -> int: ...
    def rows(self) -> Int32s:
        """For each point, the first row of the input that has it."""

    def empty_lunes(
        self, first: int, end: int, step: int, threshold: float, work: float, most: int, /
    ) -> tuple[Int32s, float]:
        """The edges with empty lunes whose first end is in a range, by their ends, and the work spent.

        If that is more than `work`, or the edges are more than `most`, edges may be missing.
        """

    def forest(self, edges: Int32s, /) -> tuple[Int32s, Int32s, Int32s]:
        """From edges in the order of their ends: the merges, what they merge, and the births, by length.

        A merge ends the first of its two components. Each is named by the point of its first row.
        """

    def lengths(self, edges: Int32s, /) -> Floats: ...
    def cycle(self, merges: Int32s, births: Int32s, deaths: Int32s, birth: int, field: int, /) -> Int32s:
        """The cycle of one of the births, as rows of an edge and its coefficient."""

class Reduction:
    """The columns of all births, which may take `memory` bytes. If `eager`, it compresses at will."""

    def __init__(
        self,
        tree: Tree,
        births: Int32s,
        threshold: float,
        field: int,
        work: float,
        memory: float,
        eager: bool,
        /,
        threads: int = 1,
    ) -> None: ...
    def advance(self, stop: int, /) -> None:
        """Reduce columns until `stop` have been taken up. All its `threads` may do so at once.

        They help each other with long columns. If `stop` is the end, the call returns when all are done.
        """

    @property
    def is_stalled(self) -> bool: ...
    @property
    def work(self) -> float: ...
    @property
    def compressions(self) -> int: ...
    def deaths(self) -> Int32s:
        """For each birth, the last edge and the third vertex of the triangle that kills it, or all -1."""
