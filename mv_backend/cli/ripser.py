"""`mv-backend ripser`. Distances are rounded to 32-bit floats, as they are in Ripser (Bauer, 2021)."""

import math
from argparse import Namespace
from collections.abc import Iterator
from dataclasses import replace

import numpy as np
from scipy import sparse

from mv_backend._arrays import Floats, Numbers
from mv_backend.api import persistence
from mv_backend.complexes import Rips
from mv_backend.files.contents import Distances, Points
from mv_backend.files.formats import read_contents
from mv_backend.files.options import Options
from mv_backend.files.source import Source
from mv_backend.inputs import DenseMatrix, SparseMatrix, finite_points, read_matrix
from mv_backend.inputs.scalars import check_field

from .streams import input_of, write_text

#: The distances of more points than this, with no threshold, are not stored, and are computed in 64 bits.
MOST_STORED_POINTS = 8192
#: How far, as a share, a length computed in 32 bits may lie from the true one, for each coordinate.
_ROUNDING = 2.0**-22
_ROWS_AT_ONCE = 64


def run(options: Namespace) -> None:
    check_field(options.modulus, "--modulus")
    source = Source.of(input_of(options.file))
    contents = read_contents(
        source, Options(options.format, None, options.columns, options.header, options.decimal)
    )
    threshold = None if options.threshold is None else float(_single(options.threshold))
    if isinstance(contents, Points):
        rips, headers = _of_points(source, _single(finite_points(contents.points)), threshold)
    elif isinstance(contents, Distances):
        rips, headers = _of_distances(contents, threshold)
    else:
        raise source.error(f"this holds {contents.what}; use mv-backend persistence")
    top = max(0, min(options.dim, rips.n_vertices - 2))
    diagrams = persistence(rips, top, field=options.modulus, n_jobs=-1).diagrams
    write_text(
        None, (line + "\n" for lines in (headers, _intervals(diagrams, options.ratio)) for line in lines)
    )


def _single(values: Numbers | float) -> Numbers:
    with np.errstate(over="ignore"):
        return np.asarray(values, np.float32)


def _lengths(a: Numbers, b: Numbers) -> Numbers:
    """Between points of 32 bits, with the roundings of a sum from the first coordinate to the last."""
    squares = np.zeros(np.broadcast_shapes(a.shape, b.shape)[:-1], np.float32)
    for axis in range(a.shape[-1]):
        squares += (a[..., axis] - b[..., axis]) ** 2
    return np.sqrt(squares)


def _of_points(source: Source, points: Numbers, threshold: float | None) -> tuple[Rips, list[str]]:
    size, axes = points.shape
    if not np.ptp(points.astype(np.float64), axis=0).max() * math.sqrt(axes) < 1e19:
        raise source.error("these distances overflow Ripser's 32-bit floats; use mv-backend persistence")
    header = f"point cloud with {size} points in dimension {axes}"
    if threshold is not None:
        ends = Rips(points, threshold * (1 + (axes + 2) * _ROUNDING)).edges()[0]
        lengths = _lengths(points[ends[:, 0]], points[ends[:, 1]])
        matrix = read_matrix(sparse.coo_array((lengths, tuple(ends.T)), shape=(size, size)))
        return Rips(matrix, threshold, "precomputed"), [header]
    square = np.empty((size, size), np.float32) if size <= MOST_STORED_POINTS else None
    least, farthest, columns = math.inf, np.empty(size), np.asfortranarray(points)
    for first in range(0, size, _ROWS_AT_ONCE):
        rows = slice(first, first + _ROWS_AT_ONCE)
        block = _lengths(columns[rows, None], columns)
        if square is not None:
            square[rows] = block
        farthest[rows] = block.max(axis=1)
        np.fill_diagonal(block[:, rows], math.inf)
        least = min(least, float(block.min()))
    rips = Rips(points) if square is None else Rips(square, metric="precomputed")
    most = farthest.max() if size > 1 else -math.inf
    return rips, [header, _range(least, most), _enclosed(size, farthest.min())]


def _of_distances(contents: Distances, threshold: float | None) -> tuple[Rips, list[str]]:
    matrix, bound = contents.matrix, math.inf if threshold is None else threshold
    if isinstance(matrix, SparseMatrix):
        matrix = replace(matrix, values=_single(matrix.values).astype(np.float64))
        return Rips(matrix, bound, "precomputed"), [_sparse(matrix.size, contents.entries)]
    matrix = DenseMatrix(_single(matrix.array[:]), matrix.is_lower, matrix.births)
    least, most = math.inf, -math.inf
    for _, above, strip in matrix.strips():
        least = min(least, strip.min(initial=math.inf, where=above))
        most = max(most, strip.max(initial=-math.inf, where=above & (strip < math.inf)))
    size = matrix.size
    header = (
        _enclosed(size, matrix.enclosing_radius())
        if threshold is None
        else _sparse(size, matrix.count(bound))
    )
    return Rips(matrix, bound, "precomputed"), [_range(least, most), header]


def _range(least: float, most: float) -> str:
    return f"value range: [{least:g},{most:g}]"


def _enclosed(size: int, radius: float) -> str:
    return f"distance matrix with {size} points, using threshold at enclosing radius {radius:g}"


def _sparse(size: int, entries: int) -> str:
    return f"sparse distance matrix with {size} points and {entries}/{math.comb(size, 2)} entries"


def _intervals(diagrams: list[Floats], ratio: float) -> Iterator[str]:
    """Components in the order of their deaths, and other bars from the last birth to the first."""
    for d, diagram in enumerate(diagrams):
        yield f"persistence intervals in dim {d}:"
        births, deaths = _single(diagram).T
        with np.errstate(over="ignore", invalid="ignore"):
            is_shown = (deaths > births) & (
                (d == 0) | (deaths == math.inf) | (deaths > births * _single(ratio))
            )
        order = np.lexsort((deaths, -births))
        for birth, death in _single(diagram)[order[is_shown[order]]].tolist():
            yield f" [{birth:g},{' ' if death == math.inf else format(death, 'g')})"
