"""Each function fills a row of `out` for each diagram, ``bars[offsets[i]:offsets[i + 1]]``. Grids rise."""

from mv_backend._arrays import Floats, Ints

def betti_curves(out: Ints, offsets: Ints, bars: Floats, grid: Floats) -> None: ...
def step_sums(out: Floats, offsets: Ints, bars: Floats, weights: Floats, grid: Floats) -> None: ...
def tent_sums(out: Floats, offsets: Ints, bars: Floats, weights: Floats, grid: Floats) -> None: ...
def landscapes(out: Floats, offsets: Ints, bars: Floats, depth: int, scale: float, grid: Floats) -> None: ...
def images(
    out: Floats,
    offsets: Ints,
    points: Floats,
    weights: Floats,
    profile: str,
    xs: Floats,
    x_spread: float,
    ys: Floats,
    y_spread: float,
) -> None: ...
def length_quantiles(out: Floats, offsets: Ints, bars: Floats, levels: Floats) -> None: ...
