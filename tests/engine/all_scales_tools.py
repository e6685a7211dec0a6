"""Clouds that are hard for the method for all scales, and a way to run it."""

import numpy as np

from mv_backend.methods import Job
from mv_backend.methods.all_scales import AllScales
from mv_backend.workers import Workers


def method_for(points, threshold=np.inf, field=2, max_dim=1):
    points = np.asarray(points, dtype=float)
    return AllScales(Job(None, max_dim, field=field), points, np.abs(points).max(initial=0), threshold)


def solve(points, threshold=np.inf, field=2, max_dim=1, *, eager=False, n_jobs=1, patience=np.inf):
    method = method_for(points, threshold, field, max_dim)
    method.eager, method.patience = eager, patience
    with Workers(n_jobs, False, 0, shared_memory=True) as workers:
        return method.find(workers)


def angles(n, rng):
    return rng.random(n) * 2 * np.pi


def on_circle(t):
    return np.c_[np.cos(t), np.sin(t)]


def torus(n, rng):
    a, b = angles(n, rng), angles(n, rng)
    return np.c_[(3 + np.cos(a))[:, None] * on_circle(b), np.sin(a)]


def knot(n, rng):
    t = angles(n, rng)
    return np.c_[np.sin(t) + 2 * np.sin(2 * t), np.cos(t) - 2 * np.cos(2 * t), np.sin(3 * t)]


def sphere(n, rng):
    points = rng.standard_normal((n, 3))
    return points / np.linalg.norm(points, axis=1, keepdims=True)


def projective_plane(n, rng):
    """Its loop lives long over F2, and not over other fields."""
    x, y, z = sphere(n, rng).T
    return np.c_[x * y, x * z, y * z, (x * x - y * y) / 2, (3 * z * z - 1) / 12**0.5]


def holes(n, rng):
    points = rng.random((4 * n, 2))
    for k in range(1, 30):
        points = points[np.linalg.norm(points - rng.random(2), axis=1) > 0.2 / k**0.7]
    return points[:n]


def lattice(n, rng, dim):
    side = int((1.3 * n) ** (1 / dim)) + 1
    return rng.permutation(np.indices((side,) * dim).reshape(dim, -1).T)[:n] * rng.choice([1, 0.1])


def turned(points, dim, rng):
    return points @ np.linalg.qr(rng.standard_normal((dim, points.shape[1])))[0].T


SHAPES = {
    "square": lambda n, rng: rng.random((n, 2)),
    "cube": lambda n, rng: rng.random((n, 3)),
    "noise": lambda n, rng: rng.standard_normal((min(n, 200), 7)),
    "line": lambda n, rng: rng.random((n, 1)),
    "torus": torus,
    "knot": knot,
    "sphere": sphere,
    "projective plane": projective_plane,
    "holes": holes,
    "filament": lambda n, rng: knot(n, rng) + 0.02 * rng.standard_t(1.5, (n, 3)),
    "polygon": lambda n, rng: on_circle(np.arange(n) * 2 * np.pi / n),
    "rings": lambda n, rng: on_circle(angles(n, rng)) * rng.choice([1, 1.3], (n, 1)),
    "sheets": lambda n, rng: np.c_[rng.random((n, 2)), rng.choice([0, 0.3], n)],
    "plane lattice": lambda n, rng: lattice(n, rng, 2),
    "space lattice": lambda n, rng: lattice(n, rng, 3),
    "pixels": lambda n, rng: (on_circle(angles(n, rng)) * rng.uniform(0.8, 1, (n, 1)) * n**0.5).round(),
    "voxels": lambda n, rng: (2 * torus(n, rng)).round(),
    "repeats": lambda n, rng: torus(n, rng)[rng.integers(0, n // 2 + 1, n) % n],
    "turned plane": lambda n, rng: turned(holes(n, rng), 9, rng),
    "far away": lambda n, rng: on_circle(angles(n, rng)) + rng.normal(1e14, 0.1, (n, 2)),
    "spiral": lambda n, rng: on_circle(angles(n, rng)) * 0.5 ** rng.integers(0, n // 8 + 1, (n, 1)),
}
