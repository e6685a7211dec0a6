"""Bars as CSV."""

from collections.abc import Iterator, Sequence
from typing import IO, Any

import numpy as np
from numpy.typing import ArrayLike

from mv_backend._arrays import Floats
from mv_backend.diagrams import read_diagram
from mv_backend.methods.job import MOST_DIMENSIONS
from mv_backend.results import PersistenceResult

from .options import Options
from .output import whole_file
from .source import PathLike, Source
from .text import read_lines, read_table
from .text.separators import SEPARATORS, split

HEADER = "dimension", "birth", "death"
_ROWS_AT_ONCE = 1 << 14


def bars_as_csv(diagrams: Sequence[Floats]) -> Iterator[str]:
    """The text, in stretches. Each value has the fewest digits that give the same float again."""
    yield ",".join(HEADER) + "\n"
    for d, bars in enumerate(diagrams):
        for first in range(0, len(bars), _ROWS_AT_ONCE):
            yield "".join([f"{d},{a!r},{b!r}\n" for a, b in bars[first : first + _ROWS_AT_ONCE].tolist()])


def write_bars(path: PathLike, diagrams: PersistenceResult | Sequence[ArrayLike]) -> None:
    """Write bars as CSV, with the header ``dimension,birth,death``, in full precision.

    The file is written whole, or not at all.

    Parameters
    ----------
    path : path
    diagrams : PersistenceResult, or a list with an array of shape (k, 2) for each dimension

    Examples
    --------
    >>> import mv_backend as mv
    >>> mv.write_bars("bars.csv", mv.persistence(mv.Rips([[0, 0], [0, 3], [4, 0], [4, 3]])))
    >>> mv.read_bars("bars.csv")[1]
    array([[4., 5.]])
    """
    given = getattr(diagrams, "diagrams", diagrams)
    arrays = [read_diagram(bars, f"diagrams[{d}]") for d, bars in enumerate(given)]  # type: ignore[arg-type]
    with whole_file(path) as file:
        file.writelines(text.encode() for text in bars_as_csv(arrays))


def read_bars(path: PathLike | IO[Any], *, decimal: str | None = None) -> list[Floats]:
    """The diagrams in a table with the columns dimension, birth and death, as `write_bars` writes it.

    A table with only births and deaths is one diagram. `decimal` is as in `read`.

    Returns
    -------
    list of arrays
        An array of shape (k, 2) for each dimension, up to the highest that has a bar.
    """
    source = Source.of(path)
    if source.read(6) == b"\x93NUMPY":
        raise source.error("this is a NumPy file; bars are read from a table, such as numpy.savetxt writes")
    lines = read_lines(source)
    if len(lines.texts) == 1 and any(set(HEADER[1:]) <= set(split(lines.texts[0], s)) for s in SEPARATORS):
        return []
    table = read_table(lines, Options(format="bars", decimal=decimal))
    names = ["dimension" if name == "dim" else name for name in map(str.lower, table.names or ())]
    count = table.values.shape[1]
    if set(HEADER[1:]) <= set(names) and (count == 2 or "dimension" in names):
        values = table.values[:, [names.index(name) for name in HEADER if name in names]]
    elif count in (2, 3) and not {"x", *HEADER} & set(names):
        values = table.values
    else:
        cause = "expected bars, with the columns dimension, birth and death"
        raise source.error(cause, int(table.lines[0]))
    dimensions, bars = values[:, 0] if values.shape[1] == 3 else np.zeros(len(values)), values[:, -2:]
    is_dimension = (dimensions == np.floor(dimensions)) & (0 <= dimensions) & (dimensions <= MOST_DIMENSIONS)
    for is_wrong, cause in [
        (~is_dimension, f"the dimension must be a whole number from 0 to {MOST_DIMENSIONS}"),
        (bars[:, 1] < bars[:, 0], "the death comes before the birth"),
    ]:
        if is_wrong.any():
            raise source.error(cause, int(table.lines[is_wrong.argmax()]))
    for doubt in table.layout.doubts:
        source.warn(*doubt)
    return [np.ascontiguousarray(bars[dimensions == d]) for d in range(int(dimensions.max()) + 1)]
