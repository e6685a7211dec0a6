"""Skew, partly open and tiny periodic cells."""

import itertools
import math
import pickle

import numpy as np
import pytest
from alpha_tools import random_patches, rotation
from cell_tools import BASES, nearest_distances, other_basis, quotient, quotient_diagrams, random_crystal
from diagram_checks import assert_same_diagrams
from engine_oracles import flag_tree, gudhi_diagrams

import mv_backend as mv
from mv_backend.inputs.reduced_basis import reduced_basis

pytestmark = pytest.mark.filterwarnings("ignore:.*(grown|grew)")


def endless(diagrams):
    return [int(np.isinf(bars[:, 1]).sum()) for bars in diagrams]


def as_given(rng, points, basis):
    """The same crystal, in another basis and with its points in other cells."""
    return points + rng.integers(-4, 5, (len(points), len(basis))) @ basis, other_basis(rng, basis)


@pytest.mark.parametrize("name", BASES)
def test_alpha_is_the_quotient_of_a_tiled_copy(name):
    for seed in range(2 if len(BASES[name]) == 3 else 5):
        check_quotient(name, seed)


def check_quotient(name, seed):
    rng, basis = np.random.default_rng([seed, len(name)]), np.array(BASES[name], dtype=float)
    points, weights = random_crystal(rng, basis, 4 if len(basis) == 3 else rng.choice([3, 14]))
    simplices = quotient(points, weights, basis, {"long oblique": 6, "box": 1}.get(name, 2))
    for bound, cover, field in [(np.inf, 1, 2), (np.inf, random_patches(rng, len(points)), 3), (1.3, 3, 5)]:
        moved, box = as_given(rng, points, basis)
        found = mv.persistence(mv.Alpha(moved, bound, weights, box=box), 3, cover, field)
        expected = quotient_diagrams(simplices, bound, 3, field)
        assert_same_diagrams(found, expected, rtol=1e-9, atol=1e-9, slivers=True)


@pytest.mark.parametrize("name", BASES)
def test_a_large_cell_has_the_same_bits_in_any_cover_and_basis(name):
    rng, basis = np.random.default_rng(len(name)), np.array(BASES[name], dtype=float)
    points = rng.integers(0, 2**20, (400, basis.shape[1])) / 2**18
    weights = rng.random(len(points)) * 0.1 if len(name) % 2 else None
    whole = mv.persistence(mv.Alpha(points, weights=weights, box=basis), 3, 1)
    assert endless(whole.diagrams) == [math.comb(len(basis), q) for q in range(4)]
    for cover in (2, 7):
        moved, box = as_given(rng, points, basis)
        result = mv.persistence(mv.Alpha(moved, weights=weights, box=box), 3, cover, 3, n_jobs=2)
        assert_same_diagrams(result, whole)
    again = pickle.loads(pickle.dumps(result))
    assert again.critical(1) == result.critical(1)
    assert max(max(birth) for birth, _ in result.critical(1)) < len(points)


@pytest.mark.parametrize("name", ["oblique", "triclinic", "tilted slab"])
def test_a_large_cell_against_a_tiled_copy(name):
    rng, basis = np.random.default_rng(0), np.array(BASES[name], dtype=float)
    points = rng.integers(0, 2**20, (70, basis.shape[1])) / 2**18
    points = points - np.floor(points @ np.linalg.pinv(basis)) @ basis
    expected = quotient_diagrams(quotient(points, None, basis, 1 + (len(basis) < 3)), np.inf, 3, 3)
    assert_same_diagrams(mv.persistence(mv.Alpha(points, box=basis), 3, 4, 3), expected, rtol=1e-12)


@pytest.mark.parametrize("name", ["triclinic", "hexagonal slab", "wire", "oblique"])
def test_turning_the_cell_changes_only_the_last_bits(name):
    rng, basis = np.random.default_rng(1), np.array(BASES[name], dtype=float)
    points, turn = rng.random((150, basis.shape[1])) * 4, rotation(rng, basis.shape[1])
    for make, scale in itertools.product([mv.Alpha, lambda x, box: mv.Rips(x[:60], box=box)], [1, 2.0**70]):
        expected = mv.persistence(make(points * scale, box=basis * scale), 2)
        found = mv.persistence(make(points @ turn * scale, box=basis @ turn * scale), 2, 3)
        assert_same_diagrams(found, expected, rtol=1e-9, slivers=True)


