"""`patch` and `unpatch`, and the command that runs a program under them."""

import pickle
import subprocess
import sys
import textwrap

import gudhi
import gudhi.sklearn.rips_persistence
import numpy as np
import pytest
import ripser

import mv_backend as mv
import mv_backend.adapters.gudhi as our_gudhi
import mv_backend.adapters.persim  # Otherwise a patch might import it, and its finder would stay.
from mv_backend.adapters import patch, unpatch
from mv_backend.adapters import ripser as our_ripser
from mv_backend.adapters import sklearn as our_sklearn

SQUARE = np.array([[0, 0], [0, 3], [4, 0], [4, 3.0]])


@pytest.fixture(autouse=True)
def undo():
    yield
    unpatch()


def python(folder, *arguments):
    command = [sys.executable, *arguments]
    return subprocess.run(command, cwd=folder, capture_output=True, text=True, timeout=110)


def output(folder, *arguments):
    done = python(folder, *arguments)
    assert done.returncode == 0, done.stderr
    return done.stdout


def replaced():
    from gudhi.simplex_tree import SimplexTree
    from gudhi.sklearn.rips_persistence import RipsPersistence
    from ripser.ripser import Rips

    return [gudhi.RipsComplex, SimplexTree, RipsPersistence, ripser.ripser, Rips]


def test_imported_modules_are_switched_and_restored():
    before, finders, plot = replaced(), list(sys.meta_path), gudhi.plot_persistence_diagram
    patch(), patch()
    assert replaced() == [
        our_gudhi.RipsComplex,
        our_gudhi.SimplexTree,
        our_sklearn.RipsPersistence,
        our_ripser.ripser,
        our_ripser.Rips,
    ]
    assert gudhi.plot_persistence_diagram is plot
    assert type(gudhi.DelaunayComplex(SQUARE).create_simplex_tree()) is our_gudhi.SimplexTree
    assert gudhi.DelaunayCechComplex is our_gudhi.DelaunayCechComplex
    unpatch(), unpatch()
    assert replaced() == before and sys.meta_path == finders
    assert not any(member.__module__.startswith("mv_backend") for member in before)


def test_the_originals_and_the_core_work_under_the_patch():
    tree = gudhi.RipsComplex(points=SQUARE).create_simplex_tree(2)
    image, original = gudhi.CubicalComplex(vertices=[1, 5, 2]), gudhi.SimplexTree
    patch()
    for twin in (tree.copy(), pickle.loads(pickle.dumps(tree))):
        assert type(twin) is original and twin == tree
    assert gudhi.SimplexTree(tree).persistence()[0] == (1, (4, 5))
    assert mv.persistence(tree).diagrams[1].tolist() == [[4, 5]]
    assert mv.persistence(image).diagrams[0].tolist() == [[1, np.inf], [2, 5]]
    assert mv.persistence(mv.Alpha(SQUARE)).diagrams[1].tolist() == [[4, 6.25]]
    assert our_sklearn.CechPersistence(1).fit_transform([SQUARE])[0].tolist() == [[2, 2.5]]


def test_pickles_cross_the_patch():
    plain = pickle.dumps(gudhi.AlphaComplex(points=SQUARE).create_simplex_tree())
    patch()
    assert type(pickle.loads(plain)) is our_gudhi.SimplexTree
    made = pickle.dumps([pickle.loads(plain), gudhi.RipsComplex(points=SQUARE).create_simplex_tree(2)])
    unpatch()
    assert [tree.persistence()[0] for tree in pickle.loads(made)] == [(1, (4, 6.25)), (1, (4, 5))]


def test_modules_first_imported_under_the_patch(tmp_path):
    script = """
        import sys
        from mv_backend.adapters import patch, unpatch
        patch()
        assert not {"gudhi", "ripser", "sklearn"} & set(sys.modules)
        from gudhi import RipsComplex
        import gudhi.cover_complex, gudhi.representations, gudhi.weighted_rips_complex, ripser
        def homes():
            tree = gudhi.weighted_rips_complex.WeightedRipsComplex([[], [1]]).create_simplex_tree(1)
            things = type(tree), gudhi.cover_complex.MapperComplex, gudhi.SimplexTree, ripser.ripser
            return {thing.__module__.split(".")[0] for thing in things}
        assert homes() == {"mv_backend"} and RipsComplex.__module__.startswith("mv_backend")
        unpatch()
        print(*sorted(homes()))
    """
    assert output(tmp_path, "-c", textwrap.dedent(script)) == "gudhi ripser\n"


@pytest.mark.parametrize(
    "hide",
    [
        "sys.modules['ripser'] = None",
        "f = PathFinder.find_spec; PathFinder.find_spec = lambda n, *a: None if n == 'ripser' else f(n, *a)",
    ],
)
def test_ripser_need_not_be_installed(hide, tmp_path):
    script = f"""
        import sys, numpy, pytest
        from importlib.machinery import PathFinder
        {hide}
        from mv_backend.adapters import patch, unpatch
        patch()
        from ripser.ripser import Rips
        from ripser import ripser, __version__
        print(ripser(numpy.array({SQUARE.tolist()}))["dgms"][1].tolist())
        unpatch()
        pytest.raises(ImportError, __import__, "ripser")
    """
    assert output(tmp_path, "-c", textwrap.dedent(script)) == "[[4.0, 5.0]]\n"


