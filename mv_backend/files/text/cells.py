"""What one cell of a table holds."""

import re
from enum import Enum

from mv_backend.files.source import Source

_NUMBER = re.compile(r"[-+−]?(?:(?:\d+(?:[.,]\d+|\.)?|[.,]\d+)(?:[ed][-+−]?\d+)?|inf|infinity)", re.I | re.A)
_MISSING = re.compile(
    r"|[-+]?nan|n/?a|n\.[ad]\.|<na>|null|none|missing|[-–—.?]+|#n/a|#nv|#[a-z/0]+[!?]", re.I
)
#: Digits in threes, as in 1,234.5 or 1 234,5.
GROUPED = re.compile(r"[-+−]?[1-9]\d{0,2}([,.'’ \xa0\u202f])\d{3}(?:\1\d{3})*(?:(?!\1)[.,]\d+)?", re.A)
#: With a unit, a currency or brackets. Labels such as 3a, 1-2 or a date are not.
_DRESSED = re.compile(
    r"[\[({<>~$€£¥'\"\s+−-]*(?:\d+(?:[.,' \xa0\u202f]\d{3})*[.,]\d+(?:e[-+]?\d+)?(?:\s?[^\W\d]{1,4})?"
    r"|\d+(?:[., \xa0\u202f]\d{3})*(?:\s[^\W\d]{1,3})?)[\])}%°*$€£¥'\",;\s-]*",
    re.I,
)
#: No number is written with more characters, and the patterns are tried on no longer cell.
_LONGEST = 1100
_AS_PYTHON = str.maketrans("−,dD", "-.ee")


class Kind(Enum):
    NUMBER, MISSING, DRESSED, TEXT = range(4)


def is_number(cell: str) -> bool:
    return len(cell) <= _LONGEST and _NUMBER.fullmatch(cell) is not None


def value_of(number: str) -> float:
    return float(number.translate(_AS_PYTHON))


def kind_of(cell: str) -> Kind:
    if is_number(cell):
        return Kind.NUMBER
    if len(cell) > 60:
        return Kind.TEXT
    if _MISSING.fullmatch(cell) and cell != "Na":  # Sodium.
        return Kind.MISSING
    return Kind.DRESSED if GROUPED.fullmatch(cell) or _DRESSED.fullmatch(cell) else Kind.TEXT


def shown(cell: str) -> str:
    return repr(cell if len(cell) <= 40 else cell[:37] + "...")


class Converter:
    """Converts the cells of one file, whose decimal mark must be the same throughout, and unmistakable."""

    def __init__(self, source: Source, decimal: str | None, doubtful: str = ",") -> None:
        """The marks in `doubtful` may also separate thousands in such a file."""
        self._source, self._given, self._doubtful = source, decimal, doubtful
        #: For each mark, the first cell that has it, and its line.
        self._seen: dict[str, tuple[str, int]] = {}
        #: Whether the mark is known not to separate thousands.
        self.is_settled = decimal is not None

    @property
    def mark(self) -> str | None:
        return self._given or next(iter(self._seen), None)

    def convert(self, cell: str, line: int, column: str) -> float:
        if not is_number(cell):
            raise self._source.error(f"{column} {_fault(cell)}", line)
        if mark := "," if "," in cell else "." if "." in cell else "":
            if mark not in self._seen:
                self._note(mark, cell, line)
            self.is_settled = self.is_settled or mark not in self._doubtful or not GROUPED.fullmatch(cell)
        return value_of(cell)

    def _note(self, mark: str, cell: str, line: int) -> None:
        if self._given not in (None, mark):
            raise self._source.error(
                f"{shown(cell)} does not have the decimal mark {self._given!r}; remove thousands separators",
                line,
            )
        for other, where in self._seen.values():
            raise self._source.error(
                f"{shown(cell)} and {shown(other)} in line {where} have different decimal marks; "
                "use one mark, and no thousands separators",
                line,
            )
        self._seen[mark] = cell, line

    def check_settled(self) -> None:
        """Refuse a file in which the mark might in every cell separate thousands."""
        if not self.is_settled and (mark := self.mark) is not None:
            cell, line = self._seen[mark]
            raise self._source.error(
                f"{shown(cell)} is ambiguous, as {mark!r} may be a decimal mark or a thousands separator; "
                f'give decimal="{mark}", or remove the thousands separators',
                line,
            )


def _fault(cell: str) -> str:
    if kind_of(cell) is Kind.MISSING:
        return (
            f"{f'is {shown(cell)}, a' if cell else 'is empty, a'} missing value; fill it, or delete the row"
        )
    if GROUPED.fullmatch(cell):
        return f"is {shown(cell)}, which has a thousands separator; save the numbers without"
    return f"is {shown(cell)}, which is not a number"
