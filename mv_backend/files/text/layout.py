"""Where a table starts, and which of its columns hold numbers."""

import itertools
import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from typing import TypeAlias

from mv_backend.files.options import Options

from .cells import Kind, is_number, kind_of, shown, value_of
from .lines import Lines
from .separators import find_separator, sample_of, split

#: Headers under which even numbers are labels. pandas and R leave that of their index empty.
_LABEL_NAME = re.compile(
    r"unnamed: 0|\.\.\.1|#|n[or]\.?|id|idx|(?:.*[ _.])(?:id|label|name)|index|row(?:\.?names?)?"
    r"|names?|labels?|class|cluster|group|target|category|species|sample|point",
    re.I,
)
_COORDINATE_NAME = re.compile("[xyz]", re.I)
_MISTYPED = re.compile(r"[-+]?\d+[.,]\w*")
_NUMERIC = Kind.NUMBER, Kind.DRESSED
#: Some rows may go on for this many cells of text where the others end.
_MOST_NOTES = 20

#: What to warn of once a table has been read, each with its line.
Doubts: TypeAlias = list[tuple[str, int | None]]


@dataclass(frozen=True)
class Layout:
    separator: str
    start: int  #: The place, among the lines, of the first row of data.
    width: int  #: Without empty cells at the end of every row.
    names: list[str] | None  #: The header, with a cell for each column.
    numeric: list[int]  #: The columns that are read.
    labels: list[int]  #: Those that hold labels.
    rows: list[list[str]]  #: The cells of a sample of the rows.
    doubts: Doubts

    def title_of(self, column: int) -> str:
        name = self.names[column] if self.names else ""
        return f"column {column + 1}" + (f" ({shown(name)})" if name else "")


def find_layout(lines: Lines, options: Options, has_labels: bool = True) -> Layout:
    """Without `has_labels`, a column of numbers is never taken for labels."""
    separator = find_separator(lines, options.decimal)
    sample = {k: trimmed(split(lines.texts[k], separator)) for k in sample_of(lines.texts)}
    body, usual, width = _find_body(lines, sample, separator)
    columns = list(zip(*(_padded(sample[k], width) for k in body), strict=True))
    # A title that has a number, and as many cells as a row, may still be among these.
    kinds = {j: list(map(kind_of, cells)) for j, cells in enumerate(columns) if any(cells)}
    numeric = [j for j in kinds if _is_numeric(kinds[j], columns[j])]
    if not numeric:
        raise lines.source.error("no column holds numbers throughout", int(lines.numbers[body[0]]))

    doubts: Doubts = []
    start, above = _find_start(lines, separator, numeric, usual, options, doubts)
    rows = [_padded(cells, width) for k, cells in sample.items() if k >= start]
    if titles := sum(k < start for k in body[:-1]):
        kinds = {j: column[titles:] for j, column in kinds.items()}
    if separator == " " and above and (len(above) > width or _is_prose(above)):
        above = None
    names = _aligned(above, width, min(kinds), numeric, rows)
    if separator != " " and above and len(above) > 1 and all(map(str.isidentifier, above)):
        if names is None or len(above) > width:
            doubt = f"the header has {len(above)} names, but the rows have {width} columns"
            doubts.append((doubt, int(lines.numbers[start]) - 1))
    if options.columns is not None:
        numeric, doubts = _chosen(lines, options, names, width), []
    else:
        numeric = _reconsidered(numeric, kinds, names, rows, has_labels, doubts)
    return Layout(separator, start, width, names, numeric, sorted(kinds.keys() - numeric), rows, doubts)


