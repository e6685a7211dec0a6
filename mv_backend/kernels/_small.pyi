"""The bars of signals, images and small complexes, one or many at a time. They are found without the GIL."""

from typing import TypeAlias, type_check_only

from mv_backend._arrays import Floats, Int32s, Ints, Numbers

#: The bars; the two entries of the flattened sample that each comes from, if they were asked for; the first
#: bar of each sample and dimension, and the end; and the samples that are left to the general path.
Found: TypeAlias = tuple[Floats, Int32s | None, Ints, list[int]]
#: The rows of bits of a cloud hold this many points.
MOST_POINTS: int

def pair_arrays(
    samples: list[object] | Numbers,
    top_cells: bool,
    negated: bool,
    degrees: int,
    min_persistence: float,
    order_of_components: int,
    order_of_loops: int,
    with_places: bool,
    most: int,
    /,
) -> Found: ...
def pair_clouds(
    samples: list[object] | Numbers,
    table: int,
    threshold: float,
    field: int,
    degrees: int,
    min_persistence: float,
    order_of_components: int,
    order_of_loops: int,
    with_places: bool,
    most: int,
    /,
) -> Found:
    """A place is an entry of the upper triangle of the matrix of distances. It finds no bar above H1."""

def long_and_sorted(bars: Floats, offsets: Ints, min_persistence: float, order: int, /) -> Found:
    """The diagrams ``bars[offsets[i]:offsets[i + 1]]``, each sorted, and without its short bars."""

def split_bars(bars: Floats, offsets: Ints, degrees: int, dimensions: list[int], /) -> list[Floats]:
    """Views of each sample's diagrams in these dimensions. Its last diagram stands for all above."""

def group_diagrams(shares: list[list[Floats]], width: int, /) -> list[list[Floats]]:
    """What `split_bars` gave for all the shares, as a list of `width` diagrams for each sample."""

# These four give the sorted diagrams of one input, or None if it is declined.
def pair_stars(
    cells: list[object],
    values: list[object],
    negated: bool,
    field: int,
    degrees: int,
    min_persistence: float,
    extended: int,
    ascending: bool,
    most: int,
    /,
) -> Found:
    """If `extended` is not 0, its bits are dimensions, and each sample has the four diagrams of those."""

def pair_array(
    array: Numbers, top_cells: bool, negated: bool, degrees: int, min_persistence: float, /
) -> list[Floats] | None: ...
def pair_cloud(
    sample: Numbers, table: int, threshold: float, field: int, degrees: int, min_persistence: float, /
) -> list[Floats] | None: ...
def pair_levels(
    levels: list[tuple[Int32s, Floats]], field: int, degrees: int, min_persistence: float, /
) -> list[Floats] | None: ...
def pair_tree(trie: Numbers, field: int, degrees: int, min_persistence: float, /) -> list[Floats] | None: ...
def plain_table(given: object, ndarray: type, is_matrix: bool, /) -> Floats | None:
    """A copy of small, plainly valid points, or of a matrix's strict lower triangle; else None."""

def flag_dimension(sample: object, table: int, threshold: float, limit: int, /) -> int | None: ...
def count_edges(sample: object, table: int, threshold: float, /) -> int | None: ...
def list_bars(diagrams: list[Floats], ceiling: float, /) -> list[tuple[int, tuple[float, float]]]:
    """The bars, the highest and longest first. An end at `ceiling` is given as inf."""

@type_check_only
class LargeArray:
    def pair(self) -> list[Floats]:
        """The diagrams. Call it once."""

class LargeSignal(LargeArray):
    def __init__(self, signal: Numbers, negated: bool, stretch: int, workers: int, /) -> None: ...

class LargeSignalWithPlaces(LargeSignal):
    """Its diagrams have a third column, whose bytes are the two places as int32."""

class LargeImage(LargeArray):
    """Its diagrams have that column too. `side` is that of a tile."""

    def __init__(
        self, image: Numbers, negated: bool, side: int, workers: int, top_cells: bool, with_loops: bool, /
    ) -> None: ...
