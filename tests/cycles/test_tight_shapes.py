"""Tight cycles of shapes whose holes are known: they are short, and they are where the holes are."""

import pickle
import runpy
import sys
from pathlib import Path

import numpy as np
import pytest
from scipy import sparse
from scipy.spatial import Delaunay
from scipy.spatial.distance import squareform
from unfused import cdist, pdist

import mv_backend as mv
from mv_backend.cycles import finder, voids
from mv_backend.cycles.cells.nearest import Nearest
from mv_backend.inputs.box import read_box
from mv_backend.sweep.revisit import Revisit

BENCHMARKS = Path(__file__).parents[2] / "benchmarks"


@pytest.fixture(scope="module")
def tools():
    """The benchmark's shapes, and its search for the shortest loop, which shares no code with ours."""
    sys.path.append(str(BENCHMARKS))
    return runpy.run_path(BENCHMARKS / "cycles.py")


def cells_in(chain):
    return np.array([cell for cell, _ in chain])


def longest(result, d):
    return int(np.diff(result.diagrams[d])[:, 0].argmax())


@pytest.mark.parametrize("field", [2, 3])
@pytest.mark.parametrize("kind", ["all scales", "threshold", "matrix", "sparse", "alpha"])
def test_a_rings_loop_is_nearly_the_shortest(kind, field, tools):
    points = tools["ring"](1000 if kind in ("matrix", "sparse") else 6000, 0.05, np.random.default_rng(field))
    if kind in ("matrix", "sparse"):
        matrix = squareform(pdist(points))
        complex = mv.Rips(
            sparse.coo_array(matrix * (matrix < 0.3)) if kind == "sparse" else matrix, metric="precomputed"
        )
    else:
        complex = (
            mv.Alpha(points) if kind == "alpha" else mv.Rips(points, 0.12 if kind == "threshold" else np.inf)
        )
    result = mv.persistence(complex, 1, 4 if kind == "threshold" else "auto", field)
    i, origin = longest(result, 1), np.zeros(2)
    birth = result.diagrams[1][i, 0]
    for at in birth, 1.5 * birth:
        loop = cells_in(result.cycle(1, i, tight=True, at=at))
        least = tools["shortest_loop"](points, tools["edges_at"](complex, points, at), origin)
        assert tools["crossings"](points, loop, origin).sum() % 2
        assert least * (1 - 1e-9) <= tools["length"](points, loop).sum() <= 1.1 * least


@pytest.mark.parametrize("make", [mv.Rips, mv.Alpha, lambda points: mv.Rips(points, 0.5)])
def test_rings_that_touch_get_a_loop_each(make, tools):
    rng, centres = np.random.default_rng(1), 2.1 * np.array([[0, 0], [0, 1], [1, 0], [2, 0]])
    points = np.concatenate([centre + tools["ring"](400, 0.04, rng) for centre in centres])
    result = mv.persistence(make(points), 1, field=5)
    loops = [cells_in(result.cycle(1, i, tight=True)) for i in tools["longest"](result, 1, 4)]
    around = [[tools["crossings"](points, loop, centre).sum() % 2 for centre in centres] for loop in loops]
    assert sorted(around, reverse=True) == np.eye(4).tolist()


@pytest.mark.parametrize("cover", [1, 6])
@pytest.mark.parametrize("axes", [2, 3])
def test_equal_pores_get_a_surface_each(axes, cover):
    """The walls between them are one entry thick."""
    array = np.zeros((13,) * axes, dtype=np.uint8)
    array[np.ix_(*[np.arange(13) % 4 > 0] * axes)] = 1
    result, pores = mv.persistence(mv.Cubical(array), axes - 1, cover), set()
    for i in range(3**axes):
        inside = cells_in(result.interior(axes - 1, i)) // 2
        assert len(inside) == 3**axes and array[tuple(inside.T)].all()
        assert len(result.cycle(axes - 1, i, tight=True)) == 2 * axes * 3 ** (axes - 1)
        pores.add(tuple(inside.min(axis=0)))
    assert len(pores) == 3**axes


@pytest.mark.parametrize("shift", [0, 150])
def test_an_island_in_a_pore_is_inside_it(shift, monkeypatch):
    monkeypatch.setattr(voids, "LEAST_COLLAR", 1)
    array = np.zeros((200, 100))
    array[10:90, 10:90], array[12:88, 12:88] = 1, 0
    result = mv.persistence(mv.Cubical(np.roll(array, shift, 0), periodic=[True, False]))
    i = int(result.diagrams[1][:, 1].argmin())
    assert len(result.cycle(1, i, tight=True)) == 4 * 80 and len(result.interior(1, i)) == 80**2


