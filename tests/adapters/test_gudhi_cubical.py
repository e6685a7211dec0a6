"""The adapter's cubical complexes beside GUDHI's, by the same calls."""

import pickle

import gudhi
import numpy as np
import pytest
from adapter_tools import TOO_EARLY, assert_same_list, assert_same_queries, layout
from diagram_checks import assert_same_diagrams
from numpy.testing import assert_array_equal

import mv_backend as mv
import mv_backend.adapters.gudhi as ours

ROLES = ["top_dimensional_cells", "vertices"]


def both(array, role, periodic=None):
    if periodic is None:
        return [module.CubicalComplex(**{role: array}) for module in (ours, gudhi)]
    return [m.PeriodicCubicalComplex(**{role: array}, periodic_dimensions=periodic) for m in (ours, gudhi)]


def random_grid(seed, levels):
    rng = np.random.default_rng(seed)
    shape = rng.integers(1, [9, 7, 5, 4][seed % 4], 1 + seed % 4)
    array = rng.random(shape) if levels is None else rng.choice(levels, shape)
    return array, (rng.random(len(shape)) < 0.6).tolist() if seed % 3 == 0 else None


def pixels(space, role):
    return (
        space.vertices_of_persistence_pairs() if role == "vertices" else space.cofaces_of_persistence_pairs()
    )


@pytest.mark.parametrize("role", ROLES)
@pytest.mark.parametrize("levels", [(0, 1, 2, 3), (-np.inf, 1, 2, np.inf)], ids=["finite", "infinite"])
@pytest.mark.parametrize("least", [0, 1, -1])
def test_bars_betti_numbers_and_pixels(role, levels, least):
    for seed in range(24):
        array, periodic = random_grid(seed, levels)
        space, original = both(array, role, periodic)
        expected = original.persistence(3, least)
        assert_same_list(space.persistence(3, least, cover=1 + seed % 5), expected)
        assert_same_list(ours.persistence(original, 3, least), expected)
        assert_same_queries(space, original)
        finite, essential = found = pixels(space, role)
        assert layout(found) == layout(pixels(original, role))
        for q, pairs in enumerate(finite):
            assert_array_equal(
                array.ravel("F")[pairs], space.persistence_intervals_in_dimension(q)[: len(pairs)]
            )
        for q, births in enumerate(essential):
            bars = space.persistence_intervals_in_dimension(q)
            assert_array_equal(array.ravel("F")[births], bars[len(bars) - len(births) :, 0])


@pytest.mark.parametrize("role", ROLES)
@pytest.mark.parametrize("least", [0, -1])
def test_pixels_equal_gudhi_when_no_values_tie(role, least):
    for seed in range(16):
        array, periodic = random_grid(seed, None)
        spaces = both(array, role, periodic)
        assert [space.compute_persistence(2, least) for space in spaces] == [None, None]
        found, expected = (sum(pixels(space, role), []) for space in spaces)
        assert [sorted(a.tolist()) for a in found] == [sorted(b.tolist()) for b in expected]


@pytest.mark.parametrize("role", ROLES)
def test_inspection(role):
    for seed in range(24):
        array, periodic = random_grid(seed, None)
        space, original = both(array, role, periodic)
        assert (space.dimension(), space.num_simplices()) == (original.dimension(), original.num_simplices())
        for view in ("all_cells", "top_dimensional_cells", "vertices"):
            assert_array_equal(getattr(space, view)(), getattr(original, view)(), strict=True)


@pytest.mark.parametrize("role", ROLES)
@pytest.mark.parametrize("least", [0, -1])
def test_writing_to_the_cells_changes_the_complex(role, least):
    for seed in range(12):
        array, periodic = random_grid(seed, (0, 1, 2, 3))
        space, original = both(array, role, periodic)
        for edited in (space, original):
            edited.all_cells()[...] *= 2
            edited.top_dimensional_cells()[...] += seed % 2
        expected = original.persistence(2, least)
        assert_same_list(space.persistence(2, least), expected)
        assert_same_list(ours.persistence(original, 2, least), expected)


def test_an_edit_that_breaks_the_filtration_is_an_error():
    space = ours.CubicalComplex(top_dimensional_cells=[[3, 4], [5, 6]])
    space.top_dimensional_cells()[1, 1] = 0
    with pytest.raises(ValueError, match=r"all_cells\(\)\[3, 3\] enters before"):
        space.persistence()


def test_an_empty_array():
    space = ours.CubicalComplex(top_dimensional_cells=np.zeros((0, 3)))
    assert (space.num_simplices(), space.persistence(), space.betti_numbers()) == (0, [], [0, 0, 0])


def test_flat_values_and_perseus_files(tmp_path):
    values = np.random.default_rng(0).integers(0, 9, 20).tolist()
    for name, sizes in [("plain", "4\n5"), ("periodic", "-4\n5")]:
        (tmp_path / name).write_text("\n".join(["2", sizes, *map(str, values), ""]))
    for build in [
        lambda module: module.CubicalComplex(dimensions=[4, 5], top_dimensional_cells=values),
        lambda module: module.CubicalComplex(dimensions=[4, 5], vertices=values),
        lambda module: module.PeriodicCubicalComplex([4, 5], values, None, [False, True]),
        lambda module: module.CubicalComplex(perseus_file=str(tmp_path / "plain")),
        lambda module: module.PeriodicCubicalComplex(perseus_file=str(tmp_path / "periodic")),
    ]:
        assert_same_list(build(ours).persistence(), build(gudhi).persistence())
        assert_array_equal(build(ours).all_cells(), build(gudhi).all_cells())


@pytest.mark.parametrize("module", [ours, gudhi])
def test_errors(module):
    for arguments in [{}, dict.fromkeys(ROLES, [1]), {"vertices": [1], "perseus_file": "x"}]:
        with pytest.raises(ValueError):
            module.CubicalComplex(**arguments)
    with pytest.raises(ValueError, match="periodic_dimensions"):
        module.PeriodicCubicalComplex(vertices=[1, 2])
    space = module.CubicalComplex(vertices=[1, 2])
    refusal = TOO_EARLY if module is gudhi else RuntimeError
    with pytest.raises(refusal, match="compute_persistence"):
        space.betti_numbers()
    space.compute_persistence()
    with pytest.raises(refusal, match="top-dimensional"):
        space.cofaces_of_persistence_pairs()


def test_the_complex_is_a_copy_that_pickles_and_that_the_core_takes():
    array = np.array([[1, np.inf, 2], [1, np.inf, 3.0]])
    space = ours.CubicalComplex(top_dimensional_cells=array)
    array[:] = 0
    assert sorted(space.persistence()) == [(0, (1, np.inf)), (0, (2, np.inf))]
    assert pickle.loads(pickle.dumps(space)).betti_numbers() == [1, 0, 0]
    assert_same_diagrams(mv.persistence(space, 0), [[[1, np.inf], [2, np.inf]]])
