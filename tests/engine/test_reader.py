"""The core and the adapters take the same arrays, frames, tensors, graphs and metrics, and misread none."""

import collections
import types

import dask.array as da
import networkx as nx
import numpy as np
import pandas as pd
import polars as pl
import pytest
import torch
import xarray as xr
from diagram_checks import assert_same_diagrams
from scipy import sparse
from scipy.spatial import distance
from sklearn.metrics import pairwise, pairwise_distances

import mv_backend as mv
from mv_backend.adapters.ripser import ripser
from mv_backend.adapters.sklearn import CubicalPersistence, MayerVietorisPersistence, RipsPersistence
from mv_backend.inputs import points as points_module
from mv_backend.inputs import read_matrix

pytestmark = pytest.mark.filterwarnings("error:.*loses precision")

RNG = np.random.default_rng(0)
POINTS = RNG.integers(0, 30, (40, 3)).astype(float)
MATRIX = distance.squareform(distance.pdist(POINTS, "cityblock"))
IMAGE = np.ma.array(RNG.integers(0, 99, (12, 10)).astype(np.uint8), mask=RNG.random((12, 10)) < 0.2)
BIG = 2**60


def bars(complex, cover="auto"):
    return mv.persistence(complex, 1, cover).diagrams


def in_order(diagrams):
    return [d[np.lexsort(d.T[::-1])] for d in diagrams]


OF_POINTS = [
    lambda x, metric="euclidean": bars(mv.Rips(x, metric=metric)),
    lambda x, metric="euclidean": in_order(ripser(x, metric=metric)["dgms"]),
    lambda x, metric="euclidean": MayerVietorisPersistence(metric=metric).fit_transform([x])[0],
    lambda x: in_order(RipsPersistence([0, 1]).fit_transform([x])[0]),
]
OF_MATRIX = [
    lambda m: bars(mv.Rips(m, metric="precomputed")),
    lambda m: in_order(ripser(m, distance_matrix=True)["dgms"]),
    lambda m: in_order(RipsPersistence([0, 1], input_type="full distance matrix").fit_transform([m])[0]),
]
TABLES = [
    lambda x: torch.tensor(x, requires_grad=True),
    lambda x: torch.tensor(x, dtype=torch.bfloat16),
    lambda x: list(torch.tensor(x, requires_grad=True)),
    lambda x: [list(row) for row in torch.tensor(x, requires_grad=True)],
    lambda x: pl.DataFrame(x, orient="row"),
    lambda x: pl.DataFrame(x, orient="row").lazy(),
    lambda x: pd.DataFrame(x).astype({0: "Int64", 1: "float32"}),
    lambda x: np.rec.fromarrays(x.T),
    lambda x: xr.Dataset({f"x{k}": ("point", column) for k, column in enumerate(x.T)}),
    xr.DataArray,
    lambda x: xr.DataArray(x).chunk(16),
    lambda x: da.from_array(np.ma.array(x), chunks=16),
    lambda x: sparse.csr_array(x).todense(),
    collections.deque,
]


@pytest.mark.parametrize("form", TABLES)
def test_every_entry_point_takes_every_table(form):
    for read in OF_POINTS:
        assert_same_diagrams(read(form(POINTS)), bars(mv.Rips(POINTS)))
    for read in OF_MATRIX:
        assert_same_diagrams(read(form(MATRIX)), bars(mv.Rips(MATRIX, metric="precomputed")))
    found = CubicalPersistence([0, 1]).fit_transform([form(POINTS)])[0]
    assert_same_diagrams(in_order(found), bars(mv.Cubical(POINTS)))


MASKED = [
    lambda x: x,
    list,
    lambda x: [list(row) for row in x],
    lambda x: da.from_array(x, chunks=5, asarray=False),
]


@pytest.mark.parametrize("form", MASKED)
@pytest.mark.parametrize("superlevel", [False, True])
def test_masked_entries_never_enter_an_image_and_are_refused_elsewhere(form, superlevel):
    plain = (IMAGE.astype(float) * (-1 if superlevel else 1)).filled(np.inf)
    found = bars(mv.Cubical(form(IMAGE), periodic=(True, False), superlevel=superlevel), 4)
    assert_same_diagrams(found, bars(mv.Cubical(plain, periodic=(True, False))))
    for read in OF_POINTS + OF_MATRIX:
        with pytest.raises(ValueError, match="masked"):
            read(form(IMAGE[:10]))


