"""The transformers under scikit-learn's `set_output` and `transform_output`."""

import pickle

import numpy as np
import pandas as pd
import pytest
import sklearn
from diagram_checks import assert_same_diagrams

from mv_backend.adapters import sklearn as ours

SAMPLES = np.random.default_rng(0).random((3, 9, 3))
KINDS = [getattr(ours, name) for name in ours.__all__ if name.endswith("Persistence")]
KINDS.remove(ours.ExtendedPersistence)  # Its samples are no arrays.


@pytest.fixture(params=["pandas", "polars"])
def library(request):
    return pytest.importorskip(request.param)


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("dimensions", [0, [1], [0, 1]])
def test_a_frame_has_a_diagram_in_each_cell(kind, dimensions, library):
    several = isinstance(dimensions, list)
    plain = kind(dimensions).fit_transform(SAMPLES)
    model = kind(dimensions).set_output(transform=library.__name__)
    for twin in sklearn.clone(model), pickle.loads(pickle.dumps(model)):
        frame = twin.fit_transform(SAMPLES)
        assert type(frame) is library.DataFrame and list(frame.columns) == model.get_feature_names_out()
        for k, name in enumerate(frame.columns):
            cells = [np.array(list(cell)).reshape(-1, 2) for cell in frame[name]]
            assert_same_diagrams(cells, [sample[k] if several else sample for sample in plain])
    with sklearn.config_context(transform_output=library.__name__):
        found = kind(dimensions).fit_transform(SAMPLES)
        assert type(model.set_output(transform="default").transform(SAMPLES)) is list
    assert type(found) is (library.DataFrame if several and kind is not ours.CubicalPersistence else list)


def test_the_index_of_the_samples_is_kept():
    samples = pd.Series(list(SAMPLES), ["c", "a", "c"])
    frame = ours.RipsPersistence([0, 1]).set_output(transform="pandas").fit_transform(samples)
    assert frame.index.tolist() == ["c", "a", "c"]


def test_padded_output_stays_an_array(library):
    model = ours.MayerVietorisPersistence(output="padded", infinite_bars="max")
    plain = model.fit_transform(SAMPLES)
    with sklearn.config_context(transform_output=library.__name__):
        assert np.array_equal(model.fit_transform(SAMPLES), plain)
        assert np.array_equal(model.set_output(transform=library.__name__).transform(SAMPLES), plain)


def test_an_unknown_library_is_named():
    with pytest.raises(ValueError, match="not 'arrow'"):
        ours.RipsPersistence(0).set_output(transform="arrow").fit_transform(SAMPLES)
