"""Periodic space: positions in its cell, and the nearest copy of a point.

A point's *heights* are its coordinates along the unit normals of the cell's faces. Any cell is a box in
those, and moving by one of its vectors changes one height, by that *side*.
"""

import itertools

import numpy as np
from scipy import sparse

from mv_backend._arrays import Bools, Floats, Ints
from mv_backend._once import lazy
from mv_backend.kernels import _torus

from .arrays import as_floats

#: A point in a skew cell may stick out by this share of a side, so that wrapping it again changes nothing.
SLACK = 1e-9
#: Each wrap gains about 50 bits, so this many bring home any point that has a place in the cell.
MOST_WRAPS = 32


class Lattice:
    """A rectangular cell along the coordinate axes. An open axis has the side inf.

    Examples
    --------
    >>> slab = Lattice(np.array([2, np.inf]))
    >>> slab.vectors.tolist(), slab.wrapped(np.array([[2.5, -0.5]])).tolist()
    ([[2.0, 0.0]], [[0.5, -0.5]])
    """

    is_skew = False

    def __init__(self, sides: Floats) -> None:
        self.sides = sides
        self.periodic: Bools = sides < np.inf

    @property
    def box(self) -> Floats:
        """What gives this lattice again as the argument `box`, without `periodic`."""
        return self.sides.copy()

    @lazy
    def basis(self) -> Floats:
        """The shortest vectors that span the lattice, a row for each axis. That of an open axis is zero."""
        return np.diag(np.where(self.periodic, self.sides, 0))

    @property
    def vectors(self) -> Floats:
        """The cell's vectors, a row for each periodic axis."""
        return self.basis[self.periodic]

    def heights(self, points: Floats) -> Floats:
        return points

    def wrapped(self, points: Floats) -> Floats:
        """A copy of the points with each periodic height from 0 up to, but not including, its side."""
        inside, sides = np.array(points, dtype=np.float64, order="C"), self.sides
        np.mod(inside, sides, out=inside, where=((inside < 0) & self.periodic) | (inside >= sides))
        inside[inside == sides] = 0  # A tiny negative coordinate rounds up to the side.
        return inside

    def shortest(self, gaps: Floats) -> Floats:
        """Differences of positions, along the last axis, each taken to the nearest copy."""
        return np.asarray(gaps - np.where(self.periodic, self.sides, 0) * np.rint(gaps / self.sides))

    def lengths(self, a: Floats, b: Floats) -> Floats:
        """Between wrapped points, row by row. If no copy is nearer, they are those of an open cloud."""
        squares = np.zeros(np.broadcast_shapes(a.shape, b.shape)[:-1])
        for axis, side in enumerate(self.sides):
            gaps = np.abs(a[..., axis] - b[..., axis])
            squares += np.minimum(gaps, side - gaps, out=gaps) ** 2
        return np.sqrt(squares)

    def all_lengths(self, a: Floats, b: Floats) -> Floats:
        """As `lengths`, from each row of `a` to each row of `b`."""
        return self.lengths(a[:, None], b)

    def straightened(self, points: Floats) -> tuple[Floats, Floats]:
        """The points in a box with finite sides, and those sides. No length there is above the true one."""
        heights = self.heights(points)
        if not self.periodic.all() and len(heights):
            heights = heights - np.where(self.periodic, 0, heights.min(axis=0))
        sides = np.where(self.periodic, self.sides, 4 * heights.max(axis=0, initial=0) + self.sides.min())
        return Lattice(sides).wrapped(heights), sides

    def unwrapped(self, points: Floats, simplices: Ints) -> Floats:
        """The corners of some simplices, moved so that they hang together: (simplices, corners, axes).

        Each simplex takes the copies of its points that are nearest to its first. Simplices that share a
        point share its copy, except where a chain that goes round the cell has to be cut open.

        Examples
        --------
        >>> ring = np.array([[0.5], [9.5], [8.5]])
        >>> Lattice(np.array([10.0])).unwrapped(ring, np.array([[0, 1], [1, 2]]))[..., 0].tolist()
        [[0.5, -0.5], [-0.5, -1.5]]
        """
        from scipy.sparse import csgraph  # Slow to import.

        rows, corners = np.unique(simplices, return_inverse=True)
        corners, given, size = corners.reshape(simplices.shape), points[rows], len(rows)
        ends = corners[:, :1].repeat(simplices.shape[-1], axis=1).ravel(), corners.ravel()
        graph = sparse.csr_array((np.ones(corners.size), ends), shape=(size, size))
        roots = np.unique(csgraph.connected_components(graph, directed=False)[1], return_index=True)[1]
        parents = csgraph.dijkstra(graph, False, roots, True, True, min_only=True)[1]
        parents[roots] = roots
        gaps = given - given[parents]
        moves = self.shortest(gaps) - gaps
        # Each round doubles the length of the path to the root over which the moves are summed.
        while (parents != parents[parents]).any():
            moves, parents = moves + moves[parents], parents[parents]
        firsts = corners[:, :1]
        return np.asarray((given + moves)[firsts] + self.shortest(given[corners] - given[firsts]))


