"""PNG, JPEG and the other pictures that imageio reads."""

import struct

import numpy as np

from .colours import brightness
from .contents import Image
from .options import Options
from .source import MOST_DEFLATION, Source

PNG_MAGIC = b"\x89PNG\r\n\x1a\n"
#: Pillow's names for the kinds of pixel that are neither grey nor RGB.
_OTHER_COLOURS = ("P", "PA", "CMYK", "YCbCr", "LAB", "HSV")


def read_image(source: Source, options: Options) -> Image:
    """The frames of an animation are the slices of a volume."""
    if (head := source.read(26)).startswith(PNG_MAGIC) and len(head) == 26:
        width, height, bits, colours = struct.unpack(">IIBB", head[16:])
        source.check_promise(f"{width:,} by {height:,} pixels", width * height * bits // 8 // MOST_DEFLATION)
        if bits == 16 and colours:
            source.warn(
                "only 8 of the 16 bits of a PNG with several channels are read; a TIFF keeps them all"
            )
    # An open file, as imageio takes some names for addresses.
    with source.read_by("imageio.v3", "an image") as imageio, source.open() as file:
        with imageio.imopen(file, "r", plugin="pillow") as picture:
            mode = "RGBA" if picture.metadata(index=0)["mode"] in _OTHER_COLOURS else None
            frames = [np.atleast_3d(frame) for frame in picture.iter(mode=mode)]
        pixels = np.stack(frames) if len(frames) > 1 else frames[0]
    return Image(brightness(source, pixels, options.channel), "zyx"[4 - pixels.ndim :])
