"""Pages, differentials and extensions of random covered complexes, against the full double complex."""

from collections import Counter
from itertools import combinations, product

import numpy as np
import pytest
from double_complex import DoubleComplex, spanned_by
from rank_oracle import barcode, columns, combine, echelon
from scipy.spatial.distance import squareform
from unfused import pdist

import mv_backend as mv
from mv_backend.barcode import Morphism, homology


def check_pages(ss, oracle):
    """Compare every entry and differential, and count the differentials that are not zero."""
    seen, last = Counter(), ss.max_dim + 2
    for r in range(1, last + 1):
        for (p, q), entry in ss.page(r).items():
            assert entry.bars.tolist() == oracle.entry(r, p, q), (r, p, q)
            outgoing, incoming = ss.differential(r, p, q), ss.differential(r, p + r, q - r + 1)
            assert outgoing.domain == incoming.codomain == entry.basis
            assert np.array_equal(homology([outgoing, incoming])[1].bars, ss.page(r + 1)[p, q].bars)
            assert incoming.image().bars.tolist() == oracle.image(r, p + r, q - r + 1), (r, p, q)
            seen[f"d{r}"] += not incoming.is_zero
    assert all(entry.bars.tolist() == oracle.entry(last, *at) for at, entry in ss.infinity.items())
    assert ss.collapse_page == 1 + max((r for r in range(last) if seen[f"d{r}"]), default=0)
    return seen


def check_top_degree(ss, higher):
    """Differentials out of degree max_dim + 1 have the domain and kernel that a higher sweep gives."""
    seen = Counter()
    for r, p in product(range(1, ss.max_dim + 5), range(ss.max_dim + 2)):
        found, q = ss.differential(r, p, ss.max_dim + 1 - p), ss.max_dim + 1 - p
        assert found.domain.bars.tolist() == higher.entry(r, p, q), (r, p, q)
        assert found.kernel().bars.tolist() == higher.kernel(r, p, q), (r, p, q)
        seen[p] += np.isfinite(found.domain.deaths).sum()
    return seen


def relations(extension, t):
    """Each piece that is dead at t equals what it became."""
    becomes, dead = columns(extension.coefficients), np.flatnonzero(extension.pieces[:, 1] <= t).tolist()
    return [combine([(1, {j: 1}), (-1, becomes[j])], extension.field) for j in dead]


def check_generators(extension):
    """At each value the living generators are a basis modulo the relations, and the dead ones are zero."""
    field, pieces, (births, deaths) = extension.field, extension.pieces, extension.bars.T
    generators = np.array(columns(extension.generators))
    for t in np.unique(pieces[pieces < np.inf]):
        zero, living = echelon(relations(extension, t), field), generators[(births <= t) & (t < deaths)]
        assert len(echelon(living, field, zero)) == len(zero) + len(living) == np.sum(pieces[:, 0] <= t)
        assert len(echelon(generators[deaths <= t], field, zero)) == len(zero)
    assert np.array_equal(pieces[extension.first_piece, 0], births)
    assert np.array_equal(np.append(pieces[:, 1], np.inf)[extension.last_piece], deaths)


def check_extension(ss, oracle, n):
    """The coefficients must rebuild PH_n with its filtration by columns, not only its bars."""
    extension, field = ss.extension(n), ss.field
    pieces, becomes = extension.pieces.tolist(), columns(extension.coefficients)
    assert pieces == [bar for p in range(n + 1) for bar in ss.infinity[p, n - p].bars.tolist()]
    for j, vector in enumerate(becomes):
        assert all(
            extension.p[i] < extension.p[j] and pieces[i][0] <= pieces[j][1] < pieces[i][1] for i in vector
        )

    def born(t, right):
        return [{j: 1} for j, (birth, _) in enumerate(pieces) if birth <= t and extension.p[j] <= right]

    def rebuilt(right, left):
        return barcode(
            oracle.values, lambda t: born(t, right), lambda t: born(t, left) + relations(extension, t), field
        )

    for left, right in combinations(range(-1, n + 1), 2):
        assert rebuilt(right, left) == oracle.homology(n, right, left), (n, left, right)
    bars = oracle.homology(n, n)
    assert extension.bars.tolist() == ss.diagrams[n].tolist() == bars
    assert extension.is_trivial == (sorted(pieces) == bars)

    check_generators(extension)
    return Counter({f"extension{n}": int(not extension.is_trivial)})


