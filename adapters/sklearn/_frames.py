"""Diagrams as a data frame, for scikit-learn's `set_output` and `transform_output`."""

import importlib
from typing import Any, TypeAlias, TypeVar, cast

from sklearn import get_config
from sklearn.base import TransformerMixin

from mv_backend.adapters._arrays import Array

#: For each sample a diagram or a list of them, or all in one padded array.
Output: TypeAlias = list[Array] | list[list[Array]] | Array
Transformer = TypeVar("Transformer", bound="DiagramFrames")


class DiagramFrames(TransformerMixin, auto_wrap_output_keys=None):  # type: ignore[call-arg]
    """scikit-learn's own wrapper is turned off, as it takes every output for a table of numbers."""

    _follows_global_output = True

    def __init_subclass__(cls, **options: Any) -> None:
        super().__init_subclass__(**{"auto_wrap_output_keys": None, **options})

    def set_output(self: Transformer, *, transform: str | None = None) -> Transformer:
        """Choose "pandas" or "polars" for a frame with a diagram in each cell, or "default" for lists."""
        if transform is not None:
            self._sklearn_output_config = {"transform": transform}  # `clone` copies this attribute.
        return self

    def _output(self, samples: list[list[Array]], several: bool, X: object) -> Output:
        """Unless there are `several`, each sample's one diagram stands for its list.

        The global setting leaves such a list of diagrams alone, since GUDHI's next steps take no frame.
        """
        usual = get_config()["transform_output"] if several and self._follows_global_output else "default"
        library = getattr(self, "_sklearn_output_config", {}).get("transform", usual)
        if library == "default":
            return samples if several else [sample[0] for sample in samples]
        if library not in ("pandas", "polars"):
            raise ValueError(f"the output must be 'default', 'pandas' or 'polars', not {library!r}")
        frames, names = importlib.import_module(library), list(self.get_feature_names_out())
        if library == "polars":
            return cast(Output, frames.DataFrame(samples, schema=names, orient="row"))
        index = X.index if isinstance(X, frames.DataFrame | frames.Series) else None  # type: ignore[attr-defined]
        columns = [frames.Series([sample[k] for sample in samples], index, object) for k in range(len(names))]
        return cast(Output, frames.concat(columns, axis=1).set_axis(names, axis=1))
