"""One cell of a table, and the ways in which people write counts, proportions and answers."""

import re
import unicodedata
from collections.abc import Iterable
from decimal import Decimal
from functools import lru_cache
from typing import Literal, NamedTuple

from poblrm import limits
from poblrm.errors import InputError, Problem

MOST_CELLS = 2_000_000

_NUMBER = re.compile(r"[+-]?(\d{1,30}([.,]\d{0,400})?|[.,]\d{1,400})(e[+-]?\d{1,3})?", re.ASCII)
_THOUSANDS = re.compile(r"[1-9]\d{0,2}([.,])\d{3}(\1\d{3}){0,4}", re.ASCII)
_DASHES = str.maketrans(dict.fromkeys("\u2010\u2011\u2012\u2013\u2014\u2212", "-"))
_INVISIBLE = dict.fromkeys(map(ord, "\u00ad\u200b\u200e\u200f\u202a\u202c\u2060\ufeff"))
_FORMULA_START = re.compile(r"['\s]*[=+\-@]")
# Such as 1/3, 2-4 and 5/10/20, of which a spreadsheet makes dates.
_DATE_LIKE = re.compile(r"'*\d{1,2} ?[-/] ?\d{1,4}( ?[-/] ?\d{1,4})?$", re.ASCII)
_SHARE = re.compile(r"\s*[(\[]\s*[\d.,]+\s*%?\s*[)\]]$")
_FRACTION = re.compile(r"'?(\d{1,6}) ?(?:/|of|out of) ?(\d{1,6})", re.ASCII)


class Cell(NamedTuple):
    text: str = ""
    kind: Literal["text", "number", "date", "unreadable"] = "text"
    """How a workbook stored it. The text of an unreadable cell says what is wrong."""
    span: int = 1
    """The columns that it is merged over."""
    repeated: bool = False
    """It is the lower part of a merged cell."""
    unstruck: str | None = None
    """What is left of the text, if any of it is struck through."""


class Row(NamedTuple):
    number: int
    """As a spreadsheet shows it."""
    cells: tuple[Cell, ...]
    hidden: bool = False

    @property
    def texts(self) -> list[str]:
        return [cell.text for cell in self.cells]

    @property
    def is_numeric(self) -> bool:
        return sum(number(cell.text) is not None for cell in self.cells) > 1

    def cell(self, column: int) -> Cell:
        return self.cells[column] if 0 <= column < len(self.cells) else Cell()

    def with_cell(self, column: int, cell: Cell) -> "Row":
        width = max(len(self.cells), column + 1)
        return self._replace(
            cells=tuple(cell if at == column else self.cell(at) for at in range(width))
        )

    def without_struck(self) -> "Row":
        return self._replace(
            cells=tuple(
                cell if cell.unstruck is None else Cell(cell.unstruck) for cell in self.cells
            )
        )


def without(rows: Iterable[Row], others: Iterable[Row]) -> list[Row]:
    numbers = {row.number for row in others}
    return [row for row in rows if row.number not in numbers]


def too_wide(row: int) -> InputError:
    cause = f"is wider than the limit of {limits.COLUMNS:,} columns"
    return InputError([Problem((f"row {row}",), cause)])


def text_cell(text: str) -> Cell:
    return Cell(text.strip() if squeezed(text) else "")


def guarded(text: str) -> str:
    """Text for a CSV file or the clipboard that no spreadsheet will make a formula or a date."""
    return "'" + text if _FORMULA_START.match(text) or _DATE_LIKE.match(text) else text


def unguarded(text: str) -> str:
    return text[1:] if text.startswith("'") and guarded(text) != text else text


def squeezed(text: str) -> str:
    """Without the differences that a reader overlooks: case, spaces and look-alike characters."""
    return "".join(folded(text).split())


def folded(text: str) -> str:
    if not text.isascii():
        text = unicodedata.normalize("NFKC", text).translate(_DASHES).translate(_INVISIBLE)
    return text.casefold().strip()


def keyword(text: str) -> str:
    """Letters and digits only, so that "Control DLTs" is the same as "control_dlts"."""
    return "".join(filter(str.isalnum, folded(text)))


def quoted(text: str) -> str:
    line = " ".join(text.split())
    return f'"{line}"' if len(line) <= 60 else f'"{line[:57]}..."'


@lru_cache(maxsize=4096)
def number(text: str) -> Decimal | None:
    """The value of a plain number with a decimal point or comma."""
    plain = folded(text).removeprefix("'")
    return Decimal(plain.replace(",", ".")) if _NUMBER.fullmatch(plain) else None


def readings(cell: Cell) -> set[Decimal]:
    """Every number that the cell can mean: the text "1,500" is 1.5 or 1500."""
    found = {number(cell.text)}
    if cell.kind == "text" and _THOUSANDS.fullmatch(cell.text):
        found.add(Decimal(re.sub("[.,]", "", cell.text)))
    return {value for value in found if value is not None}


def without_share(text: str) -> str:
    """Reports write a count as "1 (33%)"."""
    return _SHARE.sub("", text) if len(text) < 40 else text


def fraction(text: str) -> tuple[int, int] | None:
    """DLTs and patients, from "1/3" or "1 of 3"."""
    match = _FRACTION.fullmatch(folded(without_share(text)))
    return (int(match[1]), int(match[2])) if match else None


def parse_count(cell: Cell) -> int:
    if not cell.text:
        raise InputError("is blank: enter a number, and 0 for none")
    value = number(without_share(cell.text))
    if value is None or value < 0 or value != value.to_integral_value():
        raise InputError(f"must be a whole number, 0 or more, not {quoted(cell.text)}")
    # Any other count of thousands is past the limit on patients, so it has one meaning.
    if readings(cell) == {1, 1000}:
        raise InputError(f"{quoted(cell.text)} can mean 1 or 1000: write it without a separator")
    return int(value)


def parse_proportion(text: str) -> float:
    """A value from 0 to 1, written as 0.3, 0,3 or 30%."""
    plain = folded(text)
    if not plain:
        raise InputError("is blank: enter a probability such as 0.3 or 30%")
    percent = plain.endswith("%")
    value = number(plain.removesuffix("%"))
    if value is None:
        raise InputError(f"must be a probability such as 0.3 or 30%, not {quoted(text)}")
    if not 0 <= value <= (100 if percent else 1):
        hint = f": write {plain}% for a percentage" if 1 < value <= 100 else ""
        raise InputError(f"must be from 0 to 1 (0% to 100%), not {quoted(text)}{hint}")
    return abs(float(value / 100 if percent else value))
