"""A cover, what its patches are expected to cost, and what there is to spend."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple, overload

import numpy as np

from mv_backend._arrays import Bools, Int32s, Ints
from mv_backend.workers.cache import Cache

from .cuts import Cuts

#: A unit of `Load.work` takes about this long on one core.
SECONDS_PER_WORK = 1e-7
#: In the units of `Load.work`. A job with less work ends before a second worker would have started.
SMALL_WORK = 100_000


class TooLargeError(MemoryError, ValueError):
    """A computation is not expected to fit in memory or within a size limit, or turned out not to fit."""

    #: The patches, cells and bytes that had been estimated when the job was refused.
    figures: tuple[int, float, float] = (0, 0, 0)

    @classmethod
    def of(cls, message: str, patches: int, cells: float, memory: float) -> "TooLargeError":
        error = cls(message)
        error.figures = patches, cells, memory
        return error


def show_bytes(count: float) -> str:
    return f"{count / 1e9:,.1f} GB" if count >= 1e9 else f"{count / 1e6:,.1f} MB"


class Load(NamedTuple):
    """What a piece is expected to cost."""

    cells: float  #: The cells that the engine stores.
    work: float  #: In units of about 0.1 µs.
    memory: float  #: In bytes, at the peak.

    def times(self, factor: float) -> "Load":
        return Load(self.cells * factor, self.work * factor, self.memory * factor)


@dataclass(frozen=True)
class Budget:
    """What an automatic cover has to fit."""

    max_dim: int
    workers: int
    memory: float  #: The bytes that one patch should stay below.
    free: float  #: The bytes that the calling process can still use.
    count: int | None = None  #: The number of patches, where the user chose it.
    rough: bool = False  #: Whether only an estimate is wanted, so that nothing is written to the cache.
    cache: Cache | None = None  #: Where a cover may remember its cuts.


class Cover(Sequence[Ints]):
    """The patches of a cover: a sequence of ascending vertex arrays.

    Attributes
    ----------
    grown : bool
        Whether the patches that were given missed a vertex or a cell, and were enlarged to contain it.
    """

    #: The cuts that made the patches, where they are known. They guide the gluing, and are not pickled.
    cuts: "Cuts | None" = None
    #: For each patch, which members another has too, where that was found on the way. Not pickled either.
    shared: "list[Bools] | None" = None

    def __init__(
        self,
        members: list[Int32s],
        size: int,
        loads: list[Load],
        labels: Ints | None = None,
        grown: bool = False,
    ) -> None:
        # A patch is kept as its members, which are numbers below `size`. A member is a vertex, or in a cover
        # by blocks a box of vertices. `labels` gives the user's number for each, where that is another.
        self.members, self.size, self.loads = members, size, loads
        self.labels, self.grown = labels, grown

    @classmethod
    def whole(cls, size: int, load: Load, labels: Ints | None = None) -> "Cover":
        """The cover by one patch."""
        return cls([np.arange(size, dtype=np.int32)], size, [load], labels)

    @classmethod
    def evenly_loaded(
        cls, members: list[Int32s], size: int, load: Load, labels: Ints | None = None, grown: bool = False
    ) -> "Cover":
        """A cover whose patches cost their share, by vertices, of the whole complex's `load`."""
        return cls(members, size, [load.times(len(m) / max(size, 1)) for m in members], labels, grown)

    @property
    def n_members(self) -> int:
        """How many members there are to choose from."""
        return self.size

    def simplices(self, patch: int) -> list[tuple[int, ...]]:
        """All the simplices of a patch, in a cover that was given by simplices."""
        raise ValueError(f"this cover was not given by simplices; a patch is all that cover[{patch}] spans")

    def vertices(self, members: Int32s) -> Ints:
        """The vertices that some members stand for, in the user's numbering."""
        return members.astype(np.int64) if self.labels is None else self.labels[members]

    def count_vertices(self, members: Int32s) -> int:
        return len(members)

    def __len__(self) -> int:
        return len(self.members)

    @overload
    def __getitem__(self, index: int) -> Ints: ...

    @overload
    def __getitem__(self, index: slice) -> list[Ints]: ...

    def __getitem__(self, index: int | slice) -> Ints | list[Ints]:
        if isinstance(index, slice):
            return [self.vertices(members) for members in self.members[index]]
        return self.vertices(self.members[index])

    def __repr__(self) -> str:
        sizes = [self.count_vertices(members) for members in self.members]
        if len(sizes) == 1:
            return f"Cover(1 patch of {sizes[0]:,} vertices)"
        return f"Cover({len(sizes):,} patches of {min(sizes):,} to {max(sizes):,} vertices)"
