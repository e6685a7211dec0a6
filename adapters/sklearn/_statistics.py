"""A table of the numbers that sum up each diagram."""

from collections.abc import Sequence

import numpy as np

from mv_backend._arrays import Floats
from mv_backend.adapters._arrays import Array
from mv_backend.adapters.sklearn._vectoriser import Learnt, Vectoriser
from mv_backend.diagrams import Batch, vectors
from mv_backend.inputs import as_floats, real_array


class PersistenceStatistics(Vectoriser):
    """Counts of the bars, and the entropy, sum, mean, standard deviation and quantiles of their lengths.

    `count` includes the infinite bars, and `infinite_count` counts only them. The other statistics describe
    the finite bars, and are 0 if there are none. Bars of length zero are ignored. There is no scale to tune.

    Parameters
    ----------
    quantiles : sequence of floats
        The quantiles to give, from 0 for the shortest bar to 1 for the longest, interpolated as in NumPy.
    infinite_bars, n_jobs : optional
        As in `Landscape`.

    Examples
    --------
    >>> model = PersistenceStatistics(quantiles=[0.5, 1])
    >>> model.fit_transform([[(0, 1), (1, 4), (0, np.inf)]]).round(2)
    array([[3.  , 1.  , 0.56, 4.  , 2.  , 1.  , 2.  , 3.  ]])
    >>> print(*model.get_feature_names_out())
    count infinite_count entropy length_sum length_mean length_std length_q50 length_q100
    """

    _takes_infinite = True

    def __init__(
        self,
        quantiles: Sequence[float] = (0.1, 0.25, 0.5, 0.75, 0.9, 1.0),
        *,
        infinite_bars: str | float = "keep",
        n_jobs: int | None = None,
    ) -> None:
        self.quantiles = quantiles
        self.infinite_bars = infinite_bars
        self.n_jobs = n_jobs

    def _levels(self) -> Floats:
        levels = as_floats(real_array(np.atleast_1d(self.quantiles), "quantiles"))
        if levels.ndim != 1 or not ((0 <= levels) & (levels <= 1)).all() or len({*levels}) < len(levels):
            raise ValueError(f"quantiles must be different numbers from 0 to 1, not {self.quantiles!r}")
        return levels

    def _needs(self) -> list[str]:
        return []

    def _learn(self, batch: Batch) -> Learnt:
        self._levels()
        return {}

    def _features(self, batch: Batch, learnt: Learnt) -> Array:
        return vectors.statistics(batch, self._levels(), self.n_jobs)

    def _names(self, learnt: Learnt) -> list[str]:
        return [*vectors.STATISTICS, *(f"length_q{100 * level:g}" for level in self._levels())]
