"""The compiled eliminations keep their identities, refuse broken arrays, and can be stopped."""

import numpy as np
import pytest
from scipy import sparse

from mv_backend.barcode import modular
from mv_backend.kernels import _algebra
from mv_backend.kernels.interrupts import Cancelled, cancellable


def arrays(*lists):
    return tuple(np.array(each, np.int64) for each in lists)


@pytest.mark.parametrize("field", [2, 3, 65521])
def test_reduce_and_solve(field):
    rng = np.random.default_rng(field)
    dense = rng.integers(field, size=(30, 20)) @ rng.integers(field, size=(20, 40)) % field
    reduced, pivots, additions = modular.reduce_with_additions(sparse.csc_array(dense), field)
    assert np.array_equal(dense @ additions.toarray() % field, reduced.toarray())
    assert np.array_equal(np.tril(additions.toarray()), np.eye(40))
    assert len(set(pivots) - {-1}) == np.count_nonzero(pivots >= 0) == 20

    stranger = np.eye(30, dtype=np.int64)[:, [min(set(range(30)) - set(pivots))]]
    coordinates, outside = modular.solve(reduced, sparse.csc_array(np.hstack([stranger, dense])), field)
    assert outside.tolist() == [0]
    assert np.array_equal((reduced @ coordinates).toarray()[:, 1:] % field, dense)


@pytest.mark.parametrize(
    ("matrix", "n_rows", "message"),
    [
        (([1], [2], [0, 1]), 2, "row index"),
        (([1], [-1], [0, 1]), 2, "row index"),
        (([1], [0], [0, 2]), 2, "indptr"),
        (([1], [0], [0, 1, 0]), 2, "indptr"),
        (([1], [0], [-1, 1]), 2, "indptr"),
        (([], [], []), 2, "indptr"),
        (([], [0], [0, 1]), 2, "differ in length"),
        (([], [], [0]), -1, "negative"),
    ],
)
def test_broken_matrices_are_refused(matrix, n_rows, message):
    broken, empty = arrays(*matrix), arrays([], [], [0])
    with pytest.raises(ValueError, match=message):
        _algebra.reduce(broken, n_rows, 2, True)
    for basis, targets in (broken, empty), (empty, broken):
        with pytest.raises(ValueError, match=message):
            _algebra.solve(basis, targets, np.zeros(0, np.int64), n_rows, 2)


def test_solve_checks_its_basis_and_floors():
    twice = arrays([1, 1], [0, 0], [0, 1, 2])
    with pytest.raises(ValueError, match="same pivot"):
        _algebra.solve(twice, twice, np.zeros(2, np.int64), 1, 2)
    with pytest.raises(ValueError, match="one floor"):
        _algebra.solve(twice, twice, np.zeros(1, np.int64), 1, 2)


def test_a_long_reduction_can_be_cancelled():
    dense = sparse.csc_array(np.random.default_rng(0).integers(1, 65521, size=(1200, 1200)))
    with cancellable(lambda: True), pytest.raises(Cancelled):
        modular.reduce(dense, 65521)
