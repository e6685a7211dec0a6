"""Simplicial complexes that are given simplex by simplex."""

import copy
import itertools
import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np

from mv_backend._arrays import Bools, Floats, Int32s, Ints, Numbers
from mv_backend.complexes.base import Complex, Footprint, Request
from mv_backend.complexes.plain import Sample, Simplices
from mv_backend.covers import Budget, Cover, Load
from mv_backend.covers.given import complete, lists_simplices
from mv_backend.covers.parts import counts_to_try, overlap_pays, partition_graph, widen_parts
from mv_backend.covers.subcomplexes import SubcomplexCover
from mv_backend.inputs.arrays import as_floats, as_sliceable, open_array
from mv_backend.inputs.frames import is_frame
from mv_backend.inputs.paths import refuse_path
from mv_backend.inputs.precision import LARGEST_EXACT
from mv_backend.kernels import _engine

from .patches import cover_by_simplices
from .simplex_tree import decode_state, export_tree
from .skeleton import Skeleton

if TYPE_CHECKING:
    from gudhi import SimplexTree

#: What reducing one simplex costs.
SIMPLEX_LOAD = Load(1, 2.5, 130)
#: Reading the complex in, and cutting its pieces out, make the job take this many times as long.
SLOWDOWN = 1.7


@dataclass(frozen=True)
class SimplicialPiece:
    simplices: list[Int32s]
    values: list[Floats]
    labels: Ints
    shared: Bools

    def reduce(self, request: Request) -> _engine.Reduction:
        max_dim, field, width, _ = request
        return _engine.reduce_simplices(
            self.simplices, self.values, self.labels, self.shared, max_dim, width, field
        )


