"""The table of formats, and how a file's format is told."""

from collections.abc import Callable
from typing import NamedTuple

from . import arrays, crystals, distances, images, meshes, nifti, points, tiff
from .contents import Contents
from .options import Options
from .source import Source


class Format(NamedTuple):
    read: Callable[[Source, Options], Contents]
    suffixes: tuple[str, ...] = ()
    magics: tuple[bytes, ...] = ()  #: What a file of this format starts with, whatever its name.
    takes: tuple[str, ...] = ()  #: The options of `read` that it heeds.


_TABLE = "columns", "header", "decimal"
_PICTURES = ".png", ".jpg", ".jpeg", ".bmp", ".gif", ".webp", ".pgm", ".ppm", ".pbm"

FORMATS = {
    "point-cloud": Format(points.read_points, takes=_TABLE),
    "distance": Format(distances.read_square, (".distance_matrix",), takes=_TABLE),
    "lower-distance": Format(distances.read_lower, (".lower_distance_matrix",), takes=("decimal",)),
    "upper-distance": Format(distances.read_upper, (".upper_distance_matrix",), takes=("decimal",)),
    "sparse": Format(distances.read_sparse, (".sparse_matrix", ".sparse"), takes=_TABLE),
    "dipha": Format(distances.read_dipha, (".dipha",), (distances.DIPHA_MAGIC,)),
    "binary": Format(distances.read_binary),
    "npy": Format(arrays.read_array, (".npy", ".npz"), (b"\x93NUMPY",), ("values",)),
    "image": Format(images.read_image, _PICTURES, (images.PNG_MAGIC, b"\xff\xd8\xff"), ("channel",)),
    "tiff": Format(tiff.read_tiff, (".tif", ".tiff"), tiff.TIFF_MAGICS, ("channel",)),
    "nifti": Format(nifti.read_nifti, (".nii",), takes=("channel",)),
    "mesh": Format(meshes.read_mesh, tuple(meshes.MODULES), takes=("values",)),
    "crystal": Format(crystals.read_crystal, (*crystals.NAMES, ".traj")),
}
#: For some formats, the others that say what such a file holds, and not how it is stored.
_MEANINGS = {
    "npy": ("point-cloud", "distance", "lower-distance", "upper-distance", "image"),
    "tiff": ("image",),
    "nifti": ("image",),
}


def read_contents(source: Source, options: Options) -> Contents:
    if options.format not in (None, *FORMATS):
        raise ValueError(f"format= must be one of {', '.join(FORMATS)}, not {options.format!r}")
    if not source.size:
        raise source.error("the file is empty")
    name = _detect(source)
    if options.format is not None and options.format not in _MEANINGS.get(name, ()):
        name = options.format
    for option in ("columns", "header", "decimal", "channel", "values"):
        if getattr(options, option) is not None and option not in FORMATS[name].takes:
            raise source.error(f"{option}= does not apply to the format {name}")
    return FORMATS[name].read(source, options)


def _detect(source: Source) -> str:
    head = source.read(200)
    by_magic = (name for name, each in FORMATS.items() if head.startswith(each.magics))
    by_suffix = (name for name, each in FORMATS.items() if source.suffix in each.suffixes)
    # Scanners write plain tables under this suffix. A chemist's file starts with the number of atoms.
    first_line = head.replace(b"\0", b"").strip(b"\xef\xbb\xbf\xff\xfe \t\r\n").splitlines()[:1]
    is_table = source.suffix == ".xyz" and not any(line.strip().isdigit() for line in first_line)
    is_table = is_table and not source.name.lower().endswith(".gz")
    return next(by_magic, None) or (None if is_table else next(by_suffix, None)) or "point-cloud"
