"""`mv-backend` as a shell sees it."""

import io
import os
import re
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
from diagram_checks import assert_same_diagrams
from file_tools import bars_of, command, diagrams_in, refusal
from gudhi import bottleneck_distance
from gudhi.hera import wasserstein_distance
from PIL import Image

import mv_backend as mv
from mv_backend.files.formats import FORMATS

POINTS = np.random.default_rng(0).random((40, 2))
#: What the installed script does. It ends by listing the modules that were loaded.
SCRIPT = f"""
import atexit, runpy, sys
atexit.register(lambda: open("modules", "w").write(" ".join(sys.modules)))
sys.exit(runpy.run_path({str(Path(__file__).parents[2] / "mv_backend_start" / "__init__.py")!r})["main"]())
"""


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    np.savetxt("points.csv", POINTS, delimiter=",")


def start(*arguments, **options):
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE}
    return subprocess.Popen([sys.executable, "-c", SCRIPT, *arguments], text=True, **pipes | options)


def loaded():
    return set(Path("modules").read_text().split())


@pytest.mark.parametrize(
    "arguments, status, words",
    [
        (["--version"], 0, f"mv_backend {mv.__version__}\n"),
        (["--help"], 0, "persistence"),
        (["ripser", "--help"], 0, "--ratio"),
        (["persistence", "a", "--dim", "x"], 2, "--dim: expected a whole number"),
        ([], 2, "usage"),
    ],
)
def test_help_and_mistakes_are_answered_without_numpy(arguments, status, words):
    out, err = (process := start(*arguments)).communicate()
    assert process.returncode == status and words in (err if status else out) and "numpy" not in loaded()


def test_the_help_lists_every_format():
    listed = command("persistence", "--help").out.partition("formats:")[2]
    assert re.findall(r"^  (\S+)", listed, re.MULTILINE) == list(FORMATS)


def test_a_small_job_from_a_pipe_loads_no_more_than_it_needs():
    out, err = start("persistence", "-", stdin=subprocess.PIPE).communicate(Path("points.csv").read_text())
    assert_same_diagrams(diagrams_in(out), mv.persistence(mv.Rips(POINTS)).diagrams)
    unwanted = "sklearn matplotlib pandas tqdm ase meshio tifffile imageio nibabel mv_backend.adapters"
    unwanted += " scipy.spatial"
    assert not err and "numpy" in loaded() and not loaded() & set(unwanted.split())


def test_a_closed_pipe_ends_quietly_and_costs_no_other_output():
    reading, writing = os.pipe()
    os.close(reading)
    process = start("persistence", "points.csv", "--cycles", "a.vtk", stdout=writing)
    os.close(writing)
    assert process.communicate()[1] == "" and process.returncode == 141 and os.path.exists("a.vtk")


def test_run_switches_a_script_and_passes_on_its_arguments_and_status():
    Path("a.py").write_text("import sys, ripser\nprint(ripser.ripser.__module__, sys.argv[1:])\nsys.exit(7)")
    out = (process := start("run", "a.py", "--help", "-x")).communicate()[0]
    assert out.startswith("mv_backend.") and "['--help', '-x']" in out and process.returncode == 7


@pytest.mark.parametrize(
    "options, complex, keywords",
    [
        ("--threshold 0.3 --modulus 3 --dim 2", mv.Rips(POINTS, 0.3), {"field": 3, "max_dim": 2}),
        ("--complex alpha --threshold 0.01 --jobs 1", mv.Alpha(POINTS, 0.01), {}),
        (
            "--complex alpha --box 1 --min-persistence 0.001",
            mv.Alpha(POINTS, box=1),
            {"min_persistence": 0.001},
        ),
        ("--complex cubical --dim 0", mv.Cubical(POINTS), {"max_dim": 0}),
        ("--columns 2", mv.Rips(POINTS[:, 1:]), {}),
    ],
)
def test_the_options_reach_the_computation(options, complex, keywords):
    expected = mv.persistence(complex, **keywords).diagrams
    assert_same_diagrams(bars_of("points.csv", *options.split(), count=len(expected)), expected)


def test_outputs():
    assert command("persistence", "points.csv", "--output", "a.csv", "--plot", "a.png") == (0, "", "")
    assert Path("a.csv").read_text() == command("persistence", "points.csv").out
    with Image.open("a.png") as picture:
        assert len(picture.getcolors(1 << 20)) > 50
    assert sorted(os.listdir()) == ["a.csv", "a.png", "points.csv"]


def test_distances():
    a, b = (mv.persistence(mv.Rips(points)).diagrams for points in (POINTS, POINTS[:25]))
    mv.write_bars("a.csv", a), mv.write_bars("=b.csv", b), mv.write_bars("c.csv", a[:1])
    header, *rows = command("distance", "a.csv", "=b.csv", "--order", 2).out.split()
    expected = [
        [d, wasserstein_distance(a[d], b[d], 2, delta=1e-9), bottleneck_distance(a[d], b[d], 0)]
        for d in (0, 1)
    ]
    assert header == "dimension,wasserstein,bottleneck"
    np.testing.assert_allclose(np.loadtxt(rows, delimiter=","), expected, rtol=1e-8)
    assert command(
        "distance", "a.csv", "=b.csv", "c.csv", "--dim", 1, "--metric", "bottleneck"
    ).out.split() == [
        "a,b,dimension,bottleneck",
        f"a.csv,'=b.csv,1,{mv.bottleneck(a[1], b[1])}",
        f"a.csv,c.csv,1,{np.diff(a[1]).max() / 2}",
        f"'=b.csv,c.csv,1,{np.diff(b[1]).max() / 2}",
    ]


