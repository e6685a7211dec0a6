"""The Wasserstein distance between bars, as a loss."""

import math
from collections.abc import Sequence
from functools import partial
from typing import cast

import numpy as np
import torch
from torch import Tensor

from mv_backend import wasserstein
from mv_backend._arrays import Ints, Numbers
from mv_backend.adapters.torch._bars import Bars, count_samples
from mv_backend.adapters.torch._eager import eager, to_numpy
from mv_backend.adapters.torch._floats import as_floats
from mv_backend.adapters.torch._gather import take
from mv_backend.adapters.torch._loss import Loss, gaps, sum_type, sums_by
from mv_backend.diagrams.metrics import check_exponent
from mv_backend.inputs.scalars import check_integer
from mv_backend.methods.batches import map_each

#: Bars, and their rows in the output of the layer.
Diagram = tuple[Numbers, Ints]


class WassersteinLoss(Loss):
    """For each sample, the sum of `mv_backend.wasserstein` over the dimensions. Both sides get gradients.

    Parameters
    ----------
    order, internal_p : float
        As in `mv_backend.wasserstein`.
    dimensions : int or sequence of int, optional
        The homology dimensions to sum over. By default, all that were computed.
    layer : torch.nn.Module, optional
        With a layer, the loss takes its inputs in place of its outputs, in shape (samples, channels, ...).
    reduction : {"mean", "sum", "none"}
        Over the samples, and with a layer over the channels too.
    n_jobs : int, optional
        As in joblib. The pairs of diagrams are divided among the workers.

    Examples
    --------
    >>> import torch
    >>> from mv_backend.adapters.torch import CubicalLayer
    >>> layer, signal = CubicalLayer(), torch.tensor([[0.0, 5, 2]], requires_grad=True)
    >>> loss = WassersteinLoss()(layer(signal), layer(torch.tensor([[0.0, 5, 1]])))
    >>> loss.backward()
    >>> loss.item(), signal.grad.tolist()
    (1.0, [[0.0, 0.0, 1.0]])
    """

    def __init__(
        self,
        order: float = 1,
        internal_p: float = math.inf,
        *,
        dimensions: int | Sequence[int] | None = None,
        layer: torch.nn.Module | None = None,
        reduction: str = "mean",
        n_jobs: int | None = None,
    ) -> None:
        super().__init__(reduction, n_jobs)
        self.order, self.internal_p = check_exponent(order, "order"), check_exponent(internal_p, "internal_p")
        listed = () if dimensions is None else np.ravel(dimensions).tolist()
        self.dimensions = (
            None if dimensions is None else tuple(check_integer(d, "a dimension", 0) for d in listed)
        )
        self.layer = layer

    @eager
    def forward(self, prediction: Bars | Tensor, target: Bars | Tensor) -> Tensor:
        """Two outputs of layers, of which one may have a single sample. Or two diagrams of shape (k, 2)."""
        if self.layer is not None:
            x, y = _with_channels(prediction, target)
            shape, sides = x.shape[:2], [self.layer(side.flatten(0, 1)) for side in (x, y)]
        elif isinstance(prediction, Bars) and isinstance(target, Bars):
            shape, sides = (-1,), [prediction, target]
        else:
            shape, sides = (), [_one_diagram(prediction, "prediction"), _one_diagram(target, "target")]
        distances = self._distances(sides[0], sides[1], self.dimensions if shape else None)
        return self._reduced(distances.sum(1).view(shape))

    def _distances(self, a: Bars, b: Bars, asked: Sequence[int] | None) -> Tensor:
        """A row for each sample, and a column for each dimension."""
        count, dimensions = _common_count(a, b), _common_dimensions(a, b, asked)
        samples: list[object] = list(zip(*(_diagrams(x, count, dimensions) for x in (a, b)), strict=True))
        job = partial(_pairs, self.order, self.internal_p)
        found = [pairs for sample in map_each(job, samples, range(count), self.n_jobs) for pairs in sample]
        pairs = np.concatenate([np.zeros((0, 2), np.int64), *found])
        owners = np.arange(len(found)).repeat([len(part) for part in found])
        dtype = torch.promote_types(sum_type(a.bars), b.bars.dtype)
        ends = [side.bars.to(a.bars.device, dtype) for side in (a, b)]
        is_matched, alone = (pairs >= 0).all(axis=1), (pairs < 0).T[::-1]
        moves = [gaps(*(take(ends[k], pairs[is_matched, k]) for k in (0, 1)))]
        moves += [gaps(*take(ends[k], pairs[alone[k], k]).T)[:, None].expand(-1, 2) / 2 for k in (0, 1)]
        groups = np.concatenate([owners[kind] for kind in (is_matched, *alone)])
        lengths = _norms(
            torch.cat(moves).reshape(-1), np.arange(2 * len(groups)) // 2, len(groups), self.internal_p
        )
        return _norms(lengths, groups, len(found), self.order).view(count, len(dimensions))


