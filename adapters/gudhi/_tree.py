"""GUDHI's SimplexTree, with every persistence method replaced."""

import functools
import itertools
import os
from collections.abc import Callable, Iterator
from typing import Any

import gudhi
import numpy as np

from mv_backend._arrays import Numbers
from mv_backend.adapters.gudhi import _bindings, _queries
from mv_backend.adapters.gudhi._barcode import Barcode, Filtration
from mv_backend.adapters.gudhi._extended import subdiagrams
from mv_backend.adapters.gudhi._pairs import SimplexPairs
from mv_backend.adapters.gudhi._queries import Diagram, as_list, computed, workers
from mv_backend.adapters.gudhi._tree_filtration import TreeFiltration
from mv_backend.covers import CoverLike
from mv_backend.inputs import real_array


def _keeping_its_tree(method: Callable[..., Iterator[Any]]) -> Callable[..., Iterator[Any]]:
    """GUDHI's iterators point into their tree without holding it, and crash if it is freed first."""

    def hold(tree: object) -> Iterator[object]:
        yield from ()

    @functools.wraps(method)
    def iterate(self: object, *args: object, **kwargs: object) -> Iterator[object]:
        return itertools.chain(method(self, *args, **kwargs), hold(self))

    return iterate


class SimplexTree(gudhi.SimplexTree):
    """A `gudhi.SimplexTree` whose persistence is computed by `mv_backend`.

    Parameters
    ----------
    other : gudhi.SimplexTree, optional
        A tree to copy.
    cover, n_jobs : optional
        As in `mv_backend.persistence`. A call that computes persistence may override them.

    Examples
    --------
    >>> tree = SimplexTree()
    >>> for simplex, value in [([0, 1], 1.0), ([1, 2], 1.0), ([0, 2], 2.0), ([0, 1, 2], 5.0)]:
    ...     _ = tree.insert(simplex, value)
    >>> tree.persistence()
    [(1, (2.0, 5.0)), (0, (1.0, inf))]
    """

    # These have defaults because unpickling and `adopt` make trees without calling `__init__`.
    _barcode: Barcode | None = None
    _pairs: SimplexPairs | None = None
    _cover: CoverLike = "auto"
    _n_jobs: int | None = None
    _range: tuple[float, float] | None = None  # The least and greatest vertex before `extend_filtration`.

    def __init__(
        self, other: gudhi.SimplexTree | None = None, *, cover: CoverLike = "auto", n_jobs: int | None = None
    ) -> None:
        _bindings.initialise(self, other)
        self._cover, self._n_jobs, self._range = cover, n_jobs, getattr(other, "_range", None)

    if _bindings.IS_CYTHON:
        __new__ = _bindings.new_with_signature_of(
            __init__, lambda cls, *args, **kwargs: gudhi.SimplexTree.__new__(cls)
        )

    @staticmethod
    def create_from_array(filtrations: object, max_filtration: float = float("inf")) -> "SimplexTree":
        """The graph with the diagonal as its vertices' values and the upper triangle as its edges'."""
        return adopt(
            gudhi.SimplexTree.create_from_array(real_array(filtrations, "filtrations"), max_filtration)
        )

    get_boundaries = _keeping_its_tree(gudhi.SimplexTree.get_boundaries)
    get_filtration = _keeping_its_tree(gudhi.SimplexTree.get_filtration)
    get_simplices = _keeping_its_tree(gudhi.SimplexTree.get_simplices)
    get_skeleton = _keeping_its_tree(gudhi.SimplexTree.get_skeleton)

    def copy(self) -> "SimplexTree":
        """An independent tree with the same simplices, whose persistence is not yet computed."""
        return SimplexTree(self, cover=self._cover, n_jobs=self._n_jobs)

    def __deepcopy__(self, memo: object = None) -> "SimplexTree":
        return self.copy()

    def _snapshot(self, with_top: bool, with_zero_length: bool) -> Filtration:
        """The filtration as it stands, in a form that can give the bars asked for."""
        return TreeFiltration(self)

    def compute_persistence(
        self,
        homology_coeff_field: int = 11,
        min_persistence: float = 0,
        persistence_dim_max: bool = False,
        *,
        cover: CoverLike | None = None,
        n_jobs: int | None = None,
    ) -> "SimplexTree":
        """Compute persistence for the other methods to report, and return the tree.

        Parameters
        ----------
        homology_coeff_field : int
            A prime below 65,536.
        min_persistence : float
            A finite bar must be longer than this. Any negative value keeps those of zero length.
        persistence_dim_max : bool
            Whether to include homology in the dimension of the complex itself.
        cover, n_jobs : optional
            As in `mv_backend.persistence`; by default, those that the tree was built with.
        """
        with_top = bool(persistence_dim_max)
        filtration = self._snapshot(with_top, min_persistence < 0)
        degrees, spread = self.dimension() + with_top, workers(self, cover, n_jobs)
        barcode = Barcode(filtration, degrees, homology_coeff_field, min_persistence, *spread).compute()
        self._barcode, self._pairs = barcode, None
        return self

    def persistence(
        self,
        homology_coeff_field: int = 11,
        min_persistence: float = 0,
        persistence_dim_max: bool = False,
        *,
        cover: CoverLike | None = None,
        n_jobs: int | None = None,
    ) -> Diagram:
        """Call `compute_persistence`, and list `(dimension, (birth, death))`, highest and longest first."""
        self.compute_persistence(
            homology_coeff_field, min_persistence, persistence_dim_max, cover=cover, n_jobs=n_jobs
        )
        return as_list(computed(self, "persistence"))

    persistence_intervals_in_dimension = _queries.persistence_intervals_in_dimension
    betti_numbers = _queries.betti_numbers
    persistent_betti_numbers = _queries.persistent_betti_numbers
    _is_persistence_defined = _queries.is_persistence_defined

    def _simplex_pairs(self, method: str) -> SimplexPairs:
        if self._pairs is None:
            self._pairs = SimplexPairs(computed(self, method))
        return self._pairs

    def persistence_pairs(self) -> list[tuple[list[int], list[int]]]:
        """The birth simplex and the death simplex (or `[]`) of each bar, with decreasing vertices."""
        return self._simplex_pairs("persistence_pairs").as_list()

    def lower_star_persistence_generators(self) -> tuple[list[Numbers], list[Numbers]]:
        """By dimension, the critical vertices of the finite bars, (n, 2), and of the infinite ones, (m,)."""
        return self._simplex_pairs("lower_star_persistence_generators").lower_star_generators()

    def flag_persistence_generators(self) -> tuple[Numbers, list[Numbers], Numbers, list[Numbers]]:
        """The critical vertices and edges: finite H0, other finite, essential H0, other essential."""
        return self._simplex_pairs("flag_persistence_generators").flag_generators()

    def write_persistence_diagram(self, persistence_file: str | os.PathLike[str]) -> "SimplexTree":
        """Write one line `dimension birth death` for each bar, and return the tree."""
        diagram = as_list(computed(self, "write_persistence_diagram"))
        with open(persistence_file, "w") as file:
            file.writelines(f"{q} {birth!r} {death!r}\n" for q, (birth, death) in diagram)
        return self

    def extend_filtration(self) -> None:
        """Turn the tree into the cone that `extended_persistence` needs, from its vertices' values."""
        values = np.array([value for _, value in self.get_skeleton(0)] or [0.0])
        if not np.isfinite(values).all():
            raise ValueError("a vertex's value is infinite or NaN; extended persistence needs finite ones")
        super().extend_filtration()
        self._range = values.min(), values.max()

    def extended_persistence(
        self,
        homology_coeff_field: int = 11,
        min_persistence: float = 0,
        *,
        cover: CoverLike | None = None,
        n_jobs: int | None = None,
    ) -> list[Diagram]:
        """The ordinary, relative, extended+ and extended- diagrams, after `extend_filtration`."""
        if self._range is None:
            raise RuntimeError(
                "extend_filtration() must be called on this tree before extended_persistence()"
            )
        # As in GUDHI, later queries are about the cone, with its bars of zero length.
        cone = Barcode(
            TreeFiltration(self), self.dimension(), homology_coeff_field, -1, *workers(self, cover, n_jobs)
        )
        diagrams = subdiagrams(cone, *self._range, min_persistence)
        self._barcode, self._pairs = cone, None
        return diagrams


def adopt(tree: gudhi.SimplexTree, cover: CoverLike = "auto", n_jobs: int | None = None) -> SimplexTree:
    """Make a tree that GUDHI has just built one of ours. It is copied only under GUDHI 3.11."""
    if _bindings.IS_CYTHON:
        return SimplexTree(tree, cover=cover, n_jobs=n_jobs)
    tree.__class__ = SimplexTree
    vars(tree).update(_cover=cover, _n_jobs=n_jobs)
    return tree