def _find_body(lines: Lines, sample: dict[int, list[str]], separator: str) -> tuple[list[int], int, int]:
    """The sampled lines that seem to be rows, their usual width, and their width with notes at the end."""
    body = [k for k, cells in sample.items() if any(kind_of(cell) in _NUMERIC for cell in cells)]
    if not body:
        cause = f"found no numbers, only text such as {shown(lines.texts[-1])}"
        raise lines.source.error(cause, int(lines.numbers[-1]))
    # Of equally common widths the latest wins, as titles come first.
    usual = Counter(len(sample[k]) for k in reversed(body)).most_common(1)[0][0]
    extras = {k: sample[k][usual:] for k in body}
    noted = {
        k for k, cells in extras.items() if 0 < len(cells) <= _MOST_NOTES and not any(map(is_number, cells))
    }
    first = next(k for k in body if len(sample[k]) == usual or k in noted and separator != " ")
    width = max([usual, *(len(sample[k]) for k in noted if k >= first)])
    return body[body.index(first) :], usual, width


def _reconsidered(
    numeric: list[int],
    kinds: dict[int, list[Kind]],
    names: list[str] | None,
    rows: list[list[str]],
    has_labels: bool,
    doubts: Doubts,
) -> list[int]:
    """The columns of numbers, now that the header is known."""
    found, first = set(numeric), min(kinds)
    has_axes = {"x", "y"} <= {name.lower() for name in names or ()}
    for j, name in enumerate(names or [None] * (max(kinds) + 1)):
        is_announced = bool(name and _LABEL_NAME.fullmatch(name)) or j == first and (name == "" or has_axes)
        doubt = f"column {j + 1} has both text and numbers, and is taken for labels"
        mixed: Doubts = [] if is_announced else [(doubt, None)]
        if j not in kinds:
            if name:
                doubts.append((f"column {j + 1} ({shown(name)}) is empty, and is left out", None))
        elif name and _COORDINATE_NAME.fullmatch(name):
            found |= {j} if Kind.NUMBER in kinds[j] else set()
        elif j not in found:
            doubts += mixed if Kind.NUMBER in kinds[j] else []
        elif has_labels and len(found) > 1:
            is_mixed = has_axes and Kind.TEXT in kinds[j]
            if is_mixed or _holds_labels(name, j, j == first, rows):
                found.remove(j)
                is_index = name in ("", "Unnamed: 0") and all(_is_whole(row[j]) for row in rows)
                if Kind.TEXT in kinds[j]:
                    doubts += mixed
                elif not is_index:
                    doubts.append((f"the numbers in column {j + 1} are taken for labels; see columns=", None))
    return sorted(found)


def _is_prose(words: list[str]) -> bool:
    """Whether a line reads like "Point cloud", and not like "Label X Y" or "id mass"."""
    return words[0].istitle() and any(word.islower() and len(word) > 1 for word in words[1:])


def _padded(cells: list[str], width: int) -> list[str]:
    return cells[:width] + [""] * (width - len(cells))


def trimmed(cells: list[str]) -> list[str]:
    while cells and not cells[-1]:
        cells.pop()
    return cells


def _is_numeric(kinds: list[Kind], cells: Sequence[str]) -> bool:
    """A column with a few faults is still one of numbers, so that they are reported."""
    numbers, texts = sum(map(kinds.count, _NUMERIC)), kinds.count(Kind.TEXT)
    if not numbers and not texts:
        return any(cell.strip("-–—.?") for cell in cells)
    return numbers >= texts or 4 * numbers >= texts and any(re.fullmatch(r"-?\d+[.,]\d\d+", c) for c in cells)


def _holds_labels(name: str | None, column: int, is_first: bool, rows: list[list[str]]) -> bool:
    """Whether a column that is mostly numbers holds labels, by its header or by zeros as in 007."""
    if name == "" and is_first:
        return True
    if name and _LABEL_NAME.fullmatch(name):
        return not all(is_number(row[column]) for row in rows) or all(_is_whole(row[column]) for row in rows)
    if not is_first or not all(row[column].isdigit() for row in rows):
        return False
    return {j for row in rows for j, cell in enumerate(row) if re.match(r"0\d", cell)} == {column}


