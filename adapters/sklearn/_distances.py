"""The distances and kernels of `gudhi.representations`, as transformers that need no GUDHI."""

import warnings
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from sklearn.base import BaseEstimator, TransformerMixin
from sklearn.utils.validation import check_is_fitted

from mv_backend._arrays import Floats
from mv_backend.adapters.gudhi._pairwise import pairwise_persistence_diagram_distances as distances
from mv_backend.adapters.gudhi._pairwise import pairwise_persistence_diagram_kernels as kernels


class _Comparison(TransformerMixin, BaseEstimator):
    """Compares each diagram with those that it was fitted on."""

    n_jobs: int | None

    def fit(self, X: Any, y: object = None) -> "_Comparison":
        """Keep the diagrams, as `diagrams_`."""
        self.diagrams_ = X
        return self

    def transform(self, X: Any) -> Floats:
        """A row for each diagram of `X`, with a column for each of `diagrams_`."""
        check_is_fitted(self)
        return self._matrix(X, self.diagrams_, self.n_jobs)

    def __call__(self, diag1: ArrayLike, diag2: ArrayLike) -> float:
        """The value for one pair of diagrams."""
        return self._matrix([diag1], [diag2], 1)[0, 0]

    def _matrix(self, X: Any, Y: Any, n_jobs: int | None) -> Floats:
        raise NotImplementedError


class BottleneckDistance(_Comparison):
    """Exact bottleneck distances. The tolerance `e`, formerly `epsilon`, is accepted and ignored.

    Examples
    --------
    >>> BottleneckDistance().fit([[(1, 6)], []]).transform([[(0, 4), (1, 3)]])
    array([[2., 2.]])
    """

    def __init__(
        self, e: float | None = None, n_jobs: int | None = None, epsilon: float | None = None
    ) -> None:
        if epsilon is not None:
            if e is not None:
                raise ValueError("'epsilon' is the former name of 'e'; give only 'e'")
            warnings.warn("epsilon is a deprecated argument; use e", DeprecationWarning, stacklevel=2)
        self.e, self.n_jobs, self.epsilon = e, n_jobs, epsilon

    def _matrix(self, X: Any, Y: Any, n_jobs: int | None) -> Floats:
        return distances(X, Y, "bottleneck", n_jobs)


class WassersteinDistance(_Comparison):
    """Exact Wasserstein distances, in either `mode` and whatever `delta` is. See `mv_backend.wasserstein`."""

    def __init__(
        self,
        order: float = 1,
        internal_p: float = np.inf,
        mode: str = "hera",
        delta: float = 0.01,
        n_jobs: int | None = None,
    ) -> None:
        self.order, self.internal_p, self.mode, self.delta, self.n_jobs = (
            order,
            internal_p,
            mode,
            delta,
            n_jobs,
        )

    def fit(self, X: Any, y: object = None) -> _Comparison:
        """Keep the diagrams, as `diagrams_`."""
        self._metric()
        return super().fit(X, y)

    def _metric(self) -> str:
        if self.mode not in ("hera", "pot"):
            raise NameError(f"mode must be 'hera' or 'pot', not {self.mode!r}")  # As in GUDHI.
        return f"{self.mode}_wasserstein"

    def _matrix(self, X: Any, Y: Any, n_jobs: int | None) -> Floats:
        return distances(X, Y, self._metric(), n_jobs, order=self.order, internal_p=self.internal_p)


class SlicedWassersteinDistance(_Comparison):
    """Sliced Wasserstein distances, along GUDHI's lines. See `mv_backend.sliced_wasserstein`."""

    def __init__(self, num_directions: int = 10, n_jobs: int | None = None) -> None:
        self.num_directions, self.n_jobs = num_directions, n_jobs

    def _matrix(self, X: Any, Y: Any, n_jobs: int | None) -> Floats:
        return distances(X, Y, "sliced_wasserstein", n_jobs, num_directions=self.num_directions)


class SlicedWassersteinKernel(_Comparison):
    """The kernel ``exp(-distance / bandwidth)`` of `SlicedWassersteinDistance`."""

    def __init__(self, num_directions: int = 10, bandwidth: float = 1.0, n_jobs: int | None = None) -> None:
        self.num_directions, self.bandwidth, self.n_jobs = num_directions, bandwidth, n_jobs

    def _matrix(self, X: Any, Y: Any, n_jobs: int | None) -> Floats:
        options = {"num_directions": self.num_directions, "bandwidth": self.bandwidth}
        return kernels(X, Y, "sliced_wasserstein", n_jobs, **options)


class PersistenceScaleSpaceKernel(_Comparison):
    """The scale-space kernel of the finite bars. A fitted `kernel_approx` takes the place of the Gaussian."""

    def __init__(self, bandwidth: float = 1.0, kernel_approx: Any = None, n_jobs: int | None = None) -> None:
        self.bandwidth, self.kernel_approx, self.n_jobs = bandwidth, kernel_approx, n_jobs

    def _matrix(self, X: Any, Y: Any, n_jobs: int | None) -> Floats:
        options = {"bandwidth": self.bandwidth, "kernel_approx": self.kernel_approx}
        return kernels(X, Y, "persistence_scale_space", n_jobs, **options)
