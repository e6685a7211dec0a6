from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

_Ints: TypeAlias = NDArray[np.int64]
_Columns: TypeAlias = tuple[_Ints, _Ints, _Ints]  # SciPy's (data, indices, indptr)

def reduce(
    matrix: _Columns, n_rows: int, field: int, keep_additions: bool
) -> tuple[_Columns, _Ints, _Columns]: ...
def factor(matrix: _Columns, n_rows: int, field: int) -> tuple[_Columns, _Ints]: ...
def reach(matrix: _Columns, floors: _Ints, dying: _Ints, in_span: NDArray[np.bool_], field: int) -> _Ints: ...
def solve(
    basis: _Columns, targets: _Columns, floors: _Ints, n_rows: int, field: int
) -> tuple[_Columns, _Ints]: ...