def _is_whole(cell: str) -> bool:
    return is_number(cell) and value_of(cell) % 1 == 0


def _find_start(
    lines: Lines,
    separator: str,
    numeric: list[int],
    width: int,
    options: Options,
    doubts: Doubts,
) -> tuple[int, list[str] | None]:
    """The first row of data, and the line above it. A faulty row is data, and is not skipped as a title."""
    faulty, above, wanted = None, None, set(numeric)
    for k, text in enumerate(lines.texts):
        cells = trimmed(split(text, separator))
        kinds = list(map(kind_of, cells))
        found = sum(kind in _NUMERIC for j, kind in enumerate(kinds) if j in wanted)
        is_plain = Kind.TEXT not in kinds and Kind.NUMBER in kinds
        if len(cells) == 1 < width and k + 1 < len(lines.texts):
            # A year or a count may be a title, if a header follows.
            following = trimmed(split(lines.texts[k + 1], separator))
            if len(following) >= width and not any(map(is_number, following)):
                continue
        if found == len(numeric) and (len(cells) <= width or is_plain or separator != " ") or is_plain:
            if faulty is None and k + 1 < len(lines.texts):
                if _is_numeric_header(lines, k, cells, separator, numeric, above, options, doubts):
                    return k + 1, cells
            if faulty is None or not _is_setting(lines.texts[faulty], separator, numeric):
                k = k if faulty is None else faulty
            return k, above or _commented_header(lines, k, separator, width)
        is_row = found and (len(cells) == width or 2 * found > len(cells)) and options.header is not True
        if separator == " " and sum(kind is Kind.TEXT for j, kind in enumerate(kinds) if j in wanted) > 1:
            is_row = False  # A title that happens to have a word for each column.
        # A label of two words shifts the numbers of a row that white space separates.
        marks = "".join("n" if kind is Kind.NUMBER else " " for kind in kinds)
        is_shifted = 1 < len(numeric) < width and "n" * len(numeric) in marks
        has_words = any(
            kind is Kind.TEXT and not _MISTYPED.fullmatch(c) for kind, c in zip(kinds, cells, strict=True)
        )
        if is_row or is_shifted or not has_words and len(cells) == width:
            faulty = k if faulty is None else faulty
        else:
            # Whatever stands above a header is a title.
            faulty, above = None if len(cells) >= width else faulty, cells
    return faulty or 0, above


def _is_setting(text: str, separator: str, numeric: list[int]) -> bool:
    """Whether a line that is as wide as the table reads like "Run: 3" or "Experiment 3"."""
    first = split(text, separator)[0]
    is_word = separator == " " and first.isalpha() and first.istitle() and len(first) > 3
    return 0 in numeric and kind_of(first) is Kind.TEXT and (is_word or first.endswith((":", "=")))


def _is_numeric_header(
    lines: Lines,
    k: int,
    cells: list[str],
    separator: str,
    numeric: list[int],
    above: list[str] | None,
    options: Options,
    doubts: Doubts,
) -> bool:
    """Whether the first row with numbers names the columns, as the 0,1,2 that pandas writes does."""
    if options.header is False or above is not None and len(above) >= len(cells) and separator != " ":
        return False
    if options.header:
        return above is None or len(above) < len(cells)
    below = [trimmed(split(text, separator)) for text in lines.texts[k + 1 : k + 9]]
    if not all(row and row[0] for row in below):
        return False
    if _LABEL_NAME.fullmatch(cells[0]) and all(row[0] != cells[0] for row in below):
        return True
    names = cells[1:] if not cells[0] else cells
    are_names = all(map(str.isdigit, names)) and len(set(names)) == len(names) == len(below[0]) - 1
    if are_names and names[: len(below)] == [row[0] for row in below][: len(names)]:
        return not cells[0] or len(lines.texts) - k - 1 == len(names)  # A matrix, labelled on both sides.
    if not cells[0] and names in ([str(j + first) for j in range(len(names))] for first in (0, 1)):
        return True
    return _is_likely_header(lines, k, cells, separator, numeric, options, doubts)


