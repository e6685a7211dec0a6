"""Small tables, as text and as HTML for notebooks. The first row and the first column are headings."""

from collections.abc import Sequence
from html import escape


def text_table(title: str, rows: Sequence[Sequence[str]]) -> str:
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    lines = ("  ".join(map(str.rjust, row, widths)).rstrip() for row in rows)
    return "\n".join([title, *lines])


def html_table(title: str, rows: Sequence[Sequence[str]]) -> str:
    def cell(i: int, j: int, text: str) -> str:
        tag = "td" if i and j else "th"
        return f"<{tag}>{escape(text)}</{tag}>"

    lines = ("".join(cell(i, j, text) for j, text in enumerate(row)) for i, row in enumerate(rows))
    body = "".join(f"<tr>{line}</tr>" for line in lines)
    return f"<table><caption>{escape(title)}</caption>{body}</table>"
