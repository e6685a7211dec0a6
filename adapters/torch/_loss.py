"""What the losses share."""

import torch
from torch import Tensor

from mv_backend.adapters.torch._layer import EagerModule
from mv_backend.workers import count_workers


class Loss(EagerModule):
    """The options that every loss has."""

    def __init__(self, reduction: str, n_jobs: int | None) -> None:
        super().__init__()
        self.reduction, self.n_jobs = reduction, n_jobs
        self._check_reduction()
        count_workers(n_jobs)

    def _check_reduction(self) -> None:
        if self.reduction not in ("mean", "sum", "none"):
            raise ValueError(f"reduction must be 'mean', 'sum' or 'none', not {self.reduction!r}")

    def _reduced(self, losses: Tensor) -> Tensor:
        self._check_reduction()
        if self.reduction == "none":
            return losses
        return losses.sum() / (max(losses.numel(), 1) if self.reduction == "mean" else 1)


def sum_type(tensor: Tensor) -> torch.dtype:
    """That of the loss for this input. A sum over many bars would overflow float16, or stall in bfloat16."""
    return torch.promote_types(tensor.dtype, torch.float32)


def gaps(a: Tensor, b: Tensor) -> Tensor:
    """`a - b`, which is 0 for two infinite ends that are equal."""
    return (a - b).masked_fill(a.isinf() & (a == b), 0)


def sums_by(terms: Tensor, groups: object, count: int) -> Tensor:
    """For each number below `count`, the sum of the terms whose group it is."""
    return terms.new_zeros(count).index_add(0, torch.as_tensor(groups, device=terms.device), terms)
