"""The loss of the representation topology divergence."""

import math
from typing import NamedTuple, cast

import numpy as np
import torch
from torch import Tensor

from mv_backend._arrays import Floats, Ints
from mv_backend.adapters.torch._eager import eager, to_numpy
from mv_backend.adapters.torch._floats import as_floats, in_float64
from mv_backend.adapters.torch._gather import take
from mv_backend.adapters.torch._loss import Loss, sum_type
from mv_backend.adapters.torch._rips import edges_of, locate_in_matrices
from mv_backend.maps.divergence import cross_matrix, scaled_distances
from mv_backend.methods.batches import Wanted, map_each


class RTDLoss(Loss):
    """`mv_backend.rtd`, differentiable in both embeddings.

    Parameters
    ----------
    reduction : {"mean", "sum", "none"}
        Over the leading axes, such as samples and channels.
    n_jobs : int, optional
        As in joblib. The samples are divided among the workers.

    Examples
    --------
    >>> import torch
    >>> line = torch.tensor([[0.0], [1], [3], [4]])
    >>> round(RTDLoss()(line, line[[0, 2, 1, 3]]).item(), 2)
    0.57
    """

    def __init__(self, *, reduction: str = "mean", n_jobs: int | None = None) -> None:
        super().__init__(reduction, n_jobs)

    @eager
    def forward(self, x: Tensor, y: Tensor) -> Tensor:
        """Two embeddings of shapes (..., items, d) and (..., items, e). There need be no leading axis."""
        x, y = as_floats(x, "x"), as_floats(y, "y")
        if min(x.ndim, y.ndim) < 2 or x.shape[:-1] != y.shape[:-1]:
            raise ValueError(
                "x and y must have shapes (..., items, d) and (..., items, e), "
                f"not {tuple(x.shape)} and {tuple(y.shape)}"
            )
        dtype, count = sum_type(x), math.prod(x.shape[:-2])
        sides = [in_float64(side).reshape(count, *side.shape[-2:]) for side in (x, y)]
        samples: list[object] = list(zip(*map(to_numpy, sides), strict=True))
        found = map_each(_terms, samples, range(count), self.n_jobs)
        losses = [sum(map(_value, clouds, terms)) for terms, *clouds in zip(found, *sides, strict=True)]
        stacked = torch.stack(losses) if losses else sides[0].sum((1, 2))
        return self._reduced(stacked.to(dtype).to(x.device).view(x.shape[:-2]))


class _Terms(NamedTuple):
    """One cloud's part of the divergence, which is a quotient of two sums of its distances."""

    pairs: Ints  #: The two of the quantile, and then those that end a bar.
    weights: Floats


def _terms(clouds: object, n_jobs: int | None, progress: object) -> list[_Terms]:
    scaled = scaled_distances(*cast("tuple[object, object]", clouds))
    a, b = (side.distances for side in scaled)
    size = len(a)
    found = locate_in_matrices([cross_matrix(a, b), cross_matrix(b, a)], math.inf, Wanted(1, 2), n_jobs)
    counts = (found.dimension == 1)[:, None] & (found.bars > 0)
    edges = edges_of(np.full(2, 2 * size), found)[counts]
    signs, order = (np.broadcast_to(v, counts.shape)[counts] for v in ([-0.5, 0.5], found.sample[:, None]))
    # An edge within the second copy of the points has the lesser distance, and any other the first's.
    i, j = (edges % size).T
    is_of_y = np.where((edges[:, 0] >= size) & (a[i, j] != b[i, j]), b[i, j] < a[i, j], order == 1)
    return [
        _Terms(np.r_[side.pairs, edges[chosen] % size], np.r_[side.shares, signs[chosen]])
        for side, chosen in zip(scaled, (~is_of_y, is_of_y), strict=True)
    ]


def _value(cloud: Tensor, terms: _Terms) -> Tensor:
    if not len(terms.pairs):
        return 0 * cloud.sum()
    ends = take(cloud, terms.pairs) / cloud.detach().abs().max()
    lengths = torch.linalg.vector_norm(ends[:, 0] - ends[:, 1], dim=-1) * torch.from_numpy(terms.weights)
    return lengths[2:].sum() / lengths[:2].sum()
