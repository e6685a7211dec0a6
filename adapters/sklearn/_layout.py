"""Diagrams made fit for vectorisers: without infinite bars, or as one padded array."""

import math

import numpy as np

from mv_backend.adapters._arrays import Array


def without_oldest(bars: Array) -> Array:
    """A diagram sorted by birth, less its first infinite bar: reduced homology in dimension 0."""
    return np.delete(bars, np.flatnonzero(bars[:, 1] == math.inf)[:1], axis=0)


def end_infinite_bars(bars: Array, death: float) -> Array:
    """A copy in which infinite bars end at `death`. Those not born before it go."""
    ended = np.column_stack([bars[:, 0], np.where(bars[:, 1] == math.inf, death, bars[:, 1])])
    return ended[ended[:, 0] < ended[:, 1]]


def largest_finite(samples: list[list[Array]]) -> float:
    """The largest finite birth or death, or 0 if there is none."""
    values = np.concatenate([np.empty((0, 2)), *(bars for sample in samples for bars in sample)])
    return float(values[np.isfinite(values)].max()) if np.isfinite(values).any() else 0.0


def padded(samples: list[list[Array]], labels: list[int]) -> Array:
    """giotto-tda's array of rows (birth, death, label): a block for each label, in rising order.

    A block is as wide as its largest diagram, and at least 1. Smaller ones are followed by bars of
    zero length at the block's earliest birth.
    """
    blocks = []
    for label in sorted(set(labels)):
        diagrams = [sample[labels.index(label)] for sample in samples]
        births = np.concatenate([np.empty(0), *(bars[:, 0] for bars in diagrams)])
        births = births[np.isfinite(births)]
        shape = len(samples), max([1, *map(len, diagrams)]), 3
        block = np.full(shape, births.min() if len(births) else 0.0)
        block[:, :, 2] = label
        for rows, bars in zip(block, diagrams, strict=True):
            rows[: len(bars), :2] = bars
        blocks.append(block)
    return np.concatenate(blocks, axis=1)
