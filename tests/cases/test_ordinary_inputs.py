"""Ordinary inputs that are easy to misread. Needs netCDF4, networkx, xarray and torch."""

import os
import pickle
import tempfile

import gudhi
import numpy as np
import pytest
import ripser
from diagram_checks import assert_same_diagrams
from scipy import sparse
from scipy.spatial import distance

import mv_backend as mv
import mv_backend.adapters.gudhi as our_gudhi
import mv_backend.adapters.sklearn as our_sklearn


def _bars(complex):
    complex.compute_persistence()
    return [complex.persistence_intervals_in_dimension(q) for q in (0, 1)]


def _netcdf(values, dtype, fill_value=None, **attributes):
    import netCDF4

    path = os.path.join(tempfile.mkdtemp(), "field.nc")
    with netCDF4.Dataset(path, "w") as file:
        for name, length in zip("yx", values.shape, strict=True):
            file.createDimension(name, length)
        variable = file.createVariable("v", dtype, ("y", "x"), fill_value=fill_value)
        variable.setncatts(attributes)
        variable[:] = values
    return netCDF4.Dataset(path)["v"]


def _assert_mask_is_honoured(array):
    try:
        bars = mv.persistence(mv.Cubical(array)).diagrams[0]
    except ValueError as error:
        assert "mask" in str(error)
    else:
        assert bars.tolist() == [[1, np.inf], [2, np.inf]], bars.tolist()


def test_masked_entries_of_a_netcdf_variable_are_not_data():
    """Masked cells are refused, as in `variable[:]`, or never enter: two islands, by hand."""
    _assert_mask_is_honoured(_netcdf(np.ma.array([[1.0, 0, 2]], mask=[[0, 1, 0]]), "f4", -999.0))


def test_packed_periodic_field_in_several_patches():
    """An int16 variable with a scale factor has the bars that GUDHI gives for the values it reads as."""
    values = 280 + 10 * np.random.default_rng(0).random((40, 50))
    variable = _netcdf(values, "i2", scale_factor=0.01, add_offset=280.0)
    right = gudhi.PeriodicCubicalComplex(
        top_dimensional_cells=np.array(variable[:]), periodic_dimensions=[False, True]
    )
    assert_same_diagrams(
        mv.persistence(mv.Cubical(variable, periodic=(False, True)), cover=4).diagrams,
        _bars(right),
        any_order=True,
    )


def test_networkx_graph_is_not_read_as_condensed_distances():
    """A ring of six nodes is refused, or has its one endless loop (ripser.py on its adjacency matrix)."""
    import networkx

    try:
        diagrams = mv.persistence(mv.Rips(networkx.cycle_graph(6), metric="precomputed")).diagrams
    except (TypeError, ValueError):
        return
    assert [len(bars) for bars in diagrams] == [6, 1], [bars.tolist() for bars in diagrams]


def test_float32_correlation_distances_are_symmetric_enough():
    """1 - corrcoef in float32 is off by two roundings at most, and has ripser.py's bars."""
    random = np.random.default_rng(0)
    signals = random.normal(size=200) + 0.1 * random.normal(size=(30, 200))
    matrix = 1 - np.corrcoef(signals, dtype=np.float32)
    right = ripser.ripser(matrix, distance_matrix=True)["dgms"]
    assert_same_diagrams(
        mv.persistence(mv.Rips(matrix, metric="precomputed")).diagrams, right, atol=1e-6, slivers=True
    )


def test_gudhi_adapter_takes_a_netcdf_variable():
    """GUDHI's CubicalComplex takes a netCDF4 variable, so the adapter does, with GUDHI's bars."""
    variable = _netcdf(np.random.default_rng(0).random((6, 7)), "f8")
    right = _bars(gudhi.CubicalComplex(top_dimensional_cells=variable))
    assert_same_diagrams(
        _bars(our_gudhi.CubicalComplex(top_dimensional_cells=variable)), right, any_order=True
    )


