"""Each way to compare diagrams: its options, its kernel for a block of a matrix, and what that costs."""

import math
import numbers
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from mv_backend._arrays import Floats
from mv_backend.inputs import real_array
from mv_backend.inputs.scalars import check_integer
from mv_backend.kernels import _distances

from .bars import Batch


class Metric(NamedTuple):
    """A kernel's name, and its arguments after the diagrams. It pickles, so any worker can run it."""

    kernel: str
    arguments: tuple[object, ...]
    #: The work for a pair of diagrams: so much for each of their bars, and for each pair of their bars.
    bar_work: float
    pair_work: float = 0.0
    #: More blocks even out the workers' loads, but each block prepares its diagrams anew.
    blocks_per_worker: int = 8
    #: The same values, sooner, where each diagram is compared with many.
    for_wide: "Metric | None" = None

    def block(self, rows: Batch, columns: Batch | None) -> Floats:
        """The matrix between `rows` and `columns`, or among `rows`."""
        others = None if columns is None else (columns.bars, columns.offsets)
        return getattr(_distances, self.kernel)((rows.bars, rows.offsets), others, *self.arguments)

    def work(self, rows: Batch, columns: Batch | None) -> float:
        """What `block` takes, in units of about 0.1 µs."""
        n, bars = len(rows), len(rows.bars)
        if columns is None:
            return n * n + self.bar_work * (n - 1) * bars + self.pair_work * bars * bars / 2
        m, others = len(columns), len(columns.bars)
        return 2 * n * m + self.bar_work * (m * bars + n * others) + self.pair_work * bars * others


def check_exponent(value: object, name: str) -> float:
    """`value` as an order or a norm."""
    if not (number := _as_number(value)) >= 1:
        raise ValueError(f"{name} must be a number of at least 1, or inf, not {value!r}")
    return number


def check_bandwidth(value: object) -> float:
    """`value` as the width of a kernel. Its inverse is finite."""
    if not 1e-300 < (number := _as_number(value)) < math.inf:
        raise ValueError(f"bandwidth must be a positive number, not {value!r}")
    return number


def _as_number(value: Any) -> float:
    """NaN, unless `value` is a real number, or an array or tensor with no axes that holds one."""
    value = value.item() if getattr(value, "shape", None) == () else value
    is_real = isinstance(value, int | float | numbers.Real) and not isinstance(value, bool)
    return float(value) if is_real else math.nan


def wasserstein(order: float = 1, internal_p: float = math.inf) -> Metric:
    exponents = check_exponent(order, "order"), check_exponent(internal_p, "internal_p")
    return Metric("wasserstein_block", exponents, 3.0 if exponents[0] == math.inf else 15.0)


def bottleneck() -> Metric:
    return wasserstein(order=math.inf)


def sliced_wasserstein(num_directions: int = 50, angles: ArrayLike | None = None) -> Metric:
    if angles is None:
        count = check_integer(num_directions, "num_directions", 1)
        angles = np.linspace(-np.pi / 2, np.pi / 2, count, endpoint=False)
    turns = real_array(angles, "angles")
    if turns.ndim != 1 or not len(turns) or not np.isfinite(turns).all():
        raise ValueError(f"angles must be a sequence of at least one finite number, not {angles!r}")
    lines = np.column_stack([np.cos(turns), np.sin(turns)])
    sweeps = Metric("sliced_block", (lines, True), 0.006 * len(lines), blocks_per_worker=1)
    return Metric("sliced_block", (lines, False), 0.02 * len(lines), blocks_per_worker=4, for_wide=sweeps)


def scale_space(bandwidth: float) -> Metric:
    return Metric("scale_space_block", (check_bandwidth(bandwidth),), 0.0, 0.04)


#: What `pairwise_distances` offers. The parameters of each function are that metric's options.
DISTANCES: dict[str, Callable[..., Metric]] = {
    metric.__name__: metric for metric in (wasserstein, bottleneck, sliced_wasserstein)
}
