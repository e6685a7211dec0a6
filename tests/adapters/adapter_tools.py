"""Inputs and comparisons that the adapters' tests share."""

import gudhi
import numpy as np
import pytest
from diagram_checks import assert_same_diagrams
from numpy.testing import assert_allclose

#: GUDHI 3.11 is bound by Cython. It lacks some methods, and its classes cannot be inspected or altered.
OLD_GUDHI = gudhi.__version__.startswith("3.11.")
needs_gudhi_3_12 = pytest.mark.skipif(OLD_GUDHI, reason="the comparison needs GUDHI 3.12")
#: What GUDHI raises for a query that comes before the computation.
TOO_EARLY = AssertionError if OLD_GUDHI else RuntimeError


def computed(space, *options):
    """`space` after `compute_persistence`, which returns nothing in GUDHI 3.11."""
    space.compute_persistence(*options)
    return space


def assert_same_list(found, expected):
    """Two lists of (dimension, (birth, death)) agree, up to the order of equally long bars."""
    assert all(type(q) is int and type(bar) is tuple and type(bar[0]) is float for q, bar in found)
    assert [q for q, _ in found] == [q for q, _ in expected]
    for dimension in {q for q, _ in found}:
        ours, theirs = ([bar for q, bar in diagram if q == dimension] for diagram in (found, expected))
        assert_same_diagrams([ours], [theirs], rtol=1e-12)
        lengths = [death - birth for birth, death in ours if birth < np.inf]
        assert lengths == sorted(lengths, reverse=True)


def assert_same_queries(ours, theirs, levels=(0, 0.3, 1, 2, 3, np.inf)):
    """After `compute_persistence` on both, every query about bars has the same answer."""
    assert ours.betti_numbers() == theirs.betti_numbers()
    for low in levels:
        for high in levels:
            assert ours.persistent_betti_numbers(low, high) == theirs.persistent_betti_numbers(low, high)
    for q in range(-1, theirs.dimension() + 2):
        found, expected = (space.persistence_intervals_in_dimension(q) for space in (ours, theirs))
        assert found.dtype == expected.dtype and found.shape == expected.shape and found.flags.writeable
        assert_same_diagrams([found], [expected], rtol=1e-12)
        assert_allclose(found[:, 1], expected[:, 1], rtol=1e-12)


def layout(nested):
    """The types, shapes and dtypes of nested lists of arrays."""
    if isinstance(nested, np.ndarray):
        return nested.shape, nested.dtype
    return type(nested), [layout(item) for item in nested]


def random_tree(module, seed, levels=(0, 1, 2, 3, 4)):
    """A complex of dimension up to 3, with ties and with gaps in its labels."""
    rng, tree = np.random.default_rng(seed), module.SimplexTree()
    for _ in range(rng.integers(1, 30)):
        simplex = 3 * rng.choice(9, rng.integers(1, 5), replace=False)
        tree.insert(simplex.tolist(), rng.choice(levels))
    return tree


def circle(rng, n, noise=0.05):
    angles = np.linspace(0, 2 * np.pi, n, endpoint=False)
    return np.c_[np.cos(angles), np.sin(angles)] + noise * rng.standard_normal((n, 2))
