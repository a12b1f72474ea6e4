"""Finds a table's header, which may stand under a title and may take two rows."""

import re
from collections.abc import Sequence
from itertools import zip_longest
from typing import Protocol

from poblrm.tables.reading.cells import Cell, Row, folded, number, squeezed

MOST_TITLE_ROWS = 50

_UNIT = re.compile(r"[(\[].*[)\]]|[mµμun]?g(/\w+)*|n|%|n ?\(%\)|y/n|yes/no|years|[dmy/.-]{6,}")


class HeaderTest(Protocol):
    def is_header(self, headings: Sequence[str]) -> bool: ...

    def qualifies(self, heading: str) -> bool:
        """Whether it changes the meaning of the headings under it, as "Control" does."""

    def joins(self, top: str, under: str, guessed: bool) -> bool:
        """Whether the two are one heading. `guessed` says that `top` may end further left."""


def find_header(rows: Sequence[Row], test: HeaderTest) -> tuple[Row, int] | None:
    """The header, and the index of the first row after it."""
    for at, row in enumerate(rows[:MOST_TITLE_ROWS]):
        lower = rows[at + 1] if at + 1 < len(rows) else None
        alone = test.is_header(row.texts)
        if lower and lower.number == row.number + 1 and _is_worded(lower):
            both = _joined(row, lower, test)
            if _belong_together(row, lower, alone, test) and test.is_header(both.texts):
                return both, at + 2
            if alone and test.is_header(lower.texts) and not _is_title(row, lower):
                return row, at + 2  # Databases write the variables' names, and then their labels.
        if alone and not (lower and _is_title(row, lower) and test.is_header(lower.texts)):
            return row, at + 1
    return None


def likely_header(rows: Sequence[Row]) -> tuple[Row, int] | None:
    """By its shape alone: the first row of words that is as full as the rows after it."""
    for at, row in enumerate(rows[:MOST_TITLE_ROWS]):
        after = [_filled(each) for each in rows[at + 1 : at + 4]]
        if _filled(row) >= max(2, max(after, default=0) - 1):
            return (row, at + 1) if _is_worded(row) else None
    return None


def _belong_together(upper: Row, lower: Row, alone: bool, test: HeaderTest) -> bool:
    under = [text for text in _own(lower) if text]
    if alone:
        spread = any(
            top and not upper.cell(at).text and lower.cell(at).text and lower.cell(at - 1).text
            for at, top in enumerate(_spread(upper, lower))
        )
        units = all(_UNIT.fullmatch(folded(text)) for text in under)
        return units or (spread and not any(re.search(r"\d\d", text) for text in under))
    if any(cell.repeated for cell in lower.cells) or not test.is_header(lower.texts):
        return not _is_title(upper, lower) or not test.is_header(lower.texts)
    if _is_title(upper, lower):
        return False
    twins = len(set(map(squeezed, under))) < len(under)
    gaps = any(text and not lower.cell(at).text for at, text in enumerate(upper.texts))
    return twins or gaps or any(map(test.qualifies, upper.texts))


def _is_title(upper: Row, lower: Row) -> bool:
    """One cell, at the table's left edge, that is not merged over just a part of its width."""
    start = next(at for at, text in enumerate(lower.texts) if text)
    (at, cell), *others = ((at, cell) for at, cell in enumerate(upper.cells) if cell.text)
    return not others and at <= start and not 1 < cell.span < _filled(lower)


def _joined(upper: Row, lower: Row, test: HeaderTest) -> Row:
    merged = any(cell.span > 1 for cell in upper.cells)
    texts = []
    for at, (top, under) in enumerate(
        zip_longest(_spread(upper, lower), _own(lower), fillvalue="")
    ):
        one = not under or test.joins(top, under, not (merged or upper.cell(at).text))
        texts.append(f"{top} {under}".strip() if one else under)
    return Row(upper.number, tuple(map(Cell, texts)))


def _spread(upper: Row, lower: Row) -> list[str]:
    """The upper heading of each column. In CSV, a merged cell leaves blanks to its right."""
    merged = any(cell.span > 1 for cell in upper.cells)
    tops, top, end = [], "", 0
    for at in range(max(len(upper.cells), len(lower.cells))):
        cell = upper.cell(at)
        if cell.text:
            spreads = not merged and lower.cell(at).text and not lower.cell(at).repeated
            top, end = cell.text, len(lower.cells) if spreads else at + cell.span
        tops.append(top if at < end and (cell.text or lower.cell(at).text) else cell.text)
    return tops


def _own(row: Row) -> list[str]:
    return ["" if cell.repeated else cell.text for cell in row.cells]


def _is_worded(row: Row) -> bool:
    return all(cell.kind == "text" and number(cell.text) is None for cell in row.cells)


def _filled(row: Row) -> int:
    return sum(map(bool, row.texts))
