"""The cells and rows of a table, and the ways in which people write numbers in them.

Every reader turns its file into `Row`s of `Cell`s, which hold text even where a workbook held a
number. This file also has the three degrees of tidying under which texts are compared:

    text                 " Control  DLTs (n) "
    normalised           "control  dlts (n)"
    squeezed             "controldlts(n)"
    letters_and_digits   "controldltsn"
"""

import re
import unicodedata
from collections.abc import Iterable
from decimal import Decimal
from functools import lru_cache
from typing import Literal, NamedTuple

from poblrm import limits
from poblrm.errors import InputError, Problem

MOST_CELLS = 2_000_000
"""The most filled cells that a table may have. The limit is a choice, which bounds memory."""

_LONGEST_QUOTATION = 60
"""The most characters of a cell that a message quotes. It affects only looks."""
_LONGEST_COUNT_WITH_PERCENTAGE = 39
"""Longer text is not searched for a percentage. The limit is a choice, which bounds the time."""

# "3", "-0.25", "0,25", ".5" or "1e-3". The limits on digits only keep out absurd numbers.
_NUMBER = re.compile(r"[+-]?(\d{1,30}([.,]\d{0,400})?|[.,]\d{1,400})(e[+-]?\d{1,3})?", re.ASCII)
# "1,500" or "1.500.000": digits in threes, with one separator throughout.
_THOUSANDS = re.compile(r"[1-9]\d{0,2}([.,])\d{3}(\1\d{3}){0,4}", re.ASCII)
# The start of "=A1", "+1", "-1" or "@SUM", after any apostrophes and spaces.
_FORMULA_START = re.compile(r"['\s]*[=+\-@]")
# "1/3", "2-4" or "5/10/20", of which a spreadsheet makes dates.
_DATE_LIKE = re.compile(r"'*\d{1,2} ?[-/] ?\d{1,4}( ?[-/] ?\d{1,4})?$", re.ASCII)
# The end of "1 (33%)" or "1 [33.3]".
_PERCENTAGE = re.compile(r"\s*[(\[]\s*[\d.,]+\s*%?\s*[)\]]$")
# "1/3", "1 of 3" or "1 out of 3".
_FRACTION = re.compile(r"'?(\d{1,6}) ?(?:/|of|out of) ?(\d{1,6})", re.ASCII)

# Tables for `str.translate`. The first makes a hyphen of every dash and minus sign. The second
# drops soft hyphens, spaces of no width and marks of writing direction.
_DASHES = str.maketrans(dict.fromkeys("\u2010\u2011\u2012\u2013\u2014\u2212", "-"))
_INVISIBLE = dict.fromkeys(map(ord, "\u00ad\u200b\u200e\u200f\u202a\u202c\u2060\ufeff"))


class Cell(NamedTuple):
    """One cell's text, with whatever else a workbook says about it."""

    text: str = ""
    kind: Literal["text", "number", "date", "unreadable"] = "text"
    """How a workbook stored it. The text of an unreadable cell says what is wrong."""
    span: int = 1
    """The number of columns that it is merged over."""
    repeated: bool = False
    """Whether it is the lower part of a merged cell, and so repeats the cell above."""
    unstruck: str | None = None
    """What is left of the text if any of it is struck through, and otherwise None."""


class Row(NamedTuple):
    """One row of a table. Rows may differ in length, and columns count from 0."""

    number: int
    """The row's number as a spreadsheet shows it, from 1."""
    cells: tuple[Cell, ...]
    hidden: bool = False

    @property
    def texts(self) -> list[str]:
        """The text of every cell."""
        return [cell.text for cell in self.cells]

    @property
    def filled_texts(self) -> list[str]:
        """The text of every cell that is not blank."""
        return [cell.text for cell in self.cells if cell.text]

    @property
    def is_numeric(self) -> bool:
        """Whether at least two of its cells are numbers."""
        return sum(number(cell.text) is not None for cell in self.cells) > 1

    def cell(self, column: int) -> Cell:
        """Return the cell in a column, or a blank one if the row does not reach it."""
        return self.cells[column] if 0 <= column < len(self.cells) else Cell()

    def with_cell(self, column: int, cell: Cell) -> "Row":
        """Return a copy with one cell replaced, padded with blanks if need be."""
        width = max(len(self.cells), column + 1)
        cells = [self.cell(index) for index in range(width)]
        cells[column] = cell
        return self._replace(cells=tuple(cells))

    def without_struck(self) -> "Row":
        """Return a copy with any struck-out text deleted."""
        cells = (cell if cell.unstruck is None else Cell(cell.unstruck) for cell in self.cells)
        return self._replace(cells=tuple(cells))


class DltFraction(NamedTuple):
    """The two counts in a cell such as "1/3"."""

    dlts: int
    patients: int


def rows_without(rows: Iterable[Row], unwanted: Iterable[Row]) -> list[Row]:
    """Return the rows that are not among the unwanted ones, going by their numbers."""
    unwanted_numbers = {row.number for row in unwanted}
    return [row for row in rows if row.number not in unwanted_numbers]


