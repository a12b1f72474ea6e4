"""The axes and marks of a plot: lines, points, intervals, bars, bands and text.

A *drawing* is a function that takes a `Canvas` and calls its methods. It is called again for each
theme and for export, so it names its colours: a tone such as "danger", or the number of a data
series. A mark that has a `name` is put in the legend.
"""

import math
from collections.abc import Sequence

import numpy as np
import pyqtgraph as pg
from numpy.typing import ArrayLike, NDArray
from PySide6.QtCore import Qt
from PySide6.QtGui import QColor, QPen
from PySide6.QtWidgets import QGraphicsItem, QGraphicsPathItem

from poblrm_gui.theme.colours import Colour, Colours
from poblrm_gui.theme.current import font
from poblrm_gui.widgets.plot.axis import TEXT_SIZE
from poblrm_gui.widgets.plot.header import Key

Limits = tuple[float, float] | None

# Each series's shape, in pyqtgraph's codes: circle, square, triangle, diamond, and so on.
_SYMBOLS = ("o", "s", "t1", "d", "t", "star", "p", "x")
# Opacities, out of 255. Like the pens' widths, they affect only looks.
_BAND_ALPHA = 55
_GRID_ALPHA = 70

# A higher layer is drawn over a lower one.
_AXIS_LAYER = -1000
_BAND_LAYER = -2
_BAR_LAYER = -1
_LINE_LAYER = 0
_POINT_LAYER = 2
_TEXT_LAYER = 3


