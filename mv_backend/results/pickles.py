"""How results and estimates are stored. A result is its input, its options, its cover and its bars."""

from dataclasses import asdict

import numpy as np

from mv_backend._arrays import Floats, Ints
from mv_backend.barcode.diagrams import bar_order, merge_bars
from mv_backend.barcode.filtered import FilteredHomology
from mv_backend.complexes import Complex
from mv_backend.complexes.base import LeftOnDisk
from mv_backend.covers import Nerve
from mv_backend.methods import Answer, Job
from mv_backend.stored import Fields, items, register
from mv_backend.sweep import Sweep
from mv_backend.sweep.locations import SweepLocations

from .again import Again
from .estimate import Estimate
from .persistence import PersistenceResult


def _result_fields(result: PersistenceResult) -> Fields:
    solution, complex = result._locations, result.complex
    patches = solution.patches if isinstance(solution, Again) else {}
    if complex.is_on_disk:
        # A memory map would be copied whole, and an HDF5 array cannot be pickled.
        complex = LeftOnDisk(complex.n_vertices, repr(complex))
        if isinstance(solution, SweepLocations) and isinstance(solution.swept, Sweep):
            patches = _lone_patches(solution.swept.final, solution.diagrams)
    return {
        "complex": complex,
        "options": result._job.options,
        "method": result.method,
        "nerve": result.nerve,
        "direct": result._nerve is None,
        "patches": patches,
        **_bars_fields(result.diagrams, solution.diagrams),
    }


def _bars_fields(shown: list[Floats], computed: list[Floats]) -> Fields:
    """Users edit diagrams in place, say to cut off the endless bars. The check then needs the true bars."""
    same = len(shown) == len(computed) and all(map(np.array_equal, shown, computed))
    return {"diagrams": shown, "unedited": None if same else computed}


def _lone_patches(final: list[list[Floats]], diagrams: list[Floats]) -> dict[int, Ints]:
    """The patch of each bar, in those dimensions in which no bar left its patch."""
    patches = {}
    for q, diagram in enumerate(diagrams):
        bars = np.concatenate([of_patch[q] for of_patch in final])
        if len(bars) == len(diagram):
            owners = np.repeat(np.arange(len(final)), [len(of_patch[q]) for of_patch in final])
            patches[q] = owners[bar_order(bars)]
    return patches


def _result(
    complex: Complex,
    options: Fields,
    nerve: Nerve,
    direct: bool,
    patches: dict[int, Ints],
    diagrams: list[Floats],
    unedited: list[Floats] | None,
    method: str | None = None,
) -> PersistenceResult:
    """A `direct` result had no cover. Its one patch may be far too large for a sweep."""
    job = Job(complex, cover="auto" if direct else nerve, **options)
    again = Again(job, [np.array(diagram) for diagram in diagrams] if unedited is None else unedited, patches)
    method = method or ("direct" if direct else "sweep")
    result = PersistenceResult(job, Answer(method, diagrams, again, None if direct else lambda: nerve))
    result.nerve = nerve
    return result


def _old_result(state: Fields) -> Fields:
    """It held its sweep. Only the bars are read from that, and they are the same in every basis."""
    sweep = vars(state["_sweep"])
    plan, glued, parts = vars(sweep["plan"]), vars(sweep["glued"]), list(sweep["final"])
    options = items("max_dim", "field")(plan)
    if len(glued["values"]):
        parts.append(
            FilteredHomology(glued["values"], glued["p"] + glued["q"], glued["boundary"], **options).bars
        )
    bars = [merge_bars(of_dimension) for of_dimension in zip(*parts, strict=True)]
    return items("complex", "nerve")(plan) | {
        "options": options,
        "direct": False,
        "patches": _lone_patches(sweep["final"], bars) if isinstance(plan["complex"], LeftOnDisk) else {},
        **_bars_fields(state["diagrams"], bars),
    }


register(PersistenceResult, "PersistenceResult", _result_fields, _result, _old_result)
register(Estimate, "Estimate", asdict, from_0_1_0=dict)
