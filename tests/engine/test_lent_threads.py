"""One patch of a Rips complex shares its edges and links among threads."""

from dataclasses import replace

import numpy as np
import pytest
from unfused import cdist

import mv_backend as mv
from mv_backend.complexes import Request
from mv_backend.complexes.rips import cloud_piece
from mv_backend.kernels import _engine
from mv_backend.kernels.interrupts import Cancelled, cancellable
from mv_backend.kernels.threads import lending_threads, spare_threads
from mv_backend.sweep import make_plan
from mv_backend.sweep.chains import coordinates


def everything(piece, request, threads):
    """The bars, their cells, and the cycles of some, which show the whole matching."""
    with lending_threads(threads):
        reduction = piece.reduce(request)
    count = len(reduction.bars())
    births = 2 * np.arange(0, count, 7, dtype=np.int32)
    cells = reduction.name(np.arange(2 * count, dtype=np.int32), False)
    return reduction.bars(), cells, reduction.include(coordinates(0, births // 2, births, 1))


def assert_same_with_threads(piece, request):
    alone = everything(piece, request, 1)
    for threads in 2, 7:
        for found, expected in zip(everything(piece, request, threads), alone, strict=True):
            np.testing.assert_array_equal(found, expected)


@pytest.mark.parametrize("scan", [_engine.Scan.STARS, _engine.Scan.BITSETS, _engine.Scan.HUBS])
@pytest.mark.parametrize("max_dim, field, levels", [(2, 2, 1e9), (3, 3, 20)])
def test_a_graph(scan, max_dim, field, levels):
    points = np.random.default_rng(max_dim).random((600, 5))
    rips = mv.Rips(np.round(cdist(points, points) * levels), 0.5 * levels, "precomputed")
    piece = replace(make_plan(rips, max_dim, 1, field, 1).cut(0), scan=scan)
    assert len(piece.values) > 12_000
    assert_same_with_threads(piece, Request(max_dim, field, max_dim + 2))


def test_a_cloud_with_ties():
    rips = mv.Rips(np.random.default_rng(0).integers(0, 30, (1500, 3)), 8)
    assert_same_with_threads(make_plan(rips, 2, 1, 5, 1).cut(0), Request(2, 5, 4))


def test_only_a_lone_patch_gets_the_threads(monkeypatch):
    lent = []
    monkeypatch.setattr(cloud_piece, "spare_threads", lambda: lent.append(spare_threads()) or lent[-1])
    rips = mv.Rips(np.random.default_rng(1).random((3000, 3)), 0.15)
    for cover, expected in (1, {3}), (4, {1}):
        lent.clear()
        mv.persistence(rips, 2, cover, n_jobs=3)
        assert set(lent) == expected and spare_threads() == 1


def test_cancelling_stops_all_threads():
    """Left alone, this would take hours."""
    piece = make_plan(mv.Rips(np.random.default_rng(2).normal(size=(400, 40))), 9, 1, 2, 1).cut(0)
    with pytest.raises(Cancelled), lending_threads(3), cancellable(lambda: True):
        piece.reduce(Request(9, 2, 11))