class Canvas:
    """What a drawing draws with. Making one clears the plot.

    Parameters
    ----------
    item
        pyqtgraph's plot. A drawing may use it for whatever the methods do not cover.
    colours
        The theme's colours.
    zoom
        The number of the device's pixels to one of the layout's.
    """

    def __init__(self, item: pg.PlotItem, colours: Colours, zoom: float = 1) -> None:
        self.item = item
        self._zoom = zoom
        self.colours = colours
        self.keys: list[Key] = []
        """The legend's entries so far."""
        item.clear()
        item.invertY(False)
        item.enableAutoRange()
        self.x_axis()
        self.y_axis()

    def x_axis(
        self, title: str = "", limits: Limits = None, style: str = "", names: Sequence[str] = ()
    ) -> None:
        """Set up the bottom axis.

        Parameters
        ----------
        title
            The text under the axis.
        limits
            The lowest and the highest value. Without them, the axis fits the marks or the names.
        style
            The format of the numbers, such as ".0%" or ".0f".
        names
            Texts that stand at 0, 1, 2 and so on, in place of numbers.
        """
        self._style_axis("bottom", title, limits, style, names)
        span = _span(limits, names)
        if span:
            low, high = span
            self.item.setXRange(low, high, padding=0)

    def y_axis(
        self, title: str = "", limits: Limits = None, style: str = "", names: Sequence[str] = ()
    ) -> None:
        """Set up the left axis, as `x_axis` does the bottom one. Names read from the top down."""
        self.item.invertY(bool(names))
        self._style_axis("left", title, limits, style, names)
        span = _span(limits, names)
        if span:
            low, high = span
            self.item.setYRange(low, high, padding=0)

    def line(
        self,
        x: ArrayLike,
        y: ArrayLike,
        colour: Colour = 0,
        name: str = "",
        *,
        dashed: bool = False,
    ) -> None:
        """Draw a line through points, with a gap at any that is not finite."""
        solid = self.colours.solid(colour)
        style = Qt.PenStyle.DashLine if dashed else Qt.PenStyle.SolidLine
        pen = self._pen(solid, 2, style)
        curve = pg.PlotCurveItem(_array(x), _array(y), pen=pen, antialias=True, connect="finite")
        self._add(curve, Key(name, solid, style))

    def points(
        self,
        x: ArrayLike,
        y: ArrayLike,
        colour: Colour = 0,
        name: str = "",
        *,
        symbol: str = "",
        size: float = 9,
        hollow: bool = False,
    ) -> None:
        """Draw a mark at each point.

        Each numbered series has its own shape, so that colour is not the only signal. `symbol`
        names another of pyqtgraph's shapes.
        """
        solid = self.colours.solid(colour)
        if not symbol:
            series = colour if isinstance(colour, int) else 0
            symbol = _SYMBOLS[series % len(_SYMBOLS)]
        marks = pg.ScatterPlotItem(
            _array(x),
            _array(y),
            symbol=symbol,
            size=size,
            pen=self._pen(solid, 1.5),
            brush=QColor(self.colours.surface) if hollow else solid,
            antialias=True,
            useCache=False,
        )
        self._add(marks, Key(name, solid, symbol=symbol, hollow=hollow), _POINT_LAYER)

    def intervals(
        self,
        at: ArrayLike,
        lower: ArrayLike,
        upper: ArrayLike,
        colour: Colour = 0,
        *,
        horizontal: bool = False,
    ) -> None:
        """Draw a line from `lower` to `upper` at each place in `at`."""
        # One curve holds all the ends, and pyqtgraph joins them in pairs.
        places = np.repeat(_array(at), 2)
        ends = np.column_stack([lower, upper]).ravel()
        x, y = (ends, places) if horizontal else (places, ends)
        pen = self._pen(self.colours.solid(colour), 2)
        self.item.addItem(pg.PlotCurveItem(x, y, pen=pen, connect="pairs", antialias=True))

    def bars(
        self,
        at: ArrayLike,
        lengths: ArrayLike,
        colour: Colour = 0,
        name: str = "",
        *,
        width: float = 0.7,
        base: ArrayLike = 0,
        horizontal: bool = False,
    ) -> None:
        """Draw a bar at each place in `at`. Bars start from `base`, so they can be stacked."""
        solid = self.colours.solid(colour)
        if horizontal:
            shape = {"y": _array(at), "height": width, "x0": base, "width": _array(lengths)}
        else:
            shape = {"x": _array(at), "width": width, "y0": base, "height": _array(lengths)}
        bars = pg.BarGraphItem(**shape, brush=solid, pen=pg.mkPen(None))
        self._add(bars, Key(name, solid, symbol="s"), _BAR_LAYER)

    def band(
        self, x: ArrayLike, lower: ArrayLike, upper: ArrayLike, colour: Colour = 0, name: str = ""
    ) -> None:
        """Shade the area between two curves."""
        wash = self.colours.solid(colour)
        wash.setAlpha(_BAND_ALPHA)
        # The outline runs out along the lower curve, and back along the upper one.
        outline = pg.PlotCurveItem(
            np.concatenate([_array(x), _array(x)[::-1]]),
            np.concatenate([_array(lower), _array(upper)[::-1]]),
        )
        shape = QGraphicsPathItem(outline.getPath())
        shape.setPen(pg.mkPen(None))
        shape.setBrush(wash)
        self._add(shape, Key(name, wash, symbol="s"), _BAND_LAYER)

    def rule(
        self, at: float, colour: Colour = "muted", name: str = "", *, vertical: bool = False
    ) -> None:
        """Draw a dashed line right across the plot, such as the target."""
        solid = self.colours.solid(colour)
        pen = self._pen(solid, 2, Qt.PenStyle.DashLine)
        degrees = 90 if vertical else 0
        self._add(pg.InfiniteLine(at, degrees, pen), Key(name, solid, Qt.PenStyle.DashLine))

    def text(
        self,
        x: float,
        y: float,
        text: str,
        colour: Colour | QColor = "text",
        anchor: tuple[float, float] = (0.5, 0.5),
    ) -> None:
        """Write text at a point, without making the axes any longer.

        `anchor` is the place in the text's box that lies on the point: (0, 0) is its top left, and
        (1, 1) its bottom right.
        """
        ink = colour if isinstance(colour, QColor) else self.colours.solid(colour)
        note = pg.TextItem(text, ink, anchor=anchor)
        note.setFont(font(TEXT_SIZE))
        note.setPos(x, y)
        note.setZValue(_TEXT_LAYER)
        self.item.addItem(note, ignoreBounds=True)

    def _pen(
        self, colour: QColor, width: float, style: Qt.PenStyle = Qt.PenStyle.SolidLine
    ) -> QPen:
        """Return a pen `width` layout pixels wide. pyqtgraph counts in the device's pixels."""
        pen: QPen = pg.mkPen(colour, width=width * self._zoom, style=style)
        return pen

    def _add(self, mark: QGraphicsItem, key: Key, layer: int = _LINE_LAYER) -> None:
        """Add a mark to the plot, and its key to the legend if it is named and new."""
        mark.setZValue(layer)
        self.item.addItem(mark)
        if key.name and key not in self.keys:
            self.keys.append(key)

    def _style_axis(
        self, side: str, title: str, limits: Limits, style: str, names: Sequence[str]
    ) -> None:
        """Give an axis its colours, title, grid lines, and format or names."""
        axis = self.item.getAxis(side)
        axis.setPen(self._pen(self.colours.tint("muted", 0.55), 1))
        axis.setTextPen(self.colours.muted)
        axis.setTickFont(font(TEXT_SIZE))
        axis.set_title(title, self.colours.muted)
        has_grid_lines = not names and (limits or side == "left")
        axis.setGrid(_GRID_ALPHA if has_grid_lines else False)
        axis.setZValue(_AXIS_LAYER)
        axis.number_style = style
        axis.last_tick = math.inf  # Our own axis can end its ticks early. This undoes any such end.
        axis.set_names(names)


def _span(limits: Limits, names: Sequence[str]) -> Limits:
    """Return an axis's range, or None if it is to fit the marks."""
    if limits:
        return limits
    if names:
        # From 0.6 before the first name to 0.6 after the last.
        return -0.6, len(names) - 0.4
    return None


def _array(values: ArrayLike) -> NDArray[np.float64]:
    return np.asarray(values, dtype=float)
