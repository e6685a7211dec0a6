"""What meshio and ASE read."""

import struct

import ase.build
import ase.io
import meshio
import numpy as np
import pytest
from diagram_checks import assert_same_diagrams
from file_tools import bars_of, quietly, read
from scipy.spatial import ConvexHull

import mv_backend as mv

CORNERS = np.r_[np.eye(3), -np.eye(3)] * [1, 2, 3]
FACES = ConvexHull(CORNERS).simplices.astype(np.int32)
SPHERE = [[[-3, np.inf]], [], [[3, np.inf]]]
MESHES = [
    ("a.off", {}),
    ("a.obj", {}),
    *(
        (name, {"binary": binary} | ({"file_format": "gmsh"} if name == "a.msh" else {}))
        for name in ("a.ply", "a.stl", "a.vtk", "a.vtu", "a.msh")
        for binary in (False, True)
    ),
]


def bars(complex):
    return [diagram.tolist() for diagram in mv.persistence(complex, 2).diagrams]


@pytest.mark.parametrize("name, options", MESHES)
def test_a_mesh_is_filtered_by_height_and_a_truncated_one_is_refused(name, options, tmp_path):
    meshio.Mesh(CORNERS, [("triangle", FACES)]).write(path := tmp_path / name, **options)
    with pytest.warns(UserWarning, match="z coordinate"):
        assert bars(read(path)) == SPHERE
    assert sorted(quietly(path, complex="alpha").points.tolist()) == sorted(CORNERS.tolist())
    data = path.read_bytes()
    for length in range(1, len(data), 7) if name != "a.obj" else ():  # An OBJ file states no counts.
        path.write_bytes(data[:length])
        try:
            found = bars(read(path, values="z"))
        except ValueError as error:
            assert str(error).startswith(str(path))
        else:
            assert found == SPHERE, length


def test_polygons_flat_triangles_and_data(tmp_path):
    cube = "".join(f"{x} {y} {z} 255 0 0\n" for x, y, z in np.ndindex(2, 2, 2))
    sides = "4 0 1 3 2\n4 4 5 7 6\n4 0 1 5 4\n4 2 3 7 6\n4 0 2 6 4\n4 1 3 7 5\n3 0 0 1\n"
    (path := tmp_path / "a.off").write_text(f"# a cube\nCOFF8  7 0\n{cube}{sides}", "utf-16")
    assert bars(quietly(path, values="x")) == [[[0, np.inf]], [], [[1, np.inf]]]
    meshio.Mesh(CORNERS, [("triangle", FACES)], {"heat": np.arange(6.0)}).write(path := tmp_path / "a.vtu")
    assert bars(quietly(path, values="heat", superlevel=True))[2] == [[0, np.inf]]
    with pytest.raises(ValueError, match="only x, y, z, heat"):
        read(path, values="cold")
    meshio.Mesh(CORNERS, []).write(path := tmp_path / "a.ply")
    assert type(quietly(path)) is mv.Rips


@pytest.mark.parametrize(
    "name, data",
    [
        ("a.off", b"OFF\n9999999999 1 0\n0 0 0\n"),
        ("a.ply", b"ply\nformat ascii 1.0\nelement vertex 9999999999\nproperty float x\nend_header\n0\n"),
        ("a.stl", bytes(80) + struct.pack("<I", 4 * 10**9) + bytes(50)),
        (
            "a.vtk",
            b"# vtk DataFile Version 3.0\nt\nASCII\nDATASET UNSTRUCTURED_GRID\nPOINTS 9999999999 double\n0",
        ),
        ("a.msh", b"$MeshFormat\n2.2 0 8\n$EndMeshFormat\n$Nodes\n9999999999\n1 0 0 0\n$EndNodes\n"),
        ("a.xyz", b"9999999999\ncomment\nH 0 0 0\n"),
        ("second.xyz", b"1\n\nH 0 0 0\n9999999999\n\nH 0 0 0\n"),
        ("POSCAR", b"Si\n1\n1 0 0\n0 1 0\n0 0 1\nSi\n9999999999\nDirect\n0 0 0\n"),
        ("a.lammpstrj", b"ITEM: TIMESTEP\n0\nITEM: NUMBER OF ATOMS\n9999999999\n"),
    ],
)
def test_a_header_that_promises_too_much(name, data, tmp_path):
    (tmp_path / name).write_bytes(data)
    with pytest.raises(ValueError, match="the header promises"):
        read(tmp_path / name)


