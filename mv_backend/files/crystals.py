"""Crystals and molecules, as ASE reads them."""

import io
import itertools
import re
import warnings
from typing import Any

import numpy as np

from .contents import Points
from .options import Options
from .source import Source
from .text.lines import decode

#: ASE's name for the format of each suffix. It is left to tell any other file by itself.
NAMES = {
    ".cif": "cif",
    ".xyz": "extxyz",
    ".extxyz": "extxyz",
    ".pdb": "proteindatabank",
    ".vasp": "vasp",
    ".poscar": "vasp",
    "poscar": "vasp",
    "contcar": "vasp",
    ".gro": "gromacs",
    ".lammpstrj": "lammps-dump-text",
}
_NAMED_ATOM = re.compile(r"\s*(?:([A-Za-z]{1,2})[0-9]+|([0-9]{1,3}))(?=(?:\s+\S+){3})")


def read_crystal(source: Source, options: Options) -> Points:
    """The first frame of the file."""
    with source.read_by("ase.io", "a crystal") as ase_io:
        if (name := NAMES.get(source.suffix)) is None:
            path = source.real_path("this crystal")
            frames = list(itertools.islice(ase_io.iread(path, do_not_split_by_at_sign=True), 2))
        else:
            frames = _read_text(source, ase_io, name)
    if not frames or not len(atoms := frames[0]):
        raise source.error("the file holds no atoms")
    if len(frames) > 1:
        source.warn("the file has several frames, and the first is read")
    if name == "proteindatabank" and np.allclose(atoms.cell.lengths(), 1):  # It stands for no cell.
        atoms.pbc = False
    atoms.pbc &= atoms.cell.lengths() > 0
    return Points(atoms, atoms.get_chemical_symbols(), ("alpha", "rips"), "atoms")


def _read_text(source: Source, ase_io: Any, name: str) -> list[Any]:
    text = decode(source).rstrip() + "\n"
    if name == "extxyz":
        text = _with_symbols(text.lstrip())
    _check_count(source, name, text)
    if name == "cif":  # Its reader takes bytes.
        # P1 has no setting to get wrong. The filter ends with `read_by`.
        warnings.filterwarnings("ignore", r"crystal system .* space group (?:1\.|Spacegroup\(1,)")
        return list(ase_io.read(io.BytesIO(text.encode("latin-1", "replace")), slice(2), name))
    if name == "gromacs":
        return [ase_io.read(source.real_path("this crystal"), format=name, do_not_split_by_at_sign=True)]
    return list(ase_io.read(io.StringIO(text), slice(2), name))


def _with_symbols(text: str) -> str:
    """A plain XYZ file may give an atom by its atomic number, or by a name such as O1. ASE takes neither."""
    from ase.data import chemical_symbols

    lines = text.split("\n")
    if len(lines) < 2 or "properties=" in lines[1].lower():
        return text
    for k, line in enumerate(lines):
        if atom := _NAMED_ATOM.match(line):
            number = int(atom[2] or 0)
            if 0 < number < len(chemical_symbols) or atom[1]:
                lines[k] = (atom[1] or chemical_symbols[number]) + line[atom.end() :]
    return "\n".join(lines)


def _check_count(source: Source, name: str, text: str) -> None:
    """Refuse more atoms than there are lines, before ASE makes room for them or counts up to them."""
    lines = text.split("\n")[:-1]
    if name == "extxyz":
        line = 0
        while line < len(lines) and (count := lines[line].strip()):
            if not re.fullmatch(r"[0-9]{1,30}", count):
                raise source.error(
                    "expected the number of atoms of a frame, or the end of the file", line + 1
                )
            _check_lines(source, int(count), line + 1, len(lines) - line - 2)
            line += int(count) + 2
            while line < len(lines) and lines[line].lstrip().startswith("VEC"):
                line += 1
        return
    places = {"vasp": [5, 6], "gromacs": [1]}.get(name, [])
    if name == "lammps-dump-text":
        places = [k + 1 for k, line in enumerate(lines) if line.startswith("ITEM: NUMBER OF ATOMS")]
    for k in places:
        if k < len(lines) and (counts := re.match(r"(?:\s*[0-9]{1,30}\b(?!\.))+", lines[k])):
            _check_lines(source, sum(map(int, counts[0].split())), k + 1, len(lines) - k - 1)


def _check_lines(source: Source, count: int, line: int, left: int) -> None:
    if count > left:
        cause = f"the header promises {count:,} atoms, but only {max(left, 0):,} lines follow"
        raise source.error(cause, line)
