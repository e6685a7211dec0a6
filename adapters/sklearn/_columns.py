"""Takes apart what the transformers give: one diagram or several for each sample, in any layout."""

from collections.abc import Sized
from typing import Any, NamedTuple, cast

import numpy as np

from mv_backend import PersistenceResult
from mv_backend.diagrams import Batch
from mv_backend.diagrams.vectors import read_samples
from mv_backend.inputs import real_array
from mv_backend.methods.batches import as_samples

#: What a sample's diagrams are called, with their position, where the input does not say their dimensions.
UNNAMED = "diagram"
#: Those of a result's `to_frame`, in the order of a padded array.
_COLUMNS_OF_BARS = ["birth", "death", "dimension"]


class Columns(NamedTuple):
    """A column has one diagram, as it was given, for each sample."""

    names: list[str]  #: Such as "H1". That of a sample's only diagram may be empty.
    diagrams: list[Any]
    are_several: bool  #: Whether a sample is a list of diagrams, even of one.


def split_columns(X: Any) -> Columns:
    """The columns of `X`, whose bars are not checked unless it is padded."""
    if _is_table_of_bars(X) or isinstance(X, np.ndarray) and X.ndim == 2 and X.size and X.dtype != object:
        raise ValueError("X must be a sequence of samples, not a table of bars; for one sample, pass [X]")
    if is_frame_of_diagrams(X):
        if not len(X.columns):
            raise ValueError("X is a frame with no columns; it needs one of diagrams for each dimension")
        return Columns([str(name) for name in X.columns], [list(X[name]) for name in X.columns], True)
    samples = as_samples(X)
    if len(samples) and all(isinstance(sample, PersistenceResult) for sample in samples):
        columns = split_columns([result.diagrams for result in cast(list[PersistenceResult], samples)])
        return columns._replace(names=[f"H{q}" for q in range(len(columns.names))])
    if len(samples) and all(map(_is_table_of_bars, samples)):
        return _unpadded([frame[_COLUMNS_OF_BARS] for frame in cast(list[Any], samples)])
    if is_padded(samples):
        return _unpadded(samples)
    if not next((answer for answer in map(_holds_several, samples) if answer is not None), False):
        return Columns([""], [samples], False)
    count = max(len(sample) if isinstance(sample, Sized) else 0 for sample in samples)
    for index, sample in enumerate(samples):
        if not isinstance(sample, Sized) or len(sample) != count:
            raise ValueError(f"sample {index} is not a list of {count} diagrams, as another sample is")
    return Columns([f"{UNNAMED}{k}" for k in range(count)], list(zip(*samples, strict=True)), True)


def read_columns(X: object) -> tuple[list[str], list[Batch]]:
    """The names of the columns of `X`, and their checked bars."""
    names, columns, _ = split_columns(X)
    if _is_flagged(columns[0]):
        columns = [[rows[:, :2] for rows in columns[0]]]
    return names, list(map(read_samples, columns, map(sample_of, names)))


def sample_of(column: str) -> str:
    """What an error calls a diagram of this column, before the sample's number."""
    return f"{column} of sample" if column else "sample"


def is_frame_of_diagrams(X: object) -> bool:
    """Whether `X` is what a transformer gives after `set_output`."""
    return hasattr(type(X), "columns")


def is_padded(samples: Any) -> bool:
    """Whether the samples are giotto-tda's rows of birth, death and dimension."""
    if isinstance(samples, np.ndarray):
        return samples.ndim == 3 and samples.shape[2] == 3
    return _are_triples(samples) and not _is_flagged(samples)


def _is_table_of_bars(X: Any) -> bool:
    return hasattr(type(X), "columns") and {*_COLUMNS_OF_BARS} <= {*X.columns}


def _are_triples(samples: Any) -> bool:
    return len(samples) > 0 and all(getattr(sample, "shape", ())[1:] == (3,) for sample in samples)


def _is_flagged(samples: Any) -> bool:
    """Whether the samples come from GUDHI's `Padding`, which puts 1 after each bar, and then adds zeros."""
    if not _are_triples(samples) or not all(isinstance(rows, np.ndarray) for rows in samples):
        return False
    rows = np.concatenate(samples)
    is_bar = rows[:, 2] == 1
    if not is_bar.any() or rows[~is_bar].any():
        return False
    if is_bar.all():  # It may as well be H1, which is padded with bars of length zero.
        return bool((rows[:, 0] != rows[:, 1]).all())
    return all((np.diff(sample[:, 2]) <= 0).all() for sample in samples)


def _holds_several(sample: Any) -> bool | None:
    """Whether a sample's entries are diagrams rather than bars. None if it has no entries."""
    if len(getattr(sample, "shape", ())) == 2 or not isinstance(sample, Sized):
        return False
    for entry in sample:  # type: ignore[attr-defined]
        is_sequence = (
            isinstance(entry, Sized) and not isinstance(entry, str) and getattr(entry, "ndim", 1) > 0
        )
        return is_sequence and (len(entry) == 0 or np.ndim(next(iter(entry))) > 0)
    return None


def _unpadded(samples: Any) -> Columns:
    tables = [real_array(sample, f"sample {index}") for index, sample in enumerate(samples)]
    whole = read_samples([table[:, :2] for table in tables])
    labels = np.concatenate([np.empty(0), *(table[:, 2] for table in tables)])
    dimensions = np.unique(labels)
    if not (np.isfinite(dimensions) & (dimensions >= 0) & (dimensions == dimensions.round())).all():
        raise ValueError("X has three columns, but the last is not a dimension; give births and deaths")
    is_bar = whole.bars[:, 0] < whole.bars[:, 1]
    columns = [whole.select(is_bar & (labels == q)) for q in dimensions]
    return (
        Columns([f"H{q:.0f}" for q in dimensions], columns, True)
        if columns
        else Columns([""], [whole], False)
    )
