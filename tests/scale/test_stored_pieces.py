"""Workers read their own pieces of a stored array, but only if it is the very array of the caller."""

import os
from dataclasses import replace

import h5py
import numpy as np
import pytest
import zarr
from diagram_checks import assert_same_diagrams
from joblib import parallel_config
from scale_tools import watch_parcels

import mv_backend as mv
from mv_backend.inputs import described
from mv_backend.sweep.logistics import sending

DATA = np.random.default_rng(0).random((300, 320))


@pytest.fixture
def sent(monkeypatch):
    """The pickles of the batches that go to loky's workers."""
    with parallel_config("loky", n_jobs=2):
        yield watch_parcels(monkeypatch)


def mapped(folder, mode="r", data=DATA):
    np.save(folder / "data.npy", data)
    return np.load(folder / "data.npy", mmap_mode=mode)


def edited(array):
    array[5:9, 5:9] = -1
    return array


def in_hdf5(folder, mode):
    with h5py.File(folder / "data.h5", "w") as file:
        file.create_dataset("group/data", data=DATA, chunks=(64, 64))
    return h5py.File(folder / "data.h5", mode)["group/data"]


def in_zarr(store, **options):
    array = zarr.open_array(store, mode="w", shape=DATA.shape, dtype=DATA.dtype, chunks=(64, 64), **options)
    array[:] = DATA
    return array


def replaced(folder):
    array = mapped(folder)
    np.save(folder / "other.npy", 1 - DATA)
    os.replace(folder / "other.npy", folder / "data.npy")
    return array


REACHABLE = {
    "map": mapped,
    "view": lambda folder: np.asarray(mapped(folder)[280:3:-1, 7:]).T,
    "big-endian": lambda folder: mapped(folder, data=np.asfortranarray(DATA, ">f8")),
    "written map": lambda folder: edited(mapped(folder, "r+")),
    "hdf5": lambda folder: in_hdf5(folder, "r"),
    "written hdf5": lambda folder: edited(in_hdf5(folder, "r+")),
    "zarr": lambda folder: in_zarr(str(folder / "data.zarr"), path="group/data"),
}
PRIVATE = {
    "copy on write": lambda folder: edited(mapped(folder, "c")),
    "copy of a map": lambda folder: edited(mapped(folder).copy()),
    "replaced": replaced,
    "zarr in memory": lambda folder: in_zarr(zarr.storage.MemoryStore()),
}


def check(array, **options):
    result = mv.persistence(mv.Cubical(array, **options), cover=4)
    with parallel_config("sequential"):
        assert_same_diagrams(result, mv.persistence(mv.Cubical(np.array(array), **options), cover=1))


@pytest.mark.skipif(not os.path.exists("/proc/self/maps"), reason="needs Linux")
@pytest.mark.parametrize("kind", REACHABLE | PRIVATE)
def test_only_a_description_is_sent_where_it_is_enough(tmp_path, sent, kind):
    check((REACHABLE | PRIVATE)[kind](tmp_path), superlevel=len(kind) % 2)
    assert (sum(map(len, sent)) < DATA.nbytes / 2) == (kind in REACHABLE)


@pytest.mark.parametrize("change", [{"path": "no such file"}, {"stamp": (1, 2, 3, 4)}])
def test_a_worker_that_finds_another_file_is_sent_the_data(tmp_path, sent, monkeypatch, change):
    monkeypatch.setattr(sending, "describe", lambda array: replace(described.describe(array), **change))
    check(mapped(tmp_path))
    assert sum(map(len, sent)) > DATA.nbytes


@pytest.mark.skipif(not os.path.exists("/proc/self/maps"), reason="needs Linux")
def test_workers_read_their_rows_of_a_cloud(tmp_path, sent):
    points = mapped(tmp_path, data=np.random.default_rng(0).random((40_000, 4)))[::-1, 1:]
    result = mv.persistence(mv.Rips(points, 0.01), cover=4)
    assert sum(map(len, sent)) < points.nbytes / 2
    assert_same_diagrams(result, mv.persistence(mv.Rips(np.array(points), 0.01), cover=1))


def test_a_nan_is_reported_from_a_worker(tmp_path, sent):
    array = mapped(tmp_path, "r+")
    array[200, 7] = np.nan
    with pytest.raises(ValueError, match=r"\[200, 7\] is NaN"):
        check(array)
