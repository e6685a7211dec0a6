"""Extended persistence of a set of graphs or meshes."""

from functools import partial
from typing import Any

import numpy as np
from sklearn.base import BaseEstimator

from mv_backend import LowerStar, extended_persistence
from mv_backend.adapters._arrays import Array
from mv_backend.adapters.sklearn._base import Dimensions, read_dimensions
from mv_backend.adapters.sklearn._frames import DiagramFrames, Output
from mv_backend.adapters.sklearn._samples import Spread, map_samples
from mv_backend.barcode.diagrams import bar_order
from mv_backend.inputs.scalars import check_field, check_length
from mv_backend.methods.batches import Stars, Wanted, batch_diagrams
from mv_backend.workers import count_workers


class ExtendedPersistence(DiagramFrames, BaseEstimator):
    """The extended persistence of each of a set of graphs or meshes, with values on their vertices.

    A sample is a pair ``(cells, values)``, as `mv_backend.LowerStar` takes them. It gives four arrays of
    finite bars, in GUDHI's order: ordinary, relative, extended+ and extended-. In the second and the
    fourth, a birth is above its death.

    Parameters
    ----------
    homology_dimensions : int or list of int, optional
        The dimensions to include; by default all. Each array holds the bars of all of them. For a graph,
        the four arrays are of dimensions 0, 1, 0 and 1.
    homology_coeff_field : int
        A prime below 65,536.
    min_persistence : float
        Only the bars whose birth and death differ by more than this are kept.
    ascending : bool
        Whether to give each bar's lower end first, as the vectorisers and the distances need it.
    n_jobs : int, optional
        As in joblib. The samples are divided among the workers.

    Examples
    --------
    >>> triangle = [[0, 1], [1, 2], [2, 0]], [0, 1, 5]
    >>> [bars.tolist() for bars in ExtendedPersistence().fit_transform([triangle])[0]]
    [[], [], [[0.0, 5.0]], [[5.0, 0.0]]]
    """

    def __init__(
        self,
        homology_dimensions: Dimensions | None = None,
        *,
        homology_coeff_field: int = 11,
        min_persistence: float = 0.0,
        ascending: bool = False,
        n_jobs: int | None = None,
    ) -> None:
        self.homology_dimensions, self.homology_coeff_field = homology_dimensions, homology_coeff_field
        self.min_persistence, self.ascending, self.n_jobs = min_persistence, ascending, n_jobs

    def _options(self) -> tuple[Stars, Wanted]:
        count_workers(self.n_jobs)
        if not isinstance(self.ascending, bool | np.bool_):
            raise ValueError(f"ascending must be True or False, not {self.ascending!r}")
        asked, field = (
            self.homology_dimensions,
            check_field(self.homology_coeff_field, "homology_coeff_field"),
        )
        dimensions = None if asked is None else frozenset(read_dimensions(asked))
        kind = Stars(extended=True, dimensions=dimensions, ascending=bool(self.ascending))
        return kind, Wanted(0, field, check_length(self.min_persistence))

    def fit(self, X: object, y: object = None) -> "ExtendedPersistence":
        """Check the parameters, and return the transformer."""
        self._options()
        return self

    def transform(self, X: object) -> Output:
        """For each sample, a list of its four (k, 2) arrays, each sorted by its first, then second column."""
        options = self._options()
        batch_job = partial(batch_diagrams, *options, range(4))
        return self._output(map_samples(partial(_one, *options), X, "auto", self.n_jobs, batch_job), True, X)

    def get_feature_names_out(self, input_features: object = None) -> list[str]:
        """The name of each of a sample's four diagrams."""
        return ["ordinary", "relative", "extended_plus", "extended_minus"]

    def __sklearn_is_fitted__(self) -> bool:
        return True


def _one(kind: Stars, wanted: Wanted, sample: Any, spread: Spread) -> list[Array]:
    if not isinstance(sample, tuple | list | np.ndarray) or len(sample) != 2:
        raise ValueError("a sample must be a pair (cells, values); for one graph, pass [(cells, values)]")
    top = None if kind.dimensions is None else max(kind.dimensions)
    options = wanted.field, spread.n_jobs, spread.progress
    found = extended_persistence(LowerStar(*sample), top, *options, min_persistence=wanted.min_persistence)
    asked = kind.dimensions or range(len(found.ordinary))
    pooled = [np.concatenate([diagrams[q] for q in asked]) for diagrams in found]
    pooled = [np.sort(bars) if kind.ascending else bars for bars in pooled]
    return [bars[bar_order(bars)] for bars in pooled]
