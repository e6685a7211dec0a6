"""GUDHI's two cubical complexes, which compute the values of all their cells only when asked for them."""

import math
from collections.abc import Iterable, Sequence

import gudhi
import numpy as np

from mv_backend import Cubical
from mv_backend._arrays import Numbers
from mv_backend.adapters.gudhi import _queries
from mv_backend.adapters.gudhi._barcode import Barcode
from mv_backend.adapters.gudhi._grid import Grid, SubdividedGrid, all_cells, doubled_shape, read_cells
from mv_backend.adapters.gudhi._pixels import pixel_pairs
from mv_backend.adapters.gudhi._queries import Diagram, as_list, computed, workers
from mv_backend.covers import CoverLike
from mv_backend.inputs import real_array


class _Cubical:
    """What the two classes share: all but their constructors."""

    _barcode: Barcode | None = None
    _cells: Numbers | None = None  # The user may write to this, so once it exists it replaces `_array`.

    def __init__(
        self,
        array: Numbers,
        on_vertices: bool,
        periodic: tuple[bool, ...],
        cover: CoverLike,
        n_jobs: int | None,
    ) -> None:
        if len(periodic) != array.ndim:
            raise ValueError(f"periodic_dimensions needs {array.ndim} entries, not {len(periodic)}")
        self._array, self._on_vertices, self._periodic = array, on_vertices, periodic
        self._cover, self._n_jobs = cover, n_jobs

    def dimension(self) -> int:
        """The number of axes."""
        return self._array.ndim

    def num_simplices(self) -> int:
        """The number of cells of all dimensions."""
        return math.prod(doubled_shape(self._array.shape, self._on_vertices, self._periodic))

    def all_cells(self) -> Numbers:
        """The writable values of all the cells, on the doubled grid. An odd coordinate is an interval."""
        if self._cells is None:
            self._cells = all_cells(self._array.T, self._on_vertices, self._periodic[::-1]).T
        return self._cells[...]

    def top_dimensional_cells(self) -> Numbers:
        """The view of `all_cells` that holds the top cells."""
        return self.all_cells()[(slice(1, None, 2),) * self.dimension()]

    def vertices(self) -> Numbers:
        """The view of `all_cells` that holds the vertices."""
        return self.all_cells()[(slice(0, None, 2),) * self.dimension()]

    def _snapshot(self) -> Grid:
        if self._cells is None:
            return Grid(self._array, self._on_vertices, self._periodic)
        return read_cells(self._cells, self._on_vertices)

    def _mv_complex_(self, max_dim: int | None = None) -> Cubical:
        """What `mv_backend.persistence` makes of this complex."""
        return self._snapshot().without_ceiling()

    def compute_persistence(
        self,
        homology_coeff_field: int = 11,
        min_persistence: float = 0,
        *,
        cover: CoverLike | None = None,
        n_jobs: int | None = None,
    ) -> None:
        """Compute persistence in all dimensions, for the other methods to report.

        Parameters
        ----------
        homology_coeff_field : int
            A prime below 65,536.
        min_persistence : float
            A finite bar must be longer than this. Any negative value keeps those of zero length.
        cover, n_jobs : optional
            As in `mv_backend.persistence`; by default, those that the complex was built with.
        """
        degrees, spread = self.dimension() + 1, workers(self, cover, n_jobs)
        barcode = Barcode(self._snapshot(), degrees, homology_coeff_field, min_persistence, *spread)
        self._barcode = barcode.compute()

    def persistence(
        self,
        homology_coeff_field: int = 11,
        min_persistence: float = 0,
        *,
        cover: CoverLike | None = None,
        n_jobs: int | None = None,
    ) -> Diagram:
        """Call `compute_persistence`, and list `(dimension, (birth, death))`, highest and longest first."""
        self.compute_persistence(homology_coeff_field, min_persistence, cover=cover, n_jobs=n_jobs)
        return as_list(computed(self, "persistence"))

    persistence_intervals_in_dimension = _queries.persistence_intervals_in_dimension
    betti_numbers = _queries.betti_numbers
    persistent_betti_numbers = _queries.persistent_betti_numbers
    _is_persistence_defined = _queries.is_persistence_defined

    def cofaces_of_persistence_pairs(self) -> list[list[Numbers]]:
        """The top cells behind the bars, as Fortran-order indices: finite (n, 2), then essential (m,)."""
        return self._pixels("cofaces_of_persistence_pairs", on_vertices=False)

    def vertices_of_persistence_pairs(self) -> list[list[Numbers]]:
        """The vertices behind the bars, as Fortran-order indices: finite (n, 2), then essential (m,)."""
        return self._pixels("vertices_of_persistence_pairs", on_vertices=True)

    def _pixels(self, method: str, on_vertices: bool) -> list[list[Numbers]]:
        barcode = computed(self, method)
        grid = barcode.filtration
        assert isinstance(grid, Grid)
        if grid.on_vertices != on_vertices or isinstance(grid, SubdividedGrid):
            source = "vertices" if on_vertices else "top-dimensional cells"
            raise RuntimeError(f"{method}() needs a complex whose values all come from its {source}")
        return pixel_pairs(barcode, grid)


