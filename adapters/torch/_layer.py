"""What the layers share."""

import math
from typing import NamedTuple

import numpy as np
import torch
from torch import Tensor

from mv_backend._arrays import Bools
from mv_backend.adapters.torch._batch import Batch
from mv_backend.inputs.scalars import check_field, check_integer, check_length
from mv_backend.inputs.tensors import read_tensor
from mv_backend.methods.batches import Located, Wanted
from mv_backend.workers import count_workers


class Bars(NamedTuple):
    """The bars of a batch. Rows go by sample, dimension, birth and death.

    Attributes
    ----------
    bars : Tensor of shape (k, 2)
        Differentiable, in the input's dtype and on its device. A bar that never ends has death ``inf``.
    dimension, sample : Tensor of shape (k,)
        int64, on the same device.
    """

    bars: Tensor
    dimension: Tensor
    sample: Tensor

    def finite(self) -> "Bars":
        """The bars with two finite ends, which are those that a loss on lengths can use."""
        births, deaths = self.bars.detach().unbind(1)
        kept = ((births > -math.inf) & (deaths < math.inf)).nonzero()[:, 0]
        return Bars._make(column.index_select(0, kept) for column in self)

    def diagram(self, sample: int, dimension: int) -> Tensor:
        """The bars of one sample in one dimension."""
        return self.bars[(self.sample == sample) & (self.dimension == dimension)]


class PersistenceLayer(torch.nn.Module):
    """The options that every layer has. They are checked at once, and again if they are changed."""

    def __init__(self, max_dim: int, field: int, min_persistence: float, n_jobs: int | None) -> None:
        super().__init__()
        self.max_dim, self.field, self.min_persistence, self.n_jobs = max_dim, field, min_persistence, n_jobs
        self._wanted()
        count_workers(n_jobs)

    def _wanted(self) -> Wanted:
        least = check_length(self.min_persistence)
        return Wanted(check_integer(self.max_dim, "max_dim", 0), check_field(self.field), least)

    def extra_repr(self) -> str:
        shown = (int, float, str, tuple)
        options = {name: value for name, value in vars(self).items() if isinstance(value, shown)}
        return ", ".join(f"{k}={v!r}" for k, v in options.items() if k != "training" and k[0] != "_")


def with_endless(ends: Tensor, found: Located) -> Bars:
    """The bars whose finite ends are `ends`."""
    endless = torch.from_numpy(np.flatnonzero(found.bars == math.inf)).to(ends.device)
    labels = (torch.from_numpy(column).to(ends.device) for column in (found.dimension, found.sample))
    return Bars(ends.reshape(-1).index_fill(0, endless, math.inf).view(-1, 2), *labels)


def gathered(batch: Batch, found: Located, negated: bool) -> Bars:
    """The bars of a complex whose values are entries of its input."""
    ends = batch.entries(found.sample, found.places[:, :, 0], 0 - found.bars if negated else found.bars)
    return with_endless(0 - ends if negated else ends, found)


def with_slopes(found: Located, moving: Bools, formulas: Tensor, like: Tensor) -> Bars:
    """The core's own bars, with the derivatives of `formulas` at the ends that are `moving`.

    The formulas give the same values up to rounding, but rounding could put a death before its birth.
    """
    exact = torch.from_numpy(found.bars).to(like.dtype)
    mask, zeros = torch.from_numpy(moving).to(like.device), (formulas - formulas.detach()).to(like)
    bars = with_endless(
        exact.to(like.device) + like.new_zeros(exact.shape).masked_scatter(mask, zeros), found
    )
    if like.dtype == torch.float64:
        return bars
    # Two births may have become equal in the shorter type, and their deaths then decide.
    births, deaths = read_tensor(exact).T
    is_tie = (np.diff(found.sample) == 0) & (np.diff(found.dimension) == 0) & (births[1:] == births[:-1])
    if not (is_tie & (deaths[1:] < deaths[:-1])).any():
        return bars
    order = torch.from_numpy(np.lexsort((deaths, births, found.dimension, found.sample))).to(like.device)
    return bars._replace(bars=bars.bars[order])
