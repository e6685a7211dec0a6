"""The command's options. This imports only the standard library, so that `--help` answers at once."""

import argparse
import re
from collections.abc import Callable
from pathlib import Path
from typing import NoReturn

FORMATS = """\
formats:
  point-cloud     a table with a point in each row
  distance        a distance matrix; its lower triangle is read
  lower-distance  the distances below the diagonal, row by row
  upper-distance  the distances above the diagonal, as pdist gives them
  sparse          lines "i j distance", with points counted from 0
  dipha           a DIPHA distance matrix or image
  binary          lower-distance as little-endian 32-bit floats
"""
OTHER_FORMATS = """\
  npy             a NumPy array, .npy or .npz
and with pip install "mv_backend[files]":
  image           PNG, JPEG, BMP, GIF, WebP, PGM
  tiff            a TIFF image or stack
  nifti           .nii, .nii.gz
  mesh            OFF, PLY, OBJ, STL, VTK, VTU, Gmsh
  crystal         CIF, XYZ, PDB, POSCAR and whatever else ASE reads
"""
EXAMPLES = """\
examples:
  mv-backend persistence points.csv --output bars.csv --plot diagram.png
  mv-backend persistence crystal.cif --dim 2 --cycles cages.vtk
  mv-backend distance a.csv b.csv
  mv-backend ripser --format lower-distance --dim 2 distances.txt
"""

#: The `add_argument` of a parser, or of one of its groups.
_Add = Callable[..., object]


class _Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        self.exit(2, f"mv-backend: error: {message}\nSee {self.prog} --help.\n")


def parse(arguments: list[str]) -> argparse.Namespace:
    """The options. For help, the version or a mistake, this prints and exits."""
    if arguments[:1] == ["run"]:  # All that follows is the script's.
        return argparse.Namespace(command="run", arguments=arguments[1:])
    style = argparse.RawDescriptionHelpFormatter
    parser = _Parser(
        "mv-backend", None, "Exact persistent homology, from a file to a figure.", EXAMPLES, [], style
    )
    parser.add_argument("-V", "--version", action="version", version=f"mv_backend {_version()}")
    commands = parser.add_subparsers(dest="command", metavar="COMMAND")
    for name, summary, add_options, epilog in [
        ("persistence", "compute the bars of a file, as CSV", _persistence, FORMATS + OTHER_FORMATS),
        ("distance", "compare the bars in two or more CSV files", _distance, None),
        ("ripser", "take Ripser's options, and print what Ripser prints", _ripser, FORMATS),
    ]:
        about = summary[0].upper() + summary[1:] + "."
        add_options(
            commands.add_parser(name, help=summary, description=about, epilog=epilog, formatter_class=style)
        )
    commands.add_parser("run", help="run a Python script with gudhi and ripser computed by mv_backend")
    options = parser.parse_args(_with_negative_values(arguments))
    if options.command is None:
        parser.exit(2, parser.format_help())
    return options


def _with_negative_values(arguments: list[str]) -> list[str]:
    """argparse takes -1e-3 or -inf for an option, unless "=" joins it to its own."""
    joined: list[str] = []
    for argument in arguments:
        if joined and re.fullmatch(r"--[a-z-]+", joined[-1]) and re.match(r"-(?:\.?\d|inf$)", argument):
            argument = f"{joined.pop()}={argument}"
        joined.append(argument)
    return joined


def _version() -> str:
    source = (Path(__file__).parents[1] / "__init__.py").read_text("utf-8")
    return str(re.findall(r'^__version__ = "(.+)"', source, re.MULTILINE)[0])


