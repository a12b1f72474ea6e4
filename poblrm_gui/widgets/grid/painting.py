"""Paints a dose grid, on the screen or into a report.

A `GridPicture` says what to show, and its `Geometry` gives a box for each cell and caption. An
*arm* is a combination, numbered from 1, or the control. It is drawn as a *tile*: a rounded box with
its number at the top left, any *badge* (a word or two) at the top right, and lines of text in the
middle. Its `Look` gives those texts and its colours.

Lengths and font sizes are in pixels. The numbers here affect only looks, and how much text fits.
"""

import itertools
from collections.abc import Sequence
from typing import NamedTuple

from PySide6.QtCore import QLineF, QRectF, Qt
from PySide6.QtGui import QColor, QLinearGradient, QPainter, QPainterPath, QPen

from poblrm.grid import CONTROL
from poblrm_gui.theme.colours import LIGHT, Colours, ink_on
from poblrm_gui.widgets.drawing import (
    LEFT,
    LINE_SPACING,
    RIGHT,
    draw_label,
    line_height,
    text_width,
)
from poblrm_gui.widgets.grid.geometry import Caption, Geometry
from poblrm_gui.widgets.grid.path import paint_path
from poblrm_gui.widgets.grid.picture import GridPicture, HeatScale, Look


class _BadgeStyle(NamedTuple):
    """One way to set a badge's text."""

    size: int
    bold: bool
    padding: int


# The first that fits is used.
_BADGE_STYLES = (_BadgeStyle(10, bold=True, padding=10), _BadgeStyle(9, bold=False, padding=4))

# Font sizes.
_LARGEST_FIRST_LINE = 20
_LARGEST_LATER_LINE = 13
_COMFORTABLE_TEXT = 11
_SMALLEST_TEXT = 9
_NUMBER_TEXT = 10
_NOTE_TEXT = 11

_FIRST_LINE_EMPHASIS = 1.25
"""How much more than an even share of a tile's height its first line gets."""
_NUMBER_ROW_HEIGHT = 16
_HATCH_SPACING = 8
# Opacities, out of 255.
_NUMBER_ALPHA = 175
_HATCH_ALPHA = 42
_NO_PEN = Qt.PenStyle.NoPen
_NO_BRUSH = Qt.BrushStyle.NoBrush


def paint_grid(painter: QPainter, area: QRectF, picture: GridPicture, width: float = 640) -> None:
    """Paint a picture into an area of a report, as a light window `width` pixels wide shows it."""
    zoom = area.width() / width
    painter.save()
    painter.translate(area.topLeft())
    painter.scale(zoom, zoom)
    geometry = Geometry(picture, QRectF(0, 0, width, area.height() / zoom))
    GridPainter(painter, picture, geometry, LIGHT).paint()
    painter.restore()


