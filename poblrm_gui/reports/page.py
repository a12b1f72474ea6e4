"""The look that both writers share. Lengths are in points."""

import re
from collections.abc import Callable

from PySide6.QtCore import QLocale

from poblrm_gui.reports.model import Table

TEXT_WIDTH = 482.0
MARGIN = 54.0
FOOT = 64.0
CELL_PADDING = 4.0
FIGURE_PIXELS = 700
"""How wide a figure would be in a window."""

_FIGURE = r"[-+−]?\d[\d.,]*%?"
_NUMERIC = re.compile(
    rf"|–|{_FIGURE}(/{_FIGURE}| ± {_FIGURE}| \({_FIGURE} to {_FIGURE}\))?", re.ASCII
)
_LONGEST_WORD = 80.0


def paper() -> tuple[float, float]:
    """US Letter where that is the custom, else A4."""
    letter = QLocale().territory() in (QLocale.Country.UnitedStates, QLocale.Country.Canada)
    return (612.0, 792.0) if letter else (595.0, 842.0)


def numeric_columns(table: Table) -> list[bool]:
    """These are set to the right. The first column names the rows."""
    return [
        column > 0 and all(_NUMERIC.fullmatch(row[column]) for row in table.rows)
        for column in range(len(table.headers))
    ]


def column_widths(table: Table, measure: Callable[[str, bool], float]) -> list[float]:
    """Fill the text's width, and wrap no number. `measure` takes a text and whether it is bold."""
    least, most = [], []
    for column, numeric in enumerate(numeric_columns(table)):
        texts = {(table.headers[column], True)} | {
            (row[column], table.mark(index, column) is not None)
            for index, row in enumerate(table.rows)
        }
        whole = {text: measure(text[:200], bold) for text, bold in sorted(texts)}
        words = {(word[:40], bold) for text, bold in texts for word in text.split()}
        word = min(_LONGEST_WORD, max((measure(*each) for each in words), default=0))
        cells = max((whole[row[column]] for row in table.rows), default=0)
        floor = max(word, cells * numeric)
        header = min(whole[table.headers[column]], _LONGEST_WORD)
        least.append(floor + 2 * CELL_PADDING + 1)
        most.append(
            min(TEXT_WIDTH, max(floor, cells, header * (not numeric)) + 2 * CELL_PADDING + 1)
        )
    if sum(most) <= TEXT_WIDTH:
        return [width + (TEXT_WIDTH - sum(most)) / len(most) for width in most]
    if sum(least) >= TEXT_WIDTH:
        return [width * TEXT_WIDTH / sum(least) for width in least]
    return _shared_out(least, most)


def _shared_out(least: list[float], most: list[float]) -> list[float]:
    """Columns that need little more are served in full, so that only the long ones wrap."""
    widths, spare = list(least), TEXT_WIDTH - sum(least)
    order = sorted(range(len(least)), key=lambda column: most[column] - least[column])
    for served, column in enumerate(order):
        extra = min(most[column] - least[column], spare / (len(order) - served))
        widths[column] += extra
        spare -= extra
    return widths
