"""Betti curves and persistence images, from the same code as the features for a model."""

import math
from collections.abc import Callable, Sequence

import numpy as np
from matplotlib.axes import Axes
from matplotlib.lines import Line2D
from matplotlib.ticker import MaxNLocator, StrMethodFormatter

from mv_backend._arrays import Floats
from mv_backend.diagrams import read_batch, vectors
from mv_backend.inputs import real_array
from mv_backend.inputs.scalars import check_bound, check_integer

from ._bars import Scale, check_range
from ._canvas import axes_for, colour_of, counted, say_empty
from ._given import name_of, read_bars
from ._legend import boxed_legend

#: A curve with more steps than this is sampled, as they could not be told apart.
MOST_STEPS = 2000
#: The curves differ in more than colour, for print in grey.
DASHES = ["-", (0, (4, 1.2)), (0, (1, 1)), (0, (4, 1, 1, 1))]
#: The default bandwidth, as a share of the wider of the ranges of births and persistences.
BANDWIDTH = 1 / 30
#: No screen or printer shows more pixels on a side.
MOST_PIXELS = 4000


def betti_curves(result: object, d: int | None = None, *, ax: Axes | None = None) -> Axes:
    """Draw Betti curves: for each dimension, the number of bars that are alive at each filtration value.

    A curve of up to 2,000 steps is drawn exactly. A longer one is sampled at up to 2,000 values.

    Parameters
    ----------
    result : PersistenceResult or array_like
        The bars, in any form that `diagram` takes.
    d : int, optional
        The dimension; by default, all of them.
    ax : Axes, optional

    Returns
    -------
    Axes

    Examples
    --------
    >>> import mv_backend as mv, mv_backend.plot
    >>> mv.plot.betti_curves([(0, 2), (1, 3)]).lines[0].get_xydata()[1:-1].tolist()
    [[0.0, 1.0], [1.0, 2.0], [2.0, 1.0], [3.0, 0.0]]
    """
    given = read_bars(result).only(d)
    rising = [given.sign * bars for bars in given.diagrams.values()]
    scale = Scale.of(rising)
    ends = Scale(scale.low, scale.high, scale.low, scale.high).limits()
    ax = axes_for(ax, size=(5.5, 3.6))
    lines, highest = list[Line2D](), 1
    for dimension, bars in zip(given.diagrams, rising, strict=True):
        grid = np.r_[ends[0], _steps(bars), ends[1]]
        curve = vectors.betti_curves(read_batch([bars]), grid)[0]
        lines += ax.plot(
            given.sign * grid,
            curve,
            drawstyle="steps-post",
            color=colour_of(dimension),
            linestyle=DASHES[len(lines) % len(DASHES)],
            label=r"$\beta$" if dimension is None else rf"$\beta_{{{dimension}}}$",
            gid=name_of(dimension),
        )
        highest = max(highest, curve.max())
    labels = [str(line.get_label()) for line in lines]
    if len(lines) > 1:
        boxed_legend(ax, lines, labels, loc="best")
    if not any(map(len, rising)):
        say_empty(ax, "no bars")
    ax.xaxis.set_major_locator(MaxNLocator("auto", steps=[1, 2, 5, 10]))
    ax.yaxis.set_major_locator(MaxNLocator("auto", steps=[1, 2, 5, 10], integer=True))
    ax.yaxis.set_major_formatter(StrMethodFormatter("{x:,.0f}"))
    ax.spines[["right", "top"]].set_visible(False)
    ax.set(xlim=sorted(given.sign * end for end in ends), xlabel=given.label("filtration value"))
    ax.update_datalim([(given.sign * ends[0], 0), (given.sign * ends[0], highest)])
    ax.autoscale(axis="y")
    if len(lines) > 1:
        ax.set(title="Betti curves", ylabel="Betti number")
    else:
        ax.set(title="Betti curve", ylabel=f"Betti number {labels[0]}")
    return ax


