"""GUDHI's two vectorisers that put a tent over each bar."""

from collections.abc import Callable, Sequence

from mv_backend._arrays import Floats
from mv_backend.adapters._arrays import Array
from mv_backend.adapters.sklearn._grids import LEARNT_RANGE, CurveVectoriser
from mv_backend.adapters.sklearn._vectoriser import Learnt
from mv_backend.adapters.sklearn._weights import check_weight, unit_weight, weights_of
from mv_backend.diagrams import Batch, vectors
from mv_backend.inputs.scalars import check_integer


class Landscape(CurveVectoriser):
    """Persistence landscapes (Bubenik, 2015). Replaces `gudhi.representations.Landscape`.

    A bar's tent function is √2 max(0, min(x - birth, death - x)). The k-th landscape at x is the k-th
    largest of those values.

    Parameters
    ----------
    num_landscapes : int
        How many landscapes to give, one after another.
    resolution : int
        How many evenly spaced values each is sampled at.
    sample_range : pair of floats
        The range of those values. `fit` replaces NaN with the earliest birth or the latest death.
    keep_endpoints : bool
        Whether the grid includes an endpoint of the range that `fit` chose.
    infinite_bars : {"keep", "drop", "max"} or float
        A number becomes the death of the infinite bars, and drops those born at or after it. "max" is the
        largest finite value that `fit` saw in any dimension. Otherwise infinite bars are ignored, except
        that under "keep" they count in `BettiCurve` and in the counts of `PersistenceStatistics`.
    n_jobs : int, optional
        As in joblib. The samples are divided among threads.

    Attributes
    ----------
    grid_ : ndarray
        The values that are sampled. With several dimensions, this and the next are lists with one for each.
    sample_range_fixed_ : ndarray
        `sample_range`, with the fitted limits.
    diagram_names_ : list of str
        The name of each of a sample's diagrams.

    Examples
    --------
    >>> Landscape(num_landscapes=2, resolution=3).fit_transform([[(0, 4), (1, 3)]]).round(2)
    array([[1.41, 2.83, 1.41, 0.  , 1.41, 0.  ]])
    """

    def __init__(
        self,
        num_landscapes: int = 5,
        resolution: int = 100,
        sample_range: Sequence[float] = LEARNT_RANGE,
        *,
        keep_endpoints: bool = False,
        infinite_bars: str | float = "keep",
        n_jobs: int | None = None,
    ) -> None:
        self.num_landscapes = num_landscapes
        self.resolution = resolution
        self.sample_range = sample_range
        self.keep_endpoints = keep_endpoints
        self.infinite_bars = infinite_bars
        self.n_jobs = n_jobs

    def _depth(self) -> int:
        return check_integer(self.num_landscapes, "num_landscapes", 1)

    def _learn(self, batch: Batch) -> Learnt:
        self._depth()
        return super()._learn(batch)

    def _features(self, batch: Batch, learnt: Learnt) -> Array:
        return vectors.landscapes(batch, learnt["grid_"], self._depth(), self.n_jobs)

    def _names(self, learnt: Learnt) -> list[str]:
        return [f"landscape_{k}_{i}" for k in range(self._depth()) for i in range(len(learnt["grid_"]))]


class Silhouette(CurveVectoriser):
    """The weighted mean of the tent functions (Chazal and others, 2014). Replaces GUDHI's `Silhouette`.

    Parameters
    ----------
    weight : callable
        Takes an array of a bar's birth and death, and gives a number. By default all bars weigh the same.
    resolution, sample_range, keep_endpoints, infinite_bars, n_jobs : optional
        As in `Landscape`, whose attributes it has too.

    Examples
    --------
    >>> Silhouette(lambda bar: bar[1] - bar[0], resolution=3).fit_transform([[(0, 4), (1, 3)]]).round(2)
    array([[0.94, 2.36, 0.94]])
    """

    weight: Callable[[Floats], float] = staticmethod(unit_weight)  # Pickles leave the default out.

    def __init__(
        self,
        weight: Callable[[Floats], float] = unit_weight,
        resolution: int = 100,
        sample_range: Sequence[float] = LEARNT_RANGE,
        *,
        keep_endpoints: bool = False,
        infinite_bars: str | float = "keep",
        n_jobs: int | None = None,
    ) -> None:
        self.weight = weight
        self.resolution = resolution
        self.sample_range = sample_range
        self.keep_endpoints = keep_endpoints
        self.infinite_bars = infinite_bars
        self.n_jobs = n_jobs

    def _learn(self, batch: Batch) -> Learnt:
        check_weight(self.weight)
        return super()._learn(batch)

    def _features(self, batch: Batch, learnt: Learnt) -> Array:
        weights = weights_of(self.weight, batch.bars.copy(), batch)  # The function may write to its argument.
        return vectors.silhouettes(batch, weights, learnt["grid_"], self.n_jobs)

    def _names(self, learnt: Learnt) -> list[str]:
        return [f"silhouette_{i}" for i in range(len(learnt["grid_"]))]
