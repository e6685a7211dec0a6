"""Total representatives, cycles and page 0, against the full double complex."""

import pickle
from collections import Counter
from itertools import combinations

import gudhi
import numpy as np
import pytest
from diagram_checks import assert_same_diagrams
from double_complex import DoubleComplex, simplex_boundary, spanned_by
from rank_oracle import apply, columns, combine, echelon
from scipy.spatial.distance import squareform
from test_pages_oracle import check_top_degree, cube_boundary, cubes_on, random_covered_complex
from unfused import pdist

import mv_backend as mv
from mv_backend.barcode import homology
from mv_backend.spectral import origin, zeroth

pytestmark = pytest.mark.filterwarnings("ignore:.*cover")


def total_chains(entry, oracle):
    """Each bar's representative, over the oracle's cells. A cell outside its intersection is a KeyError."""
    return [
        {
            oracle.number[sigma, cell]: k
            for sigma, chain in entry.representative(i).items()
            for cell, k in chain
        }
        for i in range(len(entry))
    ]


def is_zero(chain, zero, field):
    basis = echelon(zero, field)
    return len(echelon([chain], field, basis)) == len(basis)


def check_entry(ss, oracle, r, p, q):
    entry, field, n = ss.page(r)[p, q], ss.field, p + q
    chains, zero = total_chains(entry, oracle), oracle.zero_on_page(r, p, n)
    for chain, (birth, _) in zip(chains, entry.bars, strict=True):
        assert all(
            sum(g[:2]) == n and g[0] <= p and g[2] <= birth for g in map(oracle.grades.__getitem__, chain)
        )
        # The zigzag: in each of the r columns from p leftwards, the boundary cancels the Čech differential.
        assert all(oracle.grades[k][0] <= p - r for k in apply(oracle.d, chain, field))
    for t in oracle.values if r else ():
        basis = echelon(zero(t), field)
        living = [c for c, (birth, death) in zip(chains, entry.bars, strict=True) if birth <= t < death]
        dead = [c for c, (_, death) in zip(chains, entry.bars, strict=True) if death <= t]
        assert len(echelon(living, field, basis)) == len(basis) + len(living)
        assert len(echelon(dead, field, basis)) == len(basis)

    # The differential's matrix is that of the total differential on these very representatives.
    targets = total_chains(ss.page(r)[p - r, q + r - 1], oracle)
    for chain, column, birth in zip(
        chains, columns(ss.differential(r, p, q).matrix), entry.bars[:, 0], strict=True
    ):
        rest = combine(
            [(1, apply(oracle.d, chain, field)), *((-k, targets[i]) for i, k in column.items())], field
        )
        if r:
            assert is_zero(rest, oracle.zero_on_page(r, p - r, n - 1)(birth), field)
        else:
            assert all(oracle.grades[k][0] < p for k in rest)
    return Counter({f"columns{max((len({oracle.grades[k][0] for k in c}) for c in chains), default=0)}": 1})


def check_cycles(ss, oracle, whole):
    """The cycles of the limit, at each value, are a basis of the homology of the input."""
    for n in range(ss.max_dim + 1):
        entries = [ss.infinity[p, n - p] for p in range(n + 1)]
        bars = np.concatenate([entry.bars for entry in entries])
        cycles = [
            {whole.number[(0,), cell]: k for cell, k in e.cycle(i)} for e in entries for i in range(len(e))
        ]
        for cycle, (birth, _) in zip(cycles, bars, strict=True):
            assert not apply(whole.d, cycle, ss.field)
            assert all(whole.grades[k][1] == n and whole.grades[k][2] <= birth for k in cycle)
        for t in oracle.values:
            zero = echelon(whole.boundaries(n + 1, 0, 0, t), ss.field)
            living = [c for c, (birth, death) in zip(cycles, bars, strict=True) if birth <= t < death]
            assert len(echelon(living, ss.field, zero)) == len(zero) + len(living)
            assert len(zero) + len(living) == len(whole.cycles(n, 0, -1, t))


