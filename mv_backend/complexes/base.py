"""What the methods ask of a complex."""

from abc import ABC, abstractmethod
from typing import NamedTuple, NoReturn, Protocol

import numpy as np

from mv_backend._arrays import Bools, Floats, Int32s, Ints, Sliceable
from mv_backend.covers import Budget, Cover, Load
from mv_backend.kernels import _engine

from .plain import Sample

#: Where no sample tells, a patch has a bar for this many bytes of its peak.
BYTES_PER_BAR = 300


class Request(NamedTuple):
    """What to find in a piece."""

    max_dim: int
    field: int
    width: int  #: The length to which rows of vertices are padded; the same for all pieces of a sweep.
    relations: bool = True  #: If not, the bars of dimension `max_dim` need not be given their deaths.


class Piece(Protocol):
    """The subcomplex on some vertices: all that a worker receives."""

    def reduce(self, request: Request) -> _engine.Reduction: ...


class RowPiece(Piece, Protocol):
    """See `Complex.cut_rows`."""

    def rows(self, span: slice) -> Piece:
        """The piece of a stretch of the members."""


class StoredPiece(ABC):
    """A piece whose data is still in a stored array, so that a worker can read it for itself."""

    array: Sliceable

    @abstractmethod
    def read(self) -> Piece:
        """The piece with its data."""

    @abstractmethod
    def described(self, array: Sliceable, room: float) -> Piece:
        """The piece for a worker with `room` bytes of memory, to which `array` describes the stored one."""

    def reduce(self, request: Request) -> _engine.Reduction:
        return self.read().reduce(request)


def loaded(piece: Piece) -> Piece:
    """The piece with its data."""
    return piece.read() if isinstance(piece, StoredPiece) else piece


class Repeats(NamedTuple):
    """The vertices that repeat earlier ones."""

    firsts: Ints  #: For each vertex, the first that equals it.
    copies: Ints  #: Those that are not their own first.
    gaps: Floats  #: The length from each copy to its first: 0, or a rounding error.


class Forecast(NamedTuple):
    """What a complex is expected to cost, where it must be listed before it can be cut, and that is slow."""

    listing: Load
    whole: Load  #: Of one patch that has everything.
    least_share: float  #: The share of that in the largest patch of the finest cover that pays.


class Footprint(NamedTuple):
    """What the sweep of a cover is expected to hold, and to take."""

    peaks: list[float]  #: The bytes for each patch.
    bars: float  #: Those that are kept.
    waiting: float | None = None  #: The bytes for a vertex of an intersection, if a sample shows them.
    slowdown: float = 1.0  #: How many times the work of the loads it takes, which count only the cells.


def input_changed() -> ValueError:
    return ValueError("the input has changed since its persistence was computed; compute it again")


class Complex(ABC):
    """A filtered complex that can be cut into pieces."""

    n_vertices: int
    is_on_disk = False
    #: Two releases may round the value of a cell differently, by far less than this share of it.
    rounding = 0.0

    @abstractmethod
    def propose_cover(self, budget: Budget) -> Cover:
        """A cover that suits the budget."""

    @abstractmethod
    def complete_cover(self, patches: list[Ints], budget: Budget) -> Cover:
        """The user's patches, grown where they miss a cell."""

    @abstractmethod
    def cut(self, cover: Cover, members: Int32s, shared: Bools, request: Request) -> Piece:
        """The subcomplex on some members of a cover; `shared` marks those that other patches have too."""

    def cut_rows(self, members: Int32s, shared: Bools) -> Piece | None:
        """Where a piece has just a row for each member: one for any members, which loads as a `RowPiece`.

        Many small pieces can then be cut, and sent, as one.
        """
        return None

    def whole_cover(self, load: Load) -> Cover:
        """The cover by one patch, which has this load."""
        return Cover.whole(self.n_vertices, load)

    def _mv_sample_(self, max_dim: int) -> Sample | None:
        """The input as a plain array, if it is one."""
        return None

    def most_load(self, max_dim: int) -> Load | None:
        """About the most that the complex can cost as one piece, if that is known without reading it."""
        return None

    def forecast(self, max_dim: int) -> Forecast | None:
        """None if `propose_cover` is quick."""
        return None

    def footprint(self, cover: Cover, max_dim: int, field: int, min_persistence: float) -> Footprint:
        """For an estimate, which may reduce a small sample."""
        peaks = [load.memory for load in cover.loads]
        return Footprint(peaks, sum(peaks) / BYTES_PER_BAR)

    def repeats(self) -> Repeats | None:
        """None unless there are some, and `among` the others has the same bars."""
        return None

    def among(self, vertices: Ints) -> "Complex":
        """The complex on some ascending vertices, which are numbered from 0."""
        raise NotImplementedError

    def imprint(self) -> bytes:
        """What changes if the user edits an array that the complex has not copied."""
        return b""

    def arguments(self) -> dict[str, object]:
        """The keywords, as plain values and arrays, with which this class makes the same complex again.

        They are what a pickle holds. They go to the class's `from_arguments`, if it has that method.
        """
        raise NotImplementedError

    def holds(self, cover: Cover, patch: int, names: Int32s) -> Bools:
        """Which of these cells lie in a patch."""
        return np.asarray((np.isin(names, cover.members[patch]) | (names < 0)).all(axis=1))

    def relabel(self, names: Int32s) -> Ints:
        """Rows of cells as the kernels name them, in the user's numbering; -1 pads a row in both."""
        return names.astype(np.int64)

    def critical_width(self, q: int) -> int:
        """How many numbers name what gives a bar of dimension q its birth or its death."""
        return q + 2

    def critical_indices(self, names: Int32s, q: int) -> Ints:
        """A solution's `critical(q)` in the user's numbering, padded to `critical_width`."""
        width = self.critical_width(q)
        padded = np.full((len(names), 2, width), -1, dtype=np.int32)
        padded[:, :, : names.shape[2]] = names[:, :, :width]
        return self.relabel(padded.reshape(-1, width)).reshape(padded.shape)

    def places(self, critical: Ints) -> Ints:
        """For `critical_indices`, the entries of the flattened input that hold the values, if any do."""
        return critical

    def as_rows(self, names: Int32s) -> Ints:
        """Cells of one dimension as the user sees them, without padding."""
        return self.relabel(names[:, (names >= 0).any(axis=0)])

    def as_tuples(self, names: Int32s) -> list[tuple[int, ...]]:
        """Rows of cells as the user sees them; a row that is all padding gives the empty tuple."""
        lengths = (names >= 0).sum(axis=1).tolist()
        return [
            tuple(row[:length]) for row, length in zip(self.relabel(names).tolist(), lengths, strict=True)
        ]


class LeftOnDisk(Complex):
    """Stands, in a pickle, for a complex whose array is in a file."""

    def __init__(self, n_vertices: int, description: str) -> None:
        self.n_vertices, self.description = n_vertices, description

    def refuse(self, *arguments: object) -> NoReturn:
        raise ValueError(
            f"the array of this {self.description} was on disk and was not pickled; compute the result again"
        )

    propose_cover = complete_cover = cut = refuse  # type: ignore[assignment]

    def __repr__(self) -> str:
        return self.description
