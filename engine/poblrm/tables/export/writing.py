"""Writes tables to CSV or XLSX files.

Text stays text: a spreadsheet that opens the file makes no formula or date of it. Numbers keep all
of their digits.
"""

import csv
import io
import math
import os
import re
from collections.abc import Sequence
from pathlib import Path
from typing import Any, NamedTuple

from poblrm.errors import InputError
from poblrm.storage import write_bytes
from poblrm.tables.reading.cells import guarded

Item = str | int | float | None
"""The value of one cell. None, NaN and infinity are written as blanks."""

# A character that XML cannot hold, such as the control character "\x07".
_NOT_IN_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")
# A run of spaces, or of characters that Excel bars from a sheet's name: the ": " of "A: B".
_NOT_IN_SHEET_NAME = re.compile(r"[\[\]:*?/\\'\s]+")
_LONGEST_SHEET_NAME = 31
"""Excel's own limit, in characters."""
_ROOM_FOR_COPY_NUMBER = 5
"""The characters that are kept free for a space and up to four digits, as in "Summary 2"."""

# Widths of columns, in characters. They affect only looks.
_NARROWEST_TEXT = 8
_MARGIN = 2
_WIDEST_COLUMN = 50


class NamedTable(NamedTuple):
    """A table to write. In a workbook, its name is that of its sheet."""

    name: str
    header: Sequence[str]
    rows: Sequence[Sequence[Item]]


def is_workbook(path: Path) -> bool:
    """Return whether the file's name asks for an XLSX workbook."""
    return path.suffix.lower() == ".xlsx"


def check_destination(path: Path) -> None:
    """Raise `InputError` for a wrong suffix or a missing folder, before any long work is done."""
    if not (is_workbook(path) or path.suffix.lower() == ".csv"):
        raise InputError("cannot be saved: the name must end in .csv or .xlsx", str(path))
    if not os.path.isdir(path.parent):  # noqa: PTH112 (`is_dir` raises where access is denied)
        raise InputError("cannot be saved: no such file or directory", str(path))


def write_tables(tables: Sequence[NamedTable], path: Path) -> None:
    """Save the tables: each on a sheet of an .xlsx file, or one after another in a .csv file."""
    check_destination(path)
    write_bytes(path, _workbook_bytes(tables) if is_workbook(path) else _csv_bytes(tables))


def table_text(table: NamedTable, separator: str = "\t") -> str:
    """Return the header and rows as text. With tabs, it is what a spreadsheet expects to paste."""
    return _delimited_text([table.header, *table.rows], separator)


def _csv_bytes(tables: Sequence[NamedTable]) -> bytes:
    """Return a CSV file. If there are several tables, each follows a line with its name."""
    blocks = []
    for table in tables:
        name_line = _delimited_text([[table.name]], ",") if len(tables) > 1 else ""
        blocks.append(name_line + table_text(table, ","))
    # Without the byte-order mark, Excel reads UTF-8 as its own code page.
    return "\r\n".join(blocks).encode("utf-8-sig", errors="replace")


def _delimited_text(rows: Sequence[Sequence[Item]], separator: str) -> str:
    """Return the rows as text. Text that looks like a formula or a date gets an apostrophe."""
    text = io.StringIO()
    writer = csv.writer(text, delimiter=separator)
    for row in rows:
        writer.writerow([guarded(item) if isinstance(item, str) else _digits(item) for item in row])
    return text.getvalue()


def _digits(value: float | None) -> str:
    """Return a number in full, or "" for None, NaN or infinity."""
    return str(value) if value is not None and math.isfinite(value) else ""


def _workbook_bytes(tables: Sequence[NamedTable]) -> bytes:
    """Return an XLSX file with a sheet for each table."""
    import openpyxl  # Slow to import, and most commands never need it.

    workbook = openpyxl.Workbook()
    workbook.remove(workbook.worksheets[0])
    for table in tables:
        sheet = workbook.create_sheet(_sheet_name(table.name, workbook.sheetnames))
        _fill_sheet(sheet, table)
    content = io.BytesIO()
    workbook.save(content)
    return content.getvalue()


def _fill_sheet(sheet: Any, table: NamedTable) -> None:
    """Write a table under a bold, frozen header, in columns that are wide enough for its text."""
    from openpyxl.styles import Font

    widths: dict[str, int] = {}
    for row_number, row in enumerate([table.header, *table.rows], start=1):
        for column_number, item in enumerate(row, start=1):
            cell = sheet.cell(row_number, column_number)
            _set_cell(cell, item)
            if isinstance(item, str):
                letter = cell.column_letter
                widths[letter] = max(widths.get(letter, _NARROWEST_TEXT), len(item))
    for cell in sheet[1]:
        cell.font = Font(name="Calibri", size=11, bold=True)
    for letter, width in widths.items():
        sheet.column_dimensions[letter].width = min(width + _MARGIN, _WIDEST_COLUMN)
    sheet.freeze_panes = "A2"


def _set_cell(cell: Any, item: Item) -> None:
    """Set a cell's value and its type.

    Left to itself, openpyxl would take "=" for the start of a formula, and round to 16 digits.
    """
    text = _NOT_IN_XML.sub("\ufffd", item) if isinstance(item, str) else _digits(item)
    if text:
        cell.value = text
        cell.data_type = "s" if isinstance(item, str) else "n"
    if isinstance(item, str) and guarded(item) != item:
        cell.quotePrefix = True  # It then stays text when the user edits it.


def _sheet_name(name: str, taken: list[str]) -> str:
    """Return the nearest name that Excel allows, with a number after it if it is taken."""
    allowed = _NOT_IN_SHEET_NAME.sub(" ", _NOT_IN_XML.sub("", name)).strip() or "Table"
    taken_names = {each.casefold() for each in taken}
    candidate = allowed[:_LONGEST_SHEET_NAME]
    copy_number = 1
    while candidate.casefold() in taken_names:
        copy_number += 1
        candidate = f"{allowed[: _LONGEST_SHEET_NAME - _ROOM_FOR_COPY_NUMBER]} {copy_number}"
    return candidate
