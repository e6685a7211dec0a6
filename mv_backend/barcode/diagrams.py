"""The one order of bars, by birth and then death, and the one rule by which `min_persistence` keeps them."""

from collections.abc import Sequence

import numpy as np

from mv_backend._arrays import Bools, Floats, Ints
from mv_backend.kernels import _engine

#: Bars with one birth need only their deaths sorted, which NumPy does faster than the kernel sorts pairs.
#: Below about this many bars, finding out whether they have one birth costs more than it saves.
MANY_BARS = 20_000


def merge_bars(parts: Sequence[Floats]) -> Floats:
    """The sorted diagram of some arrays of bars, each in order of birth."""
    if sum(map(len, parts)) > MANY_BARS:
        births = {part[end, 0] for part in parts if len(part) for end in (0, -1)}
        if len(births) == 1:  # As in dimension 0 of a cloud.
            deaths = np.concatenate([part[:, 1] for part in parts])
            deaths.sort()
            diagram = np.empty((len(deaths), 2))
            diagram[:, 0], diagram[:, 1] = births.pop(), deaths
            return diagram
    return _engine.sort_bars(parts)


def bar_order(bars: Floats) -> Ints:
    """The stable order by birth, then death."""
    # NumPy sorts complex numbers by real and then imaginary part. Unlike lexsort, that sort takes linear
    # time on bars that are a few sorted runs.
    return np.argsort(np.ascontiguousarray(bars).view(np.complex128)[:, 0], kind="stable")


def is_long(bars: Floats, min_persistence: float) -> Bools:
    """For each bar, whether death - birth is above `min_persistence`."""
    with np.errstate(over="ignore"):
        return bars[:, 1] - bars[:, 0] > min_persistence


def long_bars(bars: Floats, min_persistence: float) -> Floats:
    """The bars that are kept. No bar is empty, so at 0 they are the very same array."""
    return bars.compress(is_long(bars, min_persistence), axis=0) if min_persistence else bars
