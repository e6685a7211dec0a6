"""A row of features for each diagram of a `Batch`. Arguments are trusted, and most bars must be finite."""

from .curves import betti_curves, landscapes, silhouettes, step_sums
from .images import Axis, Profile, births_and_lengths, images
from .samples import ended, finite, read_samples
from .statistics import STATISTICS, entropies, entropy_terms, statistics
from .weights import check_weights, weigh

__all__ = [
    "STATISTICS",
    "Axis",
    "Profile",
    "betti_curves",
    "births_and_lengths",
    "check_weights",
    "ended",
    "entropies",
    "entropy_terms",
    "finite",
    "images",
    "landscapes",
    "read_samples",
    "silhouettes",
    "statistics",
    "step_sums",
    "weigh",
]
