"""The class of ripser.py."""

import math

from sklearn.base import TransformerMixin

from mv_backend._optional import require
from mv_backend.adapters._arrays import Array
from mv_backend.adapters.ripser._functions import ripser
from mv_backend.adapters.ripser._lazy import resolved
from mv_backend.covers import CoverLike
from mv_backend.inputs import MetricLike


class _Deferrable:
    """An attribute that may hold a `Deferred`."""

    def __set_name__(self, owner: type, name: str) -> None:
        self.name = name

    def __get__(self, instance: object, owner: type) -> object:
        return self if instance is None else resolved(vars(instance)[self.name])

    def __set__(self, instance: object, value: object) -> None:
        vars(instance)[self.name] = value


class Rips(TransformerMixin):
    """Replaces `ripser.Rips`: it calls `ripser` on one cloud, and keeps the result.

    Parameters
    ----------
    maxdim, thresh, coeff, do_cocycles, n_perm, cover, n_jobs, min_persistence
        As in `ripser`.
    verbose : bool
        Whether to print the parameters now.

    Attributes
    ----------
    dgms_, cocycles_, num_edges_, dperm2all_, idx_perm_, r_cover_
        The entries of the last result.

    Examples
    --------
    >>> Rips(verbose=False).fit_transform([[0, 0], [3, 0], [3, 4], [0, 4]])[1]
    array([[4., 5.]])
    """

    dperm2all_ = _Deferrable()
    num_edges_ = _Deferrable()
    min_persistence = 0.0  # For an object that was pickled before it had this parameter.

    def __init__(
        self,
        maxdim: int = 1,
        thresh: float = math.inf,
        coeff: int = 2,
        do_cocycles: bool = False,
        n_perm: int | None = None,
        verbose: bool = True,
        *,
        cover: CoverLike = "auto",
        n_jobs: int | None = None,
        min_persistence: float = 0.0,
    ) -> None:
        self.maxdim, self.thresh, self.coeff = maxdim, thresh, coeff
        self.do_cocycles, self.n_perm, self.verbose = do_cocycles, n_perm, verbose
        self.cover, self.n_jobs, self.min_persistence = cover, n_jobs, min_persistence
        self.dgms_: list[Array] | None = None
        self.cocycles_ = self.dperm2all_ = self.metric_ = self.num_edges_ = self.idx_perm_ = None
        self.r_cover_ = 0.0
        if verbose:
            print(
                f"Rips({maxdim=!s}, {thresh=!s}, {coeff=!s}, {do_cocycles=!s}, {n_perm = !s}, {verbose=!s})"
            )

    def transform(
        self, X: object, distance_matrix: bool = False, metric: MetricLike = "euclidean"
    ) -> list[Array]:
        """The diagrams of one cloud or distance matrix."""
        options = self.maxdim, self.thresh, self.coeff, distance_matrix, self.do_cocycles, metric, self.n_perm
        result = ripser(
            X, *options, cover=self.cover, n_jobs=self.n_jobs, min_persistence=self.min_persistence
        )
        for key, value in dict.items(result):  # As stored, so that deferred values stay so.
            setattr(self, f"{key}_", value)
        return result["dgms"]

    def fit_transform(
        self, X: object, distance_matrix: bool = False, metric: MetricLike = "euclidean"
    ) -> list[Array]:
        """The same as `transform`."""
        return self.transform(X, distance_matrix, metric)

    def plot(self, diagrams: object = None, *args: object, **kwargs: object) -> None:
        """Draw `diagrams`, by default the last ones computed, with `persim.plot_diagrams`."""
        require("persim", "tda").plot_diagrams(self.dgms_ if diagrams is None else diagrams, *args, **kwargs)
