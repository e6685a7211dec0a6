"""Shortens a cycle of any dimension, by adding the boundaries of single cells."""

import numpy as np

from mv_backend.cycles.cells import Cells, Chain
from mv_backend.cycles.cells.rows import distinct_rows
from mv_backend.kernels import _cycles

#: The passes end when this many in a row have gained nothing, since those may only have shifted the cycle.
IDLE_PASSES, MOST_PASSES = 8, 200


def descend(cells: Cells, cycle: Chain, q: int, scale: float, field: int) -> Chain:
    """A homologous cycle with no more cells, all of which have entered by `scale`."""
    around, idle = cells.cofaces(cells.support(cycle.names), q, scale), 0
    shuffler = np.random.default_rng(0)
    for _ in range(MOST_PASSES):
        if idle == IDLE_PASSES or not len(cofaces := around(cycle.names)):
            break
        # In a fixed order, each pass would undo the shifts of the one before.
        found, signs = cells.faces(cofaces[shuffler.permutation(len(cofaces))], q + 1)
        names, places = distinct_rows(np.concatenate([cycle.names, found.reshape(-1, found.shape[2])]))
        chain = np.zeros(len(names), dtype=np.int32)
        chain[places[: len(cycle.names)]] = cycle.coefficients
        lists = np.tile(signs, len(found)), places[len(cycle.names) :], np.arange(len(found) + 1) * len(signs)
        data, rows, starts = (array.astype(np.int32) for array in lists)
        shorter = Chain.of(names, _cycles.descend((data, rows, starts), chain, field))
        idle = 0 if len(shorter.names) < len(cycle.names) else idle + 1
        if len(shorter.names) <= len(cycle.names):
            cycle = shorter
    return cycle
