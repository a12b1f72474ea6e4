"""Finds a table's header, which may stand under a title and may take two rows.

In a header of two rows, an upper heading may cover several lower ones, and the two are joined:

    Dose | Control  |          becomes    Dose | Control Patients | Control DLTs
         | Patients | DLTs

This file goes by the rows' shapes alone. The caller's `HeaderTest` knows the words.

A cell's `span` is the number of columns that a workbook merges it over. It is `repeated` if it is
the lower part of a merged cell. `rows` never includes blank rows, so two rows are neighbours in the
file only if their `number`s differ by 1.
"""

import re
from collections.abc import Sequence
from itertools import zip_longest
from typing import NamedTuple, Protocol

from poblrm.tables.reading.cells import Cell, Row, normalised, number, squeezed

MOST_TITLE_ROWS = 50
"""The header must start within this many rows from the top, blank ones aside.

The limit is a choice, which keeps the search short in a large table that has no header.
"""

_ROWS_COMPARED = 3
"""How many of the rows under a possible header it is compared with. A rule of thumb."""

# What a second row may say under a heading.
_UNIT = re.compile(
    r"[(\[].*[)\]]"  # Anything in brackets: "(days)".
    r"|[mµμun]?g(/\w+)*"  # "mg" or "mg/m2".
    r"|n|%|n ?\(%\)|y/n|yes/no|years"
    r"|[dmy/.-]{6,}"  # "dd/mm/yyyy".
)


class HeaderTest(Protocol):
    """What one kind of table, such as a listing, knows about its own headings."""

    def is_header(self, headings: Sequence[str]) -> bool:
        """Return whether these texts, one for each column, make a header."""

    def qualifies(self, heading: str) -> bool:
        """Return whether it changes the meaning of the headings under it, as "Control" does."""

    def joins(self, upper: str, lower: str, guessed: bool) -> bool:
        """Return whether the two are one heading. If not, the lower one stands alone.

        `guessed` says that the upper one comes from a column to the left, and may not reach here.
        """


class HeaderMatch(NamedTuple):
    """A header, and where the data start."""

    header: Row
    data_start: int
    """The index of the first row after the header, among the rows that were searched."""


def find_header(rows: Sequence[Row], test: HeaderTest) -> HeaderMatch | None:
    """Return the first row, or pair of rows, that the test takes for a header, or None."""
    for index, row in enumerate(rows[:MOST_TITLE_ROWS]):
        lower = rows[index + 1] if index + 1 < len(rows) else None
        passes_alone = test.is_header(row.texts)
        if lower and lower.number == row.number + 1 and _has_only_words(lower):
            joined = _joined(row, lower, test)
            if passes_alone:
                together = _completes_header(row, lower)
            else:
                together = _begins_header(row, lower, test)
            if together and test.is_header(joined.texts):
                return HeaderMatch(joined, index + 2)
            if passes_alone and test.is_header(lower.texts) and not _is_title(row, lower):
                # Both rows pass for a header. Databases write a row of the variables' names and
                # then a row of their labels, so the first is taken and the second is skipped.
                return HeaderMatch(row, index + 2)
        if passes_alone:
            title_of_header = lower and _is_title(row, lower) and test.is_header(lower.texts)
            if not title_of_header:
                return HeaderMatch(row, index + 1)
    return None


def likely_header(rows: Sequence[Row]) -> HeaderMatch | None:
    """Return a header by its shape alone, for a table whose headings are not known.

    It is the first row with at least two filled cells, and at most one fewer than the fullest of
    the next few rows. Return None if there is no such row, or if it has a number or a date cell.
    """
    for index, row in enumerate(rows[:MOST_TITLE_ROWS]):
        next_rows = rows[index + 1 : index + 1 + _ROWS_COMPARED]
        fullest = max((len(each.filled_texts) for each in next_rows), default=0)
        if len(row.filled_texts) >= max(2, fullest - 1):
            return HeaderMatch(row, index + 1) if _has_only_words(row) else None
    return None


