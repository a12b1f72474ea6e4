"""The one reader of tables: a CSV file, a workbook or pasted text, as rows under a header."""

import contextlib
from collections.abc import Callable, Collection, Iterator
from dataclasses import dataclass, field
from itertools import chain, islice
from pathlib import Path
from typing import TypeVar

from poblrm.errors import InputError, Problem
from poblrm.storage import check_size, read_bytes
from poblrm.tables.reading.cells import Cell, Row, quoted
from poblrm.tables.reading.choices import HIDDEN_ROWS, STRUCK_OUT, Choices, Question, Unanswered
from poblrm.tables.reading.code_pages import decode
from poblrm.tables.reading.delimited import has_row_names, separators, split_rows
from poblrm.tables.reading.headers import MOST_TITLE_ROWS, HeaderTest, find_header, likely_header
from poblrm.tables.reading.workbook import Sheet, open_sheets
from poblrm.values import listed

T = TypeVar("T")
Source = Path | str
"""A file, or text that was pasted."""

_OTHER_FORMATS = {
    b"\xd0\xcf\x11\xe0": "an old Excel (.xls) or password-protected workbook",
    b"%pdf": "a PDF file",
    b"<html": "a web page",
    b"<!doctype": "a web page",
    b"<?xml": "an XML file",
    b"{\\rtf": "a rich text file",
    b"header record*": "a SAS transport file",
}


@dataclass
class Table:
    """Rows under a header. It gathers their problems, so that all are reported at once."""

    header: Row | None
    """None if no row passed for one: then `rows` has every row."""
    rows: list[Row]
    sheet: str = ""
    title: Row | None = None
    """The row above the header."""
    problems: list[Problem] = field(default_factory=list)
    remarks: list[str] = field(default_factory=list)
    """What the user should know of how it was read, such as the rows that were left out."""
    _remarked: dict[str, list[int]] = field(default_factory=dict)
    struck: list[tuple[Row, int]] = field(default_factory=list)
    """Cells whose struck-out text was dropped without asking."""

    @property
    def headings(self) -> list[str]:
        return self.header.texts if self.header else []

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

    def place(self, row: Row, column: int | None = None) -> str:
        place = [f'sheet "{self.sheet}"'] if self.sheet else []
        place.append(f"row {row.number}")
        if column is not None:
            heading = self.header.cell(column).text if self.header else ""
            place.append(f"column {quoted(heading) if heading else column + 1}")
        return ", ".join(place)

    def note(self, row: Row, cause: str, column: int | None = None) -> None:
        self.problems.append(Problem((self.place(row, column),), cause))

    def remark(self, rows: Collection[Row], words: str) -> None:
        for row in rows:
            self._remarked.setdefault(words, []).append(row.number)

    def remarks_in_words(self) -> tuple[str, ...]:
        of_rows = (
            f"{words}: {'rows' if rows[1:] else 'row'} {listed(map(str, rows), 6)}."
            for words, rows in self._remarked.items()
        )
        return (*of_rows, *dict.fromkeys(self.remarks))

    def check(self) -> None:
        if self.problems:
            raise InputError(dict.fromkeys(self.problems))

    def check_struck(self, used: Collection[int]) -> None:
        for row, column in self.struck:
            if column in used:
                cause = "has text that is struck through: delete it, or remove the line"
                raise Unanswered(STRUCK_OUT, self.place(row, column), cause)


@contextlib.contextmanager
def said_of(source: Source) -> Iterator[None]:
    """Any `InputError` from the block names the file."""
    try:
        yield
    except InputError as error:
        raise error.within(source) if isinstance(source, Path) else error from None


def read_table(source: Source, test: HeaderTest, choices: Choices, most_rows: int) -> Table:
    if isinstance(source, str):
        check_size(len(source))
        return _text_table(source, test, most_rows)
    content = read_bytes(source)
    if content.startswith(b"PK\x03\x04"):
        with open_sheets(content) as sheets:
            table = _sheet_table(sheets, test, choices, most_rows)
        _settle_marks(table, choices)
        return table
    for start, kind in _OTHER_FORMATS.items():
        if content[: len(start)].lower() == start:
            raise InputError(f"is {kind}: save the table as XLSX or CSV")
    return _text_table(decode(content, choices.answers.get("encoding")), test, most_rows)


