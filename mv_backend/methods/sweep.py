"""The paper's method, which takes any job: reduce the patches of a cover, and glue their bars."""

from mv_backend._once import lazy
from mv_backend.covers import TooLargeError
from mv_backend.covers.cover import SECONDS_PER_WORK
from mv_backend.kernels.threads import lending_threads
from mv_backend.sweep import Plan, Swept, choose_tree, run_sweep, run_tree
from mv_backend.sweep.locations import SweepLocations
from mv_backend.sweep.logistics.footprint import peak_memory, wall_work
from mv_backend.sweep.plan import checked_forecast

from .job import Job
from .protocol import Answer, Cost, warn_if_long

NAME = "sweep"
#: The work of planning even the smallest job.
START_WORK = 3000


class Sweep:
    def __init__(self, job: Job) -> None:
        self._job = job

    @lazy
    def _plan(self) -> Plan:
        return self._job.plan()

    def has_patches(self) -> bool:
        """Whether the job fits, in more than one patch."""
        try:
            return len(self._plan.cover) > 1
        except TooLargeError:
            return False

    def cost(self) -> Cost:
        job = self._job
        if guess := checked_forecast(job.complex, job.max_dim, job.memory_limit):
            memory = guess.listing.memory + min(guess.whole.memory, job.room)
            work = guess.listing.work + guess.whole.work
            return Cost(NAME, 1, 1, guess.whole.cells, memory, SECONDS_PER_WORK * work)
        plan = vars(self).get("_plan") or job.plan(rough=True)
        expected = job.complex.footprint(plan.cover, job.max_dim, job.field, job.min_persistence)
        seconds = SECONDS_PER_WORK * (START_WORK + expected.slowdown * wall_work(plan))
        cells = sum(load.cells for load in plan.cover.loads)
        return Cost(NAME, len(plan.cover), len(plan.nerve), cells, peak_memory(plan, expected), seconds)

    def solve(self) -> Answer:
        job = self._job
        if guess := checked_forecast(job.complex, job.max_dim, job.memory_limit):
            warn_if_long(SECONDS_PER_WORK * guess.listing.work)  # Planning lists the complex.
        plan = self._plan
        warn_if_long(SECONDS_PER_WORK * wall_work(plan))
        if (tree := choose_tree(plan)) is None:
            with lending_threads(job.threads if len(plan.nerve) == 1 else 1):
                return answer_of_sweep(run_sweep(plan, job.n_jobs, job.progress))
        return answer_of_sweep(run_tree(plan, tree, job.n_jobs, job.progress))


def answer_of_sweep(swept: Swept) -> Answer:
    return Answer(NAME, swept.diagrams(), SweepLocations(swept), lambda: swept.plan.nerve)
