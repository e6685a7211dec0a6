"""What the vectorisers share."""

import copy
import math
from collections.abc import Sequence
from typing import TYPE_CHECKING, Any, ClassVar, TypeVar

import numpy as np
from sklearn import get_config
from sklearn.base import BaseEstimator, TransformerMixin
from sklearn.exceptions import NotFittedError
from sklearn.utils.validation import check_is_fitted

from mv_backend._arrays import Floats
from mv_backend.adapters._arrays import Array
from mv_backend.adapters.sklearn._base import check_choice
from mv_backend.adapters.sklearn._columns import UNNAMED, read_columns
from mv_backend.diagrams import Batch, read_batch, vectors
from mv_backend.inputs.scalars import check_bound
from mv_backend.workers import count_workers

if TYPE_CHECKING:
    from sklearn.utils import Tags

#: What `fit` finds for one dimension, by the names of the attributes.
Learnt = dict[str, Any]
Self = TypeVar("Self", bound="Vectoriser")


class Vectoriser(TransformerMixin, BaseEstimator):
    """Makes a row of features from each sample's diagrams, one dimension after another."""

    #: Whether the bars that are still infinite are passed on.
    _takes_infinite: ClassVar[bool] = False
    # The defaults serve the pickles of GUDHI's own classes, which open as ours under the patch.
    infinite_bars: str | float = "keep"
    n_jobs: int | None = None

    def _learn(self, batch: Batch) -> Learnt:
        """Check the parameters, and find the fitted attributes of one dimension."""
        raise NotImplementedError

    def _needs(self) -> list[str]:
        """The fitted attributes that `_features` and `_names` read."""
        raise NotImplementedError

    def _features(self, batch: Batch, learnt: Learnt) -> Array:
        raise NotImplementedError

    def _names(self, learnt: Learnt) -> list[str]:
        raise NotImplementedError

    def fit(self: Self, X: object, y: object = None) -> Self:
        """Learn the ranges of each dimension from the samples' diagrams, and return the vectoriser."""
        self._fit(X)
        return self

    def transform(self, X: object) -> Array:
        """The features of each sample.

        Parameters
        ----------
        X : sequence
            For each sample a (k, 2) diagram, a list of them, or a result. It may also be a frame with a
            column for each dimension, or a padded array of shape (samples, bars, 3).

        Returns
        -------
        ndarray of shape (samples, features)
        """
        if not self.__sklearn_is_fitted__():  # scikit-learn's check takes as long as a small diagram.
            check_is_fitted(self)
        names, batches = read_columns(X)
        if not len(batches[0]):  # No sample says how many diagrams it has.
            names = getattr(self, "diagram_names_", names)
            batches = [read_batch([])] * len(names)
        self._check_names(names)
        if len(names) > 1 and not hasattr(self, "diagram_names_") and self._gives_frame():
            raise NotFittedError("the columns of a frame are named by fit; call that, or fit_transform")
        return self._table([self._ended(batch) for batch in batches])

    def fit_transform(self, X: object, y: object = None) -> Array:
        """`fit` and then `transform`, reading the bars once."""
        if (type(self).fit, type(self).transform) != (Vectoriser.fit, Vectoriser.transform):
            return self.fit(X, y).transform(X)  # A user's subclass has its own.
        return self._table(self._fit(X))

    def __call__(self, diag: object) -> Array:
        """The features of one sample. Before `fit`, the ranges are that sample's, and are not kept."""
        model = self if self.__sklearn_is_fitted__() else copy.copy(self).fit([diag])
        return np.asarray(model.transform([diag]))[0]

    def get_feature_names_out(self, input_features: Sequence[str] | None = None) -> Array:
        """The name of each feature, after that of its diagram, as in "H1_betti_7"."""
        check_is_fitted(self)
        diagrams = getattr(self, "diagram_names_", [""])
        # A padded array has its dimensions in rising order, in whatever order they were asked for.
        if input_features is not None and sorted(input_features) != sorted(diagrams):
            self._check_count(diagrams := list(input_features))
        pairs = zip(diagrams, self._learnt(len(diagrams)), strict=True)
        names = [f"{one}_{name}" if one else name for one, learnt in pairs for name in self._names(learnt)]
        return np.array(names, dtype=object)

    def _gives_frame(self) -> bool:
        chosen = getattr(self, "_sklearn_output_config", {})
        return bool(chosen.get("transform", get_config()["transform_output"]) != "default")

    def _fit(self, X: object) -> list[Batch]:
        count_workers(self.n_jobs)
        names, batches = read_columns(X)
        if self.infinite_bars == "max":
            ends = np.concatenate([batch.bars[np.isfinite(batch.bars)] for batch in batches])
            self.infinity_value_ = float(ends.max()) if len(ends) else 0.0
        batches = [self._ended(batch) for batch in batches]
        learnt = [self._learn(batch) for batch in batches]
        for name in learnt[0]:
            setattr(self, name, [one[name] for one in learnt] if len(learnt) > 1 else learnt[0][name])
        self.diagram_names_ = names
        return batches

    def _table(self, batches: list[Batch]) -> Array:
        tables = list(map(self._features, batches, self._learnt(len(batches))))
        return np.hstack(tables) if len(tables) > 1 else tables[0]

    def _learnt(self, count: int) -> list[Learnt]:
        found = {name: getattr(self, name) for name in self._needs()}
        return [{name: found[name][k] for name in found} for k in range(count)] if count > 1 else [found]

    def _check_count(self, names: list[str]) -> list[str]:
        """The names of the diagrams in `fit`, which must be as many."""
        fitted = getattr(self, "diagram_names_", [""] if self._needs() else names)
        if len(names) != len(fitted):
            raise ValueError(f"each sample had {len(fitted)} diagrams in fit, and has {len(names)} now")
        return fitted

    def _check_names(self, names: list[str]) -> None:
        fitted = self._check_count(names)
        if names != fitted and not any(first in ("", f"{UNNAMED}0") for first in (names[0], fitted[0])):
            raise ValueError(f"the diagrams were {fitted} in fit, and are {names} now")

    def _ended(self, batch: Batch) -> Batch:
        rule = self.infinite_bars
        if rule is None or isinstance(rule, str):
            check_choice(rule or "keep", "infinite_bars", ["keep", "drop", "max"])
        if rule not in (None, "keep", "drop"):
            death = self.infinity_value_ if rule == "max" else check_bound(rule, "infinite_bars")
            batch = batch if death == math.inf else vectors.ended(batch, death)
        return batch if self._takes_infinite and rule != "drop" else vectors.finite(batch)

    def __sklearn_is_fitted__(self) -> bool:
        needs = self._needs() + ["infinity_value_"] * (self.infinite_bars == "max")
        return all(hasattr(self, name) for name in needs)

    def __sklearn_tags__(self) -> "Tags":
        return takes_diagrams(super().__sklearn_tags__())


def takes_diagrams(tags: "Tags") -> "Tags":
    """The tags of an estimator whose samples are not rows of numbers."""
    tags.input_tags.two_d_array, tags.input_tags.three_d_array = False, True
    return tags


def read_range(given: Any, name: str, size: int) -> Floats:
    """A parameter with `size` limits, of which those that are NaN are to be learnt."""
    try:
        limits = np.array(given, np.float64)
        if limits.shape == (size,) and not np.isinf(limits).any():
            return limits
    except (TypeError, ValueError):
        pass
    raise ValueError(f"{name} must be {size} finite numbers, with NaN for any to be learnt, not {given!r}")
