"""The loss of Betti matching."""

import math
from functools import partial
from typing import cast

import numpy as np
import torch
from torch import Tensor

from mv_backend import betti_matching
from mv_backend._arrays import Ints
from mv_backend.adapters.torch._eager import eager, to_numpy
from mv_backend.adapters.torch._floats import as_floats
from mv_backend.adapters.torch._gather import take
from mv_backend.adapters.torch._loss import Loss, gaps, sum_type, sums_by
from mv_backend.methods.batches import map_each


class BettiMatchingLoss(Loss):
    """The loss of `mv_backend.betti_matching`, for each sample and channel of a segmentation.

    It pulls matched bars together, and shortens the unmatched ones. Add it to a pixelwise loss.

    Parameters
    ----------
    superlevel : bool
        Whether high values are the foreground.
    reduction : {"mean", "sum", "none"}
        Over the samples and channels. "none" gives a tensor of shape (samples, channels).
    n_jobs : int, optional
        As in joblib. The samples and channels are divided among the workers.

    Examples
    --------
    >>> import torch
    >>> prediction = torch.tensor([[[1.0, 0, 0.5, 0]]], requires_grad=True)
    >>> loss = BettiMatchingLoss()(prediction, torch.tensor([[[1, 0, 0, 0]]]))
    >>> loss.backward()
    >>> loss.item(), prediction.grad.tolist()
    (0.25, [[[0.0, -1.0, 1.0, 0.0]]])
    """

    def __init__(
        self, *, superlevel: bool = True, reduction: str = "mean", n_jobs: int | None = None
    ) -> None:
        super().__init__(reduction, n_jobs)
        self.superlevel = superlevel

    @eager
    def forward(self, prediction: Tensor, target: Tensor) -> Tensor:
        """Both have shape (samples, channels, ...), with 1 to 3 more axes. Give probabilities, not logits."""
        last = -math.inf if self.superlevel else math.inf
        prediction, target = as_floats(prediction, "prediction", last), as_floats(target, "target", last)
        if prediction.shape != target.shape or not 3 <= prediction.ndim <= 5:
            raise ValueError(
                "prediction and target must have one shape (samples, channels, ...) with from 1 to 3 further "
                f"axes, not {tuple(prediction.shape)} and {tuple(target.shape)}; "
                "give classes as one-hot channels"
            )
        arrays = to_numpy(prediction), to_numpy(target)
        for name, array in zip(("prediction", "target"), arrays, strict=True):
            if math.isnan(array.max(initial=0)):
                raise ValueError(f"{name}{np.argwhere(np.isnan(array))[0].tolist()} is NaN")
        pairs: list[object] = [(arrays[0][k], arrays[1][k]) for k in np.ndindex(prediction.shape[:2])]
        found = map_each(partial(_entries, self.superlevel), pairs, range(len(pairs)), self.n_jobs)
        size, dtype = math.prod(prediction.shape[2:]), sum_type(prediction)
        matched, extra, missed = (_in_batch([x[kind] for x in found], size) for kind in range(3))

        def ends(side: Tensor, *entries: Ints) -> tuple[Tensor, ...]:
            values = take(side.reshape(-1), np.concatenate(entries)).to(prediction.device, dtype)
            return values.split([len(part) for part in entries])

        ours, theirs = ends(prediction, matched[:, 0], *extra.T), ends(target, matched[:, 1], *missed.T)
        terms = [2 * gaps(ours[0], theirs[0]) ** 2, gaps(*ours[1:]) ** 2, gaps(*theirs[1:]) ** 2]
        owners = np.concatenate([matched[:, 0], extra[:, 0], missed[:, 0]]) // max(size, 1)
        return self._reduced(sums_by(torch.cat(terms), owners, len(pairs)).view(prediction.shape[:2]))


def _entries(superlevel: bool, pair: object, n_jobs: int | None, progress: object) -> list[Ints]:
    """The entries whose gaps count: across the two arrays, within the prediction, and within the label."""
    found = betti_matching(*cast("tuple[object, object]", pair), superlevel, n_jobs)
    across = np.concatenate(found.matched_entries).swapaxes(1, 2).reshape(-1, 2)
    return [across, *map(np.concatenate, (found.unmatched_prediction_entries, found.unmatched_label_entries))]


def _in_batch(parts: list[Ints], size: int) -> Ints:
    return np.concatenate([np.zeros((0, 2), np.int64), *(part + k * size for k, part in enumerate(parts))])