@pytest.mark.parametrize("dtype", [bool, np.uint8, np.int8, np.int32, np.uint64, np.float16])
@pytest.mark.parametrize("cover", [1, 5, [range(70), range(50, 120)]])
@pytest.mark.parametrize("kind", ["vertices", "top_dimensional_cells"])
def test_superlevel_negates_without_wrapping(dtype, cover, kind):
    array = (IMAGE.data % 3 * (IMAGE.data % 7)).astype(dtype)
    if array.dtype.kind == "i":
        array[array == 0] = np.iinfo(dtype).min
    expected = bars(mv.Cubical(**{kind: -array.astype(float)}))
    assert_same_diagrams(bars(mv.Cubical(**{kind: array}, superlevel=True), cover), expected)


@pytest.mark.parametrize(
    "frame",
    [
        pd.DataFrame({"x": [1.0, 2], "town": ["a", "b"]}),
        pd.DataFrame({"x": [1.0, 2], "town": pd.to_datetime(["2020", "2021"])}),
        pd.DataFrame({"x": [1.0, 2], "town": pd.to_datetime(["2020", "2021"], utc=True)}),
        pl.DataFrame({"x": [1.0, 2], "town": ["a", "b"]}),
        pl.DataFrame({"x": [1.0, 2], "town": np.array(["2020-01-01", "2021-01-01"], "M8[D]")}),
        xr.Dataset({"x": ("k", [1.0, 2]), "town": ("k", ["a", "b"])}),
    ],
)
def test_an_error_names_the_column(frame):
    for read in [*OF_POINTS, *OF_MATRIX, mv.Cubical, mv.Alpha, CubicalPersistence(0).fit_transform]:
        with pytest.raises(ValueError, match="column 'town'"):
            read(frame)


@pytest.mark.parametrize("kind", [nx.Graph, nx.DiGraph, nx.MultiGraph, nx.MultiDiGraph])
@pytest.mark.parametrize("labels", ["abcd", [3, 1, 0, 2], [(0, 1), 7, "x", 2.5]])
def test_graphs(kind, labels):
    a, b, c, d = labels
    graph = kind([(a, b, {"weight": 0}), (b, c), (c, d, {"weight": 3}), (d, a, {"weight": 2})])
    if graph.is_multigraph():
        graph.add_edge(c, d, weight=9)
    for read in OF_MATRIX:
        assert [x.tolist() for x in read(graph)] == [[[0, 1], [0, 2], [0, np.inf]], [[3, np.inf]]]
    birth_edge = mv.persistence(mv.Rips(graph, metric="precomputed")).critical(1)[0][0]
    assert birth_edge == ((0, 2) if a == 3 else (2, 3))


@pytest.mark.parametrize(
    "thing",
    [
        {0: 1.0, 1: 2.0, 2: 3.0},
        collections.UserDict({0: 1.0, 1: 2.0, 2: 3.0}),
        {1.0, 2.0, 3.0},
        nx.path_graph(3).nodes,
        nx.path_graph(3).adj,
        types.SimpleNamespace(get_edgelist=list),
    ],
)
def test_mappings_and_other_graphs_are_refused(thing):
    for read in [*OF_POINTS, *OF_MATRIX, mv.Cubical]:
        with pytest.raises(ValueError, match=f"not a {type(thing).__name__}"):
            read(thing)


@pytest.mark.parametrize(
    "form",
    [
        lambda m: sparse.bsr_array(m, blocksize=(4, 4)),
        lambda m: sparse.bsr_array(np.triu(m), blocksize=(2, 5)),
        sparse.dia_array,
        lambda m: torch.tensor(m).to_sparse(),
        lambda m: torch.tensor(m).to_sparse_bsr((4, 4)),
    ],
)
def test_padding_is_no_edge(form):
    short = np.where(MATRIX < 25, MATRIX, 0)
    for read in OF_MATRIX:
        assert_same_diagrams(read(form(short)), bars(mv.Rips(MATRIX, 24, "precomputed")))


