"""Exact Delaunay and regular triangulations in the plane and in space. The loops release the GIL.

`period` is the cell's vectors, its normals and its reach, as kernels/delaunay/geometry/period.hpp describes
them. The points lie in the cell. Coordinates differ by at most 2**32, and weights are at most
2**64. Of repeated points the heaviest is a vertex, and among those the first.
"""

import enum

from mv_backend._arrays import Bools, Floats, Int32s, Ints, Numbers
from mv_backend.kernels._engine import Layer

def filtration(
    points: Floats,
    weights: Floats | None,
    period: tuple[Floats, Floats, int],
    homes: Floats,
    labels: Int32s,
    size: int,
    members: int,
    anchors: Bools | None,
    scale: int,
    bound: float,
    top: int,
    matched: bool,
    /,
) -> tuple[Numbers, list[Layer], Numbers, Numbers]:
    """The alpha complex on the first `members` points: its vertices' rows, layers, sources and addends.

    kernels/delaunay/filtration/filtration.hpp describes the arguments, and kernels/common/matched.hpp the
    result.
    """

class Surveyor:
    """Finds neighbours in a cloud, as pairs of rows. A vertex in the first column has all of its own."""

    @property
    def rank(self) -> int:
        """The dimension that the points span."""
    def stars(self, members: Int32s, /) -> Int32s:
        """The neighbours of these rows."""
    def seam(self, low: Floats, high: Floats, parts: Int32s, most: int, /) -> Int32s | None:
        """The neighbours of the vertices that an edge through a wall joins to an earlier part.

        The wall is the flat box of heights from `low` to `high`. There is no result if that takes over
        `most` points.
        """

def pair_balls(
    samples: list[object] | Numbers,
    weighted: bool,
    bound: float,
    max_dim: int,
    field: int,
    most: int,
    safe_exponent: int,
    /,
) -> tuple[Floats, Ints, list[int]]:
    """The bars of many clouds, the first bar of each cloud and dimension, and the clouds that are declined.

    It takes finite tables of 1 to `most` points in up to three dimensions, which need no rescaling.
    """

def survey(points: Floats, weights: Floats | None, period: tuple[Floats, Floats, int], /) -> Surveyor: ...

class Question(enum.Enum):
    ORIENTATION = 0  # The sign of the volume.
    CONFLICT = 1  # Whether the first site is in the sphere of the others, which are positively oriented.
    NEGATIVE_CORNERS = 2  # A bit for each negative barycentric coordinate of the smallest sphere's centre.
    VALUE = 3  # That sphere's squared radius.

def probe(question: Question, sites: Floats, /) -> float:
    """For tests: one answer about a simplex. Each row of `sites` has the coordinates and then the weight."""
