"""The dual graph of a part of a complex: a node for each top cell, and an edge for each of their faces."""

import math
from dataclasses import dataclass

import numpy as np
from scipy import sparse

from mv_backend._arrays import Bools, Floats, Int32s, Ints
from mv_backend._once import lazy
from mv_backend.cycles.cells import Cells, Chain, Level
from mv_backend.cycles.cells.rows import distinct, find_rows
from mv_backend.kernels import _cycles


@dataclass(frozen=True)
class Dual:
    """The last node is the outside of the part."""

    tops: Level
    faces: Level
    values: Floats  #: When each node enters. The outside never does.
    ends: Int32s  #: The nodes on the two sides of each face.
    signs: Int32s  #: Those of each face in the boundaries of its two nodes, which are oriented alike.
    orientation: Ints  #: For each top cell, the sign that orients it so.
    sides: sparse.csc_array  #: A column for each top cell, with an entry for each of its faces.

    @property
    def outside(self) -> int:
        return len(self.tops.values)

    @property
    def is_rim(self) -> Bools:
        """The faces that have the outside on one side."""
        return np.asarray((self.ends[:, 0] == self.outside) != (self.ends[:, 1] == self.outside))

    @lazy
    def is_outermost(self) -> Bools:
        """The nodes at those faces."""
        return np.bincount(self.ends[self.is_rim].ravel(), minlength=len(self.values)) > 0

    def flood(self, nodes: Ints, above: float | None = None, most: int = -1, layers: int = -1) -> Ints:
        """These nodes, then those that they reach, nearest first. The outside is reached but never left.

        The search crosses only faces with a value `above` the given one, and ends at `most` nodes or after
        some `layers`.
        """
        graph = self.sides.indptr, self.sides.indices, self.ends, self.faces.values
        return _cycles.flood(*graph, nodes.astype(np.int32), above, most, layers).astype(np.int64)

    def part(self, nodes: Ints) -> "Dual":
        """The graph on some top cells, in this order. All others join the outside."""
        sides = self.sides[:, nodes]
        faces = distinct(sides.indices)
        numbers = np.full(len(self.values), len(nodes), dtype=np.int32)
        numbers[nodes] = np.arange(len(nodes))
        entries = sides.data, find_rows(faces[:, None], sides.indices[:, None]).astype(np.int32), sides.indptr
        return Dual(
            Level(self.tops.names[nodes], self.tops.values[nodes]),
            Level(self.faces.names[faces], self.faces.values[faces]),
            self.values[np.append(nodes, self.outside)],
            numbers[self.ends[faces]],
            self.signs[faces],
            self.orientation[nodes],
            sparse.csc_array(entries, shape=(len(faces), len(nodes))),
        )

    def inside(self, amounts: Ints, field: int) -> Chain:
        """A chain of nodes as one of top cells."""
        return Chain.of(self.tops.names, (amounts[:-1] * self.orientation % field).astype(np.int32))

    def components(self, joins: Bools) -> Ints:
        """For each node, the least one in its component along some faces."""
        return _cycles.components(len(self.values), self.ends.compress(joins, axis=0)).astype(np.int64)

    def boundary(self, amounts: Ints, field: int) -> Int32s:
        """For each face, its coefficient in the boundary of a chain of nodes."""
        sides = self.signs * amounts[self.ends]
        return np.asarray((sides[:, 0] + sides[:, 1]) % field, dtype=np.int32)

    def filling(self, cycle: Chain, field: int) -> Ints | None:
        """For each node, its coefficient in the chain whose boundary is the cycle, if there is one."""
        if (sums := cycle.over(self.faces.names)) is None:
            return None
        amounts = _cycles.spread(len(self.values), self.ends, self.signs, sums, 0, field).astype(np.int64)
        if len(self.tops.values) and not self.signs[self.ends == len(self.tops.values)].any():
            # A closed space has no outside. Its last cell takes that part: it makes a class, and kills none.
            amounts[:-1] = (amounts[:-1] - amounts[self.tops.values.argmax()]) % field
        return amounts if np.array_equal(self.boundary(amounts, field), sums) else None


def dual_of(cells: Cells, members: Ints, q: int, field: int) -> Dual | None:
    """That of the (q + 1)-cells on some members."""
    faces, tops = cells.levels(members, range(q, q + 2))
    return dual_between(cells, faces, tops, q, field)


def dual_between(cells: Cells, faces: Level, tops: Level, q: int, field: int) -> Dual | None:
    """None if the top cells branch at a face, or cannot be oriented."""
    sides = cells.boundary(tops.names, q + 1, faces.names)
    sides.indices, sides.indptr = sides.indices.astype(np.int32), sides.indptr.astype(np.int32)
    boundary = sparse.csr_array(sides)
    outside, counts = len(tops.values), np.diff(boundary.indptr)
    if counts.max(initial=0) > 2:
        return None
    ends, signs = (
        np.full((len(counts), 2), outside, dtype=np.int32),
        np.zeros((len(counts), 2), dtype=np.int32),
    )
    for side in range(2):
        has = np.flatnonzero(counts > side)
        entries = boundary.indptr[has] + side
        ends[has, side], signs[has, side] = boundary.indices[entries], boundary.data[entries]
    # Two cells are oriented alike if their common face cancels. Modulo 3, the signs are 1 and 2.
    zeros = np.zeros(len(counts), dtype=np.int32)
    orientation = 3 - 2 * _cycles.spread(outside + 1, ends, signs, zeros, 1, 3).astype(np.int64)
    signs *= orientation[ends]
    signs[counts == 1, 1] = -signs[counts == 1, 0]
    if field > 2 and (signs[:, 0] + signs[:, 1]).any():
        return None
    return Dual(tops, faces, np.append(tops.values, math.inf), ends, signs, orientation[:-1], sides)


def fill(cells: Cells, cycle: Chain, q: int, death: float, field: int) -> tuple[Dual, Ints] | None:
    """A part of the complex in which a q-cycle bounds by `death`, and its filling there."""
    for members in cells.surroundings(cells.support(cycle.names)):
        if (dual := dual_of(cells, members, q, field)) is None:
            break
        amounts = dual.filling(cycle, field)
        if amounts is not None and dual.values[amounts != 0].max(initial=-math.inf) <= death:
            return dual, amounts
    return None
