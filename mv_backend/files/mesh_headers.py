"""What is checked before meshio gets a file. It trusts every count, and waits for ever for a missing line."""

import os
import re
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager

from .source import Source
from .text.lines import decode

_VTK_COUNT = re.compile(
    rb"^(POINTS|CELLS|CELL_TYPES|POINT_DATA|CELL_DATA|DIMENSIONS)((?: +\d+)+)", re.MULTILINE | re.IGNORECASE
)
_MSH_COUNT = re.compile(rb"^\$(Nodes|Elements)\r?\n((?:\d+ ?)+)\r?$", re.MULTILINE)


@contextmanager
def checked_copy(source: Source) -> Iterator[tuple[str, tuple[int, ...]]]:
    """A path for meshio, and the numbers of vertices and faces that the header states, if it does."""
    suffix, data = source.suffix, source.read()
    counts: tuple[int, ...] = ()
    if suffix == ".off":
        data, counts = _plain_off(source)
    elif suffix == ".obj":
        data = _plain(source)
    elif suffix == ".ply":
        data = _plain(source) if b"format ascii" in data[:100] else data
        counts = _check_ply(source, data)
    elif suffix == ".stl":
        data = data if _is_binary_stl(source, data) else _plain(source)
    elif suffix in (".vtk", ".msh"):
        for found in (_VTK_COUNT if suffix == ".vtk" else _MSH_COUNT).finditer(data):
            count = max(map(int, found[2].split()[:2]))
            source.check_promise(f"{count:,} entries of {found[1].decode()}", found.end() + count)
        if suffix == ".msh" and not re.search(rb"\$End\w+\s*$", data[-100:]):
            raise source.error("the last section has no end; the file is truncated")
    if suffix in (".vtk", ".vtu", ".msh") and source.path is not None:
        yield source.path, counts
        return
    with tempfile.TemporaryDirectory() as folder:
        with open(path := os.path.join(folder, "mesh" + suffix), "wb") as file:
            file.write(data)
        yield path, counts


def _plain(source: Source) -> bytes:
    """ASCII, with no empty line."""
    return "".join(line + "\n" for line in decode(source).split("\n") if line.strip()).encode(
        "ascii", "replace"
    )


def _plain_off(source: Source) -> tuple[bytes, tuple[int, ...]]:
    """The one form that meshio takes: no comments or colours, and only triangles."""
    lines = enumerate(decode(source).split("\n"), 1)
    rows = [(number, words) for number, line in lines if (words := line.partition("#")[0].split())]
    if not rows or not (mark := re.match(r"(?:ST)?C?N?OFF", rows[0][1][0])):
        raise source.error("an OFF file must start with the word OFF", rows[0][0] if rows else None)
    # The counts may follow in the same line, in ModelNet even with no space.
    rest = " ".join(rows[0][1])[mark.end() :].split()
    (line, counts), *rows = [(rows[0][0], rest), *rows[1:]] if rest or len(rows) < 2 else rows[1:]
    if len(counts) < 2 or not all(re.fullmatch(r"[0-9]{1,30}", count) for count in counts):
        raise source.error("expected the numbers of vertices, faces and edges", line)
    vertices, faces = map(int, counts[:2])
    if vertices + faces != len(rows):
        cause = (
            f"the header promises {vertices:,} vertices and {faces:,} faces, but {len(rows):,} lines follow"
        )
        raise source.error(cause, line)
    body = []
    for k, (line, words) in enumerate(rows):
        try:
            if k < vertices:
                body.append("{!r} {!r} {!r}".format(*map(float, words[:3])))
                continue
            corners = list(map(int, words[1 : 1 + int(words[0])]))
            if not 0 < len(corners) == int(words[0]):
                raise ValueError
        except (ValueError, IndexError):
            what = "three coordinates" if k < vertices else "a number of corners, and then their indices"
            raise source.error(f"expected {what}", line) from None
        corners += corners[-1:] * (3 - len(corners))
        body += [f"3 {corners[0]} {a} {b}" for a, b in zip(corners[1:], corners[2:], strict=False)]
    return "\n".join(["OFF", f"{vertices} {len(body) - vertices} 0", *body, ""]).encode(), (vertices, faces)


def _check_ply(source: Source, data: bytes) -> tuple[int, ...]:
    if not (end := re.search(rb"^end_header\s*?\n", data, re.MULTILINE)):
        raise source.error("the PLY header has no line end_header; the file is truncated, or no PLY file")
    header = data[: end.start()]
    found = [re.search(rb"^element %s (\d+)" % name, header, re.MULTILINE) for name in (b"vertex", b"face")]
    vertices, faces = (int(each[1]) if each else 0 for each in found)
    what = f"{vertices:,} vertices and {faces:,} faces"
    source.check_promise(what, end.end() + 3 * vertices + 4 * faces)
    if b"format ascii" in header:
        if (lines := sum(1 for line in data[end.end() :].splitlines() if line.strip())) < vertices + faces:
            raise source.error(f"the header promises {what}, but only {lines:,} lines follow")
    return vertices, faces


def _is_binary_stl(source: Source, data: bytes) -> bool:
    count = int.from_bytes(data[80:84], "little")
    if len(data) == 84 + 50 * count:
        return True
    if b"\0" in data or not data.lstrip(b"\xef\xbb\xbf \t\r\n").startswith(b"solid"):
        source.check_promise(f"{count:,} triangles", 84 + 50 * count)
        raise source.error(f"there are more bytes than the {count:,} triangles that the header states")
    if b"endsolid" not in data[-1000:]:
        raise source.error("there is no line endsolid; the file is truncated")
    return False
