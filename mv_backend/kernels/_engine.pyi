"""The compiled loops of the sweep. All release the GIL, and none keeps state between calls."""

import enum
from collections.abc import Sequence
from typing import TypeAlias

from mv_backend._arrays import Bools, Floats, Int32s, Ints, Numbers

class Reduction:
    """A reduced piece. The rows of chains and coordinates are described in `sweep/chains.py`."""

    @property
    def offsets(self) -> list[int]:
        """The number of the first bar of each dimension, and the number of bars."""
    def bars(self) -> Floats: ...
    def project(self, chains: Int32s, homotopy: bool, /) -> tuple[Int32s, Int32s]:
        """The chains' coordinates and, if asked for, their images under the homotopy."""
    def include(self, coordinates: Int32s, /, in_parts: bool = False) -> Int32s:
        """The chains with these coordinates. Chains in parts can be projected, but have no homotopy."""
    def carry(self, generators: Int32s, target: Reduction, names: Int32s, /) -> Int32s:
        """`target.project` of `include` of each generator, less the births of bars that are dead by then.

        A label is a place in `generators`. Unless `names` is empty, vertex v is `names[v]` in the target.
        """
    def name(self, generators: Int32s, value_source: bool, /) -> Int32s:
        """Each generator's critical cell or, with `value_source`, what gives that cell its value."""

class Scan(enum.Enum):
    """How lower links are found; the results are the same."""

    CHEAPEST = 0
    STARS = 1
    BITSETS = 2
    HUBS = 3

def reduce_points(
    points: Floats,
    magnitude: float,
    threshold: float,
    labels: Int32s,
    shared: Bools,
    max_dim: int,
    relations: bool,
    width: int,
    field: int,
    scan: Scan,
    threads: int,
    /,
) -> Reduction: ...
def reduce_points_and_edges(
    points: Floats,
    magnitude: float,
    threshold: float,
    ends: Int32s,
    values: Floats,
    labels: Int32s,
    shared: Bools,
    max_dim: int,
    relations: bool,
    width: int,
    field: int,
    threads: int,
    /,
) -> Reduction:
    """As `reduce_points`, with further edges between rows that are more than `threshold` apart."""

def reduce_graph(
    births: Floats,
    ends: Int32s,
    values: Floats,
    labels: Int32s,
    shared: Bools,
    max_dim: int,
    relations: bool,
    width: int,
    field: int,
    scan: Scan,
    threads: int,
    /,
) -> Reduction: ...
def reduce_block(
    block: Numbers,
    top_cells: bool,
    periodic: Sequence[bool],
    names: Sequence[Int32s],
    max_dim: int,
    relations: bool,
    field: int,
    /,
) -> Reduction: ...
def reduce_simplices(
    simplices: Sequence[Int32s],
    values: Sequence[Floats],
    shown: Ints,
    shared: Bools,
    max_dim: int,
    width: int,
    field: int,
    /,
) -> Reduction: ...

#: One dimension of a complex that comes with its gradient; see kernels/common/matched.hpp.
Layer: TypeAlias = tuple[Numbers, Numbers, Numbers, Numbers, Floats]

def reduce_matched(
    layers: Sequence[Layer],
    sources: Numbers,
    addends: Numbers,
    size: int,
    labels: Int32s,
    shared: Bools,
    max_dim: int,
    relations: bool,
    width: int,
    field: int,
    /,
) -> Reduction: ...
def reduce_matrix(
    values: Floats, degrees: Int32s, starts: Ints, rows: Int32s, coeffs: Int32s, max_dim: int, field: int, /
) -> Reduction: ...
def sort_bars(parts: Sequence[Floats], /) -> Floats:
    """All the bars, by birth and then death."""

def close_pairs(points: Floats, magnitude: float, threshold: float, /) -> tuple[Int32s, Floats]:
    """The pairs at most `threshold` apart, in no order, and their distances."""

def span_rows(rows: Int32s, values: Floats, starts: Ints, vertices: Int32s, /) -> tuple[Int32s, Floats]:
    """The simplices that lie among `vertices`; `starts[v]` is the first that begins with v or later."""

def check_faces(simplices: Sequence[Int32s], values: Sequence[Floats], shown: Ints, /) -> None:
    """Raise ValueError if a face is missing or enters after its coface."""

def decode_tree(blocks: Numbers, /) -> list[tuple[Int32s, Floats]]:
    """The simplices and values, by dimension, in a simplex tree's state after its header."""

def fill_boxes(points: Floats, first: int, nodes: Int32s, bounds: Floats, count: int, /) -> list[Int32s]:
    """The points, numbered from `first`, in each leaf of a tree of overlapping cuts."""

def partition_graph(vertices: int, ends: Int32s, steps: Numbers, parts: int, /) -> Int32s:
    """Each vertex's part."""

def grow_patches(
    patches: Sequence[Int32s], vertices: int, ends: Int32s, cells: Sequence[Int32s], clique_size: int, /
) -> list[Int32s]:
    """The patches, grown to hold every vertex, each of `cells` and the graph's cliques up to a size."""

def mark_shared(patches: Sequence[Int32s], vertices: int, /) -> list[Numbers]:
    """For each patch, a byte for each vertex: whether another patch has it too."""

class Overlaps:
    def __init__(self, patches: Sequence[Int32s], size: int, /) -> None:
        """`patches` holds, for each patch, those of its members that another patch has too."""
    @property
    def histogram(self) -> list[int]:
        """How many of these members lie in each number of patches."""
    def next_level(self, most: int, /) -> tuple[Int32s, Int32s, Ints, Int32s]:
        """The simplices of the next dimension, in lexicographic order; it stops soon after `most`.

        They come as each one's face in the dimension below, its last patch, where its members start
        (and where the last one's end), and all the members.
        """

#: Where the largest coordinate is between these, lengths need no scaling.
SAFE_COORDINATES: tuple[float, float]
#: A smaller sum of squares may have lost digits to underflow.
LEAST_SQUARE: float

def ended_by(births: Floats, edges: Ints, /) -> Ints: ...
def weigh_strip(strip: Floats, first: int, weights: Floats, squares: bool, /) -> None:
    """Turn the lengths, or their squares, of the rows from `first` on into the values of weighted edges."""

def first_copies(table: Floats, /) -> Numbers:
    """For each row, the first that equals it."""
