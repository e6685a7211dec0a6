"""Tight cycles of random complexes represent their bars, by ranks on GUDHI's cells."""

import pickle
from itertools import combinations

import gudhi
import numpy as np
import pytest
from engine_oracles import MAKERS, Span, boundary, cells_of, combine, flag_tree, random_cover
from forcing import METHODS, only
from scipy.spatial import Delaunay
from scipy.spatial.distance import squareform
from unfused import pdist

import mv_backend as mv
from mv_backend.cycles import finder, voids
from mv_backend.cycles.cells import cubes
from mv_backend.cycles.cells import rips as rips_cells
from mv_backend.kernels import _cycles
from mv_backend.methods import choose


def random_alpha(rng, max_dim):
    axes = rng.integers(2, 4)
    points = rng.random((rng.integers(5, 40), axes))
    if rng.random() < 0.5:
        points = (points - 0.5) / np.linalg.norm(points - 0.5, axis=1, keepdims=True) + 0.3 * points[::-1]
    if rng.random() < 0.3:
        points = np.round(points * 3)
    complex = mv.Alpha(points, rng.choice([0.05, 0.6, np.inf, np.inf]))
    return complex, listed_tree(complex)


def random_metric(rng, max_dim):
    points, threshold = rng.integers(0, 8, (rng.integers(4, 18), 2)) / 8, rng.choice([0.4, np.inf])
    if rng.random() < 0.5:
        matrix = squareform(pdist(points, "cityblock"))
        return mv.Rips(points, threshold, "cityblock"), flag_tree(matrix, threshold, max_dim)
    gaps = np.abs(points[:, None] - points)
    matrix = np.sqrt((np.minimum(gaps, 1 - gaps) ** 2).sum(axis=2))
    return mv.Rips(points, threshold, box=1), flag_tree(matrix, threshold, max_dim)


def tree_of(simplices):
    tree = gudhi.SimplexTree()
    for simplex, value in sorted(simplices.items(), key=lambda item: len(item[0])):
        tree.insert(simplex, value)
    return tree


def listed_tree(alpha):
    """Other tests compare these simplices with GUDHI's, whose values are rounded another way."""
    tree = gudhi.SimplexTree()
    for rows, values in alpha.levels:
        tree.insert_batch(alpha.labels[rows].T, values)
    return tree


