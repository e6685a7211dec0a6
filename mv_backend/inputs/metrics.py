"""Reads metrics: SciPy's and scikit-learn's, by name, alias or function, and the user's own."""

import inspect
from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from functools import partial
from typing import Any, TypeAlias

import numpy as np
from scipy import sparse

from mv_backend._arrays import Floats, Numbers

from .arrays import BLOCK_ENTRIES, as_floats, rows_per_block
from .points import read_points, read_sparse_points
from .products import OF_SPARSE_ROWS, with_missing
from .tensors import is_sparse

MetricLike: TypeAlias = "str | Callable[..., float] | Metric"
#: Points in rows: a NumPy array, or a CSR matrix if they have very many coordinates, most of them zero.
Rows: TypeAlias = "Numbers | sparse.csr_matrix"

_ALIASES = {
    alias: name
    for name, aliases in {
        "chebyshev": "chebychev cheby cheb ch",
        "cityblock": "cblock cb c manhattan l1 manhattan_distances",
        "correlation": "co",
        "cosine": "cos cosine_distances",
        "euclidean": "euclid eu e l2 euclidean_distances",
        "hamming": "matching hamm ha h",
        "haversine": "haversine_distances",
        "jaccard": "jacc ja j",
        "jensenshannon": "js",
        "mahalanobis": "mahal mah",
        "minkowski": "mi m pnorm",
        "nan_euclidean": "nan_euclidean_distances",
        "seuclidean": "se s",
        "sqeuclidean": "sqe sqeuclid",
    }.items()
    for alias in aliases.split()
}
_LIBRARIES = ("scipy.spatial.distance", "sklearn.metrics.pairwise")
#: The parameter that SciPy, if it is not given, estimates from whichever points it sees in one call.
_FITTED = {"seuclidean": "V", "mahalanobis": "VI"}
#: The metrics that depend only on the differences of the points.
_OF_GAPS = {"chebyshev", "cityblock", "euclidean", "hamming", "minkowski", "sqeuclidean", *_FITTED}
_ONLY_IN_SKLEARN = {"haversine", "nan_euclidean"}
#: Sparse rows with at least this share of their entries stored take little more memory when dense.
_DENSE_ENOUGH = 1 / 8


@dataclass(frozen=True, eq=False)
class Metric:
    """A metric by its canonical `name`, or the user's `function`; the other is None.

    Beside SciPy's parameters, "cosine" takes `from_zero`: the distance of a zero vector from any other.
    """

    name: str | None
    params: dict[str, Any]
    function: Callable[..., float] | None = None

    @property
    def is_euclidean(self) -> bool:
        """Whether it is the plain Euclidean metric, with no weights."""
        return self.name == "euclidean" and not self.params

    def read_rows(self, points: object) -> tuple[Rows, float]:
        """The points, checked as this metric needs, and their largest coordinate in absolute value."""
        if is_sparse(points):
            rows = read_sparse_points(points)
            entries = rows.shape[0] * rows.shape[1]
            if self.function or entries > max(BLOCK_ENTRIES, rows.nnz / _DENSE_ENOUGH):
                return rows, float(np.abs(rows.data).max(initial=0))
            points = rows.toarray()
        return read_points(points, shift=self.name in _OF_GAPS, missing=self.name == "nan_euclidean")

    def fitted(self, points: Rows) -> "Metric":
        """With the parameters that depend on the data estimated once, from all the points."""
        key = _FITTED.get(self.name or _canonical(getattr(self.function, "__name__", "")))
        if key is None or key in self.params or points.shape[0] < 2:
            return self
        if self.function is not None and not _requires(self.function, key):
            return self
        table = _dense(points)
        value = np.var(table, axis=0, ddof=1) if key == "V" else _inverse_covariance(table)
        return replace(self, params={**self.params, key: value})

    def between(self, a: Rows, b: Rows) -> Floats:
        """The distance from each row of `a` to each row of `b`."""
        if not a.shape[0] or not b.shape[0]:
            return np.zeros((a.shape[0], b.shape[0]))
        if isinstance(a, np.ndarray) and self.name not in _ONLY_IN_SKLEARN:
            return self._by_scipy(as_floats(a), as_floats(b))
        if self.name == "nan_euclidean":
            return with_missing(_dense(a), _dense(b), **self.params)
        if self.function or self.name in _ONLY_IN_SKLEARN or self.name == "cityblock" and not self.params:
            return self._by_sklearn(a, b)
        if self.name in OF_SPARSE_ROWS and self.params in ({}, {"from_zero": 1}):
            return OF_SPARSE_ROWS[self.name](a, b)
        step = rows_per_block(a.shape[1])
        parts = [[rows[k : k + step] for k in range(0, rows.shape[0], step)] for rows in (a, b)]
        return np.block([[self._by_scipy(_dense(x), _dense(y)) for y in parts[1]] for x in parts[0]])

    def _by_scipy(self, a: Floats, b: Floats) -> Floats:
        from scipy.spatial.distance import cdist

        if self.function is not None:
            # The wrapper hides the function's name, by which SciPy would take it for one of its own.
            return np.asarray(cdist(a, b, partial(self.function, **self.params)))
        params = dict(self.params)
        from_zero = params.pop("from_zero", None) if self.name == "cosine" else None
        block = np.asarray(cdist(a, b, self.name, **params))
        if from_zero is not None:
            block[~a.any(axis=1)] = block[:, ~b.any(axis=1)] = from_zero
        return block

    def _by_sklearn(self, a: Rows, b: Rows) -> Floats:
        from sklearn.metrics import pairwise_distances

        a, b = (rows.astype(np.float64) for rows in (a, b))
        return as_floats(pairwise_distances(a, b, metric=self.function or self.name, **self.params))


_EUCLIDEAN = Metric("euclidean", {})


def read_metric(metric: MetricLike, params: Mapping[str, object] | None = None) -> Metric:
    """The metric that a name or a function stands for. It is still to be `fitted` to the points."""
    if isinstance(metric, Metric):
        return metric
    if metric == "euclidean" and not params:
        return _EUCLIDEAN
    given = dict(params or {})
    if not isinstance(metric, str):
        if not callable(metric):
            raise ValueError(f"metric must be the name of a metric or a function, not {metric!r}")
        # Under its name, a library's function runs compiled, but takes only the usual parameters.
        if getattr(metric, "__module__", None) not in _LIBRARIES or not set(given) <= {"p", "w", "V", "VI"}:
            return Metric(None, given, metric)
        metric = metric.__name__
    name = _canonical(metric)
    if name == "minkowski" and set(given) <= {"p"} and given.get("p", 2) == 2:
        return _EUCLIDEAN
    return Metric(name, given)


def _canonical(name: str) -> str:
    name = name.lower().removeprefix("test_")  # SciPy's prefix for the plain Python version of a metric.
    return _ALIASES.get(name, name)


def _requires(function: Callable[..., float], key: str) -> bool:
    parameter = inspect.signature(function).parameters.get(key)
    return parameter is not None and parameter.default is parameter.empty


def _dense(rows: Rows) -> Floats:
    return as_floats(rows if isinstance(rows, np.ndarray) else rows.toarray())


def _inverse_covariance(points: Floats) -> Numbers:
    try:
        if len(points) > points.shape[1]:
            return np.linalg.inv(np.atleast_2d(np.cov(points.T))).T
    except np.linalg.LinAlgError:
        pass
    raise ValueError("the points' covariance is singular; give metric_params={'VI': ...}")
