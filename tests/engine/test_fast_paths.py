"""The quick routes give what the plain ones do."""

import os
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
from unfused import pdist

from mv_backend.barcode.diagrams import merge_bars
from mv_backend.kernels import _engine

RNG = np.random.default_rng(0)
VALUES = {
    "even": RNG.random,
    "tied": lambda n: RNG.integers(0, 5, n).astype(float),
    "equal": np.zeros,
    "skewed": lambda n: np.exp(RNG.uniform(-700, 700, n)) * RNG.choice([-1, 1], n),
    "tiny": lambda n: RNG.integers(0, 1000, n) * 5e-324,
    "infinite": lambda n: np.where(RNG.random(n) < 0.1, -np.inf, RNG.random(n)),
}


@pytest.mark.parametrize("births", VALUES)
@pytest.mark.parametrize("size", [0, 1, 30, 1000, 70_000])
def test_bars_sort_as_numpy_sorts_them(births, size):
    bars = np.c_[VALUES[births](size), -VALUES["infinite"](size)]
    parts = [part[np.argsort(part[:, 0])] for part in np.array_split(bars, 3)]
    np.testing.assert_array_equal(merge_bars(parts), bars[np.lexsort(bars.T[::-1])])


@pytest.mark.parametrize("dim", [1, 2, 7, 40])
@pytest.mark.parametrize("size", [1, 32, 33, 700])
def test_neighbour_search_finds_all_pairs(dim, size):
    points = RNG.integers(0, 6, (size, dim)).astype(float)
    lengths = pdist(points)
    threshold = np.quantile(lengths, 0.1, method="lower") if size > 1 else 1.0
    ends, found = _engine.close_pairs(points, 5.0, threshold)
    order = np.lexsort(ends.T[::-1])
    np.testing.assert_array_equal(ends[order], np.transpose(np.triu_indices(size, 1))[lengths <= threshold])
    np.testing.assert_array_equal(found[order], lengths[lengths <= threshold])


def test_without_vector_instructions():
    tests = Path(__file__).with_name("test_diagrams.py")
    chosen = "(larger_clouds and 13) or (larger_arrays and 1000000 and vertices)"
    run = subprocess.run(
        [sys.executable, "-m", "pytest", "-q", "-p", "no:cacheprovider", tests, "-k", chosen],
        env={**os.environ, "MV_BACKEND_BASELINE": "1"},
        capture_output=True,
        text=True,
    )
    assert run.returncode == 0, run.stdout
