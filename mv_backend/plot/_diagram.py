"""Persistence diagrams."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.text import Annotation

from mv_backend._arrays import Floats
from mv_backend.inputs.scalars import check_integer
from mv_backend.results.persistence import PersistenceResult

from ._bars import Scale, check_range, longest_first
from ._canvas import FEATURES, GREY, INK, Style, axes_for, colour_of, marker_of
from ._density import draw_density, sizes_over_density
from ._dots import BELOW, count_places, dot_sizes, draw_kind, frame_diagram
from ._given import name_of, read_bars
from ._legend import Key
from ._rings import longest_features

#: The share of the picture's width that a number needs beside its dot.
LABEL_ROOM = 0.07
#: More bars than this make a density plot, unless they fall on so few places that each can be a dot.
MOST_DOTS, FEW_PLACES = 10_000, 100


def diagram(
    result: object,
    d: int | None = None,
    count: int = 0,
    *,
    density: bool | None = None,
    limits: tuple[float, float] | None = None,
    ax: Axes | None = None,
) -> Axes:
    """Draw a persistence diagram: a dot for each bar, or a density plot if there are very many.

    Dots that coincide are drawn once, and an isolated one is labelled with its multiplicity. In a density
    plot, the infinite bars, the five longest of each dimension and the isolated ones are still dots.

    Parameters
    ----------
    result : PersistenceResult or array_like
        A result; a (k, 2) array or tensor of births and deaths; a list or dict of those by dimension;
        GUDHI's list of ``(dimension, (birth, death))``; giotto-tda's (k, 3) array; or a frame with the
        columns dimension, birth and death. If all deaths lie below their births, they are drawn so.
    d : int, optional
        The dimension; by default, all of them.
    count : int
        How many of the longest bars of dimension `d` to number and colour, as `features` does.
    density : bool, optional
        True for a density plot, and False for dots. By default, a density plot is drawn for more than
        10,000 bars, unless they fall on at most 100 dots.
    limits : pair of float, optional
        The lowest and highest finite value to show. The legend says how many bars that leaves in view.
    ax : Axes, optional

    Returns
    -------
    Axes

    Examples
    --------
    >>> import mv_backend as mv, mv_backend.plot
    >>> ax = mv.plot.diagram(mv.persistence(mv.Rips([[0, 0], [0, 3], [4, 0], [4, 3]])))
    >>> ax.get_legend_handles_labels()[1]
    ['$H_{0}$ (4)', '$H_{1}$ (1)']
    >>> mv.plot.diagram([(0, 1), (0.5, 2)]).get_legend_handles_labels()[1]
    ['2 bars']
    """
    given, count = read_bars(result).only(d), check_integer(count, "count", 0)
    if count and len(given.diagrams) > 1:
        raise ValueError("`count` marks the longest bars of one dimension; give `d` too")
    if not isinstance(density, bool | np.bool_ | None):
        raise ValueError(f"density must be True, False or None, not {density!r}")
    scale, shown = Scale.of(given.diagrams.values()), list(given.diagrams.values())
    marked = _longest(result, next(iter(given.diagrams)), shown[0], given.sign, count)
    if limits is not None:
        scale = scale.between(*check_range(limits, "limits"))
        shown = [bars[scale.shows(bars)] for bars in shown]
    if density is None:
        density = sum(map(len, shown)) > MOST_DOTS and count_places(np.concatenate(shown), scale) > FEW_PLACES
    keys = [
        Key(_label(dimension, len(bars), len(whole)), colour_of(dimension), marker_of(dimension))
        for (dimension, whole), bars in zip(given.diagrams.items(), shown, strict=True)
    ]
    if len(keys) == 1:
        keys = [Key(keys[0].label, GREY if count else INK if density else keys[0].colour)]

    ax = axes_for(ax, size=(5.4 if density else 4.5, 4.5))
    if density:
        draw_density(ax, shown, keys, scale)
    for dimension, bars, key in zip(given.diagrams, shown, keys, strict=True):
        dots = scale.place(bars)
        sizes = sizes_over_density(bars, scale, given.sign) if density else dot_sizes(dots, scale)
        draw_kind(ax, dots, sizes, scale, key, name_of(dimension))
    _draw_ranks(ax, marked, scale)
    frame_diagram(ax, scale, keys if any(map(len, given.diagrams.values())) else [], given)
    (only, *others) = given.diagrams
    ax.set_title("Persistence diagram" + f" of {name_of(only)}" * (not others and only is not None))
    return ax


def _label(d: int | None, shown: int, total: int) -> str:
    number = f"{shown:,} of " * (shown < total) + f"{total:,}"
    return f"{number} bar{'s' * (total != 1)}" if d is None else f"{name_of(d)} ({number})"


def _longest(source: object, d: int | None, bars: Floats, sign: int, count: int) -> Floats:
    if count and isinstance(source, PersistenceResult):
        return bars[list(longest_features(source, d or 0, count))]
    return bars[longest_first(sign * bars, count)]


def _draw_ranks(ax: Axes, bars: Floats, scale: Scale) -> None:
    dots, room = scale.place(bars), (scale.right - scale.left) * LABEL_ROOM * np.array([1, 0.5])
    for text in ax.findobj(lambda artist: artist.get_gid() == "pile"):
        if isinstance(text, Annotation) and (np.abs(dots - text.xy) < room).all(axis=1).any():
            text.set_position(BELOW)  # The rank takes the place beside the dot.
    for rank in np.flatnonzero(scale.shows(bars)).tolist():
        dot, colour = dots[rank], FEATURES[rank % len(FEATURES)]
        ax.scatter(dot[0], dot[1], 70, colour, edgecolors="white", linewidths=0.6, zorder=4, gid="marked")
        # The numbers of dots that are close together stand in a row, to the right of them all.
        is_close = (np.abs(dots - dot) < room).all(axis=1)
        anchor, before = (dots[is_close, 0].max(), dot[1]), np.count_nonzero(is_close[:rank])
        style: dict[str, Style] = {"ha": "center", "va": "center", "weight": "bold", "color": colour}
        ax.annotate(str(rank + 1), anchor, (10 + 10 * before, 0), textcoords="offset points", **style)
