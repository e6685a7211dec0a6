"""Examples that can be checked by hand, the forms that input may take, and errors."""

import pickle
from math import inf, nan

import numpy as np
import pandas as pd
import pytest
from scipy import sparse

from mv_backend.barcode import BarcodeBasis, BarcodeVector, Morphism, homology, image_kernel, quotient

DOMAIN = BarcodeBasis([[1, 5], [1, 4], [2, 5]])
CODOMAIN = BarcodeBasis([[0, 5], [0, 3], [1, 4]])
MATRIX = np.array([[0, 0, 1], [1, 0, 0], [1, 1, 1]])


@pytest.mark.parametrize("field", [2, 3, 5])
def test_the_morphism_of_the_paper(field):
    image, kernel = image_kernel(Morphism(DOMAIN, CODOMAIN, MATRIX, field))
    assert kernel.bars.tolist() == [[3, 5]]
    assert image.bars.tolist() == [[1, 3], [1, 4], [2, 5]]
    generator = BarcodeVector(DOMAIN, [-1, 1, 0], field).step(3)
    assert kernel.generator(0) in [k * generator for k in range(1, field)]


def test_barcode_sum_and_step():
    basis = BarcodeBasis([[0, 2], [0, 1], [0, 1], [1, 3]])
    beta, gamma, tau, late = (BarcodeVector(basis, row, 3) for row in np.eye(4))
    assert ((beta + late).birth, (beta + late).death) == (1, 3)
    assert (gamma + late) == late
    assert (beta + gamma).step(0.5) != (beta + tau).step(0.5)
    assert (beta + gamma).step(1) == (beta + tau).step(1) == beta.step(1)
    assert beta.step(-1) == beta + 0 * late == np.int64(4) * beta == beta
    assert beta and not beta.step(2) and not beta - beta
    assert (-late).coefficients.tolist() == [0, 0, 0, 2] and late.support.tolist() == [3]


def test_composition_forgets_bars_that_are_dead_by_then():
    assert (Morphism([[1, 3]], [[0, 2]], [[1]]) @ Morphism([[2, 4]], [[1, 3]], [[1]])).is_zero


@pytest.mark.parametrize(
    "matrix",
    [
        MATRIX.tolist(),
        MATRIX.astype(bool),
        MATRIX.astype(np.int8),
        MATRIX.astype(np.float16),
        np.asfortranarray(MATRIX - 257),
        MATRIX.astype(np.uint64) + np.uint64(257 << 55),
        MATRIX.astype(object) + 257 * 10**30,
        pd.DataFrame(MATRIX),
        sparse.csr_matrix(MATRIX),
        sparse.dok_array(MATRIX),
        sparse.coo_array(([1, 1, 1, 1, 3, -2, 0], ([0, 1, 2, 2, 2, 2, 0], [2, 0, 0, 1, 2, 2, 1]))),
    ],
)
def test_any_form_of_matrix(matrix):
    assert Morphism(DOMAIN, CODOMAIN, matrix, 257).matrix.toarray().tolist() == MATRIX.tolist()


def test_input_is_copied_and_output_is_read_only():
    bars, matrix = np.array([[0.0, 1.0]]), sparse.csc_array([[4]])
    f = Morphism(BarcodeBasis(bars), BarcodeBasis(bars), matrix, 3)
    assert matrix.data.tolist() == [4]
    bars[0, 1], matrix.data[0] = 7, 0
    assert f.image().bars.tolist() == [[0, 1]]
    for array in (f.domain.bars, f.matrix.data, f.image().generators.data):
        with pytest.raises(ValueError, match="read-only"):
            array[0] = 2


def test_empty_bases():
    empty = BarcodeBasis([])
    assert Morphism(empty, empty, []).kernel().bars.shape == (0, 2)
    assert Morphism(DOMAIN, empty, []).kernel().bars.tolist() == sorted(DOMAIN.bars.tolist())
    assert Morphism(empty, DOMAIN, np.zeros((3, 0))).cokernel().bars.tolist() == sorted(DOMAIN.bars.tolist())


