"""Alpha complexes that are held simplex by simplex, as GUDHI gives them in more than three dimensions."""

from collections.abc import Sequence
from typing import TypeVar

import numpy as np

from mv_backend._arrays import Floats, Int32s, Ints
from mv_backend._optional import require
from mv_backend.complexes.simplicial import Simplicial
from mv_backend.covers import Budget, Cover
from mv_backend.covers.given import check_range

from .cost import ROUNDING
from .period import Period
from .walls import divide

Self = TypeVar("Self", bound="Listed")


class Listed(Simplicial):
    """A `Simplicial` whose labels are rows of `points`, and whose patches follow those."""

    points: Floats
    rounding = ROUNDING

    @classmethod
    def of(
        cls: type[Self], points: Floats, labels: Ints, simplices: Sequence[Int32s], values: Sequence[Floats]
    ) -> Self:
        complex = cls.__new__(cls)
        vars(complex).update(vars(Simplicial.from_arguments(labels, simplices, values)), points=points)
        return complex

    @classmethod
    def by_gudhi(
        cls: type[Self], points: Floats, bound: float, weights: Floats | None, precision: str
    ) -> Self:
        geometry = require("gudhi", "gudhi").AlphaComplex(points=points, weights=weights, precision=precision)
        tree = geometry.create_simplex_tree(bound)
        tree.prune_above_filtration(bound)
        complex = cls.__new__(cls)
        vars(complex).update(vars(Simplicial.from_simplex_tree(tree)), points=points)
        return complex

    def arguments(self) -> dict[str, object]:
        return {**super().arguments(), "points": self.points}

    def _partition(self, count: int) -> Int32s:
        if not self.n_vertices:
            return np.zeros(0, dtype=np.int32)
        return divide(self.points[self.labels], Period.of_box(np.zeros(self.points.shape[1])), count).parts

    def complete_cover(self, patches: list[Ints], budget: Budget) -> Cover:
        # A repeated point, or one hidden by its neighbours' weights, is no vertex.
        check_range(patches, len(self.points))
        return super().complete_cover([patch[np.isin(patch, self.labels)] for patch in patches], budget)

    @property
    def dimension(self) -> int:
        """That of the largest simplex, or -1 if there is none."""
        return sum(len(values) > 0 for _, values in self.levels) - 1

    def listed(self) -> Simplicial:
        return Simplicial.from_arguments(self.labels, *zip(*self.levels, strict=True))
