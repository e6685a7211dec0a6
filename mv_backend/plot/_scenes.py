"""The data behind a picture: a cloud or an array, reduced to as much as can be seen."""

import itertools
import math
from collections.abc import Callable
from typing import cast

import numpy as np
from matplotlib.axes import Axes
from mpl_toolkits.mplot3d import Axes3D

from mv_backend._arrays import Bools, Floats, Ints, Numbers, Sliceable
from mv_backend.complexes import Complex, Cubical, Rips
from mv_backend.inputs.arrays import as_floats, as_sliceable, real_array, row_blocks, take_rows
from mv_backend.inputs.lattice import Lattice

from ._canvas import GREY, MOST_VECTOR_DOTS, Style
from ._cells import draw_dots, draw_polygons
from ._cubes import cube_corners
from ._solid import draw_solid

UNCOLOURED = "#b6bdc6"
#: More points than this fill a picture without showing more, and make it slow.
MOST_POINTS = 40_000
#: About the pixels across a figure on a screen. A larger image is read with a stride.
MOST_PIXELS_ACROSS = 800
#: The room round the data, as a share of its longest side.
MARGIN = 0.04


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

    def draw(self, ax: Axes, box: Floats, colours: Floats | None = None, level: float | None = None) -> None:
        """Draw `sample(box)`, in grey or with a colour for each vertex. Only a volume needs a `level`."""
        points = self.at(self.sample(box))
        scatter(ax, points, colours, size := dot_size(points))
        if self._lattice is not None:
            self._draw_cell(ax, box, self._lattice.vectors)
            # Round very many points in 3-D, the images would only be more fog.
            if self.dimension == 2 or len(points) <= MOST_VECTOR_DOTS:
                self._draw_images(ax, box, self._lattice, size)
        frame(ax, box)

    def _draw_images(self, ax: Axes, box: Floats, lattice: Lattice, size: float) -> None:
        """Paler periodic images of the points, where the view reaches past the data."""
        vectors = lattice.vectors
        shifts = np.array(list(itertools.product((0, -1, 1), repeat=len(vectors))))[1:] @ vectors
        box = box + 1e-9 * np.outer([-1, 1], np.ptp(box, axis=0))  # A ring's corners lie on its very edge.
        images = np.concatenate([self.at(self.sample(box - shift)) + shift for shift in shifts])
        if len(images):
            scatter(ax, images[:: math.ceil(len(images) / MOST_POINTS)], None, size, gid="copy", alpha=0.4)

    def _draw_cell(self, ax: Axes, box: Floats, vectors: Floats) -> None:
        """Outline the periodic cell, if the points were given inside it and it is in view."""
        if len(vectors) != self.dimension or not self.size:
            return
        shares = np.linalg.solve(vectors.T, self.at(self.sample(self.box)).T)
        square = np.array([(0, 0), (1, 0), (1, 1), (0, 1)])
        faces = [np.insert(square, axis, side, axis=1) for axis in range(3) for side in (0, 1)]
        corners = np.array(faces if self.dimension == 3 else [square]) @ vectors
        slack = MARGIN * np.ptp(box, axis=0).max()
        is_in_view = ((box[0] - slack <= corners) & (corners <= box[1] + slack)).all()
        if is_in_view and np.abs(shares - 0.5).max() < 0.51:
            draw_polygons(ax, corners, facecolors=(0, 0, 0, 0), edgecolors=GREY, linewidths=0.7, gid="cell")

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
            corners = self._lattice.unwrapped(as_floats(self._positions[:]), simplices)
            # Of its periodic images, the one that is nearest to the middle of the data.
            gap = corners.mean(axis=(0, 1)) - self.box.mean(axis=0)
            return corners + (self._lattice.shortest(gap) - gap)
        return corners[:, :1] + self._lattice.shortest(corners - corners[:, :1])


