"""Ripser's formats for distances."""

import math
import re
import struct
from collections.abc import Callable
from dataclasses import replace

import numpy as np
from scipy import sparse

from mv_backend._arrays import Floats, Ints, Numbers
from mv_backend.inputs import DenseMatrix, read_matrix
from mv_backend.inputs.symmetry import differ

from .contents import Distances, Image
from .options import Options
from .source import FileError, Source
from .text import Lines, Runs, Table, read_lines, read_runs, read_table
from .text.cells import Converter, Kind, is_number, kind_of, value_of
from .text.separators import find_separator, split

DIPHA_MAGIC = struct.pack("<q", 8067171840)
_DIPHA_IMAGE, _DIPHA_DISTANCES = 1, 7
#: Each point costs memory and a bar, so a sparse file may imply at most this many that are in no line.
MOST_UNLISTED = 1_000_000

_CELL = re.compile(r'[^\s,;"]+')
#: Gives the line of a row, or of an entry in a list.
_LineOf = Callable[[int], int | None]


def read_square(source: Source, options: Options) -> Distances:
    """Row i gives the distances to the points before i. What lies above the diagonal may be left out."""
    lines = read_lines(source)
    if _is_ragged(lines):
        return _from_rows(
            source, read_runs(replace(lines, texts=list(map(_without_blanks, lines.texts))), options)
        )
    try:
        return _from_table(source, read_table(lines, options))
    except FileError:
        if (half := _from_half_table(lines, options)) is None:
            raise
        return half


def _from_table(source: Source, table: Table) -> Distances:
    if table.values.shape == (1, 1) and table.values[0, 0] and table.lines[0] > 1:
        distances = _from_triangle(source, table.values[0], True, lambda _: int(table.lines[0]))
    else:
        distances = from_square(source, table.values, table.labels, lambda row: int(table.lines[row]))
    for doubt in table.layout.doubts:
        source.warn(*doubt)
    return distances


def _from_half_table(lines: Lines, options: Options) -> Distances | None:
    """A table, perhaps with a header and labels, that is blank on one side of its diagonal of zeros."""
    if not lines.texts or options.columns is not None:
        return None
    separator, rows, labels = find_separator(lines, options.decimal), list[tuple[int, list[str]]](), []
    for line, text in zip(lines.numbers.tolist(), lines.texts, strict=True):
        cells = split(text, separator)
        label = [cells.pop(0)] if cells and kind_of(cells[0]) is Kind.TEXT else []
        filled = [j for j, cell in enumerate(cells) if kind_of(cell) is not Kind.MISSING]
        cells = cells[filled[0] : filled[-1] + 1] if filled else []
        if cells and all(map(is_number, cells)):
            rows.append((line, cells))
            labels += label
        elif rows or any(map(is_number, cells)):  # A faulty row is no title.
            return None
    counts = [len(cells) for _, cells in rows]
    is_lower = counts == list(range(1, len(rows) + 1))
    if len(rows) < 2 or not is_lower and counts != list(range(len(rows), 0, -1)):
        return None
    if any(value_of(cells.pop(-1 if is_lower else 0)) for _, cells in rows):
        return None
    numbers = Converter(lines.source, options.decimal)
    values = np.array([numbers.convert(cell, line, "an entry") for line, cells in rows for cell in cells])
    numbers.check_settled()
    places = np.repeat([line for line, _ in rows], np.subtract(counts, 1))
    distances = _from_triangle(lines.source, values, is_lower, lambda place: int(places[place]))
    return replace(distances, names=labels if len(labels) == len(rows) else None)


def from_square(
    source: Source, square: Numbers, names: list[str] | None = None, line_of: _LineOf = lambda _: None
) -> Distances:
    if square.ndim != 2 or len(square) != square.shape[1]:
        remedy = 'if its rows are points, give format="point-cloud"'
        if line_of(0) is not None and len(square) == square.shape[1] + 1:
            remedy = "if its first row names the columns, give header=True"
        cause = f"a distance matrix must be square, and this has the shape {square.shape}"
        raise source.error(f"{cause}; {remedy}", line_of(0))
    if len(unequal := np.flatnonzero(np.abs(square.diagonal()) > 1e-6 * np.abs(square[-1, 0]))):
        source.warn("the diagonal is not zero, and is ignored", line_of(int(unequal[0])))
    # As in Ripser the lower triangle counts, unless it is blank.
    lower, upper = (DenseMatrix(square, is_lower, np.zeros(len(square))) for is_lower in (True, False))
    has_lower, has_upper = _is_filled(source, lower, line_of), False
    if not has_lower and (has_upper := _is_filled(source, upper, line_of)):
        source.warn("the lower triangle is all zeros, so the upper one is read")
    elif (place := _first_asymmetry(lower, upper)) is not None:
        i, j = place
        source.warn(
            f"the matrix is not symmetric: row {i + 1}, column {j + 1} is {square[i, j]}, and its mirror "
            f"image is {square[j, i]}; the lower triangle is read",
            line_of(i),
        )
    return Distances(upper if has_upper else lower, names)


