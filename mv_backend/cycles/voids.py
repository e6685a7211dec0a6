"""Finds the void of a bar that has one dimension less than its space.

By Alexander duality, the voids at some value are the components of the cells that have not entered yet.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from mv_backend._arrays import Bools, Floats, Ints
from mv_backend.cycles.cells import Cells, Chain, Cubes
from mv_backend.cycles.cells.rows import distinct

from .dual import Dual, dual_of, fill

#: The search for a void starts with this many members, and then widens the box round what it has found by
#: a share that grows by this factor.
FIRST_MEMBERS, FIRST_SHARE, GROWTH = 1000, 0.3, 1.5
#: A void's surface may move through a collar of this many top cells for each one beside it, and some more.
COLLAR, LEAST_COLLAR, MOST_COLLAR = 5, 3000, 60_000
#: In an array, the collar has this many entries for each of the void's, beyond those that touch it.
ARRAY_COLLAR = 2

#: Numbers the components of what has a value that passes a comparison with a given one.
Labeller = Callable[[np.ufunc, float], Ints]


class Void(NamedTuple):
    dual: Dual
    parts: Ints  #: For each node, its component at the bar's birth.
    own: Bools  #: The nodes of the bar's void.
    amount: int  #: The multiple of their boundary that is the bar's cycle.


def last_places(values: Floats, label: Labeller, birth: float, death: float) -> Ints:
    """For each bar with these ends, a place at which its void is filled last. The outside has the value inf.

    Unlike critical cells, these lie in different voids whatever the ties.
    """
    places = np.flatnonzero(values == death)
    if len(places) < 2:
        return places
    is_higher = values > death

    def capped(compare: np.ufunc) -> Ints:
        """The position among the places of the first in each component that has no higher value."""
        labels = label(compare, birth)
        kept = np.flatnonzero(~np.isin(labels[places], labels[is_higher], kind="table"))
        return np.asarray(kept[np.unique(labels[places[kept]], return_index=True)[1]])

    places = places[np.sort(capped(np.greater))]
    # Where a void splits at the birth and no part outlasts the others, one part carries on its older bar.
    return np.delete(places, capped(np.greater_equal))


def void_at(dual: Dual, node: int, bar: tuple[float, float]) -> Void | None:
    """The void that holds a node, within its collar. None unless the bar's death is what fills it."""
    own = dual.flood(np.array([node]), above=bar[0])
    return _with_collar(dual, own, bar[0]) if dual.values[own].max() == bar[1] else None


def _with_collar(dual: Dual, own: Ints, birth: float) -> Void:
    beside = len(dual.flood(own, layers=1)) - len(own)
    count = min(COLLAR * beside + LEAST_COLLAR, MOST_COLLAR)
    while True:
        nodes = dual.flood(own, most=len(own) + count)
        is_all, nodes = len(nodes) < len(own) + count, nodes[nodes < dual.outside]
        part = dual.part(nodes)
        is_own = np.arange(len(part.values)) < len(own)
        # An island in the void must be seen whole, or else it would seem to reach the outside. Of the
        # stretches of the collar that have an open end, all but the outer ones are on islands.
        on_land, is_rim = ~is_own[part.ends[:, 0]] & ~is_own[part.ends[:, 1]], part.is_rim
        stretches = part.components(on_land & ~is_rim)[:-1]
        outer = stretches[dual.is_outermost[nodes] & ~is_own[:-1]]
        doubtful = np.setdiff1d(distinct(stretches[part.ends[on_land & is_rim].min(axis=1)]), outer)
        if is_all or len(doubtful) <= (not len(outer)):
            return Void(part, part.components(part.faces.values > birth), is_own, 1)
        count *= 2


def void_around(cells: Cells, last: Ints, q: int, bar: tuple[float, float], field: int) -> Void | None:
    """The void whose last cell has the members `last`. Only the cells around it are listed."""
    members, share = cells.near(last, FIRST_MEMBERS), FIRST_SHARE
    # An array shows the void without listing cells. One of vertices needs every corner of the cubes at it.
    if isinstance(cells, Cubes) and (found := cells.void_and_islands(last, bar[0])) is not None:
        members = cells.near(
            cells.with_neighbours(found), min(ARRAY_COLLAR * len(found) + LEAST_COLLAR, MOST_COLLAR)
        )
    while dual := dual_of(cells, members, q, field):
        nodes = np.flatnonzero(dual.tops.values == bar[1])
        for member in last.tolist():
            nodes = nodes[(cells.members_of(dual.tops.names[nodes]) == member).any(axis=1)]
        if not len(nodes):
            break
        own = dual.flood(nodes[:1], above=bar[0])
        if own.max() < dual.outside:
            return void_at(dual, int(nodes[0]), bar)
        if len(members) == cells.size:
            break
        members = cells.in_box(cells.support(dual.tops.names[own[own < dual.outside]]), share)
        share *= GROWTH
    return None


def void_inside(cells: Cells, cycle: Chain, q: int, bar: tuple[float, float], field: int) -> Void | None:
    """The voids inside a bar's cycle that last as long as the bar."""
    if (found := fill(cells, cycle, q, bar[1], field)) is None:
        return None
    dual, amounts = found
    parts = dual.components(dual.faces.values > bar[0])
    own = outlasting(dual, parts, bar[1]) & (amounts != 0)
    return Void(dual, parts, own, int(amounts[own][0])) if own.any() and not np.ptp(amounts[own]) else None


def outlasting(dual: Dual, parts: Ints, death: float) -> Bools:
    """The nodes whose part is not filled before `death`."""
    lasts = np.zeros(len(parts), dtype=bool)
    lasts[parts[dual.values >= death]] = True
    return lasts[parts]
