"""GUDHI's two selectors. They give diagrams, in a data frame if they were given one."""

import math
from collections.abc import Sequence
from itertools import chain, pairwise
from typing import TYPE_CHECKING, Any, TypeVar

import numpy as np
from sklearn.base import BaseEstimator, TransformerMixin

from mv_backend.adapters._arrays import Array
from mv_backend.adapters.sklearn._base import check_choice
from mv_backend.adapters.sklearn._columns import is_frame_of_diagrams, is_padded, sample_of, split_columns
from mv_backend.adapters.sklearn._vectoriser import takes_diagrams
from mv_backend.diagrams.bars import join_plain, read_diagram
from mv_backend.diagrams.vectors import read_samples
from mv_backend.inputs import real_array
from mv_backend.inputs.scalars import check_bound

if TYPE_CHECKING:
    from sklearn.utils import Tags

Self = TypeVar("Self", bound="_Selector")


class _Selector(TransformerMixin, BaseEstimator):
    def __init_subclass__(cls, **options: Any) -> None:
        # scikit-learn would make any output a table of numbers.
        super().__init_subclass__(**{"auto_wrap_output_keys": None, **options})

    def fit(self: Self, X: object, y: object = None, *, Y: object = None) -> Self:
        """Return the selector, which learns nothing. `Y` is GUDHI's other spelling of `y`."""
        return self

    def set_output(self: Self, *, transform: str | None = None) -> Self:
        """Under "pandas", a Series keeps its index. Only a frame names its diagrams, so only it gives one."""
        if transform is not None:
            check_choice(transform, "transform", ["default", "pandas", "polars"])
            self._sklearn_output_config = {"transform": transform}  # `clone` copies this attribute.
        return self

    def _like(self, X: Any, samples: list[Any]) -> Any:
        wants_pandas = getattr(self, "_sklearn_output_config", None) == {"transform": "pandas"}
        return type(X)(_objects(samples), X.index) if wants_pandas and hasattr(X, "iloc") else samples

    def __sklearn_tags__(self) -> "Tags":
        tags = takes_diagrams(super().__sklearn_tags__())
        tags.requires_fit = False
        return tags


class DimensionSelector(_Selector):
    """One of each sample's diagrams. Replaces `gudhi.representations.DimensionSelector`.

    Parameters
    ----------
    index : int
        Its position among them, which need not be its dimension.

    Examples
    --------
    >>> DimensionSelector(1).fit_transform([[[(0, 9)], [(2, 3)]]])
    [[(2, 3)]]
    """

    def __init__(self, index: int = 0) -> None:
        self.index = index

    def transform(self, X: Any, Y: object = None) -> Any:
        """The chosen diagram of each sample."""
        try:
            if is_frame_of_diagrams(X):
                return X[[X.columns[self.index]]]
            if isinstance(X, list | np.ndarray) and is_padded(X):
                return list(split_columns(X).diagrams[self.index])
            return self._like(X, [sample[self.index] for sample in X])
        except IndexError:
            raise IndexError(
                f"a sample has no diagram at index {self.index!r}; that is a position, not a dimension"
            ) from None

    def get_feature_names_out(self, input_features: Sequence[str] | None = None) -> Array | None:
        """The name of the chosen diagram, if an earlier step has named them."""
        return None if input_features is None else _objects([input_features[self.index]])


class DiagramSelector(_Selector):
    """The finite bars, or the births of the infinite ones. Replaces `gudhi.representations.DiagramSelector`.

    Parameters
    ----------
    use : bool
        Whether to select at all. As in GUDHI, by default it does not.
    limit : float
        A bar is finite if it dies before this.
    point_type : {"finite", "essential"}
        Which to give. The essential bars come as an array of shape (k, 1).

    Examples
    --------
    >>> DiagramSelector(use=True)(np.array([[0, np.inf], [2, 3]]))
    array([[2., 3.]])
    """

    def __init__(self, use: bool = False, limit: float = math.inf, point_type: str = "finite") -> None:
        self.use = use
        self.limit = limit
        self.point_type = point_type

    def transform(self, X: Any) -> Any:
        """The chosen bars of each diagram."""
        if not self.use:
            return X
        names, given, are_several = split_columns(X)
        columns = list(map(self._select, given, names))
        if is_frame_of_diagrams(X):
            cells = dict(zip(X.columns, map(_objects, columns), strict=True))
            return type(X)(cells, X.index) if hasattr(X, "iloc") else type(X)(cells)
        return self._like(X, list(map(list, zip(*columns, strict=True))) if are_several else columns[0])

    def __call__(self, diag: object) -> Any:
        """The chosen bars of one diagram."""
        return self.transform([diag])[0]

    def get_feature_names_out(self, input_features: Sequence[str] | None = None) -> Array | None:
        """The names of the diagrams, if an earlier step has named them."""
        return None if input_features is None else _objects(list(input_features))

    def _select(self, diagrams: Any, name: str) -> list[Array]:
        """Unlike the vectorisers, this keeps the dtype, and takes the falling bars of extended diagrams."""
        wants_finite = check_choice(self.point_type, "point_type", ["finite", "essential"]) == "finite"
        limit, where = check_bound(self.limit, "limit"), sample_of(name)
        if not (tables := list(diagrams)):
            return []
        if (bars := join_plain(tables)) is None:
            tables = [_table(diagram, f"{where} {index}") for index, diagram in enumerate(tables)]
            bars = np.concatenate([table for table in tables if len(table)] or tables[:1])
        offsets = np.fromiter(chain([0], map(len, tables)), np.int64).cumsum()
        if np.isnan(bars).any():
            read_samples([np.sort(table[:, :2]) for table in tables], where)  # Its error says where.
        rows = np.flatnonzero((bars[:, 1] < limit) == wants_finite)
        chosen = bars.take(rows, axis=0) if wants_finite else bars[rows, :1]
        parts = [chosen[first:end] for first, end in pairwise(np.searchsorted(rows, offsets).tolist())]
        if wants_finite:
            return parts
        # In GUDHI an empty diagram keeps its two columns.
        return [births if len(table) else table for births, table in zip(parts, tables, strict=True)]


def _table(diagram: object, name: str) -> Array:
    is_plain = type(diagram) is np.ndarray and diagram.dtype.kind in "iuf"
    bars = np.asarray(diagram) if is_plain else real_array(diagram, name)
    return bars if bars.ndim == 2 and bars.shape[1] >= 2 else read_diagram(bars, name)


def _objects(items: list[Any]) -> Array:
    """A flat array of the items, which NumPy would otherwise stack."""
    return np.fromiter(items, object, len(items))