class Simplicial(Complex):
    """A filtered simplicial complex, given simplex by simplex.

    Parameters
    ----------
    simplices : sequence of sequences of int
        The vertices of each simplex, in any order and with any labels. Every face must be given.
    values : sequence of float
        The filtration value of each simplex. No face may have a larger value than its coface. A simplex with
        the value ``inf`` is left out.

    Examples
    --------
    >>> import mv_backend as mv
    >>> triangle = mv.Simplicial([[0], [1], [2], [0, 1], [1, 2], [0, 2], [0, 1, 2]], [0, 0, 0, 1, 1, 2, 5])
    >>> mv.persistence(triangle).diagrams[1]
    array([[2., 5.]])
    """

    def __init__(self, simplices: Iterable[Iterable[int]], values: object) -> None:
        refuse_path(simplices, "simplices")
        vertices, lengths = _flatten(simplices)
        values = as_floats(as_sliceable(values, "values"))
        if values.shape != lengths.shape:
            raise ValueError(
                f"values must have one number for each of {len(lengths)} simplices, not shape {values.shape}"
            )
        if np.isnan(values).any():
            raise ValueError(f"values[{np.isnan(values).argmax()}] is NaN; give that simplex a number")
        starts = np.cumsum(lengths) - lengths
        levels = []
        for size in range(1, lengths.max(initial=0) + 1):
            chosen = np.flatnonzero(lengths == size)
            levels.append(_sort_level(vertices[starts[chosen, None] + np.arange(size)], values[chosen]))
        self._store(levels)
        _engine.check_faces(self._skeleton.simplices, self._skeleton.values, self._labels)

    @classmethod
    def from_simplex_tree(cls, tree: "SimplexTree") -> "Simplicial":
        """A copy of a ``gudhi.SimplexTree``."""
        levels = export_tree(tree)
        if levels is None:
            pairs = list(tree.get_simplices())
            return Simplicial([simplex for simplex, _ in pairs], [value for _, value in pairs])
        return Simplicial._from_levels(levels)

    @staticmethod
    def from_trie(trie: Numbers) -> "Simplicial":
        """The complex of what `finite_tree_sample` gave."""
        if (levels := decode_state(trie)) is None:
            raise ValueError("the simplex tree is damaged: its own state cannot be read")
        return Simplicial._from_levels(levels)

    @staticmethod
    def _from_levels(levels: list[tuple[Numbers, Floats]]) -> "Simplicial":
        """The complex of a tree's rows of labels and their values, by dimension."""
        # A tree has all its faces, and each piece checks their values as it is reduced.
        complex = Simplicial.__new__(Simplicial)
        complex._store(levels)
        return complex

    @property
    def labels(self) -> Ints:
        """The labels of the vertices, in ascending order."""
        return self._labels

    @property
    def levels(self) -> list[tuple[Int32s, Floats]]:
        """For each dimension, at least 0 and 1, the simplices in lexicographic order and their values.

        A simplex is an ascending row of indices into `labels`. The arrays are not copies.
        """
        return list(zip(self._skeleton.simplices, self._skeleton.values, strict=True))

    def with_values(self, values: Sequence[Floats]) -> "Simplicial":
        """The same simplices with other values, which are given as in `levels`."""
        arrays = [as_floats(level) for level in values]
        if [level.shape for level in arrays] != [level.shape for level in self._skeleton.values]:
            raise ValueError("values must have an array for each level, with a number for each simplex")
        other = copy.copy(self)
        other._skeleton = Skeleton(self._skeleton.simplices, arrays)
        return other

    def arguments(self) -> dict[str, object]:
        """The keywords of `from_arguments`, which spares a Python list for each simplex."""
        return {
            "labels": self._labels,
            "simplices": self._skeleton.simplices,
            "values": self._skeleton.values,
        }

    @classmethod
    def from_arguments(
        cls, labels: Ints, simplices: Sequence[Int32s], values: Sequence[Floats]
    ) -> "Simplicial":
        """The complex that gave these `arguments`, which are trusted."""
        complex = cls.__new__(cls)
        complex._labels, complex.n_vertices = labels, len(labels)
        complex._skeleton = Skeleton(list(simplices), list(values))
        return complex

    def _store(self, levels: list[tuple[Numbers, Floats]]) -> None:
        """Keep levels in lexicographic order, with the vertices renumbered from 0."""
        self._labels: Ints = levels[0][0][:, 0].astype(np.int64) if levels else np.zeros(0, dtype=np.int64)
        self.n_vertices = len(self._labels)
        for rows, values in levels:
            if math.isnan(values.max(initial=0)):
                raise ValueError(
                    f"the value of the simplex {rows[np.isnan(values)][0].tolist()} is NaN; give it a number"
                )
        self._skeleton = Skeleton(
            [self._renumber(rows) for rows, _ in levels], [values for _, values in levels]
        )

    def _renumber(self, rows: Numbers) -> Int32s:
        labels = self._labels
        if (
            not rows.size
            or len(labels)
            and labels[0] == 0 <= rows.min()
            and rows.max() <= labels[-1] == len(labels) - 1
        ):
            return np.ascontiguousarray(rows, dtype=np.int32)
        places, known = self._find(rows)
        if not known.all():
            row, column = np.argwhere(~known)[0]
            raise ValueError(
                f"the face [{rows[row, column]}] of the simplex {rows[row].tolist()} is missing; "
                "list every face, each with its value"
            )
        return places

    def _find(self, labels: Numbers) -> tuple[Int32s, Bools]:
        """The numbers of labelled vertices, and which of them exist."""
        places = np.searchsorted(self._labels, labels).astype(np.int32, order="C")
        return places, (places < self.n_vertices) & (np.append(self._labels, 0)[places] == labels)

    def _load(self, max_dim: int) -> Load:
        return SIMPLEX_LOAD.times(sum(map(len, self._skeleton.values[: max_dim + 2])))

    def _mv_sample_(self, max_dim: int) -> Sample | None:
        levels = self.levels[: max_dim + 2]
        return Simplices(sum([len(values) for _, values in levels]), len(levels) <= 2), levels

    def most_load(self, max_dim: int) -> Load | None:
        return self._load(max_dim)

    def footprint(self, cover: Cover, max_dim: int, field: int, min_persistence: float) -> Footprint:
        return super().footprint(cover, max_dim, field, min_persistence)._replace(slowdown=SLOWDOWN)

    def whole_cover(self, load: Load) -> Cover:
        return Cover.whole(self.n_vertices, load, self._labels)

    def _partition(self, count: int) -> Int32s:
        return partition_graph(self.n_vertices, self._skeleton.simplices[1], self._skeleton.values[1], count)

    def propose_cover(self, budget: Budget) -> Cover:
        load = self._load(budget.max_dim)
        for count in (
            counts_to_try(load, budget) if budget.count is None else [budget.count] * (budget.count > 1)
        ):
            patches = widen_parts(self._partition(count), self._skeleton.simplices[1], count)
            if budget.count or overlap_pays(patches, self.n_vertices, load, budget):
                return Cover.evenly_loaded(patches, self.n_vertices, load, self._labels)
        return self.whole_cover(load)

    def complete_cover(self, patches: list[Ints], budget: Budget) -> Cover:
        members = []
        for number, patch in enumerate(patches):
            places, known = self._find(patch)
            if not known.all():
                raise ValueError(
                    f"cover[{number}] holds {patch[~known][0]}, which is not a vertex of the complex"
                )
            members.append(places)
        if lists_simplices(patches):
            return cover_by_simplices(self._skeleton, self._labels, members, budget.max_dim + 1, SIMPLEX_LOAD)
        cells = [rows[values < np.inf] for rows, values in self.levels[1 : budget.max_dim + 2]]
        members, grown = complete(members, self.n_vertices, cells[0], cells)
        return Cover.evenly_loaded(members, self.n_vertices, self._load(budget.max_dim), self._labels, grown)

    def cut(self, cover: Cover, members: Int32s, shared: Bools, request: Request) -> SimplicialPiece:
        if isinstance(cover, SubcomplexCover):
            rows = cover.rows(members)[: request.max_dim + 2]
            return SimplicialPiece(*self._skeleton.take(rows), self._labels[rows[0]], shared[: len(rows[0])])
        return SimplicialPiece(
            *self._skeleton.span(members, request.max_dim + 1), self._labels[members], shared
        )

    def holds(self, cover: Cover, patch: int, names: Int32s) -> Bools:
        if isinstance(cover, SubcomplexCover):
            return cover.holds(patch, names)
        return super().holds(cover, patch, names)

    def relabel(self, names: Int32s) -> Ints:
        return np.append(self._labels, -1)[names]

    def __repr__(self) -> str:
        return f"{type(self).__name__}(simplices by dimension: {[len(v) for v in self._skeleton.values]})"


