"""GUDHI's rules for the values at which a curve is sampled."""

import math
from collections.abc import Sequence

import numpy as np

from mv_backend._arrays import Floats
from mv_backend.adapters.sklearn._vectoriser import Learnt, Vectoriser, read_range
from mv_backend.diagrams import Batch
from mv_backend.inputs.scalars import check_integer

#: The default `sample_range`. It is a list, as GUDHI's is, and is never changed.
LEARNT_RANGE = [math.nan, math.nan]


class CurveVectoriser(Vectoriser):
    """A vectoriser whose features are the values of functions on `grid_`."""

    resolution: int | None
    sample_range: Sequence[float]
    keep_endpoints: bool

    def _needs(self) -> list[str]:
        return ["grid_"]

    def _learn(self, batch: Batch) -> Learnt:
        limits = read_range(self.sample_range, "sample_range", 2)
        is_learnt = np.isnan(limits)
        if is_learnt.any():
            limits = np.where(is_learnt, _extent(batch, limits), limits)
        # A curve is 0 at an end that was learnt, so that end is sampled only on request.
        before, after = (0, 0) if self.keep_endpoints else is_learnt.tolist()
        count = check_integer(self.resolution, "resolution", 1) + before + after
        first, last = limits
        grid = np.full(count, first) if first == last else np.linspace(first, last, count)
        return {
            "nan_in_range_": is_learnt,
            "new_resolution_": count,
            "sample_range_fixed_": limits,
            "grid_": grid[int(before) : count - after],
        }


def _extent(batch: Batch, limits: Floats) -> tuple[float, float]:
    """The least and the greatest finite end. With none, both are the limit that was given, or else -inf."""
    ends = batch.bars
    if len(ends) and math.isfinite(low := ends.min()) and math.isfinite(high := ends.max()):
        return low, high
    ends = ends[np.isfinite(ends)]
    return (ends.min(), ends.max()) if len(ends) else (np.nanmax([*limits, -math.inf]),) * 2
