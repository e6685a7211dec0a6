"""Alpha complexes that were stored as their simplices, as release 0.1.0 stored all of them.

Such a pickle has neither the weights nor the bound, so the complex cannot be made again from its points.
"""

from . import alpha
from .alpha.listed import Listed


@alpha.Alpha.register
class Alpha(Listed):
    """Computes as a `Simplicial`, has `points`, and counts as an `mv.Alpha` for `isinstance`."""

    box = lattice = None
