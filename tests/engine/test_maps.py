"""Include, project and homotopy satisfy their identities, in every kind of piece."""

from collections import defaultdict
from dataclasses import replace

import numpy as np
import pytest
from engine_oracles import MAKERS, boundary, cells_of, combine, random_graph

from mv_backend.complexes import Request
from mv_backend.kernels import _engine
from mv_backend.sweep import make_plan
from mv_backend.sweep.chains import CELL, COEFFICIENT, GENERATOR, LABEL, coordinates

TOP = 2


class Maps:
    def __init__(self, complex, cells, field):
        self.complex, self.cells, self.field = complex, cells, field
        plan = make_plan(complex, TOP, 1, field, 1, None)
        request, members = Request(TOP, field, TOP + 2), plan.cover.members[0]
        self.reduction = complex.cut(plan.cover, members, np.ones(len(members), bool), request).reduce(
            request
        )
        self.cubical = hasattr(complex, "shape")
        self.width = len(complex.shape) if self.cubical else TOP + 2
        self.number = {label: k for k, label in enumerate(plan.cover[0].tolist())}

    def read(self, rows):
        terms = zip(self.complex.as_tuples(rows[:, CELL:]), rows[:, COEFFICIENT].tolist(), strict=True)
        return combine(self.field, *((k, {cell: 1}) for cell, k in terms))

    def split(self, chain):
        rows = np.full((len(chain), CELL + self.width), -1, dtype=np.int32)
        for row, (cell, k) in zip(rows, chain.items(), strict=True):
            name = cell if self.cubical else [self.number[v] for v in cell]
            row[: CELL + len(cell)] = [0, 0, self.cells[cell][0], k, *name]
        found, homotopy = self.reduction.project(rows, True)
        return dict(found[:, [GENERATOR, COEFFICIENT]].tolist()), self.read(homotopy)

    def include(self, vector):
        return self.read(
            self.reduction.include(coordinates(0, 0, np.array(list(vector)), np.array(list(vector.values()))))
        )

    def value(self, chain):
        return max((self.cells[cell][1] for cell in chain), default=-np.inf)


@pytest.mark.parametrize("field", [2, 3, 11])
@pytest.mark.parametrize("kind", MAKERS)
def test_identities(kind, field):
    homotopies = 0
    for seed in range(25):
        rng = np.random.default_rng(seed)
        complex, oracle = MAKERS[kind](rng, TOP)
        cells = cells_of(oracle)
        maps = Maps(complex, cells, field)
        values = maps.reduction.bars().ravel()
        by_dimension = defaultdict(list)
        for cell, (q, _, _) in cells.items():
            by_dimension[q].append(cell)
        for q in [q for q in range(TOP + 1) if by_dimension[q]] * 3:
            chain = {
                by_dimension[q][k]: int(rng.integers(1, field))
                for k in rng.integers(len(by_dimension[q]), size=3)
            }
            projected, homotopy = maps.split(chain)
            left = combine(field, (1, chain), (-1, maps.include(projected)))
            assert left == combine(
                field,
                (1, boundary(cells, homotopy, field)),
                (1, maps.split(boundary(cells, chain, field))[1]),
            )
            assert max([maps.value(homotopy), *values[list(projected)]]) <= maps.value(chain)
            homotopies += bool(homotopy)
        for g in np.flatnonzero(values < np.inf).tolist():
            chain = maps.include({g: 1})
            assert maps.value(chain) == values[g]
            assert boundary(cells, chain, field) == (maps.include({g - 1: 1}) if g % 2 else {})
            if cells[next(iter(chain))][0] <= TOP:
                assert maps.split(chain) == ({g: 1}, {})
    assert homotopies > 20


@pytest.mark.parametrize("kind", MAKERS)
def test_chains_in_parts_project_back_to_their_generators(kind):
    for seed in range(20):
        complex, oracle = MAKERS[kind](np.random.default_rng(seed), TOP)
        reduction = Maps(complex, cells_of(oracle), 5).reduction
        exists = reduction.bars().ravel() < np.inf
        exists[2 * reduction.offsets[TOP] + 1 :: 2] = False
        wanted = coordinates(7, np.flatnonzero(exists), np.flatnonzero(exists), 3)
        parts = reduction.include(wanted, in_parts=True)
        assert (parts[:, LABEL] < 0).any() == exists.any()
        np.testing.assert_array_equal(reduction.project(parts, False)[0], wanted)


@pytest.mark.parametrize("max_dim, relations", [(1, False), (1, True), (2, True), (3, True)])
@pytest.mark.parametrize("scan", [_engine.Scan.BITSETS, _engine.Scan.HUBS])
def test_all_link_scans_agree(scan, max_dim, relations):
    for seed in range(100):
        complex, _ = random_graph(np.random.default_rng(seed), 0)
        piece = make_plan(complex, 3, 1, 3, 1, None).cut(0)
        request = Request(max_dim, 3, 5, relations)
        stars, other = (replace(piece, scan=s).reduce(request) for s in (_engine.Scan.STARS, scan))
        assert stars.offsets == other.offsets
        assert sorted(stars.bars().tolist()) == sorted(other.bars().tolist())


def test_foreign_chains_and_generators_are_refused():
    complex, _ = random_graph(np.random.default_rng(3), 0)
    reduction = make_plan(complex, 1, 1, 2, 1, None).cut(0).reduce(Request(1, 2, 3))
    for row in ([0, 0, 0, 1, 999, -1, -1], [0, 0, 1, 1, 0, 0, -1], [0, 0, 7, 1, 0, 1, 2]):
        with pytest.raises(ValueError, match="not in its piece"):
            reduction.project(np.array([row], dtype=np.int32), True)
    with pytest.raises(ValueError, match="no such generator"):
        reduction.include(coordinates(0, LABEL, np.array([10**6]), 1))
