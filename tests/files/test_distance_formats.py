"""Ripser's formats, and what `mv-backend ripser` prints."""

import io
import re
import struct
import sys

import numpy as np
import pytest
from diagram_checks import assert_same_diagrams
from file_tools import bars_of, command, quietly, read, refusal
from ripser import ripser
from scipy.spatial.distance import squareform
from unfused import pdist

import mv_backend as mv

SQUARE = squareform(np.random.default_rng(0).integers(1, 30, 66) / 4)
LOWER = [row[:k] for k, row in enumerate(SQUARE.tolist())]
UPPER = [row[k + 1 :] for k, row in enumerate(SQUARE.tolist())]
EDGES = [(i, j, d) for (i, j), d in np.ndenumerate(SQUARE) if i != j]
BARS = ripser(SQUARE, 2, distance_matrix=True)["dgms"]


def text(rows, separator=",", end=""):
    return "".join(separator.join(map(str, row)) + end * bool(len(row)) + "\n" for row in rows)


def dipha(size, values):
    return struct.pack("<3q", 8067171840, 7, size) + np.asarray(values, "<f8").tobytes()


FILES = [
    ("distance", text(SQUARE)),
    ("distance", text(SQUARE, ";", ";").replace(".", ",")),
    ("distance", text(np.tril(SQUARE), " ")),
    ("distance", text(LOWER, end=",")),
    ("distance", text([[*row, 0] for row in LOWER], "\t")),
    ("distance", text([[*row, 0] + [""] * (11 - len(row)) for row in LOWER])),
    (
        "distance",
        text([["", *"abcdefghijkl"], *([n, *row] for n, row in zip("abcdefghijkl", SQUARE, strict=True))]),
    ),
    ("distance", text([["", *range(12)], *([n, *row] for n, row in enumerate(SQUARE))])),
    ("distance", text([range(12), *SQUARE])),
    ("distance", text([["", *range(50, 62)], *([n, *row] for n, row in enumerate(SQUARE, 50))])),
    ("distance", text([[*row, 0] + ["NA"] * (11 - len(row)) for row in LOWER], " ")),
    ("distance", "Title\n" + text(LOWER, ";").replace(".", ",")),
    ("lower-distance", text(LOWER)),
    ("lower-distance", text(LOWER[1:], ",  ", ",")),
    ("lower-distance", "Distances of 12 points\n# c\n" + text(LOWER, ";").replace(".", ",")),
    ("lower-distance", text([sum(LOWER, [])], " ")),
    ("lower-distance", text([[d] for row in LOWER for d in row])),
    ("upper-distance", text(UPPER, "\t")),
    ("upper-distance", text([squareform(SQUARE)])),
    ("sparse", text(EDGES, " ")),
    ("sparse", text([("i", "j", "d"), *(edge for edge in EDGES if edge[0] > edge[1])])),
    ("dipha", dipha(12, SQUARE)),
    ("binary", np.array(sum(LOWER, []), "<f4").tobytes()),
]


@pytest.mark.filterwarnings("ignore:.*pandas")
@pytest.mark.parametrize("format, data", FILES, ids=range(len(FILES)))
def test_every_form_of_one_matrix(format, data):
    rips = read(data, format) if data[:4] == "0,1," else quietly(data, format)
    assert_same_diagrams(mv.persistence(rips, 2).diagrams, BARS, any_order=True)


def intervals(output):
    parts = re.split(r"persistence intervals in dim \d+:\n", output)[1:]
    found = [re.findall(r"^ \[(.+),(.+)\)$", part, re.MULTILINE) for part in parts]
    return [np.array([[a, b.strip() or "inf"] for a, b in bars], float).reshape(-1, 2) for bars in found]


@pytest.mark.parametrize("format, data", dict(FILES).items(), ids=list(dict(FILES)))
@pytest.mark.parametrize("modulus, threshold", [(2, np.inf), (3, 3.5)])
def test_ripser_reads_each_format_from_standard_input(format, data, modulus, threshold, monkeypatch):
    monkeypatch.setattr(
        sys, "stdin", io.TextIOWrapper(io.BytesIO(data.encode() if isinstance(data, str) else data))
    )
    options = ["--threshold", threshold] if threshold < np.inf else []
    done = command("ripser", "--format", format, "--dim", 2, "--modulus", modulus, *options)
    expected = ripser(SQUARE, 2, threshold, modulus, distance_matrix=True)["dgms"]
    assert_same_diagrams(intervals(done.out), expected, any_order=True)


