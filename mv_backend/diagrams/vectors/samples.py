"""The diagrams of some samples, made ready for the vectorisers."""

import math
from collections.abc import Sequence

import numpy as np

from ..bars import Batch, read_batch, read_diagram


def read_samples(diagrams: Sequence[object], name: str = "sample") -> Batch:
    """As `read_batch`, but an error names its sample as those of a pipeline's other steps do."""
    try:
        return read_batch(diagrams, "X")
    except ValueError as error:
        refusal = error
    for index, diagram in enumerate(diagrams):
        read_diagram(diagram, f"{name} {index}")
    raise refusal


def finite(batch: Batch) -> Batch:
    """The same diagrams without the bars that have an infinite end."""
    is_finite = np.isfinite(batch.bars)
    return batch if is_finite.all() else batch.select(is_finite[:, 0] & is_finite[:, 1])


def ended(batch: Batch, death: float) -> Batch:
    """The same diagrams, in which the infinite bars die at `death`. One that is not born before it goes."""
    bars, is_infinite = batch.bars.copy(), batch.bars[:, 1] == math.inf
    bars[is_infinite, 1] = death
    return Batch(bars, batch.offsets).select(~is_infinite | (bars[:, 0] < death))
