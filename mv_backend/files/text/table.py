"""A rectangular table of numbers, with or without a header and labels."""

import re
import warnings
from array import array
from dataclasses import dataclass
from typing import Any

import numpy as np

from mv_backend._arrays import Floats, Ints
from mv_backend.files.options import Options

from .cells import Converter, is_number, shown
from .layout import Layout, find_layout, trimmed
from .lines import Lines
from .separators import split

#: So many rows are converted cell by cell at first, which shows the decimal mark.
_FIRST_ROWS = 4
#: NumPy then gets this many cells at once. A block that it refuses is read cell by cell, to name the fault.
_BLOCK_CELLS = 1 << 16
#: A number with a decimal comma, perhaps beside a label; and the name of a column, perhaps with a unit.
_ONE_COMMA = re.compile(r"(?:.*\s)?-?\d+,\d+(?:\s.*)?")
_NAME = re.compile(r"[^\W\d]\w*\s?(?:[(\[].{1,12}[)\]])?")
_SUMMARY = re.compile("totals?|sum|mean|average", re.I)


@dataclass(frozen=True)
class Table:
    values: Floats  #: No entry is NaN.
    lines: Ints  #: The line of each row.
    labels: list[str] | None  #: Those of the first column of labels.
    layout: Layout

    @property
    def names(self) -> list[str] | None:
        """The header of the columns that were read."""
        return self.layout.names and [self.layout.names[j] for j in self.layout.numeric]