def test_the_lines_that_ripser_prints(tmp_path):
    (path := tmp_path / "points").write_text("0 0\n0 3\n4 0\n4 3\n4 3\n1e6 0\n")
    assert command("ripser", "--format", "point", path, "--dim", 9).out == (
        "point cloud with 6 points in dimension 2\n"
        "value range: [0,1e+06]\n"
        "distance matrix with 6 points, using threshold at enclosing radius 999996\n"
        "persistence intervals in dim 0:\n [0,3)\n [0,3)\n [0,4)\n [0,999996)\n [0, )\n"
        "persistence intervals in dim 1:\n [4,5)\n"
        + "".join(f"persistence intervals in dim {d}:\n" for d in (2, 3, 4))
    )
    assert command("ripser", "--format", "point-cloud", "--threshold", 4, path).out == (
        "point cloud with 6 points in dimension 2\n"
        "persistence intervals in dim 0:\n [0,3)\n [0,3)\n [0,4)\n [0, )\n [0, )\n"
        "persistence intervals in dim 1:\n [4, )\n"
    )
    assert " [4,5)" in command("ripser", "--format", "point-cloud", "--ratio", 1.24, path).out
    assert " [4,5)" not in command("ripser", "--format", "point-cloud", "--ratio", 1.25, path).out
    # In 32 bits the threshold equals the first distance, though in 64 it is less.
    path.write_text("0.1000000001,inf,2")
    assert command("ripser", "--format", "lower-distance", "--threshold", 0.1, "--dim", 0, path).out == (
        "value range: [0.1,2]\nsparse distance matrix with 3 points and 1/3 entries\n"
        "persistence intervals in dim 0:\n [0,0.1)\n [0, )\n [0, )\n"
    )
    path.write_text("0 2 5\n2 0 5\n")
    assert command("ripser", "--format", "sparse", "--dim", 0, path).out == (
        "sparse distance matrix with 3 points and 2/3 entries\n"
        "persistence intervals in dim 0:\n [0,5)\n [0, )\n [0, )\n"
    )


@pytest.mark.parametrize("stored", [0, 1000])
def test_the_order_of_the_intervals_is_ripsers(stored, tmp_path, monkeypatch):
    monkeypatch.setattr("mv_backend.cli.ripser.MOST_STORED_POINTS", stored)
    points = np.random.default_rng(1).random((80, 3))
    np.savetxt(path := tmp_path / "points.txt", points)
    found = intervals(command("ripser", "--format", "point-cloud", "--dim", 2, path).out)
    for ours, theirs in zip(found, ripser(points, 2)["dgms"], strict=True):
        np.testing.assert_allclose(ours, theirs, rtol=1e-5)  # Six digits are printed.


def test_ripser_refuses_what_it_cannot_read(tmp_path):
    np.savetxt(path := tmp_path / "points.txt", np.random.default_rng(0).random((5, 2)))
    assert "--format point-cloud" in refusal("ripser", path)
    assert "--modulus must be a prime" in refusal("ripser", "--modulus", 4, path)
    assert "expected one of" in refusal("ripser", "--format", "csv", path)


def test_the_name_tells_the_format_but_not_which_triangle(tmp_path):
    (path := tmp_path / "a.lower_distance_matrix").write_text(text(LOWER))
    assert not command("persistence", path).err
    assert_same_diagrams(bars_of(path), BARS[:2], any_order=True)
    path.write_text(text([pdist(SQUARE)]))
    assert "--format upper-distance" in command("persistence", path).err


@pytest.mark.parametrize(
    "format, data, warning",
    [
        ("distance", "0,9,2\n1,0,3\n2,3,0", "line 2: the matrix is not symmetric"),
        ("distance", "7,1,2\n1,7,3\n2,3,7", "line 1: the diagonal is not zero"),
        ("distance", "0,1,2\n0,0,3\n0,0,0", "the upper one is read"),
        ("lower-distance", "1,2\n3", "upper-distance"),
        ("sparse", "0 1 1\n0 2 2\n1 1 5", "line 3: .* to itself"),
    ],
)
def test_doubts(format, data, warning):
    with pytest.warns(UserWarning, match=warning):
        assert mv.persistence(read(data, format), 0).diagrams[0][:, 1].tolist() == [1, 2, np.inf]


