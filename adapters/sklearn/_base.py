"""What the transformers share."""

from collections.abc import Iterable, Sequence
from numbers import Number
from typing import TYPE_CHECKING, TypeAlias, TypeVar

import numpy as np
from sklearn.base import BaseEstimator

from mv_backend.adapters._arrays import Array
from mv_backend.adapters.sklearn._frames import DiagramFrames, Output
from mv_backend.adapters.sklearn._samples import BatchJob, CoverChoice, Job, map_samples
from mv_backend.covers import read_patches
from mv_backend.inputs.arrays import open_array
from mv_backend.inputs.box import is_atoms
from mv_backend.inputs.scalars import check_integer
from mv_backend.inputs.tensors import is_sparse
from mv_backend.workers import count_workers

if TYPE_CHECKING:
    from sklearn.utils import Tags

Dimensions: TypeAlias = int | Sequence[int]
Transformer = TypeVar("Transformer", bound="PersistenceTransformer")


class PersistenceTransformer(DiagramFrames, BaseEstimator):
    """A transformer that learns nothing, and treats each sample by itself."""

    homology_dimensions: Dimensions
    cover: CoverChoice
    n_jobs: int | None

    def _job(self) -> Job:
        """Check the parameters, and return the picklable function that treats one sample."""
        raise NotImplementedError

    def _batch_job(self) -> BatchJob | None:
        """What treats many samples at once, if the parameters allow it. `_job` has checked them."""
        return None

    def _diagrams(self, X: object) -> list[list[Array]]:
        return map_samples(self._job(), X, self.cover, self.n_jobs, self._batch_job())

    def _dimensions(self) -> list[int]:
        return read_dimensions(self.homology_dimensions)

    def fit(self: Transformer, X: object, y: object = None, *, Y: object = None) -> Transformer:
        """Check the parameters, and return the transformer. `Y` is GUDHI's spelling of `y`."""
        self._job()
        count_workers(self.n_jobs)
        if isinstance(self.cover, Number):
            check_integer(self.cover, "cover", 1)
        elif self.cover is None or (isinstance(self.cover, str) and self.cover != "auto"):
            read_patches(self.cover)  # Raises the core's error, which lists the choices.
        return self

    def transform(self, X: object, Y: object = None) -> Output:
        """The diagrams of each sample.

        Parameters
        ----------
        X : sequence
            The samples: a list or Series of them, an array whose first axis runs over them, or a data
            frame with one in each row.
        Y : ignored

        Returns
        -------
        list
            For each sample a (k, 2) array or, if `homology_dimensions` is a list, a list of them.
        """
        return self._output(self._diagrams(X), np.ndim(self.homology_dimensions) > 0, X)

    def get_feature_names_out(self, input_features: object = None) -> list[str]:
        """The name of each diagram of a sample, such as "H1"."""
        return [f"H{q}" for q in self._dimensions()]

    def __sklearn_tags__(self) -> "Tags":
        tags = super().__sklearn_tags__()
        tags.requires_fit = False
        tags.input_tags.two_d_array = False
        tags.input_tags.three_d_array = True
        return tags


def read_dimensions(given: Dimensions) -> list[int]:
    dimensions = [check_integer(q, "homology_dimensions", 0) for q in np.array(given, dtype=object, ndmin=1)]
    if not dimensions:
        raise ValueError("homology_dimensions is empty; give a dimension, or a list of them")
    return dimensions


def check_choice(value: object, name: str, choices: Iterable[str]) -> str:
    """`value`, which must be one of `choices`."""
    if not isinstance(value, str) or value not in choices:
        raise ValueError(f"{name} must be one of {', '.join(map(repr, choices))}, not {value!r}")
    return value


def has_cell(model: PersistenceTransformer) -> bool:
    """Whether it was given a periodic cell, which no kernel for batches takes."""
    return any(getattr(model, name, None) is not None for name in ("box", "periodic"))


def as_cloud(sample: object) -> object:
    """A sample that must be a table of points. One that is flat means that X itself was the cloud."""
    if is_sparse(sample) or is_atoms(sample):
        return sample
    points = open_array(sample, "points")
    if len(points.shape) != 2 and points.shape != (0,):
        raise ValueError(f"a cloud must have shape (n, d), not {points.shape}; for one cloud, pass [X]")
    return points
