"""Meshes, as meshio reads them."""

import contextlib
import io
import re
from collections.abc import Mapping

import numpy as np

from mv_backend._arrays import Ints, Numbers

from .contents import Mesh, Points
from .mesh_headers import checked_copy
from .options import Options
from .source import Source

#: meshio's module for each suffix. Its own `read` tries several, prints their faults, and exits.
MODULES = {
    ".off": "off",
    ".ply": "ply",
    ".obj": "obj",
    ".stl": "stl",
    ".vtk": "vtk",
    ".vtu": "vtu",
    ".msh": "gmsh",
}
#: The corners of a cell come first among its nodes.
_CORNERS = {"line": 2, "triangle": 3, "tetra": 4, "quad": 4, "polygon": None}


def read_mesh(source: Source, options: Options) -> Mesh | Points:
    if source.suffix not in MODULES:
        raise source.error(f"the name of a mesh must end in one of {', '.join(MODULES)}")
    with source.read_by("meshio", "a mesh") as meshio, checked_copy(source) as (path, promised):
        with contextlib.redirect_stderr(io.StringIO()), np.errstate(over="ignore"):
            mesh = getattr(meshio, MODULES[source.suffix]).read(path)
    found = len(mesh.points), sum(len(block.data) for block in mesh.cells)
    for what, count, stated in zip(("vertices", "faces"), found, promised, strict=False):
        if count < stated:
            raise source.error(f"the header promises {stated:,} {what}, but there are only {count:,}")
    blocks = [_simplices(source, block.type, block.data) for block in mesh.cells if block.type != "vertex"]
    return as_mesh(source, mesh.points, blocks, mesh.point_data, options)


def as_mesh(
    source: Source, points: Numbers, cells: list[Ints], data: Mapping[str, Numbers], options: Options
) -> Mesh | Points:
    """Vertices with no cells, as in a scan, are points."""
    points, cells = np.asarray(points, np.float64), [block for block in cells if block.size]
    if points.ndim != 2 or not points.size:
        raise source.error("the mesh has no vertices")
    points = points[:, :3]  # An array may add colours.
    if not (is_finite := np.isfinite(points).all(axis=1)).all():
        raise source.error(f"vertex {is_finite.argmin()} of the mesh is not finite")
    if any(block.min() < 0 or block.max() >= len(points) for block in cells):
        raise source.error(f"a face names a vertex that is not among the {len(points):,} of the mesh")
    if not cells or options.complex in ("rips", "alpha"):
        return Points(points)
    arrays = {name: np.ravel(array) for name, array in data.items() if np.size(array) == len(points)}
    arrays = {**dict(zip("xyz", points.T, strict=False)), **arrays}
    name = options.values or "xyz"[points.shape[1] - 1]
    if name not in arrays:
        raise source.error(f"the vertices have no values {name!r}, only {', '.join(arrays)}")
    if options.values is None:
        source.warn(f"the mesh is filtered by its {name} coordinate; values= may be {', '.join(arrays)}")
    return Mesh(
        points, [part for block in cells for part in _proper(block)], np.asarray(arrays[name], np.float64)
    )


def _simplices(source: Source, kind: str, cells: Ints) -> Ints:
    """A polygon is cut into a fan of triangles."""
    if (shape := re.sub(r"\d+$", "", kind)) not in _CORNERS:
        raise source.error(
            f"the mesh has cells of type {kind}; cut them into tetrahedra, or save its surface"
        )
    corners = np.asarray(cells, np.int64)[:, : _CORNERS[shape]]
    if shape in ("quad", "polygon") and corners.shape[1] > 3:
        return np.vstack([corners[:, [0, k, k + 1]] for k in range(1, corners.shape[1] - 1)])
    return corners


def _proper(cells: Ints) -> list[Ints]:
    """A simplex that repeats a vertex, as scans have, becomes its face."""
    cells = np.sort(cells)
    repeats = cells[:, 1:] == cells[:, :-1]
    if not (is_flat := repeats.any(axis=1)).any():
        return [cells]
    kept = np.arange(cells.shape[1]) != repeats[is_flat].argmax(axis=1)[:, None]
    return [cells[~is_flat], *_proper(cells[is_flat][kept].reshape(len(kept), -1))]
