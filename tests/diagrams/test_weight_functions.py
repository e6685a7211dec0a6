"""A weight that is a Python function gives what a call for each bar gives, however it is run."""

import itertools
import math
import random
from collections import defaultdict
from functools import partial
from math import atan
from operator import itemgetter
from types import SimpleNamespace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose, assert_array_equal
from scipy import special

from mv_backend.diagrams.vectors.weights import at_once, weigh

POINTS = np.random.default_rng(0).integers(1, 40, (200, 2)) / 8
OFFSETS = np.array([0, 150, 200])
POWER, TABLE = 3, {"power": 2, "offsets": [0.5], "unread": print}
COEFFICIENTS = np.array([0.5, 4])


def one_by_one(function, points=POINTS):
    return np.array([function(point) for point in points.copy()], float)


def ramp(bar, start=1.0, *, end=3.0):
    birth, length = bar
    if length < start:
        return 0
    length -= start
    return 1 if length > end - start else length / (end - start)


def arctan(c, p):
    return lambda bar: c * np.arctan(np.power(bar[1], p))


def halvings(bar):
    length, count = bar[1], 0
    while length > 0.01:
        length, count = length / 2, count + 1
    return count


class Power:
    factor = 2

    def __init__(self, exponent):
        self.exponent = exponent

    def __call__(self, bar):
        return bar[1] ** self.exponent

    def twice(self, bar):
        return self.factor * self(bar)


class Unset:
    limit = property(lambda self: None)


SETTINGS = SimpleNamespace(mode="twice", inner=Power(2), unset=Unset())


class Growing(Power):
    """Reading its attribute changes it."""

    @property
    def exponent(self):
        vars(self)["exponent"] += 0.01
        return vars(self)["exponent"]

    @exponent.setter
    def exponent(self, value):
        vars(self)["exponent"] = value


def guarded(bar):
    try:
        return int(bar[1])
    except:  # noqa: E722
        return -1


FORMULAS = [
    lambda bar: 1,
    lambda bar: bar[1],
    lambda bar: (bar[-1] - bar[0]) ** 2,
    lambda bar: bar[1] ** POWER / np.float64(3) - 2 ** -bar[0],
    lambda bar: np.float64(3) - bar[1] % 2 + 7 // bar[0],
    lambda bar: math.exp(-abs(bar[0] - math.pi)) + atan(float(bar[1])) * np.sqrt(2),
    lambda bar: max(bar) + min(bar[1], 2) + sum(bar) / len(bar),
    lambda bar: bar[1] > 2,
    lambda bar: bar[1] if 1 < bar[0] <= 3 and not bar[1] == 2 else 0.5,
    lambda bar: np.where((bar[0] > 1) & (bar[1] != 2), np.clip(bar[1], 1, 3), 0),
    lambda bar: ramp(bar) * ramp(bar, 0.5),
    partial(ramp, end=2.0),
    arctan(0.5, 2),
    halvings,
    itemgetter(1),
    Power(2),
    Power(0.5).__call__,
    lambda bar: bar[1] ** TABLE["power"] * COEFFICIENTS[-1] + TABLE["offsets"][0],
    lambda bar: SETTINGS.inner.twice(bar) if SETTINGS.mode == "twice" else SETTINGS.inner.exponent,
    lambda bar: special.expit(bar[1]) * special.erf(bar[0]),
]
OTHERS = [
    lambda bar: np.sum(bar),
    lambda bar: np.max(bar[1]),
    lambda bar: bar[1] / np.mean(bar[1]),
    lambda bar: bar.max() - np.linalg.norm(bar),
    lambda bar: (bar * 2)[1],
    lambda bar: bar[::-1][0],
    lambda bar: bar @ bar,
    lambda bar: np.size(bar[0]) + bar[0].ndim,
    lambda bar: (float(bar[0]) > 1) + (float(bar[1]) > 1),
    lambda bar: isinstance(bar[0], float),
    lambda bar: len(f"{bar[0]}") + len("%s" % bar[1]),  # noqa: UP031
    lambda bar: (1, 2, 3)[bar[0] > 2 and 1 or int(bar[0])],
    lambda bar: bar[1] ** TABLE.get("power"),
    lambda bar: sum(COEFFICIENTS * bar),
    lambda bar: bar[0] if SETTINGS.unset.limit is None else 0,
    lambda bar: bar[0] in (1, 2),
    lambda bar: math.sin(bar[0]) * np.float32(0.1),
    guarded,
    np.linalg.norm,
]


