"""Many small inputs at once: checked once, one call of a kernel for each worker's share, flat arrays back.

The kernels take the plain cases, and *decline* any other sample. That becomes a job of its own, which
computes it or says what is wrong with it.
"""

from mv_backend.complexes.plain import Arrays, Balls, Clouds, Stars, Table

from .located import Located, locate
from .samples import Samples, as_samples, for_kernels, map_each
from .shares import Kind, Order, Wanted, batch_diagrams

__all__ = [
    "Arrays",
    "Balls",
    "Clouds",
    "Kind",
    "Located",
    "Order",
    "Samples",
    "Stars",
    "Table",
    "Wanted",
    "as_samples",
    "batch_diagrams",
    "for_kernels",
    "locate",
    "map_each",
]
