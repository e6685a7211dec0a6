"""Pickles open whole after the kernels have changed their bases, their methods or their rounding."""

import pickle

import numpy as np
import pytest
from scipy import sparse
from stored_checks import check_locations
from stored_facts import facts, read_sample

import mv_backend as mv
from mv_backend.barcode import modular
from mv_backend.methods import choose, sweep
from mv_backend.results.again import VANISHED, match_bars
from mv_backend.sweep import Plan
from mv_backend.sweep.chains import COEFFICIENT, GENERATOR

SAMPLES = {name: read_sample(name) for name in ["0.1.0", "format-1"]}


class OtherBasis:
    """A reduction that has equal bars in reverse order, and over an odd prime doubles its generators."""

    def __init__(self, reduction, field):
        self._reduction, self._field, self.offsets = reduction, field, reduction.offsets
        bars = self.bars()
        dimensions = np.searchsorted(self.offsets, np.arange(len(bars)), side="right")
        keys = [bars[:, 1], bars[:, 0], dimensions]
        self._swap = np.zeros(len(bars), dtype=np.int32)
        self._swap[np.lexsort(keys)] = np.lexsort([-np.arange(len(bars)), *keys])
        self._factor = 2 if field > 2 else 1

    def _renumber(self, generators):
        return 2 * self._swap[generators // 2] + generators % 2

    def _convert(self, coordinates, factor):
        rows = coordinates.copy()
        rows[:, GENERATOR] = self._renumber(rows[:, GENERATOR])
        rows[:, COEFFICIENT] = rows[:, COEFFICIENT].astype(np.int64) * factor % self._field
        return rows

    def bars(self):
        return self._reduction.bars()

    def name(self, generators, value_source):
        return self._reduction.name(self._renumber(generators), value_source)

    def include(self, coordinates, **options):
        return self._reduction.include(self._convert(coordinates, self._factor), **options)

    def project(self, chains, with_homotopy):
        coordinates, homotopy = self._reduction.project(chains, with_homotopy)
        return self._convert(coordinates, pow(self._factor, -1, self._field)), homotopy


class OtherPiece:
    def __init__(self, piece):
        self._piece = piece

    def reduce(self, request):
        return OtherBasis(self._piece.reduce(request), request.field)


def change_pieces(monkeypatch):
    cut = Plan.cut
    monkeypatch.setattr(Plan, "cut", lambda plan, simplex: OtherPiece(cut(plan, simplex)))


def change_algebra(monkeypatch):
    """Every reduced column comes out doubled, which is as good a basis over an odd prime."""
    reduce, with_additions = modular.reduce, modular.reduce_with_additions

    def double(found, field):
        return tuple(modular.add(part, part, field) if sparse.issparse(part) else part for part in found)

    monkeypatch.setattr(modular, "reduce", lambda matrix, p: double(reduce(matrix, p), p))
    monkeypatch.setattr(modular, "reduce_with_additions", lambda m, p: double(with_additions(m, p), p))


@pytest.mark.parametrize("sample", SAMPLES)
@pytest.mark.parametrize("name", ["cloud-lattice", "cityblock", "periodic", "odd-labels", "alpha-weighted"])
def test_cycles_are_right_in_another_basis(sample, name, monkeypatch):
    cases = [SAMPLES[sample][f"result-{name}-{cover}"] for cover in ("three", "grown", "given")]

    def cycles(case):
        result = pickle.loads(case["files"]["4"])
        check_locations(result, case["cells"])
        return [result.cycle(d, i) for d in (0, 1) for i in range(len(result.diagrams[d]))]

    before = list(map(cycles, cases))
    change_pieces(monkeypatch)
    assert list(map(cycles, cases)) != before


@pytest.mark.parametrize("sample", SAMPLES)
def test_what_was_computed_keeps_its_basis(sample, monkeypatch):
    change_pieces(monkeypatch)
    change_algebra(monkeypatch)
    cases = SAMPLES[sample]
    names = [
        name for name in cases if name.endswith("-computed") or name.startswith(("extension", "entries"))
    ]
    for name in names:
        assert facts(pickle.loads(cases[name]["files"]["4"])) == cases[name]["facts"], name
    fresh = cases["sequence-larger-fresh"]
    found = facts(pickle.loads(fresh["files"]["4"]))
    assert found["pages"] != fresh["facts"]["pages"], "the change must be one that shows"
    assert found["diagrams"] == fresh["facts"]["diagrams"] and found["pages"][0] == fresh["facts"]["pages"][0]


@pytest.mark.parametrize("sample", SAMPLES)
def test_a_sequence_agrees_with_what_was_read_from_it(sample, monkeypatch):
    change_algebra(monkeypatch)
    differential, limit, ss, extension = pickle.loads(SAMPLES[sample]["together-cube"]["files"]["4"])
    assert not differential.is_zero
    assert differential == ss.differential(2, 2, 0) and facts(limit) == facts(ss.infinity)
    assert facts(extension) == facts(ss.extension(2))


def test_a_direct_result_is_found_again_without_a_sweep(monkeypatch):
    space = mv.Rips(np.random.default_rng(0).random((400, 12)))
    swept, direct = mv.persistence(space, cover=1), mv.persistence(space)
    with monkeypatch.context() as patch:
        patch.setattr(sweep, "run_sweep", None)
        patch.setattr(choose, "OnePiece", None)
        content = pickle.dumps(pickle.loads(pickle.dumps(direct)))
        assert pickle.loads(content).cycle(1, 0) == direct.cycle(1, 0)
        assert pickle.loads(content).method == "dense"
    monkeypatch.setattr(choose, "_direct_methods", lambda job, sample: ([], None))
    again = pickle.loads(content)
    assert again.critical(1) == swept.critical(1) and again.locality(1) == swept.locality(1)


def test_alpha_bars_may_be_rounded_otherwise():
    result = mv.persistence(mv.Alpha(np.random.default_rng(0).random((40, 2))), cover=2)
    restore, (version, kind, fields) = result.__reduce_ex__(4)
    rounded = [np.nextafter(bars, np.inf) for bars in result.diagrams]
    rounded[1] = np.r_[[[1e-4, np.nextafter(1e-4, 1)]], rounded[1]]
    again = restore(version, kind, fields | {"diagrams": rounded})
    assert again.critical(1) == [((), None), *result.critical(1)]
    assert again.locality(1) == [(), *result.locality(1)] and again.cycle(1, 1) == result.cycle(1, 0)
    with pytest.raises(ValueError, match="rounding error"):
        again.cycle(1, 0)
    with pytest.raises(ValueError, match="the input has changed"):
        restore(version, kind, fields | {"diagrams": [bars * 1.000001 for bars in rounded]}).critical(1)


def test_rounding_may_reorder_bars_and_add_empty_ones():
    up = 1 + 2e-16
    stored = np.array([[1, 2], [1, 2], [up, 1.5], [3, 3 * up], [4, np.inf]])
    found = np.array([[1, 1.5], [1, 2], [up, 2], [2, 2 * up], [4, np.inf]])
    assert match_bars(stored, found, 1e-9).tolist() == [1, 2, 0, VANISHED, 4]
    assert match_bars(stored[3:4], found[:0], 1e-9).tolist() == [VANISHED]
    for other in (found[1:], np.where(found == np.inf, 1e300, found)):
        with pytest.raises(ValueError, match="has changed"):
            match_bars(stored, other, 1e-9)


def test_an_old_alpha_complex_takes_a_cover_of_its_points():
    case = SAMPLES["0.1.0"]["result-alpha-auto"]
    space = pickle.loads(case["files"]["4"]).complex
    assert isinstance(space, mv.Alpha) and space.n_vertices < len(space.points)
    check_locations(mv.persistence(space, 2, np.array_split(np.arange(len(space.points)), 3)), case["cells"])
