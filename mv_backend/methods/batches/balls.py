"""The alpha complexes of a share of a batch, each in one piece. A plan would cost a small one the most."""

from typing import TYPE_CHECKING

import numpy as np

from mv_backend._arrays import Floats
from mv_backend.complexes.alpha import MOST_AXES, load_of, plain_piece
from mv_backend.complexes.base import Piece
from mv_backend.complexes.plain import Balls
from mv_backend.inputs import finite_points
from mv_backend.kernels import _small
from mv_backend.kernels.interrupts import cancellable
from mv_backend.sweep.local import request_for
from mv_backend.workers import check_cancelled
from mv_backend.workers.memory import MemoryWatch

from .samples import Samples

if TYPE_CHECKING:
    from mv_backend.kernels._small import Found

#: The work of a cloud apart from its points.
CLOUD_WORK = 500


def work_of_balls(kind: Balls, shape: tuple[int, ...]) -> float:
    """That of one sample, in the units of `Load.work`."""
    size, columns = shape if len(shape) == 2 else (0, 0)
    return CLOUD_WORK + load_of(size, MOST_AXES if columns - kind.weighted >= MOST_AXES else 2).work


def pair_balls(
    kind: Balls, samples: Samples, degrees: int, field: int, least: float, order: int, most: int
) -> "Found":
    """As the small kernels do, for the clouds of up to `most` points."""
    request, parts, declined = request_for(0, degrees - 1, field), [np.empty((0, 2))], []
    counts = np.zeros((len(samples), degrees + 1), np.int64)
    with cancellable(MemoryWatch()):
        for k, sample in enumerate(samples):
            check_cancelled()
            if (piece := _piece(kind, sample, most)) is None:
                declined.append(k)
                continue
            reduction = piece.reduce(request)
            counts[k] = reduction.offsets[: degrees + 1]
            parts.append(reduction.bars()[: counts[k, -1]])
    bars: Floats = np.concatenate(parts)
    offsets = np.append(0, np.diff(counts).cumsum())
    if kind.radii:
        np.sqrt(bars, out=bars)
    bars, _, offsets, _ = _small.long_and_sorted(bars, offsets, least, order)
    return bars, None, offsets, declined


def _piece(kind: Balls, sample: object, most: int) -> Piece | None:
    shape: tuple[int, ...] = getattr(sample, "shape", ())
    if len(shape) != 2 or not (0 < shape[0] <= most and 0 < shape[1] - kind.weighted <= MOST_AXES):
        return None
    try:
        table = finite_points(sample, shift=not kind.weighted)
    except ValueError:
        return None
    points, weights = (table[:, :-1], table[:, -1].copy()) if kind.weighted else (table, None)
    return plain_piece(points, weights, kind.bound)