def test_a_large_sparse_morphism():
    # The edges of a path enter one by one: each ends a component, and none makes a cycle.
    n = 100_000
    edges = np.column_stack([np.arange(1, n), np.full(n - 1, inf)])
    f = Morphism(edges, np.tile([0, inf], (n, 1)), sparse.eye(n, n - 1) - sparse.eye(n, n - 1, k=-1), 3)
    components, cycles = homology([f])
    assert components.bars[:, 1].tolist() == [*range(1, n), inf] and not len(cycles)
    assert repr(components) == "Cokernel([0, 1), [0, 2), [0, 3), ... 100,000 bars, field=3)"


def test_pickle():
    f = Morphism(DOMAIN, CODOMAIN, MATRIX, 3)
    copy, image, vector = pickle.loads(pickle.dumps((f, f.image(), f.kernel().generator(0))))
    assert copy == image.inclusion @ image.projection == f
    assert vector and not copy(vector)
    assert hash(copy.domain) == hash(DOMAIN)


F = Morphism(DOMAIN, CODOMAIN, MATRIX)
SAME = Morphism(DOMAIN, DOMAIN, np.eye(3))


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: BarcodeBasis([[0, 1], [2, 1]]), r"bars\[1\] = \[2, 1\) is not born before"),
        (lambda: BarcodeBasis([[1, 1]]), "is not born before"),
        (lambda: BarcodeBasis([[0, nan]]), "NaN"),
        (lambda: BarcodeBasis([0, 1]), r"shape \(k, 2\)"),
        (lambda: BarcodeBasis([[0, 1], [2]]), "pairs of real numbers"),
        (lambda: BarcodeBasis(np.array([[0, 1j]])), "complex"),
        (lambda: Morphism([[0, 3]], [[1, 3]], [[1]]), r"matrix\[0, 0\].*not yet born"),
        (lambda: Morphism([[0, 3]], [[0, 4]], [[1]]), "outlives"),
        (lambda: Morphism([[2, 3]], [[0, 2]], [[1]]), "already dead"),
        (lambda: Morphism(DOMAIN, CODOMAIN, MATRIX[:2]), r"shape \(2, 3\), but needs \(3, 3\)"),
        (lambda: Morphism(DOMAIN, CODOMAIN, MATRIX / 2), "holds 0.5"),
        (lambda: Morphism([[0, 1]], [[0, 1]], [[inf]]), "holds inf"),
        (lambda: Morphism([[0, 1]], [[0, 1]], [[None]]), "must hold integers"),
        (lambda: Morphism([[0, 1]], [[0, 1]], [["1"]]), "must hold integers"),
        (lambda: Morphism(DOMAIN, CODOMAIN, MATRIX, 4), "prime"),
        (lambda: BarcodeVector(DOMAIN, [1, 0]), "basis has 3 bars"),
        (lambda: BarcodeVector(DOMAIN, [0, 0, 1], birth=1), "born at 2"),
        (lambda: BarcodeVector(DOMAIN, [0, 0, 1]).step(nan), "NaN"),
        (lambda: F(BarcodeVector(CODOMAIN, [1, 0, 0])), "is written in"),
        (lambda: F(BarcodeVector(DOMAIN, [1, 0, 0], 3)), "over F3"),
        (lambda: F.kernel().coordinates(BarcodeVector(DOMAIN, [1, 1, 0])), "not in the submodule"),
        (lambda: F @ F, "cannot compose"),
        (lambda: F @ Morphism(DOMAIN, DOMAIN, np.eye(3), 3), "over F3"),
        (lambda: quotient(F.kernel().inclusion, SAME), "must lie in"),
        (lambda: quotient(F, SAME), "one module"),
        (lambda: homology([]), "at least one"),
        (lambda: homology([F, SAME]), "not a chain"),
        (lambda: homology([SAME, F]), "must end where"),
        (lambda: homology([F, Morphism(DOMAIN, DOMAIN, np.eye(3), 3)]), "share a field"),
    ],
)
def test_errors_name_the_cause(call, message):
    with pytest.raises(ValueError, match=message):
        call()
