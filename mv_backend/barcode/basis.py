"""Barcode bases of tame persistence modules (Definitions 3.1 and 3.2)."""

import numpy as np
from numpy.typing import ArrayLike

from mv_backend._arrays import Floats, Ints
from mv_backend.barcode.modular import Matrix, entry_columns, keep_entries
from mv_backend.inputs.scalars import check_bound


class BarcodeBasis:
    """A persistence module, as a direct sum of intervals ``[birth, death)`` in a fixed order.

    Parameters
    ----------
    bars : array_like of shape (k, 2)
        Births and deaths. A birth may be ``-inf`` and a death ``inf``. Bars may repeat.

    Attributes
    ----------
    bars : ndarray of shape (k, 2)
        A read-only float64 copy, in the order given.

    Examples
    --------
    >>> basis = BarcodeBasis([[0, 2], [1, float("inf")]])
    >>> basis
    BarcodeBasis([0, 2), [1, inf))
    >>> basis.alive(2)
    array([1])
    """

    def __init__(self, bars: ArrayLike) -> None:
        self.bars: Floats = _check_bars(bars.bars if isinstance(bars, BarcodeBasis) else bars)

    @property
    def births(self) -> Floats:
        """The first column of `bars`."""
        return self.bars[:, 0]

    @property
    def deaths(self) -> Floats:
        """The second column of `bars`."""
        return self.bars[:, 1]

    def alive(self, value: float) -> Ints:
        """The indices of the bars that contain `value`: a basis of the vector space at that value."""
        value = check_bound(value, "value")
        # The pointwise basis of Section 3.1.
        return np.flatnonzero((self.births <= value) & (value < self.deaths))

    def __len__(self) -> int:
        return len(self.bars)

    def __eq__(self, other: object) -> bool:
        return self is other or isinstance(other, BarcodeBasis) and np.array_equal(self.bars, other.bars)

    def __hash__(self) -> int:
        return hash((self.bars + 0.0).tobytes())  # Adding 0.0 turns -0.0 into 0.0.

    def __repr__(self) -> str:
        return f"BarcodeBasis({describe_bars(self.bars)})"


def _check_bars(given: ArrayLike) -> Floats:
    try:
        if np.iscomplexobj(given):
            raise TypeError("they are complex")
        bars = np.array(given, dtype=np.float64, order="C")
    except (TypeError, ValueError) as error:
        raise ValueError(f"bars must be (birth, death) pairs of real numbers: {error}") from None
    if bars.shape == (0,):
        bars = bars.reshape(0, 2)
    if bars.ndim != 2 or bars.shape[1] != 2:
        raise ValueError(f"bars must have shape (k, 2), a birth and a death each, not {bars.shape}")
    for k in np.flatnonzero(~(bars[:, 0] < bars[:, 1]))[:1]:
        fault = "holds NaN" if np.isnan(bars[k]).any() else "is not born before it dies"
        raise ValueError(f"bars[{k}] = {describe_bar(bars[k])} {fault}; correct it or leave it out")
    bars.flags.writeable = False
    return bars


def drop_dead(basis: BarcodeBasis, vectors: Matrix, values: Floats) -> Matrix:
    """The step function of Section 3.1 on columns: the j-th loses the bars that have died by `values[j]`."""
    return keep_entries(vectors, basis.deaths[vectors.indices] > values[entry_columns(vectors)])


def describe_bar(bar: Floats | tuple[float, float]) -> str:
    return f"[{bar[0]:g}, {bar[1]:g})"


def describe_bars(bars: Floats, most: int = 4) -> str:
    """A few bars in full; of many, the first few and their number."""
    if len(bars) <= most:
        return ", ".join(map(describe_bar, bars)) or "no bars"
    return f"{describe_bars(bars[: most - 1])}, ... {len(bars):,} bars"
