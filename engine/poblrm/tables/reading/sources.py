"""The one reader of tables: from a CSV file, a workbook or pasted text to rows under a header.

The caller's `HeaderTest` says which rows pass for a header. That also settles which separator a
text has, and which sheet of a workbook is meant. What cannot be settled is put to the user, by
raising `Unanswered`.

`table.add_problem` records a fault, and `table.raise_problems` raises `InputError` with all those
so far. `table.remark_on` stops nothing: it records a sentence for the user on how some rows were
read.

`choices.answers` holds the user's answers to earlier questions, by topic, such as {"hidden-rows":
"skip"}. A cell's `unstruck` is None unless a workbook strikes some of its text through.
"""

import contextlib
from collections.abc import Iterator
from itertools import chain, islice
from pathlib import Path
from typing import NamedTuple

from poblrm.errors import InputError
from poblrm.storage import check_size, read_bytes
from poblrm.tables.reading.cells import Cell, Row, quoted
from poblrm.tables.reading.choices import HIDDEN_ROWS, Choices, Question, Unanswered
from poblrm.tables.reading.code_pages import decode
from poblrm.tables.reading.delimited import has_row_names, possible_separators, split_rows
from poblrm.tables.reading.headers import MOST_TITLE_ROWS, HeaderTest, find_header, likely_header
from poblrm.tables.reading.table import CellPlace, Table
from poblrm.tables.reading.workbook import Sheet, open_sheets

Source = Path | str
"""A file, or text that was pasted."""

_ZIP_SIGNATURE = b"PK\x03\x04"
"""The first bytes of an XLSX workbook, which is a zip archive."""
# The first bytes, in lower case, of files that people take for tables.
_OTHER_FORMATS = {
    b"\xd0\xcf\x11\xe0": "an old Excel (.xls) or password-protected workbook",
    b"%pdf": "a PDF file",
    b"<html": "a web page",
    b"<!doctype": "a web page",
    b"<?xml": "an XML file",
    b"{\\rtf": "a rich text file",
    b"header record*": "a SAS transport file",
}


class _SheetPreview(NamedTuple):
    """A sheet whose top rows have been read. `sheet.rows` goes on from there."""

    sheet: Sheet
    top_rows: list[Row]
    has_header: bool
    """Whether the test found a header among the top rows."""
    has_data: bool
    """Whether a row follows the header or, with no header, whether there is any row."""


@contextlib.contextmanager
def naming_the_file(source: Source) -> Iterator[None]:
    """Put the file's name on any `InputError` from the block. Pasted text has no name."""
    try:
        yield
    except InputError as error:
        named = error.within(source) if isinstance(source, Path) else error
        raise named from None


def read_table(source: Source, test: HeaderTest, choices: Choices, most_rows: int) -> Table:
    """Return the table in a file or in pasted text. A file's format is told from its content.

    Raise `InputError` if it cannot be read, or has more than `most_rows` rows of data. If no row
    passes the test, the table's header is None and it has every row, for the caller to deal with.
    """
    if isinstance(source, str):
        check_size(len(source))
        return _text_table(source, test, most_rows)
    content = read_bytes(source)
    if content.startswith(_ZIP_SIGNATURE):
        with open_sheets(content) as sheets:
            table = _workbook_table(sheets, test, choices, most_rows)
        _settle_hidden_rows(table, choices)
        _settle_struck_text(table, choices)
        return table
    for signature, kind in _OTHER_FORMATS.items():
        if content[: len(signature)].lower() == signature:
            raise InputError(f"is {kind}: save the table as XLSX or CSV")
    text = decode(content, choices.answers.get("encoding"))
    return _text_table(text, test, most_rows)


def _text_table(text: str, test: HeaderTest, most_rows: int) -> Table:
    """Return the table in CSV or similar text.

    If it has a known header, refuse a row that has a filled cell beyond the header's last column: a
    separator inside one cell would have shifted the others.
    """
    separator = _best_separator(text, test)
    table = _table_of_rows(split_rows(text, separator), test, most_rows)
    if not table.header:
        return table
    # R writes a label of its own ("row name") in front of each row, with no heading over it.
    if has_row_names(text, separator, table.header, table.rows):
        table.header = table.header._replace(cells=(Cell(), *table.header.cells))
    for row in table.rows:
        # A comment ("# ...") or a footnote ("* ...") may hold any number of separators.
        is_prose = row.cell(0).text.startswith(("#", "*"))
        if any(row.texts[len(table.headings) :]) and not is_prose:
            cause = "has more cells than the header: put quotes round a cell that holds a separator"
            table.add_problem(row, cause)
    table.raise_problems()
    return table


