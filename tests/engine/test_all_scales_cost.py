"""The method for all scales foresees its cost, gives up early, and stops when it is told to."""

import numpy as np
import pytest
from all_scales_tools import SHAPES, solve, torus, turned
from diagram_checks import assert_same_diagrams

import mv_backend as mv
from mv_backend.kernels import _scales
from mv_backend.complexes.direct import Means
from mv_backend.complexes.rips.all_scales import AllScales, Stalled, expected_work
from mv_backend.complexes.rips.all_scales_cost import local_dimension
from mv_backend.kernels.interrupts import Cancelled, cancellable


def tree_and_births(points):
    tree = _scales.Tree(points, np.abs(points).max())
    edges, work = tree.empty_lunes(0, tree.size, 1, np.inf, np.inf)
    return tree, tree.forest(edges)[2], work


def reduced(tree, births, patience=np.inf):
    reduction = _scales.Reduction(tree, births, np.inf, 2, patience, False)
    reduction.advance(len(births))
    return reduction


class Recorder:
    """Workers that note each task's work."""

    count = 2

    def __init__(self):
        self.work = []

    def run(self, function, tasks):
        self.work += [task.work for task in tasks]
        return [function(*task.prepare()) for task in tasks]


@pytest.mark.parametrize("axes", [5, 300])
@pytest.mark.parametrize("dimension", [1, 2, 3])
def test_the_look_finds_the_intrinsic_dimension(dimension, axes):
    rng = np.random.default_rng(0)
    points = turned(rng.random((3000, dimension)), axes, rng)
    for cloud in points, points * 1e200, points.repeat(2, axis=0), np.c_[np.zeros((3000, 100)), points]:
        assert local_dimension(cloud, np.abs(cloud).max()) == pytest.approx(dimension, rel=0.25)
    assert local_dimension(rng.standard_normal((3000, axes)), 6) > 4


@pytest.mark.parametrize("shape", ["square", "cube", "sphere", "filament", "turned plane", "noise"])
def test_the_expected_work_is_near_the_counted_work(shape):
    rng = np.random.default_rng(0)
    points = rng.standard_normal((1500, 7)) if shape == "noise" else SHAPES[shape](5000, rng)
    tree, births, work = tree_and_births(points)
    assert 1 / 3 < (work + reduced(tree, births).work) / expected_work(points, np.abs(points).max()) < 3


@pytest.mark.parametrize("max_dim", [0, 1])
def test_the_tasks_add_up_to_the_load(max_dim):
    method, workers = AllScales(torus(3000, np.random.default_rng(0)), 4, np.inf, max_dim), Recorder()
    method.solve(Means(2, workers))
    assert len(workers.work) > 1 and sum(workers.work) == pytest.approx(method.cover.loads[0].work)


def test_noise_stalls_before_any_task():
    points, workers = np.random.default_rng(0).standard_normal((5000, 30)), Recorder()
    with pytest.raises(Stalled):
        AllScales(points, 6, np.inf, 1, patience=0.15 * 5000**2).solve(Means(2, workers))
    assert not workers.work


def test_the_first_columns_foretell_a_stall():
    tree, births, _ = tree_and_births(np.random.default_rng(0).random((2000, 5)))
    patience = reduced(tree, births).work / 5
    reduction = reduced(tree, births, patience)
    assert reduction.is_stalled and reduction.work < 0.8 * patience
    with pytest.raises(RuntimeError, match="interrupted"):
        reduction.deaths()


@pytest.mark.parametrize("n_jobs", [1, 2])
@pytest.mark.parametrize("size", [100, 1500])
def test_patience_gives_all_the_bars_or_none(size, n_jobs):
    points = torus(size, np.random.default_rng(0))
    tree, births, search = tree_and_births(points)
    work = search + reduced(tree, births).work
    for patience in 0, search / 2, search * 1.1, work / 2:
        with pytest.raises(Stalled):
            solve(points, patience=patience, n_jobs=n_jobs)
    assert_same_diagrams(solve(points, patience=3 * work, n_jobs=n_jobs).diagrams, solve(points).diagrams)


def test_both_long_kernels_can_be_cancelled():
    rng = np.random.default_rng(0)
    noise = _scales.Tree(rng.standard_normal((20_000, 30)), 9)
    with pytest.raises(Cancelled), cancellable(lambda: True):
        noise.empty_lunes(0, noise.size, 1, np.inf, np.inf)
    tree, births, _ = tree_and_births(rng.random((30_000, 3)))
    with pytest.raises(Cancelled), cancellable(lambda: True):
        reduced(tree, births)


def test_the_kernels_refuse_what_is_not_theirs():
    points = torus(60, np.random.default_rng(0))
    tree, births, _ = tree_and_births(points)
    for edges in [[0, 60]], [[-1, 2]], [[3, 3]], [[0, 1, 2]]:
        with pytest.raises(ValueError, match="edge must|wrong width"):
            tree.lengths(np.array(edges, np.int32))
    with pytest.raises(ValueError, match="not those of the points"):
        tree.cycle(births[:0], births, np.full((len(births), 3), -1, np.int32), 0, 2)
    with pytest.raises(ValueError, match="not finite, or has changed"):
        _scales.Tree(points, 1)


def test_it_serves_the_public_functions(monkeypatch, capsys):
    points = torus(400, np.random.default_rng(0))
    expected = mv.persistence(mv.Rips(points), cover=1)
    method = AllScales(points, 4, np.inf, 1)
    monkeypatch.setattr(mv.Rips, "direct_method", lambda self, budget: method)
    result = mv.persistence(mv.Rips(points), progress=True)
    assert_same_diagrams(result.diagrams, expected.diagrams)
    assert result.critical(1) == expected.critical(1) and "100%" in capsys.readouterr().err
    assert result.critical(1)[0][0] in dict(result.cycle(1, 0))
    assert [len(cell) for cell, _ in result.cycle(0, 0)] == [1, 1]
    assert mv.estimate(mv.Rips(points)).memory >= method.cover.loads[0].memory - 1
