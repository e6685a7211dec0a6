"""NIfTI volumes, plain or compressed."""

import gzip
import math
from functools import partial

import numpy as np

from mv_backend._arrays import Floats, Sliceable

from .colours import one_channel
from .contents import Image
from .converted import converted
from .options import Options
from .source import MOST_DEFLATION, Source


def read_nifti(source: Source, options: Options) -> Image:
    """The axes are those of the file, with its voxel sizes. Its orientation does not change the bars."""
    path, is_compressed = source.real_path("a NIfTI volume"), source.read(2) == b"\x1f\x8b"
    with source.read_by("nibabel", "a NIfTI volume") as nibabel:
        volume = nibabel.load(path)
        stored, shape = volume.dataobj, tuple(map(int, volume.shape))
        if stored.dtype.kind not in "biuf":
            raise source.error(f"the voxels must be real numbers, not {stored.dtype}")
        end = int(stored.offset) + math.prod(shape) * stored.dtype.itemsize
        source.check_promise(
            f"a volume of shape {shape}", end, _unpacked_size(source, end) if is_compressed else None
        )
        is_scaled = (stored.slope, stored.inter) != (1, 0)
        array = (
            np.asarray(stored.get_unscaled())
            if is_compressed
            else source.array(stored.dtype, shape, stored.offset, "F")
        )
        zooms = [abs(float(str(zoom))) for zoom in volume.header.get_zooms()[:3]]
    array = array.reshape(*shape[:3], -1, order="F")
    array = one_channel(source, array, options.channel, "volumes")
    if array.ndim == 3 and array.shape[2] == 1:
        array, zooms = array[..., 0], zooms[:2]
    values: Sliceable = array
    if is_scaled:
        values = converted(array, partial(_scaled, float(stored.slope), float(stored.inter)))
    return Image(values, "xyz"[: array.ndim], zooms if all(0 < zoom < math.inf for zoom in zooms) else None)


def _scaled(slope: float, intercept: float, values: Floats) -> Floats:
    return values * slope + intercept


def _unpacked_size(source: Source, promised: int) -> int:
    """The bytes in a gzip file, if they are fewer than `promised`."""
    if promised > MOST_DEFLATION * source.size:
        return MOST_DEFLATION * source.size
    with source.open() as file:
        file.seek(-4, 2)
        if int.from_bytes(file.read(4), "little") == promised:  # What the file's last part unpacks to.
            return promised
        file.seek(0)
        return gzip.GzipFile(fileobj=file).seek(promised)
