"""The lines of a text file that are neither empty nor comments."""

import gzip
import json
import re
import zlib
from dataclasses import dataclass

import numpy as np

from mv_backend._arrays import Ints
from mv_backend.files.source import Source

#: A line of only these is an empty row.
_FILLER = " \t\f\v\xa0\ufeff\x1a,;|\"'"
#: A spreadsheet's #N/A or #DIV/0! is a missing value, and no comment.
_COMMENT = re.compile(r'\s*"?(?:#(?!N/A|NV\b|[A-Z/0]+[!?])|%|//)')
_COMMENT_AT_END = re.compile(r"(?<=[\d\s,;])(?:#|//|(?<=\s)%)(?!N/A|NV\b|[A-Z/0]+[!?])(?=\s|\D{0,200}$)")
_OPEN_QUOTE = re.compile(r'(?:^|[,;\t])"(?:[^"]|"")*$')
#: A quoted cell may hold this many line breaks. Beyond them, its quote counts as never closed.
_MOST_BREAKS = 20


@dataclass(frozen=True)
class Lines:
    source: Source
    texts: list[str]
    numbers: Ints  #: Of each text's line in the file, from 1.
    comments: dict[int, str]  #: By line.
    separator: str | None  #: As Excel states it in a first line "sep=;".


def decode(source: Source) -> str:
    """The text, with "\\n" for every kind of line end."""
    data = source.read()
    if data.startswith(b"\x1f\x8b"):
        try:
            data = gzip.decompress(data)
        except (OSError, EOFError, zlib.error) as error:
            raise source.error(f"the gzip file is truncated or damaged: {error}") from None
    if data.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0")):
        raise source.error("this is a workbook or an archive, not text; save the table as CSV")
    if data.startswith((b"MATLAB 5.0", b"MATLAB 7.3")):
        raise source.error("this is a MAT-file, not text; save the array with writematrix")
    try:
        text = data.decode(json.detect_encoding(data))  # UTF-8, -16 or -32, with a byte-order mark or none.
    except UnicodeDecodeError:
        text = data.decode("cp1252", "replace")  # Windows' Latin-1.
    text = text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")
    if (place := text.find("\0")) >= 0:
        cause = "this is not text; name the file's format with format="
        raise source.error(cause, text.count("\n", 0, place) + 1)
    return text


def read_lines(source: Source) -> Lines:
    text = decode(source).replace("\ufeff", "").replace("\x1a", "")
    has_comments, has_quotes = "#" in text or "%" in text or "//" in text, '"' in text
    texts, comments, separator = text.split("\n"), {}, None
    del text
    if stated := re.fullmatch(r'"?sep=(.)"?[\s,;]*', texts[0], re.IGNORECASE):
        texts[0], separator = "", stated[1]
    if has_comments or has_quotes:
        for k, line in enumerate(texts):
            if has_comments and (mark := _COMMENT.match(line)):
                texts[k], comments[k + 1] = "", line[mark.end() :]
            elif has_quotes and line.count('"') % 2 and _OPEN_QUOTE.search(line):
                _join_quoted(texts, k)
            elif has_comments and (mark := _COMMENT_AT_END.search(line)):
                texts[k] = line if line.count('"', 0, mark.start()) % 2 else line[: mark.start()].rstrip(" ")
    kept = np.flatnonzero(np.fromiter((line.strip(_FILLER) != "" for line in texts), bool, len(texts)))
    return Lines(source, [texts[k] for k in kept.tolist()], kept + 1, comments, separator)


def _join_quoted(texts: list[str], first: int) -> None:
    """Move to the line `first` the rest of a cell that has line breaks."""
    for last in range(first + 1, min(first + 1 + _MOST_BREAKS, len(texts))):
        if texts[last].count('"') % 2:
            if re.match(r'(?:[^"]|"")*"(?:$|[,;\t])', texts[last]):
                texts[first : last + 1] = ["\n".join(texts[first : last + 1])] + [""] * (last - first)
            return
