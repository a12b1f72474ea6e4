"""A table that is being imported: its header, its rows, and what has been found wrong with it.

The steps of an import change the table in place. They add two kinds of message to it. A *problem*
stops the import, but not at once, so that the user hears of many together. A *remark* does not stop
it, and tells the user how the table was read.
"""

from collections.abc import Callable, Collection, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from typing import NamedTuple, TypeVar

from poblrm.errors import InputError, Problem
from poblrm.tables.reading.cells import Cell, Row, quoted
from poblrm.tables.reading.choices import STRUCK_OUT, Unanswered
from poblrm.values import listed

T = TypeVar("T")

_MOST_ROWS_IN_A_REMARK = 6
"""A remark names this many rows, and counts the rest. It affects only looks."""


class CellPlace(NamedTuple):
    """Where a cell is."""

    row: Row
    column: int


@dataclass
class Table:
    """Rows under a header, with their problems and the remarks on them. Columns count from 0."""

    header: Row | None
    """The header, or None if no row passed for one: then `rows` has every row."""
    rows: list[Row]
    sheet: str = ""
    """The name of its sheet, if it comes from a workbook."""
    title: Row | None = None
    """The last row above the header, or None if there is none."""
    problems: list[Problem] = field(default_factory=list)
    remarks: list[str] = field(default_factory=list)
    """Remarks on the table as a whole, each a sentence."""
    _rows_by_remark: dict[str, list[int]] = field(default_factory=dict)
    struck: list[CellPlace] = field(default_factory=list)
    """Cells whose struck-out text was dropped without asking."""

    @property
    def headings(self) -> list[str]:
        """The header's text for each column."""
        return self.header.texts if self.header else []

    def value(self, row: Row, column: int, parse: Callable[[Cell], T]) -> T | None:
        """Return the parsed cell. If `parse` raises `InputError`, add a problem and return None."""
        cell = row.cell(column)
        try:
            if cell.kind == "unreadable":
                raise InputError(cell.text)
            return parse(cell)
        except InputError as error:
            hint = " (the spreadsheet holds it as a date)" if cell.kind == "date" else ""
            self.add_problem(row, f"{error}{hint}", column)
            return None

    def place(self, row: Row, column: int | None = None) -> str:
        """Return a place in words, such as 'sheet "Data", row 4, column "DLT"'."""
        parts = [f'sheet "{self.sheet}"'] if self.sheet else []
        parts.append(f"row {row.number}")
        if column is not None:
            heading = self.header.cell(column).text if self.header else ""
            parts.append(f"column {quoted(heading) if heading else column + 1}")
        return ", ".join(parts)

    def add_problem(self, row: Row, cause: str, column: int | None = None) -> None:
        """Record a problem with a row or with one of its cells, for `raise_problems` to raise."""
        self.problems.append(Problem((self.place(row, column),), cause))

    def remark_on(self, rows: Collection[Row], remark: str) -> None:
        """Record a remark on some rows, such as "Left out, as hidden"."""
        for row in rows:
            self._rows_by_remark.setdefault(remark, []).append(row.number)

    @contextmanager
    def discarding_messages(self) -> Iterator[None]:
        """Start the block with no problems or remarks, and afterwards put the earlier ones back.

        Rows can then be read in some way just to see what comes of it, without the user hearing.
        """
        earlier = (self.problems, self.remarks, self._rows_by_remark)
        self.problems = []
        self.remarks = []
        self._rows_by_remark = {}
        try:
            yield
        finally:
            self.problems, self.remarks, self._rows_by_remark = earlier

    def remarks_in_words(self) -> tuple[str, ...]:
        """Return each remark once, as a sentence. Those on rows come first."""
        sentences = []
        for remark, row_numbers in self._rows_by_remark.items():
            noun = "rows" if len(row_numbers) > 1 else "row"
            numbers = listed(map(str, row_numbers), _MOST_ROWS_IN_A_REMARK)
            sentences.append(f"{remark}: {noun} {numbers}.")
        sentences.extend(dict.fromkeys(self.remarks))
        return tuple(sentences)

    def raise_problems(self) -> None:
        """Raise `InputError` with every problem so far, if there are any."""
        if self.problems:
            raise InputError(dict.fromkeys(self.problems))

    def check_struck(self, columns: Collection[int]) -> None:
        """Raise `Unanswered` if struck-out text was dropped from one of these columns."""
        for row, column in self.struck:
            if column in columns:
                cause = "has text that is struck through: delete it, or remove the line"
                raise Unanswered(STRUCK_OUT, self.place(row, column), cause)
