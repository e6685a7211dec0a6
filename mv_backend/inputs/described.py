"""Descriptions of stored arrays, from which another process reads the very same data, or nothing.

A description names a file, and has its stamp: its number, size and times. A worker that finds another
stamp has a copy or a later state of the file, and does not use it.
"""

import os
import sys
import threading
from abc import ABC, abstractmethod
from collections.abc import Iterator
from contextlib import AbstractContextManager, contextmanager
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np

from mv_backend._arrays import Numbers, Sliceable

from .arrays import LazyArray

#: A worker keeps a table mapped for this long, as mapping it for each piece would fault in each page again.
_SECONDS_MAPPED = 5.0


class OutOfReach(Exception):
    """This process cannot open the array that was described, or finds another in its place."""


def _stamp(path: str) -> tuple[int, ...]:
    status = os.stat(path)
    return status.st_ino, status.st_size, status.st_mtime_ns, status.st_ctime_ns


@dataclass(frozen=True)
class Described(ABC):
    """An array in a file. Each slice opens the file, and is a copy."""

    path: str
    stamp: tuple[int, ...]
    shape: tuple[int, ...]
    dtype: np.dtype[Any]

    @abstractmethod
    def _open(self) -> AbstractContextManager[Sliceable]: ...

    @contextmanager
    def opened(self) -> Iterator[Sliceable]:
        """The array. After any failure the caller reads the piece itself, and so meets a lasting one."""
        try:
            if _stamp(self.path) != self.stamp:
                raise OutOfReach(self.path)
            with self._open() as array:
                if tuple(array.shape) != self.shape or array.dtype != self.dtype:
                    raise OutOfReach(self.path)
                yield array
        except (OSError, ImportError, KeyError, ValueError, RuntimeError) as error:
            raise OutOfReach(self.path) from error

    def __getitem__(self, key: slice | tuple[slice, ...]) -> Numbers:
        with self.opened() as array:
            return np.array(array[key])


@dataclass(frozen=True)
class MappedFile(Described):
    """Any view of a memory map."""

    offset: int  #: Of the first entry, in bytes.
    strides: tuple[int, ...]

    @contextmanager
    def _open(self) -> Iterator[Numbers]:
        yield np.ndarray(self.shape, self.dtype, np.memmap(self.path, mode="r"), self.offset, self.strides)

    def kept_open(self) -> Sliceable:
        """The array, from a mapping that this process's next tasks use too."""
        if (array := _mapped.get(self)) is None:
            with self.opened() as array:
                _mapped[self] = array
            closing = threading.Timer(_SECONDS_MAPPED, _mapped.pop, (self, None))
            closing.daemon = True
            closing.start()
        return array


_mapped: dict[MappedFile, Sliceable] = {}


@dataclass(frozen=True)
class _Hdf5Dataset(Described):
    name: str

    @contextmanager
    def _open(self) -> Iterator[Sliceable]:
        import h5py

        try:
            file = h5py.File(self.path, "r")
        except OSError:  # The caller has the file open for writing, and holds its lock.
            file = h5py.File(self.path, "r", locking=False)
        with file:
            yield file[self.name]


@dataclass(frozen=True)
class _ZarrArray(Described):
    """`path` is the file of its metadata. The caller, too, reads the chunks beside that by their names."""

    @contextmanager
    def _open(self) -> Iterator[Any]:
        import zarr

        # A folder may hold an array of each format. Zarr 2 knows only its own, and has no such option.
        folder, name = os.path.split(self.path)
        chosen = {} if zarr.__version__.startswith("2.") else {"zarr_format": 3 if name == "zarr.json" else 2}
        yield zarr.open_array(folder, mode="r", **chosen)


def describe(array: Sliceable) -> Sliceable | None:
    """What another process can read in place of `array`. None if it is in no file that is known for sure."""
    if isinstance(array, LazyArray):
        source = describe(array.source)
        return None if source is None else replace(array, source=source)
    try:
        if isinstance(array, np.ndarray):
            return _describe_map(array)
        if (h5py := sys.modules.get("h5py")) is not None and type(array) is h5py.Dataset:
            return _describe_hdf5(array)
        if (zarr := sys.modules.get("zarr")) is not None and type(array) is zarr.Array:
            return _describe_zarr(array)
    except OSError:
        pass
    return None


def _describe_map(array: Numbers) -> MappedFile | None:
    whole = array
    while isinstance(whole.base, np.ndarray):
        whole = whole.base
    # What is written to a map of mode "c" never reaches the file.
    if not isinstance(whole, np.memmap) or whole.filename is None or whole.mode == "c" or not array.size:
        return None
    path = os.path.realpath(whole.filename)
    if not _is_mapped_from(whole.ctypes.data, path):
        return None
    if whole.mode != "r":
        whole.flush()  # A worker on another machine sees only what is on the disk.
    offset = whole.offset + array.ctypes.data - whole.ctypes.data
    return MappedFile(path, _stamp(path), array.shape, array.dtype, offset, array.strides)


def _is_mapped_from(address: int, path: str) -> bool:
    """Whether the path still leads to the mapped file. Windows lets nobody replace one, and Linux tells."""
    if sys.platform == "win32":
        return True
    for line in Path("/proc/self/maps").read_bytes().splitlines():
        span, *rest = line.split(maxsplit=5)
        start, end = (int(bound, 16) for bound in span.split(b"-"))
        if start <= address < end:
            return rest[-1] == os.fsencode(path)
    return False


def _describe_hdf5(dataset: Any) -> _Hdf5Dataset | None:
    """Data that lies in further files is left out: where those are missing, HDF5 may read zeros."""
    file = dataset.file
    if file.driver != "sec2" or dataset.is_virtual or dataset.external or dataset.name is None:
        return None
    path = os.path.realpath(file.filename)
    if not os.path.samestat(os.fstat(file.id.get_vfd_handle()), os.stat(path)):
        return None
    if file.get(dataset.name) != dataset:
        return None
    if file.mode != "r":
        file.flush()
    return _Hdf5Dataset(path, _stamp(path), dataset.shape, dataset.dtype, dataset.name)


def _describe_zarr(array: Any) -> _ZarrArray | None:
    """Only an array in a local folder, with the classes of Zarr 3 or of Zarr 2."""
    store = array.store
    root = {"LocalStore": "root", "DirectoryStore": "path"}.get(type(store).__name__)
    if root is None or getattr(array, "chunk_store", store) is not store or getattr(array, "is_view", False):
        return None
    is_new = getattr(getattr(array, "metadata", None), "zarr_format", 2) == 3
    path = os.path.abspath(Path(getattr(store, root), array.path, "zarr.json" if is_new else ".zarray"))
    return _ZarrArray(path, _stamp(path), array.shape, array.dtype)
