"""GUDHI's transformer for Rips complexes."""

import math
from collections.abc import Callable
from functools import partial

from mv_backend import Rips, persistence
from mv_backend.adapters._arrays import Array, in_ripser_order
from mv_backend.adapters.sklearn._base import (
    Dimensions,
    PersistenceTransformer,
    as_cloud,
    check_choice,
    has_cell,
)
from mv_backend.adapters.sklearn._samples import BatchJob, CoverChoice, Job, Spread
from mv_backend.inputs import read_matrix
from mv_backend.inputs.graphs import is_graph
from mv_backend.inputs.scalars import check_bound, check_field, check_integer, check_length
from mv_backend.inputs.tensors import is_sparse
from mv_backend.methods.batches import Clouds, Order, Samples, Table, Wanted, batch_diagrams
from mv_backend.methods.small import plain_table


def _as_distances(sample: object) -> object:
    """Of a dense matrix GUDHI reads the strict lower triangle, and of a sparse one both."""
    return read_matrix(sample, "both" if is_sparse(sample) else "lower", "ignored")


def _as_sparse_distances(sample: object) -> object:
    if not is_sparse(sample) and not is_graph(sample):
        raise ValueError(f"a SciPy sparse matrix is expected, not {type(sample).__name__}")
    return _as_distances(sample)


_READERS: dict[str, tuple[Callable[[object], object], str]] = {
    "point cloud": (as_cloud, "euclidean"),
    "full distance matrix": (_as_distances, "precomputed"),
    "lower distance matrix": (_as_distances, "precomputed"),
    "distance coo_matrix": (_as_sparse_distances, "precomputed"),
}
_TABLES = {
    "point cloud": Table.POINTS,
    "full distance matrix": Table.LOWER,
    "lower distance matrix": Table.LOWER,
}


class RipsPersistence(PersistenceTransformer):
    """The Rips diagrams of many samples. Replaces `gudhi.sklearn.RipsPersistence`.

    Parameters
    ----------
    homology_dimensions : int or list of int
        An int gives one diagram for each sample, and a list gives a list of them.
    threshold : float
        The longest edge to keep.
    input_type : {"point cloud", "full distance matrix", "lower distance matrix", "distance coo_matrix"}
        What a sample is. Of a dense matrix, the strict lower triangle is read.
    num_collapses : int or "auto"
        Accepted and ignored: no edge collapse is needed.
    homology_coeff_field : int
        A prime below 65,536.
    n_jobs : int, optional
        As in joblib. The samples are divided among the workers. If they are too few, each one is divided.
    cover : optional
        As in `mv_backend.persistence`, or a function that makes one from a sample.
    min_persistence : float
        Only the bars with death - birth above it are kept.
    box, periodic : optional
        A periodic cell for all the clouds, as in `mv_backend.Rips`. A sample that is an `ase.Atoms` uses
        its own cell.

    Examples
    --------
    >>> rectangle = [[0, 0], [3, 0], [3, 4], [0, 4]]
    >>> RipsPersistence(homology_dimensions=1).fit_transform([rectangle])
    [array([[4., 5.]])]
    """

    # For a transformer that was pickled before it had these parameters.
    min_persistence = 0.0
    box: object = None
    periodic: object = None

    def __init__(
        self,
        homology_dimensions: Dimensions,
        threshold: float = math.inf,
        input_type: str = "point cloud",
        num_collapses: int | str = "auto",
        homology_coeff_field: int = 11,
        n_jobs: int | None = None,
        *,
        cover: CoverChoice = "auto",
        min_persistence: float = 0.0,
        box: object = None,
        periodic: object = None,
    ) -> None:
        self.homology_dimensions = homology_dimensions
        self.threshold = threshold
        self.input_type = input_type
        self.num_collapses = num_collapses
        self.homology_coeff_field = homology_coeff_field
        self.n_jobs = n_jobs
        self.cover = cover
        self.min_persistence = min_persistence
        self.box = box
        self.periodic = periodic

    def _job(self) -> Job:
        if self.num_collapses != "auto":
            check_integer(self.num_collapses, "num_collapses", 0)
        read, metric = _READERS[check_choice(self.input_type, "input_type", _READERS)]
        threshold = check_bound(self.threshold, "threshold")
        field = check_field(self.homology_coeff_field, "homology_coeff_field")
        least = check_length(self.min_persistence)
        build = partial(Rips, threshold=threshold, metric=metric, box=self.box, periodic=self.periodic)
        return partial(_diagrams, read, build, self._dimensions(), field, least)

    def _batch_job(self) -> BatchJob | None:
        if self.input_type not in _TABLES or has_cell(self):
            return None
        kind = Clouds(_TABLES[self.input_type], check_bound(self.threshold, "threshold"))
        dimensions, field = self._dimensions(), int(self.homology_coeff_field)
        wanted = Wanted(max(dimensions), field, float(self.min_persistence), Order.BIRTH, Order.FALLING)
        return partial(_many_diagrams, kind, wanted, dimensions)


def _many_diagrams(
    kind: Clouds, wanted: Wanted, dimensions: list[int], samples: Samples, n_jobs: int | None
) -> tuple[list[list[Array]], list[int]]:
    if kind.table is Table.LOWER and isinstance(samples, list):
        samples = list(map(_filled, samples))
    return batch_diagrams(kind, wanted, dimensions, samples, n_jobs)


def _filled(sample: object) -> object:
    """GUDHI's ragged triangle, `[[], [d10], [d20, d21]]`, as a square array. Anything else stays."""
    matrix = plain_table(sample, True) if type(sample) is list else None
    return sample if matrix is None else matrix


def _diagrams(
    read: Callable[[object], object],
    build: Callable[[object], Rips],
    dimensions: list[int],
    field: int,
    least: float,
    sample: object,
    spread: Spread,
) -> list[Array]:
    cover, n_jobs, progress = spread
    rips = build(read(sample))
    diagrams = persistence(
        rips, max(dimensions), cover, field, n_jobs, progress, min_persistence=least
    ).diagrams
    return [in_ripser_order(diagrams[q], q) for q in dimensions]
