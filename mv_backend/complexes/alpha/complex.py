"""Alpha complexes."""

import math
from collections.abc import Sequence

import numpy as np

from mv_backend._arrays import Bools, Floats, Int32s, Ints
from mv_backend._once import lazy
from mv_backend.complexes.base import Complex, Forecast, Piece, Request
from mv_backend.complexes.simplicial import Simplicial
from mv_backend.covers import Budget, Cover, Load
from mv_backend.inputs.box import read_box, shown_box, unpack_atoms
from mv_backend.inputs.paths import refuse_path
from mv_backend.inputs.points import read_points
from mv_backend.inputs.scalars import check_bound
from mv_backend.inputs.weights import read_weights

from .cost import ROUNDING, listed_forecast
from .listed import Listed
from .names import gaps_of, rows_of
from .sites import MOST_AXES, Sites, as_sites
from .triangulated import Triangulated, not_simplicial


@Simplicial.register
class Alpha(Complex):
    """The alpha complex of a point cloud. Filtration values are squared radii, as in GUDHI.

    In up to three dimensions each patch triangulates its own points, and every value is the true one,
    correctly rounded. In more, GUDHI builds the whole complex.

    Parameters
    ----------
    points : array of shape (n, d), or ase.Atoms
        A vertex is labelled by the index of its point. Of repeated points only one is a vertex. For
        ``ase.Atoms``, their cell and its periodic axes are used.
    max_alpha_square : float
        The largest value that a simplex may have.
    weights : array of shape (n,), optional
        The squared radius of a ball around each point, for the weighted alpha complex.
    precision : {"safe", "fast", "exact"}
        How GUDHI computes the values in more than three dimensions.
    box : float, or array of shape (d,) or (d, d), optional
        A periodic cell in up to three dimensions: the sides of a box, with inf on a non-periodic axis, or a
        matrix whose rows are the cell's vectors. Positions outside it are wrapped. The cell is treated as a
        torus, however few points it has.
    periodic : bool or sequence of bool, optional
        Which axes of the cell are periodic; by default all that are finite.

    Examples
    --------
    >>> import mv_backend as mv
    >>> mv.persistence(mv.Alpha([[0, 0], [6, 0], [3, 4]])).diagrams[1]
    array([[9.      , 9.765625]])

    Three points on a circle of length 9:

    >>> mv.persistence(mv.Alpha([[0], [2], [5]], box=9)).diagrams[1]
    array([[ 4., inf]])
    """

    rounding = ROUNDING

    def __init__(
        self,
        points: object,
        max_alpha_square: float = math.inf,
        weights: object = None,
        *,
        precision: str = "safe",
        box: object = None,
        periodic: object = None,
    ) -> None:
        refuse_path(points, "points")
        points, box, periodic = unpack_atoms(points, box, periodic)
        self.points: Floats = np.array(read_points(points, shift=box is None)[0][:], np.float64, order="C")
        self.max_alpha_square = check_bound(max_alpha_square, "max_alpha_square")
        if precision not in ("safe", "fast", "exact"):
            raise ValueError(f"precision must be 'safe', 'fast' or 'exact', not {precision!r}")
        size, axes = self.points.shape
        if size and not axes:
            raise ValueError("points has no columns; an alpha complex needs at least one coordinate")
        self.weights = None if weights is None else read_weights(weights, size)
        #: The periodic space, or None in open space. `box` is its sides or, if it is skew, its vectors.
        self.lattice, self._precision = read_box(box, periodic, self.points.shape), precision
        self.box = None if self.lattice is None else self.lattice.box
        if self.box is not None and size and axes > MOST_AXES:
            raise ValueError(
                f"box needs points with at most {MOST_AXES} coordinates, not {axes}; use mv.Rips"
            )

    @lazy
    def _sites(self) -> Sites | None:
        """None where the geometry is GUDHI's."""
        return as_sites(self.points, self.weights, self.lattice if len(self.points) else None)

    @lazy
    def _form(self) -> Triangulated | Listed:
        if (sites := self._sites) is None:
            return Listed.by_gudhi(self.points, self.max_alpha_square, self.weights, self._precision)
        return Triangulated(sites, self.max_alpha_square)

    def arguments(self) -> dict[str, object]:
        given = {name: getattr(self, name) for name in ("points", "max_alpha_square", "weights", "box")}
        return {**given, "precision": self._precision}

    def propose_cover(self, budget: Budget) -> Cover:
        return self._form.propose_cover(budget)

    def complete_cover(self, patches: list[Ints], budget: Budget) -> Cover:
        return self._form.complete_cover(patches, budget)

    def cut(self, cover: Cover, members: Int32s, shared: Bools, request: Request) -> Piece:
        return self._form.cut(cover, members, shared, request)

    def relabel(self, names: Int32s) -> Ints:
        return self._form.relabel(names)

    def holds(self, cover: Cover, patch: int, names: Int32s) -> Bools:
        return super().holds(cover, patch, rows_of(names, len(self.points)))

    def gaps(self, names: Int32s) -> Floats:
        """In a periodic cell, from the first corner to each corner of simplices that a kernel named."""
        assert self._sites is not None
        return gaps_of(names, self._sites)[..., : self.points.shape[1]]

    def check_simplicial(self, value: float, wish: str) -> None:
        """Refuse the `wish` unless its points tell apart the simplices that have entered by `value`."""
        if self.lattice is None or not len(self.points) or not isinstance(self._form, Triangulated):
            return
        # Of two edges with the same ends, one is at least half as long as a side.
        heaviest = 0 if self.weights is None else self.weights.max()
        is_early = math.sqrt(max(value + heaviest, 0)) < 0.249 * self.lattice.sides.min()
        if not is_early and (tangle := self._form.first_tangle) <= value and tangle < math.inf:
            raise not_simplicial(tangle, wish)

    def whole_cover(self, load: Load) -> Cover:
        return self._form.whole_cover(load)

    def most_load(self, max_dim: int) -> Load | None:
        return None if self._sites is None else self._form.most_load(max_dim)

    def forecast(self, max_dim: int) -> Forecast | None:
        return None if self._sites is not None else listed_forecast(self.points, max_dim)

    @property
    def dimension(self) -> int:
        """That of the largest simplex, or -1 if there is none. Under a bound, this triangulates."""
        return self._form.dimension

    # An alpha complex counts as a `Simplicial`, so it answers what those do.

    from_simplex_tree = Simplicial.from_simplex_tree

    @property
    def labels(self) -> Ints:
        """The rows of the points that are vertices, in ascending order. This triangulates the points."""
        return self._form.labels

    @property
    def n_vertices(self) -> int:  # type: ignore[override]
        """The number of points that are not repeated, hidden or beyond the bound."""
        return len(self.labels)

    @property
    def levels(self) -> list[tuple[Int32s, Floats]]:
        """As `Simplicial.levels`. This builds the whole complex."""
        return self._form.listed().levels

    def with_values(self, values: Sequence[Floats]) -> Simplicial:
        """As `Simplicial.with_values`. This builds the whole complex."""
        return self._form.listed().with_values(values)

    def __repr__(self) -> str:
        size, axes = self.points.shape
        words = [f"{size:,} {'' if self.weights is None else 'weighted '}points in {axes}-D"]
        if self.max_alpha_square < math.inf:
            words.append(f"max_alpha_square={self.max_alpha_square:g}")
        if self.box is not None:
            words.append(f"box={shown_box(self.box)}")
        return f"{type(self).__name__}({', '.join(words)})"
