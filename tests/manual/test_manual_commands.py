"""The `mv-backend` commands that the README and the task pages show work on files of the kinds they name."""

import re
from pathlib import Path

import ase.build
import meshio
import numpy as np
import pytest
from manual_tools import ROOT
from scipy.spatial import ConvexHull

from mv_backend.cli import main

PAGES = ["README.md", "docs/index.md", "docs/tasks/shapes.md", "docs/tasks/material.md"]


@pytest.mark.parametrize("page", PAGES)
def test_the_commands_of_a_page_write_their_files(page, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    points = np.random.default_rng(0).normal(size=(60, 3))
    np.savetxt("points.csv", points, delimiter=",", header="x,y,z", comments="")
    for name, part in {"first.off": points[:30], "second.off": points[30:]}.items():
        meshio.write_points_cells(name, part, [("triangle", ConvexHull(part).simplices)])
    ase.build.bulk("Cu", cubic=True).repeat(3).write("crystal.cif")

    text = (ROOT / page).read_text(encoding="utf-8")
    commands = re.findall(r"^mv-backend (.*)", text, re.MULTILINE)
    assert commands
    for command in commands:
        assert main(command.split()) == 0
        for output in re.findall(r"--(?:output|plot|cycles) (\S+)", command):
            assert Path(output).stat().st_size > 100
