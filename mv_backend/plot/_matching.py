"""Which bar of one diagram goes with which of another."""

import math
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.lines import Line2D

from mv_backend._arrays import Floats, Ints
from mv_backend.diagrams import bottleneck, wasserstein
from mv_backend.inputs import real_array
from mv_backend.inputs.scalars import check_integer
from mv_backend.maps import InducedMap

from ._bars import Scale
from ._canvas import BLUE, GREY, INK, MOST_VECTOR_DOTS, ORANGE, Style, axes_for
from ._cells import draw_edges
from ._dots import dot_sizes, draw_kind, frame_diagram
from ._given import Given, name_of, read_bars
from ._legend import Key
from ._map import draw_map


def matching(
    f: object,
    other: object = None,
    pairs: object = None,
    *,
    d: int | None = None,
    metric: str = "wasserstein",
    order: float = 1,
    internal_p: float = math.inf,
    max_bars: int | None = None,
    names: tuple[str, str] | None = None,
    ax: Axes | None = None,
) -> Axes:
    """Draw the matching of two diagrams, or that which an induced map gives.

    ``matching(a, b)`` draws both diagrams, and a line from each bar to its partner or to the diagonal.

    ``matching(f, d)`` draws the barcodes of a map's domain and codomain, with matched bars side by side.
    The band between two matched bars is their bar of the image. The bars without a partner follow below.

    Parameters
    ----------
    f : PersistenceResult, array_like or InducedMap
        The first diagram, in any form that `diagram` takes, or a map.
    other : PersistenceResult, array_like or int
        The second diagram. After a map, the dimension.
    pairs : array of shape (k, 2), optional
        A matching as `wasserstein` and `bottleneck` give it, alone or with its distance. By default an
        optimal one is computed, and the title gives the distance.
    d : int, optional
        The dimension; by default, the only one given, or else 1.
    metric : {"wasserstein", "bottleneck"}
        Which matching to compute. The line that gives the bottleneck distance is drawn bold.
    order, internal_p : float
        As for `wasserstein`.
    max_bars : int, optional
        For two diagrams, only this many of the longest lines are drawn: 2,000 by default. For a map, this
        many of the longest bars of each barcode are shown with their partners: 8 by default.
    names : pair of str, optional
        What to call the two diagrams, or the domain and the codomain.
    ax : Axes, optional

    Returns
    -------
    Axes

    Examples
    --------
    >>> import mv_backend as mv, mv_backend.plot
    >>> mv.plot.matching([(0, 4), (1, 3)], [(1, 6)], metric="bottleneck").get_title()
    'Bottleneck distance 2'
    >>> mv.plot.matching(mv.induced_map(mv.Cubical([1, 5, 3]), mv.Cubical([0, 4, 2])), 0).get_title()
    'The map on $H_{0}$'
    """
    if names is not None and (isinstance(names, str) or len(names) != 2):
        raise ValueError(f"names must be a pair of strings, not {names!r}")
    if max_bars is not None:
        max_bars = check_integer(max_bars, "max_bars", 1)
    if isinstance(f, InducedMap):
        if pairs is not None or other is not None and d is not None:
            raise TypeError("an InducedMap brings its own matching; give it only a dimension")
        d = check_integer(next(x for x in (other, d, 1) if x is not None), "the dimension", 0)
        return draw_map(f, d, max_bars or 8, names or ("domain", "codomain"), ax)
    if other is None or isinstance(other, int | np.integer):
        raise TypeError(f"a matching needs two diagrams or an InducedMap, not one {type(f).__name__}")

    given, d, (a, b) = _read_both(f, other, d)
    scale = Scale.of([a, b])
    if pairs is None:
        title, rows = _optimal(given.sign * a, given.sign * b, metric, order, internal_p)
    else:
        title, rows = "Matching", _read_pairs(pairs, len(a), len(b))
    ax = axes_for(ax, size=(4.5, 4.5))
    most = max_bars or MOST_VECTOR_DOTS
    lines = _draw_moves(ax, a, b, rows, scale, most, metric == "bottleneck")
    keys, sizes = [], np.split(dot_sizes(scale.place(np.r_[a, b]), scale), [len(a)])
    for side, (bars, name) in enumerate(zip((a, b), names or ("first", "second"), strict=True)):
        keys.append(Key(f"{name} ({len(bars):,})", (ORANGE, BLUE)[side], "o^"[side]))
        draw_kind(ax, scale.place(bars), sizes[side], scale, keys[-1], ("first", "second")[side])
    frame_diagram(ax, scale, keys if len(rows) else [], given, lines)
    part = f"\nthe longest {most:,} of {len(rows):,} lines" * (len(rows) > most)
    ax.set_title(title + f" in {name_of(d)}" * (d is not None) + part)
    return ax


