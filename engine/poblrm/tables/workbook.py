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
from poblrm.tables.cells import MOST_CELLS, MOST_COLUMNS, Cell, Row, text_cell, too_wide

_NO_VALUE = "is a formula with no saved value: open the workbook in a spreadsheet and save it"
_STRUCK = "is struck through: delete the row, or remove the line"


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
            uncalculated = _inspect(content)
            values, formulas = (
                openpyxl.load_workbook(
                    io.BytesIO(content), read_only=True, data_only=data_only, keep_links=False
                )
                for data_only in (True, False)
            )
        with contextlib.closing(values), contextlib.closing(formulas):
            yield [
                Sheet(sheet.title, sheet.sheet_state == "visible", _rows(sheet, twin, uncalculated))
                for sheet, twin in zip(values.worksheets, formulas.worksheets, strict=True)
            ]


@contextlib.contextmanager
def _refusing_damage() -> Iterator[None]:
    try:
        yield
    except InputError:
        raise
    except Exception as error:  # A damaged workbook can raise almost anything.
        raise InputError("is damaged, or not an XLSX workbook: save it as XLSX or CSV") from error


def _inspect(content: bytes) -> bool:
    """Check the unpacked size, and tell whether the formulas have yet to be calculated."""
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        if sum(member.file_size for member in archive.infolist()) > limits.FILE_BYTES:
            raise InputError(f"unpacks to more than the limit of {limits.FILE_BYTES // 10**6} MB")
        names = [name for name in archive.namelist() if name.endswith("workbook.xml")]
        return any(re.search(rb'fullCalcOnLoad="(1|true)"', archive.read(name)) for name in names)


def _rows(values: Any, formulas: Any, uncalculated: bool) -> Iterator[Row]:
    with _refusing_damage():
        # Some programs declare a wrong size, which would cut rows off.
        values.reset_dimensions()
        formulas.reset_dimensions()
        seen = 0
        for number, (saved, typed) in enumerate(zip(values.rows, formulas.rows, strict=True), 1):
            seen += len(saved) + 1
            if seen > MOST_CELLS:
                raise InputError(f'sheet "{values.title}" has more than {MOST_CELLS:,} cells')
            if any(cell.value is not None for cell in saved[MOST_COLUMNS:]):
                raise too_wide(number)
            cells = tuple(
                _cell(cell, twin.data_type == "f", uncalculated)
                for cell, twin in zip(saved[:MOST_COLUMNS], typed, strict=False)
            )
            if any(cell.text for cell in cells):
                yield Row(number, cells)


def _cell(cell: Any, formula: bool, uncalculated: bool) -> Cell:
    value = cell.value
    # Libraries that cannot calculate save nothing, or a 0 that would read as "no DLT".
    if formula and ((value is None and cell.data_type != "str") or (uncalculated and value == 0)):
        return Cell(_NO_VALUE, "unreadable")
    if value is None:
        return Cell()
    if cell.font.strike:
        return Cell(_STRUCK, "unreadable")
    if isinstance(value, datetime.date | datetime.time | datetime.timedelta):
        return Cell(str(value).removesuffix(" 00:00:00"), "date")
    if isinstance(value, bool | str):
        return text_cell(str(value).replace("_x000D_", ""))
    if "%" in re.sub(r'"[^"]*"|\\.', "", cell.number_format):
        return Cell(f"{Decimal(repr(value)).scaleb(2):f}%", "number")
    return Cell(repr(value).removesuffix(".0"), "number")
