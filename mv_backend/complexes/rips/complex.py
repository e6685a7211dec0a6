"""Vietoris-Rips complexes, from points or from distances."""

import math
import pickle
from collections.abc import Mapping
from dataclasses import replace
from functools import partial

import numpy as np

from mv_backend._arrays import Bools, Floats, Int32s, Ints, Numbers
from mv_backend.complexes.base import Complex, Footprint, Forecast, Piece, Repeats, Request
from mv_backend.complexes.plain import Clouds, Sample, Table
from mv_backend.covers import Budget, Cover, Load
from mv_backend.inputs import DenseMatrix, Metric, MetricLike, SparseMatrix, read_matrix, read_metric
from mv_backend.inputs.arrays import in_memory, open_array
from mv_backend.inputs.box import read_box, shown_box, unpack_atoms
from mv_backend.inputs.imprint import imprint
from mv_backend.inputs.lattice import Lattice
from mv_backend.inputs.metrics import Rows
from mv_backend.inputs.paths import refuse_path
from mv_backend.inputs.points import finite_points, sample_places
from mv_backend.inputs.scalars import check_bound
from mv_backend.inputs.tensors import is_sparse
from mv_backend.inputs.weights import read_weights

from .cloud import Cloud
from .crowding import crowded_load
from .footprint import count_kept_bars, slowdown
from .graph import Flag, flag_load
from .keys import Entries, Keys, has_safe_scale, keys_of_points
from .matrix_edges import MatrixEdges
from .metric_edges import MetricEdges
from .periodic import Periodic, Torus
from .repeats import repeated_points, repeated_vertices
from .weighted import WeightedEdges, weighted_matrix

#: A table on disk is read into memory, to look for repeats, only up to this many entries.
MOST_READ = 1 << 24
#: The points whose pairs show what share of all pairs are edges: the root of their number, within these.
SAMPLE_POINTS = 48, 300
#: Fewer edges than this among them may be chance, so a cloud's search tree is asked about a larger sample.
TELLING_EDGES = 10
#: A search tree compares this many pairs for each edge and for each point, at this work for each coordinate.
PAIRS_PER_EDGE, PAIRS_PER_POINT, COORDINATE_WORK = 3, 60, 0.002
#: The work for an edge that is found outside the kernels, and sorted.
LISTING_WORK = 2