def _is_filled(source: Source, matrix: DenseMatrix, line_of: _LineOf) -> bool:
    """Whether a triangle has a distance other than 0. It must have nothing but distances."""
    is_filled = False
    for first, above, strip in matrix.strips():
        if (is_wrong := above & ~(strip >= 0)).any():
            i, j = sorted((np.argwhere(is_wrong)[0] + first).tolist(), reverse=matrix.is_lower)
            raise _no_distance(
                source, f"row {i + 1}, column {j + 1}", matrix.array[i : i + 1][0, j], line_of(i)
            )
        is_filled = is_filled or bool(strip.any(where=above))
    return is_filled


def _first_asymmetry(lower: DenseMatrix, upper: DenseMatrix) -> tuple[int, int] | None:
    """An entry below the diagonal whose mirror image is neither the same nor blank."""
    for (first, above, a), (_, _, b) in zip(lower.strips(), upper.strips(), strict=True):
        unequal = above & (a != b) & (b > 0)
        if (is_wrong := differ(a[unequal], b[unequal])).any():
            j, i = (np.argwhere(unequal)[is_wrong.argmax()] + first).tolist()
            return i, j
    return None


def _is_ragged(lines: Lines) -> bool:
    """Whether the first line of numbers has just one, and the last has several."""
    rows = (text.strip(' \t,;"') for text in lines.texts if re.match(r'[\s"]*[-+.]?\d', text))
    first = _without_blanks(next(rows, "-"))
    # A comma in the one number is a decimal mark only if something else separates the last line's.
    is_single = is_number(first) and (
        "," not in first or re.search(r"\d[\s;]+\d", lines.texts[-1]) is not None
    )
    return is_single and len(_CELL.findall(lines.texts[-1])) > 1


def _without_blanks(text: str) -> str:
    """A line up to its last cell that is no missing value, as R writes above the diagonal."""
    if text.rstrip(" \t,;")[-1].isdigit():
        return text
    ends = [cell.end() for cell in _CELL.finditer(text) if kind_of(cell[0]) is not Kind.MISSING]
    return text[: ends[-1]] if ends else text


def _from_rows(source: Source, runs: Runs) -> Distances:
    """A lower triangle with its diagonal, or with an empty line for the first point."""
    if len(wrong := np.flatnonzero(runs.counts != np.arange(1, len(runs.counts) + 1))):
        row = int(wrong[0])
        raise source.error(
            f"this row of the triangle needs {row + 1} numbers, not {runs.counts[row]}; "
            'for a list of distances, give format="lower-distance" or format="upper-distance"',
            int(runs.lines[row]),
        )
    diagonal = runs.counts.cumsum() - 1
    if not runs.values[diagonal].any():
        rows = np.repeat(runs.lines, runs.counts - 1)
        return _from_triangle(source, np.delete(runs.values, diagonal), True, lambda place: int(rows[place]))
    if runs.lines[0] == 1:
        cause = "this triangle has neither a diagonal of zeros nor an empty first line"
        raise source.error(f'{cause}; give format="lower-distance"', 1)
    return _from_triangle(source, runs.values, True, runs.line_of)


def read_lower(source: Source, options: Options) -> Distances:
    return _read_triangle(source, options, is_lower=True)


def read_upper(source: Source, options: Options) -> Distances:
    return _read_triangle(source, options, is_lower=False)


def _read_triangle(source: Source, options: Options, is_lower: bool) -> Distances:
    side, other = ("a lower", "upper-distance") if is_lower else ("an upper", "lower-distance")
    runs = read_runs(read_lines(source), options)
    distances = _from_triangle(source, runs.values, is_lower, runs.line_of)
    if not _check_rows(source, runs, 1 if is_lower else -1, other) and options.format is None:
        source.warn(f'this is read as {side} triangle, by its name; if it is not, give format="{other}"')
    return distances


def _check_rows(source: Source, runs: Runs, growth: int, other: str) -> bool:
    """Whether the lines are the triangle's rows. Line ends mean nothing, but may show a mistake."""
    steps, ends, line = set(np.diff(runs.counts).tolist()), runs.counts.cumsum(), int(runs.lines[0])
    if steps == {-growth} and min(runs.counts[[0, -1]]) == 1:
        source.warn(f'the lines have the lengths of the other triangle; should it be format="{other}"?', line)
    elif steps == {growth} and not runs.values[ends - 1 if growth > 0 else ends - runs.counts].any():
        source.warn("each row has a 0 where the diagonal would be, but this format has no diagonal", line)
    elif steps == {0} and runs.counts[0] == len(runs.counts):
        source.warn('this is a square table; should it be format="distance"?', line)
    return steps == {growth}


