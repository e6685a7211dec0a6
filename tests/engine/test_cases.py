"""The awkward inputs in tests/cases, with one patch and with several, in every layout."""

import json
from pathlib import Path

import numpy as np
import pytest
from engine_oracles import sort_bars
from scipy import sparse

import mv_backend as mv

CASES = json.loads((Path(__file__).parents[1] / "cases" / "cases.json").read_text())


def strided(array):
    array = np.repeat(array[::-1], 2, axis=-1)[::-1, ...][..., ::2]
    array.flags.writeable = False
    return array


def unaligned(array):
    packed = np.zeros(array.shape, dtype=[("pad", "i1"), ("value", array.dtype)])
    packed["value"] = array
    return packed["value"]


LAYOUTS = {
    "given": lambda array: array,
    "strided": strided,
    "unaligned": unaligned,
    "swapped": lambda array: array.astype(array.dtype.newbyteorder()),
    "list": lambda array: array.tolist(),
}


def build(case, layout):
    kind, data, threshold = case["kind"], case["input"], float(case["params"]["thresh"])
    if kind == "simplices":
        return mv.Simplicial([s for s, _ in data], layout(np.array([v for _, v in data], dtype=float)))
    if kind == "sparse_coo":
        entries = np.array(data["data"], dtype=float), (data["row"], data["col"])
        return mv.Rips(sparse.coo_matrix(entries, shape=(data["n"],) * 2), threshold, "precomputed")
    array = np.array(data, dtype=float).astype(case.get("dtype", float), order=case.get("order", "C"))
    array = layout(array.reshape(case["shape"]) if "shape" in case else array)
    return {
        "points": lambda: mv.Rips(array, threshold),
        "distance_matrix": lambda: mv.Rips(array, threshold, "precomputed"),
        "cubical_top_cells": lambda: mv.Cubical(top_dimensional_cells=array),
        "cubical_vertices": lambda: mv.Cubical(vertices=array),
        "alpha": lambda: mv.Alpha(array, threshold),
    }[kind]()


@pytest.mark.parametrize("case", CASES, ids=lambda case: case["name"])
def test_case(case):
    expect, params = case["expect"], case["params"]
    for layout in LAYOUTS.values():
        for cover in (1, "auto", 2, 5):
            if "error" in expect:
                with pytest.raises(ValueError, match="(?i)" + "|".join(expect["mentions"])):
                    mv.persistence(build(case, layout), params["maxdim"], cover, params["coeff"])
                continue
            found = mv.persistence(build(case, layout), params["maxdim"], cover, params["coeff"]).diagrams
            assert len(found) == len(expect["diagrams"])
            for d, diagram in enumerate(found):
                rows = expect.get("repeat", {}).get(str(d), [])
                bars = expect["diagrams"][d] + [bar for *bar, count in rows for _ in range(count)]
                np.testing.assert_allclose(diagram, sort_bars(bars), rtol=1e-9, atol=0)
