"""GUDHI's two vectorisers that add up the bars which are present at each value."""

import math
from collections.abc import Sequence

import numpy as np

from mv_backend.adapters._arrays import Array
from mv_backend.adapters.sklearn._base import check_choice
from mv_backend.adapters.sklearn._grids import LEARNT_RANGE, CurveVectoriser
from mv_backend.adapters.sklearn._vectoriser import Learnt
from mv_backend.diagrams import Batch, vectors
from mv_backend.inputs import real_array


class BettiCurve(CurveVectoriser):
    """How many bars have birth ≤ x < death. Replaces `gudhi.representations.BettiCurve`.

    Parameters
    ----------
    resolution : int or None
        How many evenly spaced values of x to take. None takes -inf, and each birth and death in `fit`.
    predefined_grid : array, optional
        The values of x themselves, in place of any others.
    sample_range, keep_endpoints, infinite_bars, n_jobs : optional
        As in `Landscape`, whose attributes it has too. Infinite bars are counted.

    Examples
    --------
    >>> BettiCurve(resolution=4, sample_range=[0, 3]).fit_transform([[(0, np.inf), (1, 3)]])
    array([[1, 2, 2, 1]])
    """

    _takes_infinite = True

    def __init__(
        self,
        resolution: int | None = 100,
        sample_range: Sequence[float] = LEARNT_RANGE,
        predefined_grid: Array | None = None,
        *,
        keep_endpoints: bool = False,
        infinite_bars: str | float = "keep",
        n_jobs: int | None = None,
    ) -> None:
        self.resolution = resolution
        self.sample_range = sample_range
        self.predefined_grid = predefined_grid
        self.keep_endpoints = keep_endpoints
        self.infinite_bars = infinite_bars
        self.n_jobs = n_jobs

    def is_fitted(self) -> bool:
        """Whether there is a grid."""
        return self.__sklearn_is_fitted__()

    def _learn(self, batch: Batch) -> Learnt:
        if self.predefined_grid is not None:
            grid = real_array(self.predefined_grid, "predefined_grid")
            if grid.ndim != 1 or np.isnan(grid).any():
                raise ValueError(f"predefined_grid must be a flat array with no NaN, not {grid!r}")
            return {"grid_": grid}
        if self.resolution is None:
            return {"grid_": np.unique(np.append(batch.bars, -math.inf))}
        return super()._learn(batch)

    def _features(self, batch: Batch, learnt: Learnt) -> Array:
        return vectors.betti_curves(batch, learnt["grid_"], self.n_jobs)

    def _names(self, learnt: Learnt) -> list[str]:
        return [f"betti_{i}" for i in range(len(learnt["grid_"]))]


class Entropy(CurveVectoriser):
    """The entropy of the bars' lengths, in nats. Replaces `gudhi.representations.Entropy`.

    Parameters
    ----------
    mode : {"scalar", "vector"}
        One number, or the entropy summary function (Atienza and others, 2020), which adds up the terms of
        the bars that are present. As in GUDHI, that is sampled from `sample_range_fixed_[0]` in steps of
        `step_`, and so one step before `grid_` where that end was learnt and not kept.
    normalized : bool
        Whether the summary function is divided by its sum.
    resolution, sample_range, keep_endpoints, infinite_bars, n_jobs : optional
        As in `Landscape`. The first three apply to the summary function.

    Examples
    --------
    >>> Entropy().fit_transform([[(0, 1), (2, 3)], [(0, 5)], []]).round(3).tolist()
    [[0.693], [0.0], [0.0]]
    """

    def __init__(
        self,
        mode: str = "scalar",
        normalized: bool = True,
        resolution: int = 100,
        sample_range: Sequence[float] = LEARNT_RANGE,
        *,
        keep_endpoints: bool = False,
        infinite_bars: str | float = "keep",
        n_jobs: int | None = None,
    ) -> None:
        self.mode = mode
        self.normalized = normalized
        self.resolution = resolution
        self.sample_range = sample_range
        self.keep_endpoints = keep_endpoints
        self.infinite_bars = infinite_bars
        self.n_jobs = n_jobs

    def _is_scalar(self) -> bool:
        return check_choice(self.mode, "mode", ["scalar", "vector"]) == "scalar"

    def _needs(self) -> list[str]:
        return [] if self._is_scalar() else ["grid_", "sample_range_fixed_", "step_"]

    def _learn(self, batch: Batch) -> Learnt:
        if self._is_scalar():
            return {}
        learnt = super()._learn(batch)
        grid, (first, last) = learnt["grid_"], learnt["sample_range_fixed_"]
        step = 0.0 if first == last else grid[1] - grid[0] if len(grid) > 1 else last - first
        return {**learnt, "step_": step}

    def _features(self, batch: Batch, learnt: Learnt) -> Array:
        if self._is_scalar():
            return vectors.entropies(batch)[:, None]
        terms, grid, step = vectors.entropy_terms(batch), learnt["grid_"], learnt["step_"]
        if step < 0:  # In GUDHI no bar then covers any value.
            return np.zeros((len(batch), len(grid)))
        if step > 0:  # Counting steps as GUDHI does puts an end that is on a value on the same side of it.
            batch = Batch((batch.bars - learnt["sample_range_fixed_"][0]) / step, batch.offsets)
            grid = np.arange(len(grid))
        table = vectors.step_sums(batch, terms, grid, self.n_jobs)
        if self.normalized:
            totals = table.sum(axis=1, keepdims=True)
            table /= totals + (totals == 0)
        return table

    def _names(self, learnt: Learnt) -> list[str]:
        return ["entropy"] if self._is_scalar() else [f"entropy_{i}" for i in range(len(learnt["grid_"]))]
