"""Reads the sheets of an XLSX workbook as rows of cells.

Every value becomes text, as it would be in a CSV file. What a CSV file would lose is kept beside
it: hidden rows, merged cells, struck-out text, and formulas that were never calculated. Some of
that is only to be had from openpyxl's private parts, or from the sheet's own XML.
"""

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

# The "A2:A4" of <mergeCell ref="A2:A4"/>.
_MERGED_RANGE = re.compile(rb"""<(?:\w+:)?mergeCell\s+ref=["']([A-Z]+\d+:[A-Z]+\d+)""")
# A namespace of Strict Open XML, such as "http://purl.oclc.org/ooxml/spreadsheetml/".
_STRICT_NAMESPACE = re.compile(
    rb"http://purl\.oclc\.org/ooxml/(spreadsheetml|officeDocument|drawingml)/"
)
_USUAL_NAMESPACE = rb"http://schemas.openxmlformats.org/\1/2006/"
# fullCalcOnLoad="1", by which a workbook asks to be calculated when it is next opened.
_CALCULATE_ON_LOAD = re.compile(rb'fullCalcOnLoad="(1|true)"')
# Text that a number format only prints: the "%" in quotation marks of 0"%", or the \% of 0\%.
_FORMAT_LITERAL = re.compile(r'"[^"]*"|\\.')
# A number format that pads with zeros, such as "000".
_PADDED_FORMAT = re.compile("0{2,20}")


class Sheet(NamedTuple):
    """One sheet of a workbook that is open."""

    name: str
    visible: bool
    rows: Iterator[Row]
    """Its rows that are not blank. They are parsed on demand, as other sheets may be large."""


@contextlib.contextmanager
def open_sheets(content: bytes) -> Iterator[list[Sheet]]:
    """Open a workbook from its bytes, and give its sheets. Read their rows inside the block."""
    import openpyxl  # Slow to import, and most commands never need it.

    # It warns of every feature that it leaves out, such as drop-down lists.
    with warnings.catch_warnings(action="ignore"):
        with _refusing_damage():
            settings = _workbook_settings(content)
            if _STRICT_NAMESPACE.search(settings):
                content = _with_usual_namespaces(content)
            book = openpyxl.load_workbook(
                io.BytesIO(content), read_only=True, keep_links=False, rich_text=True
            )
        uncalculated = bool(_CALCULATE_ON_LOAD.search(settings))
        with contextlib.closing(book):
            yield [
                Sheet(sheet.title, sheet.sheet_state == "visible", _rows(sheet, uncalculated))
                for sheet in book.worksheets
            ]


@contextlib.contextmanager
def _refusing_damage() -> Iterator[None]:
    """Turn any error from the block into an `InputError` that says the workbook is damaged."""
    try:
        yield
    except InputError:
        raise
    except Exception as error:  # A damaged workbook can raise almost anything.
        raise InputError("is damaged, or not an XLSX workbook: save it as XLSX or CSV") from error


def _workbook_settings(content: bytes) -> bytes:
    """Return the XML about the workbook as a whole. Refuse one that unpacks to too much."""
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        if sum(member.file_size for member in archive.infolist()) > limits.FILE_BYTES:
            raise InputError(f"unpacks to more than the limit of {limits.FILE_BYTES // 10**6} MB")
        names = [name for name in archive.namelist() if name.endswith("workbook.xml")]
        return b"".join(archive.read(name) for name in names)


def _with_usual_namespaces(content: bytes) -> bytes:
    """Return a Strict Open XML workbook in the form that openpyxl reads.

    The two differ only in their namespaces, as far as cells go.
    """
    buffer = io.BytesIO()
    with zipfile.ZipFile(io.BytesIO(content)) as archive, zipfile.ZipFile(buffer, "w") as copy:
        for name in archive.namelist():
            copy.writestr(name, _STRICT_NAMESPACE.sub(_USUAL_NAMESPACE, archive.read(name)))
    return buffer.getvalue()


def _rows(sheet: Any, uncalculated: bool) -> Iterator[Row]:
    """Yield the sheet's rows that are not blank.

    `uncalculated` says that the workbook asks to be calculated when next opened, so that a
    formula's saved 0 cannot be trusted. Raise `InputError` if the sheet is damaged or too large.
    """
    with _refusing_damage():
        with sheet._get_source() as source:
            xml = source.read()
        # openpyxl gives either a formula or its saved value, so the sheet is parsed for each.
        value_parser = _parser(sheet, xml, data_only=True)
        formula_parser = _parser(sheet, xml, data_only=False)
        merges = _Merges(xml)
        cell_count = 0
        parsed_rows = zip(value_parser.parse(), formula_parser.parse(), strict=True)
        for (row_number, values), (_, formulas) in parsed_rows:
            cells = _filled_cells(sheet, values, formulas, uncalculated)
            if not cells:
                continue
            if max(cells) >= limits.COLUMNS:
                raise too_wide(row_number)
            cell_count += len(cells)
            if cell_count > MOST_CELLS:
                raise InputError(f'sheet "{sheet.title}" has more than {MOST_CELLS:,} cells')
            merges.apply(row_number, cells)
            dimensions = value_parser.row_dimensions.get(str(row_number), {})
            height = dimensions.get("ht", 1)
            hidden = dimensions.get("hidden") in ("1", "true") or float(height) == 0
            in_order = tuple(cells.get(column, Cell()) for column in range(max(cells) + 1))
            yield Row(row_number, in_order, hidden)


