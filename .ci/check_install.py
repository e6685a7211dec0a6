"""Check an installed mv_backend that has no extras: what it put on disk, and that it runs a job."""

import sysconfig
from importlib.metadata import files
from pathlib import Path

import numpy as np
from joblib import parallel_config

import mv_backend as mv
from mv_backend.adapters.sklearn import RipsPersistence


def check_files():
    assert Path(mv.__file__).resolve().is_relative_to(Path(sysconfig.get_path("platlib")).resolve())
    installed = files("mv_backend")
    assert all(path.parts[0].startswith("mv_backend") for path in installed), "a stray top-level name"
    assert not [path for path in installed if path.suffix in (".cpp", ".hpp")]
    assert {"py.typed", "LICENSE"} <= {path.name for path in installed}


def check_job():
    # Each square of a grid is a loop from its side to its diagonal.
    grid = np.indices((60, 60)).reshape(2, -1).T
    loops = np.tile([1, np.sqrt(2)], (59 * 59, 1))
    rips = mv.Rips(grid, threshold=1.5)
    for backend in ("threading", "loky"):
        with parallel_config(backend):
            result = mv.persistence(rips, cover=4, n_jobs=2)
        assert len(result.cover) == 4
        np.testing.assert_allclose(result.diagrams[1], loops)
    np.testing.assert_allclose(mv.spectral_sequence(rips, cover=4).diagrams[1], loops)
    np.testing.assert_allclose(RipsPersistence(1, threshold=1.5).fit_transform([grid])[0], loops)
    ring = mv.Cubical(top_dimensional_cells=[[0, 0, 0], [0, 1, 0], [0, 0, 0]])
    assert mv.persistence(ring).diagrams[1].tolist() == [[0, 1]]


if __name__ == "__main__":
    check_files()
    check_job()
    print(f"mv_backend works from {Path(mv.__file__).parent}")
