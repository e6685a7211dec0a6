"""What triangulating and reducing points costs, and how many patches that calls for."""

import math

import numpy as np

from mv_backend._arrays import Floats
from mv_backend.complexes.base import Forecast
from mv_backend.complexes.simplicial.complex import SIMPLEX_LOAD
from mv_backend.covers import Budget, Load
from mv_backend.covers.parts import MOST_COPIES
from mv_backend.inputs.points import sample_rows

#: The cost of one random point, by the number of coordinates. Lattices and surfaces are within a factor of 2.
POINT_LOAD = {2: Load(6, 13, 500), 3: Load(29, 80, 1330)}
#: A wall needs about this many layers of points, and each costs about as much as a point of a patch.
WALL_LAYERS = 6
#: Sorting a point along the curve, or into its box.
SURVEY_WORK = 1.5
#: With fewer points in each of two patches, their wall and overlap cost more than a second worker saves.
FEWEST_POINTS = {2: 5_000, 3: 25_000}
#: Where further workers wait, patches still pay down to this share of that.
FURTHER_SHARE = 0.3
#: Larger patches are slower for each point, as they overflow the cache.
MOST_POINTS = {2: 130_000, 3: 160_000}
#: Patches overlap and are uneven, so memory calls for this many times the even number.
MEMORY_SLACK = 1.5
#: Patches of fewer points are mostly overlap, so they would save no memory.
SMALLEST_PATCH = 200
#: In a hollow cloud most edges are long. A wall that needs over this share of a box's points does not pay.
PAYING_SHARE = 0.35
#: Two releases may round the radius of a simplex differently. This share is far above such differences.
ROUNDING = 1e-9
#: What GUDHI spends on each simplex of a complex in more than three dimensions, with our copy of it.
LISTING_LOAD = Load(1, 60, 150)
#: Points near the hull have fewer simplices, as if this many of the cloud's layers had none.
HULL_LAYERS = 0.5
#: The neighbours of a part of such a cloud add about this many layers to it.
GUEST_LAYERS = 1.3


def load_of(points: float, axes: int) -> Load:
    return POINT_LOAD[axes].times(points)


def wall_work(points: float, axes: int) -> float:
    """The work for a wall through a box with this many points."""
    return load_of(WALL_LAYERS * points ** (1 - 1 / axes), axes).work


def counts_for(points: int, axes: int, budget: Budget) -> tuple[int, int]:
    """The number of patches that memory needs, and the number that is quickest."""
    memory = load_of(points, axes).memory
    needed = 1 if memory <= budget.memory else math.ceil(MEMORY_SLACK * memory / budget.memory)
    most = 2 + (points / FEWEST_POINTS[axes] - 2) / FURTHER_SHARE
    workers = min(budget.workers, int(most)) if most >= 2 else 1
    rounds = math.ceil(points / MOST_POINTS[axes] / workers)
    return max(min(needed, points // SMALLEST_PATCH), 1), max(workers * rounds, 1)


def listed_forecast(points: Floats, max_dim: int) -> Forecast:
    """For a cloud that GUDHI triangulates, as if it were random within the flat that it spans."""
    size, sample = len(points), sample_rows(points, 4 * points.shape[1])
    sample = sample / (np.abs(sample).max() or 1)
    axes = max(int(np.linalg.matrix_rank(sample - sample[0])), 2)
    tops = min(size * _tops_per_point(axes) * math.exp(-HULL_LAYERS * axes / size ** (1 / axes)), 1e200)
    # A face of dimension q lies in about (axes - q + 1)! top simplices, and any q + 1 points are at most one.
    faces = [
        min(math.comb(size, q + 1), tops * math.comb(axes + 1, q + 1) / math.factorial(axes - q + 1))
        for q in range(min(axes, 100) + 1)
    ]
    least_part = (GUEST_LAYERS / (MOST_COPIES ** (1 / axes) - 1)) ** min(axes, 20)
    whole = SIMPLEX_LOAD.times(sum(faces[: max_dim + 2]))
    return Forecast(LISTING_LOAD.times(sum(faces)), whole, min(MOST_COPIES * least_part / size, 1))


def _tops_per_point(axes: int) -> float:
    """The top simplices for each point of a Poisson process (Miles): 2 in the plane, and 6.77 in space."""
    gamma, d = math.lgamma, min(axes, 100)
    ratios = gamma((d * d + 1) / 2) - gamma(d * d / 2) + d * (gamma(1 + d / 2) - gamma((d + 1) / 2))
    return 2 ** (d + 1) * math.pi ** ((d - 1) / 2) / (d * d * (d + 1)) * math.exp(ratios)