def read_table(lines: Lines, options: Options, has_labels: bool = True) -> Table:
    """Every row is read or refused; none is skipped once the table has begun, but a repeated header."""
    if not lines.texts:
        raise lines.source.error("the file holds no data")
    layout = find_layout(lines, options, has_labels)
    if layout.separator == "," and options.decimal is None:
        _check_commas(lines, layout)
    reader = _Reader(lines, layout, Converter(lines.source, options.decimal, _doubtful_marks(layout)))
    first, step = layout.start, _FIRST_ROWS
    while first < len(lines.texts):
        block = slice(first, first + step)
        if not reader.read_at_once(block):
            reader.read_by_cell(block)
        first, step = first + step, min(4 * step, max(1, _BLOCK_CELLS // layout.width))
    reader.numbers.check_settled()
    values = np.frombuffer(reader.values).reshape(-1, len(layout.numeric))
    table = Table(
        values, np.frombuffer(reader.rows, np.int64), reader.labels if layout.labels else None, layout
    )
    if table.labels:
        _check_labels(lines, table)
    return table


def _doubtful_marks(layout: Layout) -> str:
    """The marks that may separate thousands. Between semicolons that takes a number such as 987;1.234."""
    if layout.separator != ";":
        return ","
    cells = (row[j] for row in layout.rows for j in layout.numeric)
    return ",." if any(re.fullmatch(r"-?[1-9]\d+", cell) for cell in cells) else ""


class _Reader:
    def __init__(self, lines: Lines, layout: Layout, numbers: Converter) -> None:
        self.lines, self.layout, self.numbers = lines, layout, numbers
        self.values, self.rows = array("d"), array("q")
        self.labels: list[str] = []
        self._last = max(layout.numeric)
        self._titles = [(j, layout.title_of(j)) for j in layout.numeric]

    def read_by_cell(self, block: slice) -> None:
        layout, header = self.layout, self.lines.texts[self.layout.start - 1 : self.layout.start]
        for text, line in zip(self.lines.texts[block], self.lines.numbers[block].tolist(), strict=True):
            if layout.names and [text] == header and not any(map(is_number, layout.names)):
                continue  # Two files were joined.
            cells = split(text, layout.separator)
            if len(cells) != layout.width:
                cells = self._fitted(cells, line)
            self.values.extend([self.numbers.convert(cells[j], line, title) for j, title in self._titles])
            if layout.labels:
                self.labels.append(cells[layout.labels[0]])
            if len(layout.numeric) + len(layout.labels) < layout.width:
                self._check_unused(cells, line)
            self.rows.append(line)

    def _fitted(self, cells: list[str], line: int) -> list[str]:
        """A row may end with empty cells, or lack labels at its end."""
        layout, count = self.layout, len(cells)
        is_short = count <= self._last
        if is_short or any(map(is_number, cells[layout.width :])) or self._spills(cells):
            count = count if is_short else len(trimmed(cells))
            hint = '; if a comma is the decimal mark, give decimal=","' * (
                layout.separator == "," and max(count, layout.width) < 3
            )
            raise self.lines.source.error(
                f"this row has {count} {'column' if count == 1 else 'columns'}, where others have "
                f"{layout.width}{hint}",
                line,
            )
        return cells + [""] * (layout.width - count)

    def _spills(self, cells: list[str]) -> bool:
        return any(cells[self.layout.width :]) and self.layout.width - 1 not in self.layout.labels

    def _check_unused(self, cells: list[str], line: int) -> None:
        used = {*self.layout.numeric, *self.layout.labels}
        for j, cell in enumerate(cells):
            if j not in used and is_number(cell):
                raise self.lines.source.error(
                    f"column {j + 1} is {shown(cell)}, but empty in other rows", line
                )

    def read_at_once(self, block: slice) -> bool:
        """Read rows that NumPy takes just as `read_by_cell` would, or none."""
        layout, texts, mark = self.layout, self.lines.texts[block], self.numbers.mark
        if mark is not None and not self.numbers.is_settled or block.start == layout.start:
            return False
        separator = None if layout.separator == " " else layout.separator
        width = len(split(texts[0], layout.separator))
        if width < layout.width or separator is None and any('"' in text for text in texts):
            return False
        numeric = set(layout.numeric)
        fields = [(f"c{j}", float if j in numeric else object) for j in range(width)]
        is_plain = layout.numeric == list(range(width))
        if mark != "." and any("." in text for text in texts):
            return False
        if mark == ",":
            if separator == "," or re.search(r",(?!\d)", "\n".join(texts)):
                return False
            texts = [text.replace(",", ".") for text in texts]
        try:
            with warnings.catch_warnings():
                warnings.simplefilter("error")
                kind = np.dtype(float if is_plain else fields)
                rows: Any = np.loadtxt(
                    texts, kind, None, separator, quotechar='"', ndmin=2 if is_plain else 1
                )
        except (ValueError, TypeError, UserWarning):
            return False
        values = rows if is_plain else np.column_stack([rows[f"c{j}"] for j in layout.numeric])
        unused = set(range(width)) - {*layout.numeric, *layout.labels}
        if values.shape != (len(texts), len(layout.numeric)) or np.isnan(values).any():
            return False
        if any(cell.strip() for j in unused for cell in set(rows[f"c{j}"])):
            return False
        if layout.labels:
            labels = [cell.strip() for cell in rows[f"c{layout.labels[0]}"]]
            if any('"' in label or mark == "," and "." in label for label in labels):
                return False
            self.labels += labels
        self.values.frombytes(values.tobytes())
        self.rows.frombytes(self.lines.numbers[block].astype(np.int64).tobytes())
        return True


def _check_commas(lines: Lines, layout: Layout) -> None:
    """Refuse commas that separate the columns and also seem to lie within numbers."""
    rows, line = layout.rows, int(lines.numbers[layout.start])
    if layout.names is not None:
        return
    whole = {j for j in layout.numeric if all(re.fullmatch(r"-?\d+", row[j]) for row in rows)}
    above = trimmed(split(lines.texts[layout.start - 1], ",")) if layout.start else []
    is_halved = len(whole) == len(layout.numeric) == 2 * (len(above) - len(layout.labels))
    padded = {j for j in layout.numeric if any(re.match(r"0\d", row[j]) for row in rows)}
    is_split = is_halved and len(above) > 1 or any(j - 1 in whole and j - 1 not in padded for j in padded)
    signs = 0
    if layout.width == 2 and all(_ONE_COMMA.fullmatch(",".join(row)) for row in rows):
        # One column? Then a header has one name, and most programs end no decimals with 0.
        signs = sum([is_halved and bool(_NAME.fullmatch(above[0])), is_halved and _has_no_tens(rows)])
        is_split = is_split or not all(is_number(cell) for row in rows for cell in row)
    if is_split or signs == 2:
        raise lines.source.error(
            "commas seem to be decimal marks or thousands separators here; separate the columns by "
            'semicolons. For a single column give decimal=",", and if they are neither give decimal="."',
            line,
        )
    if signs:
        layout.doubts.append(('this is read as two columns; if it is one, give decimal=","', line))


def _has_no_tens(rows: list[list[str]]) -> bool:
    return len(rows) > 4 and not any(row[1].endswith("0") for row in rows)


def _check_labels(lines: Lines, table: Table) -> None:
    assert table.labels
    if (
        len(table.labels) > 2
        and _SUMMARY.fullmatch(last := table.labels[-1])
        and table.labels.count(last) == 1
    ):
        cause = f"the last row, {shown(last)}, seems to sum up the others; delete it, or rename it"
        raise lines.source.error(cause, int(table.lines[-1]))
    layout = table.layout
    for line, comment in lines.comments.items() if layout.labels[0] == 0 else ():
        cells = split(comment, layout.separator)
        if cells and not comment[:1].isspace() and len(cells) == layout.width:
            if all(is_number(cells[j]) for j in layout.numeric):
                layout.doubts.append(("this is taken for a comment; if it is a row, rename its label", line))
                return
