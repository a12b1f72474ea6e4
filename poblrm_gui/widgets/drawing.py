"""Measures text, and paints it into a box that may be too small for it.

The dose grid and the plots paint their own text with these. A `size` is a font size in pixels.
"""

from PySide6.QtCore import QRectF, Qt
from PySide6.QtGui import QColor, QFontMetricsF, QPainter

from poblrm_gui.theme.current import font

CENTRE = Qt.AlignmentFlag.AlignCenter
LEFT = Qt.AlignmentFlag.AlignLeft | Qt.AlignmentFlag.AlignVCenter
RIGHT = Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter

LINE_SPACING = 1.25
"""The height of a line, as a multiple of its font size."""


def text_width(text: str, size: int, *, bold: bool = False) -> float:
    return QFontMetricsF(font(size, bold=bold)).horizontalAdvance(text)


def line_height(size: int) -> float:
    return size * LINE_SPACING


def draw_label(
    painter: QPainter,
    box: QRectF,
    text: str,
    ink: QColor,
    size: int = 12,
    align: Qt.AlignmentFlag = CENTRE,
    *,
    bold: bool = False,
) -> None:
    """Paint text in a box, centred from top to bottom.

    Text that is too wide takes two lines, if the box is tall enough. A line that is still too wide
    is cut short in the middle.
    """
    words = text.split()
    lines = [" ".join(words)]
    too_wide = text_width(lines[0], size, bold=bold) > box.width()
    if too_wide and len(words) > 1 and box.height() >= 2 * line_height(size):
        lines = _two_even_lines(words)
    painter.setFont(font(size, bold=bold))
    painter.setPen(ink)
    metrics = QFontMetricsF(font(size, bold=bold))
    top = box.center().y() - len(lines) * line_height(size) / 2
    for index, line in enumerate(lines):
        place = QRectF(box.left(), top + index * line_height(size), box.width(), line_height(size))
        # The spare pixel keeps rounding from cutting text that was measured to fit exactly.
        shown = metrics.elidedText(line, Qt.TextElideMode.ElideMiddle, box.width() + 1)
        painter.drawText(place, align | Qt.TextFlag.TextDontClip, shown)


def _two_even_lines(words: list[str]) -> list[str]:
    """Split words into two lines, so that the longer line is as short as it can be."""
    splits = [[" ".join(words[:at]), " ".join(words[at:])] for at in range(1, len(words))]
    return min(splits, key=lambda lines: max(len(line) for line in lines))
