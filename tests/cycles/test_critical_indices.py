"""`critical_indices` is `critical` as one array, whose width does not depend on the bars."""

import pickle

import numpy as np
import pytest
from scipy.spatial.distance import squareform
from unfused import pdist

import mv_backend as mv

RNG = np.random.default_rng(0)
CLOUD = RNG.random((60, 3))
HOLLOW = [[7], [30], [12], [7, 30], [12, 30], [7, 12], [7, 12, 30]], [0, 0, 0, 1, 1, 2, 5]
#: Each complex with its width; None stands for d + 2.
COMPLEXES = {
    "cloud": (mv.Rips(CLOUD, 0.45), 2),
    "all scales": (mv.Rips(RNG.random((400, 2))), 2),
    "matrix": (mv.Rips(squareform(pdist(CLOUD)), metric="precomputed"), 2),
    "one point": (mv.Rips([[0.0, 0.0]]), 2),
    "signal": (mv.Cubical(RNG.integers(0, 9, 40)), 1),
    "volume": (mv.Cubical(vertices=RNG.integers(0, 9, (6, 7, 5))), 3),
    "flat image": (mv.Cubical(np.zeros((4, 4))), 2),
    "alpha": (mv.Alpha(CLOUD), None),
    "labelled": (mv.Simplicial(*HOLLOW), None),
}


@pytest.mark.parametrize("name", COMPLEXES)
@pytest.mark.parametrize(("max_dim", "cover"), [(1, "auto"), (2, 1), (2, 3)])
def test_the_array_is_the_list(name, max_dim, cover):
    complex, width = COMPLEXES[name]
    if name == "all scales" and max_dim == 2:
        complex = mv.Rips(complex.points[:40])
    computed = mv.persistence(complex, max_dim=max_dim, cover=cover)
    for result in computed, pickle.loads(pickle.dumps(computed)):
        for d in range(max_dim + 1):
            indices = result.critical_indices(d)
            assert indices.dtype == np.int64
            assert indices.shape == (len(result.diagrams[d]), 2, width or d + 2)
            cells = [[tuple(row[row >= 0].tolist()) or None for row in bar] for bar in indices]
            assert cells == [list(bar) for bar in result.critical(d)]
