"""A function of an array's values, applied without loading an array that is mapped."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np

from mv_backend._arrays import Floats, Sliceable
from mv_backend.inputs.arrays import in_memory


@dataclass(frozen=True)
class _Converted:
    array: Sliceable
    function: Callable[[Floats], Floats]

    @property
    def shape(self) -> tuple[int, ...]:
        return self.array.shape

    @property
    def dtype(self) -> np.dtype[Any]:
        return np.dtype(np.float64)

    def __getitem__(self, key: slice | tuple[slice, ...]) -> Floats:
        return self.function(np.asarray(self.array[key], np.float64))


def converted(array: Sliceable, function: Callable[[Floats], Floats]) -> Sliceable:
    lazy = _Converted(array, function)
    return lazy[:] if in_memory(array) else lazy
