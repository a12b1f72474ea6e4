"""Measures plain text and breaks it into lines, for the PDF writer.

Lengths and font sizes are in points. The PDF device itself counts in finer *dots*, so each length
is converted where it is handed to Qt.
"""

import re
from typing import NamedTuple

from PySide6.QtCore import QPointF, QRectF, Qt
from PySide6.QtGui import (
    QColor,
    QFont,
    QFontMetricsF,
    QPaintDevice,
    QPainter,
    QTextLayout,
    QTextOption,
)

from poblrm_gui.reports.model import printable
from poblrm_gui.theme.colours import LIGHT

DOTS_PER_POINT = 10
"""At one dot to a point, Qt would round the sizes of fonts."""
DOTS_PER_INCH = 72 * DOTS_PER_POINT

# The space in a dose such as "200 mg", at which no line may end.
_SPACE_BEFORE_UNIT = re.compile(r"(?<=\d) (?=([mµμn]?g|mcg|m[lL]|Gy|IU)\b)")
_NO_BREAK_SPACE = "\u00a0"
_LINE_SEPARATOR = "\u2028"
"""The only line break that `QTextLayout` obeys."""

# As multiples of the font's size: a line's height, and the distance from its top to its baseline.
_LINE_HEIGHT = 1.4
_BASELINE = 1.05

# The report's sizes were chosen for DejaVu Sans, in which this sample is so wide at this size.
_SAMPLE = "the dose of the next cohort"
_SAMPLE_SIZE = 10
_SAMPLE_WIDTH = 137.0
_GREATEST_ZOOM = 1.12
"""The most that a narrower font is enlarged to match. It affects only looks."""


class Line(NamedTuple):
    """One line of a text that has been laid out."""

    layout: QTextLayout
    """The whole text."""
    number: int
    """Which of its lines this is, from 0."""
    size: float
    """The font's size."""
    ink: str
    """The colour, as "#rrggbb"."""

    @property
    def height(self) -> float:
        """The distance from the top of this line to the top of the next."""
        return _LINE_HEIGHT * self.size

    def draw(self, painter: QPainter, x: float, y: float) -> None:
        """Draw the line with its top left at (x, y)."""
        line = self.layout.lineAt(self.number)
        # It is placed by its baseline, which a fallback font for another script must not move.
        baseline = DOTS_PER_POINT * (y + _BASELINE * self.size)
        painter.setPen(QColor(self.ink))
        line.draw(painter, QPointF(DOTS_PER_POINT * x, baseline - line.ascent()))


class Typesetter:
    """Measures and breaks text in the system's font, as it will come out on one device."""

    def __init__(self, device: QPaintDevice) -> None:
        self._device = device
        self._fonts: dict[tuple[float, bool], QFont] = {}
        # Some systems' fonts are narrower than DejaVu Sans, and would look too small. All type is
        # then zoomed, by as much as the sample falls short when it is measured without a zoom.
        self._zoom = 1.0
        sample_width = self.width(_SAMPLE_SIZE, _SAMPLE, bold=False)
        self._zoom = min(_GREATEST_ZOOM, max(1, _SAMPLE_WIDTH / sample_width))

    def width(self, size: float, text: str, bold: bool) -> float:
        """Return the width of the text on one line."""
        metrics = QFontMetricsF(self._font(size, bold), self._device)
        return metrics.horizontalAdvance(printable(text)) / DOTS_PER_POINT

    def lines(
        self,
        text: str,
        width: float,
        size: float,
        *,
        bold: bool = False,
        right: bool = False,
        ink: str = LIGHT.text,
        lead: str = "",
    ) -> list[Line]:
        """Return the text in lines that are no wider than `width`. Even an empty text has one.

        `right` aligns them to the right, `ink` is their colour, and `lead` goes first, in bold.
        """
        if lead:
            text = f"{lead} {text}"
        text = printable(text).replace("\n", _LINE_SEPARATOR)
        text = _SPACE_BEFORE_UNIT.sub(_NO_BREAK_SPACE, text)

        layout = QTextLayout(text, self._font(size, bold), self._device)
        layout.setTextOption(_text_option(right))
        layout.setCacheEnabled(True)
        if lead:
            layout.setFormats([_bold_start(len(lead))])

        layout.beginLayout()
        line = layout.createLine()
        while line.isValid():
            line.setLineWidth(DOTS_PER_POINT * width)
            line = layout.createLine()
        layout.endLayout()
        return [Line(layout, number, size, ink) for number in range(layout.lineCount())]

    def _font(self, size: float, bold: bool) -> QFont:
        """Return the font of this size and weight, making it on first use."""
        if (size, bold) not in self._fonts:
            font = QFont()
            font.setPointSizeF(size * self._zoom)
            font.setBold(bold)
            font.setHintingPreference(QFont.HintingPreference.PreferNoHinting)
            # No ligatures: a search of the PDF for "first" would miss its "fi".
            font.setFeature(QFont.Tag("liga"), 0)
            self._fonts[size, bold] = QFont(font, self._device)
        return self._fonts[size, bold]


def device_box(box: QRectF) -> QRectF:
    """Return a rectangle that is given in points, in the device's dots."""
    return QRectF(box.topLeft() * DOTS_PER_POINT, box.size() * DOTS_PER_POINT)


def _text_option(right: bool) -> QTextOption:
    """Return the settings for left-to-right text that breaks between words if it can."""
    option = QTextOption(Qt.AlignmentFlag.AlignRight if right else Qt.AlignmentFlag.AlignLeft)
    option.setWrapMode(QTextOption.WrapMode.WrapAtWordBoundaryOrAnywhere)
    option.setTextDirection(Qt.LayoutDirection.LeftToRight)
    option.setUseDesignMetrics(True)
    return option


def _bold_start(length: int) -> QTextLayout.FormatRange:
    """Return the format that sets so many of a text's first characters in bold."""
    span = QTextLayout.FormatRange()
    span.start = 0
    span.length = length
    span.format.setFontWeight(QFont.Weight.Bold)
    return span
