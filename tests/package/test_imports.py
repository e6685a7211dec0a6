"""What importing the package loads, and what it says when an extra is missing."""

import subprocess
import sys
from importlib.util import find_spec
from pathlib import Path

import pytest

EXTRAS = ["gudhi", "ripser", "persim", "kmapper", "matplotlib", "dask", "distributed", "pandas"]
WITHOUT_EXTRAS = f"import sys; sys.modules.update(dict.fromkeys({EXTRAS}))\n"
SQUARE = "import numpy as np, mv_backend as mv; square = np.array([[0, 0], [0, 1], [1, 0], [1, 1.0]])\n"


def python(script):
    return subprocess.run([sys.executable, "-c", script], capture_output=True, text=True, timeout=120)


@pytest.mark.parametrize(
    "script", ["import mv_backend", SQUARE + "mv.persistence(mv.Rips(square), cover=2, n_jobs=2)"]
)
def test_the_core_loads_no_extra(script):
    heavy = {*EXTRAS, "sklearn", "tqdm", "torch"}
    assert all(find_spec(name) for name in heavy), "only an installed library could be loaded by mistake"
    done = python(script + "\nimport sys; print(*sys.modules)")
    assert done.returncode == 0, done.stderr
    assert not heavy & set(done.stdout.split())


@pytest.mark.parametrize(
    "script, extra",
    [
        ("mv.persistence(mv.Alpha(np.eye(5)))", "gudhi"),
        ("from mv_backend.adapters.gudhi import SimplexTree; SimplexTree()", "gudhi"),
        ("from mv_backend.adapters.sklearn import *; CechPersistence(1).transform([np.eye(5)])", "gudhi"),
        ("from mv_backend import plot; plot.cover(mv.persistence(mv.Rips(square)), square)", "plot"),
        ("mv.persistence(mv.Rips(square)).to_frame()", "pandas"),
    ],
)
def test_a_missing_extra_says_what_to_install(script, extra):
    last_line = python(WITHOUT_EXTRAS + SQUARE + script).stderr.strip().splitlines()[-1]
    assert last_line.startswith("ImportError") and f"mv_backend[{extra}]" in last_line


def test_the_ripser_and_sklearn_adapters_need_no_extra():
    script = """
from mv_backend.adapters.ripser import ripser
from mv_backend.adapters.sklearn import RipsPersistence
print(len(ripser(square)["dgms"][1]), len(RipsPersistence(1).fit_transform([square])[0]))
"""
    done = python(WITHOUT_EXTRAS + SQUARE + script)
    assert done.stdout.split() == ["1", "1"], done.stderr


def test_alpha_complexes_in_up_to_three_dimensions_need_no_extra():
    script = """
from mv_backend.adapters.sklearn import CechPersistence
print(*(len(mv.persistence(mv.Alpha(np.eye(d)), cover=2).diagrams[0]) for d in (1, 2, 3)))
print(len(CechPersistence(1).fit_transform([square])[0]))
"""
    done = python(WITHOUT_EXTRAS + SQUARE + script)
    assert done.stdout.split() == ["1", "2", "3", "1"], done.stderr


def test_the_extra_all_brings_every_other_but_torch():
    tomllib = pytest.importorskip("tomllib")
    project = tomllib.loads((Path(__file__).parents[2] / "pyproject.toml").read_text())["project"]
    extras = project["optional-dependencies"]
    del extras["torch"]
    assert set(extras.pop("all")) == {requirement for extra in extras.values() for requirement in extra}
