"""The layers and the transformers in periodic cells."""

import numpy as np
import pytest
from diagram_checks import assert_same_diagrams

import mv_backend as mv
from mv_backend.adapters import sklearn

CELL = np.array([[1, 0.11, 0], [2.27, 1.2, 0.23], [0.31, -0.17, 1.13]])


def crystals():
    build = pytest.importorskip("ase.build")
    return [build.bulk("Si").repeat(2), build.fcc111("Pt", (2, 3, 2), vacuum=4), build.molecule("C6H6")]


@pytest.mark.parametrize(
    ("make", "options", "kind"),
    [
        (sklearn.RipsPersistence, {}, mv.Rips),
        (sklearn.CechPersistence, {"output_squared_values": True}, mv.Alpha),
        (sklearn.MayerVietorisPersistence, {}, mv.Rips),
        (sklearn.MayerVietorisPersistence, {"input_type": "alpha"}, mv.Alpha),
    ],
)
def test_transformers(make, options, kind):
    clouds, cell = np.random.default_rng(0).random((3, 15, 3)), {"box": CELL, "periodic": (True, True, False)}
    for samples, given in (clouds, cell), (crystals(), {}):
        found = make([0, 1], **options, **given).fit_transform(samples)
        for diagrams, sample in zip(found, samples, strict=True):
            assert_same_diagrams(diagrams, mv.persistence(kind(sample, **given)), any_order=True)
    with pytest.raises(TypeError, match=r"pass \[X\]"):
        make([0, 1], **options).fit_transform(crystals()[0])


def test_weighted_cech_in_a_cell():
    table = np.random.default_rng(0).random((9, 4)) * [1, 1, 1, 0.1]
    found = sklearn.WeightedCechPersistence([0, 1], box=CELL).fit_transform([table])[0]
    expected = mv.persistence(mv.Alpha(table[:, :3], weights=table[:, 3], box=CELL))
    assert_same_diagrams(found, expected, any_order=True)
    with pytest.raises(ValueError, match="no column of weights"):
        sklearn.WeightedCechPersistence(1).fit_transform(crystals())


@pytest.mark.parametrize(("name", "size"), [("RipsLayer", 7), ("AlphaLayer", 1), ("AlphaLayer", 4)])
def test_layers_are_differentiable_in_a_skew_cell(name, size):
    torch = pytest.importorskip("torch")
    from mv_backend.adapters import torch as layers

    def ends(points, cell):
        bars = getattr(layers, name)(2, box=cell)(points).bars
        return bars[bars.isfinite()]

    points = torch.tensor(np.random.default_rng(size).random((1, size, 3)) * 3, requires_grad=True)
    assert torch.autograd.gradcheck(ends, (points, torch.tensor(CELL, requires_grad=True)), fast_mode=True)


@pytest.mark.parametrize(("name", "kind"), [("RipsLayer", mv.Rips), ("AlphaLayer", mv.Alpha)])
def test_layers_take_atoms(name, kind):
    pytest.importorskip("torch")
    from mv_backend.adapters import torch as layers

    out = getattr(layers, name)()(crystals())
    for k, atoms in enumerate(crystals()):
        assert_same_diagrams([out.diagram(k, q).numpy() for q in (0, 1)], mv.persistence(kind(atoms)))
