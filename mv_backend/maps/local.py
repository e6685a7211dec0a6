"""The work of an induced map for one simplex of the nerve: a step of both sweeps, and of the map between.

A generator of the domain's glued complex stands for a chain of its double complex, which is found as in
`Revisit.lift`. That is a chain of the codomain's too, where it is projected and its homotopy is passed on,
as the sweep does with any chain. Both go towards the patches, so they share the waves and the reductions.
"""

from typing import NamedTuple

import numpy as np

from mv_backend._arrays import Int32s
from mv_backend.complexes import Piece, Request
from mv_backend.kernels import _engine
from mv_backend.sweep.chains import (
    CELL,
    COEFFICIENT,
    GENERATOR,
    LABEL,
    SOURCE,
    Inbox,
    alternate,
    coordinates,
    signed_sum,
)
from mv_backend.sweep.local import (
    NO_COORDINATES,
    Generators,
    Outcome,
    request_for,
    sweep_intersection,
    sweep_patch,
)

_SAME = np.zeros(0, dtype=np.int32)


class Side(NamedTuple):
    """What a task is given of one complex. The keys are its numbers for nerve simplices that are alike."""

    piece: Piece
    swept: dict[int, Inbox]  #: The chains of its own sweep.
    carried: dict[int, Inbox]  #: Those that stand for generators of the domain.


class Sent(NamedTuple):
    """What a simplex of the nerve leaves in one complex."""

    outcome: Outcome
    swept: Int32s | None = None
    carried: Int32s | None = None


class Step(NamedTuple):
    """What a simplex of the nerve leaves. Without a piece of the domain, it leaves nothing there."""

    domain: Sent | None
    codomain: Sent
    #: Rows of coordinates. A label is a place in the domain's outcome, and a generator one in the codomain's.
    #: The final bars of a patch take the places after its generators.
    entries: Int32s


class Reduced(NamedTuple):
    """A piece that has been reduced already."""

    reduction: _engine.Reduction

    def reduce(self, request: Request) -> _engine.Reduction:
        return self.reduction


def map_intersection(
    domain: Side | None, codomain: Side, names: Int32s | None, p: int, max_dim: int, field: int
) -> list[Step]:
    """One step for each of the p-simplices that have this intersection."""
    request = request_for(p, max_dim, field)
    target = codomain.piece.reduce(request)
    targets = sweep_intersection(Reduced(target), request, codomain.swept, p == 1)
    if domain is None:  # No coface has a piece of the domain either, so nothing has been carried here.
        return [Step(None, Sent(*found), NO_COORDINATES) for found in targets]
    source = domain.piece.reduce(request)
    sources = sweep_intersection(Reduced(source), request, domain.swept, p == 1)
    if p > max_dim:
        return [Step(Sent(*a), Sent(*b), NO_COORDINATES) for a, b in zip(sources, targets, strict=True)]

    generators = sources[0][0].generators
    labels = np.flatnonzero(generators.dimensions <= max_dim - p)
    own = source.include(coordinates(0, labels, generators.numbers[labels], 1))
    places, steps = _places(target, targets[0][0].generators), []
    for a, b, (simplex, lifted), projected in zip(
        sources, targets, domain.carried.items(), codomain.carried.values(), strict=True
    ):
        own[:, SOURCE] = simplex
        chains = signed_sum([(1, own), *_homotopies(source, lifted)])
        arrived = [(1, renamed(chains, names)), *((-sign, sent) for sign, sent in projected)]
        entries, homotopies = target.project(signed_sum(arrived), True)
        entries[:, GENERATOR] = places[entries[:, GENERATOR]]
        steps.append(Step(Sent(*a, alternate(chains)), Sent(*b, alternate(homotopies)), entries))
    return steps


