"""Calls from several threads at once."""

from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
from diagram_checks import assert_same_diagrams

import mv_backend as mv


@pytest.mark.parametrize("function", [mv.persistence, mv.spectral_sequence])
def test_threads_that_share_complexes_get_the_serial_answers(function):
    rng = np.random.default_rng(0)
    spaces = [
        mv.Rips(rng.random((4000, 3)), threshold=0.1),
        mv.Rips(rng.random((80, 2))),
        mv.Cubical(vertices=rng.integers(0, 9, (24, 24, 24))),
        mv.Alpha(rng.random((2000, 2)), max_alpha_square=0.002),
    ]
    calls = [(space, field) for space in spaces for field in (2, 3, 11)]

    def compute(call, n_jobs=2):
        result = function(call[0], cover=4, max_dim=2, field=call[1], n_jobs=n_jobs)
        assert len(result.diagrams[1])
        return result

    # The threads go first, so that they also meet whatever a complex computes on first use.
    with ThreadPoolExecutor(6) as threads:
        together = list(threads.map(compute, calls))
    for call, result in zip(calls, together, strict=True):
        assert_same_diagrams(result, compute(call, n_jobs=1))
