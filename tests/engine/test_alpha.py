"""Alpha complexes against GUDHI's exact arithmetic, whatever the cover."""

import itertools
import pickle

import gudhi
import numpy as np
import pytest
from alpha_tools import CLOUDS, exact_diagrams, lattice, random_patches, random_weights, sphere
from diagram_checks import assert_same_diagrams
from engine_oracles import assert_cycles_are_a_basis, cells_of, gudhi_diagrams, sort_bars

import mv_backend as mv
from mv_backend.complexes import Request
from mv_backend.kernels import _delaunay


def as_tree(alpha):
    tree = gudhi.SimplexTree()
    for rows, values in alpha.levels:
        for row, value in zip(alpha.labels[rows].tolist(), values, strict=True):
            tree.insert(row, value)
    return tree


@pytest.mark.parametrize("name", CLOUDS)
def test_diagrams_are_exact_and_the_same_for_every_cover(name):
    for axes, size in [(1, 12), (2, 1), (2, 2), (2, 12), (2, 150), (3, 2), (3, 3), (3, 4), (3, 30), (3, 120)]:
        rng = np.random.default_rng([axes, size, len(name)])
        points = CLOUDS[name](rng, size, axes)
        weights = random_weights(rng, points)
        alpha = mv.Alpha(points, weights=weights)
        whole = mv.persistence(alpha, 3, cover=1).diagrams
        assert_same_diagrams(whole, exact_diagrams(points, weights), rtol=1e-13, slivers=True)
        assert_same_diagrams(mv.persistence(alpha, 3, field=5).diagrams, whole)
        for max_dim, field in [(rng.integers(3), 2), (2, 3)]:
            found = mv.persistence(alpha, max_dim, random_patches(rng, len(points)), field)
            assert_same_diagrams(found.diagrams, whole[: max_dim + 1])
        bound = rng.choice(np.concatenate(whole).ravel())
        found = mv.persistence(mv.Alpha(points, bound, weights), 3, random_patches(rng, len(points)))
        assert_same_diagrams(
            found.diagrams, [sort_bars(np.where(bars <= bound, bars, np.inf)) for bars in whole]
        )


@pytest.mark.parametrize("weighted", [False, True])
@pytest.mark.parametrize("axes", [2, 3])
def test_the_simplices_and_values_are_gudhis(axes, weighted):
    rng = np.random.default_rng(axes)
    points, weights = rng.random((200, axes)), rng.random(200) * 0.04 if weighted else None
    tree = gudhi.AlphaComplex(points=points, weights=weights, precision="exact").create_simplex_tree()
    alpha = mv.Alpha(points, weights=weights)
    ours, theirs = ({tuple(s): v for s, v in t.get_simplices()} for t in [as_tree(alpha), tree])
    assert ours == pytest.approx(theirs, rel=1e-15, abs=0)
    assert isinstance(alpha, mv.Simplicial) and alpha.n_vertices == tree.num_vertices()
    assert (alpha.n_vertices < 200) == weighted


@pytest.mark.parametrize("cover", [1, 7])
def test_a_crystal_has_no_bars_from_rounding(cover):
    points = 1e6 + 3 * np.array(list(itertools.product(range(7), repeat=3)))
    _, loops, voids = mv.persistence(mv.Alpha(points), 2, cover).diagrams
    assert loops.tolist() == [[9 / 4, 18 / 4]] * (3 * 6 * 7 * 7 - 7**3 + 1)
    assert voids.tolist() == [[18 / 4, 27 / 4]] * 6**3


@pytest.mark.parametrize("name", ["uniform", "bubbles", "turned lattice", "clusters", "sphere"])
def test_larger_clouds_on_several_workers(name):
    rng = np.random.default_rng(0)
    points = CLOUDS[name](rng, 3000, 3)
    alpha = mv.Alpha(points, weights=rng.random(3000) * 0.01 if name == "uniform" else None)
    assert_same_diagrams(mv.persistence(alpha, 2, 5, n_jobs=2).diagrams, mv.persistence(alpha, 2, 1).diagrams)


def test_points_that_only_far_balls_hide():
    rng = np.random.default_rng(0)
    points = np.r_[rng.random((300, 2)), [[-1, -1], [2, -1], [-1, 2], [2, 2]]]
    weights = np.r_[np.zeros(300), [4.4] * 4]
    alpha = mv.Alpha(points, weights=weights)
    assert alpha.n_vertices < 50
    for cover in (1, 9, 40):
        assert_same_diagrams(
            mv.persistence(alpha, 1, cover).diagrams,
            exact_diagrams(points, weights, max_dim=1),
            rtol=1e-13,
            slivers=True,
        )


def test_a_patch_holds_little_more_than_its_share():
    alpha = mv.Alpha(np.random.default_rng(0).random((40_000, 2)))
    result = mv.persistence(alpha, memory_limit=4e6)
    assert len(result.cover) > 4
    for members in result.cover.members:
        piece = alpha.cut(result.cover, members, np.zeros(len(members), bool), Request(1, 2, 3))
        assert len(pickle.loads(pickle.dumps(piece)).sites.points) < 1.25 * 40_000 / len(result.cover)
    assert_same_diagrams(result.diagrams, mv.persistence(alpha, cover=1).diagrams)


def test_a_hollow_cloud_is_not_cut_in_vain():
    points = sphere(np.random.default_rng(0), 12_000, 2)
    assert len(mv.persistence(mv.Alpha(points), n_jobs=2).cover) == 1
    assert len(mv.persistence(mv.Alpha(points * np.linspace(0, 1, 12_000)[:, None]), n_jobs=2).cover) == 2


