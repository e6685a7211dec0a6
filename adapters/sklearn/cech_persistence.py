"""GUDHI's transformers for Čech persistence, which is that of the alpha complex."""

import math
from functools import partial
from typing import NamedTuple

from mv_backend import Alpha
from mv_backend._optional import require
from mv_backend.adapters._arrays import Array
from mv_backend.adapters.gudhi._barcode import Barcode
from mv_backend.adapters.gudhi._radii import AlphaBarcode, AlphaFiltration, alpha_filtration
from mv_backend.adapters.gudhi._tree_filtration import TreeFiltration
from mv_backend.adapters.sklearn._base import (
    Dimensions,
    PersistenceTransformer,
    as_cloud,
    check_choice,
    has_cell,
)
from mv_backend.adapters.sklearn._samples import BatchJob, CoverChoice, Job, Spread
from mv_backend.inputs import finite_points
from mv_backend.inputs.box import is_atoms, unpack_atoms
from mv_backend.inputs.scalars import check_bound, check_field, check_length
from mv_backend.methods.batches import Balls, Order, Wanted, batch_diagrams


class CechPersistence(PersistenceTransformer):
    """The Čech diagrams of many clouds. Replaces `gudhi.sklearn.CechPersistence`.

    Clouds with more than three coordinates need GUDHI.

    Parameters
    ----------
    homology_dimensions : int or list of int
        An int gives one diagram for each sample, and a list gives a list of them.
    precision : {"fast", "safe", "exact"}
        Passed to GUDHI in more than three dimensions. In up to three, the values are always exact.
    output_squared_values : bool
        Whether the bars are in squared radii rather than radii.
    threshold : float
        The largest squared radius to keep. It is squared even if the bars are in radii.
    homology_coeff_field : int
        A prime below 65,536.
    n_jobs, cover : optional
        As in `RipsPersistence`.
    min_persistence : float
        Only the bars with death - birth above it are kept, in the units of the output.
    box, periodic : optional
        A periodic cell for all the clouds, as in `mv_backend.Alpha`. A sample that is an `ase.Atoms` uses
        its own cell.

    Examples
    --------
    >>> CechPersistence(homology_dimensions=1).fit_transform([[[0, 0], [6, 0], [3, 4]]])
    [array([[3.   , 3.125]])]
    """

    _weighted = False
    # For a transformer that was pickled before it had these parameters.
    min_persistence = 0.0
    box: object = None
    periodic: object = None

    def __init__(
        self,
        homology_dimensions: Dimensions,
        precision: str = "safe",
        output_squared_values: bool = False,
        threshold: float = math.inf,
        homology_coeff_field: int = 11,
        n_jobs: int | None = None,
        *,
        cover: CoverChoice = "auto",
        min_persistence: float = 0.0,
        box: object = None,
        periodic: object = None,
    ) -> None:
        self.homology_dimensions = homology_dimensions
        self.precision = precision
        self.output_squared_values = output_squared_values
        self.threshold = threshold
        self.homology_coeff_field = homology_coeff_field
        self.n_jobs = n_jobs
        self.cover = cover
        self.min_persistence = min_persistence
        self.box = box
        self.periodic = periodic

    def _job(self) -> Job:
        precision = check_choice(self.precision, "precision", ["fast", "safe", "exact"])
        threshold = check_bound(self.threshold, "threshold")
        squared = bool(self.output_squared_values)
        geometry = _Geometry(self._weighted, precision, threshold, squared, self.box, self.periodic)
        field = check_field(self.homology_coeff_field, "homology_coeff_field")
        return partial(_diagrams, geometry, self._dimensions(), field, check_length(self.min_persistence))

    def _batch_job(self) -> BatchJob | None:
        kind = Balls(check_bound(self.threshold, "threshold"), self._weighted, not self.output_squared_values)
        least, dimensions = check_length(self.min_persistence), self._dimensions()
        # GUDHI has its own rules for a limit of inf, and for the roots of what may be negative.
        if has_cell(self) or least == math.inf or kind.radii and (kind.weighted or kind.bound < 0):
            return None
        wanted = Wanted(max(dimensions), int(self.homology_coeff_field), least, Order.DEATH, Order.DEATH)
        return partial(batch_diagrams, kind, wanted, dimensions)


class WeightedCechPersistence(CechPersistence):
    """Replaces `gudhi.sklearn.WeightedCechPersistence`.

    It is `CechPersistence` for clouds whose last column holds the points' weights. Its values may be
    negative, so they are squared radii by default.

    Examples
    --------
    >>> WeightedCechPersistence(homology_dimensions=0).fit_transform([[[0, 0, 1], [4, 0, 1]]])
    [array([[-1.,  3.],
           [-1., inf]])]
    """

    _weighted = True

    def __init__(
        self,
        homology_dimensions: Dimensions,
        precision: str = "safe",
        output_squared_values: bool = True,
        threshold: float = math.inf,
        homology_coeff_field: int = 11,
        n_jobs: int | None = None,
        *,
        cover: CoverChoice = "auto",
        min_persistence: float = 0.0,
        box: object = None,
        periodic: object = None,
    ) -> None:
        geometry = precision, output_squared_values, threshold
        super().__init__(
            homology_dimensions,
            *geometry,
            homology_coeff_field,
            n_jobs,
            cover=cover,
            min_persistence=min_persistence,
            box=box,
            periodic=periodic,
        )


class _Geometry(NamedTuple):
    weighted: bool
    precision: str
    threshold: float
    squared: bool
    box: object
    periodic: object

    def barcode(self, sample: object, degrees: int, field: int, least: float, spread: Spread) -> Barcode:
        if self.weighted and is_atoms(sample):
            raise ValueError(
                "atoms have no column of weights; give mv.Alpha(atoms, weights=...) as the samples of "
                "MayerVietorisPersistence(input_type='complex')"
            )
        sample, box, periodic = unpack_atoms(sample, self.box, self.periodic)
        table = finite_points(as_cloud(sample), shift=not self.weighted and box is None)
        points, weights = (table[:, :-1].copy(), table[:, -1].copy()) if self.weighted else (table, None)
        options = degrees, field, least, spread.cover, spread.n_jobs
        if box is not None or periodic is not None:
            if not self.squared and (self.weighted or self.threshold < 0):
                raise ValueError(
                    "in a periodic cell, values that may be negative need output_squared_values=True"
                )
            complex = Alpha(points, self.threshold, weights, box=box, periodic=periodic)
            return AlphaBarcode(AlphaFiltration(complex, self.squared), *options)
        if alpha := alpha_filtration(points, weights, self.threshold, self.squared):
            return AlphaBarcode(alpha, *options)
        gudhi = require("gudhi", "gudhi")
        if self.weighted:
            builder = gudhi.AlphaComplex(points=points, weights=weights, precision=self.precision)
        else:
            builder = gudhi.DelaunayCechComplex(points=points, precision=self.precision)
        tree = builder.create_simplex_tree(self.threshold, output_squared_values=self.squared)
        return Barcode(TreeFiltration(tree), *options)


def _diagrams(
    geometry: _Geometry, dimensions: list[int], field: int, least: float, sample: object, spread: Spread
) -> list[Array]:
    barcode = geometry.barcode(sample, max(dimensions) + 1, field, least, spread).compute(spread.progress)
    return [barcode.intervals(q) for q in dimensions]