def check_page_zero(ss, oracle):
    for (p, q), entry in ss.page(0).items():
        expected = {
            key: oracle.grades[k][2] for key, k in oracle.number.items() if oracle.grades[k][:2] == (p, q)
        }
        found = zip(entry.simplices, entry.cells, entry.bars.tolist(), strict=True)
        assert {(sigma, cell): birth for sigma, cell, (birth, _) in found} == expected
        assert len(entry) == len(expected) and np.all(entry.bars[:, 1] == np.inf)
        classes = homology([ss.differential(0, p, q), ss.differential(0, p, q + 1)])[1]
        assert np.array_equal(classes.bars, ss.page(1)[p, q].bars)


def check_everything(ss, piece, boundary=simplex_boundary):
    oracle = DoubleComplex(piece, ss.cover, ss.max_dim, ss.field, boundary)
    whole = DoubleComplex(piece, [np.concatenate(list(ss.cover))], ss.max_dim, ss.field, boundary)
    check_page_zero(ss, oracle)
    check_cycles(ss, oracle, whole)
    pages = range(ss.max_dim + 3)
    return sum((check_entry(ss, oracle, r, p, q) for r in pages for p, q in ss.page(r)), Counter())


def as_simplicial(values):
    return mv.Simplicial(list(values), list(values.values()))


@pytest.mark.parametrize("field", [2, 3, 5])
def test_random_complexes(field):
    seen = Counter()
    for seed, (n_patches, max_dim) in enumerate([(4, 2), (3, 1), (4, 1), (3, 2), (4, 0), (4, 2)]):
        values, cover = random_covered_complex(np.random.default_rng([field, seed]), n_patches)
        # The user's numbers for the vertices need not be consecutive.
        values = {tuple(3 * v + 1 for v in simplex): value for simplex, value in values.items()}
        cover = [[3 * v + 1 for v in patch if (3 * v + 1,) in values] for patch in cover]
        ss = mv.spectral_sequence(as_simplicial(values), cover, max_dim, field)
        seen += check_everything(ss, spanned_by(values))
    assert seen["columns2"] and seen["columns3"], seen


@pytest.mark.parametrize("field", [2, 3])
def test_rips(field):
    distances = squareform(pdist(np.random.default_rng(field).integers(6, size=(14, 2)), "cityblock"))
    simplices = (simplex for size in range(1, 5) for simplex in combinations(range(14), size))
    values = {s: value for s in simplices if (value := distances[np.ix_(s, s)].max()) <= 3}
    ss = mv.spectral_sequence(mv.Rips(distances, 3, "precomputed"), np.array_split(range(14), 3), 1, field)
    check_everything(ss, spanned_by(values))
    check_top_degree(ss, DoubleComplex(spanned_by(values), ss.cover, 2, field))


@pytest.mark.parametrize("kind", ["vertices", "top_dimensional_cells"])
def test_cubical(kind):
    array = np.random.default_rng(0).integers(4, size=(5, 4)).astype(float)
    ss = mv.spectral_sequence(mv.Cubical(**{kind: array}), 4, 1, 3)
    assert check_everything(ss, cubes_on(array, kind), cube_boundary)["columns2"]
    check_top_degree(ss, DoubleComplex(cubes_on(array, kind), ss.cover, 2, 3, cube_boundary))


def test_alpha():
    points = np.random.default_rng(0).random((16, 2))
    ss = mv.spectral_sequence(mv.Alpha(points), 3, 1, 3)
    # The values are ours, so that they can be compared exactly; GUDHI's must be the same but for rounding.
    whole = mv.spectral_sequence(mv.Alpha(points), 1, 2).page(0)
    values = {c: b for q in range(3) for c, b in zip(whole[0, q].cells, whole[0, q].bars[:, 0], strict=True)}
    tree = gudhi.AlphaComplex(points=points, precision="exact").create_simplex_tree()
    assert values == pytest.approx({tuple(simplex): value for simplex, value in tree.get_simplices()})
    check_everything(ss, spanned_by(values))
    check_top_degree(ss, DoubleComplex(spanned_by(values), ss.cover, 2, 3))


