"""Diagrams of very many bars, as histograms in the plane of births and deaths."""

from collections.abc import Sequence

import numpy as np
from matplotlib import colormaps
from matplotlib.axes import Axes
from matplotlib.cm import ScalarMappable
from matplotlib.colors import Colormap, LinearSegmentedColormap, ListedColormap, LogNorm, to_rgb
from matplotlib.ticker import LogLocator, NullLocator, StrMethodFormatter
from scipy import ndimage

from mv_backend._arrays import Bools, Floats, Ints

from ._bars import Scale, longest
from ._legend import Key

#: The bins on a side. At the width of a journal's column, one is still half a millimetre.
BINS = 120
#: A bar stays a dot if at most this many bins are occupied among the 5 x 5 around it.
MOST_OCCUPIED = 2
#: So many of the longest finite bars of each dimension stay dots wherever they are.
LONGEST = 5
#: The areas, in square points, of the dots of those and of infinite bars, and of the dots of isolated bars.
LARGE_DOT, SMALL_DOT = 20.0, 7.0
#: The gap before the first colour bar, and the width of each, as shares of the axes' width.
GAP, STRIP = 0.03, 0.03
#: Viridis, dark for many bars, and without the yellow that vanishes on white paper.
ONE_DIAGRAM = ListedColormap(colormaps["viridis"](np.linspace(0.9, 0, 256)))


def sizes_over_density(bars: Floats, scale: Scale, sign: int) -> Floats:
    """The size of each bar's dot, which is 0 for all but the infinite, the longest and the isolated bars."""
    sizes, finite = np.full(len(bars), LARGE_DOT), np.flatnonzero(np.isfinite(bars).all(axis=1))
    is_occupied = (_histogram(bars[finite], scale) > 0).astype(np.int64)
    around = ndimage.convolve(is_occupied, np.ones((5, 5), np.int64), mode="constant")
    sizes[finite] = SMALL_DOT * (around.ravel()[_bins(bars[finite], scale)] <= MOST_OCCUPIED)
    sizes[finite[longest(sign * bars[finite], LONGEST)]] = LARGE_DOT
    return sizes


def draw_density(ax: Axes, diagrams: Sequence[Floats], keys: Sequence[Key], scale: Scale) -> None:
    """Shade each bin by its number of finite bars, on one logarithmic scale, with a hue for each diagram."""
    counts = [_histogram(bars[np.isfinite(bars).all(axis=1)], scale) for bars in diagrams]
    layers = [(table, key) for table, key in zip(counts, keys, strict=True) if table.any()]
    if not layers:
        return
    norm = LogNorm(1, max(10, *(table.max() for table, _ in layers)))
    extent = scale.low, scale.high, scale.low, scale.high
    maps = [_shades(key.colour) if len(keys) > 1 else ONE_DIAGRAM for _, key in layers]
    # A bin takes the hue of the diagram with most bars in it. The outlines show how far the others reach.
    winners = np.argmax([table for table, _ in layers], axis=0)
    for layer, ((table, key), shades) in enumerate(zip(layers, maps, strict=True)):
        shown = np.ma.masked_where((table == 0) | (winners != layer), table)
        ax.imshow(shown, shades, norm, extent=extent, origin="lower", interpolation="none", gid="density")
        _draw_outline(ax, table, np.any([other > table for other, _ in layers], axis=0), key.colour, scale)
        _draw_colour_bar(ax, ScalarMappable(norm, shades), layer, layer == len(layers) - 1)


def _bins(bars: Floats, scale: Scale) -> Ints:
    places: Ints = ((bars - scale.low) / (scale.high - scale.low) * BINS).astype(np.int64).clip(0, BINS - 1)
    return places[:, 1] * BINS + places[:, 0]


def _histogram(bars: Floats, scale: Scale) -> Ints:
    """The counts, with a row for each death and a column for each birth."""
    return np.bincount(_bins(bars, scale), minlength=BINS**2).reshape(BINS, BINS)


def _shades(colour: str) -> Colormap:
    """From a tint that still shows on white paper to nearly black."""
    full = np.array(to_rgb(colour))
    return LinearSegmentedColormap.from_list(colour, [0.68 + 0.32 * full, full, 0.3 * full])


def _draw_outline(ax: Axes, table: Ints, is_covered: Bools, colour: str, scale: Scale) -> None:
    """The edge of the region in which most bins have a bar, where another diagram covers it."""
    share = ndimage.gaussian_filter((table > 0).astype(float), 1.2)
    # Along the diagonal, where all diagrams end, a line would only hide the darkest bins.
    is_covered = ndimage.binary_closing(is_covered) & (np.abs(np.subtract(*np.indices(table.shape))) > 1)
    if is_covered.any() and share[is_covered].min() < 0.5 < share[is_covered].max():
        centres = scale.low + (scale.high - scale.low) * (np.arange(BINS) + 0.5) / BINS
        shown, dark = np.ma.masked_where(~is_covered, share), tuple(0.85 * np.array(to_rgb(colour)))
        ax.contour(centres, centres, shown, [0.5], colors=[dark], linewidths=1, zorder=0.8)


def _draw_colour_bar(ax: Axes, colours: ScalarMappable, place: int, is_last: bool) -> None:
    """The bars stand side by side, and share the ticks of the last."""
    bar = ax.figure.colorbar(colours, cax=ax.inset_axes((1 + GAP + STRIP * place, 0, STRIP, 1)))
    bar.ax.yaxis.set_minor_locator(NullLocator())
    bar.ax.yaxis.set_major_locator(LogLocator(numticks=9) if is_last else NullLocator())
    bar.ax.yaxis.set_major_formatter(StrMethodFormatter("{x:,.0f}"))
    bar.ax.spines[:].set_linewidth(0.4)
    bar.ax.tick_params(labelsize="small")
    if is_last:
        bar.set_label("bars per bin", size="small")