def test_child_processes_follow_the_patch(tmp_path):
    (tmp_path / "job.py").write_text("""
import multiprocessing
from joblib import Parallel, delayed
from mv_backend.adapters import patch, unpatch

def home(_):
    import gudhi
    return gudhi.RipsComplex.__module__.split(".")[0]

if __name__ == "__main__":
    with multiprocessing.get_context("spawn").Pool(1) as pool:
        print(*pool.map(home, [0]))
    for step in (patch, unpatch):
        step()
        print(*set(Parallel(2)(delayed(home)(i) for i in range(4))))
""")
    assert output(tmp_path, "-m", "mv_backend", "job.py").split() == ["mv_backend", "mv_backend", "gudhi"]


@pytest.mark.skipif(sys.platform == "win32", reason="Windows cannot fork")
def test_a_fork_server_follows_the_patch(tmp_path):
    (tmp_path / "work.py").write_text("""
from gudhi import RipsComplex
import gudhi
def homes(_):
    return [kind.__module__.split(".")[0] for kind in (RipsComplex, gudhi.RipsComplex)]
""")
    (tmp_path / "job.py").write_text("""
import multiprocessing, work
from mv_backend.adapters import patch, unpatch

if __name__ == "__main__":
    multiprocessing.set_forkserver_preload(["work"])
    for method, step in zip(["fork"] + ["forkserver"] * 3, [patch, patch, unpatch, patch]):
        step()
        with multiprocessing.get_context(method).Pool(1) as pool:
            print(pool.apply(work.homes, [0]).count("mv_backend"))
""")
    assert output(tmp_path, "-m", "mv_backend", "job.py").split() == ["2", "2", "1", "2"]


def test_modules_and_earlier_functions_can_be_sent():
    from multiprocessing.reduction import ForkingPickler

    from joblib.externals.loky.backend.reduction import dumps

    earlier = ripser.ripser
    patch()
    for module in (gudhi, ripser, gudhi.sklearn.rips_persistence):
        assert pickle.loads(dumps(module)) is module
    for send in (dumps, ForkingPickler.dumps):
        old, new = pickle.loads(send([earlier, ripser.ripser]))
        assert new is our_ripser.ripser and old(SQUARE)["dgms"][1].tolist() == [[4, 5]]


def test_the_files_of_a_library_can_be_read_before_it_is_imported(tmp_path):
    script = """
        import importlib.resources, importlib.util, pkgutil, runpy
        print(len(importlib.util.find_spec("gudhi").loader.get_source("gudhi")))
        print(len(pkgutil.get_data("gudhi.point_cloud", "knn.py")))
        print(len(importlib.resources.files("gudhi.sklearn").joinpath("__init__.py").read_bytes()))
        print("TimeDelayEmbedding" in runpy.run_module("gudhi.point_cloud.timedelay"))
    """
    command = "-c", textwrap.dedent(script)
    assert output(tmp_path, "-m", "mv_backend", *command) == output(tmp_path, *command)


REPORT = """
import atexit, os, pickle, sys
class Point: pass
print(__name__, sys.argv, os.path.abspath(sys.path[0]), __spec__ and __spec__.name)
print(os.path.abspath(globals().get("__file__", "")), type(pickle.loads(pickle.dumps(Point()))))
sys.exit(3)
"""


@pytest.mark.parametrize(
    "arguments",
    [["tool/__main__.py", "-h", "-m"], ["-m", "tool", "x"], ["tool", "x"], ["-c", REPORT, "x"], ["fails.py"]],
    ids=["script", "module", "folder", "command", "exception"],
)
def test_a_program_runs_as_under_python(arguments, tmp_path):
    (tmp_path / "tool").mkdir()
    (tmp_path / "tool/__main__.py").write_text(REPORT)
    (tmp_path / "fails.py").write_text("def fail():\n    raise KeyError(7)\nfail()\n")
    found, expected = python(tmp_path, "-m", "mv_backend", *arguments), python(tmp_path, *arguments)
    assert (found.returncode, found.stdout, found.stderr) == (
        expected.returncode,
        expected.stdout,
        expected.stderr,
    )
    assert found.returncode == (1 if arguments == ["fails.py"] else 3)


@pytest.mark.parametrize(
    "arguments, status, words",
    [
        ([], 2, "usage:"),
        (["-u", "a.py"], 2, "option -u"),
        (["a.py"], 2, "'a.py'"),
        (["-m", "absent"], 1, "'absent'"),
    ],
)
def test_a_bad_command_line_is_explained(arguments, status, words, tmp_path):
    done = python(tmp_path, "-m", "mv_backend", *arguments)
    assert done.returncode == status and words in done.stderr and "Traceback" not in done.stderr
