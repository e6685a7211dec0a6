"""How the adapter's objects are stored, and how those of release 0.1.0 are read.

As in GUDHI, a tree is stored without its persistence. A cubical complex keeps it.
"""

from collections.abc import Mapping
from typing import Any

import numpy as np
from numpy.typing import NDArray

from mv_backend import Rips
from mv_backend._arrays import Floats
from mv_backend.adapters.gudhi import _bindings
from mv_backend.adapters.gudhi._alpha import AlphaComplex
from mv_backend.adapters.gudhi._barcode import Barcode
from mv_backend.adapters.gudhi._cubical import CubicalComplex, PeriodicCubicalComplex
from mv_backend.adapters.gudhi._flag import Flag
from mv_backend.adapters.gudhi._grid import Grid, SubdividedGrid
from mv_backend.adapters.gudhi._rips import RipsComplex, RipsTree, WeightedRipsTree
from mv_backend.adapters.gudhi._tree import SimplexTree
from mv_backend.adapters.gudhi._weighted_flag import WeightedFlag
from mv_backend.covers import CoverLike
from mv_backend.inputs import SparseMatrix
from mv_backend.stored import Fields, assemble, register
from mv_backend.stored.old_names import old_module

#: What `vars` gives for an object of today's, or for one of release 0.1.0.
Attributes = Mapping[str, Any]


def _workers(state: Attributes) -> Fields:
    return {"cover": state.get("_cover", "auto"), "n_jobs": state.get("_n_jobs")}


def _tree_fields(tree: SimplexTree) -> Fields:
    state = vars(tree)
    extent = state.get("_range") and tuple(map(float, state["_range"]))
    return {
        "trie": _bindings.trie_bytes(np.asarray(tree.__getstate__())),
        "extent": extent,
        **_workers(state),
    }


def _tree(
    trie: NDArray[np.int8], extent: tuple[float, float] | None, cover: CoverLike, n_jobs: int | None
) -> SimplexTree:
    return tree_of_0_1_0(SimplexTree, trie, {"_cover": cover, "_n_jobs": n_jobs, "_range": extent})


def tree_of_0_1_0(kind: type[SimplexTree], state: NDArray[np.int8], settings: Fields) -> SimplexTree:
    """A tree of the class `kind`, from the state that any release of GUDHI gives, and its attributes."""
    tree = assemble(kind, _barcode=None, _pairs=None, _pers=None, **settings)
    _bindings.load_state(tree, state)
    return tree


def _rips_fields(state: Attributes) -> Fields:
    flag: Flag = state["_flag"]
    data = flag.data.to_scipy() if isinstance(flag.data, SparseMatrix) else flag.data
    given = (
        {"points": (), "distance_matrix": data} if flag.is_matrix else {"points": data, "distance_matrix": ()}
    )
    return {**given, "max_edge_length": flag.threshold, **_workers(state)}


def _builder_fields(state: Fields) -> Fields:
    return {**_rips_fields(state), "sparse": state.get("_sparse")}


def _rips_tree_fields(tree: RipsTree) -> Fields:
    return {**_rips_fields(vars(tree)), "max_dimension": vars(tree)["_max_dimension"]}


def _rips_tree(
    points: object,
    distance_matrix: object,
    max_edge_length: float,
    max_dimension: int,
    cover: CoverLike,
    n_jobs: int | None,
) -> RipsTree:
    return RipsTree(Flag(points, distance_matrix, max_edge_length), max_dimension, cover, n_jobs)


def _weighted_tree_fields(tree: WeightedRipsTree) -> Fields:
    state = vars(tree)
    return {"rips": state["_flag"].rips, "max_dimension": state["_max_dimension"], **_workers(state)}


def _weighted_tree(rips: Rips, max_dimension: int, cover: CoverLike, n_jobs: int | None) -> WeightedRipsTree:
    return WeightedRipsTree(WeightedFlag(rips), max_dimension, cover, n_jobs)


def _alpha_fields(alpha: AlphaComplex) -> Fields:
    points, weights, precision = vars(alpha)["_arguments"]
    return {"points": points, "weights": weights, "precision": precision, **_workers(vars(alpha))}


def _cubical_fields(state: Fields) -> Fields:
    fields = {
        name: state.get(f"_{name}") for name in ("array", "on_vertices", "periodic", "cells", "barcode")
    }
    return {**fields, **_workers(state), "barcode": fields["barcode"] and _barcode_fields(fields["barcode"])}


def _barcode_fields(barcode: object) -> Fields:
    """The last computation on a cubical complex, with the values that the complex had then."""
    state, grid = vars(barcode), vars(barcode)["filtration"]
    return {
        "values": np.where(grid.array == grid.ceiling, np.inf, grid.array),
        "on_vertices": grid.on_vertices,
        "is_subdivided": type(grid).__name__ == SubdividedGrid.__name__,  # It may be a record of 0.1.0.
        "bars": state["unsorted"],
        **{name: state[name] for name in ("field", "min_persistence")},
    }


def _barcode(fields: Fields, periodic: tuple[bool, ...]) -> Barcode:
    values = fields["values"]
    grid = (
        SubdividedGrid(values, periodic)
        if fields["is_subdivided"]
        else Grid(values, fields["on_vertices"], periodic)
    )
    barcode = Barcode(grid, len(fields["bars"]), fields["field"], fields["min_persistence"], "auto", None)
    barcode.unsorted = list(fields["bars"])
    return barcode


def _register_cubical(kind: type[CubicalComplex | PeriodicCubicalComplex]) -> None:
    def build(
        cells: Floats | None, barcode: Fields | None, periodic: tuple[bool, ...], **rest: object
    ) -> CubicalComplex | PeriodicCubicalComplex:
        return assemble(
            kind,
            # The cells must be writable, and joblib may have mapped them read-only.
            _cells=None if cells is None else np.array(cells, order="F"),
            _barcode=barcode and _barcode(barcode, periodic),
            _periodic=periodic,
            **{f"_{name}": value for name, value in rest.items()},
        )

    name = f"adapters.gudhi.{kind.__name__}"
    register(kind, name, lambda space: _cubical_fields(vars(space)), build, _cubical_fields)


register(SimplexTree, "adapters.gudhi.SimplexTree", _tree_fields, _tree)
register(RipsTree, "adapters.gudhi.RipsTree", _rips_tree_fields, _rips_tree)
register(
    RipsComplex, "adapters.gudhi.RipsComplex", lambda rips: _builder_fields(vars(rips)), None, _builder_fields
)
register(WeightedRipsTree, "adapters.gudhi.WeightedRipsTree", _weighted_tree_fields, _weighted_tree)
register(AlphaComplex, "adapters.gudhi.AlphaComplex", _alpha_fields)
_register_cubical(CubicalComplex)
_register_cubical(PeriodicCubicalComplex)

# Pickles of 0.1.0 also call `Flag` and `RipsTree`, which have kept their modules and their arguments.
old_module("mv_backend.adapters.gudhi._tree", moved={"_unpickle": f"{__name__}:tree_of_0_1_0"})
