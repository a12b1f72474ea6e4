"""Painting text into a box that may be too small for it."""

from PySide6.QtCore import QRectF, Qt
from PySide6.QtGui import QColor, QFontMetricsF, QPainter

from poblrm_gui.theme.current import font

CENTRE = Qt.AlignmentFlag.AlignCenter
LEFT = Qt.AlignmentFlag.AlignLeft | Qt.AlignmentFlag.AlignVCenter
RIGHT = Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter


def text_width(text: str, size: int, *, bold: bool = False) -> float:
    return QFontMetricsF(font(size, bold=bold)).horizontalAdvance(text)


def line_height(size: int) -> float:
    return size * 1.25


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
    """On two lines if it needs them and the box has room, and then cut short in the middle."""
    words = text.split()
    lines = [" ".join(words)]
    too_wide = text_width(lines[0], size, bold=bold) > box.width()
    if too_wide and len(words) > 1 and box.height() >= 2 * line_height(size):
        splits = ([" ".join(words[:at]), " ".join(words[at:])] for at in range(1, len(words)))
        lines = min(splits, key=lambda pair: max(map(len, pair)))
    painter.setFont(font(size, bold=bold))
    painter.setPen(ink)
    metrics = QFontMetricsF(font(size, bold=bold))
    top = box.center().y() - len(lines) * line_height(size) / 2
    for index, line in enumerate(lines):
        place = QRectF(box.left(), top + index * line_height(size), box.width(), line_height(size))
        shown = metrics.elidedText(line, Qt.TextElideMode.ElideMiddle, box.width() + 1)
        painter.drawText(place, align | Qt.TextFlag.TextDontClip, shown)