def _is_likely_header(
    lines: Lines,
    k: int,
    cells: list[str],
    separator: str,
    numeric: list[int],
    options: Options,
    doubts: Doubts,
) -> bool:
    """Rising numbers, such as years or wavelengths, may name the columns. Either reading gets a warning."""
    columns = [j for j in numeric if j < len(cells) and (j or cells[0])]
    names = [cells[j] for j in columns]
    steps = [value_of(name) for name in names if is_number(name)]
    if len(steps) < max(2, len(names)) or any(a >= b for a, b in itertools.pairwise(steps)):
        return False
    rows = (split(lines.texts[i], separator) for i in sample_of(lines.texts) if i > k)
    entries = (row[j].lstrip("-") for row in rows for j in columns if j < len(row))
    stands_out = all(map(str.isdigit, names)) and not any(map(str.isdigit, entries))
    is_from_0, is_long = names == [str(j) for j in range(len(names))], len(names) > 2
    line, written = int(lines.numbers[k]), shown(lines.texts[k])
    if cells == ["0", "1"] and stands_out and options.format is None:
        cause = "may be a point, or the header that pandas writes; give header=True or header=False"
        raise lines.source.error(f"{written} {cause}", line)
    is_header = stands_out and is_from_0 and is_long if cells[0] else stands_out or 0 not in numeric
    is_points = options.format in (None, "point-cloud")
    if is_header or stands_out and (is_from_0 or is_long) or is_from_0 and is_long and is_points:
        meaning = "a header, as pandas writes one" if is_header else "data"
        doubts.append((f"{written} is taken for {meaning}; if it is not, give header={not is_header}", line))
    return is_header


def _commented_header(lines: Lines, start: int, separator: str, width: int) -> list[str] | None:
    """NumPy writes the header as a comment."""
    comment = lines.comments.get(int(lines.numbers[start]) - 1, "")
    cells = trimmed(split(comment, separator))
    return cells if len(cells) == width and not any(map(is_number, cells)) else None


def _aligned(
    names: list[str] | None, width: int, first: int, numeric: list[int], rows: list[list[str]]
) -> list[str] | None:
    """A name for each column, or None if the line above the table is a title."""
    if names is None or len(names) > numeric[-1] and (len(names) > 1 or width == 1 or first > 0):
        return names and _padded(names, width)
    # R writes no name for the column of row names.
    firsts = [row[0] for row in rows]
    is_index = (
        0 not in numeric or all(map(str.isdigit, firsts)) and firsts[:3] in (["1", "2", "3"], ["0", "1", "2"])
    )
    is_words = len(names) > 1 and (0 not in numeric or all(len(name) <= 12 for name in names))
    return ["", *names] if len(names) == width - 1 and is_index and is_words else None


def _chosen(lines: Lines, options: Options, names: list[str] | None, width: int) -> list[int]:
    """The columns that the user asked for: by name, or by number or range from 1."""
    given, chosen = options.columns, list[int]()
    for item in given.split(",") if isinstance(given, str) else given or ():
        item = str(item).strip()
        if span := re.fullmatch(r"(\d{1,9})(?:-(\d{1,9}))?", item):
            first, last = int(span[1]), int(span[2] or span[1])
            if not 1 <= first <= last <= width:
                raise lines.source.error(f"there is no column {item}; they count from 1 to {width}")
            chosen += range(first - 1, last)
        elif names and names.count(item) == 1:
            chosen.append(names.index(item))
        else:
            known = f"the header has {', '.join(map(shown, names[:12]))}" if names else "there is no header"
            raise lines.source.error(f"no single column is named {shown(item)}; {known}")
    if not chosen or len(set(chosen)) < len(chosen):
        raise ValueError(f"columns= must name one column or more, each once, not {given!r}")
    return chosen
