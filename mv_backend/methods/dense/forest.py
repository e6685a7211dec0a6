"""H0 alone: a minimum spanning forest. Of many points, it takes one pass and linear memory."""

from functools import partial

import numpy as np

from mv_backend._arrays import Floats, Int32s
from mv_backend.complexes.rips.keys import Keys
from mv_backend.kernels import _dense
from mv_backend.workers import Workers

from .passes import Passes, Strips

#: Up to here all the keys stay in the processor's cache, and Prim's algorithm is quicker than the filter.
FEW_VERTICES = 900
#: Each task first has to learn the forest, which this many rows repay. The number of tasks does not depend
#: on the workers, so neither does the choice among tied edges.
ROWS_PER_TASK, MOST_TASKS = 1000, 64
#: Edges in doubt are given their exact keys once there are this many for each vertex.
MOST_EDGES_PER_VERTEX = 4


def find_forest(keys: Keys, last_key: float, workers: Workers) -> tuple[Int32s, Floats]:
    """The forest's edges, and the keys that strips gave them or their exact ones."""
    if keys.size <= FEW_VERTICES and (found := _by_prim(keys, last_key)):
        return found
    return _by_filter(keys, last_key, workers)


def _by_prim(keys: Keys, last_key: float) -> tuple[Int32s, Floats] | None:
    """None if keys are in doubt where it matters."""
    strips = [keys.strip(rows, np.empty((len(rows), rows.stop))) for rows in keys.strips()]
    found = _dense.forest_of_strips(strips, last_key + keys.doubt, keys.doubt)
    return None if found is None or keys.doubt and (found[1] > last_key - keys.doubt).any() else found


def _by_filter(keys: Keys, last_key: float, workers: Workers) -> tuple[Int32s, Floats]:
    # Every task gets strips from all over, and reads the last first: those rows have an edge to every vertex.
    strips = keys.strips()[::-1]
    count = (
        1 if keys.is_parallel else min(2 * (keys.size // (2 * ROWS_PER_TASK)), MOST_TASKS, len(strips)) or 1
    )
    found = Passes(keys, workers, keep=False).run(
        partial(_filter, keys, last_key), [strips[k::count] for k in range(count)]
    )
    forest = _dense.ForestFilter(keys.size, last_key, keys.doubt)
    ends, values = _settle(keys, forest, *map(np.concatenate, zip(*found, strict=True)))
    return ends[values <= last_key], values[values <= last_key]


def _filter(keys: Keys, last_key: float, strips: Strips) -> tuple[Int32s, Floats]:
    forest = _dense.ForestFilter(keys.size, last_key, keys.doubt)
    for first, strip in strips:
        forest.take(first, strip)
        if len(forest) > MOST_EDGES_PER_VERTEX * keys.size:
            _settle(keys, forest, *forest.pruned(keys.doubt))
    return forest.pruned(keys.doubt)


def _settle(keys: Keys, forest: _dense.ForestFilter, ends: Int32s, values: Floats) -> tuple[Int32s, Floats]:
    """Leave in the filter only the exact forest of these edges."""
    forest.replace(ends, keys.exact(ends, values))
    return forest.pruned(0.0)
