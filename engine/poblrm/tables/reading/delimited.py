"""Splits CSV, TSV and clipboard text into rows of cells, whatever its separator.

`possible_separators` lists those that the text may have. The caller tries each with `split_rows`,
and keeps the one that gives a header.
"""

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

# A first line such as "sep=;", by which a file tells Excel its separator.
_DECLARED_SEPARATOR = re.compile(r'"?sep=(.)"?[ \t,;]*[\r\n]', re.IGNORECASE)
# ="007", which databases write to keep a spreadsheet from dropping the zeros.
_FORCED_TEXT = re.compile(r'="([^"]*)"')

_BYTE_ORDER_MARK = "\ufeff"
_DOS_END_OF_FILE = "\x1a"
_SAMPLE_CHARACTERS = 1000
"""How much of the text's start is looked at for decimal commas. Any few lines would do."""
_BLANK = Cell()
_END_MARKER = "\0"
"""A last line of our own, which ends up inside a cell if a quotation is left open."""


def possible_separators(text: str) -> list[str]:
    """Return the separators that the text may have, the likeliest first. With none, a comma."""
    declared = _DECLARED_SEPARATOR.match(text.lstrip(_BYTE_ORDER_MARK))
    if declared:
        return [declared[1]] if declared[1] not in '"\r' else [","]
    present = [separator for separator in "\t;|, " if separator in text]
    if present == [",", " "]:
        words = text[:_SAMPLE_CHARACTERS].split()
        if all(number(word) is not None for word in words):
            return [" "]  # The commas are decimal ones, as in "0,1 0,25 0,4".
    return present or [","]


def split_rows(text: str, separator: str) -> Iterator[Row]:
    """Yield the rows that are not blank. Raise `InputError` for bad quoting or too many cells."""
    text = text.lstrip(_BYTE_ORDER_MARK).rstrip(_DOS_END_OF_FILE)
    first_row_number = 2 if _DECLARED_SEPARATOR.match(text) else 1
    _check_size(text, separator)
    # Not strict, as a space after a closing quote is harmless.
    reader = csv.reader(_lines(text), delimiter=separator, skipinitialspace=True)
    row_number = 0
    try:
        for row_number, fields in enumerate(reader, start=1):
            if fields == [_END_MARKER]:
                return
            _check_quotes(row_number, fields, separator)
            if any(fields[limits.COLUMNS :]):
                raise too_wide(row_number)
            if row_number >= first_row_number and any(fields):
                cells = tuple(_cell(field) for field in fields[: limits.COLUMNS])
                if any(cell.text for cell in cells):
                    yield Row(row_number, cells)
    except csv.Error:
        cause = "has a cell that is far too long, or a quotation mark that is never closed"
        raise InputError([Problem((f"row {row_number + 1}",), cause)]) from None


def has_row_names(text: str, separator: str, header: Row, rows: Sequence[Row]) -> bool:
    """Return whether the rows start with R's row names, over which R writes no heading.

    *Row names* are the labels, often 1, 2, 3, that R writes in front of a data frame's rows. The
    header is then one cell short. R's `print` numbers the rows, and its `write.table` puts their
    names in quotation marks.
    """
    if not rows or any(len(row.cells) != len(header.cells) + 1 for row in rows):
        return False
    names = [row.cell(0).text for row in rows]
    printed = separator == " " and all(name.isdigit() for name in names)
    lines = text.lstrip(_BYTE_ORDER_MARK).splitlines()
    in_quotes = all(line.startswith('"') for line in lines if line)
    distinct = len(set(names)) == len(names)
    return distinct and (printed or in_quotes) and bool(header.cell(0).text)


def _check_size(text: str, separator: str) -> None:
    """Refuse text that has too many filled cells."""
    if text.count(separator) + text.count("\n") <= MOST_CELLS:
        return  # Few enough even with the blank ones, and this count is far quicker.
    filled = sum(1 for line in text.splitlines() for field in line.split(separator) if field)
    if filled > MOST_CELLS:
        raise InputError(f"has more than the limit of {MOST_CELLS:,} cells")


def _lines(text: str) -> Iterator[str]:
    """Yield each line with a plain newline at its end, and then the end marker."""
    for line in io.StringIO(text, newline=None):
        yield line.removesuffix("\n") + "\n"
    yield _END_MARKER


def _check_quotes(row_number: int, fields: list[str], separator: str) -> None:
    """Refuse a row in which a stray quotation mark has swallowed the rows after it.

    A cell may have several lines, but not one that looks like a row: with a digit, and with at
    least as many separators as this row has, and at least two. Where spaces are the separator, only
    a quotation that is still open at the end of the text is noticed.
    """
    for field in fields:
        later_lines = field.split("\n")[1:]
        swallowed = separator != " " and any(
            line.count(separator) >= max(len(fields) - 1, 2) and re.search(r"\d", line)
            for line in later_lines
        )
        if swallowed or field.endswith(_END_MARKER):
            cause = "has a quotation mark that is not closed in this row"
            raise InputError([Problem((f"row {row_number}",), cause)])


def _cell(field: str) -> Cell:
    """Return a field as a cell, without the marks that protect it from a spreadsheet."""
    if not field:
        return _BLANK
    forced = _FORCED_TEXT.fullmatch(field)
    return text_cell(forced[1] if forced else unguarded(field))
