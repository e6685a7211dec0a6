"""Reads the bars to draw, in whatever form another library or a file has left them."""

import numbers
import os
from collections.abc import Iterator, Mapping, Sized
from dataclasses import dataclass, replace
from typing import Any, TypeAlias

import numpy as np

from mv_backend._arrays import Floats
from mv_backend.complexes import Complex
from mv_backend.diagrams import read_diagram
from mv_backend.inputs import real_array
from mv_backend.inputs.frames import is_frame, read_column
from mv_backend.inputs.scalars import check_integer
from mv_backend.maps import InducedMap
from mv_backend.results.persistence import PersistenceResult

#: The diagrams by dimension. The key of a bare (k, 2) array, whose dimension is not known, is None.
ByDimension: TypeAlias = dict[int | None, Floats]
#: A column of larger integers holds grey values, and not dimensions.
HIGHEST_DIMENSION = 31
FORMS = (
    "a result of mv.persistence, a (k, 2) array of births and deaths, a list of such arrays by dimension, "
    "GUDHI's pairs (dimension, (birth, death)), or a table of births, deaths and dimensions"
)


@dataclass(frozen=True)
class Given:
    """Checked bars, with the values that the user gave."""

    diagrams: ByDimension
    #: -1 if deaths lie below births, as some libraries give a superlevel filtration. Otherwise 1.
    sign: int = 1
    #: Whether these are our own superlevel bars, which are those of the negated values.
    is_negated: bool = False
    #: Whether any dimension that is not listed has no bars, as in a table, or is unknown, as in a result.
    is_table: bool = False

    def only(self, d: int | None) -> "Given":
        """The bars of dimension `d`, or all of them if it is None."""
        if d is None:
            return self
        d = check_integer(d, "the dimension", 0)
        if d not in self.diagrams and None not in self.diagrams and not self.is_table:
            highest = len(self.diagrams) - 1
            raise ValueError(f"the dimension must be at most max_dim={highest}, not {d}")
        return replace(self, diagrams={d: self.diagrams.get(d, self.diagrams.get(None, np.empty((0, 2))))})

    def one(self, d: int | None) -> tuple[int | None, Floats]:
        """A dimension and its bars: those of `d`, or by default the only diagram, or else H1."""
        (found,) = self.only(1 if d is None and len(self.diagrams) > 1 else d).diagrams.items()
        return found

    def label(self, quantity: str) -> str:
        """What to write on an axis of filtration values."""
        return f"{quantity} (negated)" if self.is_negated else quantity


def name_of(d: int | None) -> str:
    return "bars" if d is None else f"$H_{{{d}}}$"


def read_bars(data: Any, name: str = "the diagram") -> Given:
    """`data` in any of the `FORMS`. `name` is for messages."""
    if isinstance(data, PersistenceResult):
        return Given(dict(enumerate(data.diagrams)), is_negated=getattr(data.complex, "superlevel", False))
    if isinstance(data, Complex):
        raise TypeError(f"{name} is a complex; draw its result, mv.persistence(complex)")
    if isinstance(data, InducedMap):
        raise TypeError(f"{name} is a map; draw its .domain, .codomain, .image, .kernel or .cokernel")
    if isinstance(data, str | bytes | os.PathLike):
        raise TypeError(f"{name} is a path; load its bars first, for example with pandas.read_csv")
    data = list(data) if isinstance(data, Iterator) else getattr(data, "diagrams", data)
    if not isinstance(data, Sized) and not hasattr(data, "shape"):
        raise TypeError(f"{name} must be {FORMS}, not a {type(data).__name__}")
    tables, is_table = _split(data, name)
    tables = tables or {None: np.empty((0, 2))}
    # A mixture of both directions is an error, which `read_diagram` words.
    sign = 1 if any((bars[:, 0] < bars[:, 1]).any() for bars in tables.values()) else -1
    sign = sign if any((bars[:, 0] > bars[:, 1]).any() for bars in tables.values()) else 1
    for d, bars in tables.items():
        read_diagram(sign * bars, name if d is None else f"dimension {d} of {name}")
    return Given(tables, sign, is_table=is_table)