def _best_separator(text: str, test: HeaderTest) -> str:
    """Return the first separator that gives a known header, or else one that gives columns.

    A space counts only if it gives a known header. Failing all that, return the likeliest.
    """
    separators = possible_separators(text)
    top_rows = {}
    for separator in separators:
        # A wrong separator can make sound quotation marks look unclosed.
        with contextlib.suppress(InputError):
            top_rows[separator] = _take_top_rows(split_rows(text, separator))
    # Nearly every text has spaces, whatever its separator, so the space is tried last.
    split_at_spaces = top_rows.pop(" ", [])
    for separator, rows in top_rows.items():
        if find_header(rows, test):
            return separator
    for separator, rows in top_rows.items():
        if _has_columns(rows):
            return separator
    return " " if find_header(split_at_spaces, test) else separators[0]


def _has_columns(rows: list[Row]) -> bool:
    """Return whether a row is shaped like a header, and the next one, if any, has several cells."""
    match = likely_header(rows)
    if match is None:
        return False
    data = rows[match.data_start :]
    return not data or len(data[0].cells) > 1


def _workbook_table(
    sheets: list[Sheet], test: HeaderTest, choices: Choices, most_rows: int
) -> Table:
    """Return the table on the sheet that the user chose, or on the only one that could be meant.

    Hidden sheets count only if chosen. Sheets with a known header come before the others, and of
    those the ones with data. If that leaves several with data, the user is asked.
    """
    chosen_name = choices.answers.get("sheet")
    if chosen_name:
        sheets = [sheet for sheet in sheets if sheet.name == chosen_name]
        if not sheets:
            raise InputError(f"has no sheet {quoted(chosen_name)}")
    else:
        sheets = [sheet for sheet in sheets if sheet.visible]
    if not sheets:
        return Table(None, [])
    previews = [_preview(sheet, test) for sheet in sheets]
    candidates = [each for each in previews if each.has_header] or previews
    with_data = [each for each in candidates if each.has_data]
    if len(with_data) > 1:
        names = {each.sheet.name: each.sheet.name for each in with_data}
        cause = f"the table could be on any of the sheets {', '.join(map(quoted, names))}"
        raise Unanswered(Question("sheet", "Sheet", names), "", f"{cause}: keep one")
    best = with_data[0] if with_data else candidates[0]
    rows = chain(best.top_rows, best.sheet.rows)
    return _table_of_rows(rows, test, most_rows, best.sheet.name)


def _preview(sheet: Sheet, test: HeaderTest) -> _SheetPreview:
    """Read a sheet's top rows, and return them with whether they hold a header and data."""
    top_rows = _take_top_rows(sheet.rows)
    match = find_header(top_rows, test)
    data_start = match.data_start if match else 0
    return _SheetPreview(
        sheet, top_rows, has_header=match is not None, has_data=len(top_rows) > data_start
    )


def _take_top_rows(rows: Iterator[Row]) -> list[Row]:
    """Take from the iterator enough rows to hold any title, the header and a row of data.

    The header starts within the first `MOST_TITLE_ROWS` rows. Two more allow for its second row,
    and for the first row of data.
    """
    return list(islice(rows, MOST_TITLE_ROWS + 2))


def _table_of_rows(rows: Iterator[Row], test: HeaderTest, most_rows: int, sheet: str = "") -> Table:
    """Return the rows as a table, which starts at their header if they have one."""
    top_rows = _take_top_rows(rows)
    header, data_start = find_header(top_rows, test) or (None, 0)
    data = chain(top_rows[data_start:], rows)
    table = Table(header, list(islice(data, most_rows + 1)), sheet)
    if len(table.rows) > most_rows:
        table.add_problem(table.rows[-1], f"is past the limit of {most_rows:,} rows")
        table.raise_problems()
    above = [row for row in top_rows if header and row.number < header.number]
    table.title = above[-1] if above else None
    # A row of numbers above the header may be data, so the user is told that it is not read.
    table.remark_on([row for row in above if row.is_numeric], "Left out, as above the header")
    return table


def _settle_hidden_rows(table: Table, choices: Choices) -> None:
    """Keep or drop hidden rows as the user says. They may or may not be meant, so ask."""
    hidden = [row for row in table.rows if row.hidden]
    if hidden and "hidden-rows" not in choices.answers:
        others = f", like {len(hidden) - 1} more" if len(hidden) > 1 else ""
        cause = f"is hidden{others}: show every row and clear any filter, or delete them"
        raise Unanswered(HIDDEN_ROWS, table.place(hidden[0]), cause)
    if choices.answers.get("hidden-rows") == "skip":
        table.remark_on(hidden, "Left out, as hidden")
        table.rows = [row for row in table.rows if not row.hidden]


def _settle_struck_text(table: Table, choices: Choices) -> None:
    """Drop struck-out text, unless the user says to read it.

    With no answer, its places are kept in `table.struck`. The user is asked later, and only if
    one of them is in a column that matters.
    """
    answer = choices.answers.get("struck-out")
    if answer == "read":
        return
    struck = [
        CellPlace(row, column)
        for row in table.rows
        for column, cell in enumerate(row.cells)
        if cell.unstruck is not None
    ]
    if answer:
        table.remark_on(dict.fromkeys(place.row for place in struck), "Struck-out text is left out")
    else:
        table.struck = struck
    remaining = (row.without_struck() for row in table.rows)
    table.rows = [row for row in remaining if any(row.texts)]