@pytest.mark.parametrize("name", ["a.cif", "a.xyz", "POSCAR", "a.pdb", "a.gro", "a.traj"])
def test_a_crystal_is_alpha_in_its_own_cell(name, tmp_path):
    atoms = ase.build.bulk("ZnO", "wurtzite", 3.25, c=5.2) * (2, 2, 1)
    atoms.rattle(0.05, seed=0)
    ase.io.write(path := tmp_path / name, atoms)
    stored = ase.io.read(path)
    expected = mv.persistence(mv.Alpha(stored.positions, box=stored.cell[:]), 3).diagrams
    assert_same_diagrams(bars_of(path, "--dim", 3, count=4), expected)
    assert [np.isinf(diagram).sum() for diagram in expected] == [1, 3, 3, 1]


def test_molecules_frames_and_scans(tmp_path):
    water = ase.build.molecule("H2O")
    ase.io.write(path := tmp_path / "a.xyz", [water, ase.build.molecule("C6H6")])
    with pytest.warns(UserWarning, match="the first is read"):
        alpha = read(path)
    assert alpha.box is None and alpha.point_names == ["O", "H", "H"]
    path.write_text("0 0 0\n1 2 3.5\n")
    assert quietly(path).points.tolist() == [[0, 0, 0], [1, 2, 3.5]]
    (path := tmp_path / "a.cif").write_text("data_nothing\n_cell_length_a 3\n")
    with pytest.raises(ValueError, match="a.cif: "):
        read(path)


@pytest.mark.parametrize("name, format", [("CONTCAR_2", "vasp"), ("POSCAR-relaxed", "vasp")])
def test_crystals_as_runs_name_them(name, format, tmp_path):
    atoms = ase.build.bulk("Si")
    ase.io.write(tmp_path / name, atoms, format)
    assert np.allclose(mv.read(tmp_path / name).points, mv.Alpha(atoms).points)


CUBE = [" ".join(map(str, corner)) for corner in np.ndindex(2, 2, 2)]
SIDES = np.array([[0, 1, 3, 2], [4, 5, 7, 6], [0, 1, 5, 4], [2, 3, 7, 6], [0, 2, 6, 4], [1, 3, 7, 5]])


@pytest.mark.parametrize("corner, first", [("{}/14/6", 1), ("{}//6", 1), ("{}", -8)])
def test_an_obj_file_as_modellers_write_it(corner, first, tmp_path):
    faces = ["f " + " ".join(map(corner.format, side + first)) for side in SIDES]
    lines = ["o Cube", *(f"v {point}" for point in CUBE), *["vn 0 0 1"] * 6, *["vt 0 1"] * 14, "s 0"]
    (path := tmp_path / "a.obj").write_text("\n".join(lines + faces))
    assert bars(quietly(path, values="z")) == [[[0, np.inf]], [], [[1, np.inf]]]
    path.write_text("\n".join([*lines[:5], "l 1 2 4 3 1"]))
    assert bars(quietly(path, values="z")) == [[[0, np.inf]], [[1, np.inf]], []]
    path.write_text("\n".join([*lines[:5], "f 1 2 x"]))
    with pytest.raises(ValueError, match="line 6: expected the indices"):
        read(path)


def test_a_ply_file_whose_faces_are_named_vertex_index(tmp_path):
    header = ["ply", "format ascii 1.0", "element vertex 8", *(f"property float {axis}" for axis in "xyz")]
    header += ["element face 6", "property list uchar int vertex_index", "end_header"]
    faces = [" ".join(map(str, [4, *side])) for side in SIDES]
    (path := tmp_path / "a.ply").write_text("\n".join(header + CUBE + faces))
    assert bars(quietly(path, values="z")) == [[[0, np.inf]], [], [[1, np.inf]]]


@pytest.mark.parametrize("names", [("8", "14"), ("O1", "Si12")])
def test_atoms_by_number_or_by_name(names, tmp_path):
    (path := tmp_path / "a.xyz").write_text("2\n1 2 3 4\n{} 0 0 0\n {} 0 0 1.5\n".format(*names))
    alpha = quietly(path)
    assert alpha.point_names == ["O", "Si"] and alpha.points.tolist() == [[0, 0, 0], [0, 0, 1.5]]