@pytest.fixture
def ss():
    return mv.spectral_sequence(mv.Rips(np.random.default_rng(0).random((150, 2)), 0.2), 4, field=3)


def test_the_result_is_that_of_persistence(ss, monkeypatch):
    expected = mv.persistence(ss.complex, cover=4, field=3)
    monkeypatch.setattr(origin, "run_sweep", None)
    result = ss.result
    assert result is ss.result and result.nerve.simplices == expected.nerve.simplices == ss.nerve.simplices
    assert_same_diagrams(result.diagrams, expected.diagrams)
    assert result.critical(1) == expected.critical(1) and len(result.locality(1)) == len(result.diagrams[1])
    for copy in (result, pickle.loads(pickle.dumps(result))):
        assert set(copy.cycle(1, 0)) and copy.critical(1) == expected.critical(1)


def test_a_pickled_sequence_still_leads_to_its_cells(ss):
    ss.differential(2, 0, 2)
    copy, cells = pickle.loads(pickle.dumps((ss, ss.page(0)[1, 0])))
    for at, entry in ss.infinity.items():
        assert [copy.infinity[at].cycle(i) for i in range(len(entry))] == list(
            map(entry.cycle, range(len(entry)))
        )
    assert all(copy.differential(2, p, 2 - p) == ss.differential(2, p, 2 - p) for p in range(3))
    assert copy.result.critical(1) == ss.result.critical(1)
    assert cells.representative(-1) == copy.page(0)[1, 0].representative(-1)
    with pytest.raises(ValueError, match="pickled without its spectral sequence"):
        pickle.loads(pickle.dumps(ss.infinity))[0, 1].cycle(0)


def test_pages_in_other_bases_are_not_traced(ss):
    copy = pickle.loads(pickle.dumps(ss))
    copy._terms.glued.boundary.data[:] = 3 - copy._terms.glued.boundary.data
    with pytest.raises(ValueError, match="other bases"):
        copy.page(1)[1, 0].representative(0)


def test_a_pickle_without_its_input_says_so(tmp_path):
    np.save(tmp_path / "image.npy", np.random.default_rng(0).random((20, 20)))
    ss = mv.spectral_sequence(mv.Cubical(np.load(tmp_path / "image.npy", mmap_mode="r")), 4)
    copy = pickle.loads(pickle.dumps(ss))
    assert_same_diagrams(copy.result.diagrams, ss.result.diagrams)
    for call in (
        lambda: copy.infinity[0, 1].cycle(0),
        lambda: copy.page(0)[0, 0],
        lambda: copy.result.cycle(1, 0),
    ):
        with pytest.raises(ValueError, match="was on disk"):
            call()
    with pytest.warns(UserWarning, match="max_dim=2"):
        assert not len(copy.differential(1, 0, 2).domain)


def test_a_nerve_that_would_explode_is_not_deepened(monkeypatch):
    space, cover = mv.Rips(np.random.default_rng(0).random((30, 2)), 0.4), [range(30)] * 6
    expected = mv.spectral_sequence(space, cover).differential(1, 1, 1)
    monkeypatch.setattr(origin, "QUICK_NERVE", 0)
    monkeypatch.setattr(origin, "MOST_GROWTH", 1)
    with pytest.warns(UserWarning, match="cannot give its deaths"):
        found = mv.spectral_sequence(space, cover).differential(1, 1, 1)
    assert len(found.image()) and np.array_equal(found.image().bars, expected.image().bars)


def test_page_zero_refuses_a_large_input(ss, monkeypatch):
    monkeypatch.setattr(zeroth, "MOST_CELLS", 100)
    with pytest.raises(mv.TooLargeError, match="start from page 1"):
        ss.page(0)[0, 1]


def test_threads_give_the_same_bases():
    volume = mv.Cubical(np.random.default_rng(0).random((24, 24, 24)))
    alone, together = (mv.spectral_sequence(volume, 27, 2, 3, n_jobs) for n_jobs in (1, 4))
    assert_same_diagrams(together.diagrams, alone.result.diagrams)
    for at, entry in together.infinity.items():
        assert not (entry.generators != alone.infinity[at].generators).nnz
