"""The cells of a cubical complex, which are named by their centres on the doubled grid."""

import itertools
import math
from collections.abc import Iterator

import numpy as np

from mv_backend._arrays import Bools, Floats, Int32s, Ints, Numbers
from mv_backend.complexes import Cubical

from .base import Cells, Level, grow
from .rows import distinct

#: A cycle's bounding box is widened by this many entries, so that the cycle may also move outwards.
MARGIN = 2
#: The search for a void starts in a window that reaches this many entries from its last one.
FIRST_REACH = 12


class Cubes(Cells):
    def __init__(self, complex: Cubical) -> None:
        self.complex, self._shape, self._top = complex, complex.shape, int(complex.top_cells)
        self.space, self.size = len(self._shape), complex.n_vertices
        self._wraps = np.array(complex.periodic)
        #: The lengths of the doubled grid.
        self._grid = 2 * np.array(self._shape, np.int64) + np.where(self._wraps, 0, 2 * self._top - 1)

    def width(self, q: int) -> int:
        return len(self._shape)

    def levels(self, members: Ints, dimensions: range, bound: float = math.inf) -> list[Level]:
        places = np.unravel_index(members, self._shape)
        values = self._read(places)
        return [self._level(places, values, q, bound) for q in dimensions]

    def _read(self, places: tuple[Ints, ...]) -> Floats:
        if not len(places[0]):
            return np.zeros(0)
        box = tuple(slice(int(axis.min()), int(axis.max()) + 1) for axis in places)
        block = np.asarray(self.complex.array[box])
        return self._signed(block[tuple(axis - side.start for axis, side in zip(places, box, strict=True))])

    def values(self) -> Floats:
        """When each entry of the array enters."""
        return self._signed(np.asarray(self.complex.array[(slice(None),) * len(self._shape)]))

    def _signed(self, entries: Numbers) -> Floats:
        return np.subtract(0, entries, dtype=float) if self.complex.superlevel else entries.astype(float)

    def _level(self, places: tuple[Ints, ...], values: Floats, q: int, bound: float) -> Level:
        """A cube enters with the first entry around it, or with the last vertex. `inf` is a value too."""
        axes = len(self._shape)
        moved = axes - q if self._top else q  # On this many axes, a q-cell lies beside its entries.
        strides = np.cumprod(np.r_[1, self._grid[:0:-1]])[::-1]
        centres = strides @ (2 * np.array(places) + self._top)
        keys, found = [np.zeros(0, dtype=np.int64)], [np.zeros(0)]
        for chosen in itertools.combinations(range(axes), moved) if 0 <= moved <= axes else ():
            key, value = centres, values
            for axis in chosen:
                key, value = self._between(key, value, int(strides[axis]), axis)
            keys.append(key)
            found.append(value)
        key, value = np.concatenate(keys), np.concatenate(found)
        kept = np.flatnonzero(value <= bound)
        names = np.empty((len(kept), axes), dtype=np.int32)
        names.T[:] = np.unravel_index(key[kept], tuple(self._grid))
        return Level(names, value[kept])

    def _between(self, keys: Ints, values: Floats, stride: int, axis: int) -> tuple[Ints, Floats]:
        """The cells one step along an axis from these. Each has two of them beside it, or one."""
        length, place = int(self._grid[axis]), keys // stride % self._grid[axis]
        beside = [keys + ((place + step) % length - place) * stride for step in (-1, 1)]
        if not self._wraps[axis] and not self._top:
            beside, both = (
                [beside[0][place > 0], beside[1][place < length - 1]],
                (place > 0, place < length - 1),
            )
            values = np.concatenate([values[kept] for kept in both])
        else:
            values = np.tile(values, 2)
        keys = np.concatenate(beside)
        order = np.argsort(keys, kind="stable")
        keys, values = keys[order], values[order]
        pairs = np.flatnonzero(keys[1:] == keys[:-1])
        if not self._top:
            return keys[pairs], np.maximum(values[pairs], values[pairs + 1])
        values[pairs] = np.minimum(values[pairs], values[pairs + 1])
        return np.delete(keys, pairs + 1), np.delete(values, pairs + 1)

    def faces(self, names: Int32s, q: int) -> tuple[Int32s, Ints]:
        axes, rows = np.nonzero(names & 1)[1].reshape(len(names), q), np.arange(len(names))
        found, signs = np.repeat(names[:, None], 2 * q, axis=1), []
        for place, (k, step) in enumerate(itertools.product(range(q), (-1, 1))):
            axis = axes[:, k]
            found[rows, place, axis] = (names[rows, axis] + step) % self._grid[axis]
            signs.append(step * (-1) ** k)
        return found, np.array(signs, dtype=np.int64)

    def members_of(self, names: Int32s) -> Ints:
        sides = (names - self._top) // 2, (names - self._top + 1) // 2
        corners = itertools.product(*[(sides[0][:, a], sides[1][:, a]) for a in range(len(self._shape))])
        return np.column_stack([self.flatten(corner) for corner in corners])

    def members_of_critical(self, name: Int32s) -> Ints:
        return self.flatten(tuple(name[: len(self._shape), None]))

    def flatten(self, places: tuple[Ints | Int32s, ...]) -> Ints:
        """The members at some places, which are wrapped or else moved into the array."""
        flat = np.zeros((), dtype=np.int64)
        for place, length, wraps in zip(places, self._shape, self._wraps, strict=True):
            flat = flat * length + (place % length if wraps else place.clip(0, length - 1))
        return flat

    def near(self, members: Ints, count: int, reach: float = math.inf) -> Ints:
        def neighbours(layer: Ints) -> Ints:
            places = np.array(np.unravel_index(layer, self._shape))
            steps = np.r_[np.eye(len(places), dtype=int), -np.eye(len(places), dtype=int)]
            return np.concatenate([self.flatten(tuple(places + step[:, None])) for step in steps])

        return grow(members, count, neighbours)

    def with_neighbours(self, members: Ints) -> Ints:
        """These members, and those that share a vertex or a cube with one of them."""
        for step in np.eye(len(self._shape), dtype=int):
            places = np.array(np.unravel_index(members, self._shape))
            members = distinct(
                np.array([self.flatten(tuple(places + k * step[:, None])) for k in (-1, 0, 1)])
            )
        return members

    def in_box(self, members: Ints, share: float) -> Ints:
        layers = [np.unique(axis) for axis in np.unravel_index(members, self._shape)]
        margin = MARGIN + int(min(share * np.mean([len(own) for own in layers]), max(self._shape)))
        box = []
        for own, length, wraps in zip(layers, self._shape, self._wraps, strict=True):
            first, last = own[0], own[-1]
            if wraps:  # The box leaves out the widest gap between layers, which need not be at the seam.
                gap = np.diff(own, prepend=own[-1] - length).argmax()
                first, last = own[gap], own[gap - 1] + length * (gap > 0)
            wide = np.arange(first - margin, last + margin + 1)
            box.append(np.unique(wide % length) if wraps else wide[(wide >= 0) & (wide < length)])
        return self.flatten(np.ix_(*box)).ravel()

    def void_and_islands(self, last: Ints, birth: float) -> Ints | None:
        """The entries above `birth` that are joined to `last`, with all that they enclose.

        None if they reach the array's edge, beyond which a periodic axis goes on.
        """
        from scipy import ndimage

        seed, axes = np.array(np.unravel_index(last[0], self._shape)), len(self._shape)
        low, high = np.maximum(seed - FIRST_REACH, 0), np.minimum(seed + FIRST_REACH + 1, self._shape)
        while True:
            values = self._signed(
                np.asarray(self.complex.array[tuple(map(slice, low.tolist(), high.tolist()))])
            )
            labels = ndimage.label(values > birth, self.joins)[0]
            is_void = labels == labels[tuple(seed - low)]
            before, after = (np.array([is_void.take(k, a).any() for a in range(axes)]) for k in (0, -1))
            if (before & (low == 0) | after & (high == self._shape)).any():
                return None
            if not (before | after).any():
                break
            steps = (high - low) // 2
            low, high = np.maximum(low - before * steps, 0), np.minimum(high + after * steps, self._shape)
        lands = ndimage.label(~is_void)[0]
        return self.flatten(tuple(np.array(np.nonzero(lands != lands.flat[0])) + low[:, None]))

    @property
    def joins(self) -> Bools:
        """The entries round one that belong to its void, if they have not entered either."""
        steps = np.abs(np.indices((3,) * len(self._shape)) - 1).sum(axis=0)
        return np.asarray(steps <= (1 if self._top else len(self._shape)))

    def surroundings(self, members: Ints) -> Iterator[Ints]:
        yield (inside := self.in_box(members, 0))
        # Across a periodic axis, the inside of a cycle may be on its other side.
        if self._wraps.any() and len(inside) < self.size:
            yield np.arange(self.size)