def check_all(ss, oracle):
    return sum((check_extension(ss, oracle, n) for n in range(ss.max_dim + 1)), check_pages(ss, oracle))


def random_covered_complex(rng, n_patches=5):
    """Patch i holds the first few vertices but the i-th, so the nerve is a sphere: d² and d³ need one.

    Two more vertices lie in most patches. Their cones come slowly and cut cycles up: extensions need that.
    """
    n = n_patches + 2
    odds = [1] * n_patches + [0.9, 0.4]
    cover = [[v for v in range(n) if v != i and rng.random() < odds[v]] for i in range(n_patches)]
    values = {}
    for size in range(1, 5):
        for simplex in combinations(range(n), size):
            faces = [values.get(face) for face in combinations(simplex, size - 1) if face]
            if None in faces or not any(set(simplex) <= set(patch) for patch in cover):
                continue
            if size < 4 or rng.random() < 0.6:
                delay = 0.1 if simplex[-1] < n_patches else 0.85
                values[simplex] = max(faces, default=0) + (rng.random() < delay)
    return values, cover


@pytest.mark.parametrize("field", [2, 3, 5])
def test_random_complexes(field):
    seen = Counter()
    for seed in range(16):
        n_patches, max_dim = [(5, 2), (4, 1), (4, 2), (3, 1), (5, 2), (4, 3), (3, 2), (4, 0)][seed % 8]
        values, cover = random_covered_complex(np.random.default_rng([field, seed]), n_patches)
        ss = mv.spectral_sequence(mv.Simplicial(list(values), list(values.values())), cover, max_dim, field)
        seen += check_all(ss, DoubleComplex(spanned_by(values), cover, max_dim, field))
    assert min(seen[kind] for kind in ("d1", "d2", "d3", "extension1", "extension2")) > 0, seen


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("field", [2, 3, 5])
def test_sources_past_max_dim_have_their_deaths(field):
    seen = Counter()
    for seed, (n_patches, max_dim) in enumerate([(5, 1), (4, 1), (4, 0), (5, 2), (3, 1), (5, 0)]):
        values, cover = random_covered_complex(np.random.default_rng([field, seed]), n_patches)
        ss = mv.spectral_sequence(mv.Simplicial(list(values), list(values.values())), cover, max_dim, field)
        seen += check_top_degree(ss, DoubleComplex(spanned_by(values), cover, max_dim + 1, field))
    assert min(seen[p] for p in range(3)) > 0, seen


@pytest.mark.parametrize("field", [2, 3, 5])
def test_first_page_knows_its_simplices(field):
    for seed in range(2):
        values, cover = random_covered_complex(np.random.default_rng([field, seed]))
        ss = mv.spectral_sequence(mv.Simplicial(list(values), list(values.values())), cover, 2, field)
        for (p, q), entry in ss.page(1).items():
            for sigma in combinations(range(len(cover)), p + 1):
                shared = set.intersection(*(set(cover[i]) for i in sigma))
                alone = DoubleComplex(spanned_by(values), [shared], q, field)
                own = [bar for bar, s in zip(entry.bars.tolist(), entry.simplices, strict=True) if s == sigma]
                assert own == alone.homology(q, 0)
            d = ss.differential(1, p, q)
            for i, j in zip(*d.matrix.nonzero(), strict=True):
                assert set(ss.page(1)[p - 1, q].simplices[i]) < set(entry.simplices[j])