def random_weighted(rng, max_dim):
    points = rng.random((rng.integers(15, 45), rng.choice([2, 2, 3, 3, 4])))
    points = np.round(points * 4) if rng.random() < 0.3 else points
    complex = mv.Alpha(
        points[: 90 // points.shape[1]], weights=rng.integers(0, 3, len(points))[: 90 // points.shape[1]] / 64
    )
    return complex, listed_tree(complex)


def random_torus(rng, max_dim):
    """A shaken lattice, so that the box is large enough."""
    axes = 2 + (rng.random() < 0.1)
    side = 7 if axes == 2 else 4
    points = np.argwhere(rng.random((side,) * axes) < (0.85 if axes == 2 else 1))
    points = (
        points + rng.choice([0, 0.3]) * rng.random(points.shape) + side * rng.integers(-1, 2, points.shape)
    )
    weights = rng.random(len(points)) / 20 if rng.random() < 0.5 else None
    complex = mv.Alpha(points, rng.choice([0.7, np.inf, np.inf]), weights, box=side)
    return complex, listed_tree(complex)


def random_skew(rng, max_dim):
    """A shaken hexagonal crystal, or a strip of it that ends before its longest edges."""
    basis, is_strip = np.array([[1, 0], [-0.5, 0.875]]), rng.random() < 0.4
    points = np.argwhere(rng.random((7, 7)) < 0.9) @ basis
    points += rng.choice([0, 0.3]) * rng.random(points.shape)
    options = {"box": 7 * basis, "periodic": (not is_strip, True)}
    if rng.random() < 0.3:
        rips = mv.Rips(points, 1.5, **options)
        return rips, flag_tree(rips.lattice.all_lengths(rips.points, rips.points), 1.5, max_dim)
    complex = mv.Alpha(points, 2 if is_strip else np.inf, **options)
    return complex, listed_tree(complex)


def random_bright(rng, max_dim):
    shape = (9, 9) if rng.random() < 0.6 else (5, 5, 5)
    array = rng.integers(0, rng.choice([3, 200]), shape).astype(rng.choice(["uint8", "float32"]))
    mask, role = rng.random(shape) < rng.choice([0, 0.1]), rng.choice(["top_dimensional_cells", "vertices"])
    oracle = gudhi.CubicalComplex(**{role: np.where(mask, np.inf, 0 - array.astype(float))})
    return mv.Cubical(**{role: np.ma.array(array, mask=mask)}, superlevel=True), oracle


def random_mesh(rng, max_dim):
    points = rng.random((rng.integers(20, 50), rng.integers(2, 4)))
    cells, sign = Delaunay(points).simplices, rng.choice([-1, 1])
    cells = cells[rng.random(len(cells)) < rng.choice([0.8, 1])]
    values = rng.integers(0, rng.choice([3, 99]), len(points)).astype(float)
    faces = {
        face
        for cell in np.sort(cells).tolist()
        for k in range(len(cell))
        for face in combinations(cell, k + 1)
    }
    faces |= {(v,) for v in range(len(points))}
    tree = tree_of({face: (sign * values[list(face)]).max() for face in faces})
    return mv.LowerStar(cells, values, superlevel=bool(sign < 0)), tree


KINDS = {
    **MAKERS,
    "alpha": random_alpha,
    "weighted": random_weighted,
    "torus": random_torus,
    "skew": random_skew,
    "metric": random_metric,
    "bright": random_bright,
    "mesh": random_mesh,
}


def spans(cells, d, field):
    """Functions of a test on values: the span of the d-boundaries that pass it, and a basis of cycles."""

    def boundaries(has_entered):
        span = Span(field)
        for dimension, value, faces in cells.values():
            if dimension == d + 1 and has_entered(value):
                span.add(faces)
        return span

    # A cell's boundary is tagged with the cell. What is left when the boundary cancels is a cycle.
    span, found = Span(field), []
    for value, cell in sorted((value, cell) for cell, (k, value, _) in cells.items() if k == d):
        span.add({(1, face): k for face, k in cells[cell][2].items()} | {(0, value, cell): 1})
        if (0, value, cell) in span.pivots:
            found.append((value, {key[2]: k for key, k in span.pivots[0, value, cell].items()}))
    return boundaries, lambda has_entered: [cycle for value, cycle in found if has_entered(value)]


def check_bar(result, cells, d, i, at, boundaries, cycles, pairs=None):
    (birth, death), field = result.diagrams[d][i], result.field
    pairs = pairs or result.cycle(d, i, tight=True, at=at)
    cycle, at = dict(pairs), birth if at is None else at
    assert len(cycle) == len(pairs) and all(0 < k < field for k in cycle.values())
    assert all(cells[cell][0] == d and cells[cell][1] <= at for cell in cycle)
    assert not boundary(cells, cycle, field)
    assert death == np.inf or not boundaries(lambda v: v <= death).add(cycle)

    from_birth = boundaries(lambda v: v <= at)
    for older in cycles(lambda v: v <= birth):
        from_birth.add(older)
    assert not from_birth.add(cycle)
    # Even just before the death it is no boundary, and nothing that was there before the birth.
    from_before = boundaries(lambda v: v < death)
    for older in cycles(lambda v: v < birth):
        from_before.add(older)
    assert from_before.add(cycle)
    return cycle


def check_result(rng, result, cells):
    shorter = 0
    values = np.unique([value for _, value, _ in cells.values()])
    for d, diagram in enumerate(result.diagrams):
        boundaries, cycles = spans(cells, d, result.field)
        for i in rng.permutation(len(diagram))[:3]:
            birth, death = diagram[i]
            for at in None, rng.choice(values[(birth <= values) & (values < death)]):
                cycle = check_bar(result, cells, d, i, at, boundaries, cycles)
                shorter += len(cycle) < len(result.cycle(d, i))
        for t in rng.choice(diagram[:, 0], 2) if len(diagram) else ():
            span, alive = boundaries(lambda v, t=t: v <= t), (diagram[:, 0] <= t) & (t < diagram[:, 1])
            at = rng.choice([None, t])
            assert all(span.add(dict(result.cycle(d, i, True, at))) for i in np.flatnonzero(alive))
    return shorter


@pytest.mark.parametrize("field", [2, 3, 65521])
@pytest.mark.parametrize("kind", KINDS)
def test_random_complexes(kind, field, seeds=range(8)):
    shorter = 0
    for seed in seeds:
        rng = np.random.default_rng([seed, field])
        max_dim = int(rng.integers(1, 4 if kind in ("array", "listed") else 3))
        complex, oracle = KINDS[kind](rng, max_dim)
        cover = "auto" if rng.random() < 0.3 else random_cover(rng, complex)
        result = mv.persistence(complex, max_dim, cover, field)
        if seed % 4 == 3 and len(lengths := np.diff(result.diagrams[1])[:, 0]) and lengths.min() < np.inf:
            result = mv.persistence(complex, max_dim, cover, field, min_persistence=lengths.min())
        if seed % 5 == 0:
            result = pickle.loads(pickle.dumps(result))
        shorter += check_result(rng, result, cells_of(oracle))
    assert shorter


def as_pairs(cycle):
    return list(zip(map(tuple, cycle[0].tolist()), cycle[1].tolist(), strict=True))


@pytest.mark.parametrize("field", [2, 3])
@pytest.mark.parametrize("kind", KINDS)
def test_many_loops_at_once(kind, field, monkeypatch):
    for seed in range(6):
        rng = np.random.default_rng([seed, field, 1])
        complex, oracle = KINDS[kind](rng, 1)
        result, cells = mv.persistence(complex, 1, random_cover(rng, complex), field), cells_of(oracle)
        if not len(bars := result.diagrams[1]):
            continue
        result = pickle.loads(pickle.dumps(result)) if seed == 0 else result
        boundaries, cycles = spans(cells, 1, field)
        t = rng.choice(bars[:, 0])
        alive = np.flatnonzero((bars[:, 0] <= t) & (t < bars[:, 1]))
        with monkeypatch.context() as patch:
            if seed % 2:  # As where no single loop is found.
                patch.setattr(_cycles.Network, "close", lambda _, jobs: (jobs[:0], 0 * jobs[:, 0]))
            at_births, later = result.cycles(1, np.ones(len(bars), bool)), result.cycles(1, alive, at=t)
        for at, found in (None, [at_births[i] for i in alive]), (t, later):
            span = boundaries(lambda v, t=t: v <= t)
            assert all(span.add(dict(as_pairs(cycle))) for cycle in found)
            for i, cycle in list(zip(alive, found, strict=True))[-3:]:
                check_bar(result, cells, 1, i, at, boundaries, cycles, as_pairs(cycle))


def check_cocycle(result, cells, d, i, at):
    birth, field = result.diagrams[d][i, 0], result.field
    cocycle = dict(result.cocycle(d, i, at))
    assert all(
        cells[cell][0] == d and birth <= cells[cell][1] <= at and 0 < k < field for cell, k in cocycle.items()
    )
    assert sum(k * cocycle.get(cell, 0) for cell, k in result.cycle(d, i)) % field == 1
    for cell, (dimension, value, _) in cells.items():
        if dimension == d + 1 and value <= at:
            assert (
                not sum(k * cocycle.get(face, 0) for face, k in boundary(cells, {cell: 1}, field).items())
                % field
            )
    return cocycle


@pytest.mark.parametrize("field", [2, 5])
@pytest.mark.parametrize("kind", KINDS)
def test_cocycles(kind, field):
    for seed in range(5):
        rng = np.random.default_rng([seed, field, 2])
        complex, oracle = KINDS[kind](rng, 2)
        cover = random_cover(rng, complex) if seed % 2 else "auto"
        result, cells = mv.persistence(complex, 2, cover, field), cells_of(oracle)
        values = np.unique([value for _, value, _ in cells.values()])
        for d, bars in enumerate(result.diagrams):
            for i in rng.permutation(len(bars))[:2]:
                during = values[(bars[i, 0] <= values) & (values < bars[i, 1])]
                last = check_cocycle(result, cells, d, i, during[-1])
                first = check_cocycle(result, cells, d, i, bars[i, 0])
                assert first == {cell: k for cell, k in last.items() if cells[cell][1] == bars[i, 0]}


@pytest.mark.parametrize("method", ["all-scales", "dense", "small"])
def test_cocycles_of_the_fast_methods(method, monkeypatch):
    points = np.random.default_rng(0).random((30, 2))
    cells = cells_of(flag_tree(squareform(pdist(points)), np.inf, 1))
    with only(method):
        result = mv.persistence(mv.Rips(points), field=3)
    assert result.method == method and len(result.diagrams[1]) > 2
    for i, bar in enumerate(result.diagrams[1]):
        check_cocycle(result, cells, 1, i, bar.mean())


def test_a_cocycle_among_too_many_edges(monkeypatch):
    angles = np.random.default_rng(0).uniform(0, 2 * np.pi, 600)
    result = mv.persistence(mv.Rips(np.c_[np.cos(angles), np.sin(angles)]), field=3)
    monkeypatch.setattr(rips_cells, "MOST_LISTED", 20_000)
    cocycle = dict(result.cocycle(1, 0, at=0.2))
    assert sum(k * cocycle.get(edge, 0) for edge, k in result.cycle(1, 0)) % 3 == 1
    with pytest.raises(mv.TooLargeError, match="choose `at` below 0.3"):
        result.cocycle(1, 0, at=1)


def test_many_loops_are_no_longer_than_single_ones_for_any_workers():
    points = np.random.default_rng(0).random((700, 3))
    result = mv.persistence(mv.Alpha(points, box=1), field=3)
    rows = np.argsort(np.diff(result.diagrams[1])[:, 0])[-43:-3]
    alone, together = (list(map(as_pairs, result.cycles(1, rows, n_jobs=n_jobs))) for n_jobs in (1, 3))

    def length(cycles):
        u, v = np.array([edge for cycle in cycles for edge, _ in cycle]).T
        return np.linalg.norm((points[u] - points[v] + 0.5) % 1 - 0.5, axis=1).sum()

    assert alone == together
    assert length(alone) <= length(result.cycle(1, row, tight=True) for row in rows) + 1e-9


@pytest.mark.parametrize("tight", [False, True])
def test_cycles_take_rows_in_any_form(tight):
    result = mv.persistence(mv.Cubical(np.random.default_rng(0).random((5, 5, 5))), 2, field=3)
    for d in 0, 2:
        rows = [1, -1, 1]
        found = list(map(as_pairs, result.cycles(d, rows, tight)))
        assert found == [result.cycle(d, row, tight) for row in rows] and result.cycles(d, [], tight) == []
    for rows, error in ([999], IndexError), ([0.5], IndexError), (0, ValueError), ([True], ValueError):
        with pytest.raises(error, match="rows|no bar"):
            result.cycles(1, rows, tight)
    with pytest.raises(ValueError, match="within the bar"):
        result.cycles(1, [0, 1], tight, at=-1)


@pytest.mark.parametrize("field", [2, 7])
@pytest.mark.parametrize("method", ["all-scales", "dense", "matrix"])
def test_direct_methods_for_rips(method, field, monkeypatch, tmp_path, seeds=range(4)):
    name = method.replace("matrix", "dense")
    monkeypatch.setattr(choose, "_direct_methods", lambda job, _: ([METHODS[name](job)], None))
    for seed in seeds:
        rng = np.random.default_rng(seed)
        points = np.argwhere(rng.random((6, 6)) < 0.7) if seed % 2 else rng.random((26, 2))
        matrix = squareform(pdist(points))
        rips = mv.Rips(matrix, metric="precomputed") if method == "matrix" else mv.Rips(points)
        for _ in range(2):  # The second result comes from the cache.
            result = mv.persistence(rips, 1, field=field, cache=tmp_path, min_persistence=0.02 * (seed > 1))
            assert result.method == name
            check_result(rng, result, cells_of(flag_tree(matrix, np.inf, 1)))


def tied_complex(rng):
    """Many voids with the same birth and the same death."""
    axes = 2 + (rng.random() < 0.25)
    is_void = rng.random((12, 12) if axes == 2 else (5, 5, 5)) < rng.choice([0.4, 0.8]) / axes
    if rng.random() < 0.25:
        complex = mv.Alpha(np.argwhere(~is_void[:7, :7]))
        return complex, listed_tree(complex), axes - 1
    array = is_void * 2.0
    if rng.random() < 0.4:
        array += (rng.random(array.shape) < 0.3) * 1.0
    role = {rng.choice(["top_dimensional_cells", "vertices"]): array}
    periodic = (rng.random(axes) < rng.choice([0, 0.7])).tolist()
    oracle = gudhi.PeriodicCubicalComplex(**role, periodic_dimensions=periodic)
    return mv.Cubical(**role, periodic=periodic), oracle, axes - 1


@pytest.mark.parametrize("is_large", [False, True])
def test_tied_voids_are_told_apart(is_large, monkeypatch, seeds=range(20)):
    if is_large:
        monkeypatch.setattr(finder, "MOST_POINTS", {})
        monkeypatch.setattr(finder, "MOST_ENTRIES", 0)
        monkeypatch.setattr(voids, "FIRST_MEMBERS", 20)
        monkeypatch.setattr(voids, "LEAST_COLLAR", 1)
        monkeypatch.setattr(voids, "COLLAR", 1)
    monkeypatch.setattr(cubes, "FIRST_REACH", 1)
    for seed in seeds:
        rng = np.random.default_rng(seed)
        complex, oracle, d = tied_complex(rng)
        cover = "auto" if seed % 5 == 4 else random_cover(rng, complex)
        result, cells = mv.persistence(complex, d, cover, 3), cells_of(oracle)
        (boundaries, cycles), bars = spans(cells, d, 3), result.diagrams[d]
        for i in rng.permutation(len(bars))[:4]:
            check_bar(result, cells, d, i, None, boundaries, cycles)
        for t in np.unique(bars[:, 0]):
            span, alive = boundaries(lambda v, t=t: v <= t), (bars[:, 0] <= t) & (t < bars[:, 1])
            assert all(span.add(dict(result.cycle(d, i, True))) for i in np.flatnonzero(alive))


@pytest.mark.parametrize("field", [2, 5])
@pytest.mark.parametrize("kind", ["array", "alpha", "bright", "torus"])
def test_the_interior_bounds_the_tight_cycle(kind, field, seeds=range(14)):
    seen = 0
    for seed in seeds:
        rng = np.random.default_rng(seed)
        complex, oracle = KINDS[kind](rng, 3)
        cells, d = (
            cells_of(oracle),
            (len(complex.shape) if isinstance(complex, mv.Cubical) else complex.points.shape[1]) - 1,
        )
        result = mv.persistence(complex, d, int(rng.integers(1, 5)), field)
        for i, (birth, death) in enumerate(result.diagrams[d][:4] if d else ()):
            for at in (birth, (birth + death) / 2) if death < np.inf else ():
                inside = dict(result.interior(d, i, at))
                assert max(cells[cell][1] for cell in inside) == death
                assert boundary(cells, inside, field) == combine(
                    field, (1, dict(result.cycle(d, i, True, at)))
                )
                seen += 1
    assert seen > 5
