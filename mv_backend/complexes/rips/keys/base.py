"""What a source of keys answers, and the sources that add up a term for each coordinate."""

import math
import sys
from abc import ABC, abstractmethod

import numpy as np

from mv_backend._arrays import Floats, Int32s, Ints
from mv_backend._once import lazy
from mv_backend.inputs.points import sample_places
from mv_backend.kernels import _dense, _engine

#: A strip of this many keys stays in the processor's cache.
STRIP_KEYS = 1 << 17
#: A strip has at least this many rows, which repay the calls that it takes. Kernels need a multiple of 4.
LEAST_ROWS = 32
#: The work of one pair of points, apart from their coordinates, and of one coordinate.
PAIR_WORK, COORDINATE_WORK = 0.003, 0.001


class Keys(ABC):
    """The keys of all pairs of `size` vertices."""

    size: int
    #: The work of computing one key.
    pair_work: float
    #: Two keys of strips that are further apart than this are in the right order; 0 if they are exact.
    doubt = 0.0
    #: Whether a strip is computed on several cores even if one thread asks for it.
    is_parallel = False
    #: The bytes that computing strips takes, beside the strips.
    memory = 0.0
    #: Whether a key is the square of a length, rather than the length.
    are_squares = False

    @abstractmethod
    def strip(self, rows: range, out: Floats) -> Floats:
        """The keys of `rows` with the vertices below `rows.stop`; in `out`, unless they exist already.

        Only those of a vertex with an earlier one mean anything, and none of those is NaN.
        """

    @abstractmethod
    def among(self, vertices: Ints) -> "Keys":
        """The keys of these ascending vertices only."""

    def compiled(self) -> tuple[_dense.Panels, _dense.Sum] | None:
        """What a kernel needs to compute the strips with no call to Python, if it can."""
        return None

    def exact(self, ends: Int32s, keys: Floats) -> Floats:
        """The exact keys of some edges, to which strips gave `keys`."""
        return keys

    def without_doubt(self) -> "Keys":
        """The same keys, in strips that are exact and may be slower."""
        return OneByOne(self) if self.doubt else self

    def lengths(self, ends: Int32s, keys: Floats) -> Floats:
        """The lengths of some edges, to which strips gave `keys`."""
        return self.exact(ends, keys)

    def last_key(self, threshold: float) -> float:
        """The largest key of an edge that enters."""
        return min(threshold, sys.float_info.max)

    def births(self) -> Floats:
        """When each vertex enters. No key is below those of its ends."""
        return np.zeros(self.size)

    @property
    def height(self) -> int:
        """The rows of a strip."""
        return LEAST_ROWS * max(1, STRIP_KEYS // (LEAST_ROWS * max(self.size, 1)))

    def strips(self) -> list[range]:
        """The rows of each strip."""
        height = self.height
        return [range(first, min(first + height, self.size)) for first in range(0, self.size, height)]

    def sample(self, pairs: int) -> tuple[Ints, Floats]:
        """The later vertex and the key of about so many pairs: all those among a few vertices."""
        vertices = self.sample_vertices(pairs)
        later, keys = self.among(vertices).table()
        return vertices[later], keys

    def sample_vertices(self, pairs: int) -> Ints:
        count = math.isqrt(2 * pairs) + 1
        return sample_places(self.size, count) if count < self.size else np.arange(self.size)

    def table(self) -> tuple[Ints, Floats]:
        """The later vertex and the key of every pair, of which there must be few."""
        lower = np.tri(self.size, k=-1, dtype=bool)
        return np.arange(self.size).repeat(np.arange(self.size)), self._lower()[lower]

    def matrix(self) -> Floats:
        """The keys of a few vertices, with minus infinity on the diagonal."""
        table = self._lower()
        table = np.where(np.tri(self.size, dtype=bool), table, table.T)
        np.fill_diagonal(table, -np.inf)
        return table

    def _lower(self) -> Floats:
        table = np.empty((self.size, self.size))
        for rows in self.strips():
            table[rows.start : rows.stop, : rows.stop] = self.strip(rows, np.empty((len(rows), rows.stop)))
        return table


class OneByOne(Keys):
    """The exact keys of a source whose own strips are in doubt."""

    #: One pair after another takes about this many times as long as a matrix product.
    SLOWDOWN = 5

    def __init__(self, keys: Keys) -> None:
        self.size, self._keys, self.pair_work = keys.size, keys, self.SLOWDOWN * keys.pair_work

    def strip(self, rows: range, out: Floats) -> Floats:
        # Column by column, so that the strip's own points stay in the processor's cache.
        ends = np.empty((rows.stop, len(rows), 2), dtype=np.int32)
        ends[..., 0], ends[..., 1] = np.arange(rows.stop)[:, None], rows
        out[:] = self._keys.exact(ends.reshape(-1, 2), out.ravel()).reshape(rows.stop, -1).T
        return out

    def among(self, vertices: Ints) -> Keys:
        return self._keys.among(vertices).without_doubt()


class Sums(Keys):
    """Keys that add up a term for each coordinate, as those of the cityblock and Chebyshev metrics do."""

    def __init__(self, points: Floats, kind: _dense.Sum) -> None:
        self.size, self._points, self._kind = len(points), points, kind
        self.pair_work = PAIR_WORK + COORDINATE_WORK * points.shape[1]
        self.memory = points.nbytes

    @lazy
    def _panels(self) -> _dense.Panels:
        return _dense.Panels(self._points)

    def strip(self, rows: range, out: Floats) -> Floats:
        self._panels.fill(self._kind, rows.start, out)
        return out

    def among(self, vertices: Ints) -> Keys:
        return Sums(self._points[vertices], self._kind)

    def compiled(self) -> tuple[_dense.Panels, _dense.Sum]:
        return self._panels, self._kind


class Roots(Keys):
    """Euclidean lengths. Their squares serve as keys, so that only the roots in the diagrams are taken."""

    are_squares = True

    def __init__(self, squares: Keys, points: Floats) -> None:
        self._squares, self._points = squares, points
        self.size, self.pair_work, self.doubt = squares.size, squares.pair_work, squares.doubt
        self.is_parallel, self.memory = squares.is_parallel, squares.memory

    @property
    def height(self) -> int:
        return self._squares.height

    def strip(self, rows: range, out: Floats) -> Floats:
        return self._squares.strip(rows, out)

    def among(self, vertices: Ints) -> Keys:
        return Roots(self._squares.among(vertices), self._points[vertices])

    def compiled(self) -> tuple[_dense.Panels, _dense.Sum] | None:
        return self._squares.compiled()

    def exact(self, ends: Int32s, keys: Floats) -> Floats:
        return self._squares.exact(ends, keys)

    def without_doubt(self) -> Keys:
        return Roots(self._squares.without_doubt(), self._points)

    def lengths(self, ends: Int32s, keys: Floats) -> Floats:
        squares = self.exact(ends, keys)
        # If any distinct points are that close, two of them are joined in the spanning forest.
        u, v = ends[squares < _engine.LEAST_SQUARE].T
        if len(u) and (self._points[u] != self._points[v]).any():
            raise FloatingPointError("two points are too close to square their distance")
        return np.sqrt(squares)

    def last_key(self, threshold: float) -> float:
        """A few squares share each root. The bits of positive numbers order as the numbers do."""
        if threshold >= math.sqrt(sys.float_info.max):
            return sys.float_info.max
        bits = int(np.float64(threshold * threshold).view(np.int64))
        near = np.arange(max(bits - 4, 0), bits + 5, dtype=np.int64).view(np.float64)
        # Below the least normal number, squares are coarse, and a processor may be set to read them as 0.
        near = near[(near >= sys.float_info.min) & (np.sqrt(near) <= threshold)]
        return float(near.max(initial=0))