class Rips(Complex):
    """The Vietoris-Rips complex: a simplex's filtration value is the length of its longest edge.

    Parameters
    ----------
    points : array of shape (n, d), ase.Atoms, or a matrix of distances
        With ``metric="precomputed"``: a square matrix, the rows of one triangle, a condensed matrix as
        ``pdist`` gives, a sparse matrix, or a networkx graph with its "weight"s, or 1. The diagonal holds the
        vertices' births, and an infinite or missing entry is no edge. The data is not copied, so leave it
        unchanged.
    threshold : float
        The maximum edge length, inclusive. Without one, the points are not split into patches.
    metric : str or callable
        ``"precomputed"``, or any metric of SciPy or scikit-learn, or a function of two points. One that is
        not a Minkowski norm compares all pairs of points.
    metric_params : dict, optional
        Further arguments of the metric, such as ``{"p": 3}``.
    weights : array of shape (n,), optional
        As in GUDHI's ``WeightedRipsComplex``: a vertex enters at 2w, and an edge of length d at
        max(d + w + w', 2w, 2w'). `dtm` gives weights under which outliers enter late.
    box : float, or array of shape (d,) or (d, d), optional
        A periodic cell: the sides of a box, with inf on a non-periodic axis, or a matrix whose rows are the
        cell's vectors. For ``ase.Atoms`` the default is their own cell. Points outside it are wrapped, and
        distances are Euclidean, to the minimum image. With a threshold below a third of the cell's smallest
        width, no simplex wraps around the cell, and the points can be split into patches.
    periodic : bool or sequence of bool, optional
        Which axes of the cell are periodic; by default all that are finite.

    Examples
    --------
    >>> import mv_backend as mv
    >>> square = [[0, 0], [0, 1], [1, 0], [1, 1]]
    >>> mv.persistence(mv.Rips(square)).diagrams[1].round(2)
    array([[1.  , 1.41]])
    """

    #: Those of the points. A matrix takes its weights into its entries.
    weights: Floats | None = None

    def __init__(
        self,
        points: object,
        threshold: float = math.inf,
        metric: MetricLike = "euclidean",
        *,
        metric_params: Mapping[str, object] | None = None,
        weights: object = None,
        box: object = None,
        periodic: object = None,
    ) -> None:
        refuse_path(points, "points or distances")
        points, box, periodic = unpack_atoms(points, box, periodic)
        self.threshold = check_bound(threshold, "threshold")
        self.metric, self.metric_params = metric, dict(metric_params or {})
        #: Either the points and the metric that was fitted to them are set, or the matrix is.
        self.points: Rows | None = None
        self.fitted_metric: Metric | None = None
        self.matrix: DenseMatrix | SparseMatrix | None = None
        self._form: Cloud | Flag
        #: The points, if they are an array in open space under the plain Euclidean metric, unweighted.
        self.cloud: Numbers | None = None
        #: The largest coordinate in absolute value.
        self.magnitude = 0.0
        #: Whether the edges are found without comparing all pairs.
        self.has_tree = False
        if box is not None and metric == "precomputed":
            raise ValueError("box needs points under the Euclidean metric, not metric='precomputed'")
        if box is not None:
            points = finite_points(points)
        #: The periodic space, into whose cell `points` were wrapped; None in open space.
        self.lattice = read_box(box, periodic, getattr(points, "shape", ()))
        #: The sides of that cell or, if it is skew, its vectors.
        self.box = None if self.lattice is None else self.lattice.box
        if self.lattice is not None:
            self._form = self._read_periodic(np.asarray(points), self.lattice)
        elif metric == "precomputed":
            self.matrix = read_matrix(points)
            self._form = Flag(MatrixEdges(self.matrix, self.threshold))
        else:
            self._form = self._read_cloud(points, read_metric(metric, metric_params))
        self.n_vertices = self._form.n_vertices
        if weights is not None:
            self._form = self._weigh(read_weights(weights, self.n_vertices))

    def _weigh(self, weights: Floats) -> Flag:
        if self.matrix is not None:
            self.matrix = weighted_matrix(self.matrix, weights)
            return Flag(MatrixEdges(self.matrix, self.threshold))
        if self.cloud is not None and not self.has_safe_scale:
            raise ValueError(
                f"with weights, the largest coordinate must be from 1e-70 to 1e100, not {self.magnitude:g}; "
                "rescale the points and the weights"
            )
        assert self.fitted_metric is not None
        unweighted = partial(Rips, self.points, metric=self.fitted_metric, box=self.box)
        self._weighted = WeightedEdges(unweighted, weights, self.threshold)
        self.weights, self.cloud, self.has_tree = weights, None, self._weighted.has_tree
        return Flag(self._weighted)

    def _read_cloud(self, points: object, metric: Metric) -> Cloud | Flag:
        if not is_sparse(points):
            points = open_array(points, "points")
            self.is_on_disk = not in_memory(points)
        elif self.metric == "euclidean" and len(set(np.shape(points))) == 1:  # type: ignore[call-overload]
            raise ValueError(
                "points is a square sparse matrix; use metric='precomputed' if it holds distances, "
                "or metric='l2' if its rows are points"
            )
        rows, self.magnitude = metric.read_rows(points)
        self.points, self.fitted_metric = rows, metric.fitted(rows)
        if metric.is_euclidean and isinstance(rows, np.ndarray):
            self.cloud = rows
            if self.threshold >= 0:
                self.has_tree = True
                return Cloud(rows, self.magnitude, self.threshold)
        edges = MetricEdges(rows, self.threshold, self.fitted_metric, self.magnitude)
        self.has_tree = edges.has_tree
        return Flag(edges)

    def _read_periodic(self, rows: Floats, lattice: Lattice) -> Periodic:
        self.fitted_metric = read_metric(self.metric, self.metric_params)
        if not self.fitted_metric.is_euclidean:
            raise ValueError(f"box needs points under the Euclidean metric, not metric={self.metric!r}")
        widest = float(np.abs(lattice.basis).sum(axis=0).max())
        if not (has_safe_scale(lattice.sides.min()) and has_safe_scale(widest)):
            raise ValueError(
                f"box must have sides from 1e-70 to 1e100, not {shown_box(lattice.box)}; "
                "rescale it and the points"
            )
        self.points = inside = lattice.wrapped(rows.reshape(-1, len(lattice.sides)))
        if lattice.is_skew or not lattice.periodic.all():
            widest = max(widest, inside.max(initial=0), -inside.min(initial=0))
        if not has_safe_scale(widest):
            raise ValueError(
                f"on a non-periodic axis of box, points must lie within 1e100, not {widest:g}; rescale them"
            )
        torus = Torus(inside, lattice, self.threshold, widest)
        self.has_tree = torus.is_local
        return Periodic(torus)

    def edges(self) -> tuple[Int32s, Floats]:
        """The edges that enter, each with its lesser vertex first, and the very values that bars have."""
        if isinstance(self._form, Cloud):
            return self._form.edges()
        graph = self._form.graph()
        return graph.simplices[1], graph.values[1]

    @property
    def births(self) -> Floats:
        """The value of each vertex, also of one that is beyond the threshold."""
        if self.matrix is not None:
            return self.matrix.births
        return np.zeros(self.n_vertices) if self.weights is None else 2 * self.weights

    def imprint(self) -> bytes:
        return imprint(self.matrix.array if isinstance(self.matrix, DenseMatrix) else self.points)

    def arguments(self) -> dict[str, object]:
        """A function that cannot be pickled is replaced by the edges that it gave, in a sparse matrix."""
        weights = {} if self.weights is None else {"weights": self.weights}
        if self.box is not None:
            return {
                **weights,
                "points": self.points,
                "threshold": self.threshold,
                "metric": "euclidean",
                "box": self.box,
            }
        options = {"threshold": self.threshold, "metric": "precomputed"}
        if (fitted := self.fitted_metric) is not None and (fitted.name or _can_be_pickled(fitted)):
            metric, params = self.metric, self.metric_params
            if isinstance(metric, Metric):
                metric, params = fitted.function or str(fitted.name), fitted.params
            return {**options, **weights, "points": self.points, "metric": metric, "metric_params": params}
        if isinstance(self.matrix, DenseMatrix) and self._has_edges_to_find():
            return {**options, "points": self.matrix.to_lower()}
        assert isinstance(self._form, Flag)
        graph = self._form.graph()
        return {**options, "points": SparseMatrix(graph.values[0], *self.edges()).to_scipy()}

    @property
    def is_complete(self) -> bool:
        """Whether every pair of vertices has a length, and some vertex enters."""
        if self.matrix is None and self.weights is None:
            return self.n_vertices > 0 and self.threshold >= 0
        first = self.births.min(initial=math.inf)
        return not isinstance(self.matrix, SparseMatrix) and first <= self.threshold and first < math.inf

    @property
    def has_safe_scale(self) -> bool:
        return has_safe_scale(self.magnitude)

    def keys(self, rows: Ints | None = None) -> Keys:
        """Those of all pairs of a complex that `is_complete`, or of the pairs of some rows."""
        if isinstance(self.matrix, DenseMatrix):
            keys: Keys = Entries(self.matrix)
        elif self.weights is not None:
            keys = self._weighted.keys
        elif isinstance(self._form, Periodic):
            keys = self._form.torus.keys
        else:
            assert self.points is not None and self.fitted_metric is not None
            return keys_of_points(self.points, self.fitted_metric, self.magnitude, rows)
        return keys if rows is None else keys.among(rows)

    def count_edges(self) -> float:
        """About how many a complex that `is_complete` has, from a sample."""
        size = self.n_vertices
        if self.threshold == math.inf:
            return size * size / 2
        count = min(max(math.isqrt(size), SAMPLE_POINTS[0]), SAMPLE_POINTS[1])
        keys = self.keys(sample_places(size, count) if count < size else np.arange(size))
        is_edge = keys.table()[1] <= keys.last_key(self.threshold)
        if (
            is_edge.sum() < TELLING_EDGES
            and self.has_tree
            and any(known is not None for known in (self.cloud, self.box, self.weights))
        ):
            return self._form.count_edges()
        return float(is_edge.sum()) / max(len(is_edge), 1) * size * size / 2

    def search_work(self, edges: float) -> float:
        """What the sweep spends on finding so many edges with a search tree."""
        axes, pairs = 0 if self.points is None else self.points.shape[1], self.n_vertices**2 / 2
        compared = min(PAIRS_PER_EDGE * edges + PAIRS_PER_POINT * self.n_vertices, pairs)
        return COORDINATE_WORK * axes * compared + (LISTING_WORK * edges if self.cloud is None else 0)

    def _mv_sample_(self, max_dim: int) -> Sample | None:
        if type(self.cloud) is np.ndarray:
            return Clouds(Table.POINTS, self.threshold), self.cloud
        matrix = self.matrix
        if isinstance(matrix, DenseMatrix) and type(matrix.array) is np.ndarray and not matrix.births.any():
            return Clouds(Table.LOWER, self.threshold), matrix.array if matrix.is_lower else matrix.array.T
        return None

    def most_load(self, max_dim: int) -> Load | None:
        size = self.n_vertices
        _, work, memory = flag_load(size, size * size / 2, max_dim)
        return None if self.is_on_disk else Load(math.comb(size, min(max_dim + 1, size // 2)), work, memory)

    def forecast(self, max_dim: int) -> Forecast | None:
        if not (isinstance(self._form, Flag) and self._form.is_slow):
            return None
        return self._form.listing(max_dim, self.keys(np.arange(2)).pair_work)

    def footprint(self, cover: Cover, max_dim: int, field: int, min_persistence: float) -> Footprint:
        found = super().footprint(cover, max_dim, field, min_persistence)
        if len(cover) > 1:
            found = found._replace(
                bars=count_kept_bars(self, self.points, cover, max_dim, field, min_persistence)
            )
        return found._replace(slowdown=slowdown(self, cover, max_dim, field))

    def repeats(self) -> Repeats | None:
        if self.weights is not None:  # An edge's sum rounds by the order of its ends, so copies differ.
            return None
        found, points, matrix = None, self.points, self.matrix
        if isinstance(matrix, DenseMatrix) and type(matrix.array) is np.ndarray:
            found = repeated_vertices(matrix)
        elif isinstance(points, np.ndarray) and self.fitted_metric is not None:
            if points.size and (not self.is_on_disk or points.size <= MOST_READ):
                found = repeated_points(points, self.fitted_metric, self.magnitude)
        return found if found is not None and found.gaps.max() <= self.threshold else None

    def among(self, vertices: Ints) -> "Rips":
        if isinstance(matrix := self.matrix, DenseMatrix):
            array = np.asarray(matrix.array)[np.ix_(vertices, vertices)]
            return Rips(
                replace(matrix, array=array, births=matrix.births[vertices]), self.threshold, "precomputed"
            )
        assert self.points is not None and self.fitted_metric is not None
        points = self.points if is_sparse(self.points) else np.asarray(self.points)
        weights = None if self.weights is None else self.weights[vertices]
        return Rips(points[vertices], self.threshold, self.fitted_metric, weights=weights, box=self.box)

    def propose_cover(self, budget: Budget) -> Cover:
        cover = self._form.propose_cover(budget)
        if (
            len(cover.members[0]) == self.n_vertices
            and cover.loads[0].memory < budget.free
            and not self._has_edges_to_find()
        ):
            extra = crowded_load(self, cover, budget.max_dim)
            cover.loads[0] = Load(*map(sum, zip(cover.loads[0], extra, strict=True)))
        return cover

    def _has_edges_to_find(self) -> bool:
        return isinstance(self._form, Flag) and not self._form.is_explicit

    def complete_cover(self, patches: list[Ints], budget: Budget) -> Cover:
        return self._form.complete_cover(patches, budget)

    def cut(self, cover: Cover, members: Int32s, shared: Bools, request: Request) -> Piece:
        return self._form.cut(cover, members, shared, request)

    def cut_rows(self, members: Int32s, shared: Bools) -> Piece | None:
        return self._form.cut_rows(members, shared)

    def critical_width(self, q: int) -> int:
        return 2

    def places(self, critical: Ints) -> Ints:
        """Those in the matrix of distances."""
        return critical[:, :, :1] * self.n_vertices + critical.max(axis=2, keepdims=True)

    def __repr__(self) -> str:
        kind = "" if self.weights is None else "weighted "
        box = "" if self.box is None else f", box={shown_box(self.box)}"
        return f"Rips({self.n_vertices:,} {kind}vertices, threshold={self.threshold:g}{box})"


def _can_be_pickled(metric: Metric) -> bool:
    try:
        pickle.dumps((metric.function, metric.params))
    except (pickle.PicklingError, AttributeError, TypeError):
        return False
    return True
