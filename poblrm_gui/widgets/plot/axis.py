"""An axis that shows numbers, or any number of long names."""

import html
import math
from collections.abc import Sequence
from typing import Any

import pyqtgraph as pg
from PySide6.QtCore import QRectF, Qt
from PySide6.QtGui import QFontMetricsF, QPainter

from poblrm_gui.theme.current import font
from poblrm_gui.widgets.drawing import RIGHT, draw_label, line_height, text_width

TEXT_SIZE = 11
_SLANT = 40
_LONGEST_SLANTED = 120
_TITLE = 16
_TITLE_SIZE = 12


class Axis(pg.AxisItem):  # type: ignore[misc]
    """Names stand at 0, 1, 2... They are wrapped, then slanted, then thinned out."""

    def __init__(self, side: str) -> None:
        self.names: list[str] = []
        self.number_style = ""
        self.last_tick = math.inf
        self._title = ""
        self._slanted = False
        self._room = 0.0
        super().__init__(side)
        self.enableAutoSIPrefix(False)
        self.setStyle(maxTickLevel=0, maxTextLevel=0, tickLength=4, hideOverlappingLabels=False)

    def set_title(self, title: str, colour: str) -> None:
        self._title = title
        self.setLabel(html.escape(title), color=colour, **{"font-size": f"{_TITLE_SIZE}px"})
        self.showLabel(bool(title))
        self.resizeEvent()

    def resizeEvent(self, event: object = None) -> None:
        """A title longer than the plot is cut short, and not clipped at both ends."""
        if self._title and (view := self.getViewWidget()):
            side = view.width() if self.orientation == "bottom" else view.height()
            middle = self.geometry().center()
            at = middle.x() if self.orientation == "bottom" else middle.y()
            room = 2 * min(at, side - at)
            metrics = QFontMetricsF(font(_TITLE_SIZE))
            self.labelText = html.escape(
                metrics.elidedText(self._title, Qt.TextElideMode.ElideRight, room)
            )
            self.label.setHtml(self.labelString())
        super().resizeEvent(event)

    def set_names(self, names: Sequence[str]) -> None:
        self.names = list(names)
        self.make_room()

    def make_room(self) -> None:
        """Take as much space as the names need, at the plot's present size."""
        self.picture = None
        resize = self.setHeight if self.orientation == "bottom" else self.setWidth
        if not self.names:
            resize(None)
            return
        view = self.getViewWidget()
        widest = max(text_width(name, TEXT_SIZE) for name in self.names)
        if self.orientation == "bottom":
            slot = (view.width() - 70) / len(self.names) - 6
            word = max(text_width(w, TEXT_SIZE) for name in self.names for w in [*name.split(), ""])
            self._slanted = word > slot or widest > 1.7 * slot
            self._room = line_height(TEXT_SIZE) * (1 if widest <= slot else 2) + 1
            if self._slanted:
                length = min(widest, _LONGEST_SLANTED, 0.45 * view.height())
                self._room = length * math.sin(math.radians(_SLANT)) + TEXT_SIZE
        else:
            self._room = min(widest + 2, 0.45 * view.width())
        resize(self._room + 10 + _TITLE * self.label.isVisible())

    def tickValues(self, low: float, high: float, size: float) -> Any:
        if self.names:
            low, high = sorted((low, high))
            stride = math.ceil(
                (high - low) * (20 if self._slanted else TEXT_SIZE + 1) / max(1, size)
            )
            places = range(0, len(self.names), max(1, stride))
            return [(1, [place for place in places if low <= place <= high])]
        return [
            (step, [value for value in values if value <= self.last_tick])
            for step, values in super().tickValues(low, high, size)
        ]

    def tickSpacing(self, low: float, high: float, size: float) -> list[tuple[float, float]]:
        rough = abs(high - low) * (48 if self.orientation == "bottom" else 26) / max(1, size)
        if not 0 < rough < math.inf:
            return []
        power = 10.0 ** math.floor(math.log10(rough))
        step = next(power * factor for factor in (1, 2, 5, 10) if power * factor >= rough)
        finest = {".0f": 1, ".0%": 0.01}.get(self.number_style, 0)
        return [(max(step, finest), 0)]

    def tickStrings(self, values: Sequence[float], scale: float, spacing: float) -> Any:
        if self.names:
            return [""] * len(values)
        if self.number_style:
            return [f"{value:z{self.number_style}}" for value in values]
        return super().tickStrings(values, scale, spacing)

    def boundingRect(self) -> QRectF:
        box: QRectF = super().boundingRect()
        return box.adjusted(-_LONGEST_SLANTED, -8, 30, 8)

    def drawPicture(self, painter: QPainter, *specifications: Any) -> None:
        super().drawPicture(painter, *specifications)
        low, high = sorted(self.range)
        if not self.names or high <= low:
            return
        length = self.size().width() if self.orientation == "bottom" else self.size().height()
        slot = length / (high - low)
        for place in self.tickValues(low, high, length)[0][1]:
            painter.save()
            painter.setClipping(False)
            self._draw_name(painter, self.names[place], (place - low) * slot, slot)
            painter.restore()

    def _draw_name(self, painter: QPainter, name: str, along: float, slot: float) -> None:
        ink = self.textPen().color()
        if self.orientation == "left":
            y = along if self.linkedView().yInverted() else self.size().height() - along
            box = QRectF(self.size().width() - self._room - 8, y - slot / 2, self._room, slot)
            draw_label(painter, box, name, ink, TEXT_SIZE, RIGHT)
        elif self._slanted:
            angle = math.radians(_SLANT)
            reach = min(
                (self._room - TEXT_SIZE) / math.sin(angle), (along + self.x()) / math.cos(angle) - 4
            )
            painter.translate(along, 10)
            painter.rotate(-_SLANT)
            draw_label(painter, QRectF(-reach, -7, reach, 14), name, ink, TEXT_SIZE, RIGHT)
        else:
            box = QRectF(along - slot / 2 + 2, 6, slot - 4, self._room)
            draw_label(painter, box, name, ink, TEXT_SIZE)
