"""Writes tables to CSV or XLSX. Text stays text: none of it can become a formula."""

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

_NOT_IN_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")
_LONGEST_SHEET_NAME = 31
_WIDEST_COLUMN = 50


class NamedTable(NamedTuple):
    name: str
    header: Sequence[str]
    rows: Sequence[Sequence[Item]]


def is_workbook(path: Path) -> bool:
    return path.suffix.lower() == ".xlsx"


def check_destination(path: Path) -> None:
    """What can be known to be wrong before the tables are made."""
    if not (is_workbook(path) or path.suffix.lower() == ".csv"):
        raise InputError("cannot be saved: the name must end in .csv or .xlsx", str(path))
    if not os.path.isdir(path.parent):  # noqa: PTH112 (`is_dir` raises where access is denied)
        raise InputError("cannot be saved: no such file or directory", str(path))


def write_tables(tables: Sequence[NamedTable], path: Path) -> None:
    """A sheet for each table in an .xlsx file. In a .csv file, each follows its name."""
    check_destination(path)
    if is_workbook(path):
        write_bytes(path, _workbook(tables))
    else:
        blocks = [
            (_text([[table.name]], ",") if len(tables) > 1 else "") + table_text(table, ",")
            for table in tables
        ]
        # Without the byte-order mark, Excel reads UTF-8 as its own code page.
        write_bytes(path, "\r\n".join(blocks).encode("utf-8-sig", errors="replace"))


def table_text(table: NamedTable, separator: str = "\t") -> str:
    """By default, as a spreadsheet expects it on the clipboard."""
    return _text([table.header, *table.rows], separator)


def _text(rows: Sequence[Sequence[Item]], separator: str) -> str:
    text = io.StringIO()
    csv.writer(text, delimiter=separator).writerows(
        [guarded(item) if isinstance(item, str) else _digits(item) for item in row] for row in rows
    )
    return text.getvalue()


def _digits(value: float | None) -> str:
    return str(value) if value is not None and math.isfinite(value) else ""


def _workbook(tables: Sequence[NamedTable]) -> bytes:
    import openpyxl  # Slow to import, and most commands never need it.

    workbook = openpyxl.Workbook()
    workbook.remove(workbook.worksheets[0])
    for table in tables:
        _fill(workbook.create_sheet(_sheet_name(table.name, workbook.sheetnames)), table)
    content = io.BytesIO()
    workbook.save(content)
    return content.getvalue()


def _fill(sheet: Any, table: NamedTable) -> None:
    from openpyxl.styles import Font

    widths: dict[str, int] = {}
    for number, row in enumerate([table.header, *table.rows], start=1):
        for column, item in enumerate(row, start=1):
            cell = sheet.cell(number, column)
            text = _NOT_IN_XML.sub("\ufffd", item) if isinstance(item, str) else _digits(item)
            if text:
                # Typed by hand: openpyxl would take "=" for a formula, and round to 16 digits.
                cell.value = text
                cell.data_type = "s" if isinstance(item, str) else "n"
            if isinstance(item, str):
                if guarded(item) != item:
                    cell.quotePrefix = True
                widths[cell.column_letter] = max(widths.get(cell.column_letter, 8), len(item))
    for cell in sheet[1]:
        cell.font = Font(name="Calibri", size=11, bold=True)
    for letter, width in widths.items():
        sheet.column_dimensions[letter].width = min(width + 2, _WIDEST_COLUMN)
    sheet.freeze_panes = "A2"


def _sheet_name(name: str, taken: list[str]) -> str:
    """The nearest name that Excel allows."""
    plain = re.sub(r"[\[\]:*?/\\'\s]+", " ", _NOT_IN_XML.sub("", name)).strip() or "Table"
    candidate, copy = plain[:_LONGEST_SHEET_NAME], 1
    while candidate.casefold() in map(str.casefold, taken):
        copy += 1
        candidate = f"{plain[: _LONGEST_SHEET_NAME - 5]} {copy}"
    return candidate
