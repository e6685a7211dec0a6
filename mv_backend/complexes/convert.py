"""GUDHI's objects as complexes of ours."""

import sys
from typing import TYPE_CHECKING

import numpy as np

from mv_backend._arrays import Floats
from mv_backend.inputs.paths import refuse_path

from .alpha import Alpha
from .base import Complex
from .cubical.block import scan_for_nan
from .cubical.complex import Cubical
from .simplicial.complex import Simplicial

if TYPE_CHECKING:
    from gudhi import CubicalComplex, PeriodicCubicalComplex


def as_complex(complex: object, max_dim: int | None = None) -> Complex:
    """`complex` itself, or a complex of ours with the same persistence up to `max_dim`."""
    if isinstance(complex, Complex):
        return complex
    if hasattr(type(complex), "_mv_complex_"):
        return as_complex(complex._mv_complex_(max_dim))  # type: ignore[attr-defined]
    # Whoever holds one of GUDHI's objects has imported it.
    if (gudhi := sys.modules.get("gudhi")) is not None:
        if isinstance(complex, gudhi.SimplexTree):
            return Simplicial.from_simplex_tree(complex)
        if isinstance(complex, gudhi.CubicalComplex | gudhi.PeriodicCubicalComplex):
            return from_gudhi_cubical(complex)
    refuse_path(complex, "a complex", error=TypeError)
    name = type(complex).__name__
    if hasattr(complex, "create_simplex_tree"):
        raise TypeError(
            f"a {name} only builds a complex; call its create_simplex_tree(), or use mv.Rips or mv.Alpha"
        )
    raise TypeError(
        f"expected a complex, not a {name}: wrap points or distances in mv.Rips or an image in mv.Cubical, "
        "or give a GUDHI SimplexTree, CubicalComplex or PeriodicCubicalComplex"
    )


def as_listed(complex: object, max_dim: int | None = None) -> Complex:
    """As `as_complex`, but a simplex tree or an alpha complex comes with all its simplices listed."""
    found = as_complex(complex, max_dim)
    if type(found) is not Alpha and not hasattr(complex, "get_simplices"):
        return found
    if isinstance(found, Simplicial):
        return Simplicial.from_arguments(found.labels, *zip(*found.levels, strict=True))
    return Simplicial.from_simplex_tree(complex)


def from_gudhi_cubical(complex: "CubicalComplex | PeriodicCubicalComplex") -> Cubical:
    """The filtration that a GUDHI cubical complex holds now; its cells can be edited in place.

    If they no longer follow from its vertices or cubes, places are indices into its `all_cells()`.
    """
    if not complex.num_simplices():
        return Cubical(vertices=np.zeros(0))
    cells = complex.all_cells()
    periodic = tuple(length % 2 == 0 for length in cells.shape)
    vertices, cubes = cells[(slice(0, None, 2),) * cells.ndim], cells[(slice(1, None, 2),) * cells.ndim]
    from_vertices = getattr(complex, "_built_from_vertices", False)
    scan_for_nan(vertices if from_vertices else cubes)
    if from_vertices and _follows(cells, np.maximum, 1):
        return Cubical(vertices=vertices.copy(), periodic=periodic)
    if cubes.size and _follows(cells, np.minimum, 0):
        return Cubical(top_dimensional_cells=cubes.copy(), periodic=periodic)
    for axis in range(cells.ndim):
        layers, latest = _between_neighbours(cells, axis, np.maximum, 1)
        if (layers < latest).any():
            raise ValueError(
                "a face of this cubical complex enters later than its coface; raise the coface's value"
            )
    # Any filtration of the cells has the diagrams of the subdivision that has a vertex for each cell.
    return Cubical(vertices=cells.copy(), periodic=periodic)


def _follows(cells: Floats, choose: np.ufunc, parity: int) -> bool:
    """Whether each cell at an odd (or even) coordinate takes its value from its two neighbours."""
    return all(
        np.array_equal(*_between_neighbours(cells, axis, choose, parity)) for axis in range(cells.ndim)
    )


def _between_neighbours(cells: Floats, axis: int, choose: np.ufunc, parity: int) -> tuple[Floats, Floats]:
    """The layers of one parity, and the choice between the layers on either side of each."""
    layers = np.moveaxis(cells, axis, 0)
    others = layers[1 - parity :: 2]
    count = len(layers[parity::2])
    # An even length means that the axis is periodic.
    before = np.arange(count) - 1 + parity
    sides = [
        k % len(others) if len(layers) % 2 == 0 else k.clip(0, len(others) - 1) for k in (before, before + 1)
    ]
    return layers[parity::2], choose(others[sides[0]], others[sides[1]])