def test_condensed_distances_everywhere():
    for read in OF_MATRIX:
        assert_same_diagrams(read(distance.squareform(MATRIX)), OF_MATRIX[0](MATRIX))
    found, expected = (
        ripser(m, distance_matrix=True, n_perm=9) for m in (distance.squareform(MATRIX), MATRIX)
    )
    assert_same_diagrams(found["dgms"], expected["dgms"])
    assert found["idx_perm"].tolist() == expected["idx_perm"].tolist()


@pytest.mark.parametrize(
    ("metric", "name"),
    [
        *((name, name) for name in "canberra correlation haversine nan_euclidean jaccard russellrao".split()),
        *((alias, "seuclidean") for alias in ["se", "SEuclidean", "test_seuclidean", distance.seuclidean]),
        *((alias, "mahalanobis") for alias in ["mah", distance.mahalanobis]),
        (pairwise.haversine_distances, "haversine"),
    ],
)
def test_metrics_of_both_libraries(metric, name):
    points = np.random.default_rng(1).random((150, 2)) * [1, 3]
    if name in ("jaccard", "russellrao"):
        points = np.random.default_rng(1).random((40, 12)) < 0.5
    if name == "nan_euclidean":
        points[::7, 0] = np.nan
    matrix = pairwise_distances(points, metric=name)
    expected = bars(mv.Rips(np.triu(matrix, 1), metric="precomputed"))
    for read in OF_POINTS[:3]:
        assert_same_diagrams(read(points, metric), expected, atol=1e-7, slivers=True)
    sample = ripser(points, metric=metric, n_perm=20)
    np.testing.assert_allclose(sample["dperm2all"], matrix[sample["idx_perm"]], atol=1e-7)


@pytest.mark.parametrize("metric", ["euclidean", "cosine", "manhattan", "chebyshev"])
@pytest.mark.parametrize("width", [60, 40_000])
@pytest.mark.filterwarnings("ignore:The input point cloud")
def test_sparse_rows(metric, width):
    dense = np.random.default_rng(2).random((30, 6))
    rows = sparse.hstack([sparse.csr_array(dense), sparse.csr_array((30, width))])
    for read in OF_POINTS[:3]:
        assert_same_diagrams(read(rows, metric), read(dense, metric), atol=1e-7, slivers=True)


@pytest.mark.parametrize("metric", ["cosine", "correlation"])
@pytest.mark.parametrize("share", [0.02, 0.6])
def test_the_search_for_close_angles_loses_no_edge(metric, share):
    points = np.random.default_rng(3).normal(size=(300, 40))
    matrix = distance.cdist(points, points, metric)
    threshold = np.quantile(matrix, share, method="lower")
    ends, lengths = mv.Rips(points, threshold, metric).edges()
    assert ends.tolist() == np.argwhere(np.triu(matrix <= threshold, 1)).tolist()
    assert lengths.tolist() == matrix[tuple(ends.T)].tolist()


@pytest.mark.parametrize(
    "form",
    [
        lambda t: np.c_[t, [0] * 4],
        lambda t: np.c_[t, [0] * 4].astype(np.uint64),
        lambda t: [[k, 0.5] for k in t],
        lambda t: [[k + 2**80, 0] for k in t],
        lambda t: pd.DataFrame({"t": t, "x": 0.5}),
        lambda t: pl.DataFrame({"t": t, "x": [0.5] * 4}),
        lambda t: da.from_array(np.c_[t, [0] * 4]),
    ],
)
def test_large_integer_points_keep_their_gaps(form):
    for read in OF_POINTS:
        assert read(form([BIG, BIG + 1, BIG + 3, BIG + 7]))[0][:, 1].tolist() == [1, 2, 4, np.inf]


