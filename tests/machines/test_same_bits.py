"""Results do not depend on the instructions that this processor has."""

import os
import subprocess
import sys

import digests
import numpy as np
import unfused
from diagram_checks import assert_same_diagrams
from forcing import only
from scipy.spatial.distance import squareform

import mv_backend as mv


def test_the_digests_are_the_same_without_avx2(tmp_path):
    """One digest is spoilt, which must be the only one that the comparison names."""
    first, *others = digests.lines()
    name = first.partition(" ")[2]
    (tmp_path / "digests").write_text("\n".join([f"0 {name}", *others]), encoding="utf-8")
    run = subprocess.run(
        [sys.executable, digests.__file__, tmp_path / "digests"],
        env={**os.environ, "MV_BACKEND_BASELINE": "1"},
        capture_output=True,
        text=True,
    )
    assert run.stdout.splitlines() == [name, f"1 of {len(others) + 1} results differ"], run.stderr
    assert run.returncode == 1


def test_a_digest_sees_the_last_bit_the_sign_of_zero_and_the_shape():
    results = [1.0, 1 + 2**-52, 0.0, -0.0, [1.0], np.ones((1, 1)), [[1.0], []], [[], [1.0]]]
    assert len(set(map(digests.digest, results))) == len(results)


def test_the_oracle_of_distances_rounds_each_step(monkeypatch):
    monkeypatch.setattr(unfused, "SCIPY_FUSES", True)
    points = np.random.default_rng(1).random((12, 3))
    gaps = (points[:, None] - points).tolist()
    squares = np.array([[x * x + y * y + z * z for x, y, z in row] for row in gaps])
    np.testing.assert_array_equal(unfused.cdist(points, points, "sqeuclidean"), squares)
    np.testing.assert_array_equal(squareform(unfused.pdist(points)), np.sqrt(squares))


def test_squared_distances_from_a_search_tree_are_not_fused():
    points = np.random.default_rng(0).random((1200, 3))
    matrix = unfused.squares_in_axis_order(points, points)
    with only("one piece"):
        found = mv.persistence(mv.Rips(points, 0.01, "sqeuclidean"))
    assert_same_diagrams(found, mv.persistence(mv.Rips(matrix, 0.01, "precomputed")))