def _parser(sheet: Any, xml: bytes, data_only: bool) -> Any:
    """Return openpyxl's own parser of the sheet, which unlike the sheet knows the hidden rows."""
    from openpyxl.worksheet._reader import WorkSheetParser

    book = sheet.parent
    return WorkSheetParser(
        io.BytesIO(xml),
        sheet._shared_strings,
        data_only=data_only,
        epoch=book.epoch,
        date_formats=book._date_formats,
        timedelta_formats=book._timedelta_formats,
        rich_text=True,
    )


def _filled_cells(
    sheet: Any, values: list[dict[str, Any]], formulas: list[dict[str, Any]], uncalculated: bool
) -> dict[int, Cell]:
    """Return one row's cells that are not blank, by column, from its two parsings.

    `values` and `formulas` each have openpyxl's dictionary for every cell of the row. The first
    holds a formula's saved result, and the second the formula itself, with the "data_type" "f".
    """
    from openpyxl.cell.read_only import ReadOnlyCell

    cells = {}
    for saved, typed in zip(values, formulas, strict=True):
        is_formula = typed["data_type"] == "f"
        if is_formula or saved["value"] is not None:
            cell = _cell(ReadOnlyCell(sheet, **saved), is_formula, uncalculated)
            if cell.text:
                cells[saved["column"] - 1] = cell
    return cells


class _Merges:
    """A sheet's merged cells. The workbook holds the value of each only at its top left."""

    def __init__(self, xml: bytes) -> None:
        from openpyxl.worksheet.cell_range import CellRange

        self._ranges_by_first_row: dict[int, list[Any]] = {}
        for reference in _MERGED_RANGE.findall(xml):
            area = CellRange(reference.decode())
            self._ranges_by_first_row.setdefault(area.min_row, []).append(area)
        # For each column, the last row of its latest merged cell, and that cell.
        self._latest: dict[int, tuple[int, Cell]] = {}

    def apply(self, row_number: int, cells: dict[int, Cell]) -> None:
        """Repeat in this row the merged cells from above, and give its own their widths.

        Call it for each row in turn, from the top. It changes `cells`.
        """
        for column, (last_row, cell) in self._latest.items():
            if row_number <= last_row:
                cells[column] = cell._replace(repeated=True)
        for area in self._ranges_by_first_row.get(row_number, ()):
            column = area.min_col - 1  # openpyxl counts columns from 1.
            if column in cells:
                cells[column] = cells[column]._replace(span=area.max_col - column)
                self._latest[column] = (area.max_row, cells[column])


def _cell(source: Any, is_formula: bool, uncalculated: bool) -> Cell:
    """Return one of openpyxl's cells as one of ours.

    A formula with no value to trust gives an "unreadable" cell, whose text says so.
    """
    value = source.value
    if is_formula:
        # A program that writes formulas but cannot calculate them saves no result, or saves a 0
        # that would read as "no DLT". No value with the type "str" is a real result: the empty
        # text.
        nothing_saved = value is None and source.data_type != "str"
        if nothing_saved or (uncalculated and value == 0):
            return Cell(_NO_VALUE, "unreadable")
    if value is None:
        return Cell()
    is_struck = bool(source.font.strike)
    if isinstance(value, list):
        return _rich_text_cell(value, is_struck)
    cell = _plain_cell(value, source.number_format)
    return cell._replace(unstruck="") if is_struck else cell


def _rich_text_cell(runs: list[Any], cell_is_struck: bool) -> Cell:
    """Return a cell whose runs of text have fonts of their own, so that some may be struck out."""
    kept_runs = []
    for run in runs:
        # A plain string has the cell's font.
        is_struck = cell_is_struck if isinstance(run, str) else run.font.strike
        if not is_struck:
            kept_runs.append(run)
    whole = _string_cell("".join(map(str, runs)))
    kept = _string_cell("".join(map(str, kept_runs)))
    return whole if whole == kept else whole._replace(unstruck=kept.text)


def _plain_cell(value: object, number_format: str) -> Cell:
    """Return a date, a text or a number as a cell. A number keeps all of its digits."""
    if isinstance(value, datetime.date | datetime.time | datetime.timedelta):
        return Cell(str(value).removesuffix(" 00:00:00"), "date")
    if isinstance(value, bool | str):
        return _string_cell(str(value))
    if "%" in _FORMAT_LITERAL.sub("", number_format):
        percentage = Decimal(repr(value)).scaleb(2)
        return Cell(f"{percentage:f}%", "number")
    digits = repr(value).removesuffix(".0")
    # Patient 007 is saved as 7, and must be the same patient in a CSV file.
    if digits.isdigit() and _PADDED_FORMAT.fullmatch(number_format):
        digits = digits.zfill(len(number_format))
    return Cell(digits, "number")


def _string_cell(text: str) -> Cell:
    return text_cell(text.replace("_x000D_", ""))  # Excel's escape for a carriage return.