@pytest.mark.parametrize("cover", [2, 3])
def test_a_chain_with_an_atom_on_the_face_of_its_cell(cover):
    chain = mv.Alpha(np.c_[np.zeros((4, 2)), np.arange(4)], box=[np.inf, np.inf, 4])
    assert mv.persistence(chain, cover=cover).diagrams[1].tolist() == [[0.25, np.inf]]


@pytest.mark.parametrize("layers", [1, 3])
def test_a_tilted_crystal_slab_has_the_bars_of_a_level_one(layers):
    basis, turn = np.array(BASES["hexagonal slab"]), rotation(np.random.default_rng(0), 3)
    points = np.argwhere(np.ones((5, 5, layers))) @ np.r_[basis, [[1, 1, 3]]]
    found = mv.persistence(mv.Alpha(points @ turn, box=5 * basis @ turn), 2, 3)
    assert_same_diagrams(found, mv.persistence(mv.Alpha(points, box=5 * basis), 2), rtol=1e-11, slivers=True)


def test_one_atom_of_copper():
    found = mv.persistence(mv.Alpha([[0.3, 0.1, 7]], box=BASES["face-centred"]), 3).diagrams
    # Six edges, eight triangles, two tetrahedral holes and an octahedral one.
    assert [bars.tolist() for bars in found] == [
        [[0, np.inf]],
        [[2, 8 / 3]] * 3 + [[2, np.inf]] * 3,
        [[8 / 3, 3]] * 2 + [[8 / 3, np.inf]] * 3,
        [[4, np.inf]],
    ]


def test_copies_of_one_atom_on_opposite_faces_are_one_point():
    basis = np.array(BASES["triclinic"])
    corners = np.array(list(itertools.product((0, 1), repeat=3))) @ basis
    alpha = mv.Alpha(corners, box=basis)
    assert alpha.labels.tolist() == [0]
    assert_same_diagrams(mv.persistence(alpha, 3), mv.persistence(mv.Alpha(corners[:1], box=basis), 3))


def test_the_pages_of_a_small_cell():
    alpha = mv.Alpha(np.random.default_rng(0).random((6, 2)), box=[[1, 0], [0.4, 1]])
    sequence = mv.spectral_sequence(alpha, 3, max_dim=2, field=3)
    assert_same_diagrams(sequence.result, mv.persistence(alpha, 2, 1))
    with pytest.raises(ValueError, match="cells of page 0, repeat the points"):
        sequence.page(0)[0, 1]


def test_a_complex_that_is_not_simplicial_is_not_listed():
    points = list(itertools.product((0, 1), repeat=2))
    with pytest.raises(ValueError, match="from the value 0.25 on.*list its simplices"):
        mv.Alpha(points, box=2).levels  # noqa: B018
    assert len(mv.Alpha(points, 0.2, box=2).levels[0][0]) == 4
    with pytest.raises(ValueError, match="tight cycle, repeat the points"):
        mv.persistence(mv.Alpha(points, box=2)).cycle(1, 0, tight=True)


@pytest.mark.parametrize("name", BASES)
def test_rips_has_the_lengths_to_the_nearest_copies(name):
    basis = np.array(BASES[name], dtype=float)
    for seed, threshold in enumerate([0.4, 0.7, 1.25, np.inf]):
        rng = np.random.default_rng([seed, len(name)])
        points, _ = random_crystal(rng, basis, 90 if threshold < 1 else 18)
        expected = gudhi_diagrams(flag_tree(nearest_distances(points, basis), threshold, 2), 2, 3)
        for cover in ("auto", 4):
            moved, box = as_given(rng, points, basis)
            assert_same_diagrams(mv.persistence(mv.Rips(moved, threshold, box=box), 2, cover, 3), expected)


@pytest.mark.parametrize("name", ["triclinic", "body-centred", "tilted slab", "strip"])
def test_a_local_rips_complex_has_the_edges_of_all_pairs(name):
    rng, basis = np.random.default_rng(0), np.array(BASES[name], dtype=float)
    basis = basis @ rotation(rng, basis.shape[1]) if name == "triclinic" else basis
    points = rng.random((900, basis.shape[1])) * 5
    local, whole = mv.Rips(points, 0.45, box=basis), mv.Rips(points, box=basis)
    assert local.has_tree and not whole.has_tree
    lengths = whole.lattice.all_lengths(whole.points, whole.points)
    assert np.array_equal(lengths, lengths.T)
    expected = mv.persistence(mv.Rips(lengths, 0.45, "precomputed"), 1)
    for cover in (1, 6):
        assert_same_diagrams(mv.persistence(local, 1, cover), expected)
    assert np.array_equal(pickle.loads(pickle.dumps(local)).points, local.points)


