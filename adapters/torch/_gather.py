"""Reads entries of a flat tensor, differentiably."""

import numpy as np
import torch
from torch import Tensor
from torch.autograd.function import FunctionCtx

from mv_backend._arrays import Floats, Ints

#: From this many bytes on, NumPy asks the system for large pages, and PyTorch does not. Clearing a gradient
#: page by small page takes as long as finding the bars.
LARGE_PAGES = 1 << 22
_NUMPY_TYPES = {torch.float32: np.float32, torch.float64: np.float64}


def take(table: Tensor, rows: Ints, known: Floats | None = None) -> Tensor:
    """`table[rows]`, with the quickest backward pass. `known` may hold those entries of a flat table."""
    index = torch.from_numpy(rows.ravel()).to(table.device)
    if known is not None and table.is_cpu and table.dtype in _NUMPY_TYPES and table.nbytes >= LARGE_PAGES:
        chosen = _KnownEntries.apply(table, index, known)
    else:
        chosen = table.index_select(0, index)
    return chosen.reshape(*rows.shape, *table.shape[1:])


class _KnownEntries(torch.autograd.Function):
    """`index_select` on a large table in main memory, whose scattered entries need not be read again."""

    generate_vmap_rule = True

    @staticmethod
    def forward(table: Tensor, index: Tensor, known: Floats) -> Tensor:
        return torch.from_numpy(known.ravel().astype(_NUMPY_TYPES[table.dtype]))

    @staticmethod
    def setup_context(ctx: FunctionCtx, inputs: tuple[Tensor, Tensor, Floats], output: Tensor) -> None:
        ctx.index, ctx.size = inputs[1], len(inputs[0])

    @staticmethod
    def backward(ctx: FunctionCtx, slopes: Tensor) -> tuple[Tensor, None, None]:
        zeros = torch.from_numpy(np.zeros(ctx.size, _NUMPY_TYPES[slopes.dtype]))
        try:
            return zeros.index_add_(0, ctx.index, slopes), None, None
        except RuntimeError:  # Under `vmap` the slopes have a hidden axis, which cannot be added in place.
            return zeros.index_add(0, ctx.index, slopes), None, None

    @staticmethod
    def jvp(ctx: FunctionCtx, tangent: Tensor, *others: None) -> Tensor:
        return tangent.index_select(0, ctx.index)
