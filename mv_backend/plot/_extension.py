"""The extension problem: bars of E^∞ joining into bars of persistent homology."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.patches import FancyArrowPatch

from mv_backend._arrays import Ints
from mv_backend.inputs.scalars import check_integer
from mv_backend.spectral import Extension, SpectralSequence

from ._bars import Scale, draw_bars, longest
from ._canvas import GREY, INK, PALE, PALETTE, axes_for, check_source, say_empty
from ._cells import draw_edges


def extension(ss: SpectralSequence, n: int = 1, *, max_bars: int = 6, ax: Axes | None = None) -> Axes:
    """Draw the bars of E^∞ with ``p + q = n`` above the bars of PH_n into which they join.

    An arrow leads from the death of a bar of E^∞ to each bar that it then becomes. Each end of a bar
    of PH_n has the colour of the entry that gives it, and a dotted line to the bar there.

    Parameters
    ----------
    ss : SpectralSequence
    n : int
        The total degree.
    max_bars : int
        The most bars of PH_n to show: the longest of those that the extension changes, then the longest
        of the rest. Only the bars of E^∞ that concern them are drawn.
    ax : Axes, optional

    Returns
    -------
    Axes

    Examples
    --------
    >>> import mv_backend as mv, mv_backend.plot
    >>> square = mv.Rips([[0, 0], [0, 1], [1, 1], [1, 0]], threshold=1)
    >>> mv.plot.extension(mv.spectral_sequence(square, cover=[[0, 1, 2], [2, 3, 0]])).get_title()
    'The extension in degree 1'
    """
    check_source(ss, SpectralSequence)
    max_bars = check_integer(max_bars, "max_bars", 1)
    joins = ss.extension(n)
    bars, pieces = _choose(joins, max_bars)
    scale = Scale.of([joins.bars[bars], joins.pieces[pieces]])
    ax = axes_for(ax, size=(7, float(np.clip(1.8 + 0.16 * (len(bars) + len(pieces)), 3.2, 9))))
    part = f": {len(bars):,} of {len(joins.bars):,} bars" * (len(bars) < len(joins.bars))
    ax.set_title(f"The extension in degree {joins.n}{part}")
    ax.spines[["left", "right", "top"]].set_visible(False)
    if not len(bars):
        ax.set(xticks=[], yticks=[])
        say_empty(ax, "no bars")
        return ax

    # Rows run downwards in groups, a blank row apart: the columns from right to left, then PH_n.
    columns, group = np.unique(-joins.p[pieces], return_inverse=True)
    group = np.r_[group, np.full(len(bars), len(columns))]
    rows = np.arange(len(group)) + group
    _draw_rows(ax, joins, bars, pieces, rows, scale)

    names = [rf"$E^{{\infty}}_{{{p},{joins.n - p}}}$" for p in -columns] + [f"$PH_{{{joins.n}}}$"]
    ax.set_yticks([rows[group == k].mean() for k in range(len(names))], names, size="large")
    ax.tick_params(axis="y", length=0)
    for row in rows[1:][np.diff(group) > 0]:
        ax.axhline(row - 1, color=PALE, linewidth=0.8, zorder=0)
    scale.mark(ax.xaxis)
    ax.set(xlim=scale.limits(), ylim=(rows[-1] + 1, -1), xlabel="filtration value")
    return ax


def _choose(joins: Extension, most: int) -> tuple[Ints, Ints]:
    """The bars to show, and their pieces by falling column."""
    changed = joins.pieces[joins.first_piece, 1] != joins.bars[:, 1]
    bars = np.zeros(0, np.int64)
    for rows in map(np.flatnonzero, (changed, ~changed)):
        bars = np.union1d(bars, rows[longest(joins.bars[rows], most - len(bars))])
    ends = np.setdiff1d(np.r_[joins.first_piece[bars], joins.last_piece[bars]], [-1])
    # One piece may become a combination of thousands, so only the longest of those are shown.
    targets = np.setdiff1d(joins.coefficients[:, ends].indices, ends)
    pieces = np.union1d(ends, targets[longest(joins.pieces[targets], most)])
    return bars, pieces[np.argsort(-joins.p[pieces], kind="stable")]


def _draw_rows(ax: Axes, joins: Extension, bars: Ints, pieces: Ints, rows: Ints, scale: Scale) -> None:
    piece_rows, bar_rows = rows[: len(pieces)], rows[len(pieces) :]
    piece_xs, bar_xs = scale.place(joins.pieces[pieces]), scale.place(joins.bars[bars])
    colours = np.array(PALETTE)[joins.p[pieces] % len(PALETTE)]
    width = float(np.clip(120 / len(rows), 0.8, 5))
    draw_bars(ax, joins.pieces[pieces], piece_xs, piece_rows, colours, width, "pieces")
    draw_bars(ax, joins.bars[bars], bar_xs, bar_rows, np.full(len(bars), INK), width, "bars")

    order = np.argsort(pieces)
    for end, givers in enumerate([joins.first_piece[bars], joins.last_piece[bars]]):
        given = givers >= 0
        places, xs, ys = (
            order[np.searchsorted(pieces[order], givers[given])],
            bar_xs[given, end],
            bar_rows[given],
        )
        links = np.column_stack([xs, piece_rows[places], xs, ys]).reshape(-1, 2, 2)
        draw_edges(ax, links, colors=GREY, linewidths=0.8, linestyles=":", zorder=0.5, gid="links")
        if given.any():
            ax.scatter(xs, ys, (width + 4) ** 2, colours[places], edgecolors="white", zorder=3)

    for target, source in zip(*joins.coefficients[:, pieces][pieces].nonzero(), strict=True):
        start, tip = ((piece_xs[source, 1], piece_rows[k]) for k in (source, target))
        ax.add_patch(
            FancyArrowPatch(
                start, tip, arrowstyle="-|>", mutation_scale=10, color=INK, lw=0.8, zorder=4, gid="becomes"
            )
        )
