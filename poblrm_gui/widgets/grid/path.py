"""Paints a path on the grid: a disc for each cell's first visit, and an arrow for each move."""

from collections.abc import Sequence
from itertools import pairwise

from PySide6.QtCore import QLineF, QPointF, QRectF, Qt
from PySide6.QtGui import QColor, QPainter, QPainterPath, QPen, QRegion

from poblrm_gui.theme.colours import Colours, ink_on
from poblrm_gui.widgets.drawing import draw_label
from poblrm_gui.widgets.grid.geometry import Geometry


def paint_path(
    painter: QPainter, boxes: Sequence[QRectF], geometry: Geometry, colours: Colours
) -> None:
    accent = colours.solid("accent")
    radius = max(7, min(15, 0.27 * min(boxes[0].width(), boxes[0].height())))
    centres = [box.center() for box in boxes]
    painter.save()
    painter.setClipRegion(_clear_of_titles(geometry), Qt.ClipOperation.IntersectClip)
    for start, end in pairwise(centres):
        if start == end:
            continue
        bend = _bend(start, end, centres, radius)
        _arrow(painter, (start, bend, end), radius, colours.tint("accent", 0.7))
    painter.restore()
    for rank, centre in enumerate(centres, 1):
        if centre in centres[: rank - 1]:
            continue
        painter.setPen(Qt.PenStyle.NoPen)
        painter.setBrush(accent)
        painter.drawEllipse(centre, radius, radius)
        wide = QRectF(centre, centre).adjusted(-radius - 9, -radius, radius + 9, radius)
        draw_label(painter, wide, str(rank), ink_on(accent), max(8, round(0.9 * radius)), bold=True)


def _clear_of_titles(geometry: Geometry) -> QRegion:
    """Arrows pass behind the panels' titles."""
    region = QRegion(geometry.area.toAlignedRect())
    for caption in geometry.captions:
        if caption.title:
            region -= QRegion(caption.box.adjusted(0, 3, 0, -3).toRect())
    return region


def _bend(start: QPointF, end: QPointF, discs: Sequence[QPointF], radius: float) -> QPointF:
    """A step that would run through another disc bows round it, or it would read as two."""
    line = QLineF(start, end)
    along = (end - start) / max(line.length(), 1)
    aside = QPointF(-along.y(), along.x())
    blocked = any(
        radius < QPointF.dotProduct(disc - start, along) < line.length() - radius
        and abs(QPointF.dotProduct(disc - start, aside)) < radius / 2
        for disc in discs
    )
    return line.center() + aside * (3.6 * radius * blocked)


def _arrow(
    painter: QPainter, points: tuple[QPointF, QPointF, QPointF], radius: float, ink: QColor
) -> None:
    curve = QPainterPath(points[0])
    curve.quadTo(*points[1:])
    painter.strokePath(curve, QPen(ink, 0.8 + radius / 15))
    length, head = curve.length(), 0.6 * radius
    if length > 2 * radius + head:
        tip, base = (
            curve.pointAtPercent(curve.percentAtLength(length - radius - back))
            for back in (0, head)
        )
        wing = QPointF(base.y() - tip.y(), tip.x() - base.x()) * 0.45
        painter.setPen(Qt.PenStyle.NoPen)
        painter.setBrush(ink)
        painter.drawPolygon([tip, base + wing, base - wing])
