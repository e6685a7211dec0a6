"""One value for each pixel of an image that has several channels."""

import numpy as np

from mv_backend._arrays import Numbers

from .source import Source

#: The shares of red, green and blue in the brightness, in thousandths (ITU-R BT.601).
_LUMA = 299, 587, 114


def one_channel(source: Source, pixels: Numbers, channel: int | None, what: str = "channels") -> Numbers:
    """One of the channels, which lie along the last axis."""
    count = pixels.shape[-1]
    if channel is None and count > 1:
        raise source.error(f"this image has {count} {what}; choose one with channel=, from 0 to {count - 1}")
    if channel is not None and channel not in range(count):
        raise source.error(f"there is no channel {channel!r}; they count from 0 to {count - 1}")
    return pixels[..., channel or 0]


def brightness(source: Source, pixels: Numbers, channel: int | None) -> Numbers:
    """Of grey or RGB pixels, with or without an alpha channel, as they look on white."""
    count = pixels.shape[-1]
    if channel is not None or not 2 <= count <= 4:
        return one_channel(source, pixels, channel)
    grey = pixels[..., 0]
    if count > 2 and not all(np.array_equal(grey, pixels[..., k]) for k in (1, 2)):
        source.warn("the colours are read as their brightness; for one of them, see channel=")
        grey = np.einsum("...k,k", pixels[..., :3], np.array(_LUMA, np.float64)) / 1000
    if count != 3 and (alpha := pixels[..., -1]).min() < alpha.max():
        source.warn("transparent pixels are read as they look on white; for the plain values, see channel=")
        white = np.iinfo(pixels.dtype).max if pixels.dtype.kind in "iu" else 1.0
        grey = white - (white - grey.astype(np.float64)) * alpha / white
    return grey
