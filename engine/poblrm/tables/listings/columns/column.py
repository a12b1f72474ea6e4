"""A column of a listing: its heading, and the kind of values under it."""

from collections.abc import Callable
from decimal import Decimal
from functools import cached_property

from poblrm.tables.reading.cells import Cell, fraction, keyword, number, without_share
from poblrm.tables.reading.dates import DateReader
from poblrm.tables.reading.table import Table
from poblrm.tables.words.cell_words import flag, is_missing, is_tick
from poblrm.tables.words.headings import HeadingReader, legend


class Column:
    def __init__(self, table: Table, index: int, name: str, read: HeadingReader) -> None:
        self.index, self.name = index, name
        """The name is the heading, unless that is blank or repeated."""
        self.text = table.header.cell(index).text if table.header else ""
        self.heading = read(self.text)
        self.cells = [row.cell(index) for row in table.rows]
        self.filled = [cell for cell in self.cells if not is_missing(cell.text)]
        self.values = list(dict.fromkeys(cell.text for cell in self.filled))

    def all(self, test: Callable[[str], object]) -> bool:
        return bool(self.values) and all(map(test, self.values))

    def any(self, test: Callable[[str], object]) -> bool:
        return any(map(test, self.values))

    def mostly(self, test: Callable[[str], object]) -> bool:
        """So that a slip in one cell is reported as that, and does not hide the column's kind."""
        return 2 * sum(bool(test(text)) for text in self.values) >= max(len(self.values), 1)

    def is_headed(self, *keywords: str) -> bool:
        return keyword(self.text) in keywords

    @cached_property
    def varies(self) -> bool:
        return len(self.values) + (len(self.filled) < len(self.cells)) > 1

    @cached_property
    def is_unique(self) -> bool:
        return len(self.values) == len(self.cells)

    @cached_property
    def is_flag(self) -> bool:
        return self.all(lambda text: flag(text) is not None) or self.all(is_tick)

    @cached_property
    def numbers(self) -> list[Decimal]:
        """By row. None at all, unless every value is a number."""
        found = [number(without_share(cell.text)) for cell in self.filled]
        return [] if None in found else [value for value in found if value is not None]

    @cached_property
    def is_whole(self) -> bool:
        return bool(self.numbers) and all(value == int(value) >= 0 for value in self.numbers)

    @cached_property
    def is_consecutive(self) -> bool:
        """Whether it numbers the rows, in whatever order."""
        numbers = self.numbers
        return self.is_whole and self.is_unique and max(numbers) - min(numbers) == len(numbers) - 1

    @cached_property
    def is_fraction(self) -> bool:
        return self.mostly(fraction)

    @cached_property
    def dates(self) -> DateReader:
        return DateReader(self.values)

    @cached_property
    def is_dates(self) -> bool:
        return self.mostly(self.dates.options)

    def determines(self, other: list[object]) -> bool:
        """Whether rows that agree in this column agree in the other."""
        pairs = set(zip((cell.text for cell in self.cells), other, strict=True))
        return len(pairs) == len({text for text, _ in pairs})


def columns_of(table: Table, read: HeadingReader) -> list[Column]:
    """Those that have a heading or a value. Codes that a heading explains are spelt out."""
    headings = table.headings
    used = {at for row in table.rows for at, cell in enumerate(row.cells) if cell.text}
    found: list[Column] = []
    for at in sorted(used | {at for at, text in enumerate(headings) if text}):
        text = " ".join(headings[at].split()) if at < len(headings) else ""
        if codes := legend(text):
            table.rows = [row.with_cell(at, _decoded(row.cell(at), codes)) for row in table.rows]
        repeated = any(each.name.casefold() == text.casefold() for each in found)
        name = f"{text} (column {at + 1})" if repeated else text or f"column {at + 1}"
        found.append(Column(table, at, name, read))
    return found


def _decoded(cell: Cell, codes: dict[str, str]) -> Cell:
    code = cell.text.casefold().removesuffix(".0")
    return cell._replace(text=codes[code], kind="text") if code in codes else cell