@pytest.mark.parametrize("seed", range(20))
def test_the_reduced_basis_is_the_shortest(seed):
    rng = np.random.default_rng(seed)
    given = rng.integers(-9, 10, (rng.integers(1, 4), 3)) + 20.0 * np.eye(3)[0] * (seed % 2)
    basis = reduced_basis(other_basis(rng, given))
    change = given @ np.linalg.pinv(basis)
    assert np.allclose(change, change.round()) and np.isclose(abs(np.linalg.det(change)), 1)
    words = np.array(list(itertools.product(range(-2, 3), repeat=len(basis))))
    for k, row in enumerate(basis):
        assert ((words[words[:, k:].any(axis=1)] @ basis) ** 2).sum(axis=1).min() == row @ row


def test_unwrapped_cycles_keep_their_edges():
    basis = np.array(BASES["oblique"]) * 3
    angles = np.arange(12) * np.pi / 6
    result = mv.persistence(mv.Rips(np.c_[np.cos(angles), np.sin(angles)], 0.6, box=basis))
    rips, edges = result.complex, np.array([cell for cell, _ in result.cycle(1, 0)])
    corners = rips.lattice.unwrapped(rips.points, edges).reshape(-1, 2)
    assert np.ptp(rips.points, axis=0).min() > 5
    assert np.allclose(np.linalg.norm(corners - corners.mean(axis=0), axis=1), 1)


@pytest.mark.parametrize("kind", [mv.Alpha, mv.Rips])
def test_the_ways_to_open_an_axis(kind):
    points, slab = np.random.default_rng(0).random((20, 3)), [1, 2, np.inf]
    for box, periodic in [
        ([1, 2, 0], (True, True, False)),
        ([[0, -2, 0], [1, 4, 0], [0, 0, 0]], [1, 1, 0]),
        ([[1, 0, 0], [0, 2, 0]], True),
        (np.diag(slab), None),
    ]:
        assert kind(points, box=box, periodic=periodic).box.tolist() == slab
    assert kind(points, box=2, periodic=False).box is None and kind(points, box=np.inf).box is None


@pytest.mark.parametrize("kind", [mv.Alpha, mv.Rips])
def test_atoms_bring_their_cell(kind):
    build = pytest.importorskip("ase.build")
    for atoms, loops in [
        (build.bulk("Cu").repeat(4), 3),
        (build.fcc111("Pt", (4, 4, 2), vacuum=5), 2),
        (build.graphene(size=(4, 4, 1)), 2),
        (build.nanotube(4, 0, length=3), 1),
        (build.molecule("C6H6"), 0),
    ]:
        found = mv.persistence(kind(atoms))
        given = kind(atoms.positions, box=atoms.cell, periodic=atoms.pbc)
        assert_same_diagrams(found, mv.persistence(given))
        assert (0 if given.lattice is None else len(given.lattice.vectors)) == loops
        assert kind is mv.Rips or endless(found.diagrams) == [1, loops]
        assert kind(atoms, periodic=False).box is None and kind(atoms, box=50).box.tolist() == [50] * 3


def test_the_distance_to_measure_of_atoms_is_periodic():
    atoms = pytest.importorskip("ase.build").bulk("Cu", a=4).repeat(4)
    assert np.allclose(mv.dtm(atoms, 13), (8 * 12 / 13) ** 0.5)


@pytest.mark.parametrize("kind", [mv.Alpha, mv.Rips])
@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"periodic": True}, "needs a box"),
        ({"box": 1, "periodic": (True, False)}, "each of the cell's 3 axes"),
        ({"box": 1, "periodic": "xy"}, "True or False"),
        ({"box": [1, np.nan, 1]}, "positive"),
        ({"box": np.eye(2)}, "not of shape"),
        ({"box": np.diag([1, 1, 0])}, "independent"),
        ({"box": [[0.1, 0.7, 0.2], [0.3, 0.1, 0], [0.4, 0.8, 0.2]]}, "independent"),
        ({"box": np.diag([1, 1, np.nan])}, "NaN"),
        ({"box": [[1, 0, 0], [0.3, 1, 0], [0, 0, 1e9]]}, "mark that as non-periodic"),
    ],
)
def test_bad_cells(kind, options, message):
    with pytest.raises(ValueError, match=message):
        kind(np.eye(3), **options)