class ArrayScene:
    """An image as ``imshow`` lays it out, column across and row down, or a volume with its axes in order.

    `backdrop` is an array to show in place of the complex's own. The centre of an entry lies at its index
    times `spacing`.
    """

    def __init__(self, complex: Cubical, backdrop: Sliceable | None = None, spacing: object = None) -> None:
        self._complex, self.size, self.dimension = complex, complex.n_vertices, len(complex.shape)
        if self.dimension not in (2, 3):
            raise ValueError(f"only an array with 2 or 3 axes can be drawn, not one of shape {complex.shape}")
        self._backdrop, self._axes = backdrop, [1, 0] if self.dimension == 2 else [0, 1, 2]
        self._spacing = _read_spacing(spacing, self.dimension)[self._axes]
        self.box = self._place(np.array([np.zeros(self.dimension), np.maximum(complex.shape, 1)]) - 0.5)

    def _place(self, indices: Numbers) -> Floats:
        return as_floats(indices[..., self._axes] * self._spacing)

    def at(self, vertices: Ints) -> Floats:
        check_vertices(vertices, self.size)
        return self._place(np.stack(np.unravel_index(vertices, self._complex.shape), axis=-1))

    def _layers(self, box: Floats) -> list[range]:
        most = MOST_PIXELS_ACROSS if self.dimension == 2 else round(MOST_POINTS ** (1 / 3))
        layers = []
        for (low, high), length in zip((box / self._spacing).T[self._axes], self._complex.shape, strict=True):
            start, stop = max(0, math.floor(low)), min(length, math.ceil(high) + 1)
            layers.append(range(start, stop, max(1, math.ceil((stop - start) / most))))
        return layers

    def sample(self, box: Floats) -> Ints:
        """The entries on a regular grid in a box, ascending."""
        if not self.size:
            return np.zeros(0, np.int64)
        return np.ravel_multi_index(np.ix_(*self._layers(box)), self._complex.shape).ravel()

    def draw(self, ax: Axes, box: Floats, colours: Floats | None = None, level: float | None = None) -> None:
        """Draw an image, tinted by `colours`. Of a volume, draw the colours, or the object at `level`."""
        if self.dimension == 2 and self.size:
            self._draw_image(ax, box, colours)
        elif colours is not None:
            points = self.at(self.sample(box))
            scatter(ax, points, colours, dot_size(points))
        elif level is not None:
            window = [range(side.start, side.stop) for side in self._layers(box)]
            draw_solid(ax, *self._solid(level), window, self._spacing)
        frame(ax, box)
        if self.dimension == 2:
            ax.set(xlim=box[:, 0], ylim=box[::-1, 1])
        else:
            ax.set(xlabel="axis 0", ylabel="axis 1", zlabel="axis 2")

    def _solid(self, level: float) -> tuple[Sliceable, Callable[[Numbers], Bools]]:
        """The array that holds the object, and which of its values are inside."""
        mask = self._backdrop
        if mask is not None and all(np.isin(mask[k : k + 1], (0, 1)).all() for k in range(mask.shape[0])):
            return mask, lambda values: values != 0
        # The level is a float64, which a float32 array would round in a comparison.
        sign = -1 if self._complex.superlevel else 1
        return self._complex.array, lambda values: sign * values.astype(np.float64) <= level

    def _draw_image(self, ax: Axes, box: Floats, colours: Floats | None) -> None:
        pixels, extent = self._pixels(box)
        finite = pixels[np.isfinite(pixels)]
        low, high = (finite.min(), finite.max()) if len(finite) else (0, 0)
        grey: dict[str, Style] = {"cmap": "gray", "vmin": low, "vmax": high}
        ax.imshow(np.clip(pixels, low, high), extent=extent, alpha=0.85, gid="data", **grey)
        if colours is not None:
            tint = colours.reshape(*pixels.shape, 4) * [1, 1, 1, 0.4]
            ax.imshow(tint, extent=extent, interpolation="nearest", gid="patches")
        # A ring across a periodic axis goes on over a paler copy of the image.
        turns = [(0, -1, 1) if self._complex.periodic[axis] else (0,) for axis in self._axes]
        for shift in np.array(list(itertools.product(*turns)))[1:] * np.ptp(self.box, axis=0):
            overlap = np.minimum(box[1], self.box[1] + shift) - np.maximum(box[0], self.box[0] + shift)
            if (overlap > self._spacing / 4).all():
                pixels, extent = self._pixels(box - shift)
                extent = tuple(np.add(extent, shift.repeat(2)))
                ax.imshow(np.clip(pixels, low, high), extent=extent, alpha=0.45, gid="copy", **grey)

    def _pixels(self, box: Floats) -> tuple[Floats, Style]:
        """The pixels in a box, and their extent for `imshow`."""
        rows, columns = self._layers(box)
        array = self._complex.array if self._backdrop is None else self._backdrop
        pixels = as_floats(array[tuple(slice(r.start, r.stop, r.step) for r in (rows, columns))])
        edges = np.array([columns.start, columns.stop, rows.stop, rows.start]) - 0.5
        return pixels, tuple((edges * self._spacing.repeat(2)).tolist())

    def faces(self, cells: Ints, dimension: int) -> Floats:
        """The corners, in order round it, of each vertex, edge or square on the doubled grid."""
        return self._place(cube_corners(self._complex, cells, dimension)[1])


