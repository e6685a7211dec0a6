"""The one reader of diagrams."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from itertools import chain
from operator import attrgetter
from typing import Any

import numpy as np

from mv_backend._arrays import Bools, Floats, Ints
from mv_backend.inputs import as_floats, real_array
from mv_backend.inputs.paths import refuse_path


@dataclass(frozen=True, eq=False)
class Batch:
    """Some diagrams, end to end. No end is NaN, and no death comes before its birth.

    Attributes
    ----------
    bars : ndarray of shape (k, 2)
        Births and deaths, as contiguous float64. It may be the caller's own array, so it is never written to.
    offsets : ndarray of shape (n + 1,)
        Diagram `i` is ``bars[offsets[i]:offsets[i + 1]]``.
    """

    bars: Floats
    offsets: Ints

    def __len__(self) -> int:
        return len(self.offsets) - 1

    def __getitem__(self, sample: int) -> Floats:
        sample = range(len(self))[sample]
        return self.bars[self.offsets[sample] : self.offsets[sample + 1]]

    @property
    def sizes(self) -> Ints:
        """How many bars each diagram has."""
        return np.diff(self.offsets)

    @property
    def owners(self) -> Ints:
        """For each bar, the number of its diagram."""
        return np.repeat(np.arange(len(self)), self.sizes)

    def part(self, first: int, end: int) -> "Batch":
        """The diagrams from `first` up to `end`, which share the memory of their bars with these."""
        offsets = self.offsets[first : end + 1]
        return Batch(self.bars[offsets[0] : offsets[-1]], offsets - offsets[0])

    def select(self, keep: Bools) -> "Batch":
        """The same diagrams, with only the bars that `keep` marks."""
        rows = np.flatnonzero(keep)
        if len(rows) == len(self.bars):
            return self
        return Batch(self.bars.take(rows, axis=0), np.searchsorted(rows, self.offsets).astype(np.int64))


def read_diagram(diagram: object, name: str = "diagram") -> Floats:
    """Anything of shape (k, 2), also empty, as a checked, contiguous float64 array. `name` is for messages.

    Examples
    --------
    >>> read_diagram([(0, 1), (2, np.inf)])
    array([[ 0.,  1.],
           [ 2., inf]])
    """
    bars = as_floats(_table(diagram, name))
    if (row := _first_fault(bars)) is not None:
        raise _refusal(bars[row], name, row)
    return bars


def read_batch(diagrams: Any, name: str = "diagrams") -> Batch:
    """A sequence of diagrams, or an array of shape (n, k, 2), as a checked `Batch`.

    Examples
    --------
    >>> read_batch([[(0, 1), (2, 4)], [], [(1, 3)]]).offsets
    array([0, 2, 2, 3])
    >>> read_batch([[(0, 1)], [(1, 3), (5, 4)]])
    Traceback (most recent call last):
    ValueError: diagrams[1], row 1, has its death, 4.0, before its birth, 5.0; ...
    """
    if isinstance(diagrams, Batch):
        return diagrams
    batch = _joined(diagrams, name)
    if (row := _first_fault(batch.bars)) is not None:
        sample = int(np.searchsorted(batch.offsets, row, side="right")) - 1
        raise _refusal(batch.bars[row], f"{name}[{sample}]", row - int(batch.offsets[sample]))
    return batch


def _joined(diagrams: Any, name: str) -> Batch:
    shape: tuple[int, ...] = getattr(diagrams, "shape", ())
    if len(shape) == 3 and shape[2] == 2:
        bars = as_floats(real_array(diagrams, name)).reshape(-1, 2)
        return Batch(bars, shape[1] * np.arange(shape[0] + 1, dtype=np.int64))
    if not isinstance(diagrams, Iterable) or isinstance(diagrams, str | bytes | Mapping):
        raise ValueError(f"{name} must be a sequence of diagrams, not a {type(diagrams).__name__}")
    if hasattr(diagrams, "columns"):  # A frame would be read by the names of its columns.
        if shape[1] != 1:
            raise ValueError(f"{name} must be a sequence of diagrams, not a frame with {shape[1]} columns")
        diagrams = diagrams[diagrams.columns[0]]  # type: ignore[index]
    tables = list(diagrams)
    if (joined := join_plain(tables)) is None:
        tables = [_table(item, f"{name}[{i}]") for i, item in enumerate(tables)]
        joined = np.concatenate([np.empty((0, 2)), *tables])
    return Batch(as_floats(joined), np.fromiter(chain([0], map(len, tables)), np.int64).cumsum())


def join_plain(tables: list[Any]) -> Floats | None:
    """The unchecked bars of diagrams that are all arrays of floats, in their own dtype, or else None."""
    if set(map(type, tables)) != {np.ndarray}:
        return None
    if any(dtype.char not in "df" for dtype in set(map(attrgetter("dtype"), tables))):
        return None
    try:
        bars = np.concatenate(tables)
    except ValueError:
        return None
    return bars if bars.shape[1:] == (2,) else None


def _table(diagram: object, name: str) -> Floats:
    if hasattr(diagram, "diagrams"):
        raise ValueError(f"{name} is a whole result; give the bars of one dimension, as in .diagrams[1]")
    refuse_path(diagram, f"bars as {name}", "mv.read_bars")
    try:
        bars = real_array(diagram, name)
    except ValueError as error:
        if isinstance(diagram, list | tuple) and any(map(_is_nested, diagram)):
            raise ValueError(
                f"{name} must hold the births and deaths of one dimension, in shape (k, 2)"
            ) from error
        raise
    if bars.size == 0:
        return np.empty((0, 2))
    if bars.shape[1:] != (2,):
        raise ValueError(
            f"{name} must have shape (k, 2), with a birth and a death in each row, not {bars.shape}"
        )
    return bars


def _is_nested(row: object) -> bool:
    """Whether `row` is itself a diagram, or GUDHI's (dimension, (birth, death))."""
    return getattr(row, "ndim", 0) == 2 or isinstance(row, tuple) and any(isinstance(x, tuple) for x in row)


def _first_fault(bars: Floats) -> int | None:
    is_sound = bars[:, 0] <= bars[:, 1]
    return None if is_sound.all() else int(is_sound.argmin())


def _refusal(bar: Floats, name: str, row: int) -> ValueError:
    birth, death = bar.tolist()
    if np.isnan(bar).any():
        return ValueError(f"{name}, row {row}, holds NaN: ({birth}, {death}); drop that bar")
    return ValueError(
        f"{name}, row {row}, has its death, {death}, before its birth, {birth}; "
        "if the values run downwards, negate the diagram"
    )
