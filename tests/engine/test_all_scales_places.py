"""The critical cells and cycles of the method for all scales, against ranks."""

import numpy as np
import pytest
from all_scales_tools import SHAPES, solve, torus
from engine_oracles import Span, boundary, cells_of, combine, flag_tree
from scipy.spatial.distance import squareform
from unfused import pdist


def cycle_of(solution, q, row):
    cells, values = solution.cycle(q, row)
    assert cells.dtype == values.dtype == np.int32 and cells.tolist() == sorted(cells.tolist())
    return {tuple(cell[: q + 1]): value for cell, value in zip(cells.tolist(), values.tolist(), strict=True)}


def lengths(points, edges):
    return np.sqrt(sum(np.diff(axis[edges])[:, 0] ** 2 for axis in points.T))


@pytest.mark.parametrize("field", [2, 3])
@pytest.mark.parametrize("shape", ["square", "cube", "torus", "rings", "space lattice", "voxels", "repeats"])
def test_living_cycles_are_a_basis(shape, field):
    points = SHAPES[shape](36, np.random.default_rng(field))
    distances = squareform(pdist(points))
    for threshold in np.inf, np.quantile(distances, 0.2):
        solution, cells = solve(points, threshold, field), cells_of(flag_tree(distances, threshold, 1))
        for q, diagram in enumerate(solution.diagrams):
            cycles = [cycle_of(solution, q, row) for row in range(len(diagram))]
            for cycle, (birth, _) in zip(cycles, diagram, strict=True):
                assert not boundary(cells, cycle, field) and max(cells[cell][1] for cell in cycle) == birth
            fillers = sorted((c for c in cells.values() if c[0] == q + 1), key=lambda c: -c[1])
            boundaries = Span(field)
            for t in np.unique(diagram[diagram < np.inf]):
                while fillers and fillers[-1][1] <= t:
                    boundaries.add(fillers.pop()[2])
                assert not any(boundaries.copy().add(cycles[i]) for i in np.flatnonzero(diagram[:, 1] == t))
                span, living = boundaries.copy(), (diagram[:, 0] <= t) & (t < diagram[:, 1])
                assert all(span.add(cycles[i]) for i in np.flatnonzero(living))


@pytest.mark.parametrize("threshold", [np.inf, 1])
@pytest.mark.parametrize("shape", ["repeats", "voxels"])
def test_critical_cells_have_the_values_of_their_bars(shape, threshold):
    points = SHAPES[shape](600, np.random.default_rng(0))
    solution = solve(points, threshold)
    for q, diagram in enumerate(solution.diagrams):
        names, dies = solution.critical(q), diagram[:, 1] < np.inf
        assert names.dtype == np.int32 and names.shape == (len(diagram), 2, 2) and len(diagram)
        assert (names[~dies, 1] == -1).all() and (np.diff(names[dies, 1]) > 0).all()
        np.testing.assert_array_equal(lengths(points, names[dies, 1]), diagram[dies, 1])
        assert len(np.unique(names[:, 0], axis=0)) == len(diagram)
        if q:
            np.testing.assert_array_equal(lengths(points, names[:, 0]), diagram[:, 0])
        else:
            assert (names[:, 0, 0] >= 0).all() and (names[:, 0, 1] == -1).all()


@pytest.mark.parametrize("shape", ["cube", "plane lattice", "sheets"])
def test_places_do_not_depend_on_the_workers(shape):
    points = SHAPES[shape](4000, np.random.default_rng(0))
    alone, together = (solve(points, field=3, n_jobs=n_jobs) for n_jobs in (1, 4))
    np.testing.assert_array_equal(alone.critical(1), together.critical(1))
    for row in np.diff(alone.diagrams[1])[:, 0].argsort()[-5:]:
        assert cycle_of(alone, 1, row) == cycle_of(together, 1, row)


def test_the_long_cycles_of_a_large_torus_go_round_it():
    points, field = torus(20_000, np.random.default_rng(0)), 101
    solution = solve(points, field=field, n_jobs=2)
    x, y, z = points.T
    turns = np.c_[np.arctan2(z, np.hypot(x, y) - 3), np.arctan2(y, x)] / (2 * np.pi)
    windings = []
    for row in solution.diagrams[1][:, 1].argsort()[-3:]:
        cycle = cycle_of(solution, 1, row)
        edges = np.array(list(cycle))
        assert not combine(field, *((value, {v: 1, u: -1}) for (u, v), value in cycle.items()))
        assert lengths(points, edges).max() == solution.diagrams[1][row, 0]
        crossings = (turns[edges[:, 1]] - turns[edges[:, 0]]).round().astype(int)
        windings.append((list(cycle.values()) @ crossings % field).tolist())
    small, tube, ring = windings
    assert small == [0, 0] and tube[0] and not tube[1] and ring[1]


def test_a_solution_notices_changed_points():
    points = torus(200, np.random.default_rng(0))
    unused = solve(points)
    points[7] *= 0.9
    with pytest.raises(ValueError, match="has changed"):
        unused.cycle(1, 0)
