"""Stand-ins for one bar and for one number, which carry those of many bars through a formula.

Neither is an array, so a formula can neither reduce over the bars nor mix them. What is not defined here
raises an error, and the function is then called for each bar.
"""

from collections.abc import Callable, Iterator
from typing import Any, NoReturn

import numpy as np

from mv_backend._arrays import Bools, Floats, Numbers

#: A number of another type may round or overflow otherwise in an array than by itself.
NUMBERS = (bool, int, float, np.float64, np.int64)


class Unsupported(Exception):
    """The function does something that stand-ins might get wrong."""


class Split(Exception):
    """The function branches on a condition that `holds` for only some of the bars."""

    def __init__(self, holds: Bools) -> None:
        self.holds = holds


class Opaque:
    """Refuses the questions that Python would otherwise answer for any object."""

    __array_ufunc__ = None  # Makes NumPy's scalars leave their operators to us.

    def _refuse(self, *_: object) -> NoReturn:
        raise Unsupported

    __bool__ = __eq__ = __ne__ = __hash__ = __repr__ = __array__ = _refuse


def values_of(number: object) -> Any:
    """The array behind a `Value`, or a plain number itself."""
    if type(number) is Value:
        return number._values
    if type(number) not in NUMBERS:
        raise Unsupported
    return number


def elementwise(function: Callable[..., Any], arity: int) -> Callable[..., Any]:
    """A function of arrays as one of `arity` stand-ins."""

    def apply(*numbers: object) -> object:
        if len(numbers) != arity:
            raise Unsupported
        result = function(*map(values_of, numbers))
        if result.dtype != np.float64:  # Python adds truth values as integers, and NumPy does not.
            raise Unsupported
        return Value(result) if result.ndim else result[()]

    return apply


def _arithmetic(function: np.ufunc) -> tuple[Any, Any]:
    forward = elementwise(function, 2)
    return forward, lambda right, left: forward(left, right)


def _logic(function: np.ufunc) -> Any:
    def apply(left: object, right: object) -> "Value":
        if (result := function(values_of(left), values_of(right))).dtype != bool:
            raise Unsupported
        return Value(result)

    return apply


class Value(Opaque):
    """A float or a truth value for each bar."""

    def __init__(self, values: Numbers) -> None:
        self._values = values

    def __bool__(self) -> bool:  # type: ignore[override]
        holds = self._values.astype(bool)
        if holds.any() != holds.all():
            raise Split(holds)
        return bool(holds[0])

    __add__, __radd__ = _arithmetic(np.add)
    __sub__, __rsub__ = _arithmetic(np.subtract)
    __mul__, __rmul__ = _arithmetic(np.multiply)
    __truediv__, __rtruediv__ = _arithmetic(np.true_divide)
    __floordiv__, __rfloordiv__ = _arithmetic(np.floor_divide)
    __mod__, __rmod__ = _arithmetic(np.remainder)
    # `np.power` may round otherwise in an array than the C library does for one number.
    __pow__, __rpow__ = _arithmetic(np.float_power)
    __neg__, __pos__, __abs__ = (elementwise(f, 1) for f in (np.negative, np.positive, np.absolute))
    __lt__, __le__, __gt__, __ge__ = map(_logic, (np.less, np.less_equal, np.greater, np.greater_equal))
    __eq__, __ne__, __and__, __or__ = map(_logic, (np.equal, np.not_equal, np.bitwise_and, np.bitwise_or))


class Row(Opaque):
    """The two coordinates of each bar."""

    def __init__(self, points: Floats) -> None:
        self._ends = Value(points[:, 0]), Value(points[:, 1])

    def __getitem__(self, end: int) -> Value:
        if type(end) is not int:
            raise Unsupported
        return self._ends[end]

    def __iter__(self) -> Iterator[Value]:
        return iter(self._ends)

    def __len__(self) -> int:
        return 2
