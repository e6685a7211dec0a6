"""What the reduction of an array is expected to cost. Noise takes four times the memory of a smooth array."""

import math

import numpy as np

from mv_backend._arrays import Floats, Sliceable
from mv_backend.barcode.diagrams import is_long
from mv_backend.complexes.base import Footprint, Request
from mv_backend.covers import Cover, Load

from .block import read_block

#: The bytes for each kind of cell at an entry, the least for an entry, and what periodic axes add to that.
KIND_BYTES, LEAST_BYTES, PERIODIC_BYTES = 4, 16, 20
#: The bytes and the work for a bar, with the critical cells and gradient paths that come with it.
BAR_BYTES, BAR_WORK = 270, 12
#: The bars for each entry of an array that is not sampled. White noise has 0.35, and a smooth array none.
USUAL_BARS = 0.2
#: From this many entries on, a sample takes about a hundredth of the time of the job, or less.
WORTH_SAMPLING = 2_000_000
#: A sample is this many boxes, of about this many entries each.
SAMPLE_BOXES, BOX_ENTRIES = 4, 2000
#: With more axes, even a small box is slow.
MOST_SAMPLED_AXES = 4
#: The bytes that wait for a shared entry: at least, and for each bar that an entry has.
ENTRY_BYTES, ENTRY_BAR_BYTES = 30, 950
#: Up to H0 only edges are looked at, which leaves an array this share of its memory.
LOW_DIMENSION_SHARE = 0.75


def cubical_load(array: Sliceable, periodic: tuple[bool, ...], top_cells: bool) -> Load:
    """The load of the whole array as one patch. `array` says when each entry enters."""
    shape, bars = array.shape, USUAL_BARS
    if math.prod(shape) >= WORTH_SAMPLING and len(shape) <= MOST_SAMPLED_AXES:
        boxes, entries = sample_bars(array, top_cells, len(shape) - 1)
        bars = max(map(len, boxes)) / entries  # The roughest block decides whether the job fits.
    padded = math.prod(length + 2 for length in shape) if all(shape) else 0
    return Load(
        math.prod(shape) * 2 ** len(shape), padded * _entry_work(shape), array_bytes(shape, periodic, bars)
    )


def _entry_work(shape: tuple[int, ...]) -> float:
    return 0.1 + 0.02 * 3 ** len(shape)


def array_footprint(
    array: Sliceable, periodic: tuple[bool, ...], top_cells: bool, cover: Cover, max_dim: int, least: float
) -> Footprint:
    """From a sample. Only the bars longer than `least` are kept."""
    boxes, entries = sample_bars(array, top_cells, max_dim)
    bars, sampled, size = np.concatenate(boxes), entries * len(boxes), math.prod(array.shape)
    whole = array_bytes(array.shape, periodic, len(bars) / sampled)
    whole *= LOW_DIMENSION_SHARE if max_dim + 1 < len(array.shape) else 1
    peaks = [cover.count_vertices(members) * whole / size for members in cover.members]
    slowdown = 1.3 + BAR_WORK * len(bars) / sampled / _entry_work(array.shape)
    kept = np.count_nonzero(is_long(bars, least)) / sampled * size
    return Footprint(peaks, kept, ENTRY_BYTES + ENTRY_BAR_BYTES * len(bars) / sampled, slowdown)


def array_bytes(shape: tuple[int, ...], periodic: tuple[bool, ...], bars: float) -> float:
    """The peak of reducing an array that has this many bars for each entry."""
    padded = math.prod(length + 2 for length in shape) if all(shape) else 0
    each = max(KIND_BYTES * 2 ** len(shape), LEAST_BYTES) + PERIODIC_BYTES * any(periodic)
    return padded * each + math.prod(shape) * bars * BAR_BYTES


def sample_bars(array: Sliceable, top_cells: bool, max_dim: int) -> tuple[list[Floats], int]:
    """The bars of a few boxes along the diagonal of an array that is not empty, and the entries of one."""
    shape, sides, left = array.shape, {}, float(BOX_ENTRIES)
    for rank, axis in enumerate(np.argsort(shape).tolist()):
        sides[axis] = min(shape[axis], max(round(left ** (1 / (len(shape) - rank))), 1))
        left /= sides[axis]
    boxes = []
    for k in range(SAMPLE_BOXES):
        starts = [
            (length - sides[axis]) * (2 * k + 1) // (2 * SAMPLE_BOXES) for axis, length in enumerate(shape)
        ]
        runs = [[range(start, start + sides[axis])] for axis, start in enumerate(starts)]
        block = read_block(array, runs, (False,) * len(shape), top_cells)
        bars = block.reduce(Request(max_dim, 2, max_dim + 2)).bars()
        boxes.append(bars[bars[:, 1] < np.inf])
    return boxes, math.prod(sides.values())
