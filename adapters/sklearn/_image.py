"""GUDHI's persistence images."""

import math
from collections.abc import Callable, Sequence

import numpy as np

from mv_backend._arrays import Floats
from mv_backend.adapters._arrays import Array
from mv_backend.adapters.sklearn._vectoriser import Learnt, Vectoriser, read_range
from mv_backend.adapters.sklearn._weights import check_weight, unit_weight, weights_of
from mv_backend.diagrams import Batch, vectors
from mv_backend.inputs.scalars import check_bound, check_integer

# The defaults are lists, as GUDHI's are, and are never changed.
_RESOLUTION, _LEARNT_RANGE = [20, 20], [math.nan] * 4


class PersistenceImage(Vectoriser):
    """Persistence images (Adams and others, 2017). Replaces `gudhi.representations.PersistenceImage`.

    Each bar is a weighted Gaussian in the birth-persistence plane, and a pixel is their sum at one point.
    The features are the rows of the image, from the lowest persistence to the highest.

    Parameters
    ----------
    bandwidth : float
        The standard deviation of the density.
    weight : callable
        Takes an array of a bar's birth and length, and gives a number. By default that is 1.
    resolution : pair of ints
        How many births and how many lengths are sampled.
    im_range : four floats
        The first and last birth, and the first and last length. `fit` replaces NaN with the bars' extreme.
    infinite_bars, n_jobs : optional
        As in `Landscape`.

    Attributes
    ----------
    im_range_fixed_ : ndarray
        `im_range`, with the fitted limits. With several dimensions, it is a list with one for each.

    Examples
    --------
    >>> PersistenceImage(resolution=[3, 1], im_range=[0, 2, 1, 1]).fit_transform([[(1, 2)]]).round(3)
    array([[0.097, 0.159, 0.097]])
    """

    weight: Callable[[Floats], float] = staticmethod(unit_weight)  # Pickles leave the default out.

    def __init__(
        self,
        bandwidth: float = 1.0,
        weight: Callable[[Floats], float] = unit_weight,
        resolution: Sequence[int] = _RESOLUTION,
        im_range: Sequence[float] = _LEARNT_RANGE,
        *,
        infinite_bars: str | float = "keep",
        n_jobs: int | None = None,
    ) -> None:
        self.bandwidth = bandwidth
        self.weight = weight
        self.resolution = resolution
        self.im_range = im_range
        self.infinite_bars = infinite_bars
        self.n_jobs = n_jobs

    def _shape(self) -> list[int]:
        if np.shape(self.resolution) != (2,):
            raise ValueError(f"resolution must be a pair of integers, not {self.resolution!r}")
        return [check_integer(count, "resolution", 1) for count in self.resolution]

    def _spread(self) -> float:
        spread = abs(check_bound(self.bandwidth, "bandwidth"))
        if not 1e-150 < spread < math.inf:  # Below that, the height of the density overflows.
            raise ValueError(f"bandwidth must be a positive, finite number, not {self.bandwidth!r}")
        return spread

    def _needs(self) -> list[str]:
        return ["im_range_fixed_"]

    def _learn(self, batch: Batch) -> Learnt:
        self._shape(), self._spread(), check_weight(self.weight)
        limits = read_range(self.im_range, "im_range", 4)
        if not np.isnan(limits).any():
            return {"im_range_fixed_": self.im_range}
        if len(batch.bars):
            births, lengths = vectors.births_and_lengths(batch).T
            extent = np.array([births.min(), births.max(), lengths.min(), lengths.max()])
        else:
            extent = np.nan_to_num(limits[[1, 0, 3, 2]])  # The other end of the axis, or else 0.
        return {"im_range_fixed_": np.where(np.isnan(limits), extent, limits)}

    def _features(self, batch: Batch, learnt: Learnt) -> Array:
        (columns, rows), spread = self._shape(), self._spread()
        # GUDHI's own class, whose pickles open as ours, leaves NaN where it saw no bars.
        limits = [0 if math.isnan(x) else x for x in learnt["im_range_fixed_"]]
        births = vectors.Axis(np.linspace(limits[0], limits[1], columns), spread)
        lengths = vectors.Axis(np.linspace(limits[2], limits[3], rows), spread)
        points = vectors.births_and_lengths(batch)
        weights = weights_of(self.weight, points, batch)
        images = vectors.images(
            points, batch.offsets, weights, "normal density", births, lengths, self.n_jobs
        )
        return images.reshape(len(batch), rows * columns)

    def _names(self, learnt: Learnt) -> list[str]:
        columns, rows = self._shape()
        return [f"image_{row}_{column}" for row in range(rows) for column in range(columns)]
