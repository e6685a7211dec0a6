"""Checks of the scalar arguments that several public functions share."""

import math
import numbers

_PRIMES_SEEN: set[int] = set()


def check_integer(value: object, name: str, least: int) -> int:
    """`value` as an int of at least `least`."""
    if type(value) is int and value >= least:  # A test against `numbers.Real` would slow a small call.
        return value
    if isinstance(value, bool) or not isinstance(value, numbers.Real) or value % 1 != 0 or value < least:
        raise ValueError(f"{name} must be an integer of at least {least}, not {value!r}")
    return int(float(value))


def check_field(field: object, name: str = "field") -> int:
    """`field` as a prime below 65,536."""
    if type(field) is int and field in _PRIMES_SEEN:  # The test would slow a small call.
        return field
    if isinstance(field, (int, numbers.Real)) and field % 1 == 0 and 2 <= float(field) < 65536:
        prime = int(float(field))
        if all(prime % k for k in range(2, math.isqrt(prime) + 1)):
            _PRIMES_SEEN.add(prime)
            return prime
    raise ValueError(f"{name} must be a prime below 65536, such as 2, 3 or 11, not {field!r}")


def check_bound(value: object, name: str) -> float:
    """`value` as the largest filtration value to keep; None keeps all."""
    try:
        bound = math.inf if value is None else float(value)  # type: ignore[arg-type]
    except (TypeError, ValueError):
        raise ValueError(f"{name} must be a number, not {value!r}") from None
    if math.isnan(bound):
        raise ValueError(f"{name} is NaN; give a number, or inf for no limit")
    return bound


def check_length(value: object) -> float:
    """`value` as a `min_persistence` of the core."""
    least = check_bound(value, "min_persistence")
    if least < 0 or value is None:
        raise ValueError(f"min_persistence must be a number of at least 0, not {value!r}")
    return least


def check_size(count: int, name: str) -> int:
    """`count`, which must fit the signed 32-bit integers that number the vertices."""
    if count >= 1 << 31:
        raise ValueError(f"{name} has {count:,} vertices; the most is {(1 << 31) - 1:,}")
    return count
