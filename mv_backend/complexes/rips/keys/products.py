"""Keys from a matrix product, which BLAS computes several times faster than one pair after another.

BLAS adds in an order of its own. So unless the points are small integers its keys are in doubt, and the few
edges that they cannot order, or that give a bar its value, are computed again in a fixed order.
"""

from abc import abstractmethod
from collections.abc import Callable

import numpy as np

from mv_backend._arrays import Floats, Int32s, Ints, Numbers
from mv_backend._once import lazy
from mv_backend.inputs.arrays import row_blocks
from mv_backend.kernels import _dense

from .base import COORDINATE_WORK, PAIR_WORK, Keys, Sums

ROUNDING = 2.0**-53
#: BLAS nears its full speed with this many rows. With up to twice as many points, one product is quickest.
HEIGHT = 256
#: Points are centred, in a copy, if they are this many times further from the origin than from each other.
FAR_OFF = 30
#: This many points tell the middle and the spread of a cloud well enough.
SAMPLE_POINTS = 16

#: Metrics of sets, from the sizes of their intersection and their symmetric difference, and the number of
#: coordinates. Each is rounded as SciPy rounds it.
SET_METRICS: dict[str, Callable[[Floats, Floats, int], Floats]] = {
    "cityblock": lambda both, one, width: one,
    "hamming": lambda both, one, width: one / width,
    "jaccard": lambda both, one, width: one / np.maximum(both + one, 1),
    "dice": lambda both, one, width: one / (2 * both + one),
    "rogerstanimoto": lambda both, one, width: 2 * one / (width + one),
    "russellrao": lambda both, one, width: (width - both) / width,
    "sokalsneath": lambda both, one, width: 2 * one / (both + 2 * one),
}


class Products(Keys):
    """Keys that follow from the products of two points with each other and with themselves."""

    is_parallel = True

    def __init__(self, points: Numbers) -> None:
        self.size, self._points = len(points), points
        self.pair_work = 5 * PAIR_WORK + COORDINATE_WORK / 2 * points.shape[1]

    @property
    def height(self) -> int:
        return HEIGHT if self.size > 2 * HEIGHT else max(self.size, 1)

    @abstractmethod
    def _finish(self, products: Floats, rows: slice, columns: slice) -> None:
        """Turn products into keys, in place."""

    def strip(self, rows: range, out: Floats) -> Floats:
        own = self._points[rows.start : rows.stop]
        np.matmul(own, self._points[: rows.start].T, out=out[:, : rows.start])
        np.matmul(own, own.T, out=out[:, rows.start :])  # BLAS has a routine for this at half the cost.
        step = max(1, super().height)
        for first in range(0, len(rows), step):
            block = out[first : first + step]
            self._finish(block, slice(rows[first], rows[first] + len(block)), slice(rows.stop))
        return out


class Squares(Products):
    """Squared Euclidean distances."""

    def __init__(self, points: Floats) -> None:
        super().__init__(points)
        self._given, self._squares = points, _squared_norms(points)
        sample = points[:: 1 + len(points) // SAMPLE_POINTS]
        centre = sample.mean(axis=0)
        #: The squared distance of a typical point from the middle of the cloud.
        self.spread = float(np.median(_squared_norms(sample - centre)))
        if _are_whole(points, 4 * self._squares.max()):
            return
        if centre @ centre > FAR_OFF**2 * self.spread:
            self._points = points - centre
            self._squares, self.memory = _squared_norms(self._points), points.nbytes
        # The product and the sum in axis order each err by at most one rounding for each coordinate,
        # of a square up to four times the largest norm's. Two keys can err in opposite directions.
        self.doubt = 16 * (points.shape[1] + 8) * ROUNDING * float(self._squares.max())

    def _finish(self, products: Floats, rows: slice, columns: slice) -> None:
        products *= -2
        products += self._squares[rows, None]
        products += self._squares[columns]

    def exact(self, ends: Int32s, keys: Floats) -> Floats:
        return _dense.squared_distances(self._given, ends) if self.doubt else keys

    def without_doubt(self) -> Keys:
        return Sums(self._given, _dense.Sum.SQUARES) if self.doubt else self

    def among(self, vertices: Ints) -> Keys:
        return Squares(self._given[vertices])


class Cosines(Products):
    """Cosine distances, rounded as SciPy rounds them. With `allow_zero`, a zero vector is at 1 from all."""

    def __init__(self, points: Floats, allow_zero: bool) -> None:
        super().__init__(points)
        each_with_itself = np.arange(len(points), dtype=np.int32).repeat(2).reshape(-1, 2)
        squares = _dense.inner_products(points, each_with_itself)
        self.norms = np.sqrt(squares)
        if allow_zero and not squares.all():
            self.norms[~points.any(axis=1)] = 1
        if not _are_whole(points, squares.max()):
            self.doubt = 4 * (points.shape[1] + 8) * ROUNDING

    def _finish(self, products: Floats, rows: slice, columns: slice) -> None:
        if not self.doubt:
            _cosine_distances(products, self.norms[rows, None] * self.norms[columns])
            return
        # Keys that are in doubt anyway need not round as SciPy's do.
        products *= -1 / self.norms[rows, None]
        products *= 1 / self.norms[columns]
        products += 1

    def exact(self, ends: Int32s, keys: Floats) -> Floats:
        return self.between(ends) if self.doubt else keys

    def between(self, ends: Int32s) -> Floats:
        """The distances of some pairs, summed in a fixed order."""
        return _cosine_distances(
            _dense.inner_products(self._points, ends), self.norms[ends[:, 0]] * self.norms[ends[:, 1]]
        )

    def among(self, vertices: Ints) -> Keys:
        return Cosines(self._points[vertices], allow_zero=True)


class Sets(Products):
    """One of `SET_METRICS`, on rows of zeros and ones."""

    def __init__(self, points: Numbers, metric: str) -> None:
        # Counts are exact in float32, which halves the time.
        super().__init__(points.astype(np.float32))
        self._metric, self.memory = metric, self._points.nbytes

    @lazy
    def _counts(self) -> Floats:
        return np.asarray(self._points.sum(axis=1), dtype=np.float64)

    def _finish(self, products: Floats, rows: slice, columns: slice) -> None:
        differing = self._counts[rows, None] + self._counts[columns] - 2 * products
        with np.errstate(invalid="ignore"):  # An empty set against itself is not a pair.
            products[:] = SET_METRICS[self._metric](products, differing, self._points.shape[1])

    def among(self, vertices: Ints) -> Keys:
        return Sets(self._points[vertices], self._metric)


def _cosine_distances(products: Floats, norms: Floats) -> Floats:
    products /= norms
    return np.subtract(1, products.clip(-1, 1, out=products), out=products)


def _squared_norms(points: Floats) -> Floats:
    return np.asarray(np.einsum("ij,ij->i", points, points))


def _are_whole(points: Floats, largest_sum: float) -> bool:
    """Whether the points are integers whose sums of products are exact, in whatever order they are added."""
    if not largest_sum < 1 / ROUNDING or (points[0] != np.rint(points[0])).any():
        return False
    return all((block == np.rint(block)).all() for _, block in row_blocks(points))
