"""Products of indices that pass 32 bits, which is the default integer of NumPy 1 on Windows."""

import numpy as np

import mv_backend as mv
from mv_backend.cycles.cells.cubes import Cubes
from mv_backend.inputs import points


def test_the_places_of_a_large_sample():
    size, count = 10**7, 10**5
    steps = np.arange(count, dtype=float)
    expected = (steps + steps**2 * points._GOLDEN_RATIO % 1) * (size / count)
    np.testing.assert_array_equal(points.sample_places(size, count), expected.astype(np.int64))


def test_the_last_edge_of_a_wide_volume():
    side = 24_000
    cubes = Cubes(mv.Cubical(vertices=np.broadcast_to(np.uint8(0), (2, side, side))))
    (edges,) = cubes.levels(np.array([2 * side**2 - 2, 2 * side**2 - 1]), range(1, 2))
    assert edges.names.tolist() == [[2, 2 * side - 2, 2 * side - 3]]
