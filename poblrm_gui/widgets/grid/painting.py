"""Paints a grid's picture, on the screen or into a report."""

import itertools
from collections.abc import Sequence

from PySide6.QtCore import QLineF, QRectF, Qt
from PySide6.QtGui import QColor, QLinearGradient, QPainter, QPainterPath, QPen

from poblrm_gui.theme.colours import LIGHT, Colours, ink_on
from poblrm_gui.widgets.drawing import LEFT, RIGHT, draw_label, line_height, text_width
from poblrm_gui.widgets.grid.geometry import Caption, Geometry
from poblrm_gui.widgets.grid.path import paint_path
from poblrm_gui.widgets.grid.picture import GridPicture, HeatScale, Look

_SMALLEST_TEXT = 9
_TOP_LINE = 16
_BADGE_STYLES = ((10, True, 10), (9, False, 4))
"""The text's size, whether it is bold, and its padding: the first that fits is used."""
_NO_PEN = Qt.PenStyle.NoPen
_NO_BRUSH = Qt.BrushStyle.NoBrush


def paint_grid(painter: QPainter, area: QRectF, picture: GridPicture, width: float = 640) -> None:
    """For reports: the picture as a light window would show it `width` pixels wide."""
    zoom = area.width() / width
    painter.save()
    painter.translate(area.topLeft())
    painter.scale(zoom, zoom)
    geometry = Geometry(picture, QRectF(0, 0, width, area.height() / zoom))
    GridPainter(painter, picture, geometry, LIGHT).paint()
    painter.restore()


