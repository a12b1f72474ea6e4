"""The one reader of tables: finds the header in a CSV file, a workbook or pasted text."""

import contextlib
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field
from itertools import chain, islice
from pathlib import Path
from typing import TypeVar

from poblrm import limits
from poblrm.errors import InputError, Problem
from poblrm.storage import check_size, read_bytes
from poblrm.tables.cells import Cell, Row, quoted
from poblrm.tables.delimited import decode, separators, split_rows
from poblrm.tables.workbook import Sheet, open_sheets

T = TypeVar("T")
HeaderTest = Callable[[Sequence[str]], bool]

_MOST_TITLE_ROWS = 50
_MOST_ROWS = max(limits.PATIENTS, limits.SCENARIOS)
_OTHER_FORMATS = {
    b"\xd0\xcf\x11\xe0": "an old Excel (.xls) or password-protected workbook",
    b"%pdf": "a PDF file",
    b"<html": "a web page",
    b"<!doctype": "a web page",
    b"<?xml": "an XML file",
    b"{\\rtf": "a rich text file",
}


@dataclass
class Table:
    """Rows under a header. It gathers their problems, so that all are reported at once."""

    header: Row | None
    """None if no row passed for one: then `rows` has every row."""
    rows: list[Row]
    sheet: str = ""
    problems: list[Problem] = field(default_factory=list)

    @property
    def headings(self) -> list[str]:
        return _texts(self.header) if self.header else []

    def value(self, row: Row, column: int, parse: Callable[[Cell], T]) -> T | None:
        """The parsed cell, or None with its problem noted."""
        cell = row.cell(column)
        try:
            if cell.kind == "unreadable":
                raise InputError(cell.text)
            return parse(cell)
        except InputError as error:
            dated = " (the spreadsheet holds it as a date)" if cell.kind == "date" else ""
            self.note(row, f"{error}{dated}", column)
            return None

    def note(self, row: Row, cause: str, column: int | None = None) -> None:
        place = [f'sheet "{self.sheet}"'] if self.sheet else []
        place.append(f"row {row.number}")
        if column is not None:
            heading = self.header.cell(column).text if self.header else ""
            place.append(f"column {quoted(heading) if heading else column + 1}")
        self.problems.append(Problem((", ".join(place),), cause))

    def check(self) -> None:
        if self.problems:
            raise InputError(self.problems)


@contextlib.contextmanager
def read_table(path: Path, is_header: HeaderTest) -> Iterator[Table]:
    """The file's table. Any `InputError` from the block is said of the file."""
    try:
        yield _file_table(read_bytes(path), is_header)
    except InputError as error:
        raise error.within(path) from None


def parse_table(text: str, is_header: HeaderTest) -> Table:
    check_size(len(text))
    options = separators(text)
    for separator in options:
        # A wrong separator can make sound quotation marks look unclosed.
        with contextlib.suppress(InputError):
            if _find_header(split_rows(text, separator), is_header)[0]:
                break
    else:
        separator = options[0]
    table = _table(*_find_header(split_rows(text, separator), is_header))
    for row in table.rows if table.header else ():
        if any(cell.text for cell in row.cells[len(table.headings) :]):
            cause = "has more cells than the header: put quotes round a cell that holds a separator"
            table.note(row, cause)
    table.check()
    return table


def _file_table(content: bytes, is_header: HeaderTest) -> Table:
    if content.startswith(b"PK\x03\x04"):
        with open_sheets(content) as sheets:
            return _sheet_table(sheets, is_header)
    for start, kind in _OTHER_FORMATS.items():
        if content[: len(start)].lower() == start:
            raise InputError(f"is {kind}: save the table as XLSX or CSV")
    return parse_table(decode(content), is_header)


def _sheet_table(sheets: list[Sheet], is_header: HeaderTest) -> Table:
    found = [
        (sheet.name, *_find_header(sheet.rows, is_header)) for sheet in sheets if sheet.visible
    ]
    headed = [(name, header, rows) for name, header, rows in found if header]
    tables = [_table(header, rows, name) for name, header, rows in headed or found]
    filled = [table for table in tables if table.rows]
    if len(filled) > 1:
        names = ", ".join(f'"{table.sheet}"' for table in filled)
        raise InputError(
            f"the table could be on any of the sheets {names}: keep one, or copy and paste it"
        )
    return (filled or tables or [Table(None, [])])[0]


def _find_header(rows: Iterator[Row], is_header: HeaderTest) -> tuple[Row | None, Iterator[Row]]:
    """The header and the rows after it, or None and all the rows."""
    above: list[Row] = []
    for row in islice(rows, _MOST_TITLE_ROWS):
        if is_header(_texts(row)):
            return row, rows
        above.append(row)
    return None, chain(above, rows)


def _table(header: Row | None, rows: Iterator[Row], sheet: str = "") -> Table:
    table = Table(header, [], sheet)
    for row in rows:
        if len(table.rows) == _MOST_ROWS:
            table.note(row, f"is past the limit of {_MOST_ROWS:,} rows")
            table.check()
        table.rows.append(row)
    return table


def _texts(row: Row) -> list[str]:
    return [cell.text for cell in row.cells]
