"""A diagram that tells the bars of one patch from those that span several."""

import numpy as np
from matplotlib.axes import Axes

from mv_backend.results.persistence import PersistenceResult

from ._bars import Scale, diagram_of
from ._canvas import BLUE, ORANGE, axes_for, check_source
from ._dots import dot_sizes, draw_kind, frame_diagram
from ._given import read_bars
from ._legend import Key


def locality(result: PersistenceResult, d: int = 1, *, ax: Axes | None = None) -> Axes:
    """Draw a diagram whose bars are marked by whether their cycle lies in one patch or spans several.

    Of dots that would hide each other only one is drawn, so no outlier is lost. The legend counts all.
    This calls ``result.locality(d)``, which reduces the patches again.

    Parameters
    ----------
    result : PersistenceResult
    d : int
        The dimension.
    ax : Axes, optional

    Returns
    -------
    Axes

    Examples
    --------
    >>> import mv_backend as mv, mv_backend.plot
    >>> square = mv.Rips([[0, 0], [0, 1], [1, 1], [1, 0]], threshold=1)
    >>> ax = mv.plot.locality(mv.persistence(square, cover=[[0, 1, 2], [2, 3, 0]]))
    >>> ax.get_legend_handles_labels()[1]
    ['in one patch (0)', 'across patches (1)']
    """
    check_source(result, PersistenceResult)
    bars = diagram_of(result, d)
    scale = Scale.of([bars])
    ax = axes_for(ax, size=(4.5, 4.5))
    spans = np.fromiter(map(len, result.locality(d)), np.int64, len(bars)) > 1
    dots = scale.place(bars)
    sizes = dot_sizes(dots, scale)
    keys = []
    kinds = (~spans, "in one patch", BLUE, "o"), (spans, "across patches", ORANGE, "D")
    for chosen, name, colour, marker in kinds:
        keys.append(Key(f"{name} ({np.count_nonzero(chosen):,})", colour, marker))
        draw_kind(ax, dots[chosen], sizes[chosen], scale, keys[-1], name)
    frame_diagram(ax, scale, keys if len(bars) else [], read_bars(result))
    ax.set_title(f"Where the cycles of $H_{{{int(d)}}}$ lie")
    return ax
