"""The work for one simplex of the nerve. A task is a pure function of its piece and its inbox.

Reducing the piece is the step "0-Page" of Section 5.2. Projecting a chain solves the local equations of its
steps "1-Page" to "k-Page", and the homotopy is the chain that they add to a representative.
"""

from dataclasses import dataclass

import numpy as np

from mv_backend._arrays import Floats, Int32s
from mv_backend.barcode.diagrams import is_long, long_bars
from mv_backend.complexes import Piece, Request
from mv_backend.kernels import _engine

from .chains import CELL, COEFFICIENT, DIMENSION, GENERATOR, SOURCE, Inbox, alternate, coordinates, signed_sum

NO_COORDINATES = np.zeros((0, CELL), dtype=np.int32)


@dataclass(frozen=True)
class Generators:
    """Those generators of a piece that enter the glued complex. A death directly follows its birth."""

    numbers: Int32s
    values: Floats
    dimensions: Int32s


NO_GENERATORS = Generators(np.zeros(0, dtype=np.int32), np.zeros(0), np.zeros(0, dtype=np.int32))


@dataclass(frozen=True)
class Outcome:
    """What a nerve simplex adds to the glued complex. Labels and generators are places in `Generators`."""

    generators: Generators
    boundaries: Int32s  #: The coordinates of the chains that arrived.
    final: list[Floats]  #: Of a patch: by dimension, the long bars that no chain touched.


def request_for(p: int, max_dim: int, field: int, top_deaths: bool = False) -> Request:
    """What to find in the piece of a p-simplex of the nerve.

    Its q-chains have total degree p + q, and degrees up to max_dim + 1 matter. Generators of that last
    degree only kill others, so in an intersection they need no deaths of their own. The pages want those
    `top_deaths`: the intersections then go one degree further, and none of that reaches the patches.
    """
    # The degrees of the total complex are those of Section 4.2.
    if top_deaths and p:
        return Request(max_dim + 2 - max(p, 2), field, max_dim + 2, relations=p == 1)
    return Request(max_dim + 1 - max(p, 1), field, max_dim + 2, relations=p == 0)


def sweep_patch(piece: Piece, request: Request, inbox: Inbox, min_persistence: float) -> Outcome:
    """Reduce a patch, and project what arrived. A patch has no faces, so it sends nothing on."""
    reduction = piece.reduce(request)
    boundaries = _project(reduction, inbox, request.field)
    bars, offsets = reduction.bars(), reduction.offsets
    del reduction  # It is most of the task's memory.
    by_dimension = [slice(offsets[q], offsets[q + 1]) for q in range(request.max_dim + 1)]
    if not len(boundaries):
        final = [long_bars(bars[part], min_persistence) for part in by_dimension]
        return Outcome(NO_GENERATORS, NO_COORDINATES, final)
    touched = np.zeros(len(bars), dtype=bool)
    touched[boundaries[:, GENERATOR] >> 1] = True
    generators = _generators(bars, offsets, np.flatnonzero(touched).astype(np.int32), request.max_dim + 1)
    # No differential leaves column 0 (Section 4.2), so a bar that none reaches is the same on all pages.
    is_final = ~touched & is_long(bars, min_persistence)
    final = [bars[part].compress(is_final[part], axis=0) for part in by_dimension]
    return Outcome(generators, _renumber(boundaries, generators, len(bars)), final)


def sweep_intersection(
    piece: Piece, request: Request, inboxes: dict[int, Inbox], last_step: bool
) -> list[tuple[Outcome, Int32s]]:
    """Reduce an intersection once, for all the nerve simplices that have it.

    Each projects what arrived, and sends on its own generators minus the homotopy of what arrived.
    On the `last_step` the faces are patches.
    """
    reduction = piece.reduce(request)
    bars = reduction.bars()
    every, top = np.arange(len(bars), dtype=np.int32), request.max_dim
    generators = _generators(bars, reduction.offsets, every, top + request.relations)
    labels = np.flatnonzero(generators.dimensions <= top)
    own = reduction.include(coordinates(0, labels, generators.numbers[labels], 1), in_parts=last_step)
    results = []
    for simplex, inbox in inboxes.items():
        own[:, SOURCE] = simplex
        boundaries, terms = NO_COORDINATES, [(1, own)]
        if inbox:
            boundaries, homotopies = _project_below(reduction, signed_sum(inbox), request)
            boundaries = _renumber(boundaries, generators, len(bars))
            # Section 5.2: this moves the boundary of a representative one column to the left.
            terms.append((-1, homotopies))
        results.append((Outcome(generators, boundaries, []), alternate(signed_sum(terms))))
    return results


def _project_below(reduction: _engine.Reduction, chains: Int32s, request: Request) -> tuple[Int32s, Int32s]:
    """The chains' coordinates, and those of their homotopies that stay within the request's dimensions."""
    if not request.relations:
        return reduction.project(chains, True)
    is_top = chains[:, DIMENSION] == request.max_dim
    found, homotopies = reduction.project(chains[~is_top], True)
    return np.concatenate([found, reduction.project(chains[is_top], False)[0]]), homotopies


def _project(reduction: _engine.Reduction, inbox: Inbox, field: int) -> Int32s:
    if len(inbox) != 1:
        return reduction.project(signed_sum(inbox), False)[0] if inbox else NO_COORDINATES
    # The chains of a single overlap can be large, so the sign goes on their coordinates, to save a copy.
    sign, chains = inbox[0]
    found = reduction.project(chains, False)[0]
    found[:, COEFFICIENT] = sign * found[:, COEFFICIENT] % field
    return found


def _generators(bars: Floats, offsets: list[int], chosen: Int32s, top: int) -> Generators:
    """The births and deaths of the chosen bars, up to dimension `top`."""
    ends = np.array([0, 1], dtype=np.int32)
    dimensions = (np.searchsorted(offsets, chosen, side="right") - 1).astype(np.int32)[:, None] + ends
    values = bars.take(chosen, axis=0)
    exists = (values < np.inf) & (dimensions <= top)
    return Generators((2 * chosen[:, None] + ends)[exists], values[exists], dimensions[exists])


def _renumber(boundaries: Int32s, generators: Generators, bars: int) -> Int32s:
    places = np.zeros(2 * bars, dtype=np.int32)
    places[generators.numbers] = np.arange(len(generators.numbers), dtype=np.int32)
    boundaries[:, GENERATOR] = places[boundaries[:, GENERATOR]]
    return boundaries
