"""A cover, what its patches are expected to cost, and what there is to spend."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from mv_backend._arrays import Int32s, Ints

#: Less work than this is over before a second worker has started.
SMALL_WORK = 100_000


class TooLargeError(MemoryError, ValueError):
    """A job was refused before it started, because it is not expected to fit."""

    #: The estimate, as far as it got: patches, cells and bytes.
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
    rough: bool = False  #: Whether only an estimate is wanted, so that nothing slow should be done.


class Cover(Sequence[Ints]):
    """The patches of a cover: a sequence of ascending vertex arrays.

    Attributes
    ----------
    grown : bool
        Whether the patches that were given missed a vertex or a cell, and were grown to hold it.
    """

    def __init__(
        self,
        members: list[Int32s],
        size: int,
        loads: list[Load],
        labels: Ints | None = None,
        grown: bool = False,
    ) -> None:
        # Members are numbered below `size`. Each is a vertex, or in a cover by blocks a box of them.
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

    def vertices(self, members: Int32s) -> Ints:
        """Members as the user knows them."""
        return members.astype(np.int64) if self.labels is None else self.labels[members]

    def count_vertices(self, members: Int32s) -> int:
        return len(members)

    def __len__(self) -> int:
        return len(self.members)

    def __getitem__(self, index: Any) -> Any:
        if isinstance(index, slice):
            return [self.vertices(members) for members in self.members[index]]
        return self.vertices(self.members[index])

    def __repr__(self) -> str:
        sizes = [self.count_vertices(members) for members in self.members]
        if len(sizes) == 1:
            return f"Cover(1 patch of {sizes[0]:,} vertices)"
        return f"Cover({len(sizes):,} patches of {min(sizes):,} to {max(sizes):,} vertices)"
