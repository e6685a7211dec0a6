"""Runs a plan's sweep, and says what it leaves."""

from dataclasses import dataclass
from typing import Protocol

import numpy as np

from mv_backend._arrays import Floats
from mv_backend.barcode.diagrams import long_bars
from mv_backend.complexes.base import input_changed
from mv_backend.covers import Cover, Nerve

from .glue import GluedComplex, glue
from .local import NO_COORDINATES, NO_GENERATORS, Outcome
from .logistics.sending import send_out
from .logistics.sorting import merge_diagrams
from .logistics.tree import Tree
from .plan import Plan


@dataclass(frozen=True)
class Sweep:
    """What a sweep leaves: the glued complex, and the patches' bars that stayed out of it."""

    plan: Plan
    glued: GluedComplex
    final: list[list[Floats]]  #: By patch and dimension. They are the same on every page.

    @property
    def nerve(self) -> Nerve:
        return self.plan.nerve

    @property
    def cover(self) -> Cover:
        return self.plan.cover

    @property
    def max_dim(self) -> int:
        return self.plan.max_dim

    @property
    def field(self) -> int:
        return self.plan.field

    def diagrams(self) -> list[Floats]:
        """The patches' final bars, merged with those of the glued complex, in new arrays."""
        # By Proposition 5, these are the bars of the whole complex.
        parts = list(self.final)
        if len(self.glued.values):
            glued = self.glued.homology(self.max_dim, self.field).bars
            parts.append([long_bars(bars, self.plan.min_persistence) for bars in glued])
        return merge_diagrams(parts, self.plan.workers)

    def flat(self) -> "Sweep":
        return self


class Swept(Protocol):
    """A finished job, whether it was glued at once or in a tree."""

    @property
    def plan(self) -> Plan: ...

    def diagrams(self) -> list[Floats]: ...

    def flat(self) -> Sweep:
        """The sweep with the whole glued complex. It may have to be run first."""


@dataclass(frozen=True)
class TreeSweep:
    """What a job that was glued in a tree leaves: its bars alone."""

    plan: Plan
    final: list[list[Floats]]  #: By patch or node, and by dimension.
    n_jobs: int | None

    def diagrams(self) -> list[Floats]:
        return merge_diagrams(self.final, self.plan.workers)

    def flat(self) -> Sweep:
        sweep = run_sweep(self.plan, self.n_jobs, "auto")
        if not all(map(np.array_equal, sweep.diagrams(), self.diagrams())):
            raise input_changed()
        return sweep


def run_tree(plan: Plan, tree: Tree, n_jobs: int | None, progress: bool | str) -> TreeSweep:
    """Sweep, and let the workers glue."""
    letters = send_out(plan, tree, n_jobs, progress)
    return TreeSweep(plan, [bars for letter in letters for bars in letter.final], n_jobs)


def run_sweep(plan: Plan, n_jobs: int | None, progress: bool | str) -> Sweep:
    """Sweep, and keep the whole glued complex. No cache is used, as revisits need the same bases."""
    letters = send_out(plan, None, n_jobs, progress)
    found = {k: part.outcome for letter in letters for k, part in letter.parts.items()}
    nothing = Outcome(NO_GENERATORS, NO_COORDINATES, [np.zeros((0, 2))] * (plan.max_dim + 1))
    outcomes = [found.get(k, nothing) for k in range(len(plan.nerve))]
    final = [outcome.final for outcome in outcomes[: len(plan.cover)]]
    return Sweep(plan, glue(plan.nerve, outcomes), final)