def _read_both(first: object, second: object, d: int | None) -> tuple[Given, int | None, list[Floats]]:
    """What labels the axes, the dimension, and the two diagrams."""
    both = read_bars(first, "the first diagram"), read_bars(second, "the second diagram")
    if d is None and (known := {key for given in both for key in given.diagrams} - {None}):
        d = known.pop() if len(known) == 1 else 1
    diagrams = [given.one(d)[1] for given in both]
    with_bars = [
        given for given, bars in zip(both, diagrams, strict=True) if (bars[:, 0] != bars[:, 1]).any()
    ]
    if len({given.sign for given in with_bars}) > 1:
        raise ValueError("the deaths lie above the births in one diagram and below in the other; negate one")
    return (with_bars or both)[0], d, diagrams


def _optimal(a: Floats, b: Floats, metric: str, order: float, internal_p: float) -> tuple[str, Ints]:
    if metric == "bottleneck":
        name, (distance, pairs) = "Bottleneck", bottleneck(a, b, matching=True)
    elif metric == "wasserstein":
        distance, pairs = wasserstein(a, b, order, internal_p, matching=True)
        name = f"{order:g}-Wasserstein"
    else:
        raise ValueError(f"metric must be 'wasserstein' or 'bottleneck', not {metric!r}")
    return f"{name} distance {distance:.4g}".replace("inf", "∞"), pairs


def _read_pairs(pairs: Any, *sizes: int) -> Ints:
    if isinstance(pairs, tuple) and len(pairs) == 2 and isinstance(pairs[0], float):
        pairs = pairs[1]
    rows = real_array(pairs, "pairs")
    if rows.size and rows.shape[1:] != (2,):
        raise ValueError(f"pairs must have shape (k, 2), with a row of each diagram or -1, not {rows.shape}")
    rows = rows.reshape(-1, 2)
    for column, size, name in zip(rows.T, sizes, ("first", "second"), strict=True):
        if not np.array_equal(np.sort(column[column != -1]), np.arange(size)):
            raise ValueError(
                f"pairs must hold each of the {size:,} rows of the {name} diagram once, and -1 for the "
                "diagonal; was it computed from these diagrams, in this order?"
            )
    return rows[rows.max(axis=1) >= 0].astype(np.int64)


def _draw_moves(
    ax: Axes, a: Floats, b: Floats, pairs: Ints, scale: Scale, most: int, mark_longest: bool
) -> list[Line2D]:
    """Draw a line for each of the `most` longest moves, and return their entries for the legend."""
    is_paired = pairs.min(axis=1, initial=0) >= 0
    bars, rows = np.r_[a, b], np.where(pairs >= 0, pairs + [0, len(a)], -1)
    rows = np.where(is_paired[:, None], rows, rows.max(axis=1, keepdims=True))
    ends = scale.place(bars[rows])
    ends[~is_paired, 1] = ends[~is_paired, 0].mean(axis=1, keepdims=True)
    lengths = np.abs(ends[:, 0] - ends[:, 1]).max(axis=1)
    # An infinite bar without a partner costs more than any other, however short its line is drawn.
    lengths[~is_paired & np.isinf(bars[rows[:, 0]]).any(axis=1)] = np.inf
    chosen = np.argsort(-lengths, kind="stable")[:most]
    width = 1 if len(chosen) < 200 else 0.4
    kinds: list[tuple[str, Ints, dict[str, Style]]] = [
        ("matched", chosen[is_paired[chosen]], {"color": INK, "linewidth": width}),
        (
            "to the diagonal",
            chosen[~is_paired[chosen]],
            {"color": GREY, "linewidth": width, "linestyle": ":"},
        ),
        ("bottleneck", chosen[: int(mark_longest)], {"color": INK, "linewidth": 2.6}),
    ]
    for name, moves, style in kinds:
        draw_edges(ax, ends[moves], zorder=2.5 if name == "bottleneck" else 0.7, gid=name, **style)
    return [Line2D([], [], label=name, **style) for name, moves, style in kinds if len(moves)]
