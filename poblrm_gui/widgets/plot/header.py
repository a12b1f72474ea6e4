"""A plot's title and legend, above the data so that they never cover it.

They are painted, not made of labels, so that an export can paint them too. Lengths are in pixels.
"""

from typing import NamedTuple

from pyqtgraph.graphicsItems.ScatterPlotItem import drawSymbol
from PySide6.QtCore import QLineF, QRectF, Qt
from PySide6.QtGui import QBrush, QColor, QPainter, QPaintEvent, QPen, QResizeEvent
from PySide6.QtWidgets import QWidget

from poblrm_gui.theme.colours import LIGHT
from poblrm_gui.widgets.drawing import LEFT, draw_label, text_width

# These sizes affect only looks.
_TITLE_HEIGHT = 24
_ROW_HEIGHT = 19
_SWATCH_WIDTH = 24
_NAME_SIZE = 12
_LONGEST_NAME = 240
_KEY_GAP = 14
_BUTTON_ROOM = 70
"""The width that is kept free at the right of the title, for the plot's Export button."""


class Key(NamedTuple):
    """One entry of the legend: a name, beside a swatch with a line or a symbol."""

    name: str
    colour: QColor
    line: Qt.PenStyle = Qt.PenStyle.NoPen
    symbol: str | None = None
    """One of pyqtgraph's codes for a shape, such as "o"."""
    hollow: bool = False


class Header(QWidget):
    """A title over rows of legend keys. Call `fit` after changing its attributes."""

    def __init__(self, title: str) -> None:
        super().__init__()
        self.title = title
        self.keys: list[Key] = []
        self.colours = LIGHT
        self.fit()

    def fit(self) -> None:
        """Take the height that the keys need at the present width, and repaint."""
        bottom = max((box.bottom() for box in self._key_boxes()), default=_TITLE_HEIGHT)
        self.setFixedHeight(int(bottom) + 2)
        self.update()

    def resizeEvent(self, event: QResizeEvent) -> None:
        self.fit()

    def paintEvent(self, event: QPaintEvent) -> None:
        with QPainter(self) as painter:
            self.paint(painter)

    def paint(self, painter: QPainter) -> None:
        """Paint the title and the legend, on the screen or into an export."""
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        ink = self.colours.solid("text")
        title_box = QRectF(0, 0, self.width() - _BUTTON_ROOM, _TITLE_HEIGHT - 2)
        draw_label(painter, title_box, self.title, ink, size=14, align=LEFT, bold=True)
        for key, box in zip(self.keys, self._key_boxes(), strict=True):
            name_box = box.adjusted(_SWATCH_WIDTH, 0, 0, 0)
            draw_label(painter, name_box, key.name, ink, _NAME_SIZE, LEFT)
            self._paint_swatch(painter, key, box)

    def _paint_swatch(self, painter: QPainter, key: Key, box: QRectF) -> None:
        """Paint a key's line and symbol, at the left of its box."""
        painter.save()
        painter.translate(box.left() + 10, box.center().y())
        painter.setPen(QPen(key.colour, 2, key.line))
        painter.drawLine(QLineF(-9, 0, 9, 0))
        if key.symbol:
            fill = QColor(self.colours.surface) if key.hollow else key.colour
            drawSymbol(painter, key.symbol, 10, QPen(key.colour, 0), QBrush(fill))
        painter.restore()

    def _key_boxes(self) -> list[QRectF]:
        """Return a box for each key, from left to right, starting a new row when one is full."""
        boxes = []
        x = 0.0
        y = _TITLE_HEIGHT
        for key in self.keys:
            width = _SWATCH_WIDTH + min(_LONGEST_NAME, text_width(key.name, _NAME_SIZE) + 1)
            if x > 0 and x + width > self.width():
                x = 0
                y += _ROW_HEIGHT
            boxes.append(QRectF(x, y, width, _ROW_HEIGHT))
            x += width + _KEY_GAP
        return boxes
