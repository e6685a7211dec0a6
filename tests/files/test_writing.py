"""Bars and cycles as files, read back by other readers."""

import csv
import os
import re
import stat
import sys

import ase.build
import ase.io
import meshio
import nibabel
import numpy as np
import pandas as pd
import pytest
import tifffile
from diagram_checks import assert_same_diagrams
from file_tools import command, read
from hypothesis import given, settings
from hypothesis import strategies as st

import mv_backend as mv
from mv_backend.files.output import whole_file
from mv_backend.files.spreadsheets import text_cell

ANGLES = np.arange(12) * np.pi / 6
CIRCLE = np.c_[np.cos(ANGLES), np.sin(ANGLES)]


def exact_frame(path):
    return pd.read_csv(path, converters=dict.fromkeys(["birth", "death", "x", "y"], float))


def is_closed(cells):
    """Whether each face of these edges or triangles lies in an even number of them."""
    faces = np.sort(np.vstack([np.delete(cells, k, axis=1) for k in range(cells.shape[1])]))
    return not (np.unique(faces, axis=0, return_counts=True)[1] % 2).any()


@settings(max_examples=60, deadline=None, derandomize=True, database=None)
@given(st.lists(st.lists(st.tuples(*[st.floats(allow_nan=False)] * 2).map(sorted), max_size=5), max_size=3))
def test_bars_come_back_to_the_bit(tmp_path_factory, diagrams):
    mv.write_bars(path := tmp_path_factory.getbasetemp() / "bars.csv", diagrams)
    rows = [[d, *bar] for d, bars in enumerate(diagrams) for bar in bars]
    assert exact_frame(path).to_numpy().tolist() == rows
    assert [[d, *bar] for d, bars in enumerate(mv.read_bars(path)) for bar in bars.tolist()] == rows


def test_bars_from_elsewhere(tmp_path):
    result = mv.persistence(mv.Rips(CIRCLE))
    result.to_frame()[["birth", "death", "dimension"]].to_csv(
        path := tmp_path / "a.csv", sep=";", decimal=","
    )
    assert_same_diagrams(mv.read_bars(path), result.diagrams)
    np.savetxt(path, result.diagrams[0])
    assert_same_diagrams(mv.read_bars(path), result.diagrams[:1])
    for text, message in [
        ("0,1,2\n0,3,2", "line 2: the death"),
        ("0.5,1,2", "line 1: the dim"),
        ("x,y\n1,2", "bars"),
        ("dimension,birth\n1,2", "bars"),
    ]:
        path.write_text(text)
        with pytest.raises(ValueError, match=message):
            mv.read_bars(path)


def test_a_loop_in_each_format(tmp_path):
    result = mv.persistence(mv.Rips(CIRCLE))
    for suffix in ("vtk", "xyz", "csv"):
        mv.write_cycles(tmp_path / f"a.{suffix}", result, 1)
    mesh, atoms = meshio.read(tmp_path / "a.vtk"), ase.io.read(tmp_path / "a.xyz")
    frame = exact_frame(tmp_path / "a.csv")
    edges = mesh.point_data["vertex"].ravel()[mesh.cells_dict["line"]]
    assert (
        edges.tolist()
        == result.cycles(1, [0])[0][0].tolist()
        == frame.vertex.to_numpy().reshape(-1, 2).tolist()
    )
    assert np.array_equal(mesh.points, np.c_[CIRCLE, 0 * ANGLES]) and np.array_equal(
        atoms.positions, mesh.points
    )
    assert np.array_equal(frame[["x", "y"]], CIRCLE[frame.vertex])
    for k, name in enumerate(["birth", "death"]):
        found = {*mesh.cell_data[name][0].ravel(), *atoms.arrays[name], *frame[name]}
        assert found == {result.diagrams[1][0, k]}


def test_edges_as_bonds(tmp_path):
    mv.write_cycles(
        path := tmp_path / "a.data", mv.persistence(mv.Rips(np.r_[CIRCLE, 3 * CIRCLE + 9])), 1, count=2
    )
    atoms = ase.io.read(path, format="lammps-data", atom_style="bond", Z_of_type={1: 1})
    bonds = [
        (a, int(b)) for a, text in enumerate(atoms.arrays["bonds"]) for b in re.findall(r"(\d+)\(", text)
    ]
    lengths = [atoms.get_distance(a, b, mic=True) for a, b in bonds]
    np.testing.assert_allclose(lengths, np.repeat([6, 2], 12) * np.sin(np.pi / 12))
    assert is_closed(np.array(bonds)) and atoms.arrays["mol-id"].tolist() == [2] * 12 + [1] * 12


def test_rows_and_no_rows(tmp_path):
    result = mv.persistence(mv.Rips(np.r_[CIRCLE, 3 * CIRCLE + 9]))
    for options, expected in [
        ({"count": 2}, [1, 0]),
        ({"count": 1}, [1]),
        ({"rows": result.diagrams[1][:, 0] < 1}, [0]),
        ({"rows": []}, []),
    ]:
        mv.write_cycles(path := tmp_path / "a.csv", result, 1, **options)
        assert pd.read_csv(path).bar.unique().tolist() == expected
    mv.write_cycles(path := tmp_path / "a.xyz", result, 1, [])
    assert len(ase.io.read(path)) == 0
    mv.write_cycles(path := tmp_path / "a.vtk", result, 0, count=2)
    assert meshio.read(path).cell_data["death"][0].max() == 1e38
    with pytest.raises(ValueError, match="write a .csv"):
        mv.write_cycles(path, mv.persistence(mv.Rips(np.eye(4))), 1)


