"""Every method, forced on the same inputs, gives identical bits."""

import numpy as np
import pytest
from all_scales_tools import SHAPES
from diagram_checks import assert_same_diagrams
from engine_oracles import flag_tree, gudhi_diagrams
from forcing import only
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.spatial.distance import squareform
from unfused import pdist

import mv_backend as mv
from mv_backend.methods.batches import Arrays, Clouds, Table, Wanted, batch_diagrams
from mv_backend.methods.dense import forest

QUICK = settings(max_examples=120, deadline=None, derandomize=True, database=None)
SEEDS, FIELDS = st.integers(0, 2**32), st.sampled_from([2, 3, 5, 65521])


def by_every_method(complex, names, max_dim, field, least):
    """The diagrams, once each method, the table's own choice and a cover have been seen to agree."""
    options = {"field": field, "min_persistence": least}
    expected = mv.persistence(complex, max_dim, cover=3, **options)
    for name in [*names, "one piece", "sweep"]:
        with only(name):
            found = mv.persistence(complex, max_dim, **options)
        assert found.method == name.replace("one piece", "sweep")
        assert_same_diagrams(found, expected)
    assert_same_diagrams(mv.persistence(complex, max_dim, **options), expected)
    return expected.diagrams


def in_a_batch(kind, sample, max_dim, field, least):
    found, declined = batch_diagrams(kind, Wanted(max_dim, field, least), range(max_dim + 1), [sample] * 2, 1)
    assert not declined
    return found[1]


@QUICK
@given(SEEDS, FIELDS, st.sampled_from(list(SHAPES)), st.integers(0, 1))
def test_clouds_and_their_matrices(seed, field, shape, max_dim):
    rng = np.random.default_rng(seed)
    points = SHAPES[shape](int(rng.integers(12, 90)), rng) * 1.0
    matrix = squareform(pdist(points))
    threshold, least = rng.choice([np.inf, rng.choice(matrix.ravel())]), rng.choice([0, 0.01])
    job = max_dim, field, least
    expected = by_every_method(mv.Rips(points, threshold), ["small", "dense", "all-scales"], *job)
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(forest, "FEW_VERTICES", 0)
        found = by_every_method(mv.Rips(matrix, threshold, "precomputed"), ["small", "dense"], *job)
    assert_same_diagrams(found, expected)
    assert_same_diagrams(in_a_batch(Clouds(Table.POINTS, threshold), points, *job), expected)
    if field < 65521:  # GUDHI's primes end earlier.
        oracle = gudhi_diagrams(flag_tree(matrix, threshold, max_dim), max_dim, field)
        assert_same_diagrams(expected, [bars[np.diff(bars)[:, 0] > least] for bars in oracle])


@QUICK
@given(SEEDS, st.sampled_from(["euclidean", "cosine", "correlation"]), st.booleans())
def test_wide_points_whose_products_are_in_doubt(seed, metric, has_ties):
    rng = np.random.default_rng(seed)
    points = rng.standard_normal((int(rng.integers(2, 60)), 80))
    if has_ties:
        points = np.eye(80)[rng.integers(0, 80, (len(points), 3))].sum(axis=1) / 3
    threshold = rng.choice([np.inf, rng.choice(pdist(points, metric))])
    by_every_method(mv.Rips(points, threshold, metric), ["dense"], int(rng.integers(2)), 2, 0)


@QUICK
@given(SEEDS, FIELDS, st.integers(1, 2), st.booleans(), st.booleans())
def test_arrays(seed, field, axes, top_cells, superlevel):
    rng = np.random.default_rng(seed)
    array = rng.integers(0, rng.choice([3, 1000]), rng.integers(2, 20, axes)) / 7
    complex = mv.Cubical(*((array, None) if top_cells else (None, array)), superlevel=superlevel)
    job = int(rng.integers(3)), field, rng.choice([0, 0.2])
    expected = by_every_method(complex, ["small", "union-find"], *job)
    assert_same_diagrams(in_a_batch(Arrays(top_cells, superlevel), array, *job), expected)


@QUICK
@given(SEEDS, FIELDS, st.integers(2, 4))
def test_explicit_and_alpha_complexes(seed, field, corners):
    rng = np.random.default_rng(seed)
    job = int(rng.integers(3)), field, rng.choice([0, 1])
    cells = [rng.choice(15, corners, replace=False) for _ in range(25)]
    by_every_method(mv.LowerStar(cells, rng.integers(0, 6, 15)), ["small"], *job)
    by_every_method(mv.Alpha(rng.integers(0, 9, (30, corners - 1))), [], *job)
