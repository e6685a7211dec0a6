"""The method for signals and images: what it costs, how it is run, and where its bars live."""

import math

import numpy as np

from mv_backend._arrays import Floats, Int32s, Numbers
from mv_backend._once import lazy
from mv_backend.complexes.base import input_changed
from mv_backend.complexes.cubical.block import scan_for_nan
from mv_backend.complexes.plain import Arrays, is_readable
from mv_backend.covers import Load
from mv_backend.kernels import _small
from mv_backend.methods.direct import Direct
from mv_backend.methods.job import Job
from mv_backend.methods.protocol import Cost, InOnePatch
from mv_backend.workers import Workers

from .regions import component_cycle, loop_cycle

#: For each entry of a signal and of an image: its work, and its bytes at the peak if it is white noise.
WORK, BYTES = {1: 0.04, 2: 0.06}, {1: 12, 2: 16}
#: The further bytes for each pixel of the tiles that are being worked on.
TILE_BYTES = 32
#: The further work for each bar, and the entries of a window in which an estimate counts them.
BAR_WORK, WINDOW_ENTRIES = {1: 0.25, 2: 2.0}, 2500
#: A signal is cut into stretches of so many entries. One is done before a second worker has started.
STRETCH = 1 << 17
#: Large tiles overflow the cache, and small ones leave more to glue. So an image has about `TILES` tiles,
#: whose side lies between these two.
TILES, LEAST_SIDE, SIDE = 64, 256, 512
#: The kernel numbers the entries of the framed array with 31 bits.
MOST_FRAMED = (1 << 31) - 1

_NO_BARS, _NO_PLACES = np.zeros((0, 2)), np.zeros((0, 2), np.int32)


class UnionFind(Direct):
    """The bars are the same over every field, and there are none above H1."""

    name, serial_share = "union-find", 0.1

    def __init__(self, job: Job, kind: Arrays, array: Numbers) -> None:
        super().__init__(job)
        self.array, (self.top_cells, self.superlevel), self.max_dim = array, kind, job.max_dim
        each = BYTES[array.ndim] + 8 * (not is_readable(array.dtype))
        self.side = min(max(math.isqrt(array.size // TILES), LEAST_SIDE), SIDE)
        in_tiles = min(self.threads * self.side**2, array.size) if array.ndim == 2 else 0
        self.load = Load(array.size, WORK[array.ndim] * array.size, each * array.size + TILE_BYTES * in_tiles)

    @classmethod
    def offer(cls, job: Job, kind: Arrays, array: Numbers) -> "UnionFind | None":
        takes = array.ndim <= 2 and array.size and 3 * (array.size + 2) <= MOST_FRAMED
        return cls(job, kind, array) if takes else None

    def cost(self) -> Cost:
        """Noise takes several times as long as a smooth array, so the bars of a few windows are counted."""
        side, starts = (
            round(WINDOW_ENTRIES ** (1 / self.array.ndim)),
            np.outer([0.1, 0.45, 0.8], self.array.shape),
        )
        windows = [self.array[tuple(slice(int(k), int(k) + side) for k in start)] for start in starts]
        found = [
            _small.pair_array(w.astype(float), self.top_cells, self.superlevel, 2, 0) or [] for w in windows
        ]
        bars = sum(len(part) for diagrams in found for part in diagrams) / sum(w.size for w in windows)
        work = 1.5 * self.load.work + BAR_WORK[self.array.ndim] * bars * self.array.size
        return super().cost()._replace(seconds=self._seconds(work))

    def find(self, workers: Workers) -> "ArraySolution":
        # A long signal has nearly as many bytes of bars as of entries, so their places wait until asked for.
        can_wait = self.array.ndim == 1 and self.array.size >= STRETCH and not self.job.with_cells
        try:
            return ArraySolution(self, self.job.field, *self.pair(workers.count, not can_wait))
        except ValueError:
            scan_for_nan(self.array)  # The kernel does not say where it met one.
            raise

    def pair(self, threads: int, with_places: bool) -> tuple[list[Floats], list[Int32s] | None]:
        """For each dimension the bars and, if wanted, the two entries of the flattened array behind each."""
        found = self._kernel(threads, with_places).pair()
        missing = self.max_dim + 1 - len(found)
        if not with_places:
            return found + [_NO_BARS] * missing, None
        places = [rows.view(np.int32)[:, 4:] for rows in found]
        return [rows[:, :2] for rows in found] + [_NO_BARS] * missing, places + [_NO_PLACES] * missing

    def _kernel(self, workers: int, with_places: bool) -> "_small.LargeArray":
        array = self.array if is_readable(self.array.dtype) else self.array.astype(np.float64)
        if array.size != max(array.shape):
            options = self.top_cells, self.max_dim > 0
            return _small.LargeImage(array, self.superlevel, self.side, workers, *options)
        kind = _small.LargeSignalWithPlaces if with_places else _small.LargeSignal
        return kind(array, self.superlevel, STRETCH, workers)


class ArraySolution(InOnePatch):
    """A cycle is read off the array around the bar's entries, when it is asked for."""

    def __init__(
        self, method: UnionFind, field: int, diagrams: list[Floats], places: list[Int32s] | None
    ) -> None:
        self._method, self._field, self.diagrams = method, field, diagrams
        if places is not None:
            self._places = places

    @lazy
    def _places(self) -> list[Int32s]:
        diagrams, places = self._method.pair(1, True)
        if places is None or not all(map(np.array_equal, diagrams, self.diagrams)):
            raise input_changed()
        return places

    def critical(self, q: int) -> Int32s:
        places = np.maximum(self._places[q], 0)
        names = np.stack(np.unravel_index(places.ravel(), self._method.array.shape), axis=1).astype(np.int32)
        names[self.diagrams[q].ravel() == math.inf] = -1
        return names.reshape(len(places), 2, self._method.array.ndim)

    def cycle(self, q: int, row: int) -> tuple[Int32s, Int32s]:
        method, (birth, death) = self._method, self.diagrams[q][row]
        born_at, dies_at = (np.unravel_index(max(k, 0), method.array.shape) for k in self._places[q][row])

        def values(window: tuple[slice, ...]) -> Floats:
            part = method.array[window].astype(np.float64)
            return -part if method.superlevel else part

        if values(tuple(slice(k, k + 1) for k in born_at)).item() != birth:
            raise input_changed()
        shape, top_cells = method.array.shape, method.top_cells
        if q == 0:
            cycle = component_cycle(values, shape, top_cells, born_at, death)
        else:
            cycle = loop_cycle(values, shape, top_cells, dies_at, birth)
        if cycle is None:
            raise input_changed()
        return cycle[0].astype(np.int32), (cycle[1] % self._field).astype(np.int32)
