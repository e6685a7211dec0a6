"""What tight cycles and page 0 ask of a kind of complex."""

import math
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np
from scipy import sparse

from mv_backend._arrays import Floats, Int32s, Ints
from mv_backend.kernels import _engine

from .rows import distinct, find_rows


class Level(NamedTuple):
    """Cells of one dimension and their values. They are named as the kernels do, but without padding."""

    names: Int32s
    values: Floats

    def until(self, bound: float) -> "Level":
        """Those that have entered by `bound`."""
        kept = (self.values <= bound) & (self.values < math.inf)
        return self if kept.all() else Level(self.names[kept], self.values[kept])


class Chain(NamedTuple):
    """Distinct cells, and their coefficients from 1 to field - 1."""

    names: Int32s
    coefficients: Int32s

    @classmethod
    def of(cls, names: Int32s, coefficients: Int32s) -> "Chain":
        """Without the cells whose coefficient is zero."""
        kept = np.flatnonzero(coefficients)
        return cls(names[kept], coefficients[kept].astype(np.int32))

    def over(self, names: Int32s) -> Int32s | None:
        """The coefficient of each of these cells, or None if the chain has others too."""
        places = find_rows(names, self.names)
        if (places < 0).any():
            return None
        coefficients = np.zeros(len(names), dtype=np.int32)
        coefficients[places] = self.coefficients
        return coefficients


class Reduced(NamedTuple):
    """A part of a complex, reduced up to some dimension."""

    reduction: _engine.Reduction
    cells: Level  #: Those of that dimension.
    keys: Int32s  #: What the reduction calls each of them.


class Cells(ABC):
    """Members are what a cover is made of: vertices, or the flat indices of an array's entries.

    At every value, the cells on some members are a subcomplex of the whole.
    """

    #: The dimension of the space in which the cells lie without crossing, if that is known.
    space: int | None = None
    size: int  #: The number of members.
    #: Whether the cells up to dimension 2 are few for each member, so that all may be listed.
    can_list_all = True

    @abstractmethod
    def levels(self, members: Ints, dimensions: range, bound: float = math.inf) -> list[Level]:
        """The cells on some ascending members that have entered by `bound`."""

    @abstractmethod
    def faces(self, names: Int32s, q: int) -> tuple[Int32s, Ints]:
        """The faces of q-cells, with shape (cells, faces, width), and the sign that each place has."""

    @abstractmethod
    def members_of(self, names: Int32s) -> Ints:
        """For each cell, a row of the members on which its value depends. They may repeat."""

    @abstractmethod
    def near(self, members: Ints, count: int, reach: float = math.inf) -> Ints:
        """These members and about `count` of the nearest others. In a Rips complex, `reach` limits those."""

    def surroundings(self, members: Ints) -> Iterator[Ints]:
        """Ever larger sets of members, on which a cycle through these members may have a filling."""
        return iter(())

    def in_box(self, members: Ints, share: float) -> Ints:
        """In a known `space`, all that lie in the members' bounding box, widened by a share of its size."""
        raise NotImplementedError

    def check_listed(self, value: float, wish: str) -> None:  # noqa: B027
        """Refuse the `wish` if `levels` leaves out cells that have entered by `value`."""

    def chain(self, names: Int32s, coefficients: Int32s, field: int) -> Chain:
        """A chain that the kernels gave, with the names that `levels` has."""
        return Chain(names, coefficients)

    def members_of_critical(self, name: Int32s) -> Ints:
        """The members in one row of `Locations.critical`."""
        return name[name >= 0].astype(np.int64)

    def width(self, q: int) -> int:
        """The length of a q-cell's name."""
        return q + 1

    def sizes(self, level: Level) -> Floats:
        """The length, area or volume of each cell, which is positive."""
        return np.ones(len(level.values))

    def stages(self, birth: float, at: float) -> list[float]:
        """The values after `birth`, up to `at`, at which a cycle is shortened in turn."""
        return [at] * (at > birth)

    def thinned(self, members: Ints, kept: Ints, scale: float) -> Ints:
        """Few enough of the members for their cells up to `scale` to be listed. It includes `kept`."""
        return members

    def affordable(self, members: Ints, scale: float, wanted: float) -> float:
        """How far from `scale` towards `wanted` the cells on these members can be reduced."""
        return wanted

    def listable(self, at: float, wanted: float) -> float:
        """`wanted` if the whole complex can be listed so far, or else `at`. Failing that, it refuses."""
        return wanted

    def cofaces(self, members: Ints, q: int, bound: float) -> Callable[[Int32s], Int32s]:
        """Gives, for the q-cells of a cycle on these members, (q + 1)-cells whose boundary may shorten it."""
        names = self.levels(self.near(members, len(members)), range(q + 1, q + 2), bound)[0].names
        return lambda cycle: names

    def support(self, names: Int32s) -> Ints:
        """The members that some cells need."""
        return distinct(self.members_of(names))

    def boundary(self, names: Int32s, q: int, faces: Int32s) -> sparse.csc_array:
        """The boundary of each q-cell, as a column over `faces`, which must hold all of them."""
        found, signs = self.faces(names, q)
        rows = find_rows(faces, found.reshape(-1, found.shape[2]))
        starts = np.arange(len(names) + 1) * len(signs)
        matrix = sparse.csc_array((np.tile(signs, len(names)), rows, starts), shape=(len(faces), len(names)))
        # On a periodic axis of length 1, two faces are the same and cancel.
        matrix.sum_duplicates()
        matrix.eliminate_zeros()
        return matrix

    def reduce(self, members: Ints, bound: float, field: int, q: int = 1) -> Reduced:
        """The persistence of the cells on some members, as far as `bound` and up to dimension q."""
        levels = self.levels(members, range(q + 2), bound)
        counts = [len(level.values) for level in levels]
        starts = np.cumsum([0, *counts])
        blocks = [self.boundary(levels[k + 1].names, k + 1, levels[k].names) for k in range(q + 1)]
        sizes = np.concatenate(
            [np.zeros(1 + counts[0], np.int64), *(np.diff(block.indptr) for block in blocks)]
        )
        reduction = _engine.reduce_matrix(
            np.concatenate([level.values for level in levels]),
            np.arange(q + 2, dtype=np.int32).repeat(counts),
            sizes.cumsum(),
            np.concatenate([starts[k] + block.indices for k, block in enumerate(blocks)]).astype(np.int32),
            (np.concatenate([block.data for block in blocks]) % field).astype(np.int32),
            q,
            field,
        )
        return Reduced(reduction, levels[q], np.arange(starts[q], starts[q + 1], dtype=np.int32)[:, None])


def grow(members: Ints, count: int, neighbours: Callable[[Ints], Ints]) -> Ints:
    """The members and layer upon layer of their neighbours, until about `count` have been added."""
    layers, added = [members[:0], members], 0
    while added < count and len(layers[-1]):
        # A neighbour of one layer lies in that layer, the one before or the one after.
        found = np.setdiff1d(
            distinct(neighbours(layers[-1])), np.concatenate(layers[-2:]), assume_unique=True
        )
        layers.append(found[: 2 * count])
        added += len(found)
    return distinct(np.concatenate(layers))