def _flatten(simplices: Any) -> tuple[Ints, Ints]:
    """All the vertices, and how many each simplex has."""
    if is_frame(simplices) or len(getattr(simplices, "shape", ())) == 2:
        simplices = np.asarray(open_array(simplices, "simplices")).tolist()
    try:
        simplices = list(simplices)
        lengths = np.fromiter(map(len, simplices), dtype=np.int64, count=len(simplices))
        vertices = np.array(list(itertools.chain.from_iterable(simplices)))
    except (TypeError, ValueError):
        raise ValueError("simplices must be a list of vertex lists, such as [[0], [1], [0, 1]]") from None
    with np.errstate(invalid="ignore"):
        if (
            vertices.ndim != 1
            or vertices.dtype.kind not in "iuf"
            or (vertices != vertices.astype(np.int64)).any()
            or (vertices.dtype.kind == "f" and np.abs(vertices).max(initial=0) > LARGEST_EXACT)
        ):
            raise ValueError("the vertices of simplices must be integers of at most 64 bits")
    if not lengths.all():
        raise ValueError(f"simplices[{lengths.argmin()}] is empty; a simplex has at least one vertex")
    return vertices.astype(np.int64), lengths


def _sort_level(rows: Ints, values: Floats) -> tuple[Ints, Floats]:
    rows = np.sort(rows, axis=1)
    repeats = (rows[:, 1:] == rows[:, :-1]).any(axis=1)
    if repeats.any():
        raise ValueError(f"the simplex {rows[repeats][0].tolist()} repeats a vertex")
    order = np.lexsort(rows.T[::-1])
    rows, values = rows[order], values[order]
    again = np.flatnonzero((rows[1:] == rows[:-1]).all(axis=1)) + 1
    if len(conflicts := again[values[again] != values[again - 1]]):
        k = conflicts[0]
        raise ValueError(
            f"the simplex {rows[k].tolist()} is given twice, "
            f"with the values {values[k - 1]} and {values[k]}; keep one"
        )
    return np.delete(rows, again, axis=0), np.delete(values, again)
