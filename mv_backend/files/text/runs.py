"""Numbers in lines of any length, as in a triangular matrix."""

import re
from array import array
from dataclasses import dataclass

import numpy as np

from mv_backend._arrays import Floats, Ints
from mv_backend.files.options import Options

from .cells import Converter, Kind, is_number, kind_of
from .lines import Lines
from .separators import sample_of

_NOT_PLAIN = re.compile(r"[^0-9eE.+\-,;\t ]")
_TWO_SEPARATORS = re.compile(r"[,;][ \t]*[,;]")
#: A long line is converted in stretches of about this many characters.
_STRETCH = 1 << 18


@dataclass(frozen=True)
class Runs:
    values: Floats
    counts: Ints  #: How many of them each line has.
    lines: Ints

    def line_of(self, place: int) -> int:
        return int(self.lines[np.searchsorted(self.counts.cumsum(), place, "right")])


def read_runs(lines: Lines, options: Options) -> Runs:
    """All numbers in order. Lines of words above them are titles."""
    if not lines.texts:
        raise lines.source.error("the file holds no data")
    start = next((k for k, text in enumerate(lines.texts) if not _is_title(text)), 0)
    texts = lines.texts[start:]
    has_commas = options.decimal == "," or options.decimal is None and _has_decimal_commas(texts)
    numbers, separators = Converter(lines.source, options.decimal), ";" if has_commas else ",;"
    between = re.compile(rf"\s*[{separators}]\s*|\s+")
    values, counts = array("d"), array("q")
    for text, line in zip(texts, lines.numbers[start:].tolist(), strict=True):
        before, text = len(values), text.strip(" \t\xa0,;")
        if has_commas or not _read_plain(text, values):
            del values[before:]
            text = text.replace('","', '";"') if has_commas else text
            for k, cell in enumerate(between.split(text.replace('"', "").strip(" \t,;"))):
                values.append(numbers.convert(cell, line, f"entry {k + 1}"))
        counts.append(len(values) - before)
    numbers.check_settled()
    return Runs(np.frombuffer(values), np.frombuffer(counts, np.int64), lines.numbers[start:])


def _is_title(text: str) -> bool:
    words = re.split(r'[\s,;"]+', text[:1000].strip(' \t,;"'))
    is_worded = re.match(r"[^\W\d]", words[0]) and kind_of(words[0]) is Kind.TEXT
    return bool(is_worded) and (2 * sum(map(is_number, words)) <= len(words))


def _has_decimal_commas(texts: list[str]) -> bool:
    """Whether something else separates numbers within a line, and commas lie only inside them."""
    sample = [texts[k][:1000].strip(" \t,;") for k in sample_of(texts)]
    rows = [re.split(r'[\s;]+|","', text) for text in sample]
    cells = [cell.strip('"') for row in rows for cell in (row if len(row) < 20 else row[:-1])]
    return any(len(row) > 1 for row in rows) and any("," in c for c in cells) and all(map(is_number, cells))


def _read_plain(text: str, values: "array[float]") -> bool:
    """Append a line that has only digits and separators, unless it has a fault."""
    if _NOT_PLAIN.search(text) or _TWO_SEPARATORS.search(text):
        return False
    text, first = text.replace(",", " ").replace(";", " ").replace("\t", " ") + " ", 0
    try:
        while first < len(text):
            last = text.find(" ", min(first + _STRETCH, len(text) - 1)) + 1
            values.extend(map(float, text[first:last].split()))
            first = last
    except ValueError:
        return False
    return True
