"""The pixels behind the bars of a cubical complex, in GUDHI's shapes."""

import math

import numpy as np

from mv_backend._arrays import Numbers
from mv_backend.adapters.gudhi._barcode import Barcode
from mv_backend.adapters.gudhi._grid import Grid
from mv_backend.adapters.gudhi._queries import trimmed
from mv_backend.methods.one_piece import CellPairs


def pixel_pairs(barcode: Barcode, grid: Grid) -> list[list[Numbers]]:
    """By dimension, the pixels of the finite bars and of the others, row for row with the bars."""
    whole = CellPairs(grid.complex, barcode.degrees - 1, barcode.field)
    finite, essential = [], []
    for q, bars in enumerate(barcode.bars):
        rows = barcode.select(whole.diagrams[q])
        pixels = np.empty((len(bars), 2), np.int64)
        lasting = bars[:, 0] < bars[:, 1]
        for end, places in enumerate(whole.critical(q).swapaxes(0, 1)):
            pixels[lasting, end] = np.ravel_multi_index(places[rows].T, grid.array.shape, "clip", "F")
        if not lasting.all():
            # The engine does not report pairs of zero length, so both ends get a pixel of that value.
            levels, first = np.unique(grid.array.ravel("F"), return_index=True)
            pixels[~lasting] = first[np.searchsorted(levels, bars[~lasting])]
        dies = bars[:, 1] < math.inf
        finite.append(pixels[dies])
        essential.append(pixels[~dies, 0])
    return [trimmed(finite), trimmed(essential)]