def _completes_header(header: Row, lower: Row) -> bool:
    """Return whether the row under a header is part of it, with units or with subheadings."""
    lower_texts = [text for text in _own_texts(lower) if text]
    if all(_UNIT.fullmatch(normalised(text)) for text in lower_texts):
        return True
    covers_two_columns = any(
        heading
        and not header.cell(column).text
        and lower.cell(column).text
        and lower.cell(column - 1).text
        for column, heading in enumerate(_upper_headings(header, lower))
    )
    # Two digits in a row, as in "100 mg", are a sign of data.
    return covers_two_columns and not any(re.search(r"\d\d", text) for text in lower_texts)


def _begins_header(upper: Row, lower: Row, test: HeaderTest) -> bool:
    """Return whether a row that is no header by itself is the upper half of one."""
    if not test.is_header(lower.texts):
        return True
    if _is_title(upper, lower):
        return False
    if any(cell.repeated for cell in lower.cells):
        return True  # A cell is merged over both rows.
    # The lower row would pass alone, so the upper one must add something to it.
    lower_texts = [text for text in _own_texts(lower) if text]
    # It does if the lower row has a heading twice, as with "DLTs" under both "Active" and
    # "Control", or has no heading for a column that the upper row heads.
    has_repeats = len({squeezed(text) for text in lower_texts}) < len(lower_texts)
    has_gaps = any(text and not lower.cell(column).text for column, text in enumerate(upper.texts))
    return has_repeats or has_gaps or any(test.qualifies(text) for text in upper.texts)


def _is_title(upper: Row, lower: Row) -> bool:
    """Return whether the upper row is a title: one cell, at or before the table's left edge.

    A cell that is merged over just a part of the table's width is a heading, and not a title.
    Neither row may be blank.
    """
    filled_columns = [column for column, text in enumerate(upper.texts) if text]
    if len(filled_columns) > 1:
        return False
    column = filled_columns[0]
    left_edge = next(index for index, text in enumerate(lower.texts) if text)
    merged_over_part = 1 < upper.cell(column).span < len(lower.filled_texts)
    return column <= left_edge and not merged_over_part


def _joined(upper: Row, lower: Row, test: HeaderTest) -> Row:
    """Return the one header that two rows make."""
    has_merges = any(cell.span > 1 for cell in upper.cells)
    pairs = zip_longest(_upper_headings(upper, lower), _own_texts(lower), fillvalue="")
    cells = []
    for column, (upper_text, lower_text) in enumerate(pairs):
        guessed = not (has_merges or upper.cell(column).text)
        if not lower_text or test.joins(upper_text, lower_text, guessed):
            cells.append(Cell(f"{upper_text} {lower_text}".strip()))
        else:
            cells.append(Cell(lower_text))
    return Row(upper.number, tuple(cells))


def _upper_headings(upper: Row, lower: Row) -> list[str]:
    """Return the upper heading that covers each column, or "" where none does.

    A workbook says how far a merged cell reaches. In CSV it only leaves blanks to its right, so a
    heading with a subheading under it is taken to reach as far as the next heading.
    """
    has_merges = any(cell.span > 1 for cell in upper.cells)
    headings = []
    current = ""
    current_end = 0
    for column in range(max(len(upper.cells), len(lower.cells))):
        above = upper.cell(column)
        below = lower.cell(column)
        if above.text:
            current = above.text
            if not has_merges and below.text and not below.repeated:
                current_end = len(lower.cells)
            else:
                current_end = column + above.span
        covered = column < current_end and below.text
        headings.append(current if covered else above.text)
    return headings


def _own_texts(row: Row) -> list[str]:
    """Return the row's texts, with blanks for the cells that are merged with the row above."""
    return ["" if cell.repeated else cell.text for cell in row.cells]


def _has_only_words(row: Row) -> bool:
    """Return whether every cell of the row is blank, or is text that is not a number."""
    return all(cell.kind == "text" and number(cell.text) is None for cell in row.cells)
