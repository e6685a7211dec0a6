"""Bars as dots in the plane of births and deaths, however many there are."""

from collections.abc import Sequence

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.colors import to_rgb
from matplotlib.text import Annotation
from scipy.spatial import KDTree

from mv_backend._arrays import Floats, Ints

from ._bars import Scale
from ._canvas import GREY, MOST_VECTOR_DOTS, PALE, Style, say_empty
from ._given import Given
from ._legend import Key, diagram_legend

#: Dots that share a cell of a grid with this many on a side would hide each other.
GRID = 400
#: Dots that share a cell of a grid with this many on a side count as a crowd, and are drawn smaller.
CROWD_GRID = 20
#: The area of a lone dot, in square points.
LARGEST_DOT = 28
#: A dot hides what is nearer to its centre than this share of the picture's width.
DOT_RADIUS = 0.006
#: A pile of bars on one dot gets their number if at most this many other dots are near it.
MOST_NEIGHBOURS = 2
#: Where that number stands, in points from the dot.
BESIDE, BELOW = (6, -4), (3, -11)
#: More numbers than this beside the dots of one kind would clutter the picture.
MOST_LABELS = 20
#: These factors make the markers look equally large.
MARKER_AREAS = {"o": 1, "^": 1.3, "v": 1.3, "s": 0.75, "D": 0.7}


def draw_kind(ax: Axes, dots: Floats, sizes: Floats, scale: Scale, key: Key, gid: str) -> None:
    """Draw one of any dots that would hide each other. A dot of size 0 is counted, but not drawn."""
    order = np.argsort(-sizes, kind="stable")
    _, firsts, counts = np.unique(_cells(dots[order], scale, GRID), return_index=True, return_counts=True)
    dots, sizes = dots[order[firsts]], sizes[order[firsts]] * MARKER_AREAS[key.marker]
    shown = np.flatnonzero(sizes)
    # The fewer the dots of a kind, the higher they lie.
    style: dict[str, Style] = {"zorder": 1 + 1 / (1 + len(shown)), "marker": key.marker, "label": key.label}
    style.update(linewidths=0, rasterized=len(shown) > MOST_VECTOR_DOTS, gid=gid)
    ax.scatter(dots[shown, 0], dots[shown, 1], sizes[shown], key.colour, **style)
    _label_piles(ax, dots, counts, shown, scale, key.colour)


def _label_piles(ax: Axes, dots: Floats, counts: Ints, shown: Ints, scale: Scale, colour: str) -> None:
    """Write beside each isolated dot how many bars it covers, if several. The largest numbers come first."""
    side, dark = scale.right - scale.left, tuple(0.65 * np.array(to_rgb(colour)))
    tree, reach = KDTree(dots), side / CROWD_GRID
    distances, near = tree.query(dots[shown], MOST_NEIGHBOURS + 2, p=np.inf, distance_upper_bound=reach)
    covered = np.where(distances < side * DOT_RADIUS, np.r_[counts, 0][near], 0).sum(axis=1)
    piles = np.flatnonzero((covered > 1) & np.isinf(distances[:, -1]))
    taken = [text.xy for text in ax.texts if isinstance(text, Annotation) and text.get_gid() == "pile"]
    for pile in piles[np.argsort(-covered[piles], kind="stable")][:MOST_LABELS]:
        dot = dots[shown[pile]]
        if not (np.abs(np.reshape(taken, (-1, 2)) - dot) < [3 * reach, reach]).all(axis=1).any():
            offset = BELOW if dot[1] in scale.infinities() else BESIDE  # Clear of the line at infinity.
            style: dict[str, Style] = {"textcoords": "offset points", "size": 8, "color": dark, "gid": "pile"}
            taken.append(ax.annotate(f"×{covered[pile]:,}", dot, offset, **style).xy)


def count_places(bars: Floats, scale: Scale) -> int:
    """How many dots these bars make."""
    return int(np.count_nonzero(np.bincount(_cells(scale.place(bars), scale, GRID))))


def dot_sizes(dots: Floats, scale: Scale) -> Floats:
    """Small in a crowd, and large for the outliers, which matter most."""
    cells = _cells(dots, scale, CROWD_GRID)
    # Bars on one dot are no crowd.
    visible = cells[np.unique(_cells(dots, scale, GRID), return_index=True)[1]]
    crowds = np.bincount(visible, minlength=CROWD_GRID**2)[cells].clip(1)
    return np.clip(1.7 * LARGEST_DOT / np.sqrt(crowds), 4, LARGEST_DOT)


def frame_diagram(
    ax: Axes, scale: Scale, keys: Sequence[Key], given: Given, lines: Sequence[Artist] = ()
) -> None:
    """The diagonal, the lines at infinity, the ticks and the legend. Without `keys`, there are no bars."""
    limits = scale.limits()
    ax.plot(limits, limits, color=GREY, linewidth=0.8, zorder=0.6)
    # A birth is infinite at the start of the filtration, and a death at its end.
    for draw, axis, side in [(ax.axvline, ax.xaxis, -given.sign), (ax.axhline, ax.yaxis, given.sign)]:
        for place in scale.infinities(side):
            draw(place, color=PALE, linestyle="--", zorder=0)
        scale.mark(axis, side)
    ax.set(xlim=limits, ylim=limits, aspect="equal", xlabel=given.label("birth"), ylabel=given.label("death"))
    if keys:
        diagram_legend(ax, keys, given.sign, lines)
    else:
        say_empty(ax, "no bars")


def _cells(dots: Floats, scale: Scale, side: int) -> Ints:
    """The number of each dot's cell in a square grid."""
    places: Ints = ((dots - scale.left) / (scale.right - scale.left) * (side - 1)).astype(np.int64)
    return places[:, 0] * side + places[:, 1]
