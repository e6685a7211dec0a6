"""The glued complex: the barcode bases of all intersections, joined by the chains that were sent."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy import sparse

from mv_backend._arrays import Floats, Int32s
from mv_backend.barcode.filtered import FilteredHomology
from mv_backend.complexes import Request
from mv_backend.covers import Nerve, TooLargeError
from mv_backend.kernels import _engine

from .chains import CELL, COEFFICIENT, DIMENSION, GENERATOR, LABEL, SOURCE
from .local import NO_COORDINATES, NO_GENERATORS, Outcome, sweep_patch

#: The kernels number the cells of one reduction in 30 bits, so all places in the glue fit int32.
MOST_GENERATORS = 2**30 - 1


@dataclass(frozen=True, eq=False)
class GluedComplex:
    """A filtered chain complex with the spectral sequence of the double complex, from E¹ on.

    The arrays have one entry for each generator, in the order of the nerve's simplices. The part of
    `boundary` that keeps p takes each death to its birth; the part that lowers p by one is the Čech
    differential; the rest gives the higher differentials and the extension.
    It stands for the total complex of Section 4.2, whose homology is that of the input (Proposition 5).
    """

    values: Floats
    p: Int32s  #: The dimension in the nerve.
    q: Int32s  #: The dimension in the intersection.
    simplex: Int32s  #: The place in the nerve's simplices.
    number: Int32s  #: The generator's number in its piece.
    partner: Int32s  #: A birth's death, or a death's birth; -1 if there is none.
    boundary: sparse.csc_array

    def homology(self, max_dim: int, field: int) -> FilteredHomology:
        # The bars of the total complex, so the extension problem of Section 5.1 needs no step of its own.
        return FilteredHomology(self.values, self.p + self.q, self.boundary, max_dim, field)

    def reduce(self, request: Request) -> _engine.Reduction:
        """As a piece, whose cells are named by their places."""
        matrix = self.boundary
        columns = matrix.indptr.astype(np.int64), matrix.indices.astype(np.int32, copy=False), matrix.data
        return _engine.reduce_matrix(self.values, self.p + self.q, *columns, request.max_dim, request.field)


class Part(NamedTuple):
    """What a simplex of the nerve, or a node that is glued already, gives to a glued complex."""

    simplex: int  #: -1 for a node, from which no chain comes.
    p: int
    outcome: Outcome


def glue(nerve: Nerve, outcomes: list[Outcome]) -> GluedComplex:
    """Join the outcomes of all the nerve's simplices."""
    if not _count_generators(outcomes):
        return NOTHING_GLUED
    return _assemble([Part(k, len(nerve.simplices[k]) - 1, outcome) for k, outcome in enumerate(outcomes)])[0]


def glue_parts(parts: list[Part], request: Request, min_persistence: float) -> Outcome:
    """Reduce the subcomplex that some parts span, as if it were a patch. What is left takes their place."""
    if not _count_generators([part.outcome for part in parts]):
        return Outcome(NO_GENERATORS, NO_COORDINATES, [np.zeros((0, 2))] * (request.max_dim + 1))
    glued, arrived = _assemble(parts)
    return sweep_patch(glued, request, [(1, arrived)] if len(arrived) else [], min_persistence)


def _count_generators(outcomes: list[Outcome]) -> int:
    size = sum(len(outcome.generators.numbers) for outcome in outcomes)
    if size > MOST_GENERATORS:
        raise TooLargeError(
            f"the glued complex would have {size:,} generators, and the most is {MOST_GENERATORS:,}. "
            "Use a cover with fewer patches or less overlap, a lower threshold, or a lower max_dim"
        )
    return size


def _assemble(parts: list[Part]) -> tuple[GluedComplex, Int32s]:
    """The complex that the parts span, and the chains in it that came from other simplices."""
    generators = [part.outcome.generators for part in parts]
    counts = [len(own.numbers) for own in generators]
    size = sum(counts)
    first = (np.cumsum(counts, dtype=np.int64) - counts).astype(np.int32)
    simplices = np.array([part.simplex for part in parts], dtype=np.int32)
    p = np.array([part.p for part in parts], dtype=np.int32).repeat(counts)
    q = np.concatenate([own.dimensions for own in generators])
    number = np.concatenate([own.numbers for own in generators])
    deaths = np.flatnonzero(number & 1).astype(np.int32)
    partner = np.full(size, -1, dtype=np.int32)
    partner[deaths], partner[deaths - 1] = deaths - 1, deaths

    terms = np.concatenate([part.outcome.boundaries for part in parts])
    terms[:, GENERATOR] += first.repeat([len(part.outcome.boundaries) for part in parts])
    # The last entry stands for all later simplices, and is also where the nodes' -1 points.
    first_of = np.full(simplices.max() + 2, -1, dtype=np.int32)
    first_of[simplices], first_of[-1] = first, -1
    starts = first_of.take(terms[:, SOURCE], mode="clip")
    is_inner = starts >= 0
    outer = terms.compress(~is_inner, axis=0)
    arrived = np.column_stack([outer, outer[:, GENERATOR]])
    arrived[:, DIMENSION] = p[arrived[:, CELL]] + q[arrived[:, CELL]]
    if len(outer):
        terms, starts = terms.compress(is_inner, axis=0), starts[is_inner]

    rows = np.concatenate([terms[:, GENERATOR], deaths - 1])
    columns = np.concatenate([starts + terms[:, LABEL], deaths])
    coefficients = np.concatenate([terms[:, COEFFICIENT], np.ones_like(deaths)])
    boundary = sparse.csc_array((coefficients, (rows, columns)), shape=(size, size))
    values = np.concatenate([own.values for own in generators])
    return GluedComplex(values, p, q, simplices.repeat(counts), number, partner, boundary), arrived


_NONE = np.zeros(0, dtype=np.int32)
NOTHING_GLUED = GluedComplex(
    np.zeros(0), _NONE, _NONE, _NONE, _NONE, _NONE, sparse.csc_array((0, 0), dtype=np.int32)
)
