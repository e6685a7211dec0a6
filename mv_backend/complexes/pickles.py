"""How complexes are stored: as their `arguments`. A new kind of complex needs one line at the end."""

from collections.abc import Callable
from functools import partial

import numpy as np
from scipy import sparse

from mv_backend._arrays import Sliceable
from mv_backend.inputs import SparseMatrix
from mv_backend.stored import Fields, attributes, register

from . import Alpha, Complex, Cubical, Rips, Simplicial, stored_alpha
from .base import LeftOnDisk


def _fields(complex: Complex) -> Fields:
    fields: Fields = {"arguments": complex.arguments(), "on_disk": complex.is_on_disk}
    if isinstance(complex, Rips) and complex.points is not None:
        # A user's function may be missing where the pickle is opened, so edges that it gave replace it.
        if callable(fields["arguments"]["metric"]) and not complex._has_edges_to_find():
            edges = SparseMatrix(complex.births, *complex.edges()).to_scipy()
            fields["arguments"] = {"points": edges, "threshold": complex.threshold, "metric": "precomputed"}
        if fields["arguments"]["metric"] == "precomputed":
            fields["points"] = complex.points  # They are still wanted for pictures.
    return fields


def _build(
    make: Callable[..., Complex], arguments: Fields, on_disk: bool = False, points: Sliceable | None = None
) -> Complex:
    complex = make(**arguments)
    # joblib may hand over an array from memory as a map of a temporary file, which will not last.
    if complex.is_on_disk and not on_disk:
        complex.is_on_disk = False
    if points is not None:
        vars(complex)["points"] = points
    return complex


def _register(cls: type[Complex], from_0_1_0: Callable[[Fields], Fields] | None = None) -> None:
    make = _alpha if cls in (Alpha, stored_alpha.Alpha) else getattr(cls, "from_arguments", cls)
    register(cls, cls.__name__, _fields, partial(_build, make), from_0_1_0)


def _alpha(**arguments: object) -> Complex:
    make: Callable[..., Complex] = stored_alpha.Alpha.of if "simplices" in arguments else Alpha
    return make(**arguments)


def _old_rips(state: Fields) -> Fields:
    """It held a cloud, or a matrix or metric whose edges were still to be found, or those edges alone."""
    source = vars(vars(state["_form"]).get("_source", state["_form"]))
    fields: Fields = {"on_disk": state.get("is_on_disk", False)}
    if "_magnitude" in source:
        arguments = {"points": state["points"]}
    elif "_metric" in source:
        arguments = {
            "points": state["points"],
            "metric": source["_metric"],
            "metric_params": source["_params"],
        }
    elif "_matrix" in source:
        # If both triangles were filled they could differ by rounding, and `_side` says which one counted.
        triangle = (np.tril if source["_side"] else np.triu)(source["_matrix"][:])
        arguments = {"points": triangle, "metric": "precomputed"}
    else:
        graph = vars(source["_graph"]) if "_graph" in source else source
        arguments = {"points": _as_matrix(graph), "metric": "precomputed"}
        fields["points"] = state["points"]
    return fields | {"arguments": arguments | {"threshold": state["threshold"]}}


def _as_matrix(graph: Fields) -> sparse.coo_array:
    """The births on the diagonal, and the edges above it."""
    vertices, ends = graph["simplices"]
    places = np.concatenate([vertices.repeat(2, axis=1), ends])
    return sparse.coo_array((np.concatenate(graph["values"]), tuple(places.T)), shape=(len(vertices),) * 2)


def _old_cubical(state: Fields) -> Fields:
    array = {"top_dimensional_cells" if state["top_cells"] else "vertices": state["array"]}
    return {"arguments": array | {"periodic": state["periodic"]}, "on_disk": state["is_on_disk"]}


def _old_simplicial(state: Fields) -> Fields:
    levels = vars(state["_skeleton"])
    return {
        "arguments": {"labels": state["_labels"], **{key: levels[key] for key in ("simplices", "values")}}
    }


def _old_alpha(state: Fields) -> Fields:
    return {"arguments": _old_simplicial(state)["arguments"] | {"points": state["points"]}}


register(
    LeftOnDisk,
    "LeftOnDisk",
    attributes("n_vertices", "description"),
    from_0_1_0=lambda state: {"n_vertices": state["n_vertices"], "description": state["_shown"]},
)
_register(Rips, _old_rips)
_register(Cubical, _old_cubical)
_register(Simplicial, _old_simplicial)
_register(Alpha, _old_alpha)
_register(stored_alpha.Alpha)
