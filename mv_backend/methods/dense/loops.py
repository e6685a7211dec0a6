"""H0 and H1, from the edges in windows of rising length, until the last class has died."""

import math
from functools import partial

import numpy as np

from mv_backend._arrays import Floats
from mv_backend.complexes.rips.keys import Keys
from mv_backend.kernels import _dense
from mv_backend.workers import Workers

from .background import Fitter
from .passes import Passes, run_each

Bound = tuple[float, int]

#: A window of this many edges is sorted within the processor's cache.
WINDOW_EDGES = 1 << 15
#: One pass over the strips gathers at most this many windows.
PASS_WINDOWS = 32
#: The first window is cut where these shares of it end, as only earlier windows let an edge be sifted out.
#: It is left whole unless its first part has this many edges.
FIRST_CUTS, LEAST_EDGES = (1 / 8, 3 / 16, 1 / 4, 3 / 8, 1 / 2, 3 / 4, 5 / 4, 3 / 2), 1 << 14
#: Sampled keys for each window, so that windows come out within a fifth or so of their planned size.
SAMPLES_PER_WINDOW = 64
#: The work of adding one edge.
ADD_WORK = 0.4
#: With less than this share of the vertices marked, a survey of the strips saves more than it costs.
FEW_MARKED = 0.2
#: An edge in doubt takes four times the memory of another, so a tie may be this share of a pass's edges.
LARGE_TIE = 1 / 4


def find_loops(
    keys: Keys, last_key: float, field: int, workers: Workers, keep: bool, share: float, spare: float
) -> _dense.Loops:
    """Add edges up to `last_key`, but none after the last birth and death.

    A pass over the strips gathers `share` of all edges. With `keep`, strips are computed only once.
    The annotations may take `spare` bytes.
    """
    loops = _dense.Loops(keys.size, field, spare, workers.count)
    try:
        fitter = Fitter(loops, keys, workers)
        reached = _Feeder(loops, fitter, Passes(keys, workers, keep), share).add(None, last_key)
        if reached < last_key and not loops.is_settled():
            _Feeder(loops, fitter, Passes(keys.without_doubt(), workers, keep), share).add(reached, last_key)
    finally:
        loops.dismiss_threads()
    return loops


class _Feeder:
    """Brings windows from the strips into `loops`. A pass gathers `share` of all edges."""

    def __init__(self, loops: _dense.Loops, fitter: Fitter, passes: Passes, share: float) -> None:
        self._loops, self._fitter, self._passes, self._share = loops, fitter, passes, share
        self._keys, pairs = passes.keys, passes.keys.size**2 / 2
        self._windows = max(math.ceil(min(pairs / WINDOW_EDGES, PASS_WINDOWS / share)), 1)
        self._edges = pairs / self._windows

    def add(self, reached: float | None, last_key: float) -> float:
        """Add the edges after a key, until nothing more can happen. Returns where the windows end."""
        loops = self._loops
        bounds = _plan_windows(self._passes, self._windows, last_key, self._share)
        end, bounds = bounds[-1][0], [bound for bound in bounds if reached is None or bound[0] > reached]
        per_pass = min(max(round(self._share * self._windows), 1), PASS_WINDOWS)
        for first in range(0, len(bounds), per_pass):
            chosen = bounds[first : first + per_pass]
            if first and loops.marked_share < FEW_MARKED and not loops.is_twisted:
                self._add_by_survey(chosen)
            else:
                self._add_windows(chosen, None)
            if loops.is_settled():
                break
        return end

    def _add_by_survey(self, bounds: list[Bound]) -> None:
        survey = _dense.Survey(self._loops, bounds[-1], self._keys.doubt)
        self._passes.feed(self._loops, survey)
        if survey.has_active():
            self._add_windows(bounds, survey)
        self._loops.add_surveyed(survey)
        self._fitter.fit_if_due()

    def _add_windows(self, bounds: list[Bound], survey: _dense.Survey | None) -> None:
        harvest = _dense.Harvest(self._loops, survey, bounds, self._keys.doubt)
        self._passes.feed(self._loops, harvest)
        work = 0 if survey else ADD_WORK * self._edges
        for number, (last_key, _) in enumerate(bounds):
            run_each(
                self._passes.workers, [("adding edges", work, partial(self._add, harvest, number, last_key))]
            )
            if self._loops.is_settled():
                break
            if not survey:
                self._fitter.fit_if_due()

    def _add(self, harvest: _dense.Harvest, number: int, last_key: float) -> None:
        doubt = self._keys.doubt
        window = _dense.Window(self._loops, harvest, number, last_key - doubt)
        if doubt:
            window.correct(self._keys.exact(*window.doubtful(doubt, last_key)))
        self._loops.advance(window, last_key)
        self._fitter.count(self._edges, len(window))


def _plan_windows(passes: Passes, count: int, last_key: float, share: float) -> list[Bound]:
    """Bounds that cut the edges into `count` windows of about the same size.

    Only exact keys can cut through edges that tie. So with keys in doubt, the bounds stop before a large tie.
    """
    keys, size = passes.keys, passes.keys.size
    bounds: list[Bound] = []
    if count > 1:
        rows, sample = passes.sample(SAMPLES_PER_WINDOW * count)
        order = np.argsort(sample, kind="stable")
        if keys.doubt:
            rows = np.full(len(rows), size)
            last_key = min(last_key, _before_large_tie(sample[order], keys.doubt, share))
        early = FIRST_CUTS if size**2 / 2 / count * FIRST_CUTS[0] >= LEAST_EDGES else ()
        cuts = order[(len(sample) * np.r_[early, 1:count] / count).astype(int)]
        bounds = sorted(
            {
                (key, row)
                for key, row in zip(sample[cuts].tolist(), rows[cuts].tolist(), strict=True)
                if key < last_key
            }
        )
    return [*bounds, (last_key, size)]


def _before_large_tie(sample: Floats, doubt: float, share: float) -> float:
    """A key below the first run of a sorted sample that is all in doubt and too long for one window."""
    run = max(SAMPLES_PER_WINDOW, int(LARGE_TIE * share * len(sample)))
    starts = sample[:-run][sample[run:] - sample[:-run] <= doubt]
    return float(starts.min(initial=math.inf)) - 2 * doubt
