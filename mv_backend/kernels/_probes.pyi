"""For the tests: each form of the units that differ between machines."""

from collections.abc import Callable, Sequence
from typing import Any

def instruction_sets() -> dict[str, dict[str, Callable[..., Any]]]:
    """The units of common/isa/general.hpp by name, for each instruction set that runs here.

    `at_most` gives the masks of 8, 16 and 64 numbers, each against the first bound and then against all.
    """

def lane_types() -> dict[str, Callable[[Sequence[int], Sequence[int]], dict[str, list[int]]]]:
    """For each type of lanes, what every operation makes of two sets of four doubles, all as bits."""

def multiply_add(a: int, b: int, c: int, carry: int, by_halves: bool, /) -> tuple[int, int]:
    """The high and the low word of a * b + c + carry."""

def scan_word(word: int, /) -> list[int]:
    """The places of its lowest and its highest bit, and the number of its bits."""
