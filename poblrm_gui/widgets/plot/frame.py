"""The plot widget: a pyqtgraph plot under a header with its title, legend and export button.

Its content is a *drawing*: a function that puts axes and marks on a `Canvas`. The plot keeps the
function, so that it can draw the same content in another theme or at another scale.
"""

from collections.abc import Callable
from functools import partial
from pathlib import Path

import pyqtgraph as pg
from pyqtgraph.GraphicsScene.mouseEvents import MouseClickEvent
from PySide6.QtCore import QBuffer, QEvent, QPointF, QRectF, QSize, Qt, Signal, Slot
from PySide6.QtGui import QImage, QImageWriter, QPainter, QResizeEvent
from PySide6.QtSvg import QSvgGenerator
from PySide6.QtWidgets import QApplication, QSizePolicy, QWidget

from poblrm.errors import InputError
from poblrm.storage import write_bytes
from poblrm_gui.theme.colours import LIGHT, Colours
from poblrm_gui.theme.current import theme
from poblrm_gui.widgets import dialogs
from poblrm_gui.widgets.layout import STRETCH, button, column, lay_out, row, stretched
from poblrm_gui.widgets.plot.axis import Axis
from poblrm_gui.widgets.plot.canvas import Canvas
from poblrm_gui.widgets.plot.header import Header
from poblrm_gui.widgets.waiting import run_file_task

Drawing = Callable[[Canvas], object]

_MARGIN = 12
"""The pixels around an exported plot."""


class Plot(QWidget):
    """A widget that shows a drawing. It cannot be panned or zoomed."""

    clicked = Signal(float, float)
    """A click within the axes, at (x, y) in the data's coordinates."""

    def __init__(self, title: str) -> None:
        super().__init__()
        self._drawing: Drawing | None = None
        self._axes = {side: Axis(side) for side in ("left", "bottom")}
        self.view = pg.PlotWidget(self, axisItems=self._axes, enableMenu=False)
        self.view.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        self.view.setStyleSheet("border: none")
        # The wheel scrolls the page.
        self.view.wheelEvent = lambda event: event.ignore()
        self.item = self.view.getPlotItem()
        self.item.setMouseEnabled(False, False)
        self.item.hideButtons()
        self.item.layout.setContentsMargins(1, 8, 16, 3)
        self.header = Header(title)
        self.export_button = button(
            "Export…", self._choose_export, "quiet", "Save this plot as a PNG or SVG file."
        )
        lay_out(self.header, column(row(STRETCH, self.export_button), STRETCH, spacing=0))
        lay_out(self, column(self.header, stretched(self.view), spacing=0))
        self.setAccessibleName(title)
        self.setMinimumSize(240, 170)
        self.setSizePolicy(QSizePolicy.Policy.Expanding, QSizePolicy.Policy.Expanding)
        self.view.scene().sigMouseClicked.connect(self._click)
        theme().changed.connect(self._redraw)
        self._redraw()

    def draw(self, drawing: Drawing | None, title: str | None = None) -> None:
        """Replace what is shown. None leaves it blank."""
        self._drawing = drawing
        if title is not None:
            self.header.title = title
            self.setAccessibleName(title)
        self._redraw()

    def image(self, zoom: float = 3) -> QImage:
        """Return the plot as an image for a report: in the light theme, `zoom` times its size."""
        image = QImage(self._export_size() * zoom, QImage.Format.Format_RGB32)
        with QPainter(image) as painter:
            painter.scale(zoom, zoom)
            self._paint_for_export(painter)
        return image

    def export(self, path: Path) -> None:
        """Save the plot as SVG if the name says so, or else as PNG. May raise `InputError`."""
        buffer = QBuffer()
        buffer.open(QBuffer.OpenModeFlag.WriteOnly)
        if path.suffix.lower() == ".svg":
            self._write_svg(buffer)
        else:
            QImageWriter(buffer, b"png").write(self.image())
        content = bytes(buffer.data().data())
        run_file_task(self, path, partial(write_bytes, path, content))

    def _write_svg(self, buffer: QBuffer) -> None:
        """Write the plot into the buffer as an SVG drawing, in the light theme."""
        svg = QSvgGenerator(QSvgGenerator.SvgVersion.Svg11)
        svg.setOutputDevice(buffer)
        svg.setResolution(self.logicalDpiX())
        svg.setSize(self._export_size())
        svg.setViewBox(QRectF(QPointF(), self._export_size()))
        svg.setTitle(self.header.title)
        svg.setDescription("")
        with QPainter(svg) as painter:
            self._paint_for_export(painter)

    def sizeHint(self) -> QSize:
        return QSize(420, 240)

    def event(self, event: QEvent) -> bool:
        # Pens are sized for the screen, which changes when the window is dragged to a projector.
        if event.type() == QEvent.Type.DevicePixelRatioChange:
            self._redraw()
        return super().event(event)

    def resizeEvent(self, event: QResizeEvent) -> None:
        super().resizeEvent(event)
        for axis in self._axes.values():
            axis.make_room()

    @Slot()
    def _redraw(self) -> None:
        self._draw_in(theme().colours, self.devicePixelRatioF())

    def _draw_in(self, colours: Colours, zoom: float) -> None:
        """Clear the plot and run its drawing, with `zoom` device pixels to one of the layout's."""
        self.view.setBackground(colours.surface)
        canvas = Canvas(self.item, colours, zoom)
        if self._drawing:
            self._drawing(canvas)
        self.header.keys = canvas.keys
        self.header.colours = colours
        self.header.fit()
        self.export_button.setEnabled(self._drawing is not None)

    def _export_size(self) -> QSize:
        return self.size() + QSize(2 * _MARGIN, 2 * _MARGIN)

    def _paint_for_export(self, painter: QPainter) -> None:
        """Paint the header and the plot in the light theme, and then restore the screen's."""
        zoom = painter.transform().m11()  # The horizontal scale.
        self._draw_in(LIGHT, zoom)
        self._settle_layout()
        painter.fillRect(QRectF(QPointF(), self._export_size()), LIGHT.surface)
        painter.translate(_MARGIN, _MARGIN)
        self.header.paint(painter)
        for mark in self.item.items:
            if isinstance(mark, pg.ScatterPlotItem):
                mark.setExportMode(True, {"resolutionScale": zoom, "antialias": True})
        self.view.render(painter, QRectF(self.view.geometry()), self.view.viewport().rect())
        self._redraw()

    def _settle_layout(self) -> None:
        """Let the axes find their sizes. An axis measures its numbers only by painting them."""
        # The second round paints the axes at the sizes that the first one gave them.
        for _ in range(2):
            self.grab()
            QApplication.sendPostedEvents(None, QEvent.Type.LayoutRequest)
            self.item.layout.activate()

    def _choose_export(self) -> None:
        """Ask for a file, and export the plot to it."""
        kinds = "PNG image (*.png);;SVG drawing (*.svg)"
        path = dialogs.choose_to_save(self, "Export plot", self.header.title, kinds)
        if path is None:
            return
        try:
            self.export(path)
        except InputError as error:
            dialogs.warn(self, str(error))

    def _click(self, event: MouseClickEvent) -> None:
        box = self.item.getViewBox()
        if box.sceneBoundingRect().contains(event.scenePos()):
            point = box.mapSceneToView(event.scenePos())
            self.clicked.emit(point.x(), point.y())