@pytest.mark.parametrize("is_large", [False, True])
def test_a_hollow_shell_is_enclosed_with_its_core(is_large, monkeypatch):
    if is_large:
        monkeypatch.setattr(finder, "MOST_POINTS", {})
    rng = np.random.default_rng(0)
    shell = rng.standard_normal((1500, 3))
    shell *= rng.uniform(1, 1.02, (1500, 1)) / np.linalg.norm(shell, axis=1, keepdims=True)
    points = np.r_[shell, 0.3 * rng.random((3000, 3)) - 0.15]
    result = mv.persistence(mv.Alpha(points), 2, 3, 7)
    i = longest(result, 2)
    assert cells_in(result.cycle(2, i, tight=True)).max() < len(shell)
    corners = points[cells_in(result.interior(2, i))]
    volume = np.abs(np.linalg.det(corners[:, 1:] - corners[:, :1])).sum() / 6
    assert volume == pytest.approx(4 / 3 * np.pi, rel=0.05)


@pytest.mark.parametrize("axes", [2, 3])
def test_a_peak_on_a_mesh_is_inside_the_cells_round_it(axes):
    points = np.r_[np.full((1, axes), 0.5), np.random.default_rng(0).random((200, axes))]
    cells = np.sort(Delaunay(points).simplices)
    result = mv.persistence(mv.LowerStar(cells, np.arange(201) == 0), axes - 1, 3, 3)
    inside = {cell for cell, _ in result.interior(axes - 1, 0)}
    star = {tuple(cell) for cell in cells[cells[:, 0] == 0].tolist()}
    assert star <= inside and len(result.cycle(axes - 1, 0, tight=True)) <= len(star)


def test_a_cycle_visits_only_the_pieces_near_it(monkeypatch):
    array = np.zeros((64, 64))
    array[3, 3], array[3, 28:36] = 1, 2
    result, visited, reduce = mv.persistence(mv.Cubical(array), cover=16), [], Revisit._reduce
    monkeypatch.setattr(Revisit, "_reduce", lambda self, k: visited.append(k) or reduce(self, k))
    assert len(result.cycle(1, 0, tight=True)) == 4 and len(visited) == 1
    assert len(result.cycle(1, 1, tight=True)) == 18
    assert [len(patches) for patches in result.locality(1)] == [1, 2]
    assert len(visited) <= 4 < len(result.nerve)


@pytest.mark.parametrize("tight", [False, True])
@pytest.mark.parametrize("at", [0.99, 2**0.5, np.inf, -np.inf, np.nan, "soon", [1.2, 1.3], 1j])
def test_a_value_outside_the_bar_is_refused(at, tight):
    result = mv.persistence(mv.Rips([[0, 0], [0, 1], [1, 1], [1, 0]]))
    for asked in result, pickle.loads(pickle.dumps(result)):
        with pytest.raises(ValueError, match=r"^at "):
            asked.cycle(1, 0, tight, at)


def test_what_has_no_interior_says_so():
    result = mv.persistence(mv.Rips([[0, 0], [0, 1], [1, 1], [1, 0]]))
    for d in 0, 1:
        with pytest.raises(ValueError, match="has no interior"):
            result.interior(d, 0)
    with pytest.raises(IndexError, match="no bar 1"):
        result.interior(1, 1)


def test_a_pickle_whose_values_were_rounded_another_way():
    result = mv.persistence(mv.Alpha(np.random.default_rng(0).random((60, 2))))
    restored = pickle.loads(pickle.dumps(result))
    restored._locations.diagrams[1] *= 1 - 1e-13
    for i in range(len(result.diagrams[1])):
        assert restored.cycle(1, i, tight=True) == result.cycle(1, i, tight=True)


@pytest.mark.parametrize("box", [None, np.ones(3)])
@pytest.mark.parametrize("reach", [0.08, np.inf])
def test_the_nearest_points_are_those_of_a_full_comparison(reach, box):
    points, members = np.random.default_rng(0).random((3001, 3)), np.arange(5, 45)
    shifts = np.zeros((1, 3)) if box is None else np.argwhere(np.ones((3, 3, 3))) - 1
    distances = cdist(points, (points[members] + shifts[:, None]).reshape(-1, 3)).min(axis=1)
    for count in 0, 30, 900:
        nearest = np.argsort(distances)[: len(members) + count]
        expected = np.sort(nearest[distances[nearest] < reach])
        found = Nearest(points, read_box(box, None, points.shape)).around(members, count, reach)
        np.testing.assert_array_equal(found, expected)
