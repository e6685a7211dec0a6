"""The homology of a filtered chain complex, by one sparse reduction."""

import numpy as np
from scipy import sparse

from mv_backend._arrays import Floats, Int32s, Ints, Numbers
from mv_backend.kernels import _engine


class FilteredHomology:
    """The bars of a chain complex whose generators enter at `values`, up to degree `max_dim`.

    Column j of `boundary` is the boundary of generator j. Among equal values the earlier generator
    is the older.
    """

    def __init__(
        self, values: Floats, degrees: Numbers, boundary: sparse.csc_array, max_dim: int, field: int
    ) -> None:
        columns = boundary.indptr.astype(np.int64), boundary.indices.astype(np.int32, copy=False)
        coefficients = boundary.data.astype(np.int32, copy=False)
        self._reduction = _engine.reduce_matrix(
            values, degrees.astype(np.int32), *columns, coefficients, max_dim, field
        )
        self._offsets = self._reduction.offsets
        #: For each degree, in order of birth.
        self.bars: list[Floats] = np.split(self._reduction.bars(), self._offsets[1:-1])

    def ends(self, degree: int) -> Int32s:
        """For each bar, the generators that give it birth and death; -1 if it never dies."""
        generators = np.arange(2 * self._offsets[degree], 2 * self._offsets[degree + 1], dtype=np.int32)
        return self._reduction.name(generators, False).reshape(-1, 2)

    def representatives(self, degree: int, bars: Ints, deaths: bool = False) -> tuple[Int32s, Int32s, Int32s]:
        """The terms (bar, generator, coefficient) of some bars' cycles, or of the chains that kill them."""
        wanted = np.zeros((len(bars), 4), dtype=np.int32)
        wanted[:, 1], wanted[:, 2], wanted[:, 3] = bars, 2 * (self._offsets[degree] + bars) + deaths, 1
        terms = self._reduction.include(wanted)
        return terms[:, 1], terms[:, 4], terms[:, 3]

    def coordinates(self, degree: int, cycles: sparse.csc_array) -> tuple[Int32s, Int32s, Int32s]:
        """The terms (column, bar, coefficient) that write each column of cycles in the bars' cycles."""
        chains = np.zeros((cycles.nnz, 5), dtype=np.int32)
        chains[:, 1] = np.arange(cycles.shape[1], dtype=np.int32).repeat(np.diff(cycles.indptr))
        chains[:, 2], chains[:, 3], chains[:, 4] = degree, cycles.data, cycles.indices
        terms, _ = self._reduction.project(chains, False)
        return terms[:, 1], terms[:, 2] // 2 - self._offsets[degree], terms[:, 3]