def read_binary(source: Source, options: Options) -> Distances:
    if source.size % 4:
        raise source.error(
            f"{source.size:,} bytes are no whole number of 32-bit floats; the file is truncated"
        )
    return from_list(source, source.array("<f4", (source.size // 4,)), True)


def from_list(source: Source, values: Numbers, is_lower: bool) -> Distances:
    if values.ndim != 1:
        raise source.error(f"a list of distances must have one axis, not the shape {values.shape}")
    return _from_triangle(source, values, is_lower, lambda _: None)


def _from_triangle(source: Source, values: Numbers, is_lower: bool, line_of: _LineOf) -> Distances:
    size = math.isqrt(2 * len(values)) + 1
    if size * (size - 1) != 2 * len(values):
        size -= size * (size - 1) > 2 * len(values)
        raise source.error(
            f"{len(values):,} numbers make no triangle of distances: {size:,} points have "
            f"{math.comb(size, 2):,}, and {size + 1:,} have {math.comb(size + 1, 2):,}",
            line_of(len(values) - 1),
        )
    if not values.min() >= 0:
        place = int(np.argmin(values >= 0))
        raise _no_distance(source, f"entry {place + 1:,}", values[place], line_of(place))
    square, first = np.zeros((size, size), np.result_type(values.dtype, np.float32)), 0
    for row in range(size):
        part = square[row, :row] if is_lower else square[row, row + 1 :]
        part[:], first = values[first : first + len(part)], first + len(part)
    return Distances(DenseMatrix(square, is_lower, np.zeros(size)))


def _no_distance(source: Source, where: str, value: float, line: int | None) -> FileError:
    return source.error(f"{where} is {value}, but a distance is at least 0, or inf for no edge", line)


def read_dipha(source: Source, options: Options) -> Distances | Image:
    head = source.read(32)
    if not head.startswith(DIPHA_MAGIC):
        raise source.error("this is not a DIPHA file, which starts with the number 8067171840")
    source.check_promise("a type and a size", 32)
    _, kind, size, axes = struct.unpack("<4q", head)
    if kind == _DIPHA_DISTANCES:
        return from_square(source, source.array("<f8", (size, size), 24))
    if kind != _DIPHA_IMAGE:
        raise source.error(f"this DIPHA file is of type {kind}, and neither distances (7) nor an image (1)")
    shape = tuple(source.array("<i8", (axes,), 32)[:32].tolist())
    if math.prod(shape) != size:
        raise source.error(f"the header gives {size:,} values for the shape {shape}")
    return Image(source.array("<f8", shape, 32 + 8 * axes, "F"), "xyz"[:axes])


def read_sparse(source: Source, options: Options) -> Distances:
    """Lines "i j d". An edge may be listed again, in either direction, with the same length."""
    lines = read_lines(source)
    if lines.comments.get(1, "").startswith("%MatrixMarket"):
        raise source.error(
            "a Matrix Market file counts from 1 and states its size; write lines 'i j d' from 0", 1
        )
    table = read_table(lines, options, has_labels=False)
    if table.values.shape[1] != 3:
        cause = f"expected two indices and a distance, not {table.values.shape[1]} columns of numbers"
        raise source.error(cause, int(table.lines[0]))
    ends, lengths, rows = np.sort(table.values[:, :2]), table.values[:, 2], table.lines
    most = 2 * len(ends) + MOST_UNLISTED
    for is_wrong, cause in [
        ((ends[:, 0] < 0) | (ends != np.floor(ends)).any(axis=1), "an index must be a whole number from 0"),
        (
            ends[:, 1] >= most,
            f"an index above {most:,} implies too many points in no line; number them from 0",
        ),
        (lengths < 0, "a distance must be at least 0"),
    ]:
        if is_wrong.any():
            raise source.error(cause, int(rows[is_wrong.argmax()]))
    is_edge, size = ends[:, 0] != ends[:, 1], int(ends.max()) + 1
    if len(loops := rows[~is_edge & (lengths != 0)]):
        source.warn("the distance from a point to itself is not zero, and is ignored", int(loops[0]))
    pairs, values = _distinct(source, ends[is_edge].astype(np.int64), lengths[is_edge], rows[is_edge])
    matrix = read_matrix(sparse.coo_array((values, tuple(pairs.T)), shape=(size, size)))
    return Distances(matrix, entries=int(is_edge.sum()))


def _distinct(source: Source, pairs: Ints, lengths: Floats, lines: Ints) -> tuple[Ints, Floats]:
    order = np.lexsort(pairs.T[::-1])
    pairs, lengths, lines = pairs[order], lengths[order], lines[order]
    again = np.flatnonzero((pairs[1:] == pairs[:-1]).all(axis=1)) + 1
    if len(conflicts := again[differ(lengths[again], lengths[again - 1])]):
        k = conflicts[lines[conflicts].argmin()]
        cause = f"this edge is {lengths[k]} here, but {lengths[k - 1]} in line {lines[k - 1]}"
        raise source.error(cause, int(lines[k]))
    return np.delete(pairs, again, axis=0), np.delete(lengths, again)
