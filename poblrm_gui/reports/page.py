"""The look that both writers share. Lengths are in points."""

import re
from collections.abc import Callable
from typing import NamedTuple

from PySide6.QtCore import QLocale

from poblrm_gui.reports.model import Table

TEXT_WIDTH = 482.0
MARGIN = 54.0
FOOT = 64.0
CELL_PADDING = 4.0
FIGURE_PIXELS = 700
"""How wide a figure would be in a window."""
PANEL_HEAD = 38
"""The pixels above a small grid, for its title and subtitle."""

_FIGURE = r"[-+−]?\d[\d.,]*%?"
_NUMERIC = re.compile(
    rf"|–|{_FIGURE}(/{_FIGURE}| ± {_FIGURE}| \({_FIGURE} to {_FIGURE}\))?", re.ASCII
)
_LONGEST_WORD = 80.0
_SHORT_CELL = 50.0
_INDENT = 6.0


def title_scale(title: str) -> float:
    """A protocol's full title must leave room for the first page's summary."""
    return 1 if len(title) <= 80 else 0.72


def paper() -> tuple[float, float]:
    """US Letter where that is the custom, else A4."""
    letter = QLocale().territory() in (QLocale.Country.UnitedStates, QLocale.Country.Canada)
    return (612.0, 792.0) if letter else (595.0, 842.0)


class Column(NamedTuple):
    width: float
    numeric: bool
    """Set to the right."""
    indent: float
    """Keeps text clear of the numbers to its left."""


def columns(table: Table, measure: Callable[[str, bool], float]) -> list[Column]:
    """They fill the text's width, and wrap no number. `measure` takes a text and its boldness."""
    places = range(len(table.headers))
    numeric = [at > 0 and all(_NUMERIC.fullmatch(row[at]) for row in table.rows) for at in places]
    indents = [_INDENT * (at > 0 and numeric[at - 1] and not numeric[at]) for at in places]
    around = [indent + 2 * CELL_PADDING + 1 for indent in indents]
    needs = [
        [need + around[at] for need in _needs(table, at, numeric[at], measure)] for at in places
    ]
    widths, *wishes = map(list, zip(*needs, strict=True))
    if sum(widths) > TEXT_WIDTH:
        widths = [width * TEXT_WIDTH / sum(widths) for width in widths]
    for wish in wishes:
        # Those that need little more are served in full, so that only the long ones wrap.
        for served, at in enumerate(sorted(places, key=lambda at: wish[at] - widths[at])):
            share = (TEXT_WIDTH - sum(widths)) / (len(places) - served)
            widths[at] += max(0, min(wish[at] - widths[at], share))
    spare = (TEXT_WIDTH - sum(widths)) / len(places)
    return [Column(widths[at] + spare, numeric[at], indents[at]) for at in places]


def _needs(
    table: Table, column: int, numeric: bool, measure: Callable[[str, bool], float]
) -> tuple[float, float, float, float]:
    """The widths that break no word, that suit most cells, every cell, and the header too."""
    header = (table.headers[column], True)
    cells = [(row[column], table.mark(at, column) is not None) for at, row in enumerate(table.rows)]
    whole = {each: measure(each[0][:200], each[1]) for each in {header, *cells}}
    words = {(word[:40], bold) for text, bold in whole for word in text.split()}
    word = min(_LONGEST_WORD, max((measure(*each) for each in words), default=0))
    widths = sorted(max(word, whole[each]) for each in cells) or [word]
    unbroken = numeric or widths[-1] <= _SHORT_CELL
    usual = widths[-1] if unbroken else widths[len(widths) * 4 // 5]
    return usual if unbroken else word, usual, widths[-1], max(widths[-1], whole[header])
