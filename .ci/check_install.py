"""Check an installed mv_backend that has no extras: what it put on disk, and that it runs a job."""

import shutil
import subprocess
import sysconfig
import tempfile
from importlib.metadata import files
from pathlib import Path

import numpy as np
from joblib import parallel_config

import mv_backend as mv
from mv_backend.adapters.sklearn import RipsPersistence


def check_files():
    assert Path(mv.__file__).resolve().is_relative_to(Path(sysconfig.get_path("platlib")).resolve())
    installed = files("mv_backend")
    others = [path for path in installed if not path.parts[0].startswith("mv_backend")]
    assert {path.stem for path in others} == {"mv-backend"}, "a stray top-level name, or no script"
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


def check_script():
    script = shutil.which("mv-backend", path=sysconfig.get_path("scripts"))
    assert script, "the script is not installed"
    with tempfile.TemporaryDirectory() as folder:

        def run(*arguments):
            return subprocess.run([script, *arguments], cwd=folder, capture_output=True, text=True)

        assert run("--version").stdout == f"mv_backend {mv.__version__}\n"
        Path(folder, "points.csv").write_text("x;y\n0;0\n0;1,5\n2;0\n2;1,5\n")
        assert run("persistence", "points.csv", "--output", "bars.csv").returncode == 0
        assert Path(folder, "bars.csv").read_text().endswith("\n1,2.0,2.5\n")
        assert run("distance", "bars.csv", "bars.csv").stdout.endswith("\n1,0.0,0.0\n")
        assert run("ripser", "--format", "point-cloud", "points.csv").stdout.endswith("\n [2,2.5)\n")
        Path(folder, "a.nii").write_text("no volume")
        refused = run("persistence", "a.nii")
        assert refused.returncode == 1 and "nibabel" in refused.stderr and "Traceback" not in refused.stderr


if __name__ == "__main__":
    check_files()
    check_job()
    check_script()
    print(f"mv_backend works from {Path(mv.__file__).parent}")