@pytest.mark.parametrize(
    "format, data, message",
    [
        ("lower-distance", "1\n2,3\n4", "line 3: 4 numbers make no triangle.* 3 points have 3, and 4 have 6"),
        ("lower-distance", "1\n2,3\n4,5", "5 numbers make no triangle.* 3 points have 3, and 4 have 6"),
        ("lower-distance", "1\n2,x", "line 2: entry 2 is 'x'"),
        ("lower-distance", "1\n2,,3", "line 2: entry 2 is empty"),
        ("upper-distance", "1,2\n-3", "line 2: entry 3 is -3"),
        ("distance", "1\n2,3\n4,5,6", "line 1: .*lower-distance"),
        ("distance", "0\n1,0\n2\n4,5,6,0", "line 3: this row of the triangle needs 3 numbers, not 1"),
        ("distance", "0,1,2\n1,0,3\n2,-3,0", "line 3: row 3, column 2 is -3"),
        ("distance", "0,1,2\n1,0,3\n2,nan,0", "line 3: .* missing value"),
        ("distance", ",1.5,2.5\n1.5,0,3\n2.5,3,0", "line 1: column 1 is empty"),
        ("distance", "0 1 2\n1 0 3\n3 0", "line 3: this row has 2 columns"),
        ("sparse", "0 1 1\n1 0 2", "line 2: this edge is 2.0 here, but 1.0 in line 1"),
        ("sparse", "0 1 1\n0.5 2 2", "line 2: an index must be a whole number"),
        ("sparse", "0 1 1\n0 2000000000 2", "line 2: an index above"),
        ("sparse", "0 1 1\n0 1e300 2", "line 2: an index above"),
        ("sparse", "0 1\n1 2", "line 1: expected two indices and a distance"),
        ("sparse", "%%MatrixMarket matrix\n2 2 1\n1 2 1", "line 1: a Matrix Market file"),
        ("dipha", dipha(1 << 40, [0]), "the header promises"),
        ("dipha", dipha(-2, [0] * 4), "impossible shape"),
        ("dipha", dipha(2, [0, 1, np.nan, 0]), "row 2, column 1 is nan"),
        ("dipha", b"1,2,3", "not a DIPHA file"),
        ("binary", b"12345", "truncated"),
        ("binary", bytes(8), "no triangle"),
    ],
)
def test_broken_files(format, data, message):
    with pytest.raises(ValueError, match=message):
        read(data, format)


def test_a_sparse_file_keeps_edges_of_length_zero_and_points_in_no_line():
    assert mv.persistence(quietly("0 1 0\n3 1 2", "sparse"), 0).diagrams[0][:, 1].tolist() == [
        2,
        np.inf,
        np.inf,
    ]


def test_a_dipha_image_has_its_first_axis_fastest():
    data = struct.pack("<6q", 8067171840, 1, 6, 2, 3, 2) + np.arange(6.0).astype("<f8").tobytes()
    assert quietly(data).array.tolist() == [[0, 3], [1, 4], [2, 5]]


@pytest.mark.parametrize(
    "text",
    [
        ",a,b,c\na,0,,\nb,1.5,0,\nc,3,2,0",
        "Distances\n;a;b;c\na;0;1,5;3\nb;;0;2\nc;;;0",
        "0,1.5,3\nNA,0,2\nNA,NA,0",
        "a 0\nb 1.5 0\nc 3 2 0",
    ],
)
def test_a_table_that_is_blank_on_one_side_of_its_diagonal(text):
    assert mv.persistence(quietly(text, "distance")).diagrams[0][:, 1].tolist() == [1.5, 2, np.inf]
    for digit in "23":
        with pytest.raises(ValueError, match=r"line \d"):
            read(text.replace(digit, "x"), "distance")


def test_a_header_of_numbers_above_integers_is_named_as_the_cause():
    with pytest.raises(ValueError, match="line 1: .* must be square.*header=True"):
        read("0,1,2\n0,4,5\n4,0,6\n5,6,0", "distance")
