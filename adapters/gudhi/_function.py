"""Our persistence for a complex that GUDHI itself built."""

import gudhi

from mv_backend.adapters.gudhi._barcode import Barcode, Filtration
from mv_backend.adapters.gudhi._cubical import CubicalComplex, PeriodicCubicalComplex
from mv_backend.adapters.gudhi._grid import read_cells
from mv_backend.adapters.gudhi._queries import Diagram, as_list
from mv_backend.adapters.gudhi._tree import SimplexTree
from mv_backend.adapters.gudhi._tree_filtration import TreeFiltration
from mv_backend.covers import CoverLike


def persistence(
    complex: object,
    homology_coeff_field: int = 11,
    min_persistence: float = 0,
    persistence_dim_max: bool = False,
    *,
    cover: CoverLike | None = None,
    n_jobs: int | None = None,
) -> Diagram:
    """What `complex.persistence(...)` returns, computed by `mv_backend`.

    Parameters
    ----------
    complex : gudhi.SimplexTree, gudhi.CubicalComplex or gudhi.PeriodicCubicalComplex
        It is left as it was. The adapter's own classes are accepted too.
    homology_coeff_field, min_persistence, persistence_dim_max
        As in `SimplexTree.compute_persistence`. A cubical complex always gives its top dimension.
    cover, n_jobs : optional
        As in `mv_backend.persistence`.

    Returns
    -------
    list of (dimension, (birth, death))
        Sorted by decreasing dimension, then by decreasing persistence.

    Examples
    --------
    >>> import gudhi
    >>> persistence(gudhi.CubicalComplex(vertices=[1, 5, 2]))
    [(0, (1.0, inf)), (0, (2.0, 5.0))]
    """
    field = homology_coeff_field
    if isinstance(complex, SimplexTree):
        return complex.persistence(field, min_persistence, persistence_dim_max, cover=cover, n_jobs=n_jobs)
    if isinstance(complex, (CubicalComplex, PeriodicCubicalComplex)):
        return complex.persistence(field, min_persistence, cover=cover, n_jobs=n_jobs)
    filtration: Filtration
    if isinstance(complex, gudhi.SimplexTree):
        filtration, degrees = TreeFiltration(complex), complex.dimension() + bool(persistence_dim_max)
    elif isinstance(complex, (gudhi.CubicalComplex, gudhi.PeriodicCubicalComplex)):
        # This says which reading to try first. If it is missing or wrong, the other is tried.
        on_vertices = getattr(complex, "_built_from_vertices", False)
        filtration, degrees = read_cells(complex.all_cells(), on_vertices), complex.dimension() + 1
    else:
        raise TypeError(f"a GUDHI SimplexTree or cubical complex is expected, not {type(complex).__name__}")
    cover = "auto" if cover is None else cover
    return as_list(Barcode(filtration, degrees, field, min_persistence, cover, n_jobs).compute())
