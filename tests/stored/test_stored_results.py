"""Results that were pickled by a release open, whole, in every later one.

`python tests/stored/test_stored_results.py` adds this version's file. Never replace an older one.
"""

import pickle
from pathlib import Path

import numpy as np
import pytest
from scipy.spatial.distance import pdist, squareform

import mv_backend as mv
from mv_backend.barcode import BarcodeBasis, Morphism

HERE = Path(__file__).parent
RING = np.array([[0, 0], [0, 3], [0, 6], [4, 6], [8, 6], [8, 3], [8, 0], [4, 0]])
HALVES = [[0, 1, 2, 3, 7], [3, 4, 5, 6, 7]]
#: Each has one loop, and this is its bar.
LOOPS = {"cloud": [4, np.inf], "matrix": [4, np.inf], "array": [2, 9], "listed": [1, np.inf]}


def make():
    triangle = mv.Simplicial([[0], [1], [2], [0, 1], [1, 2], [0, 2]], [0, 0, 0, 1, 1, 1])
    sequence = mv.spectral_sequence(mv.Rips(RING, 4), HALVES, field=3)
    return {
        "cloud": mv.persistence(mv.Rips(RING, 4), cover=HALVES, field=3),
        "matrix": mv.persistence(mv.Rips(squareform(pdist(RING)), 4, "precomputed"), cover=2),
        "array": mv.persistence(mv.Cubical(vertices=[[1, 1, 1], [1, 9, 1], [1, 2, 1]]), cover=2),
        "listed": mv.persistence(triangle, cover=[[0, 1], [1, 2], [0, 2]]),
        "page": sequence.page(1),
        "extension": sequence.extension(1),
        "sequence": sequence,
        "morphism": Morphism(BarcodeBasis([[1, 5]]), BarcodeBasis([[0, 3]]), [[1]]),
    }


@pytest.mark.parametrize("version", ["0.1.0"])
def test_stored_results_open(version):
    stored = pickle.loads((HERE / f"{version}.pickle").read_bytes())
    for (name, bar), length in zip(LOOPS.items(), [8, 8, 8, 3], strict=True):
        result = stored[name]
        assert result.diagrams[1].tolist() == [bar]
        assert len(result.cycle(1, 0)) == length and len(result.locality(1)[0]) > 1 and result.critical(1)
    assert stored["page"][1, 0].bars.tolist() == [[0, np.inf]] * 2
    assert (
        stored["extension"].bars.tolist() == stored["sequence"].infinity[1, 0].bars.tolist() == [[4, np.inf]]
    )
    assert stored["morphism"].kernel().bars.tolist() == [[3, 5]]


if __name__ == "__main__":
    with open(HERE / f"{mv.__version__}.pickle", "xb") as file:
        pickle.dump(make(), file, protocol=4)
