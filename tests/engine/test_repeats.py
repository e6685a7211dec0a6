"""Repeated points are left out of the work, and the answers still name the user's rows."""

import pickle

import numpy as np
import pytest
from diagram_checks import assert_same_diagrams
from engine_oracles import assert_cycles_are_a_basis, cells_of, flag_tree
from forcing import only
from scipy.spatial.distance import squareform
from unfused import pdist

import mv_backend as mv
from mv_backend.methods import choose

FORMS = {
    "points": lambda x, t: mv.Rips(x, t),
    "cityblock": lambda x, t: mv.Rips(x, t, "cityblock"),
    "cosine": lambda x, t: mv.Rips(x + 0.1, t / 8, "cosine"),
    "box": lambda x, t: mv.Rips(x, t, box=1.1),
    "matrix": lambda x, t: mv.Rips(squareform(pdist(x)), t, "precomputed"),
    "condensed": lambda x, t: mv.Rips(pdist(x), t, "precomputed"),
}


def with_repeats(rng, distinct, size):
    return rng.random((distinct, 3))[rng.integers(0, distinct, size)]


@pytest.fixture
def sizes(monkeypatch):
    """Those of the complexes that the table was asked about."""
    asked, table = [], choose.choose
    monkeypatch.setattr(choose, "choose", lambda job: asked.append(job.complex.n_vertices) or table(job))
    return asked


@pytest.mark.parametrize("cover", ["auto", 3])
@pytest.mark.parametrize("form", FORMS)
def test_bars_cells_and_patches(form, cover, sizes):
    for seed, (max_dim, field, threshold) in enumerate(
        [(2, 3, 0.6), (1, 2, np.inf), (0, 5, 0.4), (2, 2, 0.5)]
    ):
        points = with_repeats(np.random.default_rng(seed), 11, 20)
        rips, options = FORMS[form](points, threshold), {"field": field, "memory_limit": 1e9}
        result = mv.persistence(rips, max_dim, cover, **options)
        assert sizes[-1] == len(np.unique(points, axis=0))
        with only("sweep"):
            assert_same_diagrams(result, mv.persistence(rips, max_dim, 1, **options))
        ends, lengths = rips.edges()
        matrix = np.where(np.eye(20), 0, np.inf)
        matrix[tuple(ends.T)] = matrix[tuple(ends.T[::-1])] = lengths
        for found in result, pickle.loads(pickle.dumps(result)):
            assert set(np.concatenate(list(found.cover))) == set(range(20))
            assert_cycles_are_a_basis(found, cells_of(flag_tree(matrix, lengths.max(), max_dim)))
            for d, bars in enumerate(found.diagrams):
                values = [[matrix[c[0], c[-1]] if c else np.inf for c in pair] for pair in found.critical(d)]
                assert values == bars.tolist()
                for row, patches in enumerate(found.locality(d)):
                    held = [set(found.cover[k]) for k in patches]
                    assert all(any(set(cell) <= h for h in held) for cell, _ in found.cycle(d, row))


@pytest.mark.parametrize("least", [0, 1e-17, 0.01])
def test_copies_that_rounding_keeps_apart_have_their_bars(least):
    points = with_repeats(np.random.default_rng(0), 40, 150) - 0.5
    for table in points, np.r_[points, 2 * points]:  # Parallel vectors are as close as copies.
        expected = mv.persistence(
            mv.Rips(pdist(table, "cosine"), metric="precomputed"), min_persistence=least
        )
        assert (expected.diagrams[0][0, 1] < 1e-15) == (least < 1e-15)
        assert_same_diagrams(mv.persistence(mv.Rips(table, metric="cosine"), min_persistence=least), expected)


def test_a_cover_that_parts_copies_is_kept():
    points = np.array([[0, 0], [0, 1], [1, 1], [1, 0], [0, 0.0]])
    result = mv.persistence(mv.Rips(points, 1), cover=[[0, 1, 2, 4], [0, 2, 3, 4]])
    assert [patch.tolist() for patch in result.cover] == [[0, 1, 2, 4], [0, 2, 3, 4]]
    parted = mv.persistence(mv.Rips(points, 1), cover=[[0, 1, 2, 3, 4], [2, 3, 4]])
    assert parted.cover[1].tolist() == [2, 3, 4]
    assert result.diagrams[1].tolist() == parted.diagrams[1].tolist() == [[1, np.inf]]


@pytest.mark.parametrize("order", ["in pairs", "shuffled", "one lump"])
def test_a_sample_notices_the_repeats_of_a_large_cloud(order, sizes):
    rng = np.random.default_rng(0)
    distinct = rng.random((30_000, 2))
    points = np.r_[distinct, np.tile(distinct[0], (600, 1))] if order == "one lump" else distinct.repeat(2, 0)
    mv.persistence(mv.Rips(rng.permutation(points) if order == "shuffled" else points, 0.001), 0)
    assert sizes == [len(points), 30_000]


def test_a_cloud_that_fits_only_without_its_repeats():
    rips = mv.Rips(np.random.default_rng(0).integers(0, 4, (200_000, 3)))
    assert mv.estimate(rips, 2, memory_limit=5e7).fits
    assert len(mv.persistence(rips, 2, memory_limit=5e7).diagrams[0]) == 64
