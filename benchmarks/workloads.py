"""The workloads of the race: each input is made from a seed, or read from the user's folder of data."""

import os
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, NamedTuple, TypeAlias

import numpy as np
from scipy.spatial.distance import pdist, squareform
from shapes import (
    Rng,
    alpha_tree,
    clifford_torus,
    clusters,
    correlations,
    delay_windows,
    digits,
    doughnut,
    embedded,
    embeddings,
    few_levels,
    fingerprints,
    lattice,
    lorenz,
    noisy_sphere,
    noisy_torus,
    smooth_noise,
    thumbnails,
    uniform,
)

if TYPE_CHECKING:
    from gudhi import SimplexTree

#: The folder of public data sets; docs/performance.md says where they come from.
DATA_VARIABLE = "MV_BENCHMARK_DATA"
INF = np.inf

Input: TypeAlias = "np.ndarray | list[np.ndarray] | tuple[np.ndarray, np.ndarray] | SimplexTree"


class Workload(NamedTuple):
    kind: str
    max_dim: int
    peers: str  #: Those that have been fastest here.
    make: Callable[[Rng], tuple[Input, float]]  #: The input and its threshold.
    files: Sequence[str] = ()  #: What it reads from the folder of data.
    field: int = 2
    inexact: str = ""  #: A peer that is timed, but whose bars are known to be wrong here.
    #: Given a threshold and eight coordinates or more, GUDHI's transformer sums squares in another order.
    other_sums: bool = False


def data_file(name: str) -> Path:
    return Path(os.environ.get(DATA_VARIABLE, "data")) / name


def load(name: str) -> np.ndarray:
    return np.load(data_file(f"{name}.npy")).astype(float)


def silica() -> np.ndarray:
    """Positions, then the squared ionic radius of each atom."""
    return np.c_[load("silica_20001"), np.where(load("silica_20001_Z") == 8, 1.275, 0.375) ** 2]


def heights() -> tuple[np.ndarray, np.ndarray]:
    """The triangles of a mesh, and the last coordinate of each vertex."""
    mesh = np.load(data_file("mesh_human.npz"))
    return mesh["triangles"], mesh["vertices"][:, -1].copy()


def cropped(rng: Rng) -> list[np.ndarray]:
    """Thumbnails of many shapes."""
    sides = rng.integers(16, 29, (20_000, 2))
    return [image[:a, :b].copy() for image, (a, b) in zip(thumbnails(20_000, rng), sides, strict=True)]