def _steps(bars: Floats) -> Floats:
    """Where a curve steps. Of too many, a sample that is even in value, and one that is even in rank."""
    values = np.unique(bars[np.isfinite(bars)])
    if len(values) <= MOST_STEPS:
        return values
    by_rank = values[np.linspace(0, len(values) - 1, MOST_STEPS // 2).astype(np.int64)]
    return np.union1d(by_rank, np.linspace(values[0], values[-1], MOST_STEPS // 2))


def persistence_image(
    result: object,
    d: int | None = None,
    *,
    bandwidth: float | None = None,
    weight: Callable[[Floats], float] | None = None,
    resolution: int | Sequence[int] = (100, 100),
    im_range: Sequence[float] | None = None,
    ax: Axes | None = None,
) -> Axes:
    """Draw a persistence image (Adams and others, 2017): a weighted normal density round each finite bar.

    With the same four options, the pixels are the features of `adapters.sklearn.PersistenceImage`.

    Parameters
    ----------
    result : PersistenceResult or array_like
        The bars, in any form that `diagram` takes. Infinite bars are left out, and the title says so.
    d : int, optional
        The dimension; by default, the only one given, or else 1.
    bandwidth : float, optional
        The standard deviation; by default 1/30 of the range of the births or of the persistences, whichever
        is wider.
    weight : callable, optional
        Takes an array of a bar's birth and persistence, and gives a number. By default, the persistence.
    resolution : int or pair of int
        The number of pixels along the births and along the persistences.
    im_range : four floats, optional
        The first and last birth, and the first and last persistence. By default, all the bars are in view.
    ax : Axes, optional

    Returns
    -------
    Axes

    Examples
    --------
    >>> import mv_backend as mv, mv_backend.plot
    >>> ax = mv.plot.persistence_image([(1, 2)], bandwidth=1, resolution=(3, 2), im_range=[0, 2, 0, 1])
    >>> ax.images[0].get_array()[1].round(3).tolist()
    [0.097, 0.159, 0.097]
    """
    given = read_bars(result)
    d, bars = given.one(d)
    finite = bars[np.isfinite(bars).all(axis=1)]
    Scale.of([finite])  # Refuses values that are too large to draw.
    points = np.column_stack([finite[:, 0], np.abs(finite[:, 1] - finite[:, 0])])
    spread, ranges = _layout(points, bandwidth, im_range)
    births, lengths = (np.linspace(*ends, n) for ends, n in zip(ranges, _shape(resolution), strict=True))
    offsets = np.array([0, len(points)], np.int64)
    if weight is not None and not callable(weight):
        raise ValueError(f"weight must be a function of a bar's birth and persistence, not {weight!r}")
    weights = points[:, 1].copy() if weight is None else vectors.weigh(weight, points, offsets)
    axes = vectors.Axis(births, spread), vectors.Axis(lengths, spread)
    pixels = vectors.images(points, offsets, weights, "normal density", *axes)[0]

    ax = axes_for(ax, size=(5.2, 4.2))
    title = "Persistence image" + f" of {name_of(d)}" * (d is not None)
    if left_out := len(bars) - len(finite):
        title += f"\nwithout {counted(left_out, 'infinite bar', 'infinite bars')}"
    ax.set(title=title, xlabel=given.label("birth"), ylabel="persistence")
    if not len(points):
        say_empty(ax, "no finite bars" if left_out else "no bars")
        return ax
    # A pixel's value is that at its centre.
    (left, right), (bottom, top) = (
        x[[0, -1]] + (x[1] - x[0]) * np.array([-0.5, 0.5]) for x in (births, lengths)
    )
    extent = left, right, bottom, top
    image = ax.imshow(pixels, "viridis", aspect="auto", interpolation="none", origin="lower", extent=extent)
    image.set_clim(min(0, pixels.min()), pixels.max() if pixels.any() else 1)
    ax.locator_params(nbins=5, steps=[1, 2, 5, 10])
    bar = ax.figure.colorbar(image, cax=ax.inset_axes((1.03, 0, 0.04, 1)))
    bar.set_label("weighted density", size="small")
    bar.ax.tick_params(labelsize="small")
    return ax


def _shape(resolution: object) -> list[int]:
    counts = list(resolution) if isinstance(resolution, Sequence | np.ndarray) else [resolution] * 2
    shape = [check_integer(count, "resolution", 2) for count in counts]
    if len(shape) != 2 or max(shape) > MOST_PIXELS:
        raise ValueError(f"resolution must be one or two integers up to {MOST_PIXELS:,}, not {resolution!r}")
    return shape


def _layout(points: Floats, bandwidth: object, im_range: object) -> tuple[float, list[tuple[float, float]]]:
    """The bandwidth, and the ranges of the births and of the persistences."""
    if im_range is None:
        first, last, longest = (points[:, 0].min(), *points.max(axis=0)) if len(points) else (0, 1, 1)
        side = max(last - first, longest) or abs(first) or 1
    else:
        if (limits := real_array(im_range, "im_range")).shape != (4,):
            raise ValueError(f"im_range must be four numbers, not {im_range!r}")
        ranges = [check_range(ends.tolist(), "each half of im_range") for ends in limits.reshape(2, 2)]
        side = max(high - low for low, high in ranges)
    spread = BANDWIDTH * side if bandwidth is None else check_bound(bandwidth, "bandwidth")
    if not 1e-150 < spread < math.inf:  # Below that, the height of the density overflows.
        raise ValueError(f"bandwidth must be a finite number above 1e-150, not {spread:g}")
    if im_range is None:
        # Neither side is far narrower than the other, as that of the births of H0 would be.
        margin = max(3 * spread, (side / 2 - (last - first)) / 2)
        ranges = [(first - margin, last + margin), (0, max(longest + 3 * spread, side / 2))]
    return spread, ranges
