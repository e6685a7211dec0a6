"""Fitting any number of bars, finite or not, into a picture."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass

import numpy as np
from matplotlib.axes import Axes
from matplotlib.axis import Axis
from matplotlib.collections import LineCollection
from matplotlib.colors import to_rgba_array
from matplotlib.ticker import Formatter, Locator, MaxNLocator

from mv_backend._arrays import Bools, Floats, Ints, Numbers
from mv_backend.inputs import real_array
from mv_backend.inputs.scalars import check_integer
from mv_backend.results.persistence import PersistenceResult

from ._canvas import MOST_VECTOR_DOTS, Style

#: How far past the finite values infinity is drawn, as a share of their range.
BEYOND = 0.12
#: Matplotlib's transforms overflow near the largest float.
LARGEST = 1e300
#: A range below this share of its values is rounding noise, and is drawn as a single value.
NARROWEST = 1e-12


@dataclass(frozen=True)
class Scale:
    """The range of the finite ends of some bars, with a place beyond it for each infinity that occurs."""

    low: float
    high: float
    left: float
    right: float

    @classmethod
    def of(cls, barcodes: Iterable[Floats]) -> "Scale":
        ends = np.concatenate([np.empty(0), *(bars.ravel() for bars in barcodes)])
        finite = ends[np.isfinite(ends)]
        low, high = (float(finite.min()), float(finite.max())) if len(finite) else (0.0, 1.0)
        if max(-low, high) > LARGEST:
            raise ValueError(f"values from {low:g} to {high:g} are too large to draw; use inf for 'never'")
        if high - low <= NARROWEST * abs(low):
            high = low + (abs(low) or 1.0)
        gap = BEYOND * (high - low)
        return cls(low, high, low - gap * bool(-np.inf in ends), high + gap * bool(np.inf in ends))

    def between(self, low: float, high: float) -> "Scale":
        """Another finite range, with the same infinities."""
        gap = BEYOND * (high - low)
        return Scale(low, high, low - gap * (self.left < self.low), high + gap * (self.right > self.high))

    def shows(self, bars: Floats) -> Bools:
        """Whether the finite ends of each bar are in the range."""
        return np.asarray((np.isinf(bars) | (self.low <= bars) & (bars <= self.high)).all(axis=1))

    def place(self, values: Floats) -> Floats:
        """Where values are drawn."""
        return np.clip(values, self.left, self.right)

    def limits(self, margin: float = 0.04) -> tuple[float, float]:
        gap = margin * (self.right - self.left)
        return self.left - gap, self.right + gap

    def infinities(self, side: int = 0) -> dict[float, str]:
        """The places of the infinities that occur, with their labels. A `side` of -1 or 1 selects one."""
        below = {self.left: "−∞"} if self.left < self.low and side <= 0 else {}
        return below | ({self.right: "∞"} if self.right > self.high and side >= 0 else {})

    def ticks(self, most: int = 6, view: Sequence[float] | None = None, side: int = 0) -> list[float]:
        """Round values in view, and the places of the infinities. No value comes close to one of those."""
        start, stop = sorted(self.limits() if view is None else view)
        slack, infinities = 1e-9 * (self.high - self.low), self.infinities(side)
        start = max(start, self.low - slack) if self.left < self.low else start
        stop = min(stop, self.high + slack) if self.right > self.high else stop
        values = np.asarray(MaxNLocator(most, steps=[1, 2, 5, 10]).tick_values(start, stop))
        return sorted([*values[(start <= values) & (values <= stop)].tolist(), *infinities])

    def label(self, place: float) -> str:
        # A tick that should be at 0 may be a rounding error away from it.
        value = 0.0 if abs(place) < 1e-12 * (self.high - self.low) else place
        return self.infinities().get(place, f"{value:.13g}".replace("-", "−"))

    def mark(self, axis: Axis, side: int = 0) -> None:
        """Give an axis these ticks. They follow its size, and any limits that the user sets later."""
        axis.set_major_locator(_Ticks(self, side))
        axis.set_major_formatter(_Labels(self))


class _Ticks(Locator):
    def __init__(self, scale: Scale, side: int) -> None:
        self._scale, self._side = scale, side

    def __call__(self) -> list[float]:
        axis: Style = self.axis
        view, most = axis.get_view_interval(), int(np.clip(axis.get_tick_space(), 3, 7))
        ticks = self._scale.ticks(most, view, self._side)
        # Matplotlib's estimate of the room is for labels of about five characters.
        longest = max((len(self._scale.label(tick)) for tick in ticks), default=0)
        return ticks if longest <= 5 else self._scale.ticks(max(2, most * 5 // longest), view, self._side)


class _Labels(Formatter):
    def __init__(self, scale: Scale) -> None:
        self._scale = scale

    def __call__(self, x: float, pos: int | None = None) -> str:
        return self._scale.label(x)


def check_range(ends: object, name: str) -> tuple[float, float]:
    """`ends` as two finite numbers, the lower one first."""
    values = real_array(ends, name)
    if values.shape != (2,) or not -LARGEST <= values[0] < values[1] <= LARGEST:
        raise ValueError(f"{name} must be two finite numbers, the lower one first, not {ends!r}")
    return float(values[0]), float(values[1])


def diagram_of(result: PersistenceResult, d: int) -> Floats:
    if check_integer(d, "the dimension", 0) > result.max_dim:
        raise ValueError(f"the dimension must be at most max_dim={result.max_dim}, not {d}")
    return result.diagrams[int(d)]


def longest(bars: Floats, most: int) -> Ints:
    """The rows of the longest bars, ascending. Of the infinite ones, the oldest count as longest."""
    if len(bars) <= most or not most:
        return np.arange(min(len(bars), most))
    lengths = _lengths(bars)
    rows = np.flatnonzero(lengths >= np.partition(lengths, -most)[-most])
    return np.sort(rows[np.lexsort((bars[rows, 0], -lengths[rows]))[:most]])


def longest_first(bars: Floats, count: int) -> Ints:
    """The rows of `longest`, from the longest on."""
    rows = longest(bars, check_integer(count, "count", 0))
    return rows[np.lexsort((bars[rows, 0], -_lengths(bars[rows])))]


def _lengths(bars: Floats) -> Floats:
    """A bar from inf to inf has length 0."""
    return np.subtract(bars[:, 1], bars[:, 0], out=np.zeros(len(bars)), where=bars[:, 0] != bars[:, 1])


def draw_bars(
    ax: Axes, bars: Floats, xs: Floats, ys: Numbers, colours: Numbers | str, width: float, gid: str
) -> None:
    """Draw each bar between its two `xs`, with an arrowhead at an infinite end."""
    segments, rgba = np.stack([xs, np.column_stack([ys, ys])], axis=2), to_rgba_array(colours)
    style: dict[str, Style] = {"rasterized": len(bars) > MOST_VECTOR_DOTS}
    ax.add_collection(
        LineCollection(list(segments), colors=rgba, linewidths=width, capstyle="butt", gid=gid, **style)
    )
    for infinity, marker in [(-np.inf, "<"), (np.inf, ">")]:
        rows, ends = np.nonzero(bars == infinity)
        if len(rows):
            size, own = max(1.6 * width + 1.5, 4.5) ** 2, rgba[rows] if len(rgba) > 1 else rgba
            ax.scatter(xs[rows, ends], ys[rows], size, own, marker=marker, linewidths=0, **style)
    # A bar shorter than a pixel would leave its row empty.
    ax.scatter(xs[:, 0], ys, width**2, rgba if len(ys) else None, marker="|", linewidths=0.8, **style)
