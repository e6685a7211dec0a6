"""Replaces the two functions of `gudhi.representations` that give a matrix."""

from collections.abc import Callable
from typing import Any

import numpy as np

import mv_backend as mv
from mv_backend._arrays import Floats
from mv_backend._optional import require
from mv_backend.adapters.gudhi._distances import warn_of_infinity
from mv_backend.adapters.gudhi._hera import hera_norm
from mv_backend.diagrams import Batch, read_batch, scale_space_sums
from mv_backend.diagrams.metrics import check_bandwidth
from mv_backend.inputs.scalars import check_integer


def pairwise_persistence_diagram_distances(
    X: Any, Y: Any = None, metric: Any = "bottleneck", n_jobs: int | None = None, **kwargs: Any
) -> Floats:
    """The matrix of exact distances. The Fisher distance, and a metric that is a function, go to GUDHI."""
    if not isinstance(metric, str) or metric not in _DISTANCES:
        original = require("gudhi.representations.metrics", "gudhi").pairwise_persistence_diagram_distances
        return original(X, Y, metric, n_jobs, **kwargs)
    return _DISTANCES[metric](*_read(X, Y), n_jobs, **kwargs)


def pairwise_persistence_diagram_kernels(
    X: Any, Y: Any = None, kernel: Any = "sliced_wasserstein", n_jobs: int | None = None, **kwargs: Any
) -> Floats:
    """The matrix of the sliced Wasserstein or the scale-space kernel. Any other goes to GUDHI."""
    if kernel == "sliced_wasserstein":
        bandwidth = check_bandwidth(kwargs["bandwidth"])
        return np.exp(-_sliced(*_read(X, Y), n_jobs, kwargs["num_directions"]) / bandwidth)
    if kernel == "persistence_scale_space":
        return _scale_space(*_read(X, Y), n_jobs, **kwargs)
    original = require("gudhi.representations.kernel_methods", "gudhi").pairwise_persistence_diagram_kernels
    return original(X, Y, kernel, n_jobs, **kwargs)


def _read(X: Any, Y: Any) -> tuple[Batch, Batch]:
    """Both are one object if the matrix is symmetric, which halves the work."""
    first = read_batch(X, "X")
    return first, first if Y is None or Y is X else read_batch(Y, "Y")


def _each(change: Callable[[Batch], Batch], a: Batch, b: Batch) -> tuple[Batch, Batch]:
    changed = change(a)
    return changed, changed if b is a else change(b)


def _finite(batch: Batch) -> Batch:
    return batch.select(np.isfinite(batch.bars[:, 0]) & np.isfinite(batch.bars[:, 1]))


def _bottleneck(a: Batch, b: Batch, n_jobs: int | None, e: float | None = None) -> Floats:
    return mv.pairwise_distances(a, b, "bottleneck", n_jobs)


def _hera(
    a: Batch,
    b: Batch,
    n_jobs: int | None,
    order: float = 1,
    internal_p: float = np.inf,
    delta: float = 0.01,
    matching: bool = False,
) -> Floats:
    if matching:
        raise ValueError("a matrix of distances has no room for matchings; leave out matching=True")
    return mv.pairwise_distances(a, b, "wasserstein", n_jobs, order=order, internal_p=hera_norm(internal_p))


def _pot(
    a: Batch,
    b: Batch,
    n_jobs: int | None,
    enable_autodiff: bool = False,
    keep_essential_parts: bool = True,
    **options: Any,
) -> Floats:
    if enable_autodiff or not keep_essential_parts:
        a, b = _each(_finite, a, b)
    matrix = _hera(a, b, n_jobs, **options)
    if np.isinf(matrix).any():
        warn_of_infinity()
    return matrix


def _sliced(a: Batch, b: Batch, n_jobs: int | None, num_directions: int) -> Floats:
    # GUDHI leaves out the last of its evenly spaced lines.
    count = check_integer(num_directions, "num_directions", 2)
    angles = np.linspace(-np.pi / 2, np.pi / 2, count, endpoint=False)[:-1]
    return mv.pairwise_distances(a, b, "sliced_wasserstein", n_jobs, angles=angles)


def _scale_space(
    a: Batch, b: Batch, n_jobs: int | None, kernel_approx: Any = None, bandwidth: float = 1.0
) -> Floats:
    """In GUDHI the mirror image of a bar of length 0 does not cancel that bar, but doubles it."""

    def lifted_points(batch: Batch) -> Batch:
        # So far from the diagonal, their mirror images count for nothing.
        points = batch.select(batch.bars[:, 0] == batch.bars[:, 1])
        return Batch(points.bars + [0, 40 * bandwidth], points.offsets)

    def features(bars: Floats) -> Floats:
        signs = np.concatenate([np.ones(len(bars)), np.where(bars[:, 0] == bars[:, 1], 1, -1), [0]])
        return signs @ kernel_approx.transform(np.concatenate([bars, bars[:, ::-1], [[0, 0]]]))

    bandwidth = check_bandwidth(bandwidth)
    a, b = _each(_finite, a, b)
    if kernel_approx is not None:
        first = np.array([features(a[k]) for k in range(len(a))])
        sums = first @ (first if b is a else np.array([features(b[k]) for k in range(len(b))])).T / 2
    else:
        sums = scale_space_sums(a, b, bandwidth, n_jobs)
        points, others = _each(lifted_points, a, b)
        if len(points.bars) and len(others.bars):
            sums += 2 * scale_space_sums(points, others, bandwidth, n_jobs)
    return sums / (np.sqrt(2 * np.pi) * bandwidth)


_DISTANCES: dict[str, Callable[..., Floats]] = {
    "bottleneck": _bottleneck,
    "wasserstein": _hera,
    "hera_wasserstein": _hera,
    "pot_wasserstein": _pot,
    "sliced_wasserstein": _sliced,
}
