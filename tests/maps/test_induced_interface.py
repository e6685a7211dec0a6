"""What `induced_map` takes, what it refuses, and what its result offers."""

import pickle

import gudhi
import joblib
import numpy as np
import pytest
from diagram_checks import assert_same_diagrams
from scipy import ndimage, sparse
from scipy.spatial.distance import squareform
from unfused import pdist

import mv_backend as mv
from mv_backend.adapters import gudhi as adapter
from mv_backend.sweep.chains import coordinates
from mv_backend.sweep.local import request_for

RNG = np.random.default_rng(0)
POINTS, ROWS = RNG.random((400, 3)), RNG.permutation(400)[:250]
NOISE = RNG.random((22, 20, 18))
#: Its gradient paths are long, and cross many critical cells of `NOISE`.
SMOOTH = ndimage.gaussian_filter(ndimage.maximum_filter(NOISE, 5, mode="wrap"), 1, truncate=2, mode="wrap")


def all_bars(f):
    return [*f.domain.diagrams, *f.codomain.diagrams, *f.image, *f.kernel, *f.cokernel]


def subset(**options):
    return mv.induced_map(mv.Rips(POINTS[ROWS], 0.25), mv.Rips(POINTS, 0.25), vertices=ROWS, **options)


def volumes(**options):
    return mv.induced_map(mv.Cubical(np.maximum(NOISE, NOISE[::-1])), mv.Cubical(NOISE), **options)


@pytest.mark.parametrize("compute", [subset, volumes])
def test_bars_depend_on_neither_the_cover_nor_the_workers(compute):
    whole = compute(max_dim=2, field=3, cover=1)
    with joblib.parallel_config(backend="loky" if compute is subset else "threading"):
        cut = compute(max_dim=2, field=3, cover=8, n_jobs=2)
    assert_same_diagrams(all_bars(cut), all_bars(whole))
    for d, morphism in enumerate(cut):
        assert np.array_equal(cut.matching(d), whole.matching(d))
        expected = [morphism.image().bars, morphism.kernel().bars, morphism.cokernel().bars]
        assert_same_diagrams([cut.image[d], cut.kernel[d], cut.cokernel[d]], expected)