@pytest.mark.parametrize("field", [2, 3, 5])
def test_generators_of_the_second_page_span_the_homology_of_the_first(field):
    for seed in range(2):
        values, cover = random_covered_complex(np.random.default_rng([field, seed]))
        ss = mv.spectral_sequence(mv.Simplicial(list(values), list(values.values())), cover, 2, field)
        for (p, q), entry in ss.page(2).items():
            classes = homology([ss.differential(1, p, q), ss.differential(1, p + 1, q)])[1]
            matrix = np.zeros((len(entry), len(entry)))
            for j, birth in enumerate(entry.bars[:, 0]):
                cycle = mv.barcode.BarcodeVector(classes.ambient, entry.generators[:, [j]], field, birth)
                matrix[:, j] = classes.coordinates(cycle).coefficients
            assert not len(Morphism(entry.basis, classes.basis, matrix, field).cokernel())


@pytest.mark.filterwarnings("ignore:.*cover")
@pytest.mark.parametrize("field", [2, 3, 5])
def test_rips(field):
    strips = [range(8), range(4, 12), range(8, 16)]
    seen = Counter()
    for seed in range(5):
        rng = np.random.default_rng([3, seed])
        # Neighbours on a 4 x 4 grid, at random lengths; those along a diagonal tend to be further apart.
        steps = pdist(list(product(range(4), repeat=2)), "sqeuclidean")
        distances = squareform(np.where(steps <= 2, 3 * steps + rng.integers(-2, 2, len(steps)), 9))
        values = {
            simplex: distances[np.ix_(simplex, simplex)].max()
            for size in range(1, 5)
            for simplex in combinations(range(16), size)
        }
        values = {simplex: value for simplex, value in values.items() if value <= 4}
        cover = [3, np.split(rng.permutation(16), 4), strips][min(seed, 2)]
        ss = mv.spectral_sequence(mv.Rips(distances, 4, "precomputed"), cover, 2, field)
        seen += check_all(ss, DoubleComplex(spanned_by(values), ss.cover, 2, field))
    assert seen["d1"] and seen["extension1"], seen


@pytest.mark.parametrize("field", [3, 5])
def test_generators_that_mix_columns(field):
    image = np.random.default_rng(field).integers(12, size=(30, 30))
    extension = mv.spectral_sequence(mv.Cubical(vertices=image), 25, field=field).extension(1)
    check_generators(extension)
    assert any(len(set(extension.p[list(g)])) > 1 for g in columns(extension.generators))


def cube_boundary(cell):
    """Cubes are named by their centres on the doubled grid."""
    axes = [axis for axis, x in enumerate(cell) if x % 2]
    return {
        (*cell[:axis], cell[axis] + step, *cell[axis + 1 :]): step * (-1) ** k
        for k, axis in enumerate(axes)
        for step in (-1, 1)
    }


def cubes_on(array, kind):
    def on_top_cells(pixels):
        values = {}
        for pixel in pixels:
            for cell in product(*(range(2 * x, 2 * x + 3) for x in np.unravel_index(pixel, array.shape))):
                values[cell] = min(values.get(cell, np.inf), array.flat[pixel])
        return values

    def on_vertices(pixels):
        values = {}
        for cell in product(*(range(2 * size - 1) for size in array.shape)):
            corners = [
                np.ravel_multi_index(c, array.shape) for c in product(*({x // 2, (x + 1) // 2} for x in cell))
            ]
            if pixels.issuperset(corners):
                values[cell] = array.flat[corners].max()
        return values

    cut = on_vertices if kind == "vertices" else on_top_cells
    return lambda pixels: {cell: (sum(x % 2 for x in cell), value) for cell, value in cut(pixels).items()}


@pytest.mark.parametrize("kind", ["vertices", "top_dimensional_cells"])
@pytest.mark.parametrize("field", [2, 3, 5])
def test_cubical(kind, field):
    seen = Counter()
    for seed, shape in enumerate([(5, 6), (5, 5), (3, 3, 2)]):
        array = np.random.default_rng([field, seed]).integers(4, size=shape).astype(float)
        ss = mv.spectral_sequence(mv.Cubical(**{kind: array}), 4, len(shape) - 1, field)
        oracle = DoubleComplex(cubes_on(array, kind), ss.cover, ss.max_dim, field, cube_boundary)
        seen += check_all(ss, oracle)
    assert seen["d1"], seen
