"""The result of a Betti matching."""

from dataclasses import dataclass

import numpy as np

from mv_backend._arrays import Floats, Ints
from mv_backend.stored import register


@dataclass(frozen=True, eq=False, repr=False)
class BettiMatching:
    """The finite bars of a prediction and of its label, matched by where they lie.

    Each list has an array for each dimension below the number of axes. Rows are sorted by birth and
    then death; matched pairs are sorted by the prediction's bar.

    Attributes
    ----------
    matched : list of arrays of shape (k, 2, 2)
        A bar of the prediction, and its bar of the label.
    unmatched_prediction, unmatched_label : list of arrays of shape (k, 2)
        The other bars.
    matched_entries, unmatched_prediction_entries, unmatched_label_entries : list of arrays
        Of the same shapes. The birth pixel and the death pixel of each bar, as indices into the flattened
        array. ``np.unravel_index(entries, shape)`` gives the coordinates.
    shape : tuple of int
        The shape of the two arrays.
    """

    matched: list[Floats]
    unmatched_prediction: list[Floats]
    unmatched_label: list[Floats]
    matched_entries: list[Ints]
    unmatched_prediction_entries: list[Ints]
    unmatched_label_entries: list[Ints]
    shape: tuple[int, ...]

    @property
    def error(self) -> int:
        """The Betti matching error: how many bars are unmatched."""
        return sum(map(len, self.unmatched_prediction + self.unmatched_label))

    @property
    def loss(self) -> float:
        """Twice the squared distances between matched bars, plus the squared lengths of the others."""
        apart = sum(_squared_gaps(pairs[:, 0], pairs[:, 1]) for pairs in self.matched)
        others = self.unmatched_prediction + self.unmatched_label
        return 2 * apart + sum(_squared_gaps(*bars.T) for bars in others)

    def __repr__(self) -> str:
        kinds = "matched", "unmatched_prediction", "unmatched_label"
        counts = ", ".join(f"{kind}={list(map(len, getattr(self, kind)))}" for kind in kinds)
        return f"BettiMatching({counts})"


def _squared_gaps(a: Floats, b: Floats) -> float:
    """Two infinite ends that are equal have no gap."""
    return float(np.square(np.subtract(a, b, out=np.zeros(a.shape), where=a != b)).sum())


register(BettiMatching, "BettiMatching", lambda matching: dict(vars(matching)))
