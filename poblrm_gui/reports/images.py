"""Draws a report's figures, on white whatever the theme. Only on the window's thread."""

from PySide6.QtCore import QBuffer, QEvent, QRectF, QSize, Qt
from PySide6.QtGui import QImage, QImageWriter, QPainter
from PySide6.QtWidgets import QApplication

from poblrm_gui.reports.model import Figure, Panel, Panels, printable
from poblrm_gui.reports.page import FIGURE_PIXELS, PANEL_HEAD
from poblrm_gui.theme.colours import LIGHT
from poblrm_gui.widgets.drawing import draw_label
from poblrm_gui.widgets.grid.painting import paint_grid
from poblrm_gui.widgets.grid.picture import GridPicture
from poblrm_gui.widgets.plot.frame import Drawing, Plot

_ZOOM = 3
_BLANK_TOP = 32
"""A plot's margin and title. The caption takes the title's place."""


def drawn(figure: Figure) -> Figure:
    size = QSize(FIGURE_PIXELS, figure.height)
    content = figure.content
    if isinstance(content, GridPicture):
        content = Panels([Panel("", "", content)], 1)
    image = _grids(content, size) if isinstance(content, Panels) else _plot(content, size)
    buffer = QBuffer()
    buffer.open(QBuffer.OpenModeFlag.WriteOnly)
    writer = QImageWriter(buffer, b"png")
    writer.setCompression(20)
    writer.write(image)
    return figure._replace(png=bytes(buffer.data().data()))


def _grids(content: Panels, size: QSize) -> QImage:
    image = QImage(size * _ZOOM, QImage.Format.Format_RGB32)
    image.fill(Qt.GlobalColor.white)
    width = size.width() / content.places
    with QPainter(image) as painter:
        painter.scale(_ZOOM, _ZOOM)
        for at, (title, subtitle, picture) in enumerate(content.panels):
            area = QRectF(at * width, 0, width, size.height())
            if title:
                area.adjust(6, 0, -6, 0)
                line = QRectF(area.left(), 0, area.width(), PANEL_HEAD / 2 - 2)
                draw_label(painter, line, printable(title), LIGHT.solid("text"), 13, bold=True)
                line.moveTop(line.bottom())
                draw_label(painter, line, subtitle, LIGHT.solid("muted"), 11)
                area.setTop(PANEL_HEAD)
            paint_grid(painter, area, picture, area.width())
    return image


def _plot(drawing: Drawing, size: QSize) -> QImage:
    plot = Plot("")
    try:
        plot.setAttribute(Qt.WidgetAttribute.WA_DontShowOnScreen)
        plot.resize(size)
        plot.show()
        plot.draw(drawing)
        image = plot.image(_ZOOM)
    finally:
        plot.hide()
        plot.deleteLater()
        QApplication.sendPostedEvents(plot, QEvent.Type.DeferredDelete)
    return image.copy(image.rect().adjusted(0, _BLANK_TOP * _ZOOM, 0, 0))
