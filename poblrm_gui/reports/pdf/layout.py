"""Lays out each block of a report as strips, for the PDF writer.

A *strip* is a band across the page that is never split: a line of text, a row of a table, a picture
or a little space. It holds the functions that will paint it, and says whether a page may end after
it. Nothing is painted here, and no page is chosen. Lengths and font sizes are in points.

A *block* is a heading, a paragraph, a table or a figure. A text's *lead* is its first words, in
bold. The sizes, gaps and tints here affect only looks and where the pages break.

A table's *marks* say which rows or cells are highlighted. Each mark is a colour of the theme,
usually given by a name such as "accent" or "muted". `table.mark(row, column)` returns it, or None
for a plain cell.
"""

from collections.abc import Iterator
from functools import partial
from typing import NamedTuple

from PySide6.QtCore import QRectF
from PySide6.QtGui import QColor, QImage

from poblrm_gui.reports.model import Block, Figure, Heading, Paragraph, Table
from poblrm_gui.reports.page import CELL_PADDING, TEXT_WIDTH, Column, columns, title_scale
from poblrm_gui.reports.pdf.pages import Paint, Strip
from poblrm_gui.reports.pdf.text import Line, Typesetter, device_box
from poblrm_gui.theme.colours import LIGHT, ORANGE

_BODY_SIZE = 9.0
_DECISION_SIZE = 12.5
_CAPTION_SIZE = 8
_NOTE_SIZE = 7.5
_CELL_SIZE = 7.5

_INDENTS = {"bullet": 13, "formula": 26}
_RIGHT_INDENT = 6
"""Indented text also stays this far from the right edge."""
_BOX_PADDING = 5
_BOX_EDGE_WIDTH = 3
_ROW_PADDING = 2.2
_RULE_THICKNESS = 0.5
_OVERLAP = 0.5
"""Each fill reaches this far into the next, or viewers show hairlines between them."""

_SHORT_TABLE_HEIGHT = 400
"""A table that is no higher stays on one page."""
_LINES_TOGETHER = 12
"""A row with more lines may continue on the next page."""


class _Cell(NamedTuple):
    """A table's cell, with its text broken into lines."""

    left: float
    column: Column
    tint: QColor | None
    lines: list[Line]


