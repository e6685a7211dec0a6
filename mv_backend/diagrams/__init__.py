"""What is done with bars: distances and vectors. Nothing here knows a complex."""

from .bars import Batch, read_batch, read_diagram
from .distances import bottleneck, sliced_wasserstein, wasserstein
from .pairwise import pairwise_distances, scale_space_sums

__all__ = [
    "Batch",
    "bottleneck",
    "pairwise_distances",
    "read_batch",
    "read_diagram",
    "scale_space_sums",
    "sliced_wasserstein",
    "wasserstein",
]
