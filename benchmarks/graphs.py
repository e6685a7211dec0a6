"""Sets of small graphs and meshes, beside a loop over GUDHI's trees. Usage: graphs.py [COUNT]."""

import sys
import timeit
from collections.abc import Callable

import gudhi
import numpy as np
import torch
from peaks import print_head, print_row
from scipy.spatial import Delaunay

from mv_backend.adapters.sklearn import ExtendedPersistence
from mv_backend.adapters.torch import LowerStarLayer

Star = tuple[np.ndarray, np.ndarray]


def molecule(rng: np.random.Generator) -> Star:
    """A random tree with a few more edges."""
    nodes = np.arange(1, size := rng.integers(10, 50))
    edges = np.r_[np.c_[rng.integers(0, nodes), nodes], np.sort(rng.integers(0, size, (size // 4, 2)))]
    return np.unique(edges[edges[:, 0] < edges[:, 1]], axis=0), rng.random(size)


def mesh(rng: np.random.Generator) -> Star:
    return Delaunay(rng.random((300, 2))).simplices, rng.random(300)


def tree_of(cells: np.ndarray, values: np.ndarray) -> gudhi.SimplexTree:
    tree = gudhi.SimplexTree()
    tree.insert_batch(np.arange(len(values))[None], values)
    for columns in ([0, 1], [0, 2], [1, 2], [0, 1, 2]) if cells.shape[1] == 3 else ([0, 1],):
        tree.insert_batch(cells[:, columns].T, values[cells[:, columns]].max(axis=1))
    return tree


def extended_bars(star: Star) -> int:
    tree = tree_of(*star)
    tree.extend_filtration()
    return sum(map(len, tree.extended_persistence(2, 0)))


def compare(name: str, ours: Callable[[], int], theirs: Callable[[], int]) -> None:
    """Each call gives its number of bars."""
    assert ours() == theirs()
    times = [min(timeit.repeat(call, number=1, repeat=repeat)) for call, repeat in ((ours, 5), (theirs, 2))]
    print_row(name, *(f"{time:.3f}" for time in times), f"{times[1] / times[0]:.1f}×")


def race(name: str, stars: list[Star]) -> None:
    model, layer = ExtendedPersistence(homology_coeff_field=2, n_jobs=2), LowerStarLayer(n_jobs=2)
    cells, values = [star[0] for star in stars], [torch.tensor(star[1], requires_grad=True) for star in stars]
    compare(
        f"`ExtendedPersistence`, {name}",
        lambda: sum(len(bars) for sample in model.transform(stars) for bars in sample),
        lambda: sum(map(extended_bars, stars)),
    )
    compare(
        f"`LowerStarLayer` forward, {name}",
        lambda: len(layer(values, cells).bars),
        lambda: sum(len(tree_of(*star).persistence(2, 0, True)) for star in stars),
    )


def main(count: str = "10000") -> None:
    rng, graphs, meshes = np.random.default_rng(0), int(count), max(int(count) // 50, 1)
    print_head("Job", "Ours, s", "GUDHI, s", "Speed-up")
    race(f"{graphs:,} graphs of 10 to 49 nodes", [molecule(rng) for _ in range(graphs)])
    race(f"{meshes:,} meshes of 300 vertices", [mesh(rng) for _ in range(meshes)])


if __name__ == "__main__":
    main(*sys.argv[1:])