def too_wide(row_number: int) -> InputError:
    """Return the error for a row that has too many columns."""
    cause = f"is wider than the limit of {limits.COLUMNS:,} columns"
    return InputError([Problem((f"row {row_number}",), cause)])


def text_cell(text: str) -> Cell:
    """Return a cell of trimmed text, which is blank if the text has nothing visible."""
    return Cell(text.strip() if squeezed(text) else "")


def guarded(text: str) -> str:
    """Return text that no spreadsheet will make a formula or a date, for a CSV file or pasting.

    An apostrophe goes in front where it is needed: "=A1" becomes "'=A1".
    """
    if _FORMULA_START.match(text) or _DATE_LIKE.match(text):
        return "'" + text
    return text


def unguarded(text: str) -> str:
    """Return the text without the apostrophe that `guarded` would have put in front of it."""
    if text.startswith("'") and guarded(text) != text:
        return text[1:]
    return text


def normalised(text: str) -> str:
    """Return the text trimmed and in lower case, with look-alike characters made the same."""
    if not text.isascii():
        text = unicodedata.normalize("NFKC", text).translate(_DASHES).translate(_INVISIBLE)
    return text.casefold().strip()


def squeezed(text: str) -> str:
    """Return the text without what a reader overlooks: case, spaces and look-alike characters."""
    return "".join(normalised(text).split())


def letters_and_digits(text: str) -> str:
    """Return only these, in lower case, so that "Control DLTs" is the same as "control_dlts"."""
    return "".join(filter(str.isalnum, normalised(text)))


def quoted(text: str) -> str:
    """Return the text for a message: in quotation marks, on one line, and cut short if long."""
    line = " ".join(text.split())
    if len(line) > _LONGEST_QUOTATION:
        line = line[: _LONGEST_QUOTATION - len("...")] + "..."
    return f'"{line}"'


@lru_cache(maxsize=4096)  # A table repeats a few texts. The size affects only speed.
def number(text: str) -> Decimal | None:
    """Return the value of a plain number with a decimal point or comma, or None for other text."""
    plain = normalised(text).removeprefix("'")
    return Decimal(plain.replace(",", ".")) if _NUMBER.fullmatch(plain) else None


def possible_numbers(cell: Cell) -> set[Decimal]:
    """Return every number that the cell can mean: "1,500" is 1.5 or 1500, and a word is none.

    Only text can be in doubt. A cell that a workbook stored as a number has just that value.
    """
    value = number(cell.text)
    values = set() if value is None else {value}
    if cell.kind == "text" and _THOUSANDS.fullmatch(cell.text):
        values.add(Decimal(cell.text.replace(".", "").replace(",", "")))
    return values


def without_percentage(text: str) -> str:
    """Return the "1" of "1 (33%)", as reports write a count. Other text is left as it is."""
    if len(text) > _LONGEST_COUNT_WITH_PERCENTAGE:
        return text
    return _PERCENTAGE.sub("", text)


def fraction(text: str) -> DltFraction | None:
    """Return the DLTs and patients in "1/3" or "1 of 3", or None for other text."""
    match = _FRACTION.fullmatch(normalised(without_percentage(text)))
    return DltFraction(int(match[1]), int(match[2])) if match else None


def parse_count(cell: Cell) -> int:
    """Return the cell's whole number, 0 or more. Raise `InputError` for anything else."""
    if not cell.text:
        raise InputError("is blank: enter a number, and 0 for none")
    value = number(without_percentage(cell.text))
    if value is None or value < 0 or value != value.to_integral_value():
        raise InputError(f"must be a whole number, 0 or more, not {quoted(cell.text)}")
    # The point in "1.000" may be a decimal point or a separator of thousands, and both 1 and 1000
    # are possible counts. "2.000" is taken as 2, since 2,000 is past the limit on patients.
    if possible_numbers(cell) == {1, 1000}:
        raise InputError(f"{quoted(cell.text)} can mean 1 or 1000: write it without a separator")
    return int(value)


def parse_proportion(text: str) -> float:
    """Return a value from 0 to 1, written as 0.3, 0,3 or 30%. Raise `InputError` for any other."""
    plain = normalised(text)
    if not plain:
        raise InputError("is blank: enter a probability such as 0.3 or 30%")
    is_percentage = plain.endswith("%")
    value = number(plain.removesuffix("%"))
    if value is None:
        raise InputError(f"must be a probability such as 0.3 or 30%, not {quoted(text)}")
    greatest = 100 if is_percentage else 1
    if not 0 <= value <= greatest:
        hint = f": write {plain}% for a percentage" if 1 < value <= 100 else ""
        raise InputError(f"must be from 0 to 1 (0% to 100%), not {quoted(text)}{hint}")
    proportion = value / 100 if is_percentage else value
    return abs(float(proportion))  # "-0" must not become -0.0.
