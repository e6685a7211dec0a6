"""An induced map: both barcodes, and which of their bars are the same feature."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import PolyCollection
from matplotlib.patches import Patch

from mv_backend._arrays import Floats, Ints
from mv_backend.maps import InducedMap

from ._bars import Scale, diagram_of, draw_bars, longest_first
from ._canvas import BLUE, ORANGE, PALE, axes_for, say_empty
from ._legend import boxed_legend

#: The two bars of a pair lie this far above and below their row, as a share of the distance between rows.
APART = 0.22


def draw_map(f: InducedMap, d: int, max_bars: int, names: tuple[str, str], ax: Axes | None) -> Axes:
    """Draw the barcodes of a map's domain and codomain, with matched bars side by side."""
    diagram_of(f.domain, d)
    barcodes = f[d].domain.bars, f[d].codomain.bars
    lines = _choose(f.matching(d), f.image[d], barcodes, max_bars)
    shown = [bars[rows[rows >= 0]] for bars, rows in zip(barcodes, lines.T, strict=True)]
    ax = axes_for(ax, size=(7, float(np.clip(1.8 + 0.25 * len(lines), 3.2, 9))))
    count, total = sum(map(len, shown)), sum(map(len, barcodes))
    ax.set_title(f"The map on $H_{{{d}}}$" + f": {count:,} of {total:,} bars" * (count < total))
    ax.spines[["left", "right", "top"]].set_visible(False)
    if not count:
        ax.set(xticks=[], yticks=[])
        say_empty(ax, "no bars")
        return ax

    kinds, group = np.unique((lines < 0) @ [2, 1], return_inverse=True)
    ys, is_pair, scale = np.arange(len(lines)) + group, lines.min(axis=1) >= 0, Scale.of(shown)
    width = float(np.clip(70 / len(lines), 0.8, 4))
    for side, (colour, gid) in enumerate([(ORANGE, "domain"), (BLUE, "codomain")]):
        bars, heights = shown[side], (ys + APART * (2 * side - 1) * is_pair)[lines[:, side] >= 0]
        draw_bars(ax, bars, scale.place(bars), heights, np.full(len(bars), colour), width, gid)
    pairs = np.count_nonzero(is_pair)
    xs = scale.place(np.column_stack([shown[0][:pairs, 0], shown[1][:pairs, 1]]))
    corners = np.stack([xs[:, [0, 1, 1, 0]], ys[:pairs, None] + APART * np.array([-1, -1, 1, 1])], axis=2)
    ax.add_collection(PolyCollection(list(corners), facecolors=PALE, zorder=0.5, gid="image"))

    labels = np.array(["matched", *(f"only in the\n{name}" for name in names)])[kinds]
    ax.set_yticks([ys[group == k].mean() for k in range(len(kinds))], labels.tolist())
    ax.tick_params(axis="y", length=0)
    for y in ys[1:][np.diff(group) > 0]:
        ax.axhline(y - 1, color=PALE, linewidth=0.8, zorder=0)
    # Square tiles, as a line in the legend would look like a bar.
    keys = [Patch(color=colour) for colour in (ORANGE, BLUE, PALE)]
    tiles = {"handlelength": 0.9, "handleheight": 0.9, "columnspacing": 1.2}
    boxed_legend(ax, keys, [*names, "image"], loc="lower right", ncols=3, **tiles)
    scale.mark(ax.xaxis)
    ax.set(xlim=scale.limits(), ylim=(1.12 * ys[-1] + 1.7, -1), xlabel="filtration value")
    return ax


def _choose(pairs: Ints, image: Floats, barcodes: tuple[Floats, Floats], most: int) -> Ints:
    """For each line of the picture, its rows in the two diagrams, or -1. The pairs come first."""
    ours, theirs = (longest_first(bars, most) for bars in barcodes)
    wanted = np.flatnonzero(np.isin(pairs[:, 0], ours) | np.isin(pairs[:, 1], theirs))
    ours, theirs = ours[~np.isin(ours, pairs[:, 0])], theirs[~np.isin(theirs, pairs[:, 1])]
    return np.concatenate(
        [
            pairs[wanted[longest_first(image[wanted], len(wanted))]],
            np.column_stack([ours, np.full_like(ours, -1)]),
            np.column_stack([np.full_like(theirs, -1), theirs]),
        ]
    )