@pytest.mark.parametrize("function", FORMULAS)
def test_a_formula_runs_once_for_all_the_bars(function):
    assert_allclose(at_once(function, POINTS), one_by_one(function), rtol=1e-15)


@pytest.mark.parametrize("function", OTHERS)
def test_any_other_function_gives_its_values(function):
    assert_array_equal(weigh(function, POINTS.copy(), OFFSETS), one_by_one(function))


def counting():
    count = 0

    def function(bar):
        nonlocal count
        count += 1
        return count * bar[1]

    return function


def remembering():
    def function(bar, seen=[]):  # noqa: B006
        seen.append(bar[0])
        return len(seen)

    return function


def with_attribute():
    def function(bar):
        function.total += bar[1]
        return function.total

    function.total = 0
    return function


def with_global_seed():
    random.seed(1)
    np.random.seed(1)
    return lambda bar: bar[1] * np.random.rand() + random.random()


def with_generator():
    numbers, draw = itertools.count(), np.random.default_rng(0).random
    return lambda bar: next(numbers) + draw()


def with_containers():
    stack, table = list(range(999)), defaultdict(itertools.count().__next__)
    return lambda bar: table["first"] + stack.pop()


def with_ufunc():
    draw = np.frompyfunc(lambda value, numbers=itertools.count(): next(numbers), 1, 1)  # noqa: B008
    return lambda bar: draw(bar[0])


def with_global():
    names = {"calls": 0}
    exec("def function(bar):\n global calls\n calls += 1\n return calls", names)
    return names["function"]


@pytest.mark.parametrize(
    "make",
    [
        counting,
        remembering,
        with_attribute,
        with_global_seed,
        with_generator,
        with_global,
        with_containers,
        with_ufunc,
        partial(Growing, 1),
    ],
)
def test_a_function_with_state_is_called_once_for_each_bar_in_order(make):
    assert_array_equal(weigh(make(), POINTS, OFFSETS), one_by_one(make()))


def test_a_function_that_branches_for_every_bar_is_called_for_each():
    def steps(bar):
        count = 0
        while count < 40 * bar[0]:
            count += 1
        return count

    assert at_once(steps, POINTS) is None
    assert_array_equal(weigh(steps, POINTS, OFFSETS), one_by_one(steps))


def test_errors_are_the_function_s_own():
    with pytest.raises(ValueError, match="math domain error|expected a positive"):
        weigh(lambda bar: math.log(bar[1] - 1), POINTS, OFFSETS)
    with pytest.raises(IndexError, match="size 2"):
        weigh(lambda bar: bar[2], POINTS, OFFSETS)
    with pytest.raises(ValueError, match="weight must give one number"):
        weigh(lambda bar: bar, POINTS, OFFSETS)
    points = POINTS.copy()
    points[170] = 4, 0
    with pytest.warns(RuntimeWarning), pytest.raises(ValueError, match=r"sample 1: .* \[4.0, 0.0\] is inf"):
        weigh(lambda bar: 1 / bar[1], points, OFFSETS)


SHAPES = """({} + {})|({} - {})|({} * {})|({} / {})|({} // {})|({} % {})|({} < {})|({} == {})|({} and {})
|(-{})|max({}, {})|({} if {} else {})|abs({})|float({})|np.tanh({})|math.sqrt({})|np.minimum({}, {})
|({} ** 2)"""
expressions = st.recursive(
    st.sampled_from(["bar[0]", "bar[1]", "2", "0.5", "True"]),
    lambda inner: st.builds(str.format, st.sampled_from(SHAPES.replace("\n", "").split("|")), *[inner] * 3),
    max_leaves=12,
)


@settings(max_examples=500, deadline=None, derandomize=True)
@given(expressions)
def test_no_expression_is_silently_wrong(expression):
    function = eval(f"lambda bar: {expression}")
    if (found := at_once(function, POINTS[:40])) is not None:
        with np.errstate(all="ignore"):
            assert_allclose(found, one_by_one(function, POINTS[:40]), rtol=1e-15)