@pytest.mark.parametrize(
    "arguments, message",
    [
        ("nothing.csv", "nothing.csv: "),
        (".", "this is a folder"),
        ("points.csv --output no/a.csv", "no/a.csv: Its folder does not exist"),
        ("points.csv --output .", "a folder"),
        ("points.csv --output ./points.csv", "also the input"),
        ("points.csv --output a.csv --cycles a.csv", "two outputs"),
        ("points.csv --plot a.doc", "must end in .png"),
        ("points.csv --cycles a.txt", "must end in .vtk"),
        ("points.csv --cycles a.vtk --cycle-dim 2", "needs --dim 2"),
        ("points.csv --modulus 4", "--modulus must be a prime"),
        ("points.csv --format csv", "--format must be one of point-cloud"),
        ("points.csv --channel 1", "--channel does not apply"),
        ("points.csv --superlevel", "--superlevel does not apply"),
        ("points.csv --complex lower-star", "rips or alpha"),
        ("points.csv --threshold 0,5", "such as 1.5"),
    ],
)
def test_a_mistake_is_found_before_the_computation(arguments, message, monkeypatch):
    monkeypatch.setattr("mv_backend.cli.persistence.persistence", None)
    assert message in refusal("persistence", *arguments.split())
    assert os.listdir() == ["points.csv"] and np.array_equal(np.loadtxt("points.csv", delimiter=","), POINTS)


def test_a_job_that_is_too_large_is_refused_in_the_words_of_the_command():
    np.save("a.npy", np.random.default_rng(0).random((3000, 3)))
    message = refusal("persistence", "a.npy", "--dim", 3, "--memory-limit", "1e6")
    assert "--dim" in message and "--memory-limit" in message and "cover" not in message


@pytest.mark.parametrize(
    "fault, status, words", [(KeyboardInterrupt, 130, "interrupted"), (MemoryError, 1, "not enough memory")]
)
def test_a_computation_that_is_stopped_leaves_nothing(fault, status, words, monkeypatch):
    def stop(*_, **__):
        raise fault

    monkeypatch.setattr("mv_backend.cli.persistence.persistence", stop)
    done = command("persistence", "points.csv", "--output", "a.csv")
    assert done.status == status and words in done.err and os.listdir() == ["points.csv"]


@pytest.mark.parametrize(
    "arguments, module, extra",
    [
        ("a.tif", "tifffile", "files"),
        ("a.png", "imageio.v3", "files"),
        ("a.nii", "nibabel", "files"),
        ("a.off", "meshio", "files"),
        ("a.cif", "ase.io", "files"),
        ("points.csv --plot a.png", "matplotlib", "plot"),
    ],
)
def test_a_missing_library_is_named(arguments, module, extra, monkeypatch):
    monkeypatch.setitem(sys.modules, module, None)
    Path(arguments.split()[0]).write_text("1,2")
    message = refusal("persistence", *arguments.split())
    assert f"needs {module.partition('.')[0]}:" in message and f'pip install "mv_backend[{extra}]"' in message


@pytest.mark.parametrize("path", ["points.csv", b"points.csv", Path("points.csv"), io.StringIO("1,2")])
def test_a_path_in_place_of_data_points_to_read(path):
    for call in [
        *(
            mv.Rips,
            mv.Cubical,
            mv.Alpha,
            mv.persistence,
            mv.estimate,
            mv.spectral_sequence,
            mv.extended_persistence,
        ),
        lambda path: mv.Rips(path, metric="precomputed"),
        lambda path: mv.Rips(path, box=1),
        lambda path: mv.Cubical(vertices=path),
        lambda path: mv.LowerStar(path, [1]),
        lambda path: mv.Simplicial(path, [1]),
        lambda path: mv.induced_map(path, path),
        lambda path: mv.dtm(path, 2),
        lambda path: mv.landmarks(path, 2),
        lambda path: mv.wasserstein(path, path),
    ]:
        with pytest.raises((ValueError, TypeError), match=r"use mv\.read"):
            call(path)


def test_the_manuals_sessions_are_true():
    page = (Path(__file__).parents[2] / "docs" / "files.md").read_text("utf-8")
    sessions = "".join(re.findall(r"```console\n(.*?)```", page, re.DOTALL))
    steps = re.findall(r"^\$ (\S+) (.*)\n((?:[^$].*\n)*)", sessions, re.MULTILINE)
    assert len(steps) == sessions.count("$ ") > 5
    for program, arguments, shown in steps:
        if program == "cat":
            Path(arguments).write_text(shown)
        else:
            done = command(*arguments.split())
            assert done.out + done.err == shown
    options = set(
        re.findall(r"--[a-z-]+", "".join(command(c, "-h").out for c in ("persistence", "distance", "ripser")))
    )
    assert options - set(re.findall(r"--[a-z-]+", page)) == {"--help"}


def test_a_negative_threshold_in_any_notation(tmp_path):
    np.save(path := tmp_path / "volume.npy", np.array([[[-3.0, -1, -2]]]))
    for threshold in ("-1.5", "-15e-1", "-.15E1"):
        bars = bars_of(path, "--threshold", threshold)[0]
        assert sorted(bars.tolist()) == [[-3, np.inf], [-2, np.inf]]
    assert "NumPy file" in refusal("distance", path, path)