class Layout:
    """Turns a report's title and blocks into strips."""

    def __init__(self, typesetter: Typesetter) -> None:
        self._typesetter = typesetter

    def title(self, kind: str, title: str) -> list[Strip]:
        """Return the top of the first page: the kind of report, its title, and a rule."""
        rule = _fill(0, 0, TEXT_WIDTH, 1, QColor(LIGHT.accent))
        return [
            *self._text(kind, size=11, gap=0, bold=True, ink=LIGHT.accent),
            *self._text(title, size=17 * title_scale(title), gap=2, bold=True),
            Strip(2, [rule], gap=5),
        ]

    def strips(self, block: Block, label: str) -> list[Strip]:
        """Return a block's strips. `label` is such as "Table 2", or "" if it has no caption."""
        if isinstance(block, Heading):
            return self._heading(block)
        if isinstance(block, Paragraph):
            return self._paragraph(block)
        if isinstance(block, Figure):
            return self._figure(block, label)
        return self._table(block, label)

    def _heading(self, heading: Heading) -> list[Strip]:
        """Return a heading's lines, which stay with what follows them."""
        if heading.level == 1:
            strips = self._text(heading.text, size=12.5, gap=16, bold=True, ink=LIGHT.accent)
        else:
            strips = self._text(heading.text, size=10, gap=11, bold=True)
        _keep_with_next(strips)
        strips[0].new_page = heading.new_page
        return strips

    def _paragraph(self, paragraph: Paragraph) -> list[Strip]:
        """Return a paragraph's lines, set in its style."""
        style = paragraph.style
        if style == "note":
            return self._text(
                paragraph.text, _NOTE_SIZE, gap=4, ink=LIGHT.muted, lead=paragraph.lead
            )
        if style in ("decision", "warning"):
            return self._boxed(paragraph)
        strips = self._text(
            paragraph.text,
            _BODY_SIZE,
            gap=3 if style == "bullet" else 5,
            indent=_INDENTS.get(style, 0),
            lead=paragraph.lead,
        )
        if style == "bullet":
            (bullet,) = self._typesetter.lines("•", width=10, size=_BODY_SIZE)
            strips[0].paints.insert(0, partial(bullet.draw, x=3, y=0))
        strips[-1].keep_with_next = paragraph.keeps_with_next
        return strips

    def _boxed(self, paragraph: Paragraph) -> list[Strip]:
        """Return a decision or a warning, in a tinted box with a solid left edge."""
        is_decision = paragraph.style == "decision"
        size = _DECISION_SIZE if is_decision else _BODY_SIZE
        tint = LIGHT.tint("accent", 0.1) if is_decision else LIGHT.tint(ORANGE, 0.16)
        edge = LIGHT.solid("accent" if is_decision else "warning")

        lines = self._text(
            paragraph.text, size, gap=0, indent=10, bold=is_decision, lead=paragraph.lead
        )
        lines[-1].keep_with_next = True
        strips = [Strip(_BOX_PADDING, gap=6, keep_with_next=True), *lines, Strip(_BOX_PADDING)]
        for strip in strips:
            height = strip.height + _OVERLAP
            background = [
                _fill(0, 0, TEXT_WIDTH, height, tint),
                _fill(0, 0, _BOX_EDGE_WIDTH, height, edge),
            ]
            strip.paints = background + strip.paints
        return strips

    def _figure(self, figure: Figure, label: str) -> list[Strip]:
        """Return a figure's picture, as wide as the text, with any caption kept below it."""
        image = QImage.fromData(figure.png)
        height = TEXT_WIDTH * image.height() / image.width()
        box = device_box(QRectF(0, 0, TEXT_WIDTH, height))
        strips = [Strip(height, [lambda painter: painter.drawImage(box, image)], gap=9)]
        if label:
            strips += self._text(figure.caption, _CAPTION_SIZE, gap=2, lead=f"{label}.")
            _keep_with_next(strips)
        return [*strips, Strip(3)]

    def _table(self, table: Table, label: str) -> list[Strip]:
        """Return a table's caption, header, rows and note. A new page repeats the header."""
        layout = columns(table, partial(self._typesetter.width, _CELL_SIZE))
        header = [Strip(3, gap=0 if label else 3), *self._row(table, layout, None)]
        _keep_with_next(header)

        continued = f"{label or 'Table'}, continued."
        continuation = self._text("", _CAPTION_SIZE, gap=0, ink=LIGHT.muted, lead=continued)
        body: list[Strip] = []
        for row in range(len(table.rows)):
            body += self._row(table, layout, row)
        for strip in body:
            strip.repeated_above = continuation + header

        if sum(strip.height for strip in body) <= _SHORT_TABLE_HEIGHT:
            _keep_with_next(body[:-1])
        else:
            # Its first three strips stay together, and so do its last three. Most rows are one.
            _keep_with_next(body[:2])
            _keep_with_next(body[-3:-1])

        note = self._text(table.note, _NOTE_SIZE, gap=3, ink=LIGHT.muted) if table.note else []
        _keep_with_next(body[-1:] + note)
        caption = []
        if label:
            caption = self._text(table.caption, _CAPTION_SIZE, gap=10, lead=f"{label}.")
            _keep_with_next(caption)
        return [*caption, *header, *body, *note, Strip(3)]

    def _row(self, table: Table, layout: list[Column], row: int | None) -> Iterator[Strip]:
        """Yield a row, or with None the header, above its rule. A tall one takes several strips."""
        cells = self._cells(table, layout, row)
        line_count = max(len(cell.lines) for cell in cells)
        line_height = cells[0].lines[0].height
        for first_line in range(0, line_count, _LINES_TOGETHER):
            end_line = min(first_line + _LINES_TOGETHER, line_count)
            ends_row = end_line == line_count
            top = _ROW_PADDING if first_line == 0 else 0
            bottom = _ROW_PADDING if ends_row else 0
            strip = Strip(top + line_height * (end_line - first_line) + bottom)
            for cell in cells:
                if cell.tint is not None:
                    width = min(cell.column.width + _OVERLAP, TEXT_WIDTH - cell.left)
                    strip.paints.append(_fill(cell.left, 0, width, strip.height, cell.tint))
                x = cell.left + cell.column.indent + CELL_PADDING
                for at, line in enumerate(cell.lines[first_line:end_line]):
                    strip.paints.append(partial(line.draw, x=x, y=top + at * line_height))
            if ends_row:
                ink = QColor(LIGHT.muted if row is None else LIGHT.border)
                y = strip.height - _RULE_THICKNESS
                strip.paints.append(_fill(0, y, TEXT_WIDTH, _RULE_THICKNESS, ink))
            yield strip

    def _cells(self, table: Table, layout: list[Column], row: int | None) -> list[_Cell]:
        """Return the cells of a row, or with None of the header. Marked ones are bold on a tint."""
        cells = []
        left = 0.0
        for at, text in enumerate(table.headers if row is None else table.rows[row]):
            column = layout[at]
            mark = "muted" if row is None else table.mark(row, at)
            room = column.width - column.indent - 2 * CELL_PADDING
            lines = self._typesetter.lines(
                text, room, _CELL_SIZE, bold=mark is not None, right=column.numeric
            )
            tint = None if mark is None else LIGHT.tint(mark, 0.13)
            cells.append(_Cell(left, column, tint, lines))
            left += column.width
        return cells

    def _text(
        self,
        text: str,
        size: float,
        *,
        gap: float,
        indent: float = 0,
        bold: bool = False,
        ink: str = LIGHT.text,
        lead: str = "",
    ) -> list[Strip]:
        """Return a strip for each line of a text, with `gap` above the first and `lead` in bold."""
        width = TEXT_WIDTH - indent - min(indent, _RIGHT_INDENT)
        lines = self._typesetter.lines(text, width, size, bold=bold, ink=ink, lead=lead)
        strips = [Strip(line.height, [partial(line.draw, x=indent, y=0)]) for line in lines]
        strips[0].gap = gap
        if len(strips) > 1:
            # Neither the first line nor the last is left alone on a page.
            _keep_with_next([strips[0], strips[-2]])
        return strips


def _keep_with_next(strips: list[Strip]) -> None:
    """Let no page end after any of these strips."""
    for strip in strips:
        strip.keep_with_next = True


def _fill(x: float, y: float, width: float, height: float, colour: QColor) -> Paint:
    """Return the function that paints a filled rectangle in a strip."""
    return lambda painter: painter.fillRect(device_box(QRectF(x, y, width, height)), colour)