def test_a_cover_that_holds_every_simplex_is_kept():
    rng = np.random.default_rng(0)
    points = rng.random((300, 3))[[*range(300), 5]]
    patches = [patch[patch < 300] for patch in mv.persistence(mv.Alpha(points), 2, 4).cover]
    cover = mv.persistence(mv.Alpha(points), 2, patches).cover
    assert not cover.grown and all(map(np.array_equal, cover, patches))
    assert mv.persistence(mv.Alpha(points), 2, [range(150), range(150, 301)]).cover.grown


@pytest.mark.filterwarnings("ignore:the cover missed")
@pytest.mark.parametrize("cover", [1, 4, [range(25), range(15, 40)]])
@pytest.mark.parametrize("name", ["uniform", "lattice", "integer sphere"])
def test_cycles_critical_cells_and_pages(name, cover):
    rng = np.random.default_rng(3)
    points = CLOUDS[name](rng, 40, 3)
    weights = rng.random(40) * 0.1 if name == "uniform" else np.zeros(40)
    alpha = mv.Alpha(points, weights=weights)
    tree = as_tree(alpha)
    computed = mv.persistence(alpha, 2, cover, field=3)
    for result in (computed, pickle.loads(pickle.dumps(computed))):
        assert_same_diagrams(result.diagrams, gudhi_diagrams(tree, 2, 3))
        assert_cycles_are_a_basis(result, cells_of(tree))
        for d, diagram in enumerate(result.diagrams):
            assert all(result.locality(d))
            for cells, bar in zip(result.critical(d), diagram, strict=True):
                for cell, value in zip(cells, bar, strict=True):
                    own = np.c_[points, weights][list(cell or ())]
                    assert value == (_delaunay.probe(_delaunay.Question.VALUE, own) if cell else np.inf)
    assert_same_diagrams(mv.spectral_sequence(alpha, cover, 2, 3).diagrams, computed.diagrams)


def test_constant_columns_do_not_count():
    points = lattice(np.random.default_rng(0), 60, 3)
    wide = np.c_[points[:, :1], np.full((60, 3), 1e300), points[:, 1:]]
    assert_same_diagrams(
        mv.persistence(mv.Alpha(wide), 2, 3).diagrams, mv.persistence(mv.Alpha(points), 2).diagrams
    )


@pytest.mark.parametrize("power", [-500, -40, 40, 500])
def test_scaling_by_a_power_of_two_is_exact(power):
    rng = np.random.default_rng(0)
    points, weights = rng.random((80, 3)), rng.random(80) * 0.05
    plain = mv.persistence(mv.Alpha(points, 0.1, weights), 2).diagrams
    scaled = mv.Alpha(np.ldexp(points, power), np.ldexp(0.1, 2 * power), np.ldexp(weights, 2 * power))
    assert_same_diagrams(mv.persistence(scaled, 2, 3).diagrams, [np.ldexp(bars, 2 * power) for bars in plain])


@pytest.mark.parametrize("cover", [1, 3, [range(30), range(20, 41)]])
def test_more_than_three_dimensions(cover):
    points = np.random.default_rng(0).random((40, 4))[[*range(40), 0]]
    result = mv.persistence(mv.Alpha(points, 0.2, precision="exact"), 3, cover)
    assert_same_diagrams(result.diagrams, exact_diagrams(points, bound=0.2), rtol=1e-13, slivers=True)
    assert pickle.loads(pickle.dumps(result)).critical(1) == result.critical(1)


@pytest.mark.parametrize("cover", ["auto", 3, [[]]])
def test_no_points_and_one_point_many_times(cover):
    for empty in (mv.Alpha([]), mv.Alpha(np.zeros((0, 3)), box=2), mv.Alpha([[1, 2], [3, 4]], -1)):
        assert [len(bars) for bars in mv.persistence(empty, 2, cover).diagrams] == [0, 0, 0]
        assert empty.n_vertices == 0
    result = mv.persistence(mv.Alpha(np.ones((5000, 3))), 1, cover)
    assert result.diagrams[0].tolist() == [[0, np.inf]] and result.critical(0) == [((0,), None)]


@pytest.mark.parametrize("axes", [2, 3])
def test_the_estimate_counts_the_simplices_and_the_patches(axes):
    alpha = mv.Alpha(np.random.default_rng(0).random((3000, axes)))
    assert mv.estimate(alpha, 2).cells == pytest.approx(sum(len(v) for _, v in alpha.levels), rel=0.1)
    limit = mv.estimate(alpha, 2).memory / 2
    patches = len(mv.persistence(alpha, 2, memory_limit=limit).cover)
    assert mv.estimate(alpha, 2, memory_limit=limit).patches == patches > 1


@pytest.mark.parametrize("weighted", [False, True])
def test_points_on_a_slanted_line_in_space(weighted):
    rng = np.random.default_rng(0)
    points = rng.integers(0, 90, (60, 1)) * [1.0, -2, 3] + [5e6, 0, 1]
    weights = rng.integers(0, 60, 60).astype(float) if weighted else None
    for cover in (1, 2, 9):
        found = mv.persistence(mv.Alpha(points, weights=weights), 3, cover)
        assert_same_diagrams(found.diagrams, exact_diagrams(points, weights), rtol=1e-13, slivers=True)
