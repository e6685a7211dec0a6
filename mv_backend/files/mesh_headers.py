"""What is checked before meshio gets a file. It trusts every count, and waits for ever for a missing line."""

import itertools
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
        data = _plain_obj(source)
    elif suffix == ".ply":
        data = _plain(source) if b"format ascii" in data[:100] else data
        counts = _check_ply(source, data)
        # meshio knows only one of the two usual names.
        data = re.sub(rb"(?m)^(property list \w+ \w+ vertex_ind)ex\b", rb"\1ices", data, count=1)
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


def _plain_obj(source: Source) -> bytes:
    """Only vertices and faces. meshio needs a normal for each vertex or none, and skips polylines."""
    body, vertices = [], 0
    for line, text in enumerate(decode(source).split("\n"), 1):
        kind, *words = text.partition("#")[0].split() or [""]
        try:
            if kind == "v":
                body.append("v " + _vertex(words))
                vertices += 1
            elif kind in ("f", "l"):
                # A negative index counts back from the latest vertex.
                given = (int(word.partition("/")[0]) for word in words)
                corners = [k if k >= 0 else vertices + 1 + k for k in given]
                if len(corners) < 2:
                    raise ValueError
                is_face = kind == "f" and len(corners) > 2
                faces = [corners] if is_face else [[a, b, b] for a, b in itertools.pairwise(corners)]
                body += [" ".join(map(str, ["f", *face])) for face in faces]
        except (ValueError, IndexError):
            what = "three coordinates" if kind == "v" else "the indices of the corners"
            raise source.error(f"expected {what}", line) from None
    return "\n".join([*body, ""]).encode()


def _vertex(words: list[str]) -> str:
    return "{!r} {!r} {!r}".format(*map(float, words[:3]))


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
                body.append(_vertex(words))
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