class GridPainter:
    def __init__(
        self, painter: QPainter, picture: GridPicture, geometry: Geometry, colours: Colours
    ) -> None:
        self._painter, self._picture = painter, picture
        self._geometry, self._colours = geometry, colours
        box = next(iter(geometry.cells.values()))
        self._gap = 2.5 if min(box.width(), box.height()) > 40 else 1
        self._radius = 2.4 * self._gap
        inner = self._inner(box)
        self._numbered = inner.height() >= 46 and inner.width() >= 40
        self._sizes = self._text_sizes(self._text_box(inner))

    def paint(self) -> None:
        self._painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        arms = self._picture.arms()
        for cell, box in self._geometry.cells.items():
            if cell in arms:
                self._arm(self._inner(box), arms[cell])
            else:
                self._left_out(self._inner(box))
        if self._picture.path:
            boxes = {arm: self._geometry.cells[cell] for cell, arm in arms.items()}
            path = [boxes[arm] for arm in self._picture.path]
            paint_path(self._painter, path, self._geometry, self._colours)
        for caption in self._geometry.captions:
            self._caption(caption)
        if self._picture.legend:
            self._scale(self._picture.legend, self._geometry.scale_box)

    def ring(self, box: QRectF, *, focused: bool) -> None:
        """Marks the selected cell, in the gap around it so that its own outline still shows."""
        pen = QPen(self._colours.solid("text" if focused else "muted"), 2)
        self._shape(box.adjusted(0.5, 0.5, -0.5, -0.5), pen, _NO_BRUSH, self._radius + 2)

    def _inner(self, box: QRectF) -> QRectF:
        return box.adjusted(self._gap, self._gap, -self._gap, -self._gap)

    def _text_box(self, inner: QRectF) -> QRectF:
        if not self._numbered:
            return inner.adjusted(1, 0, -1, 0)
        return inner.adjusted(4, _TOP_LINE, -4, -3 if inner.height() < 80 else -10)

    def _text_sizes(self, box: QRectF) -> list[int]:
        """One size for each line that fits, the same in every cell. Numbers are never cut."""
        texts = [look.lines for look in self._picture.looks.values()]
        sizes: list[int] = []
        room = box.height()
        count = max(map(len, texts), default=0)
        for index, lines in enumerate(itertools.zip_longest(*texts, fillvalue="")):
            # Leave room for the later lines, unless this one would become too small.
            share = room / 1.25 / (count - index) * (1 if index else 1.25)
            size = int(min(13 if index else 20, max(share, 11), room / 1.25, *sizes[-1:]))
            widest = max(lines, key=lambda line: text_width(line, 12))
            while size > 1 and text_width(widest, size, bold=not index) > box.width():
                size -= 1
            if size < _SMALLEST_TEXT:
                break
            sizes.append(size)
            room -= line_height(size)
        return sizes

    def _arm(self, box: QRectF, arm: int) -> None:
        look, colours = self._picture.looks.get(arm, Look()), self._colours
        fill = self._fill(look)
        ink = ink_on(fill)
        self._shape(box, QPen(QColor(colours.border), 1), fill)
        if look.hatched:
            self._hatch(box, ink)
        if look.outline is not None:
            width = 3 if self._numbered else 2
            self._shape(box.adjusted(1, 1, -1, -1), QPen(colours.solid(look.outline), width))
        faint = QColor(ink.red(), ink.green(), ink.blue(), 175)
        number = str(arm or "")
        corner = QRectF(box.left() + 5, box.top() + 4, text_width(number, 10) + 1, 13)
        if self._numbered:
            draw_label(self._painter, corner, number, faint, 10, LEFT)
        if not self._picture.path:
            self._lines(self._text_box(box), look.lines, ink)
            if not (self._numbered or look.lines) and arm and box.height() >= 12:
                draw_label(self._painter, box, str(arm), faint, 10)
        if look.badge:
            self._badge(box, look, box.right() - corner.right() - 3)

    def _fill(self, look: Look) -> QColor:
        if self._picture.scale and look.value is not None:
            return self._picture.scale.fill(look.value, self._colours)
        if look.fill is not None:
            return self._colours.tint(look.fill, 0.2)
        return QColor(self._colours.sunken)

    def _lines(self, box: QRectF, lines: Sequence[str], ink: QColor) -> None:
        shown = list(zip(lines, self._sizes, strict=False))
        top = box.center().y() - sum(line_height(size) for _, size in shown) / 2
        for index, (line, size) in enumerate(shown):
            place = QRectF(box.left() - 2, top, box.width() + 4, line_height(size))
            draw_label(self._painter, place, line, ink, size, bold=not index)
            top += line_height(size)

    def _badge(self, box: QRectF, look: Look, room: float) -> None:
        """In the room beside the combination's number, or else as a dot."""
        fill = self._colours.solid("muted" if look.outline is None else look.outline)
        for size, bold, padding in _BADGE_STYLES:
            width = text_width(look.badge, size, bold=bold) + padding
            if self._numbered and width <= room:
                pill = QRectF(box.right() - width - 3, box.top() + 3, width, 14)
                self._shape(pill, _NO_PEN, fill, 4)
                draw_label(self._painter, pill, look.badge, ink_on(fill), size, bold=bold)
                return
        self._shape(QRectF(box.right() - 6, box.top() - 1, 7, 7), _NO_PEN, fill, 4)

    def _hatch(self, box: QRectF, ink: QColor) -> None:
        outline = QPainterPath()
        outline.addRoundedRect(box, self._radius, self._radius)
        self._painter.save()
        self._painter.setClipPath(outline, Qt.ClipOperation.IntersectClip)
        self._painter.setPen(QPen(QColor(ink.red(), ink.green(), ink.blue(), 42), 1.5))
        for offset in range(-int(box.height()), int(box.width()), 8):
            x = box.left() + offset
            self._painter.drawLine(QLineF(x, box.bottom(), x + box.height(), box.top()))
        self._painter.restore()

    def _left_out(self, box: QRectF) -> None:
        faint = self._colours.tint("muted", 0.5)
        self._shape(box, QPen(faint, 1, Qt.PenStyle.DashLine))
        text = "left out" if box.width() > 52 else "–"
        draw_label(self._painter, box, text, self._colours.tint("muted", 0.8), 11)

    def _caption(self, caption: Caption) -> None:
        box, ink = caption.box, self._colours.solid("text" if caption.title else "muted")
        self._painter.save()
        if caption.upright:
            self._painter.translate(box.bottomLeft())
            self._painter.rotate(-90)
            box = QRectF(0, 0, box.height(), box.width())
        size = self._geometry.text_size
        draw_label(self._painter, box, caption.text, ink, size, caption.align, bold=caption.title)
        self._painter.restore()

    def _scale(self, scale: HeatScale, box: QRectF) -> None:
        low, high = f"{scale.title}   {scale.low:{scale.style}}", f"{scale.high:{scale.style}}"
        before = min(text_width(low, 11), 0.6 * box.width())
        length = min(130, 0.3 * box.width())
        left = box.center().x() - (before + length + text_width(high, 11) + 12) / 2
        bar = QRectF(left + before + 6, box.center().y() - 4, length, 8)
        gradient = QLinearGradient(bar.topLeft(), bar.topRight())
        gradient.setColorAt(0, scale.fill(scale.low, self._colours))
        gradient.setColorAt(1, scale.fill(scale.high, self._colours))
        self._shape(bar, QPen(QColor(self._colours.border), 1), gradient, 3)
        ink = self._colours.solid("muted")
        for x, width, text, side in ((left, before, low, RIGHT), (bar.right() + 6, 60, high, LEFT)):
            place = QRectF(x, box.top(), width, box.height())
            draw_label(self._painter, place, text, ink, 11, side)

    def _shape(
        self,
        box: QRectF,
        pen: QPen | Qt.PenStyle,
        brush: QColor | QLinearGradient | Qt.BrushStyle = _NO_BRUSH,
        radius: float | None = None,
    ) -> None:
        self._painter.setPen(pen)
        self._painter.setBrush(brush)
        self._painter.drawRoundedRect(box, radius or self._radius, radius or self._radius)
