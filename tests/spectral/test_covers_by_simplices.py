"""Patches that list their simplices, against the double complex by ranks; and what a grown cover says."""

import itertools
import pickle
import warnings

import gudhi
import numpy as np
import pytest
from diagram_checks import assert_same_diagrams
from double_complex import DoubleComplex

import mv_backend as mv
from mv_backend.adapters import gudhi as adapter

TRIANGLE = mv.Simplicial([[0], [1], [2], [0, 1], [1, 2], [0, 2]], [0, 0, 0, 1, 1, 2])


def closure(simplices):
    return {face for s in simplices for k in range(len(s)) for face in itertools.combinations(s, k + 1)}


def random_complex(rng):
    labels = np.sort(rng.choice(40, 6, replace=False)) - 10
    tops = [tuple(np.sort(rng.choice(labels, rng.integers(1, 5), replace=False)).tolist()) for _ in range(6)]
    values = {}
    for s in sorted(closure(tops), key=len):
        values[s] = max([int(rng.integers(4)), *(values[face] for face in closure([s]) - {s})])
    return tops, values, mv.Simplicial(list(values), list(values.values()))


def by_ranks(values, patches, max_dim, field):
    listed = list(values)

    def piece(numbers):
        return {listed[k]: (len(listed[k]) - 1, values[listed[k]]) for k in numbers}

    return DoubleComplex(piece, [[listed.index(s) for s in patch] for patch in patches], max_dim, field)


@pytest.mark.parametrize("seed", range(12))
def test_pages_are_those_of_the_double_complex(seed):
    rng, field = np.random.default_rng(seed), [2, 3, 5][seed % 3]
    tops, values, complex = random_complex(rng)
    given = [[s[::-1] for s in tops[k::3]] + [s for s in values if rng.random() < 0.1] for k in range(3)]
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        ss = mv.spectral_sequence(complex, given, 2, field)
    patches = [closure(tuple(sorted(s)) for s in patch) for patch in given]
    assert [set(ss.cover.simplices(k)) for k in range(3)] == patches
    assert [patch.tolist() for patch in ss.cover] == [sorted({s[0] for s in patch}) for patch in patches]
    oracle = by_ranks(values, patches, 2, field)
    for r, p, q in itertools.product((1, 2, 3), range(3), range(3)):
        if p + q <= 2:
            assert_same_diagrams([ss.page(r)[p, q].bars], [oracle.entry(r, p, q)], any_order=True)
    assert len(ss.page(0)[1, 1].bars) == sum(grade[:2] == (1, 1) for grade in oracle.grades)
    assert_same_diagrams(ss.diagrams, mv.persistence(complex, 2, field=field))


@pytest.mark.parametrize("seed", range(20))
def test_patches_that_miss_simplices_are_grown(seed):
    rng = np.random.default_rng(seed)
    _, values, complex = random_complex(rng)
    given = [[s for s in values if rng.random() < 0.1] for _ in range(3)]
    given += [[min(values)], [s[0] for s in values if rng.random() < 0.2]]
    result = mv.persistence(complex, 2, given, 3)
    assert_same_diagrams(result, mv.persistence(complex, 2, field=3))
    patches = [set(result.cover.simplices(k)) for k in range(5)]
    assert set().union(*patches) == set(values) and all(closure(patch) == patch for patch in patches)
    assert all(set(mine) <= patch for mine, patch in zip(given[:4], patches, strict=False))
    assert {s for s in values if set(s) <= set(given[4])} <= patches[4]
    for row, used in enumerate(result.locality(1)):
        assert all(any(cell in patches[k] for k in used) for cell, _ in result.cycle(1, row))
    again = mv.persistence(complex, 2, result.cover).cover
    assert not again.grown and [set(again.simplices(k)) for k in range(5)] == patches


@pytest.mark.parametrize(
    "path",
    [
        [(0, 1), (1, 2)],
        np.array([[1, 0], [1, 2]], np.uint8),
        {frozenset([0, 1]), (2, 1)},
        [0, [0, 1], (1, 2)],
    ],
)
def test_a_patch_has_only_the_simplices_that_it_lists(path):
    ss = pickle.loads(pickle.dumps(mv.spectral_sequence(TRIANGLE, [path, [(0, 2)]])))
    assert ss.infinity[1, 0].bars.tolist() == [[2, np.inf]] and not len(ss.infinity[0, 1].bars)
    assert ss.cover.simplices(1) == [(0,), (2,), (0, 2)] and ss.nerve.vertices(2).tolist() == [0, 2]
    assert ss.result.locality(1) == [(0, 1)] and len(ss.result.cycle(1, 0, tight=True)) == 3
    assert not len(ss.differential(1, 0, 2).domain)


def test_every_explicit_complex_takes_simplices():
    points = np.random.default_rng(0).random((30, 2))
    tree = gudhi.AlphaComplex(points=points).create_simplex_tree()
    triangles = [s for s, _ in tree.get_simplices() if len(s) == 3]
    for complex in [
        tree,
        mv.Alpha(points),
        mv.LowerStar(triangles, points[:, 0]),
        adapter.AlphaComplex(points=points).create_simplex_tree(),
        adapter.RipsComplex(points=points).create_simplex_tree(2),
    ]:
        found = mv.persistence(complex, 1, [triangles[::2], triangles[1::2]])
        assert_same_diagrams(found, mv.persistence(complex))


@pytest.mark.parametrize(
    "complex, patch, complaint",
    [
        (TRIANGLE, [(0, 1, 2)], r"cover\[1\] holds \(0, 1, 2\), which is not a simplex"),
        (TRIANGLE, [(0, 7)], r"cover\[1\] holds 7, which is not a vertex"),
        (TRIANGLE, [(0, 1), ()], "must list vertices, or simplices"),
        (TRIANGLE, [([0, 1], 0.5)], "must list vertices, or simplices"),
        (TRIANGLE, [(0, 1.5)], "integers"),
        (mv.Rips(np.eye(3)[[0, 1, 2, 2]]), [(0, 1)], "Only a Simplicial"),
        (mv.Cubical(np.eye(3)), [(0, 1)], "Only a Simplicial"),
    ],
)
def test_bad_simplices_are_refused(complex, patch, complaint):
    with pytest.raises(ValueError, match=complaint):
        mv.persistence(complex, cover=[[0], patch])


def test_the_warning_says_by_how_much_the_cover_grew():
    line = mv.Rips(np.arange(3000.0)[:, None], 1)
    with pytest.warns(UserWarning, match="grown to hold them: patch 0 from 1,500 to 1,501 vertices. The"):
        mv.spectral_sequence(line, [range(1500), range(1500, 3000)])
    with pytest.warns(UserWarning, match="from 1,500 to 3,000 vertices"):
        mv.spectral_sequence(line, mv.label_cover(np.arange(3000) % 2))
    with pytest.warns(UserWarning, match="from 300 to 301 vertices, 6 more by 6 in all"):
        mv.spectral_sequence(line, np.arange(3000).reshape(10, -1))
    with pytest.warns(UserWarning, match="patch 0 from 5 to 6 simplices"):
        mv.spectral_sequence(TRIANGLE, [[(0, 1), (1, 2)], [(1,)]])
