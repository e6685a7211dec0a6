"""The way back from the pages to the input: the sweep that made them, and the chains that it can lift."""

from dataclasses import replace

import numpy as np

from mv_backend._arrays import Floats, Int32s
from mv_backend._once import lazy
from mv_backend.barcode.diagrams import bar_order
from mv_backend.barcode.modular import Matrix
from mv_backend.complexes import Complex
from mv_backend.complexes.base import LeftOnDisk
from mv_backend.covers import Nerve, TooLargeError
from mv_backend.methods import Answer, Job
from mv_backend.results import PersistenceResult
from mv_backend.sweep import Plan, Sweep, make_plan, run_sweep
from mv_backend.sweep.chains import CELL, COEFFICIENT
from mv_backend.sweep.locations import SweepLocations
from mv_backend.sweep.revisit import Revisit
from mv_backend.workers import free_memory

from .terms import Glued

#: Cells with their coefficients, as `PersistenceResult.cycle` gives them.
Chain = list[tuple[tuple[int, ...], int]]

#: One more dimension of the nerve is worth having while the nerve stays below this many simplices, or
#: grows by less than this factor. Where dozens of patches meet, it would take most of the time.
QUICK_NERVE, MOST_GROWTH = 50_000, 3


def sweep_for_pages(plan: Plan, n_jobs: int | None, progress: bool | str) -> Sweep:
    """The plan's sweep, with the intersections taken one degree further if their nerve allows it."""
    most = max(QUICK_NERVE, MOST_GROWTH * len(plan.nerve))
    try:
        nerve = Nerve(plan.cover, plan.max_dim + 2, free_memory(), most)
    except TooLargeError:
        return run_sweep(plan, n_jobs, progress)
    return run_sweep(replace(plan, nerve=nerve, top_deaths=True), n_jobs, progress)


def plan_one_higher(plan: Plan) -> Plan:
    """The same patches, for one more dimension. They are not grown, as that would change the pages."""
    checked = make_plan(plan.complex, plan.max_dim + 1, list(plan.cover), plan.field, plan.workers, None)
    return replace(checked, nerve=Nerve(plan.cover, plan.max_dim + 2, free_memory()))


class Origin:
    """The job behind a glued complex. After unpickling there is no `sweep`, and it is run again if needed."""

    def __init__(self, plan: Plan, glued: Glued, top_deaths: bool, sweep: Sweep | None) -> None:
        self.plan, self._glued, self._top_deaths, self._first_sweep = plan, glued, top_deaths, sweep
        self.imprint = plan.complex.imprint()

    @property
    def complex(self) -> Complex:
        if isinstance(self.plan.complex, LeftOnDisk):
            self.plan.complex.refuse()
        return self.plan.complex

    @property
    def is_restored(self) -> bool:
        return self._first_sweep is None

    def result(self, diagrams: list[Floats] | None) -> PersistenceResult:
        """The result of the same sweep. If that is gone, `diagrams` must be given."""
        plan = self.plan
        job = Job(plan.complex, plan.max_dim, plan.nerve, plan.field)
        if diagrams is None:
            answer = Answer("sweep", self._sweep.diagrams(), self._locations, lambda: plan.nerve)
            return PersistenceResult(job, answer, self.imprint)
        return PersistenceResult(
            job, Answer("sweep", [bars.copy() for bars in diagrams], None, lambda: plan.nerve)
        )

    @lazy
    def _sweep(self) -> Sweep:
        if self._first_sweep is not None:
            return self._first_sweep
        plan = replace(self.plan, complex=self.complex)
        sweep = (sweep_for_pages if self._top_deaths else run_sweep)(plan, None, "auto")
        if not self._glued.equals(Glued.of(sweep.glued)):
            raise ValueError(
                "these pages were stored in other bases than this release chooses, so their bars cannot be "
                "traced to cells; compute them again with mv.spectral_sequence(ss.complex, ss.cover, ...)"
            )
        return sweep

    @lazy
    def _locations(self) -> SweepLocations:
        return SweepLocations(self._sweep)

    @property
    def _revisit(self) -> Revisit:
        return self._locations.revisit

    def lift(self, chain: Matrix) -> dict[int, Int32s]:
        """One column over the glued generators, as its part at each simplex of the nerve."""
        generators, coefficients = chain.indices.astype(np.int32), chain.data.astype(np.int32)
        return self._revisit.lift(np.zeros_like(generators), generators, coefficients)

    def lift_final(self, q: int, place: int) -> dict[int, Int32s]:
        """The same for a final bar, given by its place among the sorted ones of dimension q."""
        by_patch = [final[q] for final in self._sweep.final]
        bar = int(bar_order(np.concatenate(by_patch))[place])
        starts = np.cumsum([0, *map(len, by_patch)])
        patch = int(np.searchsorted(starts, bar, side="right")) - 1
        return {patch: self._revisit.final_cycle(patch, q, bar - int(starts[patch]))}

    def as_chain(self, rows: Int32s) -> Chain:
        return list(zip(self.complex.as_tuples(rows[:, CELL:]), rows[:, COEFFICIENT].tolist(), strict=True))


def need_origin(origin: Origin | None) -> Origin:
    if origin is None:
        raise ValueError(
            "this page was pickled without its spectral sequence, which holds the input; pickle them together"
        )
    return origin
