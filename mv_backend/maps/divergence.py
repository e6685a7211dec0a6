"""The representation topology divergence (Barannikov, Trofimov, Balabin and Burnaev, arXiv:2201.00058)."""

from typing import NamedTuple

import numpy as np

from mv_backend._arrays import Floats, Ints
from mv_backend.api import persistence
from mv_backend.complexes import Rips
from mv_backend.covers.cover import TooLargeError, show_bytes
from mv_backend.inputs.arrays import real_array
from mv_backend.workers import count_workers, free_memory

#: Each matrix of distances is divided by this quantile of its entries.
QUANTILE = 0.9
#: For each entry of one matrix: both matrices, their minimum, and the matrix of four blocks with its copy.
ENTRY_BYTES = 8 * (3 + 2 * 4)
#: With fewer items, the memory needs no check.
FEW_ITEMS = 1000


class Scaled(NamedTuple):
    """The distances of a cloud, divided by their quantile."""

    distances: Floats
    pairs: Ints  #: The quantile lies between the distances of these two pairs of points,
    shares: Floats  #: and is their sum with these weights.


def rtd(x: object, y: object, *, n_jobs: int | None = None) -> float:
    """The representation topology divergence: how differently two embeddings cluster the same items.

    Each matrix of Euclidean distances is divided by the 0.9-quantile of its entries, which gives A and B. The
    divergence is the total persistence of H1 for the Rips complex of ``[[0, A], [A, min(A, B)]]``, averaged
    with the same for A and B swapped. It is 0 for clouds that differ by a rigid motion and a scale.

    Parameters
    ----------
    x, y : arrays of shapes (n, d) and (n, e)
        A row for each item, in the same order.
    n_jobs : int, optional
        As in `persistence`.

    Examples
    --------
    >>> import mv_backend as mv
    >>> line = [[0], [1], [3], [4]]
    >>> mv.rtd(line, [[0, 5], [0, 7], [0, 11], [0, 13]]), round(mv.rtd(line, [[0], [3], [1], [4]]), 2)
    (0.0, 0.57)
    """
    count_workers(n_jobs)
    a, b = (side.distances for side in scaled_distances(x, y))
    complexes = (Rips(cross_matrix(*order), metric="precomputed") for order in ((a, b), (b, a)))
    return sum(float(np.diff(persistence(c, n_jobs=n_jobs).diagrams[1]).sum()) for c in complexes) / 2


def cross_matrix(a: Floats, b: Floats) -> Floats:
    """The distances whose loops are the merges that come sooner with `b` than with `a` alone."""
    return np.block([[np.zeros_like(a), a], [a, np.minimum(a, b)]])


def scaled_distances(x: object, y: object) -> list[Scaled]:
    """Checks two embeddings, and gives the distances of each."""
    clouds = {"x": real_array(x, "x"), "y": real_array(y, "y")}
    first, second = (cloud.shape for cloud in clouds.values())
    if len(first) != 2 or len(second) != 2 or first[0] != second[0]:
        raise ValueError(
            f"x and y must be tables with a row for each item, not of shapes {first} and {second}"
        )
    if first[0] > FEW_ITEMS and (needed := ENTRY_BYTES * first[0] ** 2) > free_memory():
        raise TooLargeError(
            f"the divergence of {first[0]:,} items needs about {show_bytes(needed)}, and "
            f"{show_bytes(free_memory())} is free; take the mean over random batches of the items"
        )
    return [_scaled(cloud, name) for name, cloud in clouds.items()]


def _scaled(cloud: Floats, name: str) -> Scaled:
    from scipy.spatial.distance import pdist, squareform  # Slow to import.

    if not np.isfinite(cloud).all():
        raise ValueError(f"{name}{np.argwhere(~np.isfinite(cloud))[0].tolist()} is not finite")
    size = len(cloud)
    if size < 2:
        return Scaled(np.zeros((size, size)), np.zeros((0, 2), np.int64), np.zeros(0))
    # A power of two changes no digit, and keeps the squares in range.
    distances = squareform(pdist(np.ldexp(cloud, -np.frexp(np.abs(cloud).max(initial=0))[1])))
    below, share = divmod(QUANTILE * (size**2 - 1), 1)
    ranks, shares = int(below) + np.arange(2), np.array([1 - share, share])
    places = np.argpartition(distances, ranks, axis=None)[ranks]
    if (scale := distances.take(places) @ shares) == 0:
        raise ValueError(f"nearly all the rows of {name} are equal, so its distances have no scale")
    return Scaled(distances / scale, np.column_stack(np.divmod(places, size)), shares)