class SkewLattice(Lattice):
    """Any other cell, in two or three coordinates. Its periodic axes come first.

    `reduced` is the shortest basis of the `given` vectors. Points are wrapped into its cell.
    """

    is_skew = True

    def __init__(self, given: Floats, reduced: Floats) -> None:
        count, axes = reduced.shape
        self._given, self.basis = given, np.pad(reduced, [(0, axes - count), (0, 0)])
        frame, upper = np.linalg.qr((reduced / np.abs(reduced).max(axis=1, keepdims=True)).T, "complete")
        duals = np.linalg.solve(upper[:count], frame.T[:count])
        self.normals: Floats = np.r_[duals / np.linalg.norm(duals, axis=1, keepdims=True), frame.T[count:]]
        super().__init__(np.r_[(self.normals[:count] * reduced).sum(axis=1), [np.inf] * (axes - count)])

    @property
    def box(self) -> Floats:
        return self._given.copy()

    @property
    def vectors(self) -> Floats:
        return self.box

    def heights(self, points: Floats) -> Floats:
        return combined(points, self.normals.T)

    def wrapped(self, points: Floats) -> Floats:
        inside = np.array(points, dtype=np.float64, order="C")
        # A point from far away lands within its own rounding error of the cell, and is moved again.
        for _ in range(MOST_WRAPS):
            shares = self.heights(inside) / self.sides
            if not len(rows := np.flatnonzero(((shares < -SLACK) | (shares > 1 + SLACK)).any(axis=1))):
                return inside
            inside[rows] -= combined(np.floor(shares[rows]), self.basis)
        raise ValueError(
            f"points[{rows[0]}] is too far along a non-periodic axis to have a place in this cell; "
            "move the points nearer to the origin"
        )

    def shortest(self, gaps: Floats) -> Floats:
        rows = as_floats(gaps.reshape(-1, len(self.sides)))
        return _torus.shortest(rows, *self._tables).reshape(gaps.shape)

    def lengths(self, a: Floats, b: Floats) -> Floats:
        return np.sqrt(sum(column**2 for column in self.shortest(a - b).T))

    def all_lengths(self, a: Floats, b: Floats) -> Floats:
        return _torus.lengths(as_floats(a), as_floats(b), *self._tables)

    def straightened(self, points: Floats) -> tuple[Floats, Floats]:
        stretch = np.linalg.norm(self.normals, 2) * (1 + SLACK)
        return Lattice(self.sides / stretch).straightened(self.heights(points) / stretch)

    @lazy
    def _tables(self) -> tuple[Floats, Floats, Floats]:
        """Those of the kernel. The Voronoi cell's faces belong to the shortest vector of each class mod 2."""
        basis = self.basis[self.periodic]
        words = np.array(list(itertools.product((0.0, 1.0, -1.0), repeat=len(basis)))[1:])
        vectors = combined(words, basis)
        order = np.argsort((vectors**2).sum(axis=1), kind="stable")
        firsts = np.unique(np.abs(words[order]), axis=0, return_index=True)[1]
        return basis, (self.normals / self.sides[:, None])[self.periodic], vectors[order[firsts]]


def combined(weights: Floats, rows: Floats) -> Floats:
    """`weights @ rows`, with a row's bits independent of the others and of the machine."""
    found = np.empty((*weights.shape[:-1], rows.shape[1]))
    for axis, column in enumerate(rows.T):
        found[..., axis] = sum(weights[..., k] * x for k, x in enumerate(column))
    return found
