"""A plot's title and legend, above the data so that they never cover it."""

from typing import NamedTuple

from pyqtgraph.graphicsItems.ScatterPlotItem import drawSymbol
from PySide6.QtCore import QLineF, QRectF, Qt
from PySide6.QtGui import QBrush, QColor, QPainter, QPaintEvent, QPen, QResizeEvent
from PySide6.QtWidgets import QWidget

from poblrm_gui.theme.colours import LIGHT
from poblrm_gui.widgets.drawing import LEFT, draw_label, text_width

_TITLE = 24
_ROW = 19
_SWATCH = 24
_LONGEST_NAME = 240
_BUTTON_ROOM = 70


class Key(NamedTuple):
    """One entry of the legend."""

    name: str
    colour: QColor
    line: Qt.PenStyle = Qt.PenStyle.NoPen
    symbol: str | None = None
    hollow: bool = False


class Header(QWidget):
    def __init__(self, title: str) -> None:
        super().__init__()
        self.title = title
        self.keys: list[Key] = []
        self.colours = LIGHT
        self.fit()

    def fit(self) -> None:
        self.setFixedHeight(int(max((box.bottom() for box in self._boxes()), default=_TITLE)) + 2)
        self.update()

    def resizeEvent(self, event: QResizeEvent) -> None:
        self.fit()

    def paintEvent(self, event: QPaintEvent) -> None:
        with QPainter(self) as painter:
            self.paint(painter)

    def paint(self, painter: QPainter) -> None:
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        ink = self.colours.solid("text")
        top = QRectF(0, 0, self.width() - _BUTTON_ROOM, _TITLE - 2)
        draw_label(painter, top, self.title, ink, 14, LEFT, bold=True)
        for key, box in zip(self.keys, self._boxes(), strict=True):
            draw_label(painter, box.adjusted(_SWATCH, 0, 0, 0), key.name, ink, 12, LEFT)
            painter.save()
            painter.translate(box.left() + 10, box.center().y())
            painter.setPen(QPen(key.colour, 2, key.line))
            painter.drawLine(QLineF(-9, 0, 9, 0))
            if key.symbol:
                fill = QColor(self.colours.surface) if key.hollow else key.colour
                drawSymbol(painter, key.symbol, 10, QPen(key.colour, 0), QBrush(fill))
            painter.restore()

    def _boxes(self) -> list[QRectF]:
        boxes = []
        x, y = 0.0, _TITLE
        for key in self.keys:
            width = _SWATCH + min(_LONGEST_NAME, text_width(key.name, 12) + 1)
            if x and x + width > self.width():
                x, y = 0, y + _ROW
            boxes.append(QRectF(x, y, width, _ROW))
            x += width + 14
        return boxes
