"""MayerVietorisPersistence: its diagrams, pages and layouts."""

import gudhi
import numpy as np
import pytest
from adapter_tools import circle, random_tree
from diagram_checks import assert_same_diagrams
from numpy.testing import assert_array_equal
from scipy import sparse
from scipy.spatial.distance import cdist
from sklearn.exceptions import NotFittedError

import mv_backend as mv
from mv_backend.adapters.sklearn import MayerVietorisPersistence

RNG = np.random.default_rng(0)
CLOUD, IMAGE = RNG.random((30, 2)), RNG.random((8, 9))
RECTANGLE, PAIR = [[0, 0], [3, 0], [3, 4], [0, 4]], [[0, 0], [1, 0]]


def rips(**given):
    return gudhi.RipsComplex(**given, max_edge_length=0.4).create_simplex_tree(2)


@pytest.mark.parametrize(
    "options, sample, original",
    [
        ({"threshold": 0.4}, CLOUD, rips(points=CLOUD)),
        (
            {"threshold": 0.4, "metric": "cityblock"},
            CLOUD,
            rips(distance_matrix=cdist(CLOUD, CLOUD, "cityblock")),
        ),
        ({"threshold": 0.4, "input_type": "distance matrix"}, cdist(CLOUD, CLOUD), rips(points=CLOUD)),
        ({"input_type": "alpha"}, CLOUD, gudhi.AlphaComplex(CLOUD).create_simplex_tree()),
        ({"input_type": "vertices"}, IMAGE, gudhi.CubicalComplex(vertices=IMAGE)),
        ({"input_type": "top_dimensional_cells"}, IMAGE, gudhi.CubicalComplex(top_dimensional_cells=IMAGE)),
        ({"input_type": "complex"}, random_tree(gudhi, 0), random_tree(gudhi, 0)),
    ],
)
def test_diagrams_equal_gudhis(options, sample, original):
    (diagrams,) = MayerVietorisPersistence([1, 0], **options, cover=3).fit_transform([sample])
    original.compute_persistence(2)
    for bars, q in zip(diagrams, [1, 0], strict=True):
        assert_same_diagrams([bars], [original.persistence_intervals_in_dimension(q)], rtol=1e-12)


@pytest.mark.parametrize("page", [1, 2, None, np.inf])
def test_entries_are_those_of_the_spectral_sequence(page):
    clouds, entries = [circle(RNG, 40), CLOUD], [(1, 0), (0, 1), (0, 0)]
    model = MayerVietorisPersistence(threshold=0.5, entries=entries, page=page, n_jobs=2)
    for cloud, found in zip(clouds, model.fit_transform(clouds), strict=True):
        sequence = mv.spectral_sequence(mv.Rips(cloud, 0.5), 4)
        for entry, bars in zip(entries, found, strict=True):
            assert_same_diagrams(
                [bars], [(sequence.page(page) if page else sequence.infinity)[entry].bars], rtol=1e-12
            )
    assert model.get_feature_names_out()[0] == f"E{page or 'inf'}[1,0]"


def test_a_loop_across_patches_and_one_inside_a_patch():
    model = MayerVietorisPersistence(
        threshold=4.5, entries=(1, 0), cover=lambda cloud: [[0, 1, 2], [0, 2, 3]]
    )
    assert model.transform([RECTANGLE])[0].tolist() == [[4, np.inf]]
    assert model.set_params(cover=1).transform([RECTANGLE])[0].shape == (0, 2)
    assert model.set_params(entries=(0, 1)).transform([RECTANGLE])[0].tolist() == [[4, np.inf]]


@pytest.mark.parametrize(
    "choice, expected",
    [("keep", [[4, np.inf]]), ("drop", []), ("max", [[4, 4.5]]), (9, [[4, 9]]), (4, [])],
)
def test_infinite_bars(choice, expected):
    model = MayerVietorisPersistence(1, threshold=4.5, infinite_bars=choice)
    assert model.transform([RECTANGLE])[0].tolist() == expected


def test_max_is_learned_when_there_is_no_threshold():
    model = MayerVietorisPersistence(infinite_bars="max")
    with pytest.raises(NotFittedError):
        model.transform([PAIR])
    assert model.fit([RECTANGLE, PAIR]).infinity_value_ == 5
    assert model.transform([PAIR])[0][0].tolist() == [[0, 1], [0, 5]]


def test_the_padded_array_follows_giotto():
    model = MayerVietorisPersistence((2, 1, 0), output="padded", reduced_homology=True)
    expected = [
        [[0, 3, 0], [0, 3, 0], [0, 4, 0], [4, 5, 1], [0, 0, 2]],
        [[0, 1, 0], [0, 0, 0], [0, 0, 0], [4, 4, 1], [0, 0, 2]],
    ]
    assert_array_equal(model.fit_transform([RECTANGLE, PAIR]), np.array(expected, float), strict=True)
    assert model.transform([]).shape == (0, 3, 3)


def test_reduced_homology_drops_one_bar_only():
    model = MayerVietorisPersistence(0, input_type="vertices", reduced_homology=True)
    assert model.transform([[2, np.inf, 1, 5, 3]])[0].tolist() == [[2, np.inf], [3, 5]]


def test_precomputed_takes_sparse_matrices():
    path = sparse.csr_array([[0, 1, 0], [0, 0, 2], [0, 0, 0]])
    (bars,) = MayerVietorisPersistence(0, metric="precomputed").fit_transform([path])
    assert bars.tolist() == [[0, 1], [0, 2], [0, np.inf]]


@pytest.mark.parametrize(
    ("parameters", "message"),
    [
        ({"input_type": "alpha", "metric": "cosine"}, "metric does not apply"),
        ({"infinite_bars": None}, "infinite_bars must be one of"),
        ({"cover": "blocks"}, "cover must be 'auto'"),
        ({"cover": 0}, "cover must be an integer"),
    ],
)
def test_fit_refuses_what_would_be_ignored_or_fail_later(parameters, message):
    with pytest.raises(ValueError, match=message):
        MayerVietorisPersistence(**parameters).fit([np.eye(3)])
