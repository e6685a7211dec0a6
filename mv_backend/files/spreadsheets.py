"""Labels in CSV files."""

import re

#: What starts with a letter, and is still converted: a truth value, or a date such as SEPT2 or Mar-1.
_CONVERTED = re.compile(
    r"true|false|(?:jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)[a-z]*[-/., ]*\d[-/., \d]*", re.IGNORECASE
)


def text_cell(label: str) -> str:
    """A cell that a spreadsheet keeps as text. An apostrophe goes before what it might run or convert.

    Examples
    --------
    >>> print(*map(text_cell, ["Si", "007", "1-2", "=A1", "SEPT2"]))
    Si '007 '1-2 '=A1 'SEPT2
    """
    if label and (not label[0].isalpha() or _CONVERTED.fullmatch(label.rstrip())):
        label = "'" + label
    return '"' + label.replace('"', '""') + '"' if re.search(r'[,;"\t\r\n]', label) else label


def encoded(text: str) -> bytes:
    """Excel reads UTF-8 only after a byte-order mark, which plain ASCII does without."""
    return text.encode("ascii" if text.isascii() else "utf-8-sig", "replace")
