"""A page of the spectral sequence, as a grid of barcodes."""

import math

import numpy as np
from matplotlib.axes import Axes
from matplotlib.patches import FancyArrowPatch, Patch, Rectangle

from mv_backend._arrays import Floats, Numbers
from mv_backend.barcode import Morphism
from mv_backend.inputs.scalars import check_integer
from mv_backend.spectral import SpectralSequence

from ._bars import Scale, draw_bars, longest
from ._canvas import BLUE, GREY, INK, ORANGE, PALE, axes_for, check_source, counted
from ._legend import boxed_legend

#: Half the sides of an entry's box, which is centred at (p, q).
HALF_WIDTH, HALF_HEIGHT = 0.4, 0.37
#: By whether a bar is in a non-zero column of the differential (1), a non-zero row (2), or both.
COLOURS = np.array(["#57606a", ORANGE, BLUE, "#cc79a7"])
ROLES = ["other bars", "source", "target", "both"]


def page(ss: SpectralSequence, r: float = 1, *, max_bars: int = 24, ax: Axes | None = None) -> Axes:
    """Draw the page ``E^r`` as a (p, q) grid of barcodes on one scale, with an arrow for each non-zero d^r.

    Bars are coloured by whether the differential's matrix has them as a source or a target. A dashed
    box is an entry past ``max_dim``, of which only the differential is known.

    Parameters
    ----------
    ss : SpectralSequence
    r : int or inf
        The page; ``inf`` for the limit.
    max_bars : int
        An entry with more bars shows its longest, and says so.
    ax : Axes, optional

    Returns
    -------
    Axes

    Examples
    --------
    >>> import mv_backend as mv, mv_backend.plot
    >>> square = mv.Rips([[0, 0], [0, 1], [1, 1], [1, 0]], threshold=1)
    >>> mv.plot.page(mv.spectral_sequence(square, cover=[[0, 1, 2], [2, 3, 0]]), 2).get_title()
    '$E^{2}$'
    """
    check_source(ss, SpectralSequence)
    max_bars = check_integer(max_bars, "max_bars", 1)
    entries = ss.infinity if r == math.inf else ss.page(check_integer(r, "r", 1))
    barcodes = {position: entry.bars for position, entry in entries.items()}
    arrows = {} if r == math.inf else _differentials(ss, int(r))
    scale = Scale.of(barcodes.values())
    columns, rows = 1 + max(p for p, _ in [*barcodes, *arrows]), ss.max_dim + 1
    ax = axes_for(ax, size=(0.8 + 2.6 * max(columns, 2), 1 + 2 * rows))

    roles = {position: np.zeros(len(bars), np.int64) for position, bars in barcodes.items()}
    for (p, q), morphism in arrows.items():
        target = p - int(r), q + int(r) - 1
        roles[target][morphism.matrix.indices] |= 2
        if (p, q) in roles:
            roles[p, q][np.diff(morphism.matrix.indptr) > 0] |= 1
        else:
            _draw_box(ax, p, q, "past max_dim", dashed=True)
        _draw_arrow(ax, (p, q), target, int(r))
    drawn = set()
    for (p, q), bars in barcodes.items():
        shown = longest(bars, max_bars)
        drawn.update(roles[p, q][shown].tolist())
        _draw_entry(ax, p, q, bars[shown], len(bars), COLOURS[roles[p, q][shown]], scale)

    ax.set(xlim=(-0.45, columns - 0.55), ylim=(-0.5, rows - 0.5))
    ax.set_xticks(range(columns), [f"$p={p}$" for p in range(columns)])
    ax.set_yticks(range(rows), [f"$q={q}$" for q in range(rows)])
    ax.tick_params(length=0)
    ax.spines[:].set_visible(False)
    ax.set_title(r"$E^{\infty}$" if r == math.inf else f"$E^{{{int(r)}}}$")
    if drawn - {0}:
        keys = [Patch(color=COLOURS[k]) for k in sorted(drawn)]
        boxed_legend(
            ax, keys, [ROLES[k] for k in sorted(drawn)], loc="upper right", handlelength=0.9, handleheight=0.9
        )
    return ax


def _differentials(ss: SpectralSequence, r: int) -> dict[tuple[int, int], Morphism]:
    """The non-zero differentials that end on the page, by their source."""
    sources = [(p, n - p) for n in range(ss.max_dim + 2) for p in range(r, n + 1)]
    morphisms = {source: ss.differential(r, *source) for source in sources}
    return {source: morphism for source, morphism in morphisms.items() if not morphism.is_zero}


def _draw_box(ax: Axes, p: int, q: int, words: str = "", dashed: bool = False) -> None:
    corner, style = (p - HALF_WIDTH, q - HALF_HEIGHT), "--" if dashed else "-"
    fill = "none" if words else "#f6f8fa"
    ax.add_patch(Rectangle(corner, 2 * HALF_WIDTH, 2 * HALF_HEIGHT, fc=fill, ec=PALE, ls=style, zorder=0))
    if words:
        ax.text(p, q, words, ha="center", va="center", color=GREY)


def _draw_entry(ax: Axes, p: int, q: int, bars: Floats, total: int, colours: Numbers, scale: Scale) -> None:
    _draw_box(ax, p, q, "" if total else "0")
    if not total:
        return
    across = scale.limits(0.06), (p - HALF_WIDTH, p + HALF_WIDTH)
    step = min(0.08, 1.8 * HALF_HEIGHT / len(bars))
    ys = q - step * (np.arange(len(bars)) - (len(bars) - 1) / 2)
    width = float(np.clip(70 * step, 0.5, 3))
    draw_bars(ax, bars, np.interp(scale.place(bars), *across), ys, colours, width, f"bars {p},{q}")
    count = f"longest {len(bars):,} of " * (len(bars) < total) + counted(total, "bar", "bars")
    ax.text(p - HALF_WIDTH, q + HALF_HEIGHT + 0.01, count, va="bottom", size=8, color=INK)
    for value in scale.ticks(4):
        x, y = float(np.interp(value, *across)), q - HALF_HEIGHT
        ax.plot([x, x], [y, y + 2 * HALF_HEIGHT], color=PALE, linewidth=0.5, zorder=0.5)
        ax.text(x, y - 0.015, scale.label(value), ha="center", va="top", size=7, color=COLOURS[0])


def _draw_arrow(ax: Axes, source: tuple[int, int], target: tuple[int, int], r: int) -> None:
    # A higher differential runs from corner to corner, where it crosses least.
    rise = HALF_HEIGHT * (r > 1)
    start, end = (source[0] - HALF_WIDTH, source[1] + rise), (target[0] + HALF_WIDTH, target[1] - rise)
    name = "differential {},{}".format(*source)
    ax.add_patch(FancyArrowPatch(start, end, arrowstyle="-|>", mutation_scale=13, color=INK, gid=name))
    x, y = np.average([start, end], axis=0, weights=[3 if r > 1 else 1, 1])
    ax.text(x, y + 0.02, f"$d^{{{r}}}$", ha="center", va="bottom", color=INK)
