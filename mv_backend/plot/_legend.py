"""Legends that no reader takes for data."""

from collections.abc import Sequence
from typing import NamedTuple

from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.lines import Line2D
from matplotlib.patches import Patch

from ._canvas import GREY, Style


class Key(NamedTuple):
    """A kind of dot in a diagram."""

    label: str
    colour: str
    marker: str = "o"


def boxed_legend(ax: Axes, handles: Sequence[object], labels: Sequence[str], **style: Style) -> None:
    """A legend in an opaque box with an outline."""
    style = {"fontsize": "small", "handletextpad": 0.5, "labelspacing": 0.35, **style}
    shown: list[Style] = list(handles)
    legend = ax.legend(shown, labels, frameon=True, fancybox=False, framealpha=1, edgecolor=GREY, **style)
    legend.get_frame().set_linewidth(0.6)


def diagram_legend(ax: Axes, keys: Sequence[Key], sign: int = 1, lines: Sequence[Artist] = ()) -> None:
    """A legend on the empty side of the diagonal. A dot in it would look like a bar, so it shows tiles."""
    corner = "lower right" if sign > 0 else "upper left"
    labels = [key.label for key in keys] + [str(line.get_label()) for line in lines]
    if len(labels) == 1:  # There is nothing to tell apart.
        boxed_legend(ax, [Patch(visible=False)], labels, loc=corner, handlelength=0, handletextpad=0)
        return
    tiles = [
        (Patch(color=key.colour, lw=0), Line2D([], [], ls="", marker=key.marker, ms=4, mew=0, color="white"))
        for key in keys
    ]
    boxed_legend(ax, [*tiles, *lines], labels, loc=corner, handlelength=1.7, handleheight=1.1)
