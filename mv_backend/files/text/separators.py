"""What separates the cells of a line."""

import csv
import re

from .cells import GROUPED, is_number
from .lines import Lines

#: In order of preference. A space stands for any white space.
SEPARATORS = "\t;|, "
#: The layout is judged from this many lines at the top and as many from the rest, within so many characters.
_SAMPLE_LINES, _SAMPLE_CHARACTERS, _LEAST_LINES = 100, 50_000, 8
#: The start of a line that is enough to show its separator.
_TELLING_LENGTH = 1000
_BETWEEN = re.compile(r"[\s,;|]+")
_WORD = re.compile(r'"((?:[^"]|"")*)"(?!\S)|(\S+)')


def sample_of(texts: list[str]) -> list[int]:
    """The places of some lines at the top, and of some spread over the rest."""
    count = min(_SAMPLE_LINES, max(_LEAST_LINES, _SAMPLE_CHARACTERS // len(texts[len(texts) // 2])))
    step = max(1, len(texts) // count)
    return sorted({*range(min(count, len(texts))), *range(len(texts) - 1, -1, -step)})


def split(text: str, separator: str) -> list[str]:
    """The cells, without quotes or padding. A quote that is never closed stays in its cell."""
    if separator == " ":
        text = text.rstrip(" \t,;")
        if '"' not in text:
            return text.split()
        return [plain or quoted.replace('""', '"').strip() for quoted, plain in _WORD.findall(text)]
    cells = text.split(separator)
    if text.count('"') >= 2:
        try:
            cells = next(csv.reader([text], delimiter=separator, skipinitialspace=True))
        except csv.Error:  # A cell beyond the module's limit, which is no number either way.
            pass
    return [cell.strip() for cell in cells]


def find_separator(lines: Lines, decimal: str | None) -> str:
    """The first separator that cuts most lines into cells, without leaving two numbers in one."""
    if lines.separator is not None:
        return lines.separator
    sample = [_start_of(lines.texts[k]) for k in sample_of(lines.texts)]
    sample = [text for text in sample if re.search(r"\d", text)]
    # Under decimal commas a comma separates only quoted cells.
    has_comma = decimal != "," or any('",' in text or ',"' in text for text in sample)
    candidates = [each for each in SEPARATORS if each != "," or has_comma]
    scores = [sum(_fit(text, each) for text in sample) for each in candidates]
    if 3 * max(scores) < len(sample):  # One column, or a broken table.
        scores = [sum(each in text for text in sample) for each in candidates]
        if 2 * max(scores) < len(sample) or all(is_number(text.strip('"')) for text in sample):
            return ";" if decimal == "," or any(text.startswith('"') for text in sample) else ","
    return next(each for each, score in zip(candidates, scores, strict=True) if 2 * score >= max(scores))


def _start_of(text: str) -> str:
    """Enough of a line, cut after a digit."""
    text = text.strip()
    return text if len(text) <= _TELLING_LENGTH else text[:_TELLING_LENGTH].rstrip(".eE+-,;|\t ")


def _fit(text: str, separator: str) -> int:
    """1 if the separator cuts a number out of the line, but -1 if it leaves two in one cell."""
    cells = split(text, separator)
    others = [cell for cell in cells if not is_number(cell) and not GROUPED.fullmatch(cell)]
    return -1 if any(map(_is_run_together, others)) else int(len(cells) > max(1, len(others)))


def _is_run_together(cell: str) -> bool:
    pieces = [piece for piece in _BETWEEN.split(cell) if piece]
    return bool(pieces) and all(map(is_number, pieces))
