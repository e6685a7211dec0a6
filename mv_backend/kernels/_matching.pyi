import numpy as np
from numpy.typing import NDArray

def ranks(a: NDArray[np.float64], b: NDArray[np.float64]) -> NDArray[np.int32]:
    """A row for each array: one more than the number of distinct values of both below each. None is NaN."""

def bars(ranks: NDArray[np.int32]) -> list[NDArray[np.uint32]]:
    """For each dimension, a row for each finite bar: its two cells, then the entries with their values."""

def inducing(
    side_ranks: NDArray[np.int32],
    side_bars: list[NDArray[np.uint32]],
    ranks: NDArray[np.int32],
    bars: list[NDArray[np.uint32]],
) -> list[NDArray[np.uint32]]:
    """For each dimension and bar of the comparison, the side's row that induces it, or 2**32 - 1."""
