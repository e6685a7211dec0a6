"""What the layers share."""

import math
from collections.abc import Callable
from typing import Any, NoReturn

import numpy as np
import torch
from torch import Tensor

from mv_backend._arrays import Bools, Ints
from mv_backend.adapters.torch._bars import Bars  # Pickles of release 0.2.0 look for it in this module.
from mv_backend.adapters.torch._batch import Batch
from mv_backend.adapters.torch._eager import refuse, to_numpy
from mv_backend.adapters.torch._floats import narrowed
from mv_backend.inputs.scalars import check_field, check_integer, check_length
from mv_backend.methods.batches import Located, Wanted
from mv_backend.workers import count_workers


class EagerModule(torch.nn.Module):
    """A module that must see the values of its input. It prints its plain options."""

    def __prepare_scriptable__(self) -> NoReturn:
        refuse("TorchScript", "use torch.compile, or leave this module out of the scripted part")

    def extra_repr(self) -> str:
        shown = (int, float, str, tuple)
        options = {name: value for name, value in vars(self).items() if isinstance(value, shown)}
        return ", ".join(f"{k}={v!r}" for k, v in options.items() if k != "training" and k[0] != "_")


class PersistenceLayer(EagerModule):
    """The options that every layer has. They are checked at once, and again if they are changed."""

    def __init__(self, max_dim: int, field: int, min_persistence: float, n_jobs: int | None) -> None:
        super().__init__()
        self.max_dim, self.field, self.min_persistence, self.n_jobs = max_dim, field, min_persistence, n_jobs
        self._wanted()
        count_workers(n_jobs)

    def _wanted(self) -> Wanted:
        least = check_length(self.min_persistence)
        return Wanted(check_integer(self.max_dim, "max_dim", 0), check_field(self.field), least)

    def _output(self, ends: Tensor, found: Located, count: int, cells: Callable[[Located], Ints]) -> Bars:
        """The bars whose finite ends are `ends`. `cells` turns their places into their critical cells."""
        device, is_infinite = ends.device, found.bars == math.inf
        infinite = torch.from_numpy(np.flatnonzero(is_infinite)).to(device)
        bars = ends.reshape(-1).index_fill(0, infinite, math.inf).view(-1, 2)
        dimension, sample = (
            torch.from_numpy(column).to(device) for column in (found.dimension, found.sample)
        )

        def critical() -> Tensor:
            return torch.from_numpy(np.where(is_infinite[..., None], -1, cells(found).astype(np.int64))).to(
                device
            )

        return Bars(bars, dimension, sample, critical, count, self._wanted().max_dim)

    def _load_from_state_dict(self, state: dict[str, Any], prefix: str, *others: Any) -> None:
        """Release 0.2.0 stored no buffers, so where the state has none, they stay as they are."""
        own = {prefix + name: buffer for name, buffer in self.named_buffers(recurse=False)}
        super()._load_from_state_dict(own | state, prefix, *others)


def gathered(batch: Batch, found: Located, negated: bool) -> Tensor:
    """The ends of the bars of a complex whose values are entries of its input."""
    ends = batch.entries(found.sample, found.places[:, :, 0], 0 - found.bars if negated else found.bars)
    return 0 - ends if negated else ends


def with_slopes(found: Located, moving: Bools, formulas: Tensor, like: Tensor) -> tuple[Tensor, Located]:
    """The core's ends with the derivatives of `formulas` where `moving`; and `found` in their order.

    The formulas give the same values up to rounding, but rounding could put a death before its birth.
    """
    exact = narrowed(torch.from_numpy(found.bars), like.dtype)
    if not formulas.isfinite().all():
        raise ValueError("the derivatives of the bars overflow float64; scale the input down")
    places, zeros = torch.from_numpy(np.flatnonzero(moving)), (formulas - formulas.detach()).to(like.dtype)
    ends = exact.reshape(-1).index_add(0, places, zeros).view(-1, 2).to(like.device)
    if like.dtype == torch.float64:
        return ends, found
    # Two births may have become equal in the shorter type, and their deaths then decide.
    births, deaths = to_numpy(exact).T
    is_tie = (np.diff(found.sample) == 0) & (np.diff(found.dimension) == 0) & (births[1:] == births[:-1])
    if not (is_tie & (deaths[1:] < deaths[:-1])).any():
        return ends, found
    order = np.lexsort((deaths, births, found.dimension, found.sample))
    return ends[torch.from_numpy(order).to(like.device)], Located._make(column[order] for column in found)
