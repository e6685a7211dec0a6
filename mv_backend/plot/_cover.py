"""The cover and its nerve, over the data."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.colors import to_rgba_array

from mv_backend._arrays import Floats, Ints
from mv_backend.covers import Nerve
from mv_backend.cycles.cells import cells_of
from mv_backend.inputs.scalars import check_bound
from mv_backend.results.persistence import PersistenceResult
from mv_backend.spectral import SpectralSequence

from ._canvas import GREY, INK, PALE, PALETTE, Style, axes_for, check_source, counted
from ._cells import draw_dots, draw_edges, draw_polygons
from ._scenes import ArrayScene, Scene, check_vertices, scene_for

#: With more patches, the numbers on the nerve's nodes would run into each other.
MOST_NUMBERED = 40
#: More triangles of the nerve would hide the data, so they are left out.
MOST_TRIANGLES = 2000
#: The mean of this many of a patch's vertices places its node to within a few pixels.
CENTRE_SAMPLE = 5000
#: With more vertices, their edges would fill the picture.
MOST_JOINED = 2000
OVERLAP = "#4b535d"


def cover(
    result: PersistenceResult | SpectralSequence,
    data: object = None,
    *,
    nerve: bool = True,
    at: float | None = None,
    spacing: object = None,
    ax: Axes | None = None,
) -> Axes:
    """Draw the patches in colours, their intersections in dark grey, and the nerve on top.

    Of a large point cloud, image or volume, a sample is drawn.

    Parameters
    ----------
    result : PersistenceResult or SpectralSequence
    data : array of shape (n, 2) or (n, 3), or a complex, optional
        Where to draw each vertex; by default, the result's own points or array. It is needed for
        a matrix, a `Simplicial`, and points with more coordinates.
    nerve : bool
        Whether to draw a node for each patch, and an edge or triangle where two or three meet.
    at : float, optional
        Also draw the edges of a small simplicial complex that are present at this value.
    spacing : sequence of float, optional
        As for `cycle`.
    ax : Axes, optional
        With ``projection="3d"`` for three coordinates.

    Returns
    -------
    Axes

    Examples
    --------
    >>> import numpy as np, mv_backend as mv, mv_backend.plot
    >>> points = np.random.default_rng(0).random((500, 2))
    >>> mv.plot.cover(mv.persistence(mv.Rips(points, threshold=0.1), cover=4)).get_title()
    '4 patches and their nerve'
    """
    check_source(result, PersistenceResult, SpectralSequence)
    scene = scene_for(result, data, spacing)
    colours = vertex_colours(scene, scene.box, result.nerve)
    edges = None if at is None else _edges(result, scene, check_bound(at, "at"))
    ax = axes_for(ax, scene.dimension)
    scene.draw(ax, scene.box, colours)
    if edges is not None:
        draw_edges(ax, edges, colors=GREY, linewidths=1, zorder=0.5, gid="edges")
    title = counted(len(result.cover), "patch", "patches")
    if nerve and len(result.cover) > 1:
        _draw_nerve(ax, scene, result.nerve)
        title += " and their nerve"
    ax.set_title(title)
    return ax


def _edges(result: PersistenceResult | SpectralSequence, scene: Scene, at: float) -> Floats:
    complex, size = result.complex, result.cover.size
    if complex is None or isinstance(scene, ArrayScene) or size > MOST_JOINED:
        raise ValueError(
            f"`at` draws the edges of a simplicial complex with at most {MOST_JOINED:,} vertices"
        )
    cells = cells_of(complex, size)
    cells.check_listed(at, "draw its edges")
    edges = cells.levels(np.arange(size), range(1, 2), at)[0].until(at)
    return scene.corners(complex.relabel(edges.names), joined=False)


def patch_colours(nerve: Nerve) -> Floats:
    """The palette in turn, but passing over the colours of a patch's earlier neighbours."""
    earlier: list[list[int]] = [[] for _ in range(len(nerve.cover))]
    for first, second in _simplices(nerve, 1).tolist():
        earlier[second].append(first)
    chosen: list[int] = []
    for patch, neighbours in enumerate(earlier):
        taken = {chosen[neighbour] for neighbour in neighbours}
        turns = [(patch + k) % len(PALETTE) for k in range(len(PALETTE))]
        chosen.append(next((turn for turn in turns if turn not in taken), turns[0]))
    return to_rgba_array(PALETTE)[chosen]


def vertex_colours(scene: Scene, box: Floats, nerve: Nerve) -> Floats:
    """For each vertex of the scene's sample, the colour of its patch or of an overlap."""
    sample = scene.sample(box)
    is_sampled = np.zeros(scene.size, dtype=bool)
    is_sampled[sample] = True
    colours, holders = np.tile(to_rgba_array(PALE), (len(sample), 1)), np.zeros(len(sample), np.int64)
    for patch, colour in zip(nerve.cover, patch_colours(nerve), strict=True):
        check_vertices(np.r_[patch[:1], patch[-1:]], scene.size)
        places = np.searchsorted(sample, patch[is_sampled[patch]])
        colours[places] = colour
        holders[places] += 1
    colours[holders > 1] = to_rgba_array(OVERLAP)
    return colours


def _simplices(nerve: Nerve, p: int) -> Ints:
    return np.array([simplex for simplex in nerve if len(simplex) == p + 1], np.int64).reshape(-1, p + 1)


def _draw_nerve(ax: Axes, scene: Scene, nerve: Nerve) -> None:
    random, centres = np.random.default_rng(0), np.full((len(nerve.cover), scene.dimension), np.nan)
    for number, patch in enumerate(nerve.cover):
        if len(patch):
            sample = random.choice(patch, CENTRE_SAMPLE) if len(patch) > CENTRE_SAMPLE else patch
            centres[number] = scene.at(sample).mean(axis=0)
    present = np.flatnonzero(~np.isnan(centres[:, 0])).tolist()
    numbered = len(centres) <= MOST_NUMBERED
    if len(triangles := _simplices(nerve, 2)) <= MOST_TRIANGLES:
        alpha = 0.1 if scene.dimension == 2 else 0.04
        draw_polygons(ax, centres[triangles], facecolors=INK, alpha=alpha, zorder=2, gid="nerve triangles")
    width = 1.4 if numbered else 0.5
    draw_edges(ax, centres[_simplices(nerve, 1)], colors=INK, linewidths=width, zorder=3, gid="nerve edges")
    shade: dict[str, Style] = {"depthshade": False} if scene.dimension == 3 else {}
    style: dict[str, Style] = {"s": 190, "c": "white", "edgecolors": INK} if numbered else {"s": 6, "c": INK}
    draw_dots(ax, centres[present], linewidths=width, zorder=4, gid="nerve nodes", **style, **shade)
    for number in present if numbered else ():
        label: dict[str, Style] = {"s": str(number), "ha": "center", "va": "center_baseline", "size": 8}
        ax.text(*centres[number], color=INK, zorder=5, **label)