def _text_table(text: str, test: HeaderTest, most_rows: int) -> Table:
    options, tops = separators(text), {}
    for separator in options:
        # A wrong separator can make sound quotation marks look unclosed.
        with contextlib.suppress(InputError):
            tops[separator] = _top(split_rows(text, separator))
    headed = [each for each, top in tops.items() if find_header(top, test)]
    spaced = [each for each in headed if each == " "]
    shaped = (each for each, top in tops.items() if each != " " and _is_even(top))
    # Spaces are found in any text, so they come last.
    separator = next(chain((each for each in headed if each != " "), shaped, spaced, options))
    table = _table(split_rows(text, separator), test, most_rows)
    if table.header and has_row_names(text, separator, table.header, table.rows):
        table.header = table.header._replace(cells=(Cell(), *table.header.cells))
    for row in table.rows if table.header else ():
        if any(row.texts[len(table.headings) :]) and row.cell(0).text[:1] not in "#*":
            cause = "has more cells than the header: put quotes round a cell that holds a separator"
            table.note(row, cause)
    table.check()
    return table


def _is_even(rows: list[Row]) -> bool:
    found = likely_header(rows)
    return found is not None and all(len(row.cells) > 1 for row in rows[found[1] :][:1])


def _sheet_table(sheets: list[Sheet], test: HeaderTest, choices: Choices, most_rows: int) -> Table:
    chosen = choices.answers.get("sheet")
    shown = [sheet for sheet in sheets if (sheet.name == chosen if chosen else sheet.visible)]
    if chosen and not shown:
        raise InputError(f"has no sheet {quoted(chosen)}")
    tops = [(sheet, _top(sheet.rows)) for sheet in shown]
    headed = [(sheet, top, found[1]) for sheet, top in tops if (found := find_header(top, test))]
    options = headed or [(sheet, top, 0) for sheet, top in tops]
    filled = [(sheet, top, start) for sheet, top, start in options if top[start:]]
    if len(filled) > 1:
        names = {sheet.name: sheet.name for sheet, _, _ in filled}
        cause = f"the table could be on any of the sheets {', '.join(map(quoted, names))}"
        raise Unanswered(Question("sheet", "Sheet", names), "", f"{cause}: keep one")
    for sheet, top, _ in filled or options:
        return _table(chain(top, sheet.rows), test, most_rows, sheet.name)
    return Table(None, [])


def _top(rows: Iterator[Row]) -> list[Row]:
    return list(islice(rows, MOST_TITLE_ROWS + 2))


def _table(rows: Iterator[Row], test: HeaderTest, most_rows: int, sheet: str = "") -> Table:
    top = _top(rows)
    header, start = find_header(top, test) or (None, 0)
    table = Table(header, list(islice(chain(top[start:], rows), most_rows + 1)), sheet)
    if len(table.rows) > most_rows:
        table.note(table.rows[-1], f"is past the limit of {most_rows:,} rows")
        table.check()
    above = [row for row in top if header and row.number < header.number]
    table.title = above[-1] if above else None
    table.remark([row for row in above if row.is_numeric], "Left out, as above the header")
    return table


def _settle_marks(table: Table, choices: Choices) -> None:
    """Hidden rows and struck-out text may or may not be meant, so the user must say."""
    hidden = [row for row in table.rows if row.hidden]
    if hidden and "hidden-rows" not in choices.answers:
        others = f", like {len(hidden) - 1} more" if hidden[1:] else ""
        cause = f"is hidden{others}: show every row and clear any filter, or delete them"
        raise Unanswered(HIDDEN_ROWS, table.place(hidden[0]), cause)
    if choices.answers.get("hidden-rows") == "skip":
        table.remark(hidden, "Left out, as hidden")
        table.rows = [row for row in table.rows if not row.hidden]
    answer = choices.answers.get("struck-out")
    if answer == "read":
        return
    struck = [
        (row, column)
        for row in table.rows
        for column, cell in enumerate(row.cells)
        if cell.unstruck is not None
    ]
    if answer:
        table.remark(dict.fromkeys(row for row, _ in struck), "Struck-out text is left out")
    table.struck = [] if answer else struck
    table.rows = [kept for row in table.rows if any((kept := row.without_struck()).texts)]
