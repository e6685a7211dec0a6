"""What `persistence` returns."""

import math
from collections.abc import Callable
from typing import TYPE_CHECKING, ClassVar

import numpy as np
from numpy.typing import ArrayLike

from mv_backend._arrays import Int32s, Ints
from mv_backend._once import lazy
from mv_backend._optional import require
from mv_backend.complexes import Complex
from mv_backend.complexes.base import input_changed
from mv_backend.covers import Cover, Load, Nerve
from mv_backend.cycles import TightCycles
from mv_backend.cycles.cells import Chain, cells_of
from mv_backend.cycles.rings import LOOP_WORK
from mv_backend.inputs import real_array
from mv_backend.inputs.scalars import check_bound, check_integer
from mv_backend.methods import Answer, Job, Solution
from mv_backend.workers import Workers

from .again import Again

if TYPE_CHECKING:
    import pandas

Cell = tuple[int, ...]


class PersistenceResult:
    """The diagrams of a complex, with the critical cells and the cycles of their bars.

    Cells and cycles are computed when you ask for them. A pickle holds the input, and repeats the computation
    at the first such request. An input on disk is not pickled, and the loaded result then has only the
    diagrams and the cover.

    Attributes
    ----------
    diagrams : list of arrays
        For each dimension up to ``max_dim``, a (k, 2) float64 array of half-open bars, sorted by
        birth and then death.
    method : str
        The method that ran: "sweep" (Mayer-Vietoris), "dense", "all-scales", "union-find" or "small". For a
        pickle of release 0.2.0 that used no cover, it is "direct".
    max_dim, field : int
        The highest dimension of homology, and the prime.
    """

    #: Gives the HTML that a notebook shows. The package sets it, as pictures are a layer above results.
    _summary: ClassVar[Callable[["PersistenceResult"], str]]
    _tight_cycles: TightCycles | None = None

    def __init__(self, job: Job, answer: Answer, imprint: bytes | None = None) -> None:
        self._job, (self.method, self.diagrams, solution, self._nerve) = job, answer
        self.max_dim, self.field = job.max_dim, job.field
        self._locations: Solution = solution or Again(job, [bars.copy() for bars in self.diagrams])
        # Tight cycles read the input itself. A tiny job's imprint waits until it is computed again.
        self._imprint = job.complex.imprint() if imprint is None and solution else imprint

    @property
    def complex(self) -> Complex:
        """The complex whose diagrams these are."""
        return self._job.complex

    @property
    def cover(self) -> Cover:
        """The patches that were used: a sequence of vertex arrays."""
        return self.nerve.cover

    @lazy
    def nerve(self) -> Nerve:
        """The sets of patches that meet."""
        if self._nerve is not None:
            return self._nerve()
        return Nerve(self.complex.whole_cover(Load(0, 0, 0)), self.max_dim + 1)

    def betti(self, at: ArrayLike) -> Ints:
        """The Betti numbers at a value, or at each of an array of values: the bars with birth ≤ at < death.

        The last axis runs over the dimensions. At ``inf`` they are those of the whole complex. Values are in
        the units of the bars, and bars that `min_persistence` left out are not counted.

        Examples
        --------
        >>> import mv_backend as mv
        >>> square = mv.persistence(mv.Rips([[0, 0], [0, 1], [1, 1], [1, 0]]))
        >>> square.betti(1.2).tolist(), square.betti([0, 1, np.inf]).tolist()
        ([1, 1], [[4, 0], [1, 1], [1, 0]])
        """
        values = real_array(at, "at")
        if np.isnan(values).any():
            raise ValueError(f"at must be a number or an array of numbers, with no NaN, not {at!r}")
        counts = np.empty((*values.shape, len(self.diagrams)), np.int64)
        for d, bars in enumerate(self.diagrams):
            births, deaths = np.sort(bars[:, 0]), np.sort(bars[bars[:, 1] < math.inf, 1])
            counts[..., d] = births.searchsorted(values, "right") - deaths.searchsorted(values, "right")
        return counts

    def to_frame(self) -> "pandas.DataFrame":
        """All the bars, in the order of `diagrams`, in the columns dimension, birth and death. Needs pandas.

        Examples
        --------
        >>> import mv_backend as mv
        >>> mv.persistence(mv.Cubical([[1, 1, 1], [1, 9, 1], [1, 2, 1]])).to_frame()
           dimension  birth  death
        0          0    1.0    inf
        1          1    2.0    9.0
        """
        frame = require("pandas", "pandas").DataFrame
        dimensions = np.arange(len(self.diagrams), dtype=np.int64).repeat(list(map(len, self.diagrams)))
        births, deaths = np.concatenate(self.diagrams).T
        return frame({"dimension": dimensions, "birth": births, "death": deaths})

    def _dimension(self, d: int) -> int:
        if check_integer(d, "the dimension", 0) > self.max_dim:
            raise ValueError(f"the dimension must be at most max_dim={self.max_dim}, not {d}")
        return int(d)

    def critical(self, d: int) -> list[tuple[Cell, Cell | None]]:
        """For each bar of ``diagrams[d]``, the cell at which it is born and the cell at which it dies.

        A cell is an edge ``(u, v)`` or a vertex ``(v,)`` of a Rips complex, a simplex of any other simplicial
        complex, or the index of a pixel. The second cell is None for an infinite bar.

        Examples
        --------
        >>> import mv_backend as mv
        >>> mv.persistence(mv.Cubical(vertices=[[1, 1, 1], [1, 9, 1], [1, 2, 1]])).critical(1)
        [((2, 1), (1, 1))]
        """
        names = self._locations.critical(self._dimension(d))
        births, deaths = self.complex.as_tuples(names[:, 0]), self.complex.as_tuples(names[:, 1])
        return [(birth, death or None) for birth, death in zip(births, deaths, strict=True)]

    def critical_indices(self, d: int) -> Ints:
        """`critical` as one int64 array of shape (bars, 2, width), padded with -1.

        The width is 2 for a Rips complex, the number of axes for an array, and ``d + 2`` otherwise.
        The death of an infinite bar is all -1.

        Examples
        --------
        >>> import mv_backend as mv
        >>> mv.persistence(mv.Cubical(vertices=[[1, 1, 1], [1, 9, 1], [1, 2, 1]])).critical_indices(1)
        array([[[2, 1],
                [1, 1]]])
        """
        d = self._dimension(d)
        return self.complex.critical_indices(self._locations.critical(d), d)

    def locality(self, d: int) -> list[tuple[int, ...]]:
        """For each bar of ``diagrams[d]``, the patches that its cycle uses; just one if one contains it."""
        return self._locations.locality(self._dimension(d))

    def cycle(self, d: int, i: int, tight: bool = False, at: float | None = None) -> list[tuple[Cell, int]]:
        """A cycle for ``diagrams[d][i]``, as (cell, coefficient) pairs.

        It is present at the bar's birth and a boundary at its death, and at every value the cycles of the
        bars that are alive form a basis of homology.

        A simplex is the ascending tuple of its vertices. A cube is its coordinates on the doubled
        grid, as in GUDHI's ``all_cells()``: it extends along the axes on which they are odd.

        Parameters
        ----------
        d, i : int
            The dimension, and the row of its diagram.
        tight : bool
            Whether to look for a short cycle: a loop round one hole, or the surface of one void. It is
            always a cycle of this bar, but need not be the very shortest.
        at : float, optional
            The filtration value at which a tight cycle must be present, with birth <= at < death. The default
            is the birth. A larger value gives a shorter cycle.

        Examples
        --------
        >>> import mv_backend as mv
        >>> mv.persistence(mv.Rips([[0, 0], [0, 1], [1, 1], [1, 0]])).cycle(1, 0, tight=True)
        [((0, 1), 1), ((0, 3), 1), ((1, 2), 1), ((2, 3), 1)]
        """
        d, row = self._bar(d, i)
        _check_tight(tight)
        if tight:
            cycles, [row], [at] = self._tight(d, [row], at)
            return self._as_pairs(*cycles.cycle(d, row, at))
        return self._as_pairs(*self._plain(d, row, at))

    def cycles(
        self,
        d: int,
        rows: ArrayLike,
        tight: bool = True,
        at: float | None = None,
        *,
        n_jobs: int | None = None,
    ) -> list[tuple[Ints, Ints]]:
        """The cycles of many bars at once. Tight loops then take far less time each than with `cycle`.

        Parameters
        ----------
        d : int
            The dimension.
        rows : array of int or of bool
            Rows of ``diagrams[d]``, or a mask over them.
        tight, at
            As in `cycle`. A value `at` must lie within each of the bars.
        n_jobs : int, optional
            The threads that search; by default as many as the diagrams had workers.

        Returns
        -------
        list of (cells, coefficients)
            For each row, an array with a row for each cell of its cycle, and one with their coefficients.
            A tight cycle may differ from that of `cycle`, but has the same guarantees.

        Examples
        --------
        >>> import mv_backend as mv
        >>> [(edges, _)] = mv.persistence(mv.Rips([[0, 0], [0, 1], [1, 1], [1, 0]])).cycles(1, [0])
        >>> edges.tolist()
        [[0, 1], [0, 3], [1, 2], [2, 3]]
        """
        d, asked = self._dimension(d), np.asarray(rows)
        _check_tight(tight)
        if asked.ndim != 1 or asked.dtype == bool and len(asked) != len(self.diagrams[d]):
            raise ValueError(
                f"rows must be a list of rows, or a mask over the {len(self.diagrams[d])} bars of dimension "
                f"{d}, not of shape {asked.shape}"
            )
        given = np.flatnonzero(asked) if asked.dtype == bool else asked
        distinct, places = np.unique([self._bar(d, i)[1] for i in given.tolist()], return_inverse=True)
        if tight and len(distinct):
            finder, own, values = self._tight(d, distinct.tolist(), at)
            with Workers(
                n_jobs or self._job.n_jobs, False, LOOP_WORK * len(own), shared_memory=True
            ) as workers:
                found = finder.cycles(d, np.array(own), None if at is None else max(values), workers)
        else:
            found = [Chain(*self._plain(d, row, at)) for row in distinct.tolist()]
        cells = [self.complex.as_rows(names) for names, _ in found]
        return [(cells[k].copy(), found[k].coefficients.astype(np.int64)) for k in places.tolist()]

    def cocycle(self, d: int, i: int, at: float | None = None) -> list[tuple[Cell, int]]:
        """A cocycle for ``diagrams[d][i]`` on the cells present at `at`, as (cell, coefficient) pairs.

        It is zero on the cells from before the birth, and sums to 1 over ``cycle(d, i)``.
        `at` is as in `cycle`.

        Examples
        --------
        >>> import mv_backend as mv
        >>> mv.persistence(mv.Rips([[0, 0], [0, 3], [4, 3], [4.1, 0]])).cocycle(1, 0)
        [((0, 3), 1)]
        """
        d, row = self._bar(d, i)
        cycles, [row], [at] = self._tight(d, [row], at)
        return self._as_pairs(*cycles.cocycle(d, row, at))

    def _plain(self, d: int, row: int, at: float | None) -> tuple[Int32s, Int32s]:
        if at is not None:
            self._moment(d, row, at)  # A plain cycle is present throughout its bar.
        return self._locations.cycle(d, row)

    def interior(self, d: int, i: int, at: float | None = None) -> list[tuple[Cell, int]]:
        """The cells inside ``cycle(d, i, tight=True, at=at)``, as the chain whose boundary that cycle is.

        The cycle must have one dimension less than the space: the loop around a hole in an image or a 2-D
        alpha complex, or the surface of a void in a volume or a 3-D alpha complex.

        Examples
        --------
        The one pixel in this ring is the cube at (3, 3) on the doubled grid:

        >>> import mv_backend as mv
        >>> mv.persistence(mv.Cubical([[1, 1, 1], [1, 9, 1], [1, 2, 1]])).interior(1, 0)
        [((3, 3), 1)]
        """
        d, row = self._bar(d, i)
        cycles, [row], [at] = self._tight(d, [row], at)
        inside = cycles.interior(d, row, at) if d else None
        if inside is None:
            raise ValueError(
                f"bar {i} of dimension {d} has no interior in {self.complex!r}; that needs a hole or "
                "a void of an array, an alpha complex or a mesh, with one dimension less than the space"
            )
        return self._as_pairs(*inside)

    def _tight(self, d: int, rows: list[int], at: float | None) -> tuple[TightCycles, list[int], list[float]]:
        """What finds tight cycles, and the rows and the values by which it knows these bars and moments."""
        locations, imprint = self._locations, self._imprint
        moments = [self._moment(d, row, at) for row in rows]
        are_births = (locations.diagrams[d][rows, 0] == moments).tolist()
        if isinstance(again := locations, Again):
            locations, rows = again.recomputed(d, rows[0])[0], [again.recomputed(d, row)[1] for row in rows]
            imprint = again.imprint
        if self.complex.imprint() != imprint:
            raise input_changed()
        if self._tight_cycles is None:
            self._tight_cycles = TightCycles(cells_of(self.complex, self.cover.size), locations, self.field)
        # The release that made a pickle may have rounded the ends of a bar differently.
        births, deaths = self._tight_cycles.diagrams[d][rows].T
        values = np.where(are_births, births, np.clip(moments, births, np.nextafter(deaths, births)))
        return self._tight_cycles, rows, values.tolist()

    def _bar(self, d: int, i: int) -> tuple[int, int]:
        d = self._dimension(d)
        count = len(self.diagrams[d])
        if not isinstance(i, int | np.integer) or isinstance(i, bool) or not -count <= i < count:
            raise IndexError(f"there is no bar {i!r} among the {count} of dimension {d}")
        return d, int(i) % count

    def _moment(self, d: int, row: int, at: float | None) -> float:
        """`at`, checked against the bar as it was computed."""
        birth, death = self._locations.diagrams[d][row].tolist()
        value = birth if at is None else check_bound(at, "at")
        if not birth <= value < death:
            raise ValueError(f"at must lie within the bar [{birth!r}, {death!r}), not at {at!r}")
        return float(value)

    def _as_pairs(self, cells: Int32s, coefficients: Int32s) -> list[tuple[Cell, int]]:
        return list(zip(self.complex.as_tuples(cells), coefficients.tolist(), strict=True))

    def __repr__(self) -> str:
        bars = {d: len(diagram) for d, diagram in enumerate(self.diagrams)}
        return f"PersistenceResult(bars={bars}, field={self.field}, patches={len(self.cover)})"

    def _repr_html_(self) -> str:
        return type(self)._summary(self)


def _check_tight(tight: object) -> None:
    if not isinstance(tight, bool | np.bool_ | int):
        raise ValueError(f"tight must be True or False, not {tight!r}")
