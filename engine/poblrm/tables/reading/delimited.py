"""CSV, TSV and clipboard text, with whatever separator."""

import csv
import io
import re
from collections.abc import Iterator, Sequence

from poblrm import limits
from poblrm.errors import InputError, Problem
from poblrm.tables.reading.cells import (
    MOST_CELLS,
    Cell,
    Row,
    number,
    text_cell,
    too_wide,
    unguarded,
)

_DECLARED = re.compile(r'"?sep=(.)"?[ \t,;]*[\r\n]', re.IGNORECASE)
_BLANK = Cell()
_END = "\0"
"""A last line of our own, which ends up inside a cell if a quotation is left open."""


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
            if any(fields[limits.COLUMNS :]):
                raise too_wide(row)
            if row > skipped and any(fields):
                cells = tuple(_cell(field) for field in fields[: limits.COLUMNS])
                if any(cell.text for cell in cells):
                    yield Row(row, cells)
    except csv.Error:
        cause = "has a cell that is far too long, or a quotation mark that is never closed"
        raise InputError([Problem((f"row {row + 1}",), cause)]) from None


def has_row_names(text: str, separator: str, header: Row, rows: Sequence[Row]) -> bool:
    """R writes no heading over its row names, so that the header is one cell short."""
    names = [row.cell(0).text for row in rows]
    if not rows or any(len(row.cells) != len(header.cells) + 1 for row in rows):
        return False
    printed = separator == " " and all(map(str.isdigit, names))
    in_quotes = all(line.startswith('"') for line in text.lstrip("\ufeff").splitlines() if line)
    return len(set(names)) == len(names) and (printed or in_quotes) and bool(header.cell(0).text)


def _lines(text: str, separator: str) -> Iterator[str]:
    if text.count(separator) + text.count("\n") > MOST_CELLS:
        filled = sum(len([*filter(None, line.split(separator))]) for line in text.splitlines())
        if filled > MOST_CELLS:
            raise InputError(f"has more than the limit of {MOST_CELLS:,} cells")
    for line in io.StringIO(text, newline=None):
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


def _cell(field: str) -> Cell:
    if not field:
        return _BLANK
    # Databases write ="007" to keep a spreadsheet from making a row of it.
    forced = re.fullmatch(r'="([^"]*)"', field)
    return text_cell(forced[1] if forced else unguarded(field))
