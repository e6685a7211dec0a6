"""`mv.rtd` is the total length of the loops that GUDHI finds in the matrix of its definition."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.stats import ortho_group
from unfused import cdist

import mv_backend as mv


def by_definition(x, y):
    gudhi, total = pytest.importorskip("gudhi"), 0
    matrices = [cdist(cloud, cloud) / np.quantile(cdist(cloud, cloud), 0.9) for cloud in (x, y)]
    for a, b in matrices, matrices[::-1]:
        tree = gudhi.SimplexTree.create_from_array(np.block([[0 * a, a], [a, np.minimum(a, b)]]))
        tree.expansion(2), tree.compute_persistence(2)
        total += np.diff(tree.persistence_intervals_in_dimension(1).reshape(-1, 2)).sum() / 2
    return total


@settings(max_examples=40, derandomize=True, deadline=None)
@given(st.integers(0, 2**32), st.integers(2, 20), st.booleans())
def test_against_the_definition(seed, size, tied):
    rng = np.random.default_rng(seed)
    x, y = (rng.standard_normal((size, rng.integers(1, 5))) for _ in "xy")
    if tied:
        x, y = x.round(), y.round()
        x[: size // 2, 0] += 9
        y[::2, 0] += 9
    assert mv.rtd(x, y) == pytest.approx(by_definition(x, y), rel=1e-9, abs=1e-12)


def test_it_is_symmetric_and_ignores_motions_scales_and_the_order_of_items():
    rng = np.random.default_rng(0)
    x, y, order = rng.random((250, 5)), rng.random((250, 2)), rng.permutation(250)
    moved, expected = x @ ortho_group.rvs(5, random_state=0) + 3, mv.rtd(x, y)
    assert expected > 1 and mv.rtd(x, moved) < 1e-12
    assert mv.rtd(1e-200 * y[order], 1e200 * moved[order], n_jobs=2) == pytest.approx(expected, rel=1e-9)


def test_too_few_items_have_no_divergence():
    assert mv.rtd(np.zeros((0, 2)), np.zeros((0, 3))) == mv.rtd([[1, 2]], [[3]]) == 0


@pytest.mark.parametrize(
    ("x", "y", "message"),
    [
        (np.eye(3), np.eye(4), "a row for each item"),
        ([1, 2], [1, 2], "a row for each item"),
        (np.eye(2), [[0], [np.inf]], r"y\[1, 0\] is not finite"),
        (np.ones((3, 2)), np.eye(3), "rows of x are equal"),
        (np.zeros((10**6, 1)), np.zeros((10**6, 1)), "1,000,000 items needs about"),
    ],
)
def test_bad_input(x, y, message):
    with pytest.raises(ValueError, match=message):
        mv.rtd(x, y)
