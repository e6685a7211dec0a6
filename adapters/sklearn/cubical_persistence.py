"""GUDHI's transformer for images and volumes."""

import math
from functools import partial

import numpy as np

from mv_backend.adapters._arrays import Array
from mv_backend.adapters.gudhi._barcode import Barcode
from mv_backend.adapters.gudhi._grid import Grid
from mv_backend.adapters.sklearn._base import Dimensions, PersistenceTransformer, check_choice
from mv_backend.adapters.sklearn._samples import BatchJob, CoverChoice, Job, Spread
from mv_backend.inputs import as_sliceable
from mv_backend.inputs.scalars import check_bound, check_field
from mv_backend.methods.batches import Arrays, Order, Samples, Wanted, batch_diagrams, for_kernels


class CubicalPersistence(PersistenceTransformer):
    """The cubical diagrams of many arrays. Replaces `gudhi.sklearn.CubicalPersistence`.

    Parameters
    ----------
    homology_dimensions : int or list of int
        An int gives one diagram for each sample, and a list gives a list of them.
    input_type : {"top_dimensional_cells", "vertices"}
        Which cells carry the pixel values.
    homology_coeff_field : int
        A prime below 65,536.
    min_persistence : float
        A finite bar must be longer than this. Any negative value keeps those of zero length.
    n_jobs, cover : optional
        As in `RipsPersistence`.

    Examples
    --------
    >>> ring = [[1, 1, 1], [1, 7, 1], [1, 1, 1]]
    >>> CubicalPersistence(homology_dimensions=[0, 1]).fit_transform([ring])
    [[array([[ 1., inf]]), array([[1., 7.]])]]
    """

    _follows_global_output = False  # GUDHI's class names no features, so scikit-learn leaves its lists alone.

    def __init__(
        self,
        homology_dimensions: Dimensions,
        input_type: str = "top_dimensional_cells",
        homology_coeff_field: int = 11,
        min_persistence: float = 0.0,
        n_jobs: int | None = None,
        *,
        cover: CoverChoice = "auto",
    ) -> None:
        self.homology_dimensions = homology_dimensions
        self.input_type = input_type
        self.homology_coeff_field = homology_coeff_field
        self.min_persistence = min_persistence
        self.n_jobs = n_jobs
        self.cover = cover

    def _job(self) -> Job:
        role = check_choice(self.input_type, "input_type", ["top_dimensional_cells", "vertices"])
        field = check_field(self.homology_coeff_field, "homology_coeff_field")
        least = check_bound(self.min_persistence, "min_persistence")
        return partial(_diagrams, role == "vertices", self._dimensions(), field, least)

    def _batch_job(self) -> BatchJob | None:
        least, top_cells = check_bound(self.min_persistence, "min_persistence"), self.input_type != "vertices"
        if not 0 <= least < math.inf:  # There GUDHI's rule differs from the core's.
            return None
        dimensions, loops = self._dimensions(), Order.FALLING if top_cells else Order.DEATH
        wanted = Wanted(max(dimensions), int(self.homology_coeff_field), least, Order.DEATH, loops)
        return partial(_many_diagrams, Arrays(top_cells), wanted, dimensions)


def _many_diagrams(
    kind: Arrays, wanted: Wanted, dimensions: list[int], samples: Samples, n_jobs: int | None
) -> tuple[list[list[Array]], list[int]]:
    plain = for_kernels(samples, kind.masked)
    results, left = batch_diagrams(kind, wanted, dimensions, plain, n_jobs)
    typical = plain[:1] if isinstance(plain, np.ndarray) else plain
    if any(isinstance(array, np.ndarray) and _stays_float32(array, not kind.top_cells) for array in typical):
        for array, diagrams in zip(plain, results, strict=True):
            if isinstance(array, np.ndarray) and _stays_float32(array, not kind.top_cells):
                diagrams[:] = _in_float32(diagrams, dimensions)
    return results, left


def _stays_float32(array: Array, on_vertices: bool) -> bool:
    """GUDHI treats an image of one or two rows or columns as a series, and keeps a series in float32."""
    if array.dtype.char != "f":
        return False
    return array.ndim == 1 or array.ndim == 2 and not on_vertices and 0 < min(array.shape) <= 2


def _in_float32(diagrams: list[Array], dimensions: list[int]) -> list[Array]:
    return [bars if q else bars.astype(np.float32) for q, bars in zip(dimensions, diagrams, strict=True)]


def _diagrams(
    on_vertices: bool,
    dimensions: list[int],
    field: int,
    min_persistence: float,
    sample: object,
    spread: Spread,
) -> list[Array]:
    given = np.asarray(as_sliceable(sample, "a sample", masked=np.inf))
    array = np.asarray(given, np.float64)
    grid = Grid(array, on_vertices, (False,) * array.ndim)
    degrees = min(max(dimensions), array.ndim) + 1
    barcode = Barcode(grid, degrees, field, min_persistence, spread.cover, spread.n_jobs)
    barcode.compute(spread.progress)
    diagrams = [barcode.intervals(q) for q in dimensions]
    if _stays_float32(given, on_vertices) and min_persistence >= 0:
        return _in_float32(diagrams, dimensions)
    if array.ndim == 2 and not on_vertices and min_persistence >= 0:
        # For images, GUDHI lists the loops by falling birth.
        pairs = zip(dimensions, diagrams, strict=True)
        return [bars[np.lexsort(-bars.T[::-1])] if q else bars for q, bars in pairs]
    return diagrams
