"""The method for all scales foresees its cost, gives up early, and stops when it is told to."""

import numpy as np
import pytest
from all_scales_tools import SHAPES, method_for, solve, torus, turned
from diagram_checks import assert_same_diagrams
from forcing import only

import mv_backend as mv
from mv_backend.kernels import _scales
from mv_backend.kernels.interrupts import Cancelled, cancellable
from mv_backend.methods.all_scales.cost import local_dimension
from mv_backend.methods.protocol import GaveUp


def tree_and_births(points):
    tree = _scales.Tree(points, np.abs(points).max())
    edges, work = tree.empty_lunes(0, tree.size, 1, np.inf, np.inf, 2**40)
    return tree, tree.forest(edges)[2], work


def reduced(tree, births, patience=np.inf):
    reduction = _scales.Reduction(tree, births, np.inf, 2, patience, np.inf, False)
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
    assert 1 / 3 < (work + reduced(tree, births).work) / method_for(points).load.work < 3


@pytest.mark.parametrize("max_dim", [0, 1])
def test_the_tasks_add_up_to_the_load(max_dim):
    method, workers = method_for(torus(3000, np.random.default_rng(0)), max_dim=max_dim), Recorder()
    method.find(workers)
    assert len(workers.work) > 1 and sum(workers.work) == pytest.approx(method.load.work)


def test_noise_stalls_before_any_task():
    points, workers = np.random.default_rng(0).standard_normal((5000, 30)), Recorder()
    method = method_for(points)
    method.promise = 0.15 * 5000**2
    with pytest.raises(GaveUp):
        method.find(workers)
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
        with pytest.raises(GaveUp):
            solve(points, patience=patience, n_jobs=n_jobs)
    assert_same_diagrams(solve(points, patience=3 * work, n_jobs=n_jobs).diagrams, solve(points).diagrams)


def test_both_long_kernels_can_be_cancelled():
    rng = np.random.default_rng(0)
    noise = _scales.Tree(rng.standard_normal((20_000, 30)), 9)
    with pytest.raises(Cancelled), cancellable(lambda: True):
        noise.empty_lunes(0, noise.size, 1, np.inf, np.inf, 2**40)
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


def test_it_serves_the_public_functions(capsys):
    points = torus(400, np.random.default_rng(0))
    expected = mv.persistence(mv.Rips(points), cover=1)
    with only("all-scales"):
        result, estimate = mv.persistence(mv.Rips(points), progress=True), mv.estimate(mv.Rips(points))
    assert_same_diagrams(result.diagrams, expected.diagrams)
    assert result.critical(1) == expected.critical(1) and "100%" in capsys.readouterr().err
    assert result.critical(1)[0][0] in dict(result.cycle(1, 0))
    assert [len(cell) for cell, _ in result.cycle(0, 0)] == [1, 1]
    assert (
        estimate.memory >= method_for(points).load.memory - 1
        and estimate.method == result.method == "all-scales"
    )
