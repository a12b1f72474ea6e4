"""Draws a report's figures as PNG images, on white whatever the theme.

It uses the window's own code for dose grids and plots, so it must run on the window's thread.
Sizes are in pixels, as if the figure were shown in a window.
"""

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
"""The image's pixels to one of a window's, so that it is sharp in print."""
_PLOT_TITLE_HEIGHT = 32
"""A plot's top margin and title. They are cut off, since the caption takes the title's place."""
_PANEL_MARGIN = 6
"""The space on each side of a titled grid, which keeps it apart from its neighbour."""
_PNG_COMPRESSION = 20
"""The compression, on Qt's scale from 0 to 100. Light compression is quicker."""


def drawn(figure: Figure) -> Figure:
    """Return the figure with its `png` filled in."""
    size = QSize(FIGURE_PIXELS, figure.height)
    content = figure.content
    if isinstance(content, GridPicture):
        image = _grids_image(Panels([Panel("", "", content)], places=1), size)
    elif isinstance(content, Panels):
        image = _grids_image(content, size)
    else:
        image = _plot_image(content, size)
    return figure._replace(png=_png(image))


def _png(image: QImage) -> bytes:
    """Return the image as the content of a PNG file."""
    buffer = QBuffer()
    buffer.open(QBuffer.OpenModeFlag.WriteOnly)
    writer = QImageWriter(buffer, b"png")
    writer.setCompression(_PNG_COMPRESSION)
    writer.write(image)
    return bytes(buffer.data().data())


def _grids_image(content: Panels, size: QSize) -> QImage:
    """Return an image of dose grids side by side, each under its title if it has one."""
    image = QImage(size * _ZOOM, QImage.Format.Format_RGB32)
    image.fill(Qt.GlobalColor.white)
    width = size.width() / content.places
    with QPainter(image) as painter:
        painter.scale(_ZOOM, _ZOOM)
        for place, panel in enumerate(content.panels):
            area = QRectF(place * width, 0, width, size.height())
            if panel.title:
                area.adjust(_PANEL_MARGIN, 0, -_PANEL_MARGIN, 0)
                _draw_titles(painter, area, panel)
                area.setTop(PANEL_HEAD)
            paint_grid(painter, area, panel.picture, area.width())
    return image


def _draw_titles(painter: QPainter, area: QRectF, panel: Panel) -> None:
    """Draw a panel's title and subtitle, on two lines at the top of its area."""
    line = QRectF(area.left(), 0, area.width(), PANEL_HEAD / 2 - 2)
    # The numbers 13 and 11 are the sizes of the type.
    draw_label(painter, line, printable(panel.title), LIGHT.solid("text"), 13, bold=True)
    line.moveTop(line.bottom())
    draw_label(painter, line, panel.subtitle, LIGHT.solid("muted"), 11)


def _plot_image(drawing: Drawing, size: QSize) -> QImage:
    """Return an image of a plot, drawn in a widget that never reaches the screen."""
    plot = Plot("")
    try:
        # Qt lays out only a widget that has been shown.
        plot.setAttribute(Qt.WidgetAttribute.WA_DontShowOnScreen)
        plot.resize(size)
        plot.show()
        plot.draw(drawing)
        image = plot.image(_ZOOM)
    finally:
        # Deleted now, and on this thread: the command line has no event loop to do it later.
        plot.hide()
        plot.deleteLater()
        QApplication.sendPostedEvents(plot, QEvent.Type.DeferredDelete)
    return image.copy(image.rect().adjusted(0, _PLOT_TITLE_HEIGHT * _ZOOM, 0, 0))
