"""A batch of small graphs or meshes, each a pair of its cells and the values of its vertices."""

from collections.abc import Iterator
from typing import TYPE_CHECKING, Any

import numpy as np

from mv_backend._arrays import Ints, Numbers
from mv_backend.complexes.lower_star.cells import nodes_of, read_cells
from mv_backend.complexes.lower_star.complex import read_values
from mv_backend.complexes.lower_star.tables import USUAL_VERTICES
from mv_backend.complexes.plain import Stars, is_readable
from mv_backend.kernels import _small

from .samples import Samples

if TYPE_CHECKING:
    from mv_backend.kernels._small import Found

#: The work for one sample, and for each of its cells and vertices.
SAMPLE_WORK, CELL_WORK = 10, 1

Star = tuple[Numbers | None, Numbers | None]


def plain_stars(kind: Stars, samples: Samples, most: int) -> list[Any]:
    """Each sample as a table with a cell in each row and an array of values, or as two None."""
    known: dict[tuple[int, int], tuple[object, Numbers]] = {}
    return [sample if _is_plain(sample) else _read(kind, sample, most, known) for sample in samples]


def pair_stars(kind: Stars, stars: Any, degrees: int, field: int, least: float, most: int) -> "Found":
    asked = range(USUAL_VERTICES) if kind.dimensions is None else kind.dimensions
    # No sample has bars in the dimension of the last bit, which keeps the number above 0.
    extended = kind.extended * sum({1 << min(q, USUAL_VERTICES) for q in asked})
    cells, values = ([star[k] for star in stars] for k in (0, 1))
    return _small.pair_stars(
        cells, values, kind.superlevel, field, degrees, least, extended, kind.ascending, most
    )


def work_of_star(star: Star) -> float:
    return SAMPLE_WORK + CELL_WORK * sum(len(part) for part in star if part is not None)


def _is_plain(sample: Any) -> bool:
    """A table with so many rows can be neither an `edge_index` nor an adjacency matrix."""
    if type(sample) is not tuple or len(sample) != 2:
        return False
    cells, values = sample
    return (
        type(cells) is type(values) is np.ndarray
        and (cells.ndim, values.ndim) == (2, 1)
        and len(cells) > USUAL_VERTICES >= cells.shape[1] > 0
        and cells.dtype.kind in "iu"
        and is_readable(values.dtype)
    )


def _read(kind: Stars, sample: Any, most: int, known: dict[tuple[int, int], tuple[object, Numbers]]) -> Star:
    """`known` has the tables that were read, as samples often share one mesh. It keeps that alive."""
    if not isinstance(sample, tuple | list) or len(sample) != 2 or isinstance(sample[0], Iterator):
        return None, None
    cells, given = sample
    try:
        values = read_values(given, cells, nodes_of(cells), kind.superlevel)
        if len(values) > most:
            return None, None
        if (key := (id(cells), len(values))) not in known:
            known[key] = cells, _one_table(read_cells(cells, len(values)))
    except (ValueError, TypeError):
        return None, None  # The general path raises this again, with the sample's index.
    return known[key][1], values


def _one_table(tables: list[Ints]) -> Ints:
    """A vertex that a row repeats counts once, so that pads the shorter rows."""
    if len(tables) == 1:
        return tables[0]
    width = max((table.shape[1] for table in tables), default=1)
    padded = [np.pad(table, [(0, 0), (0, width - table.shape[1])], "edge") for table in tables]
    return np.concatenate([np.zeros((0, width), np.int64), *padded])