def _persistence(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("file", metavar="FILE", help="the input, or - for standard input")
    add = parser.add_argument_group("computing").add_argument
    add("--complex", choices=["rips", "alpha", "cubical", "lower-star"], help="by default, the file's own")
    add("--dim", type=whole_number, default=1, metavar="N", help="the highest dimension (default: 1)")
    add("--threshold", type=number, metavar="T", help="the largest value; for alpha, a squared radius")
    _modulus(add)
    add(
        "--min-persistence", type=number, default=0.0, metavar="L", help="keep only the bars longer than this"
    )
    add("--superlevel", action="store_true", help="bright pixels first; the bars are of the negated values")
    add("--box", type=numbers, metavar="A[,B,C]", help="the sides of a periodic box for points")
    add("--jobs", type=int, default=-1, metavar="N", help="the number of workers (default: all cores)")
    add("--memory-limit", type=number, metavar="BYTES", help="such as 8e9 (default: half of what is free)")
    add = parser.add_argument_group("writing").add_argument
    add("-o", "--output", metavar="FILE", help="the bars as CSV (default: standard output)")
    add("--plot", metavar="FILE", help="the diagram, as .png, .pdf or .svg")
    add("--cycles", metavar="FILE", action="append", default=[], help="cycles, as .vtk, .xyz, .data or .csv")
    add("--cycle-dim", type=whole_number, metavar="D", help="their dimension (default: --dim, at most 2)")
    add("--count", type=whole_number, default=10, metavar="N", help="of the N longest bars (default: 10)")
    reading = parser.add_argument_group("reading")
    reading.add_argument("--format", metavar="F", help="see below; by default the file's name and start tell")
    _tables(reading)
    add = reading.add_argument
    add("--channel", type=whole_number, metavar="N", help="the channel of an image, from 0")
    add("--values", metavar="NAME", help="what filters a mesh (x, y, z or its data), or an array of an .npz")
    add("--spacing", type=numbers, metavar="A,B,C", help="the voxel size along each axis, for --cycles")


def _modulus(add: _Add) -> None:
    add(
        "--modulus",
        type=whole_number,
        default=2,
        metavar="P",
        help="the prime of the coefficients (default: 2)",
    )


def _decimal(add: _Add) -> None:
    add("--decimal", choices=[".", ","], metavar="MARK", help="the decimal mark: . or ,")


def _tables(group: "argparse._ActionsContainer") -> None:
    add = group.add_argument
    add("--columns", metavar="LIST", help="the columns of a table, such as x,y,z or 2-4")
    add("--header", type=yes_or_no, metavar="yes|no", help="whether a first row of numbers is a header")
    _decimal(add)


def _distance(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("first", metavar="A.csv", help="bars, with the columns dimension, birth and death")
    add("others", metavar="B.csv", nargs="+", help="with several, every pair is compared")
    metrics = ["wasserstein", "bottleneck", "sliced_wasserstein"]
    add("--metric", choices=metrics, help="by default, both wasserstein and bottleneck")
    add("--dim", type=whole_number, metavar="N", help="only this dimension (default: each)")
    add("--order", type=number, metavar="Q", help="the order of the Wasserstein distance (default: 1)")
    add("--internal-p", type=number, metavar="P", help="its norm in the plane (default: inf)")
    _decimal(add)
    add("-o", "--output", metavar="FILE", help="the distances as CSV (default: standard output)")


def _ripser(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("file", metavar="FILE", nargs="?", default="-", help="the input (default: standard input)")
    add("--format", type=ripser_format, default="distance", metavar="F", help="see below (default: distance)")
    add("--dim", type=whole_number, default=1, metavar="K", help="the highest dimension (default: 1)")
    add("--threshold", type=number, metavar="T", help="the longest edge")
    _modulus(add)
    add("--ratio", type=number, default=1.0, metavar="R", help="show only the bars with death / birth > R")
    _tables(parser.add_argument_group("beyond Ripser's"))


def whole_number(text: str) -> int:
    if not re.fullmatch(r"\+?[0-9]{1,18}", text):
        raise argparse.ArgumentTypeError(f"expected a whole number from 0, not {text!r}")
    return int(text)


def number(text: str) -> float:
    try:
        if (value := float(text)) == value:
            return value
    except ValueError:
        pass
    raise argparse.ArgumentTypeError(f"expected a number such as 1.5, not {text!r}")


def numbers(text: str) -> list[float]:
    return [number(part) for part in text.split(",")]


def yes_or_no(text: str) -> bool:
    if text not in ("yes", "no"):
        raise argparse.ArgumentTypeError(f"expected yes or no, not {text!r}")
    return text == "yes"


def ripser_format(text: str) -> str:
    """Ripser knows four of its formats by their first letters."""
    names = re.findall(r"^  (\S+)", FORMATS, re.MULTILINE)
    for name in names:
        if text == name or (short := re.match("lower|upper|dist|point", text)) and name.startswith(short[0]):
            return str(name)
    raise argparse.ArgumentTypeError(f"expected one of {', '.join(names)}, not {text!r}")
