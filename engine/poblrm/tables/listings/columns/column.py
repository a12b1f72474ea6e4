"""One column of a listing: its heading, and the kind of values under it.

A `Column` only describes what is there, such as "whole numbers" or "mostly dates". Later steps
decide from that what the column means.

A heading's *ideas* stand for sets of synonyms: "Subjects" and "Pts" both have the idea "patients".
"""

from collections.abc import Callable
from decimal import Decimal
from functools import cached_property

from poblrm.tables.reading.cells import (
    Cell,
    fraction,
    letters_and_digits,
    number,
    without_percentage,
)
from poblrm.tables.reading.dates import DateReader
from poblrm.tables.reading.table import Table
from poblrm.tables.words.cell_words import is_missing, is_tick, yes_or_no
from poblrm.tables.words.headings import HeadingReader, legend


class Column:
    """A column as it was when the table was opened.

    Attributes
    ----------
    index
        Its place in the table, from 0.
    name
        What the user calls it: the heading, unless that is blank or repeated.
    text, heading
        The heading as it is written, and taken apart into the ideas that it names.
    cells
        One for each row.
    filled
        The cells that are not blank, "NA" or the like.
    values
        The different texts of those, in order of appearance.
    """

    def __init__(self, table: Table, index: int, name: str, reader: HeadingReader) -> None:
        self.index = index
        self.name = name
        self.text = table.header.cell(index).text if table.header else ""
        self.heading = reader.read(self.text)
        self.cells = [row.cell(index) for row in table.rows]
        self.filled = [cell for cell in self.cells if not is_missing(cell.text)]
        self.values = list(dict.fromkeys(cell.text for cell in self.filled))

    def all(self, test: Callable[[str], object]) -> bool:
        """Return whether there are values, and all of them pass the test."""
        return bool(self.values) and all(map(test, self.values))

    def any(self, test: Callable[[str], object]) -> bool:
        """Return whether any value passes the test."""
        return any(map(test, self.values))

    def mostly(self, test: Callable[[str], object]) -> bool:
        """Return whether there are values, and at least half of the different ones pass the test.

        A slip in one cell is then reported as that, and does not hide the column's kind.
        """
        passed = sum(1 for text in self.values if test(text))
        return passed > 0 and 2 * passed >= len(self.values)

    def is_headed(self, *headings: str) -> bool:
        """Return whether its heading, in lower-case letters and digits only, is one of these."""
        return letters_and_digits(self.text) in headings

    @cached_property
    def varies(self) -> bool:
        """Whether its rows differ. A blank differs from a value."""
        has_blanks = len(self.filled) < len(self.cells)
        return len(self.values) > 1 or (has_blanks and len(self.values) == 1)

    @cached_property
    def is_unique(self) -> bool:
        """Whether every row has a value of its own. That is so of a table with no rows, too."""
        return len(self.values) == len(self.cells)

    @cached_property
    def is_flag(self) -> bool:
        """Whether there are values, and all are a yes or no (1 and 0 included) or all are ticks."""
        return self.all(lambda text: yes_or_no(text) is not None) or self.all(is_tick)

    @property
    def is_worded_flag(self) -> bool:
        """Whether it is a yes or no that cannot be a count, because it is not all 1s and 0s."""
        return self.is_flag and not self.is_whole

    @cached_property
    def numbers(self) -> list[Decimal]:
        """The number in each filled cell. Empty, unless every one of them is a number."""
        numbers = []
        for cell in self.filled:
            value = number(without_percentage(cell.text))
            if value is None:
                return []
            numbers.append(value)
        return numbers

    @cached_property
    def is_whole(self) -> bool:
        """Whether there are values, and all of them are whole numbers, 0 or more."""
        return bool(self.numbers) and all(each >= 0 and each == int(each) for each in self.numbers)

    @cached_property
    def is_consecutive(self) -> bool:
        """Whether it numbers the rows, with no gaps, in whatever order."""
        numbers = self.numbers
        return self.is_whole and self.is_unique and max(numbers) - min(numbers) == len(numbers) - 1

    @cached_property
    def is_fraction(self) -> bool:
        """Whether its values are mostly DLTs out of patients, such as "1/3"."""
        return self.mostly(fraction)

    @cached_property
    def dates(self) -> DateReader:
        """A reader of dates that tells day from month by the whole column."""
        return DateReader(self.values)

    @cached_property
    def is_dates(self) -> bool:
        """Whether its values are mostly dates."""
        return self.mostly(self.dates.options)

    def determines(self, other: list[object]) -> bool:
        """Return whether rows that agree in this column also agree in `other`, a value per row.

        For example, a column of cohorts determines the doses if each cohort has only one dose.
        """
        texts = [cell.text for cell in self.cells]
        return len(set(zip(texts, other, strict=True))) == len(set(texts))


def columns_of(table: Table, reader: HeadingReader) -> list[Column]:
    """Return the table's columns that have a heading or a value.

    Codes that a heading explains, as in "DLT (1=No, 2=Yes)", are spelt out in the table's rows.
    """
    headings = table.headings
    with_values = {index for row in table.rows for index, text in enumerate(row.texts) if text}
    with_headings = {index for index, text in enumerate(headings) if text}
    columns: list[Column] = []
    for index in sorted(with_values | with_headings):
        text = " ".join(headings[index].split()) if index < len(headings) else ""
        if codes := legend(text):
            table.rows = [
                row.with_cell(index, _decoded(row.cell(index), codes)) for row in table.rows
            ]
        if any(column.name.casefold() == text.casefold() for column in columns):
            name = f"{text} (column {index + 1})"
        else:
            name = text or f"column {index + 1}"
        columns.append(Column(table, index, name, reader))
    return columns


def _decoded(cell: Cell, codes: dict[str, str]) -> Cell:
    """Return the cell with its code replaced by the meaning, or as it is if it has no code."""
    code = cell.text.casefold().removesuffix(".0")
    return cell._replace(text=codes[code], kind="text") if code in codes else cell