@pytest.mark.parametrize("kind", [mv.Alpha, mv.Rips])
@pytest.mark.parametrize("box", [[9, 8], [[9, 0], [3, 8]], [9, np.inf]])
def test_a_ring_across_the_wall_of_a_cell_is_in_one_piece(kind, box, tmp_path):
    result = mv.persistence(kind(CIRCLE, 2, box=box))
    mv.write_cycles(path := tmp_path / "a.vtk", result, 1, count=1)
    mesh = meshio.read(path)
    assert len(mesh.points) == 12 and is_closed(mesh.cells_dict["line"])
    np.testing.assert_allclose(np.linalg.norm(mesh.points - mesh.points.mean(axis=0), axis=1), 1)
    mv.write_cycles(path := tmp_path / "a.xyz", result, 1)
    atoms = ase.io.read(path)
    assert np.array_equal(atoms.cell[atoms.pbc][:, :2], result.complex.lattice.vectors) and atoms.cell.volume


@pytest.mark.parametrize("repeats", [1, 4])
def test_the_voids_of_a_crystal_have_its_bonds_even_in_a_cell_of_one_atom(repeats, tmp_path):
    ase.io.write(tmp_path / "a.xyz", copper := ase.build.bulk("Cu", "fcc", 4) * repeats)
    outputs = ["--cycles", tmp_path / "b.vtk", "--cycles", tmp_path / "b.xyz"]
    assert command("persistence", tmp_path / "a.xyz", "--dim", 2, "--count", 1, *outputs).status == 0
    mesh, atoms = meshio.read(tmp_path / "b.vtk"), ase.io.read(tmp_path / "b.xyz")
    corners = mesh.points[mesh.cells_dict["triangle"]]
    assert len(corners) == (8 if repeats > 1 else 4)  # The one octahedron of a cell is the birth of H3.
    np.testing.assert_allclose(np.linalg.norm(corners - np.roll(corners, 1, axis=1), axis=2), np.sqrt(8))
    assert set(atoms.symbols) == {"Cu"} and np.array_equal(atoms.cell, copper.cell)
    if repeats > 1:
        assert len(atoms) == 6 and is_closed(mesh.cells_dict["triangle"])


def test_a_void_in_a_scan_has_its_voxel_spacing(tmp_path):
    volume = np.zeros((5, 6, 7), np.uint8)  # Along x, y, z.
    volume[1, 2, 3:5] = 9
    nibabel.save(nibabel.Nifti1Image(volume, np.diag([0.5, 2, 3, 1])), tmp_path / "a.nii")
    tifffile.imwrite(
        tmp_path / "a.tif", volume.T, imagej=True, resolution=(2, 0.5), metadata={"axes": "ZYX", "spacing": 3}
    )
    np.save(tmp_path / "a.npy", volume)
    for name, options in [("a.nii", []), ("a.tif", []), ("a.npy", ["--spacing", "0.5,2,3"])]:
        assert not command(
            "persistence", tmp_path / name, "--dim", 2, "--cycles", tmp_path / "a.vtk", *options
        ).err
        mesh = meshio.read(tmp_path / "a.vtk")
        assert is_closed(mesh.cells_dict["triangle"]) and len(mesh.points) == 12
        assert [mesh.points.min(axis=0).tolist(), mesh.points.max(axis=0).tolist()] == [
            [0.25, 3, 7.5],
            [0.75, 5, 13.5],
        ]


def test_an_images_columns_run_along_x(tmp_path):
    image = np.zeros((4, 6))
    image[1, 4] = 1
    mv.write_cycles(tmp_path / "a.vtk", mv.persistence(mv.Cubical(image)), 1)
    assert meshio.read(tmp_path / "a.vtk").points.mean(axis=0).tolist() == [4, 1, 0]


def test_labels_stay_text(tmp_path):
    risky = ["=1+1", "@SUM(A1)", "+x", "-x", "007", "1-2", "SEPT2", "TRUE", "'a"]
    labels = [*risky, 'Doe, "J"', "µ;=1", "plain"]
    table = pd.DataFrame({"name": labels, "x": CIRCLE[:, 0], "y": CIRCLE[:, 1]}).to_csv(index=False)
    mv.write_cycles(path := tmp_path / "a.csv", mv.persistence(read(table)), 1)
    with open(path, encoding="utf-8-sig", newline="") as file:
        found = {int(row["vertex"]): row["label"] for row in csv.DictReader(file)}
    assert [found[k] for k in range(12)] == ["'" * (label in risky) + label for label in labels]
    assert path.read_bytes().startswith(b"\xef\xbb\xbf") and text_cell("\t=1") == '"\'\t=1"'


@pytest.mark.parametrize("fault", [KeyboardInterrupt(), OSError(28, "No space left on device")])
def test_an_output_is_whole_or_absent(fault, tmp_path):
    (tmp_path / "old").write_text("kept")
    for name in ("old", "new"):
        with pytest.raises(type(fault)), whole_file(tmp_path / name) as file:
            file.write(b"half")
            raise fault
    assert os.listdir(tmp_path) == ["old"] and (tmp_path / "old").read_text() == "kept"


@pytest.mark.skipif(sys.platform == "win32", reason="needs links and modes")
def test_an_output_keeps_its_link_and_its_mode(tmp_path):
    (target := tmp_path / "a").touch(0o640)
    (link := tmp_path / "b").symlink_to(target)
    mv.write_bars(link, [[(0, 1)]])
    assert link.is_symlink() and stat.S_IMODE(target.stat().st_mode) == 0o640
    assert target.read_text() == "dimension,birth,death\n0,0.0,1.0\n"
