"""GUDHI's RipsComplex, whose trees build their simplices only when they must."""

import operator

import gudhi

from mv_backend import Rips, Simplicial
from mv_backend.adapters.gudhi import _bindings
from mv_backend.adapters.gudhi._barcode import Filtration
from mv_backend.adapters.gudhi._flag import Flag
from mv_backend.adapters.gudhi._tree import SimplexTree, adopt
from mv_backend.adapters.gudhi._tree_filtration import TreeFiltration
from mv_backend.adapters.gudhi._weighted_flag import WeightedFlag
from mv_backend.covers import CoverLike


class RipsComplex:
    """Replaces `gudhi.RipsComplex`.

    Parameters
    ----------
    points : array-like of shape (n, d)
    distance_matrix : array-like
        Square, ragged or condensed. Its strict lower triangle is read, in preference to `points`.
        A sparse matrix or a networkx graph gives only the edges that it holds.
    max_edge_length : float
        The longest edge to keep.
    sparse : float, optional
        The precision of GUDHI's sparse approximation, whose simplices are always built.
    cover, n_jobs : optional
        As in `mv_backend.persistence`, for the trees that this creates.

    Examples
    --------
    >>> rips = RipsComplex(points=[[0, 0], [3, 0], [3, 4], [0, 4]])
    >>> rips.create_simplex_tree(max_dimension=2).persistence()[:2]
    [(1, (4.0, 5.0)), (0, (0.0, inf))]
    """

    def __init__(
        self,
        *,
        points: object = (),
        distance_matrix: object = (),
        max_edge_length: float = float("inf"),
        sparse: float | None = None,
        cover: CoverLike = "auto",
        n_jobs: int | None = None,
    ) -> None:
        self._flag = Flag(points, distance_matrix, max_edge_length)
        self._cover, self._n_jobs = cover, n_jobs
        # A sparse approximation is random, so it is drawn once, for all the trees.
        self._sparse = sparse
        self._builder = None if sparse is None else self._flag.builder(sparse)

    def create_simplex_tree(self, max_dimension: int = 1) -> SimplexTree:
        """The tree of the simplices up to `max_dimension`. As in GUDHI, it always holds the edges."""
        if self._builder is not None:
            return adopt(self._builder.create_simplex_tree(max_dimension), self._cover, self._n_jobs)
        if self._flag.threshold < 0:
            # GUDHI keeps the vertices under a negative threshold, and the core's Rips complex does not.
            return adopt(self._flag.graph(), self._cover, self._n_jobs)
        return RipsTree(self._flag, max(operator.index(max_dimension), 1), self._cover, self._n_jobs)


class RipsTree(SimplexTree):
    """A skeleton of a Rips complex, for as long as it is not edited.

    Its compiled part is first initialised when a method needs the simplices. Compiled code that is
    handed the tree before then raises TypeError, except in GUDHI 3.11, where it sees no simplices.
    A method that may edit the tree turns it into a plain `SimplexTree`.
    """

    def __init__(
        self, flag: Flag | WeightedFlag, max_dimension: int, cover: CoverLike, n_jobs: int | None
    ) -> None:
        self._flag, self._max_dimension, self._is_built = flag, max_dimension, False
        self._cover, self._n_jobs = cover, n_jobs

    def _prepare_for(self, name: str) -> None:
        """Called before an attribute of GUDHI's own is read."""
        self._build()
        if name not in _READ_ONLY:
            del self._flag
            self.__class__ = SimplexTree  # type: ignore[assignment]

    def _build(self) -> None:
        if not self._is_built:
            _bindings.initialise(self, self._flag.graph())
            gudhi.SimplexTree.expansion(self, self._max_dimension)
            self._is_built = True

    def __bool__(self) -> bool:
        # `gudhi.SimplexTree(other)` tests its argument just before it copies it.
        self._build()
        return True

    def __eq__(self, other: object) -> bool:
        self._build()
        if isinstance(other, RipsTree):
            bool(other)  # This builds its simplices too.
        return super().__eq__(other)

    def __ne__(self, other: object) -> bool:
        return not self == other

    __hash__ = SimplexTree.__hash__

    def copy(self) -> SimplexTree:
        """An independent tree with the same simplices, whose persistence is not yet computed."""
        return type(self)(self._flag, self._max_dimension, self._cover, self._n_jobs)

    def num_vertices(self) -> int:
        """The number of points."""
        return self._flag.size

    def is_empty(self) -> bool:
        """Whether there are no points."""
        return not self.num_vertices()

    def dimension(self) -> int:
        """The dimension of the largest simplex, which may be below the one asked for."""
        return self._flag.dimension(self._max_dimension)

    upper_bound_dimension = dimension

    def _stands_for_flag(self, max_dim: int | None) -> bool:
        """Whether the skeleton has the homology of the whole flag complex up to `max_dim`."""
        top = self._max_dimension
        return (max_dim is not None and max_dim < top) or self._flag.dimension(top + 1) <= top

    def _snapshot(self, with_top: bool, with_zero_length: bool) -> Filtration:
        if not with_zero_length and (not with_top or self._stands_for_flag(self.dimension())):
            return self._flag
        self._build()
        return TreeFiltration(self)

    def _mv_complex_(self, max_dim: int | None = None) -> Rips | Simplicial:
        """What `mv_backend.persistence` makes of this tree."""
        if self._stands_for_flag(max_dim):
            return self._flag.rips
        self._build()
        return Simplicial.from_simplex_tree(self)


class WeightedRipsTree(RipsTree):
    """The same for a `WeightedFlag`, which is stored in another way."""


# Every method of GUDHI's that is not replaced needs the simplices. Any that is not known to be read-only,
# such as one that a later GUDHI adds, is taken for an edit, which is always safe.
_NEED_SIMPLICES = frozenset(
    {*dir(gudhi.SimplexTree)} - {*dir(object), *vars(SimplexTree), *vars(RipsTree), "__dict__", "__weakref__"}
    | {
        "extend_filtration",
        "__getstate__",
        "get_boundaries",
        "get_filtration",
        "get_simplices",
        "get_skeleton",
    }
)
_READ_ONLY = frozenset(
    "__getstate__ euler_characteristic filtration find get_boundaries get_cofaces get_filtration "
    "get_simplices get_skeleton get_star num_simplices num_simplices_by_dimension".split()
)


class _NeedsSimplices:
    """An attribute of GUDHI's on a `RipsTree`. A `__getattribute__` would slow all the tree's other ones."""

    def __init__(self, name: str) -> None:
        self.name = name

    def __get__(self, tree: RipsTree | None, owner: type) -> object:
        if tree is None:
            return getattr(SimplexTree, self.name)
        tree._prepare_for(self.name)  # noqa: SLF001
        return getattr(super(RipsTree, tree) if isinstance(tree, RipsTree) else tree, self.name)


for _name in _NEED_SIMPLICES:
    setattr(RipsTree, _name, _NeedsSimplices(_name))