@pytest.mark.parametrize("kind", ["top_dimensional_cells", "vertices"])
@pytest.mark.parametrize("field", [2, 5])
def test_carrying_is_including_and_projecting(kind, field):
    request, reductions = request_for(0, 2, field), []
    for values in np.maximum(SMOOTH, NOISE), NOISE:
        complex = mv.Cubical(**{kind: values})
        cover = mv.persistence(complex, 0, cover=1).cover
        reductions.append(complex.cut(cover, cover.members[0], np.zeros(1, bool), request).reduce(request))
    source, target = reductions
    values, deaths = source.bars().ravel(), target.bars()[:, 1]
    generators = np.flatnonzero(values < np.inf).astype(np.int32)
    generators = generators[(generators % 2 == 0) | (generators < 2 * source.offsets[2])]
    chains = source.include(coordinates(0, np.arange(len(generators)), generators, 1))
    plain, _ = target.project(chains, False)
    plain = plain[(plain[:, 2] % 2 == 1) | (deaths[plain[:, 2] // 2] > values[generators[plain[:, 1]]])]
    carried = source.carry(generators, target, np.zeros(0, np.int32))
    assert len(plain) > 1000 and sorted(carried.tolist()) == sorted(plain.tolist())


@pytest.mark.parametrize("complex", [mv.Cubical(NOISE[:8]), mv.Rips(POINTS, 0.2), mv.Alpha(POINTS[:80])])
def test_a_complex_maps_to_itself_by_the_identity(complex):
    f = mv.induced_map(complex, complex, 2, cover=4, field=5)
    for d, morphism in enumerate(f):
        assert not (morphism.matrix != sparse.eye_array(len(morphism.domain))).nnz
        assert not len(f.kernel[d]) + len(f.cokernel[d])


def test_the_same_inclusion_in_other_forms():
    some, matrix = np.sort(ROWS[:60]), squareform(pdist(POINTS[:100]))
    points, some = POINTS[:100], some[some < 100]
    small, large = mv.Rips(points[some], 0.4), mv.Rips(points, 0.5)
    expected = all_bars(mv.induced_map(small, large, vertices=some))
    trees = [
        [side.RipsComplex(points=p, max_edge_length=t).create_simplex_tree(2) for p, t in pairs]
        for side, pairs in ((side, [(points[some], 0.4), (points, 0.5)]) for side in (gudhi, adapter))
    ]
    for a, b, vertices in [
        (small, large, np.isin(np.arange(100), some)),
        (small, large, some.astype(float).tolist()),
        (mv.Rips(matrix[np.ix_(some, some)], 0.4, "precomputed"), large, some),
        (small, mv.Rips(sparse.csr_array(matrix), 0.5, "precomputed"), some.astype(np.uint8)),
        (*trees[0], some),
        (*trees[1], some),
        (small, trees[0][1], some),
        (trees[0][0], large, some),
    ]:
        assert_same_diagrams(all_bars(mv.induced_map(a, b, vertices=vertices)), expected)


@pytest.mark.parametrize("options", [{"metric": "cosine"}, {"metric": "cityblock"}, {"box": 1}, {}])
@pytest.mark.parametrize("axes", [3, 40])
def test_a_subset_has_the_lengths_of_the_whole(options, axes):
    points = np.random.default_rng(axes).random((90, axes))
    a, b, rows = mv.Rips(points[::-2], **options), mv.Rips(points, **options), np.arange(90)[::-2]
    f = mv.induced_map(a, b, vertices=rows)
    assert_same_diagrams(
        f.domain.diagrams + f.codomain.diagrams, [*mv.persistence(a).diagrams, *mv.persistence(b).diagrams]
    )
    assert len(f.image[0]) == 45


def test_weights_count_in_the_inclusion():
    points, rows = POINTS[:80], np.arange(0, 80, 2)
    weights = mv.dtm(points, 4)
    whole = mv.Rips(points, 1, weights=weights)
    f = mv.induced_map(mv.Rips(points[rows], 1, weights=weights[rows] + 0.01), whole, cover=3, vertices=rows)
    assert_same_diagrams(f.codomain, mv.persistence(whole))
    assert len(f.image[1])
    with pytest.raises(ValueError, match=r"the vertex \(0,\) enters a at 0.0"):
        mv.induced_map(mv.Rips(points[rows], 1), whole, vertices=rows)


def test_stored_and_empty_inputs(tmp_path):
    np.save(tmp_path / "b.npy", NOISE[0])
    stored = mv.Cubical(np.load(tmp_path / "b.npy", mmap_mode="r"))
    f, g = (mv.induced_map(mv.Cubical(NOISE[0] + 0.1), b, cover=3) for b in (stored, mv.Cubical(NOISE[0])))
    assert_same_diagrams(all_bars(f), all_bars(g))
    for a, b, vertices in [
        (mv.Rips(POINTS[:0]), mv.Rips(POINTS[:9]), []),
        (mv.Rips(POINTS[:0]), mv.Rips(POINTS[:0]), None),
        (mv.Simplicial([], []), mv.Simplicial([[4]], [1]), None),
        (mv.Cubical(np.full((20, 18), np.inf)), stored, None),
        (mv.Cubical(np.zeros((0, 3))), mv.Cubical(np.zeros((0, 3))), None),
    ]:
        f = mv.induced_map(a, b, vertices=vertices)
        assert_same_diagrams(f.cokernel, mv.persistence(b))
        assert f.matching(1).shape == f.image[0].shape == f.kernel[0].shape == (0, 2)


def test_the_result_is_stored_and_its_diagrams_are_the_users():
    f = subset(cover=3)
    expected = f.matching(1), f.image[1].copy()
    f.image[1][:], f.domain.diagrams[1][:] = 0, 0
    assert np.array_equal(f.matching(1), expected[0])
    g = pickle.loads(pickle.dumps(f))
    assert list(g) == list(f) and np.array_equal(g.image[1], expected[1])
    assert len(g.domain.critical(0)) == 250 and len(f.codomain.cycle(1, 0, tight=True)) > 3
    assert repr(g).startswith("InducedMap(bars={0: 250 -> 400, 1: ")
    with pytest.raises(IndexError, match="no dimension 2 .* max_dim=1"):
        f.matching(2)


def test_the_remedy_for_alpha_complexes_works():
    b, rows = mv.Alpha(POINTS), ROWS
    with pytest.raises(ValueError, match="alpha complexes of different points are no inclusion") as error:
        mv.induced_map(mv.Alpha(POINTS[rows]), b, vertices=rows)
    a = eval(str(error.value).split("span: ")[1], {"np": np, "b": b, "rows": rows})
    assert len(mv.induced_map(a, b).image[0]) == len(rows)


EDGE, FEW = mv.Simplicial([[1], [5], [1, 5]], [0, 0, 2]), mv.Rips(POINTS[:3])
MANY = np.random.default_rng(1).random((60_000, 2))


@pytest.mark.parametrize(
    "a, b, vertices, complaint",
    [
        (
            mv.Cubical([[1, 2], [0, 4]]),
            mv.Cubical([[1, 2], [3, 4]]),
            None,
            r"\[1, 0\] enters a at 0.0, .* 3.0",
        ),
        (mv.Cubical([2], superlevel=True), mv.Cubical([1], superlevel=True), None, r"\[0\] .* np.minimum"),
        (mv.Cubical([1, 2]), mv.Cubical([1]), None, "same shape"),
        (mv.Cubical([1]), mv.Cubical(vertices=[1]), None, "same kind of cell"),
        (mv.Cubical([1]), EDGE, None, "an array maps only"),
        (mv.Cubical([1]), mv.Cubical([1]), [0], "does not apply to arrays"),
        (
            mv.LowerStar([{0, 1}], [1, 0]),
            mv.LowerStar([{0, 1}], [1, 1]),
            None,
            r"vertex \(1,\) enters a at 0",
        ),
        (mv.Simplicial([[1], [5], [1, 5]], [0, 0, 1]), EDGE, None, r"edge \(1, 5\) .* only at 2.0"),
        (mv.Simplicial([[1], [4]], [0, 0]), EDGE, None, r"vertex \(4,\) .* never enters b"),
        (mv.Rips(POINTS / 2, 0.1), mv.Rips(POINTS, 0.1), None, r"the edge \(\d+, \d+\)"),
        (mv.Rips(MANY[::2]), mv.Rips(MANY, 0.002), range(0, 60_000, 2), "the edge .* never enters b"),
        (mv.Rips([[0], [1]]), mv.Rips([[0], [1], [3]]), [2, 0], r"\(0, 1\) .* \(0, 2\) enters b only at 3.0"),
        (FEW, mv.Rips(POINTS), None, "give their rows as vertices"),
        (FEW, mv.Rips(POINTS), [0, 1], "an integer for each of the 3"),
        (FEW, mv.Rips(POINTS), [0, 1, 2.5], "an integer for each of the 3"),
        (FEW, mv.Rips(POINTS), [0, 1, 1], "holds 1 twice"),
        (FEW, mv.Rips(POINTS), [0, 1, 400], r"vertices\[2\] is 400"),
        (mv.Alpha(POINTS[:50]), mv.Alpha(POINTS), None, "no inclusion"),
        (mv.Alpha(POINTS[:50]), mv.Alpha(POINTS[50:100]), None, "the edge .* no inclusion"),
    ],
)
def test_what_is_no_inclusion_is_refused(a, b, vertices, complaint):
    with pytest.raises(ValueError, match=complaint):
        mv.induced_map(a, b, vertices=vertices)


def test_a_job_that_cannot_fit_is_refused():
    with pytest.raises(mv.TooLargeError, match="threshold"):
        mv.induced_map(mv.Rips(MANY), mv.Rips(MANY), memory_limit=1e9)
