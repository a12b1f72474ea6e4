"""Breaks plain text into lines for a PDF. Lengths are in points."""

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

DOTS = 10
"""To a point. At one, Qt would round the sizes of fonts."""

_BEFORE_UNIT = re.compile(r"(?<=\d) (?=([mµμn]?g|mcg|m[lL]|Gy|IU)\b)")
_LEADING = 1.4
_SAMPLE, _SAMPLE_WIDTH = "the dose of the next cohort", 137.0
"""At 10 points in DejaVu Sans, which the sizes were chosen for."""


class Line(NamedTuple):
    layout: QTextLayout
    number: int
    size: float
    ink: str

    @property
    def height(self) -> float:
        return _LEADING * self.size

    def draw(self, painter: QPainter, x: float, y: float) -> None:
        # By the baseline, which a fallback font for another script must not move.
        line = self.layout.lineAt(self.number)
        painter.setPen(QColor(self.ink))
        line.draw(painter, QPointF(DOTS * x, DOTS * (y + 1.05 * self.size) - line.ascent()))


class Typesetter:
    def __init__(self, device: QPaintDevice) -> None:
        self._device = device
        self._fonts: dict[tuple[float, bool], QFont] = {}
        self._zoom = 1.0
        # Other systems' fonts are narrower, and would look too small.
        self._zoom = min(1.12, max(1, _SAMPLE_WIDTH / self.width(10, _SAMPLE, False)))

    def width(self, size: float, text: str, bold: bool) -> float:
        metrics = QFontMetricsF(self._font(size, bold), self._device)
        return metrics.horizontalAdvance(printable(text)) / DOTS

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
        """At least one."""
        whole = printable(f"{lead} {text}" if lead else text).replace("\n", "\u2028")
        layout = QTextLayout(
            _BEFORE_UNIT.sub("\u00a0", whole), self._font(size, bold), self._device
        )
        option = QTextOption(Qt.AlignmentFlag.AlignRight if right else Qt.AlignmentFlag.AlignLeft)
        option.setWrapMode(QTextOption.WrapMode.WrapAtWordBoundaryOrAnywhere)
        option.setTextDirection(Qt.LayoutDirection.LeftToRight)
        option.setUseDesignMetrics(True)
        layout.setTextOption(option)
        layout.setCacheEnabled(True)
        if lead:
            strong = QTextLayout.FormatRange()
            strong.start, strong.length = 0, len(lead)
            strong.format.setFontWeight(QFont.Weight.Bold)
            layout.setFormats([strong])
        layout.beginLayout()
        while (line := layout.createLine()).isValid():
            line.setLineWidth(DOTS * width)
        layout.endLayout()
        return [Line(layout, number, size, ink) for number in range(layout.lineCount())]

    def _font(self, size: float, bold: bool) -> QFont:
        if (size, bold) not in self._fonts:
            font = QFont()
            font.setPointSizeF(size * self._zoom)
            font.setBold(bold)
            font.setHintingPreference(QFont.HintingPreference.PreferNoHinting)
            # A search of the PDF for "first" would miss its ligature.
            font.setFeature(QFont.Tag("liga"), 0)
            self._fonts[size, bold] = QFont(font, self._device)
        return self._fonts[size, bold]


def device_box(box: QRectF) -> QRectF:
    return QRectF(box.topLeft() * DOTS, box.size() * DOTS)
