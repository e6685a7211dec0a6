"""A piece of a cloud: some of its points, among which a worker finds the edges."""

import math
from dataclasses import dataclass, replace

from mv_backend._arrays import Bools, Floats, Int32s, Sliceable
from mv_backend.complexes.base import Piece, Request, StoredPiece
from mv_backend.inputs.arrays import take_rows
from mv_backend.inputs.described import MappedFile
from mv_backend.kernels import _engine
from mv_backend.kernels.threads import spare_threads

#: A piece's rows lie all over the table, and Dask counts the mapped pages against a worker's memory. So a
#: worker reads its own rows only from a table below this share of that memory.
MAPPED_SHARE = 0.25


@dataclass(frozen=True)
class CloudPiece:
    points: Floats
    magnitude: float
    threshold: float
    vertices: Int32s
    shared: Bools

    def reduce(self, request: Request) -> _engine.Reduction:
        max_dim, field, width, relations = request
        cloud = self.points, self.magnitude, self.threshold, self.vertices, self.shared
        scan = _engine.Scan.CHEAPEST
        return _engine.reduce_points(*cloud, max_dim, relations, width, field, scan, spare_threads())

    def rows(self, span: slice) -> "CloudPiece":
        return replace(self, points=self.points[span], vertices=self.vertices[span], shared=self.shared[span])


@dataclass(frozen=True)
class StoredCloudPiece(StoredPiece):
    """Some rows of a memory map, which have not been read yet."""

    array: Sliceable
    magnitude: float
    threshold: float
    vertices: Int32s
    shared: Bools

    def read(self) -> CloudPiece:
        table = self.array.kept_open() if isinstance(self.array, MappedFile) else self.array
        return CloudPiece(
            take_rows(table, self.vertices), self.magnitude, self.threshold, self.vertices, self.shared
        )

    def described(self, array: Sliceable, room: float) -> Piece:
        fits = math.prod(array.shape) * array.dtype.itemsize < MAPPED_SHARE * room
        return replace(self, array=array) if fits else self.read()