class GridPainter:
    """Paints one picture with one `QPainter`."""

    def __init__(
        self, painter: QPainter, picture: GridPicture, geometry: Geometry, colours: Colours
    ) -> None:
        self._painter = painter
        self._picture = picture
        self._geometry = geometry
        self._colours = colours
        # All cells are the same size, so any one of them settles the style. Small cells have
        # thinner gaps, and no row for the number and the badge.
        box = next(iter(geometry.cells.values()))
        self._gap = 2.5 if min(box.width(), box.height()) > 40 else 1
        self._radius = 2.4 * self._gap
        tile = self._tile(box)
        self._has_number_row = tile.height() >= 46 and tile.width() >= 40
        self._line_sizes = self._fit_line_sizes(self._text_box(tile))

    def paint(self) -> None:
        """Paint the cells, then any path, the captions and any legend."""
        self._painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        arms = self._picture.arms()
        for cell, box in self._geometry.cells.items():
            if cell in arms:
                self._paint_arm(self._tile(box), arms[cell])
            else:
                self._paint_left_out(self._tile(box))
        if self._picture.path:
            boxes = {arm: self._geometry.cells[cell] for cell, arm in arms.items()}
            path = [boxes[arm] for arm in self._picture.path]
            paint_path(self._painter, path, self._geometry, self._colours)
        for caption in self._geometry.captions:
            self._paint_caption(caption)
        if self._picture.legend:
            self._paint_legend(self._picture.legend, self._geometry.scale_box)

    def ring(self, box: QRectF, *, focused: bool) -> None:
        """Mark the selected cell, in the gap around it so that its own outline still shows."""
        pen = QPen(self._colours.solid("text" if focused else "muted"), 2)
        self._paint_rounded(box.adjusted(0.5, 0.5, -0.5, -0.5), pen, _NO_BRUSH, self._radius + 2)

    def _tile(self, box: QRectF) -> QRectF:
        """Return the part of a cell's box that is filled, leaving a gap to its neighbours."""
        return box.adjusted(self._gap, self._gap, -self._gap, -self._gap)

    def _text_box(self, tile: QRectF) -> QRectF:
        """Return the part of a tile that holds its lines of text."""
        if not self._has_number_row:
            return tile.adjusted(1, 0, -1, 0)
        bottom_margin = 3 if tile.height() < 80 else 10
        return tile.adjusted(4, _NUMBER_ROW_HEIGHT, -4, -bottom_margin)

    def _fit_line_sizes(self, box: QRectF) -> list[int]:
        """Return a font size for each line of text that fits the box, the same in every cell.

        A number must never be cut short. So a line that would have to be too small in any cell is
        left out of all of them, with the lines after it.
        """
        texts_by_arm = [look.lines for look in self._picture.looks.values()]
        texts_by_line = list(itertools.zip_longest(*texts_by_arm, fillvalue=""))
        sizes: list[int] = []
        height_left = box.height()
        for index, texts in enumerate(texts_by_line):
            is_first = index == 0
            size_filling_the_rest = height_left / LINE_SPACING
            fair_size = size_filling_the_rest / (len(texts_by_line) - index)
            if is_first:
                fair_size *= _FIRST_LINE_EMPHASIS
                largest = _LARGEST_FIRST_LINE
            else:
                largest = min(_LARGEST_LATER_LINE, sizes[-1])
            # Leave room for the later lines, unless this one would become too small.
            size = int(min(largest, max(fair_size, _COMFORTABLE_TEXT), size_filling_the_rest))
            # Any one font size serves to find the widest text.
            widest = max(texts, key=lambda text: text_width(text, 12))
            while size > 1 and text_width(widest, size, bold=is_first) > box.width():
                size -= 1
            if size < _SMALLEST_TEXT:
                break
            sizes.append(size)
            height_left -= line_height(size)
        return sizes

    def _paint_arm(self, tile: QRectF, arm: int) -> None:
        """Paint an arm's tile, with its number, its text and its badge."""
        look = self._picture.looks.get(arm, Look())
        fill = self._fill(look)
        ink = ink_on(fill)
        self._paint_rounded(tile, QPen(QColor(self._colours.border), 1), fill)
        if look.hatched:
            self._paint_hatching(tile, ink)
        if look.outline is not None:
            pen = QPen(self._colours.solid(look.outline), 3 if self._has_number_row else 2)
            self._paint_rounded(tile.adjusted(1, 1, -1, -1), pen)

        faint_ink = QColor(ink.red(), ink.green(), ink.blue(), _NUMBER_ALPHA)
        number = "" if arm == CONTROL else str(arm)
        corner = QRectF(tile.left() + 5, tile.top() + 4, text_width(number, _NUMBER_TEXT) + 1, 13)
        if self._has_number_row:
            draw_label(self._painter, corner, number, faint_ink, _NUMBER_TEXT, LEFT)
        # A path's discs take the place of the text.
        if not self._picture.path:
            self._paint_lines(self._text_box(tile), look.lines, ink)
            # A small tile with nothing else to say has its number in the middle.
            is_blank = not self._has_number_row and not look.lines
            if is_blank and number and tile.height() >= 12:
                draw_label(self._painter, tile, number, faint_ink, _NUMBER_TEXT)
        if look.badge:
            self._paint_badge(tile, look, room=tile.right() - corner.right() - 3)

    def _fill(self, look: Look) -> QColor:
        """Return a tile's colour: from the heat scale, or else the look's own, or else plain."""
        if self._picture.scale and look.value is not None:
            return self._picture.scale.fill(look.value, self._colours)
        if look.fill is not None:
            return self._colours.tint(look.fill, 0.2)
        return QColor(self._colours.sunken)

    def _paint_lines(self, box: QRectF, lines: Sequence[str], ink: QColor) -> None:
        """Paint the lines that fit, centred in the box, with the first in bold."""
        shown = list(zip(lines, self._line_sizes, strict=False))
        top = box.center().y() - sum(line_height(size) for _, size in shown) / 2
        for index, (line, size) in enumerate(shown):
            place = QRectF(box.left() - 2, top, box.width() + 4, line_height(size))
            draw_label(self._painter, place, line, ink, size, bold=index == 0)
            top += line_height(size)

    def _paint_badge(self, box: QRectF, look: Look, room: float) -> None:
        """Paint a badge in the `room` beside the arm's number, or a dot if it does not fit."""
        fill = self._colours.solid("muted" if look.outline is None else look.outline)
        for size, bold, padding in _BADGE_STYLES:
            width = text_width(look.badge, size, bold=bold) + padding
            if self._has_number_row and width <= room:
                pill = QRectF(box.right() - width - 3, box.top() + 3, width, 14)
                self._paint_rounded(pill, _NO_PEN, fill, radius=4)
                draw_label(self._painter, pill, look.badge, ink_on(fill), size, bold=bold)
                return
        self._paint_rounded(QRectF(box.right() - 6, box.top() - 1, 7, 7), _NO_PEN, fill, radius=4)

    def _paint_hatching(self, box: QRectF, ink: QColor) -> None:
        """Paint faint diagonal lines across a tile."""
        outline = QPainterPath()
        outline.addRoundedRect(box, self._radius, self._radius)
        self._painter.save()
        self._painter.setClipPath(outline, Qt.ClipOperation.IntersectClip)
        self._painter.setPen(QPen(QColor(ink.red(), ink.green(), ink.blue(), _HATCH_ALPHA), 1.5))
        for offset in range(-int(box.height()), int(box.width()), _HATCH_SPACING):
            x = box.left() + offset
            self._painter.drawLine(QLineF(x, box.bottom(), x + box.height(), box.top()))
        self._painter.restore()

    def _paint_left_out(self, box: QRectF) -> None:
        """Paint a cell that is not studied, as a dashed outline."""
        faint = self._colours.tint("muted", 0.5)
        self._paint_rounded(box, QPen(faint, 1, Qt.PenStyle.DashLine))
        text = "left out" if box.width() > 52 else "–"
        draw_label(self._painter, box, text, self._colours.tint("muted", 0.8), _NOTE_TEXT)

    def _paint_caption(self, caption: Caption) -> None:
        """Paint a label or a title, turning an upright one on its side."""
        box = caption.box
        ink = self._colours.solid("text" if caption.title else "muted")
        self._painter.save()
        if caption.upright:
            self._painter.translate(box.bottomLeft())
            self._painter.rotate(-90)
            box = QRectF(0, 0, box.height(), box.width())
        size = self._geometry.text_size
        draw_label(self._painter, box, caption.text, ink, size, caption.align, bold=caption.title)
        self._painter.restore()

    def _paint_legend(self, scale: HeatScale, box: QRectF) -> None:
        """Paint the scale's title and low end, a bar of its shades, and its high end."""
        low_text = f"{scale.title}   {scale.low:{scale.style}}"
        high_text = f"{scale.high:{scale.style}}"
        gap = 6
        low_width = min(text_width(low_text, _NOTE_TEXT), 0.6 * box.width())
        bar_width = min(130, 0.3 * box.width())
        whole_width = low_width + bar_width + text_width(high_text, _NOTE_TEXT) + 2 * gap
        left = box.center().x() - whole_width / 2

        bar = QRectF(left + low_width + gap, box.center().y() - 4, bar_width, 8)
        gradient = QLinearGradient(bar.topLeft(), bar.topRight())
        gradient.setColorAt(0, scale.fill(scale.low, self._colours))
        gradient.setColorAt(1, scale.fill(scale.high, self._colours))
        self._paint_rounded(bar, QPen(QColor(self._colours.border), 1), gradient, radius=3)

        ink = self._colours.solid("muted")
        low_box = QRectF(left, box.top(), low_width, box.height())
        draw_label(self._painter, low_box, low_text, ink, _NOTE_TEXT, RIGHT)
        high_box = QRectF(bar.right() + gap, box.top(), 60, box.height())
        draw_label(self._painter, high_box, high_text, ink, _NOTE_TEXT, LEFT)

    def _paint_rounded(
        self,
        box: QRectF,
        pen: QPen | Qt.PenStyle,
        brush: QColor | QLinearGradient | Qt.BrushStyle = _NO_BRUSH,
        radius: float | None = None,
    ) -> None:
        """Paint a rectangle with rounded corners, by default those of a tile."""
        self._painter.setPen(pen)
        self._painter.setBrush(brush)
        self._painter.drawRoundedRect(box, radius or self._radius, radius or self._radius)