def _read_spacing(spacing: object, axes: int) -> Floats:
    sizes = real_array(1 if spacing is None else spacing, "spacing")
    if sizes.shape not in ((), (axes,)) or not ((0 < sizes) & (sizes < np.inf)).all():
        raise ValueError(f"spacing must be a positive size for each of the {axes} axes, not {spacing!r}")
    return np.broadcast_to(sizes, axes)


Scene = CloudScene | ArrayScene


def scene_for(source: object, data: object, spacing: object = None) -> Scene:
    """The scene of `data`, which is positions or a complex, or else that of the source's own complex."""
    own = getattr(source, "complex", None)
    if isinstance(own, Cubical) and data is not None and getattr(data, "shape", None) != own.shape:
        raise ValueError(f"`data` for a cubical complex must be an array of its shape, {own.shape}")
    if isinstance(data, Cubical) and own is not None and not isinstance(own, Cubical):
        raise ValueError(
            "`data` may be a Cubical only for a cubical complex; pass a position for each vertex"
        )
    if isinstance(grid := data if own is None else own, Cubical):
        backdrop = None if data is None else (data if isinstance(data, Cubical) else Cubical(data)).array
        spacings = spacing, getattr(grid, "spacing", None), getattr(data, "spacing", None)
        return ArrayScene(grid, backdrop, next((sizes for sizes in spacings if sizes is not None), None))
    if spacing is not None:
        raise ValueError("`spacing` is for images and volumes; to stretch points, pass them scaled as `data`")
    data = own if data is None else data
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


def dot_size(points: Floats) -> float:
    """Dots shrink as they grow in number."""
    return float(np.clip(25_000 / max(len(points), 1), 1.5, 36 if points.shape[1] == 2 else 14))


def scatter(ax: Axes, points: Floats, colours: Floats | None, size: float, **style: Style) -> None:
    """Many dots are pixels even in a PDF, which stays small."""
    style = {"gid": "data", "linewidths": 0, "rasterized": len(points) > MOST_VECTOR_DOTS, **style}
    if points.shape[1] == 3:
        style["depthshade"] = False
    draw_dots(ax, points, s=size, c=UNCOLOURED if colours is None or not len(points) else colours, **style)


def frame(ax: Axes, box: Floats) -> None:
    """Show a box with the same scale on every axis."""
    sides = box[1] - box[0]
    longest = sides.max() or max(1.0, np.abs(box).max())
    sides = np.maximum(sides + 2 * MARGIN * longest, 0.25 * longest)
    for axis, middle, side in zip("xyz", box.mean(axis=0), sides, strict=False):
        ax.set(**{f"{axis}lim": (middle - side / 2, middle + side / 2)})
        getattr(ax, f"{axis}axis").get_major_locator().set_params(nbins=max(2, round(5 * side / sides.max())))
    if len(sides) == 3:
        space = cast(Axes3D, ax)
        space.set_box_aspect(sides, zoom=0.88)
        for each in (space.xaxis, space.yaxis, space.zaxis):
            each.set_pane_color("none")
        space.grid(False)
        space.tick_params(labelsize="small", pad=0)
        # Matplotlib orders whole artists by depth, so the cloud could hide the cycle or the nerve.
        space.computed_zorder = False
    else:
        ax.set_aspect("equal")
