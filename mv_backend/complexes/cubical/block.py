"""A piece of a cubical complex: the complex of some of its array's entries."""

import itertools
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Protocol

import numpy as np

from mv_backend._arrays import Int32s, Ints, Numbers, Sliceable
from mv_backend.complexes.base import Piece, Request, StoredPiece
from mv_backend.inputs.arrays import in_memory
from mv_backend.kernels import _engine


class Block(Piece, Protocol):
    """A box of entries, or several that make up a product."""

    def only(self, places: Sequence[Ints]) -> "Block":
        """Without all entries but those at these places in the whole array."""


@dataclass(frozen=True)
class LoadedBlock:
    """Entries that are not in the piece are infinite, as is one layer between runs that do not touch."""

    values: Numbers
    layers: list[Ints]  #: On each axis, each layer's place in the whole array, or -1 between runs.
    lengths: tuple[int, ...]  #: The whole array's shape.
    periodic: tuple[bool, ...]  #: Of the whole array.
    top_cells: bool

    def only(self, places: Sequence[Ints]) -> "LoadedBlock":
        local = []
        for layers, length, place in zip(self.layers, self.lengths, places, strict=True):
            position = np.zeros(length + 1, dtype=np.int64)
            position[layers] = np.arange(len(layers))
            local.append(position[place])
        values: Numbers = np.full(self.values.shape, np.inf, dtype=_float_type(self.values))
        values[tuple(local)] = self.values[tuple(local)]
        return replace(self, values=values)

    def reduce(self, request: Request) -> _engine.Reduction:
        values: Numbers = np.asarray(self.values, dtype=_float_type(self.values))
        if not values.flags.aligned or any(stride % values.itemsize for stride in values.strides):
            values = values.copy()
        axes = list(zip(self.layers, self.lengths, self.periodic, strict=True))
        closed = [wraps and len(layers) == length and layers.min() >= 0 for layers, length, wraps in axes]
        names = [self._name_layers(*axis, ring) for axis, ring in zip(axes, closed, strict=True)]
        try:
            return _engine.reduce_block(
                values,
                self.top_cells,
                [bool(c) for c in closed],
                names,
                request.max_dim,
                request.relations,
                request.field,
            )
        except ValueError:
            reject_nan(values, self.layers)
            raise

    def _name_layers(self, layers: Ints, length: int, wraps: bool, closed: bool) -> Int32s:
        """The coordinates, on the doubled grid, of each padded layer and of the gap after it."""
        names = np.full((len(layers) + 2, 2), -1, dtype=np.int32)
        real = np.flatnonzero(layers >= 0)
        centres = 2 * layers[real] + self.top_cells
        period = 2 * length + 2 * (not wraps)
        names[real + 1, 0] = centres
        names[real + 1, 1] = (centres + 1) % period
        if self.top_cells and not closed:
            names[real, 1] = centres - 1
        return names.ravel()


@dataclass(frozen=True)
class Negated:
    """The negative of an array, slice by slice. It is taken in floats, because integers would wrap round."""

    array: Sliceable

    @property
    def shape(self) -> tuple[int, ...]:
        return self.array.shape

    @property
    def dtype(self) -> np.dtype[np.floating]:
        return np.dtype(_float_type(self.array))

    def __getitem__(self, key: slice | tuple[slice, ...]) -> Numbers:
        part = np.asarray(self.array[key])
        return np.subtract(0, part, dtype=_float_type(part))  # Unlike -part, this gives no -0.0.


@dataclass(frozen=True)
class StoredBlock(StoredPiece):
    """A block of a stored array, which has not been read yet."""

    array: Sliceable
    negated: bool
    runs: list[list[range]]
    periodic: tuple[bool, ...]
    top_cells: bool
    places: Sequence[Ints] | None = None

    def only(self, places: Sequence[Ints]) -> "StoredBlock":
        return replace(self, places=places)

    def read(self) -> Block:
        array = Negated(self.array) if self.negated else self.array
        block = read_block(array, self.runs, self.periodic, self.top_cells)
        return block if self.places is None else block.only(self.places)

    def described(self, array: Sliceable, room: float) -> "StoredBlock":
        return replace(self, array=array)


def cut_block(
    array: Sliceable, runs: list[list[range]], periodic: tuple[bool, ...], top_cells: bool
) -> Block:
    """The block whose layers on each axis are these ascending runs. A stored array is not read yet."""
    source = array.array if isinstance(array, Negated) else array
    if in_memory(source):
        return read_block(array, runs, periodic, top_cells)
    return StoredBlock(source, source is not array, runs, periodic, top_cells)


def read_block(
    array: Sliceable, runs: list[list[range]], periodic: tuple[bool, ...], top_cells: bool
) -> Block:
    """What `cut_block` gives, with its values."""
    lengths = tuple(array.shape)
    layouts = [_lay_out(*axis) for axis in zip(runs, lengths, periodic, strict=True)]
    layers = [layers for layers, _ in layouts]
    if all(len(copies) == 1 for _, copies in layouts):
        values = np.asarray(array[tuple(copies[0][0] for _, copies in layouts)])
    else:
        # The declared dtype of a stored array may be narrower than that of its slices.
        dtype = _float_type(array) if isinstance(array, np.ndarray) else np.float64
        values = np.full([len(axis) for axis in layers], np.inf, dtype=dtype)
        for box in itertools.product(*[copies for _, copies in layouts]):
            source, target = zip(*box, strict=True)
            values[target] = array[source]
    return LoadedBlock(values, layers, lengths, periodic, top_cells)


def _lay_out(runs: list[range], length: int, wraps: bool) -> tuple[Ints, list[tuple[slice, slice]]]:
    """The layers of one axis, and the (source, target) slices that fill them."""
    merged: list[range] = []
    for run in filter(None, runs):
        merged.append(range(merged.pop().start, run.stop) if merged and merged[-1].stop == run.start else run)
    if wraps and len(merged) > 1 and merged[0].start == 0 and merged[-1].stop == length:
        merged.insert(0, merged.pop())  # The two runs at the seam touch.
    parts, copies, end = [np.zeros(0, dtype=np.int64)], [], 0
    for k, run in enumerate(merged):
        if k and run.start:
            parts.append(np.array([-1]))
            end += 1
        parts.append(np.arange(run.start, run.stop))
        copies.append((slice(run.start, run.stop), slice(end, end + len(run))))
        end += len(run)
    return np.concatenate(parts), copies


def _float_type(array: Sliceable) -> type:
    """The smaller float that holds the array's values exactly."""
    return np.float32 if np.can_cast(array.dtype, np.float32) else np.float64


def scan_for_nan(array: Numbers) -> None:
    """`reject_nan` for a whole array. It needs no memory unless there is one."""
    if array.dtype.kind == "f" and np.isnan(array.max(initial=0)):
        reject_nan(array, [np.arange(length) for length in array.shape])


def reject_nan(values: Numbers, layers: list[Ints]) -> None:
    """Raise an error that gives the place of a NaN in the whole array, if there is one."""
    if (is_nan := np.isnan(values)).any():
        local = np.unravel_index(is_nan.argmax(), values.shape)
        place = [int(axis[k]) for axis, k in zip(layers, local, strict=True)]
        raise ValueError(
            f"the array's entry {place} is NaN; fill it, or use inf for a cell that never enters"
        ) from None