def test_gudhi_adapter_takes_points_that_require_grad():
    """GUDHI's RipsComplex takes a tensor that requires grad, so the adapter does, with GUDHI's bars."""
    import torch

    points = torch.tensor(np.random.default_rng(0).random((20, 2)), requires_grad=True)
    right = _bars(gudhi.RipsComplex(points=points).create_simplex_tree(2))
    assert_same_diagrams(
        _bars(our_gudhi.RipsComplex(points=points).create_simplex_tree(2)), right, atol=1e-12, slivers=True
    )


def test_haversine_metric():
    """Latitudes and longitudes have the bars that ripser.py, and the ripser adapter, give."""
    places = np.random.default_rng(0).uniform([-1, -3], [1, 3], (60, 2))
    right = ripser.ripser(places, metric="haversine")["dgms"]
    assert_same_diagrams(
        our_sklearn.MayerVietorisPersistence(metric="haversine").fit_transform([places])[0],
        right,
        atol=1e-6,
        slivers=True,
    )
    assert_same_diagrams(
        mv.persistence(mv.Rips(places, metric="haversine")).diagrams, right, atol=1e-6, slivers=True
    )


def test_condensed_distances_in_the_gudhi_adapter_get_a_clear_answer():
    """A pdist vector works, as in the core, or the error says condensed, squareform or square."""
    try:
        our_gudhi.RipsComplex(distance_matrix=np.array([3.0, 4, 5]))
    except ValueError as error:
        assert "condensed" in str(error) or "square" in str(error), str(error)


def test_nanosecond_timestamps_are_exact_or_flagged():
    """Integers above 2**53 give their exact gaps (by subtraction), or a warning or an error."""
    import warnings

    times = np.datetime64("2024-01-01", "ns").astype(np.int64) + np.array([[0], [100], [250], [450]])
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        try:
            deaths = mv.persistence(mv.Rips(times)).diagrams[0][:, 1]
        except ValueError:
            return
    assert caught or deaths.tolist() == [100, 150, 200, np.inf], deaths.tolist()


def random(*shape):
    return np.random.default_rng(0).random(shape)


def of_matrix(matrix):
    return mv.persistence(mv.Rips(matrix, metric="precomputed"))


def test_seuclidean_as_a_function_is_fitted_once():
    points = random(40, 2) * [1, 10]
    found = mv.persistence(mv.Rips(points, metric=distance.seuclidean))
    assert_same_diagrams(found, of_matrix(distance.pdist(points, distance.seuclidean)), rtol=1e-12)


def test_the_padding_of_bsr_blocks_is_no_edge():
    dense = distance.squareform(distance.pdist(random(60, 2)))
    matrix = sparse.csr_array(np.where(dense > 0.9, 0, dense))
    try:
        found = of_matrix(matrix.tobsr())
    except ValueError:
        return  # To refuse the format is right too.
    assert_same_diagrams(found, of_matrix(matrix), rtol=1e-12)


def test_the_condensed_matrix_of_one_point():
    condensed = distance.pdist([[0.0, 0.0]])
    assert_same_diagrams(of_matrix(condensed), of_matrix(distance.squareform(condensed)), rtol=1e-12)


def test_an_xarray_in_memory_is_pickled():
    xarray = pytest.importorskip("xarray")
    result = mv.persistence(mv.Cubical(xarray.DataArray(random(9, 9))))
    assert pickle.loads(pickle.dumps(result)).cycle(1, 0) == result.cycle(1, 0)


def test_bright_features_of_an_unsigned_image():
    """Negating it would wrap round. Bars are in the negated values, so that births precede deaths."""
    space = mv.Cubical(np.array([0, 200, 0, 100, 0], np.uint8), superlevel=True)
    assert mv.persistence(space).diagrams[0].tolist() == [[-200, np.inf], [-100, 0]]
