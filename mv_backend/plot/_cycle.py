"""The cycles of bars, over the data."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.transforms import ScaledTranslation
from mpl_toolkits.mplot3d import Axes3D

from mv_backend._arrays import Floats, Ints
from mv_backend.inputs.scalars import check_bound, check_integer
from mv_backend.results.persistence import PersistenceResult

from ._bars import diagram_of, longest, longest_first
from ._canvas import FEATURES, INK, ORANGE, Style, axes_for, check_source, say_empty
from ._cells import draw_dots, draw_edges, draw_polygons
from ._cover import vertex_colours
from ._rings import ALONG, cycle_cells, longest_features, moments
from ._scenes import ArrayScene, CloudScene, Scene, box_around, scene_for

#: A cycle narrower than this share of the data is too small to make out, or than this among points in 3-D.
SMALL, SMALL_AMONG_POINTS = 0.1, 0.2
#: From this many polygons on, their outlines are thinned so that they do not hide the colour.
MANY_POLYGONS = 3000
#: How far a cycle's number stands from it, in points, and from other numbers, as a share of the view.
LABEL_RISE, LABEL_ROOM = 8, 0.07
#: Elevations and azimuths in order of preference, from Matplotlib's own. No axis is seen end on in any.
DEFAULT_VIEW = 30, -60
VIEWS = [(up, around) for up in (30, 15, 55) for around in (-60, -30, -75, -15, 15, 30, 60, 75, 120, 150)]


def cycle(
    result: PersistenceResult,
    d: int = 1,
    i: int | None = None,
    data: object = None,
    *,
    tight: bool = False,
    at: float | None = None,
    patches: bool = False,
    zoom: bool | None = None,
    spacing: object = None,
    ax: Axes | None = None,
) -> Axes:
    """Draw the cycle of ``result.diagrams[d][i]`` over a point cloud, an image or a volume.

    In a volume the object is drawn too, as a translucent surface round the voxels that are present at `at`.
    A cycle that crosses the wall of a periodic box is drawn in one piece.

    Parameters
    ----------
    result : PersistenceResult
    d : int
        The dimension. Of a cycle of dimension 3 or more, the edges are drawn.
    i : int, optional
        The bar's row; by default the first bar of `features`, or else the longest, if there is any.
    data : array, optional
        Two or three coordinates for each vertex, which a matrix, a `Simplicial` and points with more
        coordinates need. For a cubical complex, another image of the same shape to draw on, or a mask
        of 0 and 1 that is the object in a volume.
    tight, at
        As for `PersistenceResult.cycle`.
    patches : bool
        Whether to colour the data by patch, as `cover` does.
    zoom : bool, optional
        Whether to show just the cycle's surroundings. By default, only if it is small beside the data.
    spacing : sequence of float, optional
        The size of a pixel or voxel along each axis of the array. By default, the complex's own `spacing`
        if it has one, or else 1.
    ax : Axes, optional
        With ``projection="3d"`` for three coordinates.

    Returns
    -------
    Axes

    Examples
    --------
    >>> import mv_backend as mv, mv_backend.plot
    >>> mv.plot.cycle(mv.persistence(mv.Rips([[0, 0], [0, 3], [4, 0], [4, 3]]))).get_title()
    'A cycle of [4, 5) in $H_{1}$'
    """
    check_source(result, PersistenceResult)
    bars, scene = diagram_of(result, d), scene_for(result, data, spacing)
    d, box, corners, level = int(d), scene.box, None, None
    if i is None and len(bars):
        i = next(iter(longest_features(result, d, 1)), int(longest(bars, 1)[0]))
    if i is not None:
        corners = _corners(scene, cycle_cells(result, d, i, tight, at), d)
        box = _view(scene, box_around(corners.reshape(-1, scene.dimension)), zoom)
        level = float(bars[i, 0] if at is None else at)
    colours = vertex_colours(scene, box, result.nerve) * [1, 1, 1, 0.5] if patches else None

    ax = axes_for(ax, scene.dimension)
    scene.draw(ax, box, colours, level)
    if corners is None:
        say_empty(ax, f"no bars in $H_{{{d}}}$")
    else:
        _draw_cells(ax, corners, INK if patches else ORANGE)
        _face(ax, [corners])
        bar = "[{:.4g}, {:.4g})".format(*bars[i]).replace("inf", "∞").replace("-", "−")
        ax.set_title(f"A cycle of {bar} in $H_{{{d}}}$")
    return ax


def features(
    result: PersistenceResult,
    d: int = 1,
    count: int = 3,
    data: object = None,
    *,
    along: float = ALONG,
    spacing: object = None,
    ax: Axes | None = None,
) -> Axes:
    """Draw the tight cycles of the longest bars over the data, each with its rank and a colour.

    ``diagram(result, d, count)`` marks the same bars in the same way. In a periodic box, bars whose cycle
    winds round the box are passed over, so the picture shows rings and voids.

    Parameters
    ----------
    result : PersistenceResult
    d : int
        The dimension.
    count : int
        How many bars to draw, if there are so many.
    data : array, optional
        As for `cycle`.
    along : float
        How far along its bar each cycle is taken, from 0, the birth, to below 1. At the birth a cycle
        winds through whatever has entered; a little later it hugs its hole.
    spacing : sequence of float, optional
        As for `cycle`.
    ax : Axes, optional
        With ``projection="3d"`` for three coordinates.

    Returns
    -------
    Axes

    Examples
    --------
    >>> import mv_backend as mv, mv_backend.plot
    >>> mv.plot.features(mv.persistence(mv.Rips([[0, 0], [0, 3], [4, 0], [4, 3]]))).get_title()
    'The longest bar of $H_{1}$'
    """
    check_source(result, PersistenceResult)
    bars, scene = diagram_of(result, d), scene_for(result, data, spacing)
    if not 0 <= (along := check_bound(along, "along")) < 1:
        raise ValueError(f"along must be at least 0 and below 1, not {along}")
    d, count = int(d), check_integer(count, "count", 0)
    rows = longest_features(result, d, count, along)
    values = moments(result, bars[list(rows)], along)
    cycles = [
        _corners(scene, cycle_cells(result, d, row, True, at) if cells is None else cells, d)
        for (row, cells), at in zip(rows.items(), values, strict=True)
    ]
    ax = axes_for(ax, scene.dimension)
    box = box_around(np.concatenate([scene.box, *(c.reshape(-1, scene.dimension) for c in cycles)]))
    scene.draw(ax, box, level=max(values, default=None))
    _face(ax, cycles)
    for rank, corners in enumerate(cycles):
        _draw_cells(ax, corners, FEATURES[rank % len(FEATURES)])
    _draw_ranks(ax, cycles, np.ptp(box, axis=0).max())
    skipped = list(rows) != longest_first(bars, count).tolist()
    if not rows:
        say_empty(ax, "the longest bars wind round the box" if skipped else f"no bars in $H_{{{d}}}$")
    else:
        which = "longest bar" if len(rows) == 1 else f"{len(rows)} longest bars"
        ax.set_title(f"The {which} of $H_{{{d}}}$" + ",\napart from those round the box" * skipped, pad=10)
    return ax


def _draw_ranks(ax: Axes, cycles: list[Floats], side: float) -> None:
    """Each number stands above its cycle, which it would hide if that is small, and clear of the others."""
    taken, screen = list[Floats](), _screen(ax)
    above = ax.transData + ScaledTranslation(0, LABEL_RISE / 72, ax.figure.dpi_scale_trans)
    for rank, corners in enumerate(cycles):
        places = corners.reshape(-1, corners.shape[2])
        seen = places @ screen
        crowding = sum(np.linalg.norm(seen - other @ screen, axis=1) < LABEL_ROOM * side for other in taken)
        taken.append(places[(seen[:, 1] - 2 * side * crowding).argmax()])
        colour = FEATURES[rank % len(FEATURES)]
        disc = {"boxstyle": "circle,pad=0.2", "facecolor": "white", "edgecolor": colour}
        label: dict[str, Style] = {"s": str(rank + 1), "ha": "center", "va": "center", "bbox": disc}
        ax.text(*taken[-1], color=colour, weight="bold", size=8, zorder=7, transform=above, **label)


def _screen(ax: Axes) -> Floats:
    """The directions in the data that point to the right and upwards in the picture, as columns."""
    if not isinstance(ax, Axes3D):
        return np.diag([1.0, -1.0 if ax.yaxis_inverted() else 1.0])
    up, around = np.radians([ax.elev, ax.azim])
    right = [-np.sin(around), np.cos(around), 0]
    return np.column_stack([right, [-np.sin(up) * np.cos(around), -np.sin(up) * np.sin(around), np.cos(up)]])


def _corners(scene: Scene, cells: Ints, d: int) -> Floats:
    if d > 2 and isinstance(scene, ArrayScene):
        raise ValueError("a cycle of cubes fills the whole periodic volume, and cannot be drawn")
    return scene.faces(cells, d if d <= 2 else 1)


def _face(ax: Axes, cycles: list[Floats]) -> None:
    """Turn 3-D axes so that no loop is seen edge on, unless the user has turned them."""
    if not isinstance(ax, Axes3D) or (ax.elev, ax.azim) != DEFAULT_VIEW:
        return
    loops = [corners.reshape(-1, 3) for corners in cycles if corners.shape[1] == 2]
    if loops:
        normals = np.array([np.linalg.eigh(np.cov(points.T))[1][:, 0] for points in loops])
        up, around = np.radians(VIEWS).T
        sights = np.column_stack([np.cos(up) * np.cos(around), np.cos(up) * np.sin(around), np.sin(up)])
        least = np.abs(sights @ normals.T).min(axis=1)
        ax.view_init(*VIEWS[int(np.argmax(least >= 0.85 * least.max()))])


def _view(scene: Scene, around: Floats, zoom: bool | None) -> Floats:
    """The box to show, given the one around the cycle."""
    side, whole = np.ptp(around, axis=0).max(), np.ptp(scene.box, axis=0).max()
    small = SMALL_AMONG_POINTS if isinstance(scene, CloudScene) and scene.dimension == 3 else SMALL
    if not (0 < side < small * whole if zoom is None else zoom):
        # On a periodic axis a cell may stick out of the array.
        return box_around(np.concatenate([scene.box, around]))
    reach = (side or SMALL * whole) * (1.2 if scene.dimension == 2 else 0.7)
    return around.mean(axis=0) + np.array([[-reach], [reach]])


def _draw_cells(ax: Axes, corners: Floats, colour: str) -> None:
    style: dict[str, Style] = {"zorder": 6, "gid": "cycle"}
    if corners.shape[1] == 1:
        draw_dots(ax, corners[:, 0], s=70, c=colour, edgecolors="white", alpha=1, **style)
    elif corners.shape[1] == 2:
        draw_edges(ax, corners, colors=colour, linewidths=2, **style)
    else:
        width = 0.4 if len(corners) < MANY_POLYGONS else 0.1
        style["rasterized"] = len(corners) >= MANY_POLYGONS
        draw_polygons(ax, corners, facecolors=colour, edgecolors=INK, linewidths=width, alpha=0.45, **style)
