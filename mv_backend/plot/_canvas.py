"""The axes and colours that all pictures share."""

from typing import Any, TypeAlias

from matplotlib.axes import Axes

#: The value of a keyword that is passed on to Matplotlib, where each keyword has a type of its own.
Style: TypeAlias = Any
#: With more dots than this, a PDF is smaller and quicker to show if they are stored as pixels.
MOST_VECTOR_DOTS = 2000
INK, GREY, PALE = "#22272e", "#8b949e", "#d5d9de"
BLUE, ORANGE = "#2b7bba", "#e3610f"
#: For the longest bars, in order. The hues here and below follow Okabe and Ito's, for colour-blind readers.
FEATURES = [ORANGE, BLUE, "#009e73", "#b8508f", INK, "#b07d00", "#4aa3d8"]
#: For dimensions, for patches, and for the columns of a page.
PALETTE = [BLUE, "#f0942f", "#009e73", "#cc79a7", "#6fc3f0", "#d9c92e", "#b34700", "#5b4bb0", "#99d6c0"]


def colour_of(d: int | None) -> str:
    """A dimension has the same colour in every picture."""
    return PALETTE[(d or 0) % len(PALETTE)]


def marker_of(d: int | None) -> str:
    return "o^sDv"[(d or 0) % 5]


def axes_for(ax: Axes | None, dimension: int = 2, size: tuple[float, float] = (6, 5)) -> Axes:
    """`ax` if it has that many dimensions, or the axes of a new figure if it is None."""
    if ax is None:
        from matplotlib import pyplot  # Callers who bring their own axes need no backend.

        figure = pyplot.figure(figsize=size, layout="constrained")
        return figure.add_subplot(projection="3d" if dimension == 3 else None)
    if not isinstance(ax, Axes):
        raise TypeError(f"ax must be one matplotlib Axes, not {type(ax).__name__}")
    if (ax.name == "3d") != (dimension == 3):
        remedy = "with" if dimension == 3 else "without"
        raise ValueError(f"this picture is {dimension}-D; make the axes {remedy} projection='3d'")
    return ax


def say_empty(ax: Axes, text: str) -> None:
    """Put words where there is nothing to draw."""
    paper = {"facecolor": "white", "edgecolor": "none"}
    Axes.text(ax, 0.5, 0.5, text, transform=ax.transAxes, ha="center", va="center", color=GREY, bbox=paper)


def counted(count: int, one: str, many: str) -> str:
    return f"{count:,} {one if count == 1 else many}"


def check_source(value: object, *kinds: type) -> None:
    """Refuse anything but the results that a picture is made from."""
    if not isinstance(value, kinds):
        names = " or a ".join(kind.__name__ for kind in kinds)
        raise TypeError(f"this picture is drawn from a {names}, not a {type(value).__name__}")
