"""Betti matching (Stucki, Paetzold, Shit, Menze and Bauer, arXiv:2211.15272).

Both arrays include into their minimum, the *comparison*. A bar of the comparison is induced by the bar of
a side whose birth cell is the pivot of its death cell, in the boundary matrix with the rows in the side's
order and the columns in the comparison's. Two bars match if they induce the same one.
"""

import math
from collections.abc import Sequence
from functools import partial
from typing import NamedTuple

import numpy as np

from mv_backend._arrays import Floats, Int32s, Ints, Numbers, Sliceable
from mv_backend.covers.cover import TooLargeError, show_bytes
from mv_backend.inputs.arrays import as_floats, as_sliceable
from mv_backend.kernels import _matching
from mv_backend.workers import Task, Workers, free_memory

from .matching import BettiMatching

#: The kernels name a cell by 32 bits, and pad the array.
MOST_ENTRIES = 1 << 28
#: The work of one task for each entry, by the number of axes.
WORK = {1: 0.3, 2: 0.4, 3: 1.5}
#: The bytes for each entry that all the tasks share, and that one of them takes for each axis.
SHARED_BYTES, AXIS_BYTES = 30, 18
#: With fewer entries, the memory needs no check.
FEW_ENTRIES = 1 << 20
#: What the kernel gives for a bar of the comparison that no bar induces.
NO_ROW = (1 << 32) - 1


class _Barcode(NamedTuple):
    ranks: Int32s  #: They order as the values of all three arrays do.
    bars: list[Numbers]  #: The tables of `_matching.bars`.


def betti_matching(
    prediction: object, label: object, superlevel: bool = False, n_jobs: int | None = None
) -> BettiMatching:
    """Match the bars of two images by where they lie, as a score or a loss for segmentation.

    Values lie on vertices, so only neighbours along an axis connect, and the field is F2. The infinite bar
    of H0 is ignored. The matches are those of the authors' Betti-Matching-3D, ties included.

    Parameters
    ----------
    prediction, label : array
        Signals, images or volumes of one shape. An entry that is masked or ``inf`` enters last.
    superlevel : bool
        Whether the highest values enter first, as for a mask whose foreground is 1. The bars are then those
        of the negated values, so that births precede deaths.
    n_jobs : int, optional
        The number of threads, as in joblib. Up to three are used.

    Returns
    -------
    BettiMatching

    Examples
    --------
    The prediction has the label's second piece, though faintly, and one piece too many:

    >>> import mv_backend as mv
    >>> m = mv.betti_matching([1, 0, 0.75, 0, 0.5, 0], [1, 0, 1, 0, 0, 0], superlevel=True)
    >>> m.matched[0].tolist(), m.unmatched_prediction[0].tolist()
    ([[[-0.75, 0.0], [-1.0, 0.0]]], [[-0.5, 0.0]])
    >>> m.error, m.loss
    (1, 0.375)
    """
    if not isinstance(superlevel, int | np.bool_):
        raise ValueError(f"superlevel must be True or False, not {superlevel!r}")
    shape, arrays = _open(prediction, label, -math.inf if superlevel else math.inf)
    # An axis of length 1 changes neither the cells nor their order.
    long_axes = tuple(length for length in shape if length != 1)
    at_once = _tasks_that_fit(long_axes)
    values = [_entering(array, name, superlevel) for name, array in arrays.items()]
    work = WORK.get(len(long_axes), 0) * math.prod(shape)
    with Workers(n_jobs, False, 6 * work, at_once, shared_memory=True) as workers:
        found = _match(values[0], values[1], long_axes, workers, work) if work else []
    none = np.zeros((0, 2), np.int64)
    found += [(none.reshape(0, 2, 2), none, none)] * (len(shape) - len(found))
    matched, *unmatched = (list(kind) for kind in zip(*found, strict=True))
    pairs = [np.stack([values[0].take(ends[:, 0]), values[1].take(ends[:, 1])], axis=1) for ends in matched]
    others = [[side.take(ends) for ends in entries] for side, entries in zip(values, unmatched, strict=True)]
    return BettiMatching(pairs, others[0], others[1], matched, unmatched[0], unmatched[1], shape)