def map_patch(
    domain: Side | None, codomain: Side, names: Int32s | None, p: int, max_dim: int, field: int
) -> list[Step]:
    """The one step of a patch, which sends nothing on."""
    request = request_for(p, max_dim, field)
    target = codomain.piece.reduce(request)
    theirs = sweep_patch(Reduced(target), request, next(iter(codomain.swept.values())), 0.0)
    if domain is None:
        return [Step(None, Sent(theirs), NO_COORDINATES)]
    source = domain.piece.reduce(request)
    ours = sweep_patch(Reduced(source), request, next(iter(domain.swept.values())), 0.0)

    ((simplex, lifted),), (projected,) = domain.carried.items(), codomain.carried.values()
    found = [_map_own(source, ours.generators, target, names, simplex, max_dim)]
    arrived = [(sign, renamed(chains, names)) for sign, chains in _homotopies(source, lifted)]
    if arrived := arrived + [(-sign, sent) for sign, sent in projected]:
        found.append(target.project(signed_sum(arrived), False)[0])
    entries = np.concatenate(found)
    entries[:, GENERATOR] = _places(target, theirs.generators)[entries[:, GENERATOR]]
    # The deaths of final bars have no place. In a cycle they cancel.
    return [Step(Sent(ours), Sent(theirs), entries[entries[:, GENERATOR] >= 0])]


def _map_own(
    source: _engine.Reduction,
    generators: Generators,
    target: _engine.Reduction,
    names: Int32s | None,
    simplex: int,
    max_dim: int,
) -> Int32s:
    """The coordinates in `target` of a patch's generators and final bars."""
    numbers = _in_places(source, generators)
    bars, their_bars, offsets = source.bars(), target.bars(), target.offsets
    dimensions = np.searchsorted(source.offsets, numbers >> 1, side="right") - 1 + (numbers & 1)
    values = bars.ravel()[numbers]
    # A Rips complex stops where it has become a cone, and would not know the edges of a later cycle.
    last = [their_bars[offsets[q] : offsets[q + 1], 1].max(initial=-np.inf) for q in range(max_dim + 1)]
    is_wanted = values < np.append(last, -np.inf)[dimensions]
    is_wanted[: len(generators.numbers)] = generators.dimensions <= max_dim
    labels = np.flatnonzero(is_wanted)
    # The kernel cannot see through the wrapper that a lower star has round its reduction.
    entries = source.carry(
        numbers[labels], getattr(target, "reduction", target), _SAME if names is None else names
    )
    entries[:, SOURCE], entries[:, LABEL] = simplex, labels[entries[:, LABEL]]
    return entries


def _homotopies(reduction: _engine.Reduction, inbox: Inbox) -> Inbox:
    return [(-1, reduction.project(signed_sum(inbox), True)[1])] if inbox else []


def _in_places(reduction: _engine.Reduction, generators: Generators) -> Int32s:
    """The numbers of the generators, and then of the births of all other bars."""
    is_final = np.ones(reduction.offsets[-1], dtype=bool)
    is_final[generators.numbers >> 1] = False
    return np.concatenate([generators.numbers, 2 * np.flatnonzero(is_final).astype(np.int32)])


def _places(reduction: _engine.Reduction, generators: Generators) -> Int32s:
    """The inverse of `_in_places`, with -1 for a generator that has no place."""
    numbers, places = _in_places(reduction, generators), np.full(2 * reduction.offsets[-1], -1, np.int32)
    places[numbers] = np.arange(len(numbers), dtype=np.int32)
    return places


def renamed(chains: Int32s, names: Int32s | None) -> Int32s:
    """Chains of simplices, with `names[v]` for each vertex v."""
    if names is None:
        return chains
    cells, chains = chains[:, CELL:], chains.copy()
    cells = np.where(cells < 0, -1, names.take(cells, mode="clip")).view(np.uint32)  # Padding sorts last.
    for later in range(1, cells.shape[1]):
        for earlier in range(later):
            chains[cells[:, earlier] > cells[:, later], COEFFICIENT] *= -1
    chains[:, CELL:] = np.sort(cells, axis=1).view(np.int32)
    return chains
