"""The kernel's predicates and values against linear algebra in exact fractions."""

from fractions import Fraction

import numpy as np
import pytest
from alpha_tools import CLOUDS, random_weights

from mv_backend.kernels._delaunay import Question, probe


def determinant(rows):
    if not rows:
        return 1
    minors = ([row[:k] + row[k + 1 :] for row in rows[1:]] for k in range(len(rows)))
    return sum((-1) ** k * rows[0][k] * determinant(minor) for k, minor in enumerate(minors))


def solve(matrix, right):
    """By Cramer's rule; None if the matrix is singular."""
    if not (whole := determinant(matrix)):
        return None
    changed = (
        [[*r[:k], b, *r[k + 1 :]] for r, b in zip(matrix, right, strict=True)] for k in range(len(right))
    )
    return [determinant(rows) / whole for rows in changed]


def dot(a, b):
    return sum(x * y for x, y in zip(a, b, strict=True))


def offsets(sites):
    (*origin, weight), *others = [list(map(Fraction, site)) for site in sites.tolist()]
    arrows = [[x - y for x, y in zip(site, origin, strict=False)] for site in others]
    return arrows, [dot(u, u) - site[-1] + weight for u, site in zip(arrows, others, strict=True)], weight


def samples(name, axes, count):
    """Sites within the kernel's range, of which some are an ulp from a tie."""
    rng = np.random.default_rng([axes, count, len(name)])
    for _ in range(25):
        points = CLOUDS[name](rng, 8, axes)[:count] * (2.0**-400 if name == "huge" else 1)
        weights = random_weights(rng, points)
        sites = np.c_[points, np.zeros(count) if weights is None else weights]
        yield sites
        place = rng.integers(count), rng.integers(axes)
        sites[place] = np.nextafter(sites[place], rng.choice([-np.inf, np.inf]))
        yield sites


@pytest.mark.parametrize("axes", [2, 3])
@pytest.mark.parametrize("name", CLOUDS)
def test_orientations_and_conflicts(name, axes):
    for sites in samples(name, axes, axes + 2):
        volume = determinant(offsets(sites[1:])[0])
        assert probe(Question.ORIENTATION, sites[1:]) == np.sign(volume)
        if not volume or len(np.unique(sites[:, :-1] + 0.0, axis=0)) < len(sites):
            continue
        sites = sites[[0, 2, 1, *range(3, axes + 2)]] if volume < 0 else sites
        arrows, lifts, _ = offsets(sites)
        columns = [[1] * len(arrows), *map(list, zip(*arrows, strict=True))]
        shares = solve(columns, [Fraction(1)] + [0] * axes)
        # On a tie, the lexicographically last point whose lift matters is raised a little.
        gains = [-1, *shares]
        by_order = [gains[i] for i in np.lexsort(sites[:, -2::-1].T)[::-1]]
        assert probe(Question.CONFLICT, sites) == (next(filter(None, [dot(shares, lifts), *by_order])) > 0)


@pytest.mark.parametrize(("axes", "count"), [(2, 2), (2, 3), (3, 2), (3, 3), (3, 4)])
@pytest.mark.parametrize("name", CLOUDS)
def test_values_are_correctly_rounded(name, axes, count):
    for sites in samples(name, axes, count):
        arrows, lifts, weight = offsets(sites)
        if shares := solve([[2 * dot(u, v) for u in arrows] for v in arrows], lifts):
            negative = sum((share < 0) << k for k, share in enumerate([1 - sum(shares), *shares]))
            assert probe(Question.NEGATIVE_CORNERS, sites) == negative
            value = dot(shares, lifts) / 2 - weight
            if not value or 1e-300 < abs(value) < 1e300:
                assert probe(Question.VALUE, sites) == float(value)


def test_a_value_halfway_between_two_numbers_goes_to_the_even_one():
    for gap in range(2**27 - 21, 2**27, 2):
        assert probe(Question.VALUE, np.array([[0, 0, 0], [gap, 0, 0]], float)) == gap**2 / 4
    for weight in (2.0**-53, 3 * 2.0**-53):
        sites = np.array([[0, 0, -weight], [2, 0, -weight]])
        assert probe(Question.VALUE, sites) == float(1 + Fraction(weight))
