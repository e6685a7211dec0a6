"""Scripts and pipelines that run on the originals, and so must run on the adapters."""

import os
import pkgutil
import subprocess
import sys

import numpy as np
import pytest


def run(folder, *arguments, **env):
    done = subprocess.run(
        [sys.executable, *arguments], cwd=folder, capture_output=True, text=True, env={**os.environ, **env}
    )
    assert done.returncode == 0, f"status {done.returncode}: {done.stderr[-400:]}"
    return done.stdout.strip()


def test_a_patched_script_can_send_a_function_that_names_gudhi(tmp_path):
    (tmp_path / "job.py").write_text(
        "import gudhi\n"
        "from joblib import Parallel, delayed\n"
        "def count(n): return len(gudhi.CubicalComplex(vertices=[1, 5, n]).persistence())\n"
        "print(Parallel(n_jobs=2)(delayed(count)(n) for n in (2, 7)))\n"
    )
    assert run(tmp_path, "-m", "mv_backend", "job.py") == "[2, 1]"


@pytest.mark.skipif(sys.platform == "win32", reason="Windows cannot fork")
def test_what_the_fork_server_preloads_is_patched(tmp_path):
    """Python 3.14 starts a fork server by default, and preloads the script itself in it."""
    (tmp_path / "work.py").write_text("from ripser import ripser\ndef home(_): return ripser.__module__\n")
    (tmp_path / "job.py").write_text(
        "import multiprocessing, work\n"
        "if __name__ == '__main__':\n"
        "    context = multiprocessing.get_context('forkserver')\n"
        "    context.set_forkserver_preload(['work'])\n"
        "    with context.Pool(1) as pool: print(*pool.map(work.home, [0]))\n"
    )
    assert run(tmp_path, "-m", "mv_backend", "job.py").startswith("mv_backend")


def test_package_data_can_be_read_under_the_patch(tmp_path):
    code = "import pkgutil; print(len(pkgutil.get_data('gudhi', '__init__.py') or b''))"
    assert int(run(tmp_path, "-m", "mv_backend", "-c", code)) == len(pkgutil.get_data("gudhi", "__init__.py"))


def test_an_iterator_keeps_its_tree_alive(tmp_path):
    """GUDHI 3.13 crashes here too."""
    code = (
        "import mv_backend.adapters.gudhi as gudhi\n"
        "print(len(list(gudhi.RipsComplex(points=[[0, 0], [1, 1]]).create_simplex_tree(1).get_filtration())))"
    )
    assert run(tmp_path, "-c", code) == "3"


def test_a_cubical_pipeline_runs_with_pandas_output_as_in_gudhi():
    import sklearn
    from gudhi.representations import DiagramSelector, Landscape
    from gudhi.sklearn import CubicalPersistence as Original
    from sklearn.pipeline import make_pipeline

    from mv_backend.adapters.sklearn import CubicalPersistence

    images = np.random.default_rng(0).random((4, 6, 6))
    with sklearn.config_context(transform_output="pandas"):
        theirs, ours = (
            make_pipeline(kind(0), DiagramSelector(use=True), Landscape(1, 5)).fit_transform(images)
            for kind in (Original, CubicalPersistence)
        )
    assert np.allclose(ours, theirs)


def test_padded_output_survives_the_global_pandas_setting():
    import sklearn

    from mv_backend.adapters.sklearn import MayerVietorisPersistence

    clouds = np.random.default_rng(0).random((3, 10, 2))
    with sklearn.config_context(transform_output="pandas"):
        assert MayerVietorisPersistence(output="padded").fit_transform(clouds).shape[::2] == (3, 3)
