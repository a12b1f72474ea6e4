"""Cuts a report into strips, which are never split between pages. Lengths are in points."""

from collections.abc import Iterator
from functools import partial

from PySide6.QtCore import QRectF
from PySide6.QtGui import QColor, QImage

from poblrm_gui.reports.model import Block, Figure, Heading, Paragraph, Table
from poblrm_gui.reports.page import CELL_PADDING, TEXT_WIDTH, Column, columns, title_scale
from poblrm_gui.reports.pdf.pages import Mark, Strip
from poblrm_gui.reports.pdf.text import Line, Typesetter, device_box
from poblrm_gui.theme.colours import LIGHT

_BODY, _SMALL, _CELL = 9.0, 7.5, 7.5
_ROW_PADDING = 2.2
_SHORT_TABLE = 400
_LINES_TOGETHER = 12
"""A taller row may continue on the next page."""


class Layout:
    def __init__(self, setter: Typesetter) -> None:
        self._setter = setter

    def title(self, kind: str, title: str) -> list[Strip]:
        return [
            *self._text(kind, 11, 0, bold=True, ink=LIGHT.accent),
            *self._text(title, 17 * title_scale(title), 2, bold=True),
            Strip(2, [_fill(0, 0, TEXT_WIDTH, 1, QColor(LIGHT.accent))], gap=5),
        ]

    def strips(self, block: Block, label: str) -> list[Strip]:
        if isinstance(block, Heading):
            size, gap, ink = (12.5, 16, LIGHT.accent) if block.level == 1 else (10, 11, LIGHT.text)
            strips = _kept(self._text(block.text, size, gap, bold=True, ink=ink))
            strips[0].new_page = block.new_page
            return strips
        if isinstance(block, Paragraph):
            return self._paragraph(block)
        if isinstance(block, Figure):
            return self._figure(block, label)
        return self._table(block, label)

    def _paragraph(self, block: Paragraph) -> list[Strip]:
        text, style, lead, keep = block
        if style == "note":
            return self._text(text, _SMALL, 4, ink=LIGHT.muted, lead=lead)
        if style in ("decision", "warning"):
            return self._boxed(block)
        indent = {"bullet": 13, "formula": 26}.get(style, 0)
        strips = self._text(text, _BODY, 3 if style == "bullet" else 5, indent, lead=lead)
        if style == "bullet":
            (dot,) = self._setter.lines("•", 10, _BODY)
            strips[0].marks.insert(0, partial(dot.draw, x=3, y=0))
        strips[-1].keep = keep or text.endswith(":")
        return strips

    def _boxed(self, block: Paragraph) -> list[Strip]:
        loud = block.style == "decision"
        lines = self._text(block.text, 12.5 if loud else _BODY, 0, 10, bold=loud, lead=block.lead)
        strips = [Strip(5, gap=6, keep=True), *lines, Strip(5)]
        lines[-1].keep = True
        tint = LIGHT.tint("accent", 0.1) if loud else LIGHT.tint(1, 0.16)
        edge = LIGHT.solid("accent" if loud else "warning")
        # Each fill reaches a little into the next, or viewers show hairlines between them.
        for strip in strips:
            height = strip.height + 0.5
            strip.marks[:0] = [_fill(0, 0, TEXT_WIDTH, height, tint), _fill(0, 0, 3, height, edge)]
        return strips

    def _figure(self, block: Figure, label: str) -> list[Strip]:
        image = QImage.fromData(block.png)
        height = TEXT_WIDTH * image.height() / image.width()
        box = device_box(QRectF(0, 0, TEXT_WIDTH, height))
        picture = Strip(height, [lambda painter: painter.drawImage(box, image)], 9, bool(label))
        caption = _kept(self._text(block.caption, 8, 2, lead=f"{label}.")) if label else []
        return [picture, *caption, Strip(3)]

    def _table(self, table: Table, label: str) -> list[Strip]:
        row = partial(self._row, table, columns(table, partial(self._setter.width, _CELL)))
        header = _kept([Strip(3), *row(None)])
        continued = f"{label or 'Table'}, continued."
        again = [*self._text("", 8, 0, ink=LIGHT.muted, lead=continued), *header]
        body = [strip for index in range(len(table.rows)) for strip in row(index)]
        for strip in body:
            strip.repeat = again
        # A short table stays whole, and a long one leaves no row or two alone.
        short = sum(strip.height for strip in body) <= _SHORT_TABLE
        _kept(body[:-1] if short else body[:2] + body[-3:-1])
        note = self._text(table.note, _SMALL, 3, ink=LIGHT.muted) if table.note else []
        _kept([*body[-1:], *note])
        caption = _kept(self._text(table.caption, 8, 10, lead=f"{label}.")) if label else []
        header[0].gap = 0 if label else 3
        return [*caption, *header, *body, *note, Strip(3)]

    def _row(self, table: Table, layout: list[Column], index: int | None) -> Iterator[Strip]:
        """None is the header."""
        cells: list[tuple[float, Column, QColor | None, list[Line]]] = []
        left = 0.0
        for at, text in enumerate(table.headers if index is None else table.rows[index]):
            column, mark = layout[at], "muted" if index is None else table.mark(index, at)
            room, bold = column.width - column.indent - 2 * CELL_PADDING, mark is not None
            lines = self._setter.lines(text, room, _CELL, bold=bold, right=column.numeric)
            cells.append((left, column, None if mark is None else LIGHT.tint(mark, 0.13), lines))
            left += column.width
        count, step = max(len(cell[3]) for cell in cells), cells[0][3][0].height
        for start in range(0, count, _LINES_TOGETHER):
            last = start + _LINES_TOGETHER >= count
            top = 0 if start else _ROW_PADDING
            strip = Strip(top + step * min(_LINES_TOGETHER, count - start) + _ROW_PADDING * last)
            for left, column, tint, lines in cells:
                if tint is not None:
                    reach = min(column.width + 0.5, TEXT_WIDTH - left)
                    strip.marks.append(_fill(left, 0, reach, strip.height, tint))
                x = left + column.indent + CELL_PADDING
                for at, line in enumerate(lines[start : start + _LINES_TOGETHER]):
                    strip.marks.append(partial(line.draw, x=x, y=top + at * step))
            if last:
                ink = QColor(LIGHT.muted if index is None else LIGHT.border)
                strip.marks.append(_fill(0, strip.height - 0.5, TEXT_WIDTH, 0.5, ink))
            yield strip

    def _text(
        self,
        text: str,
        size: float,
        gap: float,
        indent: float = 0,
        *,
        bold: bool = False,
        ink: str = LIGHT.text,
        lead: str = "",
    ) -> list[Strip]:
        width = TEXT_WIDTH - indent - min(indent, 6)
        lines = self._setter.lines(text, width, size, bold=bold, ink=ink, lead=lead)
        strips = [Strip(line.height, [partial(line.draw, x=indent, y=0)]) for line in lines]
        strips[0].gap = gap
        _kept(strips[:-1][:1] + strips[-2:-1])
        return strips


def _kept(strips: list[Strip]) -> list[Strip]:
    for strip in strips:
        strip.keep = True
    return strips


def _fill(x: float, y: float, width: float, height: float, colour: QColor) -> Mark:
    return lambda painter: painter.fillRect(device_box(QRectF(x, y, width, height)), colour)
