"""The data behind a picture: a cloud or an array, reduced to as much as can be seen."""

import itertools
import math
from typing import cast

import numpy as np
from matplotlib.axes import Axes
from mpl_toolkits.mplot3d import Axes3D

from mv_backend._arrays import Floats, Ints
from mv_backend.complexes import Complex, Cubical, Rips
from mv_backend.inputs.arrays import as_floats, as_sliceable, row_blocks, take_rows
from mv_backend.inputs.lattice import Lattice

from ._canvas import MOST_VECTOR_DOTS, Style
from ._cells import draw_dots

UNCOLOURED = "#b6bdc6"
#: More points than this fill a picture without showing more, and make it slow.
MOST_POINTS = 40_000
#: About the pixels across a figure on a screen. A larger image is read with a stride.
MOST_PIXELS_ACROSS = 800


class CloudScene:
    """Vertices at given positions. A box is a (2, dimension) array of lowest and highest coordinates."""

    def __init__(self, positions: object, lattice: Lattice | None = None) -> None:
        self._lattice = lattice
        self._positions = positions = as_sliceable(positions, "the positions")
        if len(positions.shape) != 2 or positions.shape[0] and positions.shape[1] not in (2, 3):
            raise ValueError(
                f"positions of shape {positions.shape} cannot be drawn; pass as `data` two or three "
                "coordinates for each vertex, such as a projection of the points, or for an image "
                "its mv.Cubical"
            )
        self.size, self.dimension = positions.shape[0], 3 if positions.shape[1] == 3 else 2
        corners = []
        for first, block in row_blocks(positions):
            if not np.isfinite(block).all():
                row = first + np.isfinite(block).all(axis=1).argmin()
                raise ValueError(f"the position of vertex {row} is not finite; fill it in")
            corners += [block.min(axis=0), block.max(axis=0)]
        self.box = box_around(np.reshape(corners, (-1, self.dimension)))

    def at(self, vertices: Ints) -> Floats:
        """The positions of some vertices, along a new last axis."""
        rows, places = np.unique(vertices, return_inverse=True)
        check_vertices(rows, self.size)
        return take_rows(self._positions, rows)[places.ravel()].reshape(*vertices.shape, self.dimension)

    def sample(self, box: Floats) -> Ints:
        """Ascending vertices in a box: all, or a random choice that is the same each time."""
        inside = [
            first + np.flatnonzero(((box[0] <= block) & (block <= box[1])).all(axis=1))
            for first, block in row_blocks(self._positions)
        ]
        vertices = np.concatenate([np.zeros(0, np.int64), *inside])
        if len(vertices) > MOST_POINTS:
            vertices = np.sort(np.random.default_rng(0).choice(vertices, MOST_POINTS, replace=False))
        return vertices

    def draw(self, ax: Axes, box: Floats, colours: Floats | None = None) -> None:
        """Draw `sample(box)`, in grey or with a colour for each vertex."""
        scatter(ax, self.at(self.sample(box)), colours)
        frame(ax, box)

    def faces(self, cells: Ints, dimension: int) -> Floats:
        """The corners of each vertex, edge or triangle of some simplices, by its dimension."""
        corners = list(itertools.combinations(range(cells.shape[1]), dimension + 1))
        return self.corners(np.unique(cells[:, corners].reshape(-1, dimension + 1), axis=0))

    def corners(self, simplices: Ints, joined: bool = True) -> Floats:
        """As `at`. In a periodic cell each simplex is in one piece, and if `joined`, so are all together."""
        corners = self.at(simplices)
        if self._lattice is None or not len(simplices):
            return corners
        if joined:
            return self._lattice.unwrapped(as_floats(self._positions[:]), simplices)
        return corners[:, :1] + self._lattice.shortest(corners - corners[:, :1])


