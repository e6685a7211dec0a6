"""Chains as they travel between tasks: int32 rows, one for each term.

They are chains of the double complex of Section 4.2.

A chain's row is ``SOURCE, LABEL, DIMENSION, COEFFICIENT`` and then the name of a cell: a simplex's
vertices, padded with -1, or a cube's coordinates on the doubled grid. A row of coordinates has a
``GENERATOR`` in place of the dimension, and no cell. Rows with the same source and label are one
chain. In a piece, generator 2b is the birth of bar b and 2b + 1 its death.

The generators of an overlap run through the same cells many times over. So on their last step, to the
patches, they travel in parts. A part is the chain that one critical cell stands for. It is sent once,
with a negative label, and a row that has this label in place of a cell's name stands for the whole part.

Every entry fits 32 bits: a source is a simplex of the nerve, a piece has fewer than 2**30 bars and
parts (the kernels refuse more), and a coefficient is below the field's prime.
"""

from collections import defaultdict
from collections.abc import Sequence

import numpy as np

from mv_backend._arrays import Int32s, Numbers
from mv_backend.covers import Nerve

SOURCE, LABEL, DIMENSION, COEFFICIENT, CELL = range(5)
GENERATOR = DIMENSION

#: Chains that were sent to a nerve simplex, each with the sign of the face that it is.
Inbox = list[tuple[int, Int32s]]


def coordinates(
    source: Numbers | int, labels: Numbers | int, generators: Numbers, coefficients: Numbers | int
) -> Int32s:
    rows = np.empty((len(generators), CELL), dtype=np.int32)
    rows[:, SOURCE], rows[:, LABEL], rows[:, GENERATOR], rows[:, COEFFICIENT] = (
        source,
        labels,
        generators,
        coefficients,
    )
    return rows


def signed_sum(terms: Sequence[tuple[int, Int32s]]) -> Int32s:
    """A new array with the rows of all the chains, each times its sign."""
    rows = np.concatenate([chains for _, chains in terms])
    end = 0
    for sign, chains in terms:
        end += len(chains)
        if sign < 0:
            _negate(rows[end - len(chains) : end], True)
    return rows


def alternate(chains: Int32s) -> Int32s:
    """Multiply each q-chain by (-1)^q, in place: this makes the Čech differential anticommute with d."""
    # The sign of the odd rows in Section 4.2, which gives equations (7).
    _negate(chains, chains[:, DIMENSION] & 1 == 1)
    return chains


def _negate(rows: Int32s, chosen: Numbers | bool) -> None:
    # The rows of a part stay as they are, since the rows that refer to the part are negated already.
    rows[:, COEFFICIENT] *= 1 - 2 * ((rows[:, LABEL] >= 0) & chosen).view(np.int8)


def faces_of(simplex: tuple[int, ...]) -> list[tuple[int, ...]]:
    """The faces of a nerve simplex, by the place of the patch that they lack. A patch has none."""
    return [simplex[:k] + simplex[k + 1 :] for k in range(len(simplex))] if len(simplex) > 1 else []


def face_sign(place: int) -> int:
    # The Čech differential of Definition 2.4, in the form of sequence (3).
    return 1 - 2 * (place % 2)


class Post:
    """Carries chains from each nerve simplex to its faces, within one process."""

    def __init__(self, nerve: Nerve) -> None:
        self._simplices = nerve.simplices
        self._numbers = {simplex: k for k, simplex in enumerate(nerve.simplices)}
        self.inboxes: defaultdict[int, Inbox] = defaultdict(list)

    def send(self, sender: int, chains: Int32s) -> None:
        for place, face in enumerate(faces_of(self._simplices[sender]) if len(chains) else ()):
            self.inboxes[self._numbers[face]].append((face_sign(place), chains))