class CubicalComplex(_Cubical):
    """Replaces `gudhi.CubicalComplex`.

    Parameters
    ----------
    top_dimensional_cells, vertices : array-like
        The values; give one of the two. A masked entry counts as ``inf``.
    dimensions : sequence of int, optional
        The shape, if the values are flat, in Fortran order.
    perseus_file : str, optional
        A file to read all of these from.
    cover, n_jobs : optional
        As in `mv_backend.persistence`. A call that computes persistence may override them.

    Examples
    --------
    >>> CubicalComplex(top_dimensional_cells=[[1, 1, 1], [1, 7, 1], [1, 1, 1]]).persistence()
    [(1, (1.0, 7.0)), (0, (1.0, inf))]
    """

    def __init__(
        self,
        *,
        top_dimensional_cells: object = None,
        vertices: object = None,
        dimensions: Sequence[int] | None = None,
        perseus_file: str = "",
        cover: CoverLike = "auto",
        n_jobs: int | None = None,
    ) -> None:
        if perseus_file:
            _check_file_alone(top_dimensional_cells, vertices, dimensions)
            source = gudhi.CubicalComplex(perseus_file=str(perseus_file))
            top_dimensional_cells = source.top_dimensional_cells().copy()
        array = _read_values(top_dimensional_cells, vertices, dimensions)
        super().__init__(array, vertices is not None, (False,) * array.ndim, cover, n_jobs)


class PeriodicCubicalComplex(_Cubical):
    """Replaces `gudhi.PeriodicCubicalComplex`.

    It takes the arguments of `CubicalComplex`, and `periodic_dimensions`: for each axis, whether it wraps.

    Examples
    --------
    >>> PeriodicCubicalComplex(vertices=[1, 2, 3], periodic_dimensions=[True]).persistence()
    [(1, (3.0, inf)), (0, (1.0, inf))]
    """

    def __init__(
        self,
        dimensions: Sequence[int] | None = None,
        top_dimensional_cells: object = None,
        vertices: object = None,
        periodic_dimensions: Iterable[bool] | None = None,
        perseus_file: str = "",
        *,
        cover: CoverLike = "auto",
        n_jobs: int | None = None,
    ) -> None:
        if perseus_file:
            _check_file_alone(top_dimensional_cells, vertices, dimensions, periodic_dimensions)
            source = gudhi.PeriodicCubicalComplex(perseus_file=str(perseus_file))
            top_dimensional_cells = source.top_dimensional_cells().copy()
            periodic_dimensions = [length % 2 == 0 for length in source.all_cells().shape]
        if periodic_dimensions is None:
            raise ValueError("periodic_dimensions must be specified: one bool for each axis")
        array = _read_values(top_dimensional_cells, vertices, dimensions)
        super().__init__(array, vertices is not None, tuple(map(bool, periodic_dimensions)), cover, n_jobs)


def _check_file_alone(*others: object) -> None:
    if any(other is not None for other in others):
        raise ValueError("a Perseus file describes the whole complex; give no other argument with it")


def _read_values(
    top_dimensional_cells: object, vertices: object, dimensions: Sequence[int] | None
) -> Numbers:
    """A copy of the values, in their shape."""
    if (top_dimensional_cells is None) == (vertices is None):
        raise ValueError("give exactly one of top_dimensional_cells, vertices and perseus_file")
    array = real_array(
        top_dimensional_cells if vertices is None else vertices, "the cells' values", masked=math.inf
    )
    if dimensions is not None:
        if array.shape != (math.prod(dimensions),):
            raise ValueError(f"dimensions={dimensions} needs that many values, flat, not shape {array.shape}")
        array = array.reshape(dimensions, order="F")
    return np.array(array, order="C")
