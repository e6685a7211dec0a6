"""The output of a layer."""

import math
from collections.abc import Callable, Iterable, Sequence
from typing import Any, NamedTuple

import torch
from torch import Tensor
from torch.utils.data._utils.collate import default_collate_fn_map

from mv_backend.adapters.torch._eager import eager


class _Columns(NamedTuple):
    bars: Tensor
    dimension: Tensor
    sample: Tensor


class Bars(_Columns):
    """The bars of a batch, sorted by sample, dimension, birth and death.

    It is a named tuple of `bars`, `dimension` and `sample`. One that is made from those three alone has None
    for the other attributes.

    Attributes
    ----------
    bars : Tensor of shape (k, 2)
        Differentiable, in the input's dtype and on its device. An infinite bar has the death ``inf``.
    dimension, sample : Tensor of shape (k,)
        int64, on the same device.
    n_samples, max_dim : int
        What was computed, including the diagrams that are empty.
    """

    n_samples: int | None
    max_dim: int | None
    _critical: "Tensor | Callable[[], Tensor] | None"

    def __new__(
        cls,
        bars: Tensor,
        dimension: Tensor,
        sample: Tensor,
        critical: "Tensor | Callable[[], Tensor] | None" = None,
        n_samples: int | None = None,
        max_dim: int | None = None,
    ) -> "Bars":
        self = super().__new__(cls, bars, dimension, sample)
        self._critical, self.n_samples, self.max_dim = critical, n_samples, max_dim
        return self

    @property
    @eager
    def critical(self) -> Tensor | None:
        """The cells at which each bar is born and dies: int64 of shape (k, 2, width), padded with -1.

        A cell is the coordinates of an array's entry, a lower star's vertex, the vertices of an alpha
        simplex, or the two ends of a Rips edge. A Rips vertex is given twice, as on the diagonal of the
        distances. The death cell of an infinite bar is all -1.
        """
        if callable(self._critical):  # Most steps of training never ask.
            self._critical = self._critical()
        return self._critical

    @eager
    def finite(self) -> "Bars":
        """The bars whose birth and death are both finite, as a loss on persistence needs."""
        births, deaths = self.bars.detach().unbind(1)
        kept = ((births > -math.inf) & (deaths < math.inf)).nonzero()[:, 0]
        cells = self._critical
        critical = None if cells is None else lambda: (cells() if callable(cells) else cells)[kept]
        bars, dimension, sample = (column.index_select(0, kept) for column in self)
        return Bars(bars, dimension, sample, critical, self.n_samples, self.max_dim)

    @eager
    def diagram(self, sample: int, dimension: int) -> Tensor:
        """The bars of one sample in one dimension. A negative sample counts from the end."""
        count, highest = self.n_samples, math.inf if self.max_dim is None else self.max_dim
        if sample % 1 or not (sample >= 0 if count is None else -count <= sample < count):
            raise IndexError(f"there is no sample {sample}" + f" in a batch of {count}" * (count is not None))
        if dimension % 1 or not 0 <= dimension <= highest:
            raise ValueError(f"dimension {dimension} was not computed; the layer had max_dim={self.max_dim}")
        sample = sample % count if count else sample
        return self.bars[(self.sample == sample) & (self.dimension == dimension)]

    @classmethod
    def cat(cls, parts: Sequence["Bars"]) -> "Bars":
        """Several batches as one, with their samples renumbered consecutively, as by `default_collate`."""
        bars, dimension, sample = map(torch.cat, zip(*parts, strict=True))
        return _renumbered(bars, dimension, sample, parts)

    @classmethod
    def _make(cls, iterable: Iterable[Any]) -> "Bars":  # type: ignore[override]
        parts = _parts_being_joined(iterable)
        bars, dimension, sample = iterable
        if len(parts) > 1 and isinstance(sample, Tensor) and sample.shape == (sum(len(x[2]) for x in parts),):
            return _renumbered(bars, dimension, sample, parts)
        return cls(bars, dimension, sample)

    def _replace(self, **columns: Tensor) -> "Bars":  # type: ignore[override]
        changed = _Columns(*self)._replace(**columns)
        if "sample" in columns or "dimension" in columns:
            return Bars(*changed)
        return Bars(*changed, self._critical, self.n_samples, self.max_dim)

    def __reduce__(self) -> tuple[object, ...]:
        return type(self), (*self, self.critical, self.n_samples, self.max_dim)


def count_samples(found: Bars) -> int:
    """The size of the batch, as far as it can be told."""
    if found.n_samples is not None:
        return found.n_samples
    return int(found.sample.max()) + 1 if len(found.sample) else 0


def _renumbered(bars: Tensor, dimension: Tensor, sample: Tensor, parts: Sequence[Bars]) -> Bars:
    """`parts` as one batch, from their concatenated columns."""
    if len(highest := {part.max_dim for part in parts}) > 1 and None not in highest:
        raise ValueError(f"bars with different max_dim cannot be joined, and these have {highest}")
    counts, rows = torch.tensor([[count_samples(part), len(part.sample)] for part in parts]).T
    sample = sample + (counts.cumsum(0) - counts).repeat_interleave(rows).to(sample.device)
    cells, critical = [part.critical for part in parts if part.critical is not None], None
    if len(cells) == len(parts):
        width, pad = max(x.shape[2] for x in cells), torch.nn.functional.pad
        critical = torch.cat([pad(x, (0, width - x.shape[2]), value=-1).to(sample.device) for x in cells])
    return Bars(
        bars, dimension, sample, critical, int(counts.sum()), None if None in highest else highest.pop()
    )


def _parts_being_joined(columns: Iterable[object]) -> list[Bars]:
    """The outputs of the replicas, if `DataParallel` is gathering them.

    It offers no hook, and calls ``_make(map(gather, zip(*outputs)))``, which would give each replica's first
    sample the number 0. The pickling protocol of those iterators says what they run over.
    """
    if type(columns) is not map or type(zipped := columns.__reduce__()[1][1]) is not zip:
        return []
    if not all(type(iterator) is type(iter(())) for iterator in zipped.__reduce__()[1]):
        return []
    parts: list[Any] = [iterator.__reduce__()[1][0] for iterator in zipped.__reduce__()[1]]
    return parts if all(isinstance(part, Bars) for part in parts) else []


default_collate_fn_map[Bars] = lambda batch, *, collate_fn_map=None: Bars.cat(batch)
