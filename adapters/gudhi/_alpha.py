"""GUDHI's AlphaComplex and DelaunayCechComplex, which have GUDHI triangulate only when they must."""

import gudhi
import numpy as np

from mv_backend._arrays import Numbers
from mv_backend.adapters.gudhi import _bindings
from mv_backend.adapters.gudhi._alpha_tree import Geometry
from mv_backend.adapters.gudhi._tree import SimplexTree, adopt
from mv_backend.covers import CoverLike
from mv_backend.inputs import finite_points, real_array
from mv_backend.stored import Fields, register

# The compiled part of these two classes stays empty. Their `Geometry` makes one of GUDHI's own where needed.


class AlphaComplex(gudhi.AlphaComplex):
    """A `gudhi.AlphaComplex` whose trees have their persistence computed by `mv_backend`.

    Parameters
    ----------
    points : array-like of shape (n, d)
    weights : array-like of shape (n,), optional
    precision : {"fast", "safe", "exact"}
        The precision of the filtration values, if the simplices are built. Otherwise the bars are exact.
    cover, n_jobs : optional
        As in `mv_backend.persistence`, for the trees that this creates.

    Examples
    --------
    >>> AlphaComplex(points=[[0, 0], [6, 0], [3, 4]]).create_simplex_tree().persistence()[0]
    (1, (9.0, 9.765625))
    """

    def __init__(
        self,
        points: object = (),
        weights: object = None,
        precision: str = "safe",
        *,
        cover: CoverLike = "auto",
        n_jobs: int | None = None,
    ) -> None:
        self._arguments = _read(points, weights, precision)
        self._geometry, self._cover, self._n_jobs = Geometry(*self._arguments, is_cech=False), cover, n_jobs

    if _bindings.IS_CYTHON:
        __new__ = _bindings.new_with_signature_of(
            __init__, lambda cls, *args, **kwargs: gudhi.DelaunayComplex.__new__(cls)
        )

    def get_point(self, vertex: int) -> list[float]:
        """The coordinates of a vertex."""
        return list(self._geometry.builder().get_point(vertex))

    def create_simplex_tree(
        self,
        max_alpha_square: float = float("inf"),
        default_filtration_value: bool = False,
        output_squared_values: bool = True,
    ) -> SimplexTree:
        """The tree of the simplices whose squared radius is at most `max_alpha_square`."""
        if not default_filtration_value:
            return self._geometry.tree(max_alpha_square, output_squared_values, self._cover, self._n_jobs)
        tree = self._geometry.builder().create_simplex_tree(max_alpha_square, True, output_squared_values)
        return adopt(tree, self._cover, self._n_jobs)


class DelaunayCechComplex(gudhi.DelaunayCechComplex):
    """A `gudhi.DelaunayCechComplex` whose trees have their persistence computed by `mv_backend`.

    It takes the arguments of `AlphaComplex` except `weights`, and gives the same bars.

    Examples
    --------
    >>> DelaunayCechComplex(points=[[0, 0], [6, 0], [3, 4]]).create_simplex_tree().persistence()[0]
    (1, (9.0, 9.765625))
    """

    def __init__(
        self,
        points: object = (),
        precision: str = "safe",
        *,
        cover: CoverLike = "auto",
        n_jobs: int | None = None,
    ) -> None:
        self._arguments = _read(points, None, precision)
        self._geometry, self._cover, self._n_jobs = Geometry(*self._arguments, is_cech=True), cover, n_jobs

    if _bindings.IS_CYTHON:
        __new__ = _bindings.new_with_signature_of(
            __init__, lambda cls, *args, **kwargs: gudhi.DelaunayComplex.__new__(cls)
        )

    def get_point(self, vertex: int) -> list[float]:
        """The coordinates of a vertex."""
        return list(self._geometry.builder().get_point(vertex))

    def create_simplex_tree(
        self, max_alpha_square: float = float("inf"), output_squared_values: bool = True
    ) -> SimplexTree:
        """The tree of the simplices whose smallest ball has a squared radius up to `max_alpha_square`."""
        return self._geometry.tree(max_alpha_square, output_squared_values, self._cover, self._n_jobs)


def _read(points: object, weights: object, precision: str) -> tuple[Numbers, Numbers | None, str]:
    """The arguments of GUDHI's constructor, checked, because its geometry crashes on what is not finite."""
    if precision not in ("fast", "safe", "exact"):
        raise ValueError(f"precision must be 'fast', 'safe' or 'exact', not {precision!r}")
    table = finite_points(points).copy()
    if weights is None:
        return table, None, precision
    radii = real_array(weights, "weights").copy()
    if radii.shape != (len(table),):
        raise ValueError(
            f"weights must have one number for each of {len(table)} points, not shape {radii.shape}"
        )
    if not np.isfinite(radii).all():
        raise ValueError(f"weights[{np.isfinite(radii).argmin()}] is NaN or infinite; make it finite")
    return table, radii, precision


def _cech_fields(cech: DelaunayCechComplex) -> Fields:
    state = vars(cech)
    points, _, precision = state["_arguments"]
    return {"points": points, "precision": precision, "cover": state["_cover"], "n_jobs": state["_n_jobs"]}


register(DelaunayCechComplex, "adapters.gudhi.DelaunayCechComplex", _cech_fields)