class ArrayScene:
    """An image as ``imshow`` lays it out, column across and row down, or a volume with its axes in order."""

    def __init__(self, complex: Cubical) -> None:
        self._complex, self.size, self.dimension = complex, complex.n_vertices, len(complex.shape)
        if self.dimension not in (2, 3):
            raise ValueError(f"only an array with 2 or 3 axes can be drawn, not one of shape {complex.shape}")
        self._axes = [1, 0] if self.dimension == 2 else [0, 1, 2]
        self.box = np.array([np.zeros(self.dimension), np.maximum(complex.shape, 1)])[:, self._axes] - 0.5

    def at(self, vertices: Ints) -> Floats:
        check_vertices(vertices, self.size)
        return as_floats(np.stack(np.unravel_index(vertices, self._complex.shape), axis=-1)[..., self._axes])

    def _layers(self, box: Floats) -> list[range]:
        most = MOST_PIXELS_ACROSS if self.dimension == 2 else round(MOST_POINTS ** (1 / 3))
        layers = []
        for (low, high), length in zip(box.T[self._axes], self._complex.shape, strict=True):
            start, stop = max(0, math.floor(low)), min(length, math.ceil(high) + 1)
            layers.append(range(start, stop, max(1, math.ceil((stop - start) / most))))
        return layers

    def sample(self, box: Floats) -> Ints:
        """The entries on a regular grid in a box, ascending."""
        if not self.size:
            return np.zeros(0, np.int64)
        return np.ravel_multi_index(np.ix_(*self._layers(box)), self._complex.shape).ravel()

    def draw(self, ax: Axes, box: Floats, colours: Floats | None = None) -> None:
        """Draw an image, tinted by `colours`. A volume would hide all else, so only its colours are drawn."""
        if self.dimension == 2 and self.size:
            self._draw_image(ax, box, colours)
        elif colours is not None:
            scatter(ax, self.at(self.sample(box)), colours)
        frame(ax, box)
        if self.dimension == 2:
            ax.set(xlim=box[:, 0], ylim=box[::-1, 1])

    def _draw_image(self, ax: Axes, box: Floats, colours: Floats | None) -> None:
        rows, columns = self._layers(box)
        pixels = as_floats(
            self._complex.array[tuple(slice(r.start, r.stop, r.step) for r in (rows, columns))]
        )
        finite = pixels[np.isfinite(pixels)]
        pixels = np.clip(pixels, *((finite.min(), finite.max()) if len(finite) else (0, 0)))
        extent = columns.start - 0.5, columns.stop - 0.5, rows.stop - 0.5, rows.start - 0.5
        ax.imshow(pixels, cmap="gray", extent=extent, alpha=0.85, gid="data")
        if colours is not None:
            tint = colours.reshape(*pixels.shape, 4) * [1, 1, 1, 0.4]
            ax.imshow(tint, extent=extent, interpolation="nearest", gid="patches")

    def faces(self, cells: Ints, dimension: int) -> Floats:
        """The corners, in order round it, of each vertex, edge or square on the doubled grid."""
        odd = np.nonzero(cells % 2)[1].reshape(len(cells), dimension)
        signs = np.array([[[]], [[-1], [1]], [[-1, -1], [1, -1], [1, 1], [-1, 1]]][dimension])
        corners = cells[:, None] + signs @ np.eye(self.dimension)[odd]
        return as_floats((corners[..., self._axes] - self._complex.top_cells) / 2)


Scene = CloudScene | ArrayScene


def scene_for(source: object, data: object) -> Scene:
    """The scene of `data`, which is positions or a complex, or else that of the source's own complex."""
    own = getattr(source, "complex", None)
    if isinstance(own, Cubical) and data is not None and getattr(data, "shape", None) != own.shape:
        raise ValueError(f"`data` for a cubical complex must be an array of its shape, {own.shape}")
    if isinstance(own, Cubical) and data is not None:
        array = data.array if isinstance(data, Cubical) else data
        data = Cubical(array) if own.top_cells else Cubical(vertices=array)
    elif own is not None and isinstance(data, Cubical):
        raise ValueError(
            "`data` may be a Cubical only for a cubical complex; pass a position for each vertex"
        )
    data = own if data is None else data
    if isinstance(data, Cubical):
        return ArrayScene(data)
    positions = getattr(data, "points", None) if isinstance(data, Complex) else data
    if positions is None:
        raise ValueError(
            "there are no positions to draw at; pass as `data` an array with two or three coordinates "
            "for each vertex, or the complex if it has them"
        )
    # Positions that the user gives may be a projection, in which the cell means nothing.
    lattice = getattr(data, "lattice", None) if isinstance(data, Complex) else None
    scene = CloudScene(positions, lattice)
    if isinstance(own, Rips) and scene.size != own.n_vertices:
        raise ValueError(f"`data` has {scene.size:,} positions, but the complex {own.n_vertices:,} vertices")
    return scene


def check_vertices(vertices: Ints, size: int) -> None:
    if len(outside := vertices[(vertices < 0) | (vertices >= size)]):
        raise ValueError(f"vertex {outside[-1]} has no position: `data` holds those from 0 to {size - 1}")


def box_around(points: Floats) -> Floats:
    if not len(points):
        return np.array([np.zeros(points.shape[1]), np.ones(points.shape[1])])
    return np.array([points.min(axis=0), points.max(axis=0)])


def scatter(ax: Axes, points: Floats, colours: Floats | None) -> None:
    """Dots that shrink as they grow in number. They are pixels even in a PDF, which stays small."""
    size = float(np.clip(25_000 / max(len(points), 1), 1.5, 36 if points.shape[1] == 2 else 14))
    shade: dict[str, Style] = {"depthshade": False} if points.shape[1] == 3 else {}
    colour = UNCOLOURED if colours is None or not len(points) else colours
    draw_dots(
        ax,
        points,
        s=size,
        c=colour,
        linewidths=0,
        rasterized=len(points) > MOST_VECTOR_DOTS,
        gid="data",
        **shade,
    )


def frame(ax: Axes, box: Floats) -> None:
    """Show a box with the same scale on every axis."""
    sides = box[1] - box[0]
    longest = sides.max() or max(1.0, np.abs(box).max())
    sides = np.maximum(sides + 0.08 * longest, 0.25 * longest)
    for axis, middle, side in zip("xyz", box.mean(axis=0), sides, strict=False):
        ax.set(**{f"{axis}lim": (middle - side / 2, middle + side / 2)})
        getattr(ax, f"{axis}axis").get_major_locator().set_params(nbins=max(2, round(5 * side / sides.max())))
    if len(sides) == 3:
        space = cast(Axes3D, ax)
        space.set_box_aspect(sides, zoom=0.92)
        for each in (space.xaxis, space.yaxis, space.zaxis):
            each.set_pane_color("none")
        # Matplotlib orders whole artists by depth, so the cloud could hide the cycle or the nerve.
        space.computed_zorder = False
    else:
        ax.set_aspect("equal")
