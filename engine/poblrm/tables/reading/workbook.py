"""The sheets of an XLSX workbook, as rows of cells."""

import contextlib
import datetime
import io
import re
import warnings
import zipfile
from collections.abc import Iterator
from decimal import Decimal
from typing import Any, NamedTuple

from poblrm import limits
from poblrm.errors import InputError
from poblrm.tables.reading.cells import MOST_CELLS, Cell, Row, text_cell, too_wide

_NO_VALUE = "is a formula with no saved value: open the workbook in a spreadsheet and save it"
_MERGED = re.compile(rb"""<(?:\w+:)?mergeCell\s+ref=["']([A-Z]+\d+:[A-Z]+\d+)""")
_STRICT = re.compile(rb"http://purl\.oclc\.org/ooxml/(spreadsheetml|officeDocument|drawingml)/")


class Sheet(NamedTuple):
    name: str
    visible: bool
    rows: Iterator[Row]
    """Those that are not blank. They are parsed on demand, as other sheets may be large."""


@contextlib.contextmanager
def open_sheets(content: bytes) -> Iterator[list[Sheet]]:
    import openpyxl  # Slow to import, and most commands never need it.

    # It warns of every feature that it leaves out, such as drop-down lists.
    with warnings.catch_warnings(action="ignore"):
        with _refusing_damage():
            content, uncalculated = _inspected(content)
            book = openpyxl.load_workbook(
                io.BytesIO(content), read_only=True, keep_links=False, rich_text=True
            )
        with contextlib.closing(book):
            yield [
                Sheet(sheet.title, sheet.sheet_state == "visible", _rows(sheet, uncalculated))
                for sheet in book.worksheets
            ]


@contextlib.contextmanager
def _refusing_damage() -> Iterator[None]:
    try:
        yield
    except InputError:
        raise
    except Exception as error:  # A damaged workbook can raise almost anything.
        raise InputError("is damaged, or not an XLSX workbook: save it as XLSX or CSV") from error


def _inspected(content: bytes) -> tuple[bytes, bool]:
    """The workbook in the form that openpyxl reads, and whether it has yet to be calculated."""
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        if sum(member.file_size for member in archive.infolist()) > limits.FILE_BYTES:
            raise InputError(f"unpacks to more than the limit of {limits.FILE_BYTES // 10**6} MB")
        names = archive.namelist()
        head = b"".join(archive.read(name) for name in names if name.endswith("workbook.xml"))
        if _STRICT.search(head):
            # Strict Open XML differs only in its namespaces, as far as cells go.
            usual = rb"http://schemas.openxmlformats.org/\1/2006/"
            with zipfile.ZipFile(buffer := io.BytesIO(), "w") as copy:
                for name in names:
                    copy.writestr(name, _STRICT.sub(usual, archive.read(name)))
            content = buffer.getvalue()
    return content, bool(re.search(rb'fullCalcOnLoad="(1|true)"', head))


def _rows(sheet: Any, uncalculated: bool) -> Iterator[Row]:
    from openpyxl.cell.read_only import ReadOnlyCell

    with _refusing_damage():
        with sheet._get_source() as source:
            xml = source.read()
        values, formulas = (_parser(sheet, xml, data_only) for data_only in (True, False))
        merges, seen = _Merges(xml), 0
        for (number, saved), (_, typed) in zip(values.parse(), formulas.parse(), strict=True):
            cells = {
                item["column"] - 1: _cell(ReadOnlyCell(sheet, **item), formula, uncalculated)
                for item, twin in zip(saved, typed, strict=True)
                if (formula := twin["data_type"] == "f") or item["value"] is not None
            }
            cells = {column: cell for column, cell in cells.items() if cell.text}
            if not cells:
                continue
            if max(cells) >= limits.COLUMNS:
                raise too_wide(number)
            if (seen := seen + len(cells)) > MOST_CELLS:
                raise InputError(f'sheet "{sheet.title}" has more than {MOST_CELLS:,} cells')
            merges.fill(number, cells)
            shape = values.row_dimensions.get(str(number), {})
            hidden = shape.get("hidden") in ("1", "true") or float(shape.get("ht", 1)) == 0
            yield Row(number, tuple(cells.get(at, Cell()) for at in range(max(cells) + 1)), hidden)


def _parser(sheet: Any, xml: bytes, data_only: bool) -> Any:
    """What a read-only sheet uses itself. Through the sheet, hidden rows cannot be told."""
    from openpyxl.worksheet._reader import WorkSheetParser

    book = sheet.parent
    dates = book.epoch, book._date_formats, book._timedelta_formats
    return WorkSheetParser(io.BytesIO(xml), sheet._shared_strings, data_only, *dates, True)


class _Merges:
    """Repeats a merged cell in the rows under it, and notes how many columns it spans."""

    def __init__(self, xml: bytes) -> None:
        from openpyxl.worksheet.cell_range import CellRange

        self._starting: dict[int, list[Any]] = {}
        self._open: dict[int, tuple[int, Cell]] = {}
        for reference in _MERGED.findall(xml):
            area = CellRange(reference.decode())
            self._starting.setdefault(area.min_row, []).append(area)

    def fill(self, number: int, cells: dict[int, Cell]) -> None:
        for column, (last, cell) in self._open.items():
            if number <= last:
                cells[column] = cell._replace(repeated=True)
        for area in self._starting.get(number, ()):
            if (column := area.min_col - 1) in cells:
                cells[column] = cells[column]._replace(span=area.max_col - column)
                self._open[column] = area.max_row, cells[column]


def _cell(cell: Any, formula: bool, uncalculated: bool) -> Cell:
    value = cell.value
    # Libraries that cannot calculate save nothing, or a 0 that would read as "no DLT".
    if formula and ((value is None and cell.data_type != "str") or (uncalculated and value == 0)):
        return Cell(_NO_VALUE, "unreadable")
    if value is None:
        return Cell()
    struck = bool(cell.font.strike)
    if isinstance(value, list):  # Rich text: a run with no font of its own has the cell's.
        kept = [run for run in value if not (struck if isinstance(run, str) else run.font.strike)]
        whole, rest = (_text("".join(map(str, runs))) for runs in (value, kept))
        return whole if whole == rest else whole._replace(unstruck=rest.text)
    found = _plain_cell(value, cell.number_format)
    return found._replace(unstruck="") if struck else found


def _plain_cell(value: object, number_format: str) -> Cell:
    if isinstance(value, datetime.date | datetime.time | datetime.timedelta):
        return Cell(str(value).removesuffix(" 00:00:00"), "date")
    if isinstance(value, bool | str):
        return _text(str(value))
    if "%" in re.sub(r'"[^"]*"|\\.', "", number_format):
        return Cell(f"{Decimal(repr(value)).scaleb(2):f}%", "number")
    digits = repr(value).removesuffix(".0")
    # Patient 007 is saved as 7, and must be the same patient in a CSV file.
    padded = digits.isdigit() and re.fullmatch("0{2,20}", number_format)
    return Cell(digits.zfill(len(number_format)) if padded else digits, "number")


def _text(text: str) -> Cell:
    return text_cell(text.replace("_x000D_", ""))
