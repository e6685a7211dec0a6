"""The inputs of the benchmarks: each is made from a seed, or read from the user's folder of data."""

import os
from collections.abc import Callable
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from scipy import ndimage

#: The folder of public data sets; docs/performance.md says where they come from.
DATA_VARIABLE = "MV_BENCHMARK_DATA"
FILES = {
    "bunny": "bunny.npy",
    "cyclooctane": "cyclooctane.npy",
    "o3": "o3_4096.npy",
    "dragon": "dragon_2000.npy",
}

Rng = np.random.Generator


class Workload(NamedTuple):
    kind: str
    max_dim: int
    make: Callable[[Rng], tuple[Any, float]]  #: The input and its threshold.
    field: int = 2


def data_file(name: str) -> Path:
    return Path(os.environ.get(DATA_VARIABLE, "data")) / FILES[name]


def load(name: str) -> np.ndarray:
    return np.load(data_file(name)).astype(float)


def uniform(n: int, dim: int, neighbours: float, rng: Rng) -> tuple[np.ndarray, float]:
    ball = {2: np.pi, 3: 4 * np.pi / 3}[dim]
    return rng.random((n, dim)), (neighbours / (n * ball)) ** (1 / dim)


def clifford_torus(n: int, rng: Rng) -> np.ndarray:
    a, b = rng.random((2, n)) * 2 * np.pi
    return np.c_[np.cos(a), np.sin(a), np.cos(b), np.sin(b)]


def smooth_noise(shape: tuple[int, ...], sigma: float, rng: Rng) -> np.ndarray:
    return ndimage.gaussian_filter(rng.standard_normal(shape), sigma)


def alpha_tree(n: int, rng: Rng) -> Any:
    import gudhi

    return gudhi.AlphaComplex(points=rng.random((n, 3)), precision="fast").create_simplex_tree()


def clusters(rng: Rng) -> np.ndarray:
    """Tight clusters of very different sizes, in a thin dust."""
    blobs = [
        rng.random(3) + 0.012 * rng.standard_normal((size, 3))
        for size in np.geomspace(100, 6000, 30, dtype=int)
    ]
    return rng.permutation(np.concatenate([*blobs, rng.random((20_000, 3))]))


def noisy_sphere(n: int, rng: Rng) -> np.ndarray:
    points = rng.standard_normal((n, 3))
    return points / np.linalg.norm(points, axis=1, keepdims=True) + 0.01 * rng.standard_normal((n, 3))


def embedded(points: np.ndarray, dim: int, rng: Rng) -> np.ndarray:
    """The same shape, turned at random in `dim` coordinates."""
    return points @ np.linalg.qr(rng.standard_normal((dim, points.shape[1])))[0].T


def few_levels(shape: tuple[int, ...], rng: Rng) -> np.ndarray:
    field = smooth_noise(shape, 3, rng)
    return np.digitize(field, np.quantile(field, [0.25, 0.5, 0.75])).astype(np.uint8)


def lattice(rng: Rng) -> np.ndarray:
    """The centres of the voxels of a porous solid: nearly all lengths tie."""
    return np.argwhere(smooth_noise((64,) * 3, 2, rng) > 0).astype(float)


WORKLOADS = {
    "bunny": Workload("rips", 2, lambda g: (load("bunny"), 0.005)),
    "cube": Workload("rips", 2, lambda g: uniform(200_000, 3, 24, g)),
    "plane": Workload("rips", 1, lambda g: uniform(1_000_000, 2, 16, g)),
    "torus": Workload("rips", 2, lambda g: (clifford_torus(50_000, g), 0.12)),
    "cyclooctane": Workload("rips", 2, lambda g: (load("cyclooctane"), 0.7)),
    "o3": Workload("rips", 2, lambda g: (load("o3"), 1.4)),
    "dragon": Workload("rips", 1, lambda g: (load("dragon"), np.inf)),
    "batch": Workload("batch", 1, lambda g: (list(g.random((1000, 150, 3))), np.inf)),
    "volume": Workload("cubical", 2, lambda g: (smooth_noise((192,) * 3, 2, g), np.inf)),
    "image": Workload("cubical", 1, lambda g: (smooth_noise((4096,) * 2, 2, g), np.inf)),
    "alpha": Workload("tree", 2, lambda g: (alpha_tree(100_000, g), np.inf)),
    "clusters": Workload("rips", 2, lambda g: (clusters(g), 0.006)),
    "surface": Workload("rips", 2, lambda g: (noisy_sphere(100_000, g), 0.035)),
    "embedded": Workload("rips", 2, lambda g: (embedded(clifford_torus(30_000, g), 50, g), 0.13)),
    "lattice": Workload("rips", 2, lambda g: (lattice(g), 2.0)),
    "cube-f11": Workload("rips", 2, lambda g: uniform(200_000, 3, 24, g), field=11),
    "rod": Workload("cubical", 2, lambda g: (smooth_noise((16, 16, 16_000), 2, g), np.inf)),
    "scan": Workload("cubical", 2, lambda g: (few_levels((160,) * 3, g), np.inf)),
    "static": Workload("cubical", 2, lambda g: (g.random((128,) * 3), np.inf)),
}
