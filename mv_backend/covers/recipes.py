"""Covers from what users know about their points."""

import itertools
import numbers

import numpy as np
from numpy.typing import ArrayLike

from mv_backend._arrays import Ints, group_by
from mv_backend.inputs.arrays import as_floats, as_sliceable
from mv_backend.inputs.scalars import check_integer

#: Each box takes a pass over the points. More than this usually means that an image was given as a lens.
MOST_BOXES = 100_000


def lens_cover(lens: ArrayLike, n_intervals: int = 10, overlap: float = 0.25) -> list[Ints]:
    """Cover points by overlapping intervals of a function, as Mapper does before it clusters.

    Parameters
    ----------
    lens : array of shape (n,) or (n, k)
        The function's value at each point. Several columns give boxes.
    n_intervals : int
        The number of equal intervals along each column.
    overlap : float
        The share of an interval that it has in common with the next, from 0 to below 1.

    Returns
    -------
    list of arrays
        The points in each interval, to pass as ``cover``.

    Examples
    --------
    >>> [patch.tolist() for patch in lens_cover([0, 1, 2, 3, 4], n_intervals=2, overlap=0.2)]
    [[0, 1, 2], [2, 3, 4]]
    """
    values = as_floats(as_sliceable(lens, "lens"))
    n_intervals = check_integer(n_intervals, "n_intervals", 1)
    if values.ndim not in (1, 2) or values.ndim == 2 and not values.shape[1]:
        raise ValueError(f"lens must have one value or one row for each point, not shape {values.shape}")
    if not np.isfinite(values).all():
        raise ValueError(
            f"lens[{np.argwhere(~np.isfinite(values))[0, 0]}] is not finite; drop or fill that point"
        )
    if values.ndim == 2 and n_intervals ** values.shape[1] > MOST_BOXES:
        raise ValueError(
            f"{n_intervals} intervals on each of {values.shape[1]} columns are too many boxes; "
            "give a lens with fewer columns (for an image, lens.ravel()), or fewer intervals"
        )
    if not isinstance(overlap, numbers.Real) or not 0 <= float(overlap) < 1:
        raise ValueError(f"overlap must be at least 0 and below 1, not {overlap!r}")
    axes = []
    for column in np.atleast_2d(values.T):
        low, high = (column.min(), column.max()) if len(column) else (0.0, 0.0)
        length = (high - low) / (1 + (n_intervals - 1) * (1 - overlap))
        starts = low + length * (1 - overlap) * np.arange(n_intervals)
        # Rounding must leave no gap, between intervals or at the far end.
        ends = np.maximum(starts + length, np.r_[starts[1:], high])
        axes.append([(a <= column) & (column <= b) for a, b in zip(starts, ends, strict=True)])
    return [np.flatnonzero(np.logical_and.reduce(box)) for box in itertools.product(*axes)]


def label_cover(labels: ArrayLike) -> list[Ints]:
    """Cover points by their clusters.

    The patches do not overlap; as ``cover`` they are enlarged until they contain every cell.

    Parameters
    ----------
    labels : array
        Each point's or pixel's cluster. A negative or missing label marks noise, as in scikit-learn;
        such a point joins the patch of its nearest neighbour in the complex.

    Returns
    -------
    list of arrays
        The points of each cluster, in the order of the sorted labels.

    Examples
    --------
    >>> [patch.tolist() for patch in label_cover([1, 0, -1, 1])]
    [[1], [0, 3]]
    """
    labels = np.asarray(
        labels.to_numpy() if hasattr(labels, "iloc") and hasattr(labels, "to_numpy") else labels
    ).ravel()
    if labels.dtype == object:
        named = [isinstance(x, str) or isinstance(x, numbers.Real) and float(x) >= 0 for x in labels]
        points = np.flatnonzero(named)
    else:
        points = np.flatnonzero(labels >= 0) if labels.dtype.kind in "if" else np.arange(len(labels))
    names, clusters = np.unique(labels[points], return_inverse=True)
    return group_by(clusters, points, len(names))
