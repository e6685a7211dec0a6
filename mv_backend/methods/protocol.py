"""What every method answers: whether it takes a job, at what cost, and with what solution.

A method has two ways to say "not me". Before the start, its `offer` gives None. After it, it raises `GaveUp`.
"""

import warnings
from collections.abc import Callable, Iterable
from typing import NamedTuple, Protocol

from mv_backend._arrays import Floats, Int32s
from mv_backend.covers import Nerve

#: Estimates can be several times too low, so a job that is expected to take this long may well take days.
LONG_JOB = 4 * 3600


class GaveUp(Exception):
    """A method met an input that it cannot finish within its time or memory. The next one takes over."""


class Solution(Protocol):
    """Where the bars live. Rows are those of `diagrams`, and cells are named as the kernels name them."""

    @property
    def diagrams(self) -> list[Floats]:
        """For each dimension, the bars by birth and then death."""

    def critical(self, q: int) -> Int32s:
        """What gives each bar its birth and its death, with shape (bars, 2, width), padded with -1."""

    def cycle(self, q: int, row: int) -> tuple[Int32s, Int32s]:
        """The cells of a bar's cycle in lexicographic order, and their coefficients."""

    def locality(self, q: int) -> list[tuple[int, ...]]:
        """For each bar, the patches that hold its cycle."""


class InOnePatch:
    """The base of a solution that was found without a cover."""

    diagrams: list[Floats]

    def locality(self, q: int) -> list[tuple[int, ...]]:
        return [(0,)] * len(self.diagrams[q])


class Answer(NamedTuple):
    """What a method found."""

    method: str
    diagrams: list[Floats]  #: The caller's own, to edit.
    solution: Solution | None = None  #: None if the method found the bars alone.
    nerve: Callable[[], Nerve] | None = None  #: None if it planned no cover.


class Cost(NamedTuple):
    """What a method is expected to need. `mv.Estimate` describes the fields."""

    method: str
    patches: int
    nerve_simplices: int
    cells: float
    memory: float
    seconds: float


class Method(Protocol):
    """A method that has taken a job. Both calls may raise `GaveUp`, or `TooLargeError`."""

    def cost(self) -> Cost: ...

    def solve(self) -> Answer: ...


def first_answer(methods: Iterable[Method]) -> Answer:
    """That of the first method that does not give up."""
    for method in methods:
        try:
            return method.solve()
        except GaveUp:
            pass
    raise AssertionError("the table ends with a method that never gives up, or with a refusal")


def first_cost(methods: Iterable[Method]) -> Cost:
    """That of the first method that is not seen to give up."""
    for method in methods:
        try:
            return method.cost()
        except GaveUp:
            pass
    raise AssertionError("the table ends with a method that never gives up, or with a refusal")


def warn_if_long(seconds: float) -> None:
    if seconds >= LONG_JOB:
        time = f"{seconds / 86400:,.0f} days" if seconds >= 2 * 86400 else f"{seconds / 3600:.0f} hours"
        warnings.warn(
            f"this job is expected to take about {time}. To shorten it, give a threshold or lower it, "
            "lower max_dim, take a sample of the input, or use more workers",
            RuntimeWarning,
            stacklevel=2,
        )
