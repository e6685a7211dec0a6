"""Edges and polygons, in two dimensions or three."""

from typing import Any

from matplotlib.collections import LineCollection, PolyCollection
from mpl_toolkits.mplot3d.art3d import Line3DCollection, Poly3DCollection

from mv_backend._arrays import Floats


def draw_edges(ax: Any, ends: Floats, **style: Any) -> None:
    """Draw segments, from an array of shape (edges, 2, dimension)."""
    if len(ends):
        kind = Line3DCollection if ends.shape[2] == 3 else LineCollection
        ax.add_collection(kind(list(ends), capstyle="round", **style), autolim=False)


def draw_polygons(ax: Any, corners: Floats, **style: Any) -> None:
    """Draw polygons, from an array of shape (polygons, corners, dimension)."""
    if len(corners):
        kind: Any = Poly3DCollection if corners.shape[2] == 3 else PolyCollection
        ax.add_collection(kind(corners, **style), autolim=False)
