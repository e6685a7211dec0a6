"""The awkward inputs of tests/cases, through every adapter that takes their kind."""

import json
from pathlib import Path

import numpy as np
import pytest
from diagram_checks import assert_same_diagrams
from scipy import sparse

import mv_backend as mv
from mv_backend.adapters import gudhi, ripser, sklearn

CASES = json.loads((Path(__file__).parents[1] / "cases" / "cases.json").read_text())
ROLES = {"cubical_top_cells": "top_dimensional_cells", "cubical_vertices": "vertices"}


def numbers(nested):
    return [numbers(item) for item in nested] if isinstance(nested, list) else float(nested)


def read(case):
    given = case["input"]
    if case["kind"] == "simplices":
        return [simplex for simplex, _ in given], [float(value) for _, value in given]
    if case["kind"] == "sparse_coo":
        return sparse.coo_matrix((numbers(given["data"]), (given["row"], given["col"])), (given["n"],) * 2)
    array = np.array(numbers(given)).astype(case.get("dtype", "float64"), order=case.get("order", "C"))
    array = array.reshape(case.get("shape", array.shape))
    array.flags.writeable = False
    return array


def through_ripser(kind, x, top, thresh, field, cover):
    return ripser.ripser(x, top, thresh, field, kind != "points", do_cocycles=cover == 1, cover=cover)["dgms"]


def through_lower_star_img(kind, x, top, thresh, field, cover):
    return [ripser.lower_star_img(x, cover=cover)]


def through_gudhi(kind, x, top, thresh, field, cover):
    if kind in ROLES:
        space = gudhi.CubicalComplex(**{ROLES[kind]: x})
    elif kind == "alpha":
        space = gudhi.AlphaComplex(x).create_simplex_tree(thresh)
    elif kind == "simplices":
        space = gudhi.SimplexTree()
        for simplex, value in zip(*x, strict=True):
            space.insert(simplex, value)
        for simplex, value in zip(*x, strict=True):  # Inserting a simplex lowers its faces.
            space.assign_filtration(simplex, value)
    else:
        space = gudhi.RipsComplex(**{kind: x}, max_edge_length=thresh).create_simplex_tree(top + 1)
    space.compute_persistence(field, 0, *([] if kind in ROLES else [space.dimension() <= top]), cover=cover)
    return [space.persistence_intervals_in_dimension(q) for q in range(top + 1)]


def through_sklearn(kind, x, top, thresh, field, cover):
    cover = "auto" if cover == 1 else cover  # Also one patch, but by the short cut for small clouds.
    shared = {"homology_dimensions": range(top + 1), "homology_coeff_field": field, "cover": cover}
    if kind in ROLES:
        model = sklearn.CubicalPersistence(input_type=ROLES[kind], **shared)
    elif kind == "alpha":
        model = sklearn.CechPersistence(threshold=thresh, output_squared_values=True, **shared)
    else:
        names = {"points": "point cloud", "sparse_coo": "distance coo_matrix"}
        model = sklearn.RipsPersistence(
            threshold=thresh, input_type=names.get(kind, "full distance matrix"), **shared
        )
    return model.fit_transform([x])[0]


def through_mayer_vietoris(kind, x, top, thresh, field, cover):
    name = {"points": "point cloud", "alpha": "alpha", "simplices": "complex", **ROLES}.get(
        kind, "distance matrix"
    )
    options = {"input_type": name, "threshold": thresh, "homology_coeff_field": field, "cover": cover}
    sample = mv.Simplicial(*x) if kind == "simplices" else x
    return sklearn.MayerVietorisPersistence(range(top + 1), **options).fit_transform([sample])[0]


# Where an original has a convention of its own, the adapter follows it. The tests that run the two side
# by side cover those: one triangle is read, GUDHI ignores the diagonal, and in GUDHI +inf enters last.
DIAGONAL = {"diagonal_gives_vertex_births", "correlation_matrix_unit_diagonal", "infinite_diagonal"}
OWN_CONVENTION = {
    through_ripser: {"asymmetric_dense_matrix", "coo_conflicting_triangles"},
    through_gudhi: {"asymmetric_dense_matrix", "missing_face", *DIAGONAL},
    through_sklearn: {"asymmetric_dense_matrix", *DIAGONAL},
}


def routes():
    for case in CASES:
        kind = case["kind"]
        for route, applies in [
            (through_ripser, kind in ("points", "distance_matrix", "sparse_coo")),
            (through_lower_star_img, kind == "cubical_top_cells" and np.ndim(case["input"]) == 2),
            (through_gudhi, kind != "sparse_coo"),
            (through_sklearn, kind != "simplices"),
            (through_mayer_vietoris, True),
        ]:
            if applies and case["name"] not in OWN_CONVENTION.get(route, ()):
                yield pytest.param(case, route, id=f"{case['name']}-{route.__name__}")


@pytest.mark.filterwarnings("ignore:The input")
@pytest.mark.parametrize("cover", [1, 3])
@pytest.mark.parametrize("case, route", list(routes()))
def test_case(case, route, cover):
    params, expect = case["params"], case["expect"]
    arguments = case["kind"], read(case), params["maxdim"], float(params["thresh"]), params["coeff"], cover
    if "error" in expect:
        with pytest.raises(ValueError) as caught:
            route(*arguments)
        assert any(word.lower() in str(caught.value).lower() for word in expect["mentions"])
        return
    diagrams = route(*arguments)
    assert len(diagrams) == (1 if route is through_lower_star_img else params["maxdim"] + 1)
    for q, bars in enumerate(diagrams):
        expected = numbers(expect["diagrams"][q])
        for birth, death, count in expect.get("repeat", {}).get(str(q), []):
            expected += [[float(birth), float(death)]] * count
        assert_same_diagrams([bars], [expected], rtol=1e-9)
