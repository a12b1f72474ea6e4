"""The layout that the PDF writer and the Word writer share: the page, and a table's columns.

Lengths are in points (1/72 of an inch), unless they are said to be pixels.

The paper sizes are the standard ones. The other lengths are choices that affect only the look.
"""

import re
from collections.abc import Callable
from typing import NamedTuple

from PySide6.QtCore import QLocale

from poblrm_gui.reports.model import Table

TEXT_WIDTH = 482.0
"""The width of the text. It is the same on either size of paper, so that the lines break alike."""
MARGIN = 54.0
"""The margin above the text."""
FOOT = 64.0
"""The margin below the text, which holds the footer."""
CELL_PADDING = 4.0
"""The space on each side of a cell's text."""
FIGURE_PIXELS = 700
"""How wide a figure would be in a window."""
PANEL_HEAD = 38
"""The pixels above a small grid, for its title and subtitle."""

MeasureText = Callable[[str, bool], float]
"""Takes a text and whether it is bold, and gives its width in a table's font."""

_NUMBER = r"[-+−]?\d[\d.,]*%?"
# Nothing, a dash, or a number as in "3", "1/3", "45 ± 2" or "0.3 (0.1 to 0.5)".
_NUMERIC_CELL = re.compile(
    rf"|–|{_NUMBER}(/{_NUMBER}| ± {_NUMBER}| \({_NUMBER} to {_NUMBER}\))?", re.ASCII
)
_WIDEST_WORD = 80.0
"""A column is not widened past this for one word, so a wider word may be broken."""
_SHORT_CELL = 50.0
"""A column whose cells are no wider than this is wrapped only if the table cannot fit."""
_INDENT = 6.0
"""The extra space before a column of text that follows one of numbers."""
_ROUNDING_ROOM = 1
"""Added to each column, so that rounding does not wrap a text that only just fits."""
# Only the start of a long text is measured, which is enough to show that it must wrap.
_MEASURED_CELL_CHARACTERS = 200
_MEASURED_WORD_CHARACTERS = 40
_LONG_TITLE_CHARACTERS = 80
"""A longer title is set in smaller type."""


class Paper(NamedTuple):
    """The size of a page."""

    width: float
    height: float


_US_LETTER = Paper(612.0, 792.0)
_A4 = Paper(595.0, 842.0)


def paper() -> Paper:
    """Return US Letter where the computer's region makes that the custom, and otherwise A4."""
    if QLocale().territory() in (QLocale.Country.UnitedStates, QLocale.Country.Canada):
        return _US_LETTER
    return _A4


def title_scale(title: str) -> float:
    """Return the factor for the size of the title's type.

    A protocol's full title is set smaller, to leave room for the first page's summary.
    """
    return 1 if len(title) <= _LONG_TITLE_CHARACTERS else 0.72


class Column(NamedTuple):
    """How one column of a table is set."""

    width: float
    """Its width, with its padding and its indent."""
    numeric: bool
    """Whether it holds only numbers, and is set to the right."""
    indent: float
    """The space that keeps its text clear of the numbers to its left."""


class _Needs(NamedTuple):
    """The widths that a column could use, from the least to the most."""

    least: float
    """The width that breaks no ordinary word, and wraps no number."""
    most_cells: float
    """The width that wraps at most about one cell in five."""
    every_cell: float
    """The width that wraps no cell."""
    header_too: float
    """The width that does not wrap the header either."""


def columns(table: Table, measure: MeasureText) -> list[Column]:
    """Return the layout of a table's columns, which together fill the width of the text.

    Each column first gets the least that it needs. What is left is handed out in three rounds: so
    that most cells fit on one line, then every cell, and then the headers too. Any more is shared
    equally. If even the least is too much, all the columns shrink in proportion.
    """
    indices = range(len(table.headers))
    # The first column names the rows, so it is set to the left even if it holds numbers.
    numeric = [at > 0 and _holds_only_numbers(table, at) for at in indices]
    indents = [_INDENT if at > 0 and numeric[at - 1] and not numeric[at] else 0.0 for at in indices]
    needs = []
    for at in indices:
        padding = indents[at] + 2 * CELL_PADDING + _ROUNDING_ROOM
        text_needs = _text_needs(table, at, numeric[at], measure)
        needs.append(_Needs._make(width + padding for width in text_needs))

    widths = [need.least for need in needs]
    total = sum(widths)
    if total > TEXT_WIDTH:
        widths = [width * TEXT_WIDTH / total for width in widths]
    widths = _widened(widths, [need.most_cells for need in needs])
    widths = _widened(widths, [need.every_cell for need in needs])
    widths = _widened(widths, [need.header_too for need in needs])
    spare = (TEXT_WIDTH - sum(widths)) / len(widths)
    return [Column(widths[at] + spare, numeric[at], indents[at]) for at in indices]


def _holds_only_numbers(table: Table, column: int) -> bool:
    return all(_NUMERIC_CELL.fullmatch(row[column]) for row in table.rows)


def _widened(widths: list[float], wanted: list[float]) -> list[float]:
    """Return the widths, each brought as near to the wanted one as a fair share of the room allows.

    Columns that need little more are served first, and in full, so that only the long ones wrap.
    """
    widths = list(widths)
    least_lacking_first = sorted(range(len(widths)), key=lambda at: wanted[at] - widths[at])
    for served, at in enumerate(least_lacking_first):
        fair_share = (TEXT_WIDTH - sum(widths)) / (len(widths) - served)
        widths[at] += max(0, min(wanted[at] - widths[at], fair_share))
    return widths


def _text_needs(table: Table, column: int, numeric: bool, measure: MeasureText) -> _Needs:
    """Return the widths that a column's text could use, without its padding."""
    # Each is a text and whether it is bold. The header is, and so is a highlighted cell.
    header = (table.headers[column], True)
    cells = [(row[column], table.mark(at, column) is not None) for at, row in enumerate(table.rows)]
    full_widths = {
        (text, bold): measure(text[:_MEASURED_CELL_CHARACTERS], bold)
        for text, bold in {header, *cells}
    }
    words = {
        (word[:_MEASURED_WORD_CHARACTERS], bold)
        for text, bold in full_widths
        for word in text.split()
    }
    widest_word = max((measure(word, bold) for word, bold in words), default=0)
    word_width = min(_WIDEST_WORD, widest_word)

    cell_widths = sorted(max(word_width, full_widths[cell]) for cell in cells) or [word_width]
    every_cell = cell_widths[-1]
    header_too = max(every_cell, full_widths[header])
    if numeric or every_cell <= _SHORT_CELL:
        return _Needs(every_cell, every_cell, every_cell, header_too)
    # The widths are sorted, so this is wide enough for at least four cells in five.
    most_cells = cell_widths[len(cell_widths) * 4 // 5]
    return _Needs(word_width, most_cells, every_cell, header_too)
