"""A user's cover of a large cloud is checked box by box."""

import numpy as np
import pytest
from diagram_checks import assert_same_diagrams

import mv_backend as mv
from mv_backend.complexes.rips import cloud
from mv_backend.kernels import _engine

POINTS = np.random.default_rng(0).random((6000, 3)) * [4, 1, 1]
THRESHOLD = 0.15
SLABS = [np.flatnonzero((POINTS[:, 0] >= x) & (POINTS[:, 0] <= x + 2 + THRESHOLD)) for x in (0, 2)]


@pytest.fixture
def listed(monkeypatch):
    """Makes the boxes small, and gives the number of edges in each list that is made."""
    counts, close_pairs = [], _engine.close_pairs

    def spy(*arguments):
        ends, lengths = close_pairs(*arguments)
        counts.append(len(lengths))
        return ends, lengths

    monkeypatch.setattr(cloud, "FEW_EDGES", 0)
    monkeypatch.setattr(cloud, "BOX_CELLS", 3000)
    monkeypatch.setattr(_engine, "close_pairs", spy)
    return counts


def test_a_complete_cover_is_left_alone_and_few_edges_are_listed(listed):
    space = mv.Rips(POINTS, THRESHOLD)
    result = mv.persistence(space, 2, SLABS)
    most, total, edges = max(listed), sum(listed), len(space.edges()[1])
    assert not result.cover.grown and all(map(np.array_equal, result.cover, SLABS))
    assert most < edges / 8 and total < edges / 2


@pytest.mark.parametrize("seed", range(6))
def test_incomplete_covers_are_grown(listed, seed):
    rng = np.random.default_rng(seed)
    labels = (POINTS @ rng.normal(size=3) + 0.05 * rng.normal(size=len(POINTS))).argsort().argsort() // 1000
    patches = [np.flatnonzero((labels == k) & (rng.random(len(POINTS)) < 0.9)) for k in range(seed, 7)]
    space = mv.Rips(POINTS, THRESHOLD)
    result = mv.persistence(space, 2, patches, field=3, n_jobs=2)
    assert result.cover.grown and all(np.isin(a, b).all() for a, b in zip(patches, result.cover, strict=True))
    assert_same_diagrams(result.diagrams, mv.persistence(space, 2, 1, field=3).diagrams)
    assert not mv.persistence(space, 2, list(result.cover)).cover.grown
