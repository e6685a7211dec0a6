"""Each script in examples/ answers its question, and leaves no file that was not asked for."""

import re

import numpy as np
import pytest
from manual_tools import ROOT, output_of
from PIL import Image

SCRIPTS = sorted((ROOT / "examples").glob("*.py"))


@pytest.fixture
def run(request, tmp_path):
    """Run the script after which the test is named."""
    script = ROOT / "examples" / f"{request.node.name.removeprefix('test_')}.py"

    def run(*arguments, pictures=()):
        printed = output_of(script, *arguments, folder=tmp_path)
        assert [path.name for path in tmp_path.iterdir()] == list(pictures)
        for name in pictures:
            with Image.open(tmp_path / name) as picture:
                assert len(picture.getcolors(1 << 24)) > 100
        return printed

    return run


def test_each_script_is_tested_and_listed():
    listing = (ROOT / "docs" / "pictures.md").read_text(encoding="utf-8")
    assert sorted(re.findall(r"^\| `(\w+\.py)`", listing, re.MULTILINE)) == [path.name for path in SCRIPTS]
    assert {script.stem for script in SCRIPTS} <= {name.removeprefix("test_") for name in globals()}


def test_quickstart(run):
    printed = run(pictures=["quickstart.png"])
    # A round hole is filled when the edges are as long as the sides of a triangle in it.
    deaths = [float(death) for death in re.findall(r", ([\d.]+)\)", printed)]
    assert deaths == pytest.approx([3**0.5 * radius for radius in (0.35, 0.22, 0.13, 0, 0)], abs=0.025)


def test_extension_problem(run):
    printed = run("--output", "pages.png", pictures=["pages.png"])
    assert "Einf[1, 0] = [0.5, 0.6)\n" in printed and "Einf[0, 1] = [0.6, 1) [0.6, 1)\n" in printed
    assert "[0.5, 0.6) becomes the sum of [0.6, 1) [0.6, 1)\n" in printed
    assert printed.count("PH1 = [0.5, 1) [0.6, 1)\n") == 2


def test_from_gudhi(run):
    printed = run()
    assert printed.count(" s, Betti numbers [1, 2]") == 2 and "agree: True" in printed


def test_from_ripser(run):
    printed = run()
    assert printed.count(" s, Betti numbers [1, 0, 1]") == 2 and "float32: True" in printed


def test_pores(run):
    printed = run()
    made, found = (re.search(f"{verb} (.*)", printed)[1] for verb in ("Made", "Found"))
    assert made == found and made.startswith("27 pores")
    # The pore is centred 3 voxels from two of the three cuts.
    assert re.search(r"patches \(\d, \d, \d, \d\)", printed)


def test_classify_orbits(run):
    rows = re.findall(r"    (\S.*?) +([\d.]+) \+- \S+ +([\d.]+) \+-", run())
    assert [row[0].split()[0] for row in rows] == ["vectors", "distances", "neighbour", "counts"]
    bars, distances, neighbours, counts = ([float(score) for score in row[1:]] for row in rows)
    assert min(bars) > 0.8 > max(neighbours) and bars[1] > counts[1] + 0.1  # Chance is 0.2.
    assert min(distances) > max(neighbours) + 0.1


def test_topological_loss(run):
    pytest.importorskip("torch")
    printed = run("--steps", "80", pictures=["topological_loss.png"])
    (error, dice), (new_error, new_dice) = (
        map(float, row) for row in re.findall(r"error ([\d.]+), Dice ([\d.]+)", printed)
    )
    assert new_error < 0.8 * error and min(dice, new_dice) > 0.8


def test_mapper_loops(run):
    printed = run()
    assert "the graph sees: 1\n" in printed and "hide in nodes: 2\n" in printed
    assert "around (0.0, 0.0): through 8 nodes" in printed
    assert len(set(re.findall(r"inside (cube\w+)", printed))) == 2


def test_dask_cluster(run):
    printed = run()
    tasks, patches = re.search(r"2 workers ran (\d+) tasks on Cover\((\d+) patches", printed).groups()
    assert int(tasks) > 1 and int(patches) > 1 and "one patch: True" in printed


def test_glass(run, tmp_path_factory):
    printed = run()
    assert "the box's own: [1, 3, 3, 1]" in printed
    bubbles = re.search(r"widest void has radius ([\d.]+).*other voids.*radius ([\d.]+),", printed, re.DOTALL)
    assert list(map(float, bubbles.groups())) == pytest.approx([3, 2], abs=0.1)
    table = tmp_path_factory.mktemp("glass") / "crystal.txt"
    table.write_text("\n".join(f"{k % 4} {k // 4 % 4} {k // 16}" for k in range(64)))
    printed = run(str(table), "--box", "4", "--radius", "0.6")
    assert "126 rings, 126 of them closed" in printed and "63 other voids, 0 of them closed" in printed
    assert re.search(r"126 rings that are open at 0:\n +4 +\d{2,3} #{50}", printed)


def test_subsample_loops(run):
    printed = run("--output", "loops.png", pictures=["loops.png"])
    assert "have 3 loops, and 170 of them have 3" in printed and printed.count("Kept") == 2
    assert "Lost: the loop around (2.3, -1.0)" in printed and "Made up: the loop around (4." in printed


def test_grid_cells(run):
    printed = run()
    found = np.array(re.findall(r"phases \((-?\d), (-?\d)\), .* of ([\d.]+)", printed), float)
    assert "2 loops and 1 void" in printed and (found[:, 2] > 0.9).all()
    assert abs(np.linalg.det(found[:, :2])) == pytest.approx(1)
