"""The values of a user's function of one bar, for all the bars."""

from collections.abc import Callable

import numpy as np

from mv_backend._arrays import Floats, Ints

from .stateless import stateless_copy
from .traced import Row, Split, Unsupported, values_of

#: For fewer bars, a call for each is as quick as reading the function.
_FEWEST_TRACED = 64
#: A branch costs two more calls. A function with more of them than this allows is called for each bar.
_MOST_CALLS = 64


def weigh(function: Callable[[Floats], float], points: Floats, offsets: Ints) -> Floats:
    """``function(point)`` for each row of `points`, which must be a finite number.

    A formula is evaluated for all the rows at once. Any other function is called once for each, in order.

    Examples
    --------
    >>> weigh(lambda bar: min(bar[1] ** 2, 5), np.array([[0.0, 2], [1, 3]]), np.array([0, 2]))
    array([4., 5.])
    """
    weights = at_once(function, points) if len(points) >= _FEWEST_TRACED else None
    if weights is None:
        weights = np.empty(len(points))
        for row, point in enumerate(points):
            weight = function(point)
            try:
                weights[row] = weight
            except (TypeError, ValueError):
                raise ValueError(f"weight must give one number for a bar, not {weight!r}") from None
    return check_weights(weights, points, offsets)


def check_weights(weights: Floats, points: Floats, offsets: Ints) -> Floats:
    """`weights`, which must be finite."""
    if not (is_finite := np.isfinite(weights)).all():
        row = int(is_finite.argmin())
        sample = np.searchsorted(offsets, row, side="right") - 1
        raise ValueError(
            f"sample {sample}: the weight of {points[row].tolist()} is {weights[row]}; "
            "the function must give a finite number for each bar"
        )
    return weights


def at_once(function: Callable[[Floats], float], points: Floats) -> Floats | None:
    """The function's values, or None if it is not surely a formula. The function itself is never called."""
    weights = np.empty(len(points))
    groups: list[slice | Ints] = [slice(None)]
    try:
        formula = stateless_copy(function)
        # On an error in the arithmetic, the calls for each bar raise or warn as the user expects.
        with np.errstate(all="raise", under="ignore"):
            for _ in range(_MOST_CALLS):
                rows = groups.pop()
                try:
                    weights[rows] = values_of(formula(Row(points[rows])))
                except Split as split:
                    numbers = np.arange(len(points))[rows]
                    groups += [numbers[split.holds], numbers[~split.holds]]
                if not groups:
                    return weights
    except (Unsupported, ArithmeticError, AttributeError, LookupError, NameError, TypeError, ValueError):
        pass
    return None
