"""A plot's axis, which shows either numbers or any number of long names.

It extends pyqtgraph's `AxisItem`, whose methods are those in camelCase. For names, pyqtgraph draws
only the ticks, and the text is painted here. Lengths are in pixels, and the numbers here affect
only looks.
"""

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
_TITLE_SIZE = 12
_TITLE_HEIGHT = 16
_SLANT_DEGREES = 40
_LONGEST_SLANTED = 120
_MOST_SHARE_FOR_NAMES = 0.45
"""The names may take this share of the plot's width, or of its height if they are below it."""

# The least distance from one tick to the next.
_NUMBER_SPACING_ACROSS = 48
_NUMBER_SPACING_UP = 26
_SLANTED_NAME_SPACING = 20
_LEVEL_NAME_SPACING = TEXT_SIZE + 1

# The least step between ticks, for each format. With a finer one, two would show the same text.
_FINEST_STEPS = {".0f": 1, ".0%": 0.01}


class Axis(pg.AxisItem):  # type: ignore[misc]
    """The "left" or the "bottom" axis of a plot.

    Names stand at 0, 1, 2 and so on. As they become crowded they are wrapped, then slanted, and
    then only some of them are shown.
    """

    def __init__(self, side: str) -> None:
        self.names: list[str] = []
        self.number_style = ""
        """The format of the numbers, such as ".0%". Without one, pyqtgraph chooses."""
        self.last_tick = math.inf
        """No number above this gets a tick."""
        self._title = ""
        self._slanted = False
        self._names_depth = 0.0
        """How far the names reach out from the axis."""
        # Last, because pyqtgraph calls methods that use the attributes above.
        super().__init__(side)
        self.enableAutoSIPrefix(False)
        self.setStyle(maxTickLevel=0, maxTextLevel=0, tickLength=4, hideOverlappingLabels=False)

    def set_title(self, title: str, colour: str) -> None:
        """Show a title, as plain text. An empty one takes no space."""
        self._title = title
        self.setLabel(html.escape(title), color=colour, **{"font-size": f"{_TITLE_SIZE}px"})
        self.showLabel(bool(title))
        self.resizeEvent()

    def resizeEvent(self, event: object = None) -> None:
        """Cut a title that is longer than the plot, which would be clipped at both ends."""
        if self._title and self.getViewWidget():
            metrics = QFontMetricsF(font(_TITLE_SIZE))
            shown = metrics.elidedText(self._title, Qt.TextElideMode.ElideRight, self._title_room())
            self.labelText = html.escape(shown)
            self.label.setHtml(self.labelString())
        super().resizeEvent(event)

    def _title_room(self) -> float:
        """Return the length of the longest title that fits, centred on the axis."""
        view = self.getViewWidget()
        centre = self.geometry().center()
        if self.orientation == "bottom":
            return float(2 * min(centre.x(), view.width() - centre.x()))
        return float(2 * min(centre.y(), view.height() - centre.y()))

    def set_names(self, names: Sequence[str]) -> None:
        """Show names in place of numbers, or numbers again if there are none."""
        self.names = list(names)
        self.make_room()

    def make_room(self) -> None:
        """Take as much space as the names need, at the plot's present size."""
        self.picture = None  # Drops what pyqtgraph has drawn and cached.
        resize = self.setHeight if self.orientation == "bottom" else self.setWidth
        if not self.names:
            resize(None)  # pyqtgraph then sizes the axis for its numbers.
            return
        widest = max(text_width(name, TEXT_SIZE) for name in self.names)
        if self.orientation == "bottom":
            self._fit_names_below(widest)
        else:
            most = _MOST_SHARE_FOR_NAMES * self.getViewWidget().width()
            self._names_depth = min(widest + 2, most)
        title_height = _TITLE_HEIGHT if self.label.isVisible() else 0
        resize(self._names_depth + 10 + title_height)

    def _fit_names_below(self, widest_name: float) -> None:
        """Decide whether the bottom axis's names take one line, two lines or a slant."""
        view = self.getViewWidget()
        # About 70 pixels go to the left axis and the margins, and 6 between two names.
        slot = (view.width() - 70) / len(self.names) - 6
        words = [word for name in self.names for word in name.split()]
        widest_word = max((text_width(word, TEXT_SIZE) for word in words), default=0)
        # Words seldom divide evenly, so two lines hold less than twice as much as one.
        self._slanted = widest_word > slot or widest_name > 1.7 * slot
        if self._slanted:
            length = min(widest_name, _LONGEST_SLANTED, _MOST_SHARE_FOR_NAMES * view.height())
            self._names_depth = length * math.sin(math.radians(_SLANT_DEGREES)) + TEXT_SIZE
        else:
            lines = 1 if widest_name <= slot else 2
            self._names_depth = line_height(TEXT_SIZE) * lines + 1

    def tickValues(self, low: float, high: float, size: float) -> Any:
        """Return the ticks from `low` to `high` on `size` pixels, as [(step, values), ...]."""
        if self.names:
            return [(1, self._shown_places(low, high, size))]
        return [
            (step, [value for value in values if value <= self.last_tick])
            for step, values in super().tickValues(low, high, size)
        ]

    def _shown_places(self, low: float, high: float, size: float) -> list[int]:
        """Return the places of the names to show: all, or every nth if they would collide."""
        low, high = sorted((low, high))
        spacing = _SLANTED_NAME_SPACING if self._slanted else _LEVEL_NAME_SPACING
        stride = math.ceil((high - low) * spacing / max(1, size))
        places = range(0, len(self.names), max(1, stride))
        return [place for place in places if low <= place <= high]

    def tickSpacing(self, low: float, high: float, size: float) -> list[tuple[float, float]]:
        """Return [(step, offset)] for the numbers. A step is 1, 2 or 5 times a power of ten."""
        spacing = _NUMBER_SPACING_ACROSS if self.orientation == "bottom" else _NUMBER_SPACING_UP
        least_step = abs(high - low) * spacing / max(1, size)
        if not 0 < least_step < math.inf:
            return []
        power = 10.0 ** math.floor(math.log10(least_step))
        step = next(power * factor for factor in (1, 2, 5, 10) if power * factor >= least_step)
        return [(max(step, _FINEST_STEPS.get(self.number_style, 0)), 0)]

    def tickStrings(self, values: Sequence[float], scale: float, spacing: float) -> Any:
        """Return the ticks' texts. They are blank for names, which `drawPicture` paints."""
        if self.names:
            return [""] * len(values)
        if self.number_style:
            return [f"{value:z{self.number_style}}" for value in values]
        return super().tickStrings(values, scale, spacing)

    def boundingRect(self) -> QRectF:
        """Return the area that may be painted, widened for names that overhang the axis."""
        box: QRectF = super().boundingRect()
        return box.adjusted(-_LONGEST_SLANTED, -8, 30, 8)

    def drawPicture(self, painter: QPainter, *specifications: Any) -> None:
        """Paint the axis as pyqtgraph does, and then the names."""
        super().drawPicture(painter, *specifications)
        low, high = sorted(self.range)
        if not self.names or high <= low:
            return
        length = self.size().width() if self.orientation == "bottom" else self.size().height()
        slot = length / (high - low)
        for place in self._shown_places(low, high, length):
            painter.save()
            painter.setClipping(False)
            self._draw_name(painter, self.names[place], (place - low) * slot, slot)
            painter.restore()

    def _draw_name(self, painter: QPainter, name: str, along: float, slot: float) -> None:
        """Paint a name that is `along` pixels along the axis, and has `slot` pixels of it."""
        ink = self.textPen().color()
        if self.orientation == "left":
            y = along if self.linkedView().yInverted() else self.size().height() - along
            left = self.size().width() - self._names_depth - 8
            box = QRectF(left, y - slot / 2, self._names_depth, slot)
            draw_label(painter, box, name, ink, TEXT_SIZE, RIGHT)
        elif self._slanted:
            angle = math.radians(_SLANT_DEGREES)
            # The name runs down and to the left, until it meets the axis's or the plot's edge.
            to_bottom_edge = (self._names_depth - TEXT_SIZE) / math.sin(angle)
            to_left_edge = (along + self.x()) / math.cos(angle) - 4
            reach = min(to_bottom_edge, to_left_edge)
            painter.translate(along, 10)
            painter.rotate(-_SLANT_DEGREES)
            draw_label(painter, QRectF(-reach, -7, reach, 14), name, ink, TEXT_SIZE, RIGHT)
        else:
            box = QRectF(along - slot / 2 + 2, 6, slot - 4, self._names_depth)
            draw_label(painter, box, name, ink, TEXT_SIZE)
