"""CSV, TSV and clipboard text, in whatever encoding and with whatever separator."""

import codecs
import contextlib
import csv
import io
import re
import sys
from collections.abc import Iterator

from poblrm.errors import InputError, Problem
from poblrm.storage.cells import Row, text_cell, unguarded

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8"),
)
# Excel's plain "CSV" is in the code page of the Windows machine that saved it.
_CODE_PAGE = "mbcs" if sys.platform == "win32" else "cp1252"
_DECLARED = re.compile(r'"?sep=(.)"?[ \t,;]*[\r\n]', re.IGNORECASE)
_LONGEST_LINE = 1_000_000
_MOST_LINES = 1_100_000
_END = "\0"
"""A last line of our own, which ends up inside a cell if a quotation is left open."""


def decode(content: bytes) -> str:
    for encoding in _encodings(content):
        with contextlib.suppress(UnicodeDecodeError):
            if "\0" not in (text := content.decode(encoding)):
                return text
    raise InputError("is not text in a known encoding: save it as CSV UTF-8 or as XLSX")


def _encodings(content: bytes) -> tuple[str, ...]:
    for mark, encoding in _MARKS:
        if content.startswith(mark):
            return (encoding,)
    start = content[:1000]
    if start.count(0) > len(start) // 4:
        return ("utf-16-le" if start[1::2].count(0) > start[::2].count(0) else "utf-16-be",)
    return ("utf-8", _CODE_PAGE)


def separators(text: str) -> list[str]:
    """The separators that the text may have, the likeliest first."""
    if declared := _DECLARED.match(text.lstrip("\ufeff")):
        return [declared[1]] if declared[1] not in '"\r' else [","]
    found = [separator for separator in "\t;|, " if separator in text]
    return found or [","]


def split_rows(text: str, separator: str) -> Iterator[Row]:
    """The rows that are not blank."""
    text = text.lstrip("\ufeff").rstrip("\x1a")
    skipped = 1 if _DECLARED.match(text) else 0
    # Not strict, as a space after a closing quote is harmless.
    reader = csv.reader(_lines(text), delimiter=separator, skipinitialspace=True)
    number = 0
    try:
        for number, fields in enumerate(reader, start=1):
            if fields == [_END]:
                return
            _check_quotes(number, fields, separator)
            if number > skipped and any(fields):
                cells = tuple(text_cell(_plain(field)) for field in fields)
                if any(cell.text for cell in cells):
                    yield Row(number, cells)
    except csv.Error:
        cause = "has a cell that is far too long, or a quotation mark that is never closed"
        raise InputError([Problem((f"row {number + 1}",), cause)]) from None


def _lines(text: str) -> Iterator[str]:
    for number, line in enumerate(io.StringIO(text, newline=None), start=1):
        if len(line) > _LONGEST_LINE or number > _MOST_LINES:
            raise InputError("is far too large to be a table of cohorts or scenarios")
        yield line.removesuffix("\n") + "\n"
    yield _END


def _check_quotes(number: int, fields: list[str], separator: str) -> None:
    """A stray quotation mark swallows the rows after it, which must never go unnoticed."""
    for field in fields:
        later = field.split("\n")[1:]
        swallowed = separator != " " and any(
            line.count(separator) >= max(len(fields) - 1, 2) and re.search(r"\d", line)
            for line in later
        )
        if swallowed or field.endswith(_END):
            cause = "has a quotation mark that is not closed in this row"
            raise InputError([Problem((f"row {number}",), cause)])


def _plain(field: str) -> str:
    # Databases write ="007" to keep a spreadsheet from making a number of it.
    forced = re.fullmatch(r'="([^"]*)"', field)
    return forced[1] if forced else unguarded(field)
