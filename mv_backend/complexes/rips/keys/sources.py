"""The quickest source of keys for an input, and the two that take any metric and any matrix."""

from dataclasses import replace

import numpy as np

from mv_backend._arrays import Floats, Int32s, Ints
from mv_backend.inputs import DenseMatrix, Metric
from mv_backend.inputs.arrays import as_floats, row_blocks
from mv_backend.inputs.metrics import Rows
from mv_backend.kernels import _dense, _engine

from .base import COORDINATE_WORK, Keys, Roots, Sums
from .products import SET_METRICS, Cosines, Sets, Squares

#: With more coordinates than this, a matrix product is quicker than sums in axis order.
MANY_COORDINATES = 64
#: A product is no help if its doubt is more than this share of a typical key: most edges would be in doubt.
MOST_DOUBT = 1e-7
#: Squares and products of numbers within these bounds neither overflow nor lose digits to underflow.
SAFE_SCALES = _engine.SAFE_COORDINATES
#: float32 counts exactly up to here.
MOST_SET_ELEMENTS = 1 << 24

_SUMS = {"sqeuclidean": _dense.Sum.SQUARES, "cityblock": _dense.Sum.GAPS, "chebyshev": _dense.Sum.WIDEST_GAP}


def keys_of_points(points: Rows, metric: Metric, magnitude: float, rows: Ints | None = None) -> Keys:
    """The keys of all points, or of some `rows`. `magnitude` is the largest coordinate in absolute value."""
    points = points if rows is None else points[rows]
    if isinstance(points, np.ndarray):
        points = as_floats(points)
        is_plain = metric.params in ({}, {"from_zero": 1})
        if is_plain and points.size and has_safe_scale(magnitude) and (keys := _own_keys(points, metric)):
            return keys
    return Measured(points, metric, rows)


def has_safe_scale(magnitude: float) -> bool:
    return not magnitude or SAFE_SCALES[0] <= magnitude <= SAFE_SCALES[1]


def _own_keys(points: Floats, metric: Metric) -> Keys | None:
    name = metric.name
    if name == "euclidean":
        return Roots(_squares(points), points)
    if name == "sqeuclidean":
        return _squares(points)
    if name in ("cosine", "correlation"):
        rows = points - points.mean(axis=1, keepdims=True) if name == "correlation" else points
        cosines = Cosines(rows, allow_zero=bool(metric.params))
        return cosines if cosines.norms.min() >= SAFE_SCALES[0] else None
    if name in SET_METRICS and points.shape[1] <= MOST_SET_ELEMENTS and _are_sets(points, name):
        return Sets(points, name)
    return Sums(points, _SUMS[name]) if name in _SUMS else None


def _squares(points: Floats) -> Keys:
    if points.shape[1] > MANY_COORDINATES:
        squares = Squares(points)
        if squares.doubt <= MOST_DOUBT * squares.spread:
            return squares
    return Sums(points, _dense.Sum.SQUARES)


def _are_sets(points: Floats, metric: str) -> bool:
    if metric in ("dice", "sokalsneath") and not points.any(axis=1).all():
        return False  # Two empty sets have no distance, which `Measured` reports.
    return all(((block == 0) | (block == 1)).all() for _, block in row_blocks(points))


class Measured(Keys):
    """The distances that a metric of SciPy, of scikit-learn or of the user gives."""

    #: The work of SciPy for one pair, and of a call to a Python function.
    COMPILED_WORK, PYTHON_WORK = 0.05, 30

    def __init__(self, points: Rows, metric: Metric, vertices: Ints | None = None) -> None:
        self.size, self._points, self._metric = int(points.shape[0]), points, metric
        self._vertices = np.arange(self.size) if vertices is None else vertices
        width = points.shape[1] if isinstance(points, np.ndarray) else points.nnz / max(self.size, 1)
        self.pair_work = self.COMPILED_WORK + 5 * COORDINATE_WORK * width if metric.name else self.PYTHON_WORK

    @property
    def height(self) -> int:
        # A taller strip holds some pairs twice, which a Python function cannot afford.
        return super().height if self._metric.name else 1

    def strip(self, rows: range, out: Floats) -> Floats:
        earlier = rows.stop - 1
        found = self._metric.between(self._points[:earlier], self._points[rows.start : rows.stop]).T
        if len(missing := np.argwhere(np.tril(np.isnan(found), rows.start - 1))):
            u, v = self._vertices[[missing[0, 1], rows[missing[0, 0]]]]
            raise ValueError(
                f"the distance between points {u} and {v} is NaN; drop one, or use another metric"
            )
        np.maximum(found, 0, out=out[:, :earlier])
        return out

    def among(self, vertices: Ints) -> Keys:
        return Measured(self._points[vertices], self._metric, self._vertices[vertices])


class Entries(Keys):
    """The entries of a matrix, each raised to the births of its ends."""

    #: The work of copying an entry along a row, and down a column.
    COPY_WORK, TURN_WORK = 0.007, 0.025

    def __init__(self, matrix: DenseMatrix) -> None:
        self.size, self._matrix = matrix.size, matrix
        array, births = matrix.array, matrix.births
        self._by_rows, runs_along = matrix.is_lower, False
        if isinstance(array, np.ndarray):
            self._by_rows = not array.flags.fnc if matrix.is_symmetric else matrix.is_lower
            runs_along = array.strides[self._by_rows] == array.itemsize and array.flags.aligned
        # Where all are born at once, the entries below that value only order edges that tie.
        self._in_place = runs_along and array.dtype == np.float64 and (births == births[:1]).all()
        self.pair_work = 0 if self._in_place else self.COPY_WORK if runs_along else self.TURN_WORK

    def strip(self, rows: range, out: Floats) -> Floats:
        array, births, own = self._matrix.array, self._matrix.births, slice(rows.start, rows.stop)
        entries = (
            np.asarray(array[own, : rows.stop]) if self._by_rows else np.asarray(array[: rows.stop, own]).T
        )
        if self._in_place:
            return entries
        out[:] = entries
        return np.maximum(np.maximum(out, births[own, None], out=out), births[: rows.stop], out=out)

    def lengths(self, ends: Int32s, keys: Floats) -> Floats:
        return np.maximum(keys, self._matrix.births[ends[:, 0]])

    def births(self) -> Floats:
        return self._matrix.births

    def among(self, vertices: Ints) -> Keys:
        matrix = self._matrix
        array = np.array([np.asarray(matrix.array[v : v + 1])[0, vertices] for v in vertices.tolist()])
        return Entries(replace(matrix, array=array, births=matrix.births[vertices]))
