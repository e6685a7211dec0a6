"""Numbers that sum up a diagram."""

import numpy as np

from mv_backend._arrays import Floats
from mv_backend.kernels import _vectors

from ..bars import Batch
from .rows import fill_rows, reduce_each, shares
from .samples import finite

#: The columns of `statistics`, before the quantiles.
STATISTICS = ("count", "infinite_count", "entropy", "length_sum", "length_mean", "length_std")


def entropy_terms(batch: Batch) -> Floats:
    """For each bar -p log p, where p is its share of its diagram's length. That is 0 where p is."""
    p = shares(batch.bars[:, 1] - batch.bars[:, 0], batch.offsets)
    return 0.0 - p * np.log(p + (p == 0))


def entropies(batch: Batch) -> Floats:
    """The persistent entropy of each diagram (Chintakunta and others), in nats."""
    return reduce_each(np.add, entropy_terms(batch), batch.offsets)


def statistics(batch: Batch, levels: Floats, n_jobs: int | None = None) -> Floats:
    """The `STATISTICS` of each diagram, and then the quantiles of its lengths at these `levels`.

    An infinite bar is only counted, and one of length zero is no bar. A statistic of no lengths is 0.

    Examples
    --------
    >>> from mv_backend.diagrams import read_batch
    >>> statistics(read_batch([[(0, 1), (1, 4), (2, 2), (0, np.inf)]]), np.array([0.5, 1])).round(2)
    array([[3.  , 1.  , 0.56, 4.  , 2.  , 1.  , 2.  , 3.  ]])
    """
    counted = batch.select(batch.bars[:, 0] < batch.bars[:, 1])
    measured = finite(counted)
    offsets, sizes = measured.offsets, measured.sizes
    lengths, divisors = measured.bars[:, 1] - measured.bars[:, 0], np.maximum(sizes, 1)
    sums = reduce_each(np.add, lengths, offsets)
    means = sums / divisors
    relative = lengths / np.repeat(means, sizes) - 1  # The squares of the lengths themselves may overflow.
    deviations = means * np.sqrt(reduce_each(np.add, relative * relative, offsets) / divisors)
    arguments = measured.bars, levels
    quantiles = fill_rows(
        _vectors.length_quantiles, offsets, arguments, width=len(levels), bar_work=0.2, n_jobs=n_jobs
    )
    counts = counted.sizes, counted.sizes - sizes
    return np.column_stack([*counts, entropies(measured), sums, means, deviations, quantiles])
