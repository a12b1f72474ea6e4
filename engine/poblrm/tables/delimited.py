"""CSV, TSV and clipboard text, in whatever encoding and with whatever separator."""

import codecs
import csv
import io
import locale
import re
import sys
from collections.abc import Iterator

from poblrm.errors import InputError, Problem
from poblrm.tables.cells import (
    MOST_CELLS,
    MOST_COLUMNS,
    Row,
    number,
    text_cell,
    too_wide,
    unguarded,
)

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8"),
)
# Excel's plain "CSV" is in the code page of the Windows machine that saved it.
_CODE_PAGE = locale.getencoding() if sys.platform == "win32" else "cp1252"
# Other scripts come out of the Western code page as runs of accents, and UTF-8 as pairs like "Ã©".
_GARBLED = re.compile(r"[^\x00-\x7f\xa0«»“”‘’–—…]{4}|[ƒ‚].[ƒ‚]|[ÂÃ][\xa0-\xbf]")  # noqa: RUF001
_DECLARED = re.compile(r'"?sep=(.)"?[ \t,;]*[\r\n]', re.IGNORECASE)
_END = "\0"
"""A last line of our own, which ends up inside a cell if a quotation is left open."""


def decode(content: bytes) -> str:
    encoding = _marked_encoding(content)
    try:
        text = content.decode(encoding or "utf-8")
    except UnicodeDecodeError as error:
        text = "" if encoding else _legacy_text(content)
        if not text:
            raise _not_text(content[: error.start].decode(error.encoding, "replace")) from None
    if _END in text:
        raise _not_text(text[: text.index(_END)])
    return text


def _marked_encoding(content: bytes) -> str | None:
    for mark, encoding in _MARKS:
        if content.startswith(mark):
            return encoding
    start = content[:1000]
    if start.count(0) > len(start) // 4:
        return "utf-16-le" if start[1::2].count(0) > start[::2].count(0) else "utf-16-be"
    return None


def _legacy_text(content: bytes) -> str:
    """The text in this machine's code page, or nothing if it looks to be in another."""
    try:
        text = content.decode(_CODE_PAGE)
    except UnicodeDecodeError:
        return ""
    return "" if _CODE_PAGE == "cp1252" and _GARBLED.search(text) else text


def _not_text(before: str) -> InputError:
    line = before.count("\n") + 1
    cause = "is not text in a known encoding: save the table as CSV UTF-8 or as XLSX"
    return InputError([Problem((f"line {line}",), cause)])


def separators(text: str) -> list[str]:
    """The separators that the text may have, the likeliest first."""
    if declared := _DECLARED.match(text.lstrip("\ufeff")):
        return [declared[1]] if declared[1] not in '"\r' else [","]
    found = [separator for separator in "\t;|, " if separator in text]
    if found == [",", " "] and all(number(word) is not None for word in text[:1000].split()):
        return [" "]  # The commas are decimal ones.
    return found or [","]


def split_rows(text: str, separator: str) -> Iterator[Row]:
    """The rows that are not blank."""
    text = text.lstrip("\ufeff").rstrip("\x1a")
    skipped = 1 if _DECLARED.match(text) else 0
    # Not strict, as a space after a closing quote is harmless.
    reader = csv.reader(_lines(text, separator), delimiter=separator, skipinitialspace=True)
    row = 0
    try:
        for row, fields in enumerate(reader, start=1):
            if fields == [_END]:
                return
            _check_quotes(row, fields, separator)
            if any(fields[MOST_COLUMNS:]):
                raise too_wide(row)
            if row > skipped and any(fields):
                cells = tuple(text_cell(_plain(field)) for field in fields[:MOST_COLUMNS])
                if any(cell.text for cell in cells):
                    yield Row(row, cells)
    except csv.Error:
        cause = "has a cell that is far too long, or a quotation mark that is never closed"
        raise InputError([Problem((f"row {row + 1}",), cause)]) from None


def _lines(text: str, separator: str) -> Iterator[str]:
    cells = 0
    for line in io.StringIO(text, newline=None):
        cells += line.count(separator) + 1
        if cells > MOST_CELLS:
            raise InputError(f"has more than the limit of {MOST_CELLS:,} cells")
        yield line.removesuffix("\n") + "\n"
    yield _END


def _check_quotes(row: int, fields: list[str], separator: str) -> None:
    """A stray quotation mark swallows the rows after it, which must never go unnoticed."""
    for field in fields:
        later = field.split("\n")[1:]
        swallowed = separator != " " and any(
            line.count(separator) >= max(len(fields) - 1, 2) and re.search(r"\d", line)
            for line in later
        )
        if swallowed or field.endswith(_END):
            cause = "has a quotation mark that is not closed in this row"
            raise InputError([Problem((f"row {row}",), cause)])


def _plain(field: str) -> str:
    # Databases write ="007" to keep a spreadsheet from making a row of it.
    forced = re.fullmatch(r'="([^"]*)"', field)
    return forced[1] if forced else unguarded(field)
