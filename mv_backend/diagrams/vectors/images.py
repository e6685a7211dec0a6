"""Persistence images (Adams and others): each bar is a weighted bump in the plane of births and lengths."""

from typing import Literal, NamedTuple, TypeAlias

from mv_backend._arrays import Floats, Ints
from mv_backend.kernels import _vectors

from ..bars import Batch
from .rows import fill_rows

#: A pixel holds a bump's density at its centre, or the bump's mass between its edges.
Profile: TypeAlias = Literal["normal density", "normal mass", "uniform mass"]


class Axis(NamedTuple):
    """One axis of an image."""

    marks: Floats  #: The centres of the pixels for a density, and their edges for a mass.
    spread: float  #: The standard deviation of a normal bump, or the width of a uniform one.


def births_and_lengths(batch: Batch) -> Floats:
    """The bars as points of that plane, in a new array."""
    points = batch.bars.copy()
    points[:, 1] -= batch.bars[:, 0]
    return points


def images(
    points: Floats,
    offsets: Ints,
    weights: Floats,
    profile: Profile,
    births: Axis,
    lengths: Axis,
    n_jobs: int | None = None,
) -> Floats:
    """An array of shape (diagrams, pixels of length, pixels of birth)."""
    has_edges = profile != "normal density"
    rows, columns = len(lengths.marks) - has_edges, len(births.marks) - has_edges
    work = (0.1 if has_edges else 0.01) * (rows + columns) + 0.001 * rows * columns
    arguments = points, weights, profile, *births, *lengths
    table = fill_rows(_vectors.images, offsets, arguments, width=rows * columns, bar_work=work, n_jobs=n_jobs)
    return table.reshape(len(table), rows, columns)
