"""The edges of a Rips complex that is given by a matrix of distances."""

import math

import numpy as np

from mv_backend._arrays import Floats, Int32s
from mv_backend._once import lazy
from mv_backend.complexes.simplicial.skeleton import Skeleton
from mv_backend.inputs import DenseMatrix, SparseMatrix
from mv_backend.inputs.dense_matrix import at_most

LARGEST = float(np.finfo(float).max)


class MatrixEdges:
    is_slow = False

    def __init__(self, matrix: DenseMatrix | SparseMatrix, threshold: float) -> None:
        self.size, self._matrix, self._threshold = matrix.size, matrix, threshold

    @lazy
    def _count(self) -> int:
        return self._matrix.count(self._threshold)

    def count(self) -> float:
        return self._count

    def list(self) -> Skeleton:
        matrix, threshold = self._matrix, self._threshold
        ends, values = (
            (matrix.ends, matrix.values) if isinstance(matrix, SparseMatrix) else _short(matrix, threshold)
        )
        births = np.where(matrix.births <= threshold, matrix.births, math.inf)
        if births.max(initial=-math.inf) > values.min(initial=math.inf):
            values = np.maximum(values, births[ends].max(axis=1))
        if not (kept := values <= min(threshold, LARGEST)).all():
            ends, values = ends[kept], values[kept]
        return Skeleton.graph(births, ends, values)


def _short(matrix: DenseMatrix, threshold: float) -> tuple[Int32s, Floats]:
    """The entries up to `threshold`, in lexicographic order of their places."""
    ends, values = [np.zeros((0, 2), dtype=np.int32)], [np.zeros(0)]
    for first, above, strip in matrix.strips():
        kept = at_most(strip, threshold) & above
        ends.append(np.argwhere(kept).astype(np.int32, order="C") + np.int32(first))
        values.append(strip[kept])
    return np.concatenate(ends), np.concatenate(values)