@pytest.mark.parametrize(
    "build",
    [
        lambda: mv.Cubical([BIG + 1, BIG + 2, 0.5]),
        lambda: mv.Cubical(np.array([-BIG - 1, 0])),
        lambda: mv.Cubical(np.ma.array([BIG + 1, 0], mask=[0, 1])),
        lambda: mv.Cubical(da.from_array(np.array([BIG + 1, 0]))),
        lambda: mv.Rips([[0], [BIG + 1]]),
        lambda: mv.Rips([[BIG + 1, 1], [BIG + 2, 1]], metric="cosine"),
        lambda: mv.Rips([BIG + 1], metric="precomputed"),
        lambda: mv.Rips(sparse.csr_array([[0, BIG + 1], [0, 0]]), metric="precomputed"),
        lambda: mv.Rips(nx.Graph([(0, 1, {"weight": BIG + 1})]), metric="precomputed"),
        lambda: mv.Simplicial([[0]], [BIG + 1]),
        lambda: mv.Alpha([[0], [1]], weights=[BIG + 1, BIG]),
    ],
)
def test_other_rounded_integers_give_a_warning(build):
    with pytest.warns(UserWarning, match=r"2\*\*53"):
        bars(build())


def test_large_integers_that_float64_holds_give_none():
    assert bars(mv.Cubical(np.array([-(2**63), BIG, 0])))[0].tolist() == [[-(2.0**63), np.inf], [0, BIG]]


@pytest.mark.parametrize("dtype", [torch.bfloat16, torch.float16, torch.float32, torch.float64])
def test_asymmetry_is_judged_by_the_dtype(dtype):
    matrix = torch.tensor([[0, 1e-3, 8], [1e-3, 0, 8], [8, 8, 0]], dtype=dtype)
    matrix[0, 1] += 16 * torch.finfo(dtype).eps
    assert OF_MATRIX[0](matrix)[0][0, 1] == float(matrix[1, 0])
    matrix[0, 1] = 8 * torch.finfo(dtype).eps ** 0.4
    with pytest.raises(ValueError, match="not symmetric"):
        OF_MATRIX[0](matrix)


def test_a_float32_matrix_is_not_copied_and_its_threshold_not_rounded():
    matrix = np.array([[0, 0.1], [0.1, 0]], np.float32)
    for triangle in ("both", "lower", "upper"):
        assert mv.Rips(read_matrix(matrix, triangle), metric="precomputed").matrix.array is matrix
    assert [len(mv.Rips(matrix, t, "precomputed").edges()[1]) for t in (0.1, float(matrix[0, 1]))] == [0, 1]


@pytest.mark.parametrize("in_memory", [0, 1 << 24])
def test_lazy_points_are_read_once(in_memory, monkeypatch):
    class Counted:
        shape, dtype, read = POINTS.shape, POINTS.dtype, 0

        def __getitem__(self, key):
            self.read += POINTS[key].size
            return POINTS[key]

    monkeypatch.setattr(points_module, "MOST_ENTRIES_IN_MEMORY", in_memory)
    assert_same_diagrams(bars(mv.Rips(source := Counted(), 12), 6), bars(mv.Rips(POINTS, 12)))
    assert source.read == POINTS.size


@pytest.mark.parametrize(
    "space",
    [
        mv.Rips(POINTS, 0.9, "minkowski", metric_params={"p": 3}),
        mv.Rips(POINTS, 20, lambda a, b: abs(a - b).max()),
        mv.Rips(np.triu(MATRIX) + np.diag(POINTS[:, 0]), 25, "precomputed"),
        mv.Rips(sparse.csr_array(MATRIX + np.diag(POINTS[:, 0])), 25, "precomputed"),
        mv.Cubical(IMAGE, superlevel=True),
        mv.Simplicial([[5], [9], [5, 9]], [0, 1, 2]),
        mv.Alpha(POINTS, 40, POINTS[:, 0]),
    ],
    ids=repr,
)
def test_arguments_rebuild_the_complex(space):
    rebuild = getattr(type(space), "from_arguments", type(space))
    before = rebuild(**space.arguments())
    expected = bars(space, 2)
    for again in (before, rebuild(**space.arguments())):
        assert_same_diagrams(bars(again, 2), expected)
