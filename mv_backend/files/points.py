"""Tables of points, or of pixels."""

import re

import numpy as np

from mv_backend._arrays import Numbers

from .contents import Image, Points
from .options import Options
from .source import FileError, Source
from .text import Lines, Table, read_lines, read_runs, read_table

#: A first column that counts this many rows is no chance.
_LEAST_COUNTED = 4
#: Symmetry is judged from this many rows and columns.
_MOST_COMPARED = 256


def read_points(source: Source, options: Options) -> Points | Image:
    lines = read_lines(source)
    if options.complex == "cubical":
        return read_grid(source, options, lines)
    try:
        table = read_table(lines, options)
    except FileError as error:
        if _is_triangle(lines, options):
            raise FileError(
                f'{error}. For a triangle of distances, give format="lower-distance" or '
                'format="upper-distance"'
            ) from None
        raise
    values = table.values
    if options.format is None:
        check_not_distances(source, values, int(table.lines[0]))
        _check_no_framed_distances(source, table)
        if len(values) == 1 and values.shape[1] > 3:
            raise source.error(
                'one row may be one point or a list of distances; give format="point-cloud", '
                'format="lower-distance" or format="upper-distance"',
                int(table.lines[0]),
            )
    if not np.isfinite(values).all():
        row, column = np.argwhere(~np.isfinite(values))[0]
        title = table.layout.title_of(table.layout.numeric[column])
        raise source.error(f"{title} is infinite, and a coordinate must be finite", int(table.lines[row]))
    if options.columns is None:
        _check_columns(source, table, options)
    for doubt in table.layout.doubts:
        source.warn(*doubt)
    return Points(values, table.labels)


def read_grid(source: Source, options: Options, lines: Lines | None = None) -> Image:
    """A table as an image. One row or column is a signal."""
    table = read_table(lines or read_lines(source), options)
    for doubt in table.layout.doubts:
        source.warn(*doubt)
    return Image(table.values.ravel() if 1 in table.values.shape else table.values)


def check_not_distances(
    source: Source, table: Numbers, line: int | None = None, may_be_image: bool = False
) -> None:
    """Refuse to guess whether a square table holds distances."""
    if len(table) != table.shape[1] or len(table) < 2:
        return
    corner = np.asarray(table[:_MOST_COMPARED, :_MOST_COMPARED], np.float64)
    scale = np.abs(corner).max(initial=0, where=np.isfinite(corner))
    is_hollow = (np.abs(corner.diagonal()) <= 1e-6 * scale).all() and not (corner < -1e-6 * scale).any()
    is_symmetric = np.allclose(corner, corner.T, rtol=1e-3, atol=1e-6 * scale)
    below = np.tri(len(corner), k=-1, dtype=bool)
    is_triangle = any(np.array_equal(corner != 0, filled) for filled in (below, below.T))
    # A mask may well have only background on its diagonal.
    is_sparse = 3 * np.count_nonzero(corner) < corner.size
    is_mask = may_be_image and (is_sparse or not is_symmetric and len(np.unique(corner)) <= 2)
    if is_hollow and scale and not is_mask and (is_symmetric or is_triangle or len(table) > 3):
        raise source.error(
            "this square table has zeros on its diagonal, and looks like a distance matrix; "
            'give format="distance", or format="point-cloud" if its rows are points'
            + ', or format="image"'
            * may_be_image,
            line,
        )
    if is_symmetric and len(table) > 2 and not may_be_image:
        source.warn('this symmetric table is read as points; for distances, give format="distance"', line)


def _check_no_framed_distances(source: Source, table: Table) -> None:
    """Refuse a distance matrix whose labels are numbers, and have been read as a row or a column of it."""
    columns = f'columns="{table.layout.numeric[0] + 2}-{table.layout.numeric[-1] + 1}"'
    for row, column, remedy in [(1, 0, "header=True"), (0, 1, columns), (1, 1, f"header=True and {columns}")]:
        inner = table.values[row:, column:]
        if 2 < len(inner) == inner.shape[1] and inner.any() and not inner.diagonal().any():
            if np.allclose(corner := inner[:_MOST_COMPARED, :_MOST_COMPARED], corner.T, rtol=1e-3):
                raise source.error(
                    'this looks like a distance matrix with numbers for labels; give format="distance" '
                    f'with {remedy}, or format="point-cloud" if its rows are points',
                    int(table.lines[0]),
                )


def _is_triangle(lines: Lines, options: Options) -> bool:
    try:
        steps = np.diff(read_runs(lines, options).counts)
    except FileError:
        return False
    return len(steps) > 1 and set(steps.tolist()) in ({1}, {-1})


def _check_columns(source: Source, table: Table, options: Options) -> None:
    """Speak up where a column of numbers may well be no coordinate."""
    (count, width), names = table.values.shape, [name.lower() for name in table.names or ()]
    if {"x", "y"} <= set(names) and (others := [n for n in names if n not in ("x", "y", "z", "w")]):
        source.warn(f"the column {others[0]!r} is read as a coordinate; to leave it out, see columns=")
    first, column = table.values[:, 0], table.layout.numeric[0]
    if width < 2 or count < _LEAST_COUNTED or names[:1] in (["x"], ["t"], ["time"]) or first[0] not in (0, 1):
        return
    if (np.diff(first) == 1).all() and all(re.fullmatch(r"\d+", row[column]) for row in table.layout.rows):
        last, line = table.layout.numeric[-1] + 1, int(table.lines[0])
        doubt = f"column {column + 1} counts the rows, and may be an index"
        remedy = f'give columns="{column + 2}-{last}" to leave it out'
        if options.format is None and not names and (table.values[:, 1:] % 1).any():
            raise source.error(f'{doubt}; {remedy}, or columns="{column + 1}-{last}" to keep it', line)
        source.warn(f"{doubt}; it is read as a coordinate, so {remedy}", line)
