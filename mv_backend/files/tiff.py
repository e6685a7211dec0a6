"""TIFF images and stacks, with the voxel spacing that ImageJ or OME records."""

import logging
import math
import re
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import numpy as np

from mv_backend._arrays import Numbers

from .colours import brightness, one_channel
from .contents import Image
from .options import Options
from .source import MOST_DEFLATION, Source

TIFF_MAGICS = b"II*\0", b"MM\0*", b"II+\0", b"MM\0+"
#: By the number of a compression, a bound on its factor: none, LZW, deflate twice, and PackBits.
_MOST_COMPRESSION = {1: 1, 5: 4096, 8: MOST_DEFLATION, 32946: MOST_DEFLATION, 32773: 128}
#: What Pillow reads unchanged: the type, the number of samples, and 1 for grey or 2 for RGB.
_PILLOWS_PIXELS = {("uint8", 1, 1), ("uint16", 1, 1), ("float32", 1, 1), ("uint8", 3, 2), ("uint8", 4, 2)}


def read_tiff(source: Source, options: Options) -> Image:
    with source.read_by("tifffile", "a TIFF") as tifffile, _complaints() as complaints, source.open() as file:
        with tifffile.TiffFile(file) as tiff:
            stacks = [each for each in tiff.series if not each.keyframe.is_reduced] or tiff.series[:1]
            if not stacks or complaints:
                raise source.error(
                    f"the TIFF is truncated or damaged: {(complaints or ['it has no image'])[0]}"
                )
            if len({(each.shape, each.dtype) for each in stacks}) > 1:
                raise source.error(
                    f"this holds {len(stacks)} images that differ in size or type; save one stack"
                )
            arrays = [_read_series(source, tiff, each) for each in stacks]
            array = arrays[0] if len(arrays) == 1 else np.stack(arrays)
            axes, steps = "Z" * (len(arrays) > 1) + stacks[0].axes, _steps(tiff)
            # Unless told otherwise, tifffile marks 3 or 4 slices as colours, and any as ImageJ's channels.
            is_stack = axes == "SYX" and tiff.is_shaped or axes == "CYX" and len(array) > 4
            if is_stack and options.channel is None:
                source.warn("the channels are read as the slices of a stack; for one of them, see channel=")
                axes = "ZYX"
            if stacks[0].keyframe.photometric == tifffile.PHOTOMETRIC.SEPARATED:
                axes = axes.replace("S", "C")
    if complaints:
        raise source.error(f"the TIFF is truncated or damaged: {complaints[0]}")
    if not array.size or array.dtype.kind not in "biuf":
        raise source.error(
            f"this is no image of real numbers: its shape is {array.shape}, its type {array.dtype}"
        )
    if "S" in axes:
        array = brightness(
            source, np.moveaxis(array, axes.index("S"), -1), None if "C" in axes else options.channel
        )
        axes = axes.replace("S", "")
    elif "C" not in axes:
        array = one_channel(source, array[..., None], options.channel)
    if "C" in axes:
        array = one_channel(source, np.moveaxis(array, axes.index("C"), -1), options.channel)
    array = array.squeeze() if array.ndim > 2 and array.size > 1 else array
    return Image(array, "zyx"[-array.ndim :], steps[-array.ndim :] if steps and array.ndim <= 3 else None)


def _read_series(source: Source, tiff: Any, series: Any) -> Numbers:
    if series.dataoffset is not None:
        return source.array(series.dtype.newbyteorder(tiff.byteorder), series.shape, series.dataoffset)
    first, held = series.keyframe, 0
    for page in series:
        if page is None:
            raise source.error("a slice of the stack is missing from the file")
        ends = (offset + count for offset, count in zip(page.dataoffsets, page.databytecounts, strict=True))
        source.check_promise("more pixels", max(ends))
        held += sum(page.databytecounts)
    if factor := _MOST_COMPRESSION.get(int(first.compression)):
        needed = math.prod(series.shape) * int(np.min(first.bitspersample)) // 8 // factor
        source.check_promise(f"an image of shape {series.shape}", needed, held)
    try:
        return np.asarray(series.asarray())
    except (ValueError, ImportError) as error:
        if "imagecodecs" not in str(error):
            raise
    return _decoded_by_pillow(source, series)


def _decoded_by_pillow(source: Source, series: Any) -> Numbers:
    """tifffile leaves LZW, which is common, to a large library. Pillow has it for the usual pixels."""
    kind = series.dtype.name, series.keyframe.samplesperpixel, int(series.keyframe.photometric)
    if kind not in _PILLOWS_PIXELS or series.keyframe.planarconfig != 1:
        raise source.error("this compression needs imagecodecs: install it with `pip install imagecodecs`")
    with source.read_by("imageio.v3", "a TIFF") as imageio, source.open() as file:
        with imageio.imopen(file, "r", plugin="pillow") as picture:
            return np.stack([picture.read(index=page.index) for page in series]).reshape(series.shape)


def _steps(tiff: Any) -> tuple[float, ...] | None:
    """Along z, y and x. A plain TIFF's resolution is that of a print, and is ignored."""
    if tiff.is_ome:
        found = [re.search(rf'PhysicalSize{axis}="([\d.eE+-]+)"', tiff.ome_metadata) for axis in "ZYX"]
        steps = [float(each[1]) if each else 1.0 for each in found]
    elif tiff.is_imagej:
        ratios = [tiff.pages[0].tags.valueof(f"{axis}Resolution", (1, 1)) for axis in "YX"]
        steps = [abs(float(tiff.imagej_metadata.get("spacing", 1))), *(b / a if a else 0 for a, b in ratios)]
    else:
        return None
    return tuple(steps) if all(0 < step < math.inf for step in steps) else None


@contextmanager
def _complaints() -> Iterator[list[str]]:
    """What tifffile logs of damage, before it goes on with the slices that it could find."""
    found: list[str] = []

    def keep(record: logging.LogRecord) -> bool:
        message = record.getMessage()
        if re.search(
            r"page offset|corrupt|missing \d+|failed to reshape|invalid offset|failed to read", message
        ):
            found.append(re.sub(r"<[^>]*> ", "", message))
        return False

    loggers = [logging.getLogger(name) for name in ("tifffile", "tifffile.tifffile")]  # New and old releases.
    for logger in loggers:
        logger.addFilter(keep)
    try:
        yield found
    finally:
        for logger in loggers:
            logger.removeFilter(keep)