WORKLOADS = {
    # Rips with a threshold
    "bunny": Workload("rips", 2, "gudhi", lambda g: (load("bunny"), 0.005), ["bunny.npy"]),
    "cube": Workload("rips", 2, "gudhi", lambda g: uniform(200_000, 3, 24, g)),
    "plane": Workload("rips", 1, "gudhi", lambda g: uniform(1_000_000, 2, 16, g)),
    "torus": Workload("rips", 2, "gudhi", lambda g: (clifford_torus(50_000, g), 0.12)),
    "cyclooctane": Workload(
        "rips",
        2,
        "gudhi giotto-ph+collapse",
        lambda g: (load("cyclooctane"), 0.7),
        ["cyclooctane.npy"],
        other_sums=True,
    ),
    "o3": Workload("rips", 2, "gudhi", lambda g: (load("o3_4096"), 1.4), ["o3_4096.npy"], other_sums=True),
    "o3-h3": Workload("rips", 3, "gudhi", lambda g: (load("o3_4096"), 1.4), ["o3_4096.npy"], other_sums=True),
    "lidar-rips": Workload("rips", 1, "gudhi", lambda g: (load("lidar_autzen"), 5.0), ["lidar_autzen.npy"]),
    # Rips with no threshold, in low dimension
    "dragon": Workload("rips", 1, "redzed", lambda g: (load("dragon_2000"), INF), ["dragon_2000.npy"]),
    "doughnut": Workload("rips", 1, "redzed", lambda g: (doughnut(3000, g), INF)),
    "lorenz": Workload("rips", 1, "redzed", lambda g: (lorenz(6000, g), INF)),
    "square": Workload("rips", 1, "geoph", lambda g: (g.random((10_000, 2)), INF)),
    "sphere192": Workload(
        "rips", 2, "giotto-ph redzed", lambda g: (load("sphere_3_192"), INF), ["sphere_3_192.npy"]
    ),
    "batch": Workload("batch", 1, "gudhi", lambda g: (list(g.random((1000, 150, 3))), INF)),
    "tiny": Workload("batch", 1, "gudhi", lambda g: (list(g.random((20_000, 12, 3))), INF)),
    # Rips with no threshold, in high dimension or from a matrix
    "gauss": Workload("rips", 1, "redzed", lambda g: (g.standard_normal((3000, 50)), INF)),
    "digits": Workload("rips", 1, "redzed", lambda g: (digits(), INF)),
    "cells": Workload(
        "rips",
        1,
        "redzed",
        lambda g: (g.permutation(load("cells_pallium"))[:5000], INF),
        ["cells_pallium.npy"],
    ),
    "embeddings": Workload("cosine", 1, "redzed", lambda g: (embeddings(3000, 768, g), INF)),
    "words": Workload("cosine", 1, "redzed", lambda g: (load("words")[2000:5000], INF), ["words.npy"]),
    "windows": Workload("rips", 1, "redzed", lambda g: (delay_windows(3000, 50, g), INF)),
    "correlations": Workload("matrix", 1, "redzed", lambda g: (correlations(2000, g), INF)),
    "fingerprints": Workload("jaccard", 1, "redzed", lambda g: (fingerprints(3000, g), INF)),
    "wide": Workload("rips", 1, "ripser", lambda g: (g.random((400, 3)) @ g.random((3, 8192)), INF)),
    "components": Workload(
        "rips", 0, "redzed", lambda g: (load("cells_pallium")[:15_000], INF), ["cells_pallium.npy"]
    ),
    "cocycles": Workload("cocycles", 1, "ripser", lambda g: (noisy_torus(1500, g), INF), field=47),
    "random16": Workload("rips", 7, "giotto-ph gudhi", lambda g: (load("random16"), INF), ["random16.npy"]),
    "fractal": Workload(
        "matrix", 2, "giotto-ph gudhi", lambda g: (load("fractal_r_dist"), INF), ["fractal_r_dist.npy"]
    ),
    "celegans": Workload(
        "matrix", 2, "giotto-ph gudhi", lambda g: (load("celegans_dist"), INF), ["celegans_dist.npy"]
    ),
    "house": Workload(
        "matrix", 2, "giotto-ph gudhi", lambda g: (load("house_dist"), INF), ["house_dist.npy"]
    ),
    "rp2": Workload(
        "matrix", 2, "giotto-ph gudhi", lambda g: (load("rp2_600_dist"), INF), ["rp2_600_dist.npy"]
    ),
    # Alpha, from the points
    "alpha-space": Workload("alpha", 2, "gudhi", lambda g: (g.random((200_000, 3)), INF)),
    "alpha-plane": Workload("alpha", 1, "gudhi", lambda g: (g.random((1_000_000, 2)), INF)),
    "galaxies": Workload("alpha", 2, "gudhi", lambda g: (load("galaxies_mr19"), INF), ["galaxies_mr19.npy"]),
    "lidar": Workload(
        "alpha",
        2,
        "gudhi gudhi-exact",
        lambda g: (load("lidar_autzen"), INF),
        ["lidar_autzen.npy"],
        inexact="gudhi",
    ),
    "silica": Workload(
        "weighted", 2, "gudhi", lambda g: (silica(), INF), ["silica_20001.npy", "silica_20001_Z.npy"]
    ),
    "cech-batch": Workload("cech-batch", 1, "gudhi", lambda g: (list(g.random((300, 1000, 2))), INF)),
    "tree": Workload("tree", 2, "gudhi", lambda g: (alpha_tree(100_000, g), INF)),
    # Arrays
    "volume": Workload("cubical", 2, "cripser", lambda g: (smooth_noise((192,) * 3, 2, g), INF)),
    "teapot": Workload(
        "cubical", 2, "cripser", lambda g: (np.load(data_file("teapot.npz"))["volume"], INF), ["teapot.npz"]
    ),
    "image": Workload("cubical", 1, "gudhi perseus", lambda g: (smooth_noise((4096,) * 2, 2, g), INF)),
    "speckle": Workload("cubical", 1, "gudhi perseus", lambda g: (g.random((2048, 2048)), INF)),
    "signal": Workload("cubical", 0, "gudhi", lambda g: (g.standard_normal(10**7).cumsum(), INF)),
    "thumbnails": Workload("images", 1, "gudhi", lambda g: (thumbnails(20_000, g), INF)),
    "signals": Workload("images", 0, "gudhi", lambda g: (g.random((20_000, 200)), INF)),
    "tiles": Workload("images", 1, "gudhi", lambda g: (smooth_noise((400, 256, 256), (0, 2, 2), g), INF)),
    # Batches as people have them, and on one worker
    "ragged-images": Workload("images", 1, "gudhi", lambda g: (cropped(g), INF)),
    "ragged-signals": Workload(
        "images", 0, "gudhi", lambda g: ([g.random(n) for n in g.integers(50, 350, 20_000)], INF)
    ),
    "ragged-clouds": Workload(
        "batch", 1, "gudhi", lambda g: ([g.random((n, 3)) for n in g.integers(5, 40, 10_000)], INF)
    ),
    "bytes": Workload("images", 1, "gudhi", lambda g: (thumbnails(20_000, g).astype(np.uint8) // 16, INF)),
    "vertex-thumbnails": Workload("vertex-images", 1, "gudhi", lambda g: (thumbnails(5000, g), INF)),
    "matrices": Workload(
        "matrices", 1, "gudhi", lambda g: ([squareform(pdist(x)) for x in g.random((20_000, 10, 3))], INF)
    ),
    "small-volumes": Workload(
        "images", 2, "gudhi", lambda g: (smooth_noise((1000, 12, 12, 12), (0, 1, 1, 1), g), INF)
    ),
    "serial-thumbnails": Workload("serial-images", 1, "gudhi", lambda g: (thumbnails(20_000, g), INF)),
    "serial-tiny": Workload("serial-batch", 1, "gudhi", lambda g: (list(g.random((20_000, 12, 3))), INF)),
    "serial-signals": Workload("serial-images", 0, "gudhi", lambda g: (g.random((20_000, 200)), INF)),
    "serial-tiles": Workload(
        "serial-images", 1, "gudhi", lambda g: (smooth_noise((400, 256, 256), (0, 2, 2), g), INF)
    ),
    # One call for each small input
    "calls-rips-4": Workload("rips-trees", 1, "gudhi", lambda g: (g.random((10_000, 4, 2)), INF)),
    "calls-rips-12": Workload("rips-trees", 1, "gudhi", lambda g: (g.random((5000, 12, 3)), INF)),
    "calls-lower-star": Workload("path-trees", 0, "gudhi", lambda g: (g.random((2000, 100)), INF)),
    "calls-cubical": Workload("cubical-calls", 1, "gudhi", lambda g: (g.random((5000, 8, 8)), INF)),
    "calls-ripser": Workload("ripser-calls", 1, "ripser", lambda g: (g.random((1000, 12, 3)), INF)),
    "calls-core-rips": Workload("core-rips", 1, "gudhi", lambda g: (g.random((5000, 12, 3)), INF)),
    "calls-core-signal": Workload("core-cubical", 0, "gudhi", lambda g: (g.random((5000, 100)), INF)),
    # Gradients, and a mesh
    "gradients": Workload(
        "gradients", 1, "gudhi", lambda g: (smooth_noise((64, 256, 256), (0, 2, 2), g), INF)
    ),
    "mesh": Workload("mesh", 2, "gudhi", lambda g: (heights(), INF), ["mesh_human.npz"]),
    # Uneven density, many coordinates, ties, another field and odd shapes
    "clusters": Workload("rips", 2, "gudhi", lambda g: (clusters(g), 0.006)),
    "surface": Workload("rips", 2, "gudhi", lambda g: (noisy_sphere(100_000, g), 0.035)),
    "embedded": Workload(
        "rips", 2, "gudhi", lambda g: (embedded(clifford_torus(30_000, g), 50, g), 0.13), other_sums=True
    ),
    "lattice": Workload("rips", 2, "gudhi", lambda g: (lattice(g), 2.0)),
    "cube-f11": Workload("rips", 2, "gudhi", lambda g: uniform(200_000, 3, 24, g), field=11),
    "rod": Workload("cubical", 2, "cripser", lambda g: (smooth_noise((16, 16, 16_000), 2, g), INF)),
    "scan": Workload("cubical", 2, "cripser", lambda g: (few_levels((160,) * 3, g), INF)),
    "static": Workload("cubical", 2, "cripser", lambda g: (g.random((128,) * 3), INF)),
}
