"""The direct method for signals and images."""

import itertools
import pickle
import re

import gudhi
import numpy as np
import pytest
from diagram_checks import assert_same_diagrams
from engine_oracles import assert_cycles_are_a_basis, cells_of, gudhi_diagrams
from forcing import only
from scipy import ndimage

import mv_backend as mv
from mv_backend.methods import Job, direct, solve
from mv_backend.methods.union_find import method, regions


def is_direct(result):
    return result.method in ("union-find", "small")


@pytest.mark.parametrize("field", [2, 3])
@pytest.mark.parametrize("role", ["top_dimensional_cells", "vertices"])
def test_bars_cells_and_cycles(role, field, monkeypatch):
    monkeypatch.setattr(regions, "FIRST_REACH", 1)
    for seed in range(80):
        rng = np.random.default_rng([seed, field])
        shape = rng.integers(1, 11, 2) if seed % 4 else rng.integers(1, 90, 1)
        values = rng.integers(0, rng.choice([2, 4, 1000]), shape).astype(float)
        values[rng.random(shape) < rng.choice([0, 0, 0.2])] = np.inf
        superlevel = bool(seed % 3 == 0)
        result = mv.persistence(
            mv.Cubical(**{role: -values if superlevel else values}, superlevel=superlevel), 2, field=field
        )
        oracle = gudhi.CubicalComplex(**{role: values})
        assert is_direct(result)
        assert_same_diagrams(result.diagrams, gudhi_diagrams(oracle, 2, field))
        assert_cycles_are_a_basis(result, cells_of(oracle))
        for d, bars in enumerate(result.diagrams):
            ends = [
                [np.inf if cell is None else values[cell] for cell in pair] for pair in result.critical(d)
            ]
            assert ends == bars.tolist()


def large_arrays():
    rng, steps = np.random.default_rng(0), np.arange(200_001)
    noise = ndimage.gaussian_filter(rng.standard_normal((400, 370)), 2)
    return {
        "walk": rng.standard_normal(len(steps)).cumsum(),
        "few levels": rng.integers(0, 3, len(steps), np.uint8),
        "swelling": steps * (-1.0) ** steps,
        "fading": steps[::-1] * (-1.0) ** steps,
        "constant": np.zeros(len(steps), np.float16),
        "extreme": rng.choice([-np.inf, -1e308, -5e-324, 0, 5e-324, 1e308, np.inf], len(steps)),
        "column": rng.random((len(steps), 1)),
        "smooth": noise.T,
        "plateaus": (noise * 8).astype(np.int16),
        "holes": np.ma.masked_greater(noise, 0.2),
        "ramp": noise / 100 + np.arange(370),
    }


@pytest.mark.parametrize("name", large_arrays())
def test_large_arrays_agree_with_the_sweep(name):
    complex = mv.Cubical(large_arrays()[name])
    expected = mv.persistence(complex, cover=1).diagrams
    for n_jobs in 1, 3:
        result = mv.persistence(complex, n_jobs=n_jobs)
        assert is_direct(result)
        assert_same_diagrams(result.diagrams, expected)
    for d, bars in enumerate(expected):
        assert np.array_equal(complex.array[tuple(result.critical_indices(d)[:, 0].T)], bars[:, 0])


@pytest.mark.parametrize("shape", [(2100, 2100), (2100**2,), (210, 210, 100)])
def test_the_workers_find_nan_in_a_large_array(shape):
    array, place = np.zeros(shape, np.float32), [length - 7 for length in shape]
    array[tuple(place)] = np.nan
    with pytest.raises(ValueError, match=re.escape(f"entry {place} is NaN")):
        mv.persistence(mv.Cubical(array), n_jobs=2)


def test_what_stays_with_the_sweep(tmp_path):
    image = np.random.default_rng(1).random((800, 800))
    np.save(tmp_path / "image.npy", image)
    assert not is_direct(mv.persistence(mv.Cubical(np.load(tmp_path / "image.npy", mmap_mode="r"))))
    assert not is_direct(mv.persistence(mv.Cubical(np.tile(image, (2, 2))), memory_limit=4e6))
    assert not is_direct(mv.persistence(mv.Cubical(image[:9, :9], periodic=True)))


def test_pickles_and_changed_input():
    signal = np.random.default_rng(2).random(150_000)
    result = mv.persistence(mv.Cubical(signal), min_persistence=0.9)
    assert pickle.loads(pickle.dumps(result)).cycle(0, 5) == result.cycle(0, 5)
    unasked = mv.persistence(mv.Cubical(signal))
    signal *= 2
    for question in lambda: result.cycle(0, 5), lambda: unasked.critical(0):
        with pytest.raises(ValueError, match="has changed"):
            question()


@pytest.mark.parametrize("role", ["top_dimensional_cells", "vertices"])
def test_tiles_give_the_bars_and_cells_of_the_whole_image(role, monkeypatch):
    def pairs(complex, side, max_dim):
        monkeypatch.setattr(method, "SIDE", side)
        with only("union-find"):
            result = mv.persistence(complex, max_dim)
        return result.diagrams, [sorted(result.critical(d), key=str) for d in range(max_dim + 1)]

    for seed in range(150):
        rng = np.random.default_rng(seed)
        shape = rng.integers(2, 30, 2)
        values = ndimage.gaussian_filter(rng.standard_normal(shape), rng.choice([0, 0, 2]))
        values = np.round(values / values.std() * rng.choice([0.5, 2, 1000]))
        for extreme in np.inf, -np.inf:
            values[rng.random(shape) < rng.choice([0, 0, 0.3])] = extreme
        complex, max_dim = mv.Cubical(**{role: values}), int(seed % 5 > 0)
        expected = gudhi_diagrams(gudhi.CubicalComplex(**{role: values}), max_dim, 2)
        whole = pairs(complex, 30, max_dim)[1]
        for side in 1, 2, 3, 5, 11:
            diagrams, cells = pairs(complex, side, max_dim)
            assert_same_diagrams(diagrams, expected)
            assert cells == whole


@pytest.mark.parametrize("shape", [(1100, 700), (3, 200_000), (600_000,)])
def test_equal_bars_keep_their_cells_with_any_workers(shape, monkeypatch):
    complex = mv.Cubical(np.random.default_rng(3).integers(0, 4, shape, np.uint8))
    monkeypatch.setattr(direct, "COPIED_ROWS", 9000)
    with only("union-find"):
        alone, *shared = (solve(Job(complex, 1, n_jobs=n, with_cells=True)) for n in (1, 2, 40))
    for answer, d in itertools.product(shared, range(2)):
        assert np.array_equal(answer.diagrams[d], alone.solution.diagrams[d])
        assert np.array_equal(answer.solution.critical(d), alone.solution.critical(d))
