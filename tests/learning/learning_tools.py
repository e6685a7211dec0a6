"""Inputs with ties, and GUDHI's answers for them."""

import gudhi
import numpy as np

import mv_backend as mv


def in_order(bars):
    bars = np.asarray(bars, float).reshape(-1, 2)
    bars = bars[bars[:, 0] < bars[:, 1]]
    return bars[np.lexsort(bars.T[::-1])]


def diagrams_by_gudhi(oracle, max_dim, field=2):
    top = {"persistence_dim_max": True} if isinstance(oracle, gudhi.SimplexTree) else {}
    oracle.compute_persistence(field, **top)
    return [in_order(oracle.persistence_intervals_in_dimension(q)) for q in range(max_dim + 1)]


def by_sweep(complex, max_dim, field=2, **options):
    return mv.persistence(complex, max_dim, 1, field, **options).diagrams


def rough_array(rng, axes, longest):
    """Few or many levels, sometimes smoothed, and sometimes with infinite entries."""
    array = rng.integers(0, rng.choice([2, 4, 100]), rng.integers(1, longest, axes)).astype(float)
    if rng.random() < 0.3:
        array = (array - array.mean().round()).cumsum(-1)
    for value in (np.inf, -np.inf):
        if rng.random() < 0.2:
            array[rng.random(array.shape) < 0.15] = value
    return array