def _open(prediction: object, label: object, masked: float) -> tuple[tuple[int, ...], dict[str, Sliceable]]:
    """The shape, and both arrays by their names. They are not read yet."""
    given = {"prediction": prediction, "label": label}
    arrays = {name: as_sliceable(data, name, masked) for name, data in given.items()}
    shape, other = (tuple(map(int, array.shape)) for array in arrays.values())
    if shape != other:
        raise ValueError(f"prediction and label must have one shape, not {shape} and {other}")
    if not shape or len(shape) - shape.count(1) > 3:
        raise ValueError(
            f"prediction and label must have from 1 to 3 axes, not shape {shape}; "
            "match each sample and channel by itself"
        )
    return shape, arrays


def _tasks_that_fit(shape: tuple[int, ...]) -> int | None:
    """How many the memory holds at one time, or None for any number."""
    entries, remedy = math.prod(shape), "crop the arrays, or match them tile by tile"
    if entries < FEW_ENTRIES:
        return None
    if entries > MOST_ENTRIES:
        raise TooLargeError(
            f"the arrays have {entries:,} entries, and the most is {MOST_ENTRIES:,}; {remedy}"
        )
    shared, each, free = SHARED_BYTES * entries, AXIS_BYTES * len(shape) * entries, free_memory()
    if shared + each > free:
        raise TooLargeError(
            f"this matching needs about {show_bytes(shared + each)}, and {show_bytes(free)} is free; {remedy}"
        )
    return (free - shared) // each


def _entering(array: Sliceable, name: str, superlevel: bool) -> Floats:
    """When each entry of the flattened array enters."""
    flat = as_floats(array).ravel()
    if math.isnan(flat.max(initial=0)):
        place = [int(k) for k in np.unravel_index(np.isnan(flat).argmax(), array.shape)]
        raise ValueError(f"{name}{place} is NaN; fill that entry")
    return 0 - flat if superlevel else flat


def _match(
    prediction: Floats, label: Floats, shape: tuple[int, ...], workers: Workers, work: float
) -> list[tuple[Ints, Ints, Ints]]:
    """For each dimension, the entries of the matched bars, of the prediction's others and of the label's."""
    task = Task("the ranks", work, lambda: (prediction, label))
    first, second = workers.run(_matching.ranks, [task])[0].reshape(2, *shape)
    tasks = [
        Task("the prediction", work, lambda: (first,)),
        Task("the comparison", work, lambda: (np.minimum(first, second),)),
        Task("the label", work, lambda: (second,)),
    ]
    one, comparison, other = workers.run(_barcode, tasks)
    sides = one, other
    tasks = [Task("an image", work, partial(tuple, (*side, *comparison))) for side in sides]
    inducing = workers.run(_matching.inducing, tasks)
    tables = zip(*(side.bars for side in sides), strict=True)
    return [_join(bars, rows) for bars, rows in zip(tables, zip(*inducing, strict=True), strict=True)]


def _barcode(ranks: Int32s) -> _Barcode:
    return _Barcode(ranks, _matching.bars(ranks))


def _join(tables: Sequence[Numbers], inducing: Sequence[Numbers]) -> tuple[Ints, Ints, Ints]:
    """Splits the entries of both sides' bars, given the row that induces each bar of the comparison."""
    both = np.flatnonzero(np.maximum(*inducing) != NO_ROW)
    rows = [side.take(both).astype(np.int64) for side in inducing]
    partners = [np.full(len(table), -1) for table in tables]
    partners[0][rows[0]], partners[1][rows[1]] = rows[1], rows[0]

    def entries(side: int, rows: Ints) -> Ints:
        return tables[side].take(rows, axis=0)[:, 2:].astype(np.int64)

    first = np.flatnonzero(partners[0] >= 0)
    matched = np.stack([entries(0, first), entries(1, partners[0].take(first))], axis=1)
    return matched, entries(0, np.flatnonzero(partners[0] < 0)), entries(1, np.flatnonzero(partners[1] < 0))
