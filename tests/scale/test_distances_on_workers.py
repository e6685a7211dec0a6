"""Matrices of distances on a cluster, and their kernels' answer to an interruption."""

import time

import numpy as np
import pytest
from joblib import parallel_config

import mv_backend as mv
from mv_backend.diagrams import scale_space_sums
from mv_backend.kernels.interrupts import Cancelled, cancellable


def diagrams(count, size):
    return np.sort(np.random.default_rng(0).random((count, size, 2)), axis=2)


@pytest.mark.parametrize("metric", ["wasserstein", "bottleneck", "sliced_wasserstein"])
def test_a_cluster_gives_the_same_matrix(cluster, metric):
    found = mv.pairwise_distances(diagrams(30, 80), metric=metric)
    with parallel_config("sequential"):
        np.testing.assert_array_equal(found, mv.pairwise_distances(diagrams(30, 80), metric=metric))


@pytest.mark.parametrize(
    "job, count, size",
    [
        (lambda batch: mv.wasserstein(*batch), 2, 200_000),
        (lambda batch: mv.bottleneck(*batch), 2, 400_000),
        (lambda batch: mv.sliced_wasserstein(*batch, 100_000), 2, 10_000),
        (
            lambda batch: mv.pairwise_distances(batch, None, "sliced_wasserstein", num_directions=5000),
            48,
            3000,
        ),
        (lambda batch: scale_space_sums(batch, None, 1.0), 1, 100_000),
        (lambda batch: mv.pairwise_distances(batch, n_jobs=2), 1000, 130),
    ],
)
def test_a_long_job_stops_when_asked(job, count, size):
    batch, deadline = diagrams(count, size), time.process_time() + 0.4
    with pytest.raises(Cancelled), cancellable(lambda: time.process_time() > deadline):
        job(batch)
    assert time.process_time() < deadline + 1.5
