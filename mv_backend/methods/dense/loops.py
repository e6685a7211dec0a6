"""H0 and H1, from the edges in windows of rising length, until the last class has died."""

import math
from collections.abc import Callable
from functools import partial

import numpy as np

from mv_backend._arrays import Floats, Numbers
from mv_backend.complexes.rips.keys import Keys
from mv_backend.kernels import _dense
from mv_backend.workers import Workers

from .passes import Passes, Strips, run_each, share_out

Bound = tuple[float, int]

#: A window of this many edges is sorted within the processor's cache.
WINDOW_EDGES = 1 << 15
#: One pass over the strips gathers at most this many windows.
PASS_WINDOWS = 32
#: Sampled keys for each window, so that windows come out within a fifth or so of their planned size.
SAMPLES_PER_WINDOW = 64
#: The work of sorting one edge, and of adding it.
SORT_WORK, ADD_WORK = 0.15, 0.4
#: With this share of the vertices marked, three quarters of the edges have a marked end.
MOSTLY_MARKED = 0.5
#: Below this share, a survey of the strips saves more than it costs.
FEW_MARKED = 0.2
#: Room for this many times the expected edges saves most windows from being moved as they grow.
SPARE = 1.25
#: An edge in doubt takes four times the memory of another, so a tie may be this share of a pass's edges.
LARGE_TIE = 1 / 4
#: Several tasks for each worker even out their loads.
TASKS_PER_WORKER = 2


def find_loops(
    keys: Keys, last_key: float, field: int, workers: Workers, keep: bool, share: float, spare: float
) -> _dense.Loops:
    """Add edges up to `last_key`, but none after the last birth and death.

    A pass over the strips gathers `share` of all edges. With `keep`, strips are computed only once.
    The annotations may take `spare` bytes.
    """
    loops = _dense.Loops(keys.size, field, spare)
    bounds, edges = _plan_windows(keys, last_key, share)
    _add_edges(loops, keys, bounds, edges, share, Passes(keys, workers, keep), workers)
    if (reached := bounds[-1][0]) < last_key and not loops.is_settled():
        keys = keys.without_doubt()
        bounds, edges = _plan_windows(keys, last_key, share)
        bounds = [bound for bound in bounds if bound[0] > reached]
        _add_edges(loops, keys, bounds, edges, share, Passes(keys, workers, keep), workers)
    return loops


def _add_edges(
    loops: _dense.Loops,
    keys: Keys,
    bounds: list[Bound],
    edges: float,
    share: float,
    passes: Passes,
    workers: Workers,
) -> None:
    """Add the windows that end at `bounds`, of about so many `edges` each, until nothing more can happen."""
    per_pass = min(max(round(share * keys.size**2 / 2 / edges), 1), PASS_WINDOWS)
    shares = share_out(keys.strips(), TASKS_PER_WORKER * workers.count)
    for first in range(0, len(bounds), per_pass):
        chosen = bounds[first : first + per_pass]
        survey, active = None, np.full(-(-keys.size // 64), ~np.uint64(0))
        if first and loops.marked_share() < FEW_MARKED:
            survey = _dense.Survey(loops, chosen[-1], keys.doubt)
            active = np.bitwise_or.reduce(passes.run(partial(_survey, survey), shares))
        if active.any():
            gathered = edges * min(2 * float(np.unpackbits(active.view(np.uint8)).mean()), 1)
            start = partial(
                _dense.Harvest, loops, active, chosen, keys.doubt, int(SPARE * gathered / len(shares))
            )
            windows = _Windows(keys, loops, passes.run(partial(_harvest, start), shares), chosen)
            if windows.add_all(workers, gathered):
                break
        if survey is not None:
            loops.add_surveyed(survey)
            if loops.is_settled():
                break


def _plan_windows(keys: Keys, last_key: float, share: float) -> tuple[list[Bound], float]:
    """Bounds that cut the edges into windows of about the same size, and that size.

    Only exact keys can cut through edges that tie. So with keys in doubt, the bounds stop before a large tie.
    """
    size = keys.size
    count = math.ceil(min(size**2 / 2 / WINDOW_EDGES, PASS_WINDOWS / share))
    bounds: list[Bound] = []
    if count > 1:
        rows, sample = keys.sample(SAMPLES_PER_WINDOW * count)
        order = np.argsort(sample, kind="stable")
        if keys.doubt:
            rows = np.full(len(rows), size)
            last_key = min(last_key, _before_large_tie(sample[order], keys.doubt, share))
        cuts = order[len(sample) * np.arange(1, count) // count]
        bounds = sorted(
            {
                (key, row)
                for key, row in zip(sample[cuts].tolist(), rows[cuts].tolist(), strict=True)
                if key < last_key
            }
        )
    return [*bounds, (last_key, size)], size**2 / 2 / count


def _before_large_tie(sample: Floats, doubt: float, share: float) -> float:
    """A key below the first run of a sorted sample that is all in doubt and too long for one window."""
    run = max(SAMPLES_PER_WINDOW, int(LARGE_TIE * share * len(sample)))
    starts = sample[:-run][sample[run:] - sample[:-run] <= doubt]
    return float(starts.min(initial=math.inf)) - 2 * doubt


def _survey(survey: _dense.Survey, strips: Strips) -> Numbers:
    return np.asarray(np.bitwise_or.reduce([survey.take(first, strip) for first, strip in strips]))


def _harvest(start: Callable[[], _dense.Harvest], strips: Strips) -> _dense.Harvest:
    harvest = start()
    for first, strip in strips:
        harvest.take(first, strip)
    return harvest


class _Windows:
    """The windows of one pass, on their way into `loops`."""

    def __init__(
        self, keys: Keys, loops: _dense.Loops, harvests: list[_dense.Harvest], bounds: list[Bound]
    ) -> None:
        self._keys, self._loops, self._harvests = keys, loops, harvests
        self._last_keys = [key for key, _ in bounds]
        self._sorted: dict[int, _dense.Window] = {}

    def add_all(self, workers: Workers, edges: float) -> bool:
        """Add windows of about so many `edges`, and return whether the end of the last class was reached.

        While most vertices have marked edges, most edges need sorting, and the other workers do so ahead.
        """
        count, number = len(self._last_keys), 0
        while number < count:
            ready = max(len(self._sorted), 1)
            adding = range(number, number + ready)
            calls = [("adding edges", ADD_WORK * edges * ready, partial(self._add, adding))]
            if self._loops.marked_share() > MOSTLY_MARKED:
                ahead = range(adding.stop, min(adding.stop + workers.count - 1, count))
                calls += [("sorting edges", SORT_WORK * edges, partial(self._sort_ahead, k)) for k in ahead]
            run_each(workers, calls)
            if self._loops.is_settled():
                return True
            number = adding.stop
        return False

    def _add(self, numbers: range) -> None:
        for number in numbers:
            if (window := self._sorted.pop(number, None)) is None:
                window = _dense.Window(self._harvests, number)
                self._loops.sift(window, self._last_keys[number] - self._keys.doubt)
                self._correct(window, number)
            self._loops.advance(window, self._last_keys[number])

    def _sort_ahead(self, number: int) -> None:
        window = self._sorted[number] = _dense.Window(self._harvests, number)
        window.sort()
        self._correct(window, number)

    def _correct(self, window: _dense.Window, number: int) -> None:
        if doubt := self._keys.doubt:
            window.correct(self._keys.exact(*window.doubtful(doubt, self._last_keys[number])))
