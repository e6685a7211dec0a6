"""A batch of tensors, as the core reads it and as the bars are gathered from it."""

import math
from collections.abc import Callable, Sequence
from typing import TypeAlias

import numpy as np
import torch
from torch import Tensor

from mv_backend._arrays import Floats, Ints, Numbers
from mv_backend.adapters.torch._eager import to_numpy
from mv_backend.adapters.torch._floats import as_floats
from mv_backend.adapters.torch._gather import take
from mv_backend.methods.batches import Samples

BatchLike: TypeAlias = "Tensor | Numbers | Sequence[Tensor | Numbers]"


class Batch:
    """One tensor whose first axis runs over the samples, or a list of tensors. They hold floats.

    A masked entry takes the value `masked`, or is an error if that is None.
    """

    def __init__(self, given: BatchLike, masked: float | None = None, name: str = "the batch") -> None:
        self.tensors: Tensor | list[Tensor]
        is_nested = isinstance(given, Tensor) and given.is_nested
        holds_arrays = isinstance(given, np.ndarray) and given.dtype == object
        if is_nested or holds_arrays or not hasattr(given, "shape"):
            samples = given.unbind() if isinstance(given, Tensor) else given
            self.tensors = [as_floats(x, f"sample {k} of {name}", masked) for k, x in enumerate(samples)]
            return
        self.tensors = as_floats(given, name, masked)
        if self.tensors.ndim < 2:
            raise ValueError(
                f"a batch needs a first axis of samples, and has shape {tuple(self.tensors.shape)}; "
                "for one sample, pass x[None]"
            )

    def __len__(self) -> int:
        return len(self.tensors)

    def map(self, function: Callable[[Tensor], Tensor]) -> "Batch":
        """`function` takes and returns a tensor with a first axis of samples."""
        if isinstance(self.tensors, Tensor):
            return Batch(function(self.tensors))
        return Batch([function(x[None])[0] for x in self.tensors])

    def shapes(self) -> list[tuple[int, ...]]:
        """That of each sample."""
        if isinstance(self.tensors, Tensor):
            return [tuple(self.tensors.shape[1:])] * len(self)
        return [tuple(x.shape) for x in self.tensors]

    def require_axes(self, count: int, what: str) -> None:
        """Refuse a sample with another number of axes."""
        for k, shape in enumerate(self.shapes()):
            if len(shape) != count:
                raise ValueError(f"sample {k}: {what}, not {shape}; for one sample, pass x[None]")

    def arrays(self) -> Samples:
        """The samples in NumPy. They share the memory of tensors that are on the processor."""
        if isinstance(self.tensors, Tensor):
            return to_numpy(self.tensors)
        return [to_numpy(x) for x in self.tensors]

    def flat(self) -> Tensor:
        """All the entries, sample after sample."""
        if isinstance(self.tensors, Tensor):
            return self.tensors.reshape(-1)
        return torch.cat([x.reshape(-1) for x in self.tensors]) if self.tensors else torch.zeros(0)

    def entries(self, sample: Ints, places: Ints, known: Floats | None = None) -> Tensor:
        """For each row of `places`, those entries of its flattened sample. For -1 it is any entry."""
        rows = places + self._starts(math.prod).take(sample)[:, None]
        return take(self.flat(), np.maximum(rows, 0, out=rows), known)

    def points(self, sample: Ints, rows: Ints) -> Tensor:
        """For each row of `rows`, those points of its sample. Fewer coordinates are filled up with zeros."""
        if isinstance(self.tensors, Tensor):
            table = self.tensors.flatten(0, 1)
        else:
            width = max((x.shape[1] for x in self.tensors), default=0)
            pad = torch.nn.functional.pad
            filled = [x if x.shape[1] == width else pad(x, (0, width - x.shape[1])) for x in self.tensors]
            table = torch.cat(filled) if filled else torch.zeros(0, 1)
        return take(table, rows + self._starts(lambda shape: shape[0])[sample, None])

    def lengths(self) -> Ints:
        """How many rows each sample has."""
        return np.array([shape[0] for shape in self.shapes()], np.int64)

    def _starts(self, size: Callable[[tuple[int, ...]], int]) -> Ints:
        return np.cumsum([0, *map(size, self.shapes())], dtype=np.int64)
