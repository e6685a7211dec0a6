"""Barcodes."""

import numpy as np
from matplotlib.axes import Axes

from mv_backend.inputs.scalars import check_integer

from ._bars import Scale, draw_bars, longest
from ._canvas import PALE, axes_for, colour_of, counted, say_empty
from ._given import name_of, read_bars

#: A dimension gets at least this share of the height of the tallest, so that its label fits.
LEAST_SHARE = 0.4


def barcode(
    result: object, d: int | None = None, *, max_bars: int | None = 30, ax: Axes | None = None
) -> Axes:
    """Draw a barcode: a line from each bar's birth to its death, with an arrowhead if the bar is infinite.

    The dimensions lie below each other, and the bars of each are in order of birth.

    Parameters
    ----------
    result : PersistenceResult or array_like
        The bars, in any form that `diagram` takes.
    d : int, optional
        The dimension; by default, all of them.
    max_bars : int or None
        Of a dimension with more bars, the longest are drawn, and its label says so. None draws all.
    ax : Axes, optional

    Returns
    -------
    Axes

    Examples
    --------
    >>> import mv_backend as mv, mv_backend.plot
    >>> ax = mv.plot.barcode(mv.persistence(mv.Rips([[0, 0], [0, 3], [4, 0], [4, 3]])), max_bars=3)
    >>> [label.get_text().splitlines() for label in ax.get_yticklabels()]
    [['$H_{0}$', 'longest 3', 'of 4'], ['$H_{1}$', '1 bar']]
    """
    given = read_bars(result).only(d)
    most = None if max_bars is None else check_integer(max_bars, "max_bars", 1)
    shown = []
    for bars in given.diagrams.values():
        bars = bars[longest(given.sign * bars, most or len(bars))]
        shown.append(bars[np.lexsort((-given.sign * bars[:, 1], given.sign * bars[:, 0]))])
    scale, tallest = Scale.of(shown), max(map(len, shown))
    ax = axes_for(ax, size=(6, float(np.clip(1.2 + 1.1 * len(shown), 3, 8))))
    ax.set(title="Barcode", xlabel=given.label("filtration value"))
    ax.spines[["left", "right", "top"]].set_visible(False)
    if not tallest:
        ax.set(xticks=[], yticks=[])
        say_empty(ax, "no bars")
        return ax

    heights = np.maximum(list(map(len, shown)), LEAST_SHARE * tallest) + max(1, 0.12 * tallest)
    edges = np.r_[0, heights.cumsum()]
    middles, labels = (edges[:-1] + edges[1:]) / 2, []
    points_per_row = 72 * ax.bbox.height / ax.figure.dpi / edges[-1]
    width = float(np.clip(0.6 * points_per_row, 0.3, 5))
    for (dimension, whole), bars, middle in zip(given.diagrams.items(), shown, middles, strict=True):
        ys, name = middle + np.arange(len(bars)) - (len(bars) - 1) / 2, name_of(dimension)
        draw_bars(ax, bars, scale.place(bars), ys, colour_of(dimension), width, name)
        part = f"longest {len(bars):,}\nof {len(whole):,}"
        number = part if len(bars) < len(whole) else counted(len(whole), "bar", "bars")
        labels.append(number if dimension is None else f"{name}\n{number}")
    for edge in edges[1:-1]:
        ax.axhline(edge, color=PALE, linewidth=0.8, zorder=0)
    ax.set_yticks(middles, labels, size="small")
    ax.tick_params(axis="y", length=0)
    scale.mark(ax.xaxis)
    ax.set(xlim=scale.limits(), ylim=(edges[-1], 0))
    return ax
