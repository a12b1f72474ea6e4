"""Paints a path on the grid: a disc for each cell's first visit, and an arrow for each move.

A path is a list of the grid's cells, such as an ordering from least to most toxic, or those that a
trial's cohorts were given. A disc's number is its place in that list. Lengths are in pixels, and
the numbers here affect only looks.
"""

from collections.abc import Sequence
from itertools import pairwise

from PySide6.QtCore import QLineF, QPointF, QRectF, Qt
from PySide6.QtGui import QColor, QPainter, QPainterPath, QPen, QRegion

from poblrm_gui.theme.colours import Colours, ink_on
from poblrm_gui.widgets.drawing import draw_label
from poblrm_gui.widgets.grid.geometry import Geometry

_SMALLEST_RADIUS = 7
_LARGEST_RADIUS = 15
_RADIUS_PER_CELL_SIDE = 0.27
# In radii of a disc: how far aside a bowed move's control point lies, and an arrowhead's length.
_BOW = 3.6
_ARROWHEAD_LENGTH = 0.6


def paint_path(
    painter: QPainter, boxes: Sequence[QRectF], geometry: Geometry, colours: Colours
) -> None:
    """Paint a path whose steps are in `boxes`, each the box of a cell. It must not be empty."""
    accent = colours.solid("accent")
    cell_side = min(boxes[0].width(), boxes[0].height())
    radius = max(_SMALLEST_RADIUS, min(_LARGEST_RADIUS, _RADIUS_PER_CELL_SIDE * cell_side))
    centres = [box.center() for box in boxes]
    painter.save()
    painter.setClipRegion(_clear_of_titles(geometry), Qt.ClipOperation.IntersectClip)
    for start, end in pairwise(centres):
        if start == end:
            continue
        curve = QPainterPath(start)
        curve.quadTo(_control_point(start, end, centres, radius), end)
        _paint_arrow(painter, curve, radius, colours.tint("accent", 0.7))
    painter.restore()
    for rank, centre in enumerate(centres, 1):
        if centre in centres[: rank - 1]:
            continue
        painter.setPen(Qt.PenStyle.NoPen)
        painter.setBrush(accent)
        painter.drawEllipse(centre, radius, radius)
        # The box is wider than the disc, so that a long number is not cut short.
        wide = QRectF(centre, centre).adjusted(-radius - 9, -radius, radius + 9, radius)
        draw_label(painter, wide, str(rank), ink_on(accent), max(8, round(0.9 * radius)), bold=True)


def _clear_of_titles(geometry: Geometry) -> QRegion:
    """Return the grid's area without its titles, so that arrows pass behind them."""
    region = QRegion(geometry.area.toAlignedRect())
    for caption in geometry.captions:
        if caption.title:
            region -= QRegion(caption.box.adjusted(0, 3, 0, -3).toRect())
    return region


def _control_point(
    start: QPointF, end: QPointF, centres: Sequence[QPointF], radius: float
) -> QPointF:
    """Return the control point of a move's Bézier curve: the middle, for a straight move.

    A move that would run through another disc bows round it, or it would read as two moves.
    """
    line = QLineF(start, end)
    forward = (end - start) / max(line.length(), 1)
    sideways = QPointF(-forward.y(), forward.x())
    for centre in centres:
        ahead = QPointF.dotProduct(centre - start, forward)
        aside = QPointF.dotProduct(centre - start, sideways)
        if radius < ahead < line.length() - radius and abs(aside) < radius / 2:
            return line.center() + sideways * (_BOW * radius)
    return line.center()


def _paint_arrow(painter: QPainter, curve: QPainterPath, radius: float, ink: QColor) -> None:
    """Paint a curve between two discs, with a head at the second's edge if there is room."""
    painter.strokePath(curve, QPen(ink, 0.8 + radius / 15))
    length = curve.length()
    head_length = _ARROWHEAD_LENGTH * radius
    if length > 2 * radius + head_length:
        tip = curve.pointAtPercent(curve.percentAtLength(length - radius))
        base = curve.pointAtPercent(curve.percentAtLength(length - radius - head_length))
        # Half of the head's width, at right angles to its direction.
        wing = QPointF(base.y() - tip.y(), tip.x() - base.x()) * 0.45
        painter.setPen(Qt.PenStyle.NoPen)
        painter.setBrush(ink)
        painter.drawPolygon([tip, base + wing, base - wing])