def _split(data: Any, name: str) -> tuple[ByDimension, bool]:
    """The (k, 2) arrays in `data`, unchecked, and whether each bar came with its dimension."""
    if hasattr(data, "_fields") and hasattr(data, "sample"):  # The output of a PyTorch layer.
        _check_one_sample(len(np.unique(real_array(data.sample, name))), name, ".diagram(sample, d)")
        return _by_dimension(_pairs(data.bars, name), real_array(data.dimension, name), name), True
    if is_frame(data) and {"birth", "death"} <= (columns := _columns(data)).keys():
        return _from_columns({key: data[label] for key, label in columns.items()}, name), True
    if isinstance(data, Mapping) and not is_frame(data):
        if "dgms" in data:  # What ripser.py returns.
            return _split(data["dgms"], name)
        if {"birth", "death"} <= data.keys():
            return _from_columns(data, name), True
        dimensions = sorted(check_integer(d, f"each key of {name}", 0) for d in data)
        return {d: _pairs(data[d], f"{name}[{d}]") for d in dimensions}, True
    if getattr(data, "dtype", None) == np.dtype(object) and data.ndim == 1:
        data = list(data)
    if isinstance(data, list | tuple) and len(data):
        if all(map(_is_gudhi_pair, data)):
            labels, bars = zip(*data, strict=True)
            return _by_dimension(_pairs(bars, name), real_array(labels, name), name), True
        if _is_diagram(data[0]):
            return {d: _pairs(bars, f"{name}[{d}]") for d, bars in enumerate(data)}, False
    return _from_array(real_array(data, name), name)


def _from_array(table: Floats, name: str) -> tuple[ByDimension, bool]:
    if table.ndim == 3:
        _check_one_sample(len(table), name, "[sample]; if they are dimensions, pass list(array)")
        table = table.reshape(-1, table.shape[2])
    if table.shape[1:] != (3,):
        return {None: _pairs(table, name)}, False
    # giotto-tda has the dimension last, and our CSV files have it first.
    last = _are_dimensions(table[:, 2]) or not _are_dimensions(table[:, 0])
    bars, labels = (table[:, :2], table[:, 2]) if last else (table[:, 1:], table[:, 0])
    diagrams = _by_dimension(bars, labels, name)
    # giotto-tda pads its arrays with points on the diagonal.
    return {d: bars[bars[:, 0] != bars[:, 1]] for d, bars in diagrams.items()}, True


def _columns(frame: Any) -> dict[str, object]:
    """The labels of a frame's columns, by their plain spelling."""
    labels = frame.dtype.names if isinstance(frame, np.ndarray) else getattr(frame, "column_names", None)
    return {str(label).strip().lower(): label for label in labels or getattr(frame, "columns", frame)}


def _from_columns(columns: Mapping[str, object], name: str) -> ByDimension:
    def read(key: str) -> Floats:
        return read_column(columns[key], f"the column {key!r} of {name}").astype(np.float64)

    bars = np.column_stack([read("birth"), read("death")])
    for key in ("dimension", "dim"):
        if key in columns:
            return _by_dimension(bars, read(key), name)
    return {None: bars}


def _by_dimension(bars: Floats, labels: Floats, name: str) -> ByDimension:
    if not _are_dimensions(labels):
        raise ValueError(
            f"the dimensions in {name} must be integers from 0 to {HIGHEST_DIMENSION}; "
            "three columns are read as birth, death and dimension"
        )
    return {int(d): bars[labels == d] for d in np.unique(labels)}


def _are_dimensions(column: Floats) -> bool:
    return bool(np.isin(column, np.arange(HIGHEST_DIMENSION + 1)).all())


def _pairs(diagram: object, name: str) -> Floats:
    bars = real_array(diagram, name)
    if bars.size and bars.shape[1:] != (2,):
        raise ValueError(f"{name} has shape {bars.shape}; a picture of bars takes {FORMS}")
    return bars.reshape(-1, 2)


def _is_gudhi_pair(item: Any) -> bool:
    if not isinstance(item, list | tuple) or len(item) != 2:
        return False
    return isinstance(item[0], numbers.Real) and _is_sequence(item[1])


def _is_diagram(item: Any) -> bool:
    """Whether the first item of a list is a diagram, and not a bar."""
    if hasattr(item, "shape") and len(item.shape) != 1:
        return len(item.shape) > 1
    return _is_sequence(item) and (not len(item) or _is_sequence(next(iter(item))))


def _is_sequence(item: object) -> bool:
    return isinstance(item, list | tuple) or len(getattr(item, "shape", ())) > 0


def _check_one_sample(count: int, name: str, remedy: str) -> None:
    if count > 1:
        raise ValueError(f"{name} holds the bars of {count} samples; choose one with {remedy}")
