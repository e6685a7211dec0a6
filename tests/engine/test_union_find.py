"""The direct method for signals and images."""

import pickle

import gudhi
import numpy as np
import pytest
from diagram_checks import assert_same_diagrams
from engine_oracles import assert_cycles_are_a_basis, cells_of, gudhi_diagrams
from scipy import ndimage

import mv_backend as mv
from mv_backend.methods.union_find import regions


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


def test_what_stays_with_the_sweep(tmp_path):
    image = np.random.default_rng(1).random((600, 600))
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
