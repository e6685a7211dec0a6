"""NumPy's .npy and .npz files, and what an array is taken for."""

import io
import math
import tokenize
import zipfile
import zlib
from typing import IO, Any

import numpy as np
from numpy.lib import format as npy

from mv_backend._arrays import Numbers

from .contents import Contents, Image, Points
from .distances import from_list, from_square
from .meshes import as_mesh
from .options import Options
from .points import check_not_distances
from .source import MOST_DEFLATION, Source

#: An array is taken for an image only from this many entries on each side.
_LEAST_SIDE = 16


def read_array(source: Source, options: Options) -> Contents:
    if source.read(2) != b"PK":
        with source.open() as file:
            dtype, shape, is_fortran = _read_header(source, file)
            array = source.array(dtype, shape, file.tell(), "F" if is_fortran else "C")
        return _interpret(source, array, options)
    arrays = _read_archive(source, options.values)
    if len(arrays) == 1:
        return _interpret(source, next(iter(arrays.values())), options)
    tables = sorted((a for a in arrays.values() if a.ndim == 2), key=lambda a: a.dtype.kind)
    if len(arrays) == 2 and [a.dtype.kind for a in tables] in (["f", "i"], ["f", "u"]):
        return as_mesh(source, tables[0], [tables[1]], {}, options)
    raise source.error(f"choose one of its arrays with values=: {', '.join(arrays) or 'it has none'}")


def _read_header(source: Source, file: IO[bytes]) -> tuple[np.dtype[Any], tuple[int, ...], bool]:
    try:
        head = io.BytesIO(file.read(1 << 16))  # The header's own length is a promise too.
        read = npy.read_array_header_1_0 if npy.read_magic(head)[0] == 1 else npy.read_array_header_2_0
        shape, is_fortran, dtype = read(head)
    except (ValueError, SyntaxError, TypeError, tokenize.TokenError) as error:
        raise source.error(f"this is not a whole .npy file: {str(error)[:200]}") from None
    if dtype.kind not in "biuf":
        raise source.error(f"the array must hold real numbers, not {dtype}")
    file.seek(head.tell())
    return dtype, shape, is_fortran


def _read_archive(source: Source, wanted: str | None) -> dict[str, Numbers]:
    arrays = {}
    try:
        with source.open() as file, zipfile.ZipFile(file) as archive:
            members = {m.filename[:-4]: m for m in archive.infolist() if m.filename.endswith(".npy")}
            for name in [wanted] if wanted in members else members:
                with archive.open(members[name]) as member:
                    dtype, shape, _ = _read_header(source, member)
                    held = min(members[name].file_size, MOST_DEFLATION * source.size)
                    source.check_promise(
                        f"an array of shape {shape}", math.prod(shape) * dtype.itemsize, held
                    )
                    member.seek(0)
                    arrays[name] = npy.read_array(member)
    except (zipfile.BadZipFile, zlib.error, EOFError, NotImplementedError, RuntimeError, OSError) as error:
        raise source.error(f"this is not a whole .npz file: {error}") from None
    if len(members) == 1 and wanted not in (None, *members):
        raise source.error(f"there is no array {wanted!r}, only {next(iter(members))!r}")
    return arrays


def _interpret(source: Source, array: Numbers, options: Options) -> Contents:
    """What the user said that the array is, or else what its shape makes likely."""
    if not array.ndim or not array.size:
        raise source.error(f"the array of shape {array.shape} holds neither points nor an image")
    if options.format == "distance":
        return from_square(source, array)
    if options.format in ("lower-distance", "upper-distance"):
        return from_list(source, array, options.format == "lower-distance")
    if options.format == "image" or options.complex == "cubical":
        return Image(array)
    if options.format != "point-cloud" and array.ndim == 2:
        check_not_distances(source, array, None, options.complex is None and len(array) >= _LEAST_SIDE)
    if options.format == "point-cloud" or options.complex is not None:
        return Points(array[:, None] if array.ndim == 1 else array)
    shape, as_points, as_image = array.shape, 'format="point-cloud"', 'format="image"'
    if array.ndim == 1:
        source.warn(
            f"the array of shape {shape} is read as a signal; for points on a line give {as_points}, and for "
            'the output of pdist give format="upper-distance"'
        )
    elif array.ndim > 2:
        if shape[-1] in (3, 4) and shape[0] > 4:
            source.warn(f"the array of shape {shape} is read as a volume, not as colours or as point clouds")
    elif shape[1] <= 3:
        return Points(array)
    elif shape[0] >= 2 * shape[1] and (array.dtype.kind == "f" or shape[1] < _LEAST_SIDE):
        source.warn(f"the array of shape {shape} is read as points; for an image, give {as_image}")
        return Points(array)
    elif min(shape) >= _LEAST_SIDE and (array.dtype.kind != "f" or max(shape) < 2 * min(shape)):
        other = ', and for distances format="distance"' * (shape[0] == shape[1])
        source.warn(f"the array of shape {shape} is read as an image; for points, give {as_points}{other}")
    else:
        raise source.error(
            f"an array of shape {shape} may be points or an image; give {as_points} or {as_image}"
        )
    return Image(array)