def _with_channels(prediction: object, target: object) -> tuple[Tensor, Tensor]:
    if isinstance(prediction, Bars) or isinstance(target, Bars):
        raise ValueError("this loss has a layer, so give it that layer's inputs, and not bars")
    x, y = as_floats(prediction, "prediction"), as_floats(target, "target")
    if min(x.ndim, y.ndim) < 3 or x.shape[:2] != y.shape[:2]:
        raise ValueError(
            "prediction and target must have shapes (samples, channels, ...) that agree in those two axes, "
            f"not {tuple(x.shape)} and {tuple(y.shape)}"
        )
    return x, y


def _one_diagram(given: object, name: str) -> Bars:
    remedy = "give two outputs of layers, or two diagrams, or else make the loss with layer="
    if isinstance(given, Bars):
        raise ValueError(f"only {name} is the output of a layer; {remedy}")
    bars = as_floats(given, name)
    if bars.shape[1:] != (2,) and bars.shape != (0,):
        raise ValueError(f"{name} has shape {tuple(bars.shape)}, and a diagram (k, 2); {remedy}")
    zeros = torch.zeros(len(bars), dtype=torch.int64, device=bars.device)
    return Bars(bars.reshape(-1, 2), zeros, zeros, None, 1, 0)


def _common_count(a: Bars, b: Bars) -> int:
    """Bars that were made by hand do not say how many samples at their end have none."""
    counts = count_samples(a), count_samples(b)
    known = {side.n_samples for side in (a, b)} - {None, 1}
    if known and known != {max(counts)} and sorted(counts) != [0, 1]:
        raise ValueError(
            f"prediction has {counts[0]} samples and target {counts[1]}; they must agree, or be 1"
        )
    return min(counts) if 0 in known else max(counts)


def _common_dimensions(a: Bars, b: Bars, asked: Sequence[int] | None) -> Sequence[int]:
    known = {side.max_dim for side in (a, b) if side.max_dim is not None}
    if asked is not None:
        if known and max(asked, default=0) > min(known):
            raise ValueError(f"dimension {max(asked)} was not computed; a layer had max_dim={min(known)}")
        return asked
    if len(known) > 1:
        raise ValueError(
            f"prediction has max_dim={a.max_dim} and target max_dim={b.max_dim}; choose with dimensions="
        )
    return range(max(known or [to_numpy(side.dimension).max(initial=0) for side in (a, b)]) + 1)


def _diagrams(found: Bars, count: int, dimensions: Sequence[int]) -> list[list[Diagram]]:
    """For each sample and dimension. A single sample stands for all."""
    bars, dimension, sample = map(to_numpy, found)
    stride, own = max(dimension.max(initial=0), *dimensions, 0) + 1, 1 if found.n_samples == 1 else count
    keys = sample * stride + dimension
    order = np.argsort(keys, kind="stable")
    starts, bars = np.searchsorted(keys[order], np.arange(own * stride + 1)).tolist(), bars[order]
    spans = [
        [slice(starts[k * stride + d], starts[k * stride + d + 1]) for d in dimensions] for k in range(own)
    ]
    return [[(bars[span], order[span]) for span in row] for row in spans] * (count if own == 1 else 1)


def _pairs(order: float, norm: float, sample: object, n_jobs: int | None, progress: object) -> list[Ints]:
    """For each dimension an optimal matching, in the rows of the whole batch."""
    found = []
    for (a, a_rows), (b, b_rows) in zip(*cast("tuple[list[Diagram], list[Diagram]]", sample), strict=True):
        distance, pairs = wasserstein(a, b, order, norm, matching=True)
        if distance == math.inf:
            raise ValueError(
                "two diagrams have unequal numbers of infinite bars, so their distance is inf and has no "
                "gradient; pass the `finite()` bars of both"
            )
        found.append(
            np.column_stack([np.append(a_rows, -1)[pairs[:, 0]], np.append(b_rows, -1)[pairs[:, 1]]])
        )
    return found


def _norms(terms: Tensor, groups: Ints, count: int, power: float) -> Tensor:
    """For each number below `count`, the norm of the terms whose group it is. At 0 its gradient is 0."""
    sizes, index = terms.abs(), torch.from_numpy(groups).to(terms.device)
    if power == 1:
        return sums_by(sizes, index, count)
    largest = sizes.new_zeros(count).scatter_reduce(0, index, sizes, "amax")
    if power == math.inf:
        return largest
    scale, is_zero = largest.detach(), largest == 0  # The scale keeps the powers in range.
    shares = sizes / scale.masked_fill(is_zero, 1)[index]
    return scale * sums_by(shares**power, index, count).masked_fill(is_zero, 1) ** (1 / power)
