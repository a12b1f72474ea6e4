"""What a drawing draws with. Marks take named colours, and a `name` puts them in the legend."""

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

_SYMBOLS = ("o", "s", "t1", "d", "t", "star", "p", "x")


class Canvas:
    """Starts blank. `item` is pyqtgraph's PlotItem, for whatever the methods do not cover."""

    def __init__(self, item: pg.PlotItem, colours: Colours, zoom: float = 1) -> None:
        """`zoom` is the device's pixels to one of the layout's."""
        self.item, self._zoom = item, zoom
        self.colours = colours
        self.keys: list[Key] = []
        item.clear()
        item.invertY(False)
        item.enableAutoRange()
        self.x_axis()
        self.y_axis()

    def x_axis(
        self, title: str = "", limits: Limits = None, style: str = "", names: Sequence[str] = ()
    ) -> None:
        """`style` formats numbers, such as ".0%" or ".0f". `names` stand at 0, 1, 2..."""
        if span := self._axis("bottom", title, limits, style, names):
            self.item.setXRange(*span, padding=0)

    def y_axis(
        self, title: str = "", limits: Limits = None, style: str = "", names: Sequence[str] = ()
    ) -> None:
        """As `x_axis`. Names read from the top down."""
        self.item.invertY(bool(names))
        if span := self._axis("left", title, limits, style, names):
            self.item.setYRange(*span, padding=0)

    def line(
        self,
        x: ArrayLike,
        y: ArrayLike,
        colour: Colour = 0,
        name: str = "",
        *,
        dashed: bool = False,
    ) -> None:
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
        """Each numbered series has its own shape, unless `symbol` names one of pyqtgraph's."""
        solid = self.colours.solid(colour)
        symbol = symbol or _SYMBOLS[colour % len(_SYMBOLS) if isinstance(colour, int) else 0]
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
        self._add(marks, Key(name, solid, symbol=symbol, hollow=hollow), layer=2)

    def intervals(
        self,
        at: ArrayLike,
        lower: ArrayLike,
        upper: ArrayLike,
        colour: Colour = 0,
        *,
        horizontal: bool = False,
    ) -> None:
        places, ends = np.repeat(_array(at), 2), np.column_stack([lower, upper]).ravel()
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
        solid = self.colours.solid(colour)
        keys = ("y", "height", "x0", "width") if horizontal else ("x", "width", "y0", "height")
        shape = dict(zip(keys, (_array(at), width, base, _array(lengths)), strict=True))
        bars = pg.BarGraphItem(**shape, brush=solid, pen=pg.mkPen(None))
        self._add(bars, Key(name, solid, symbol="s"), layer=-1)

    def band(
        self, x: ArrayLike, lower: ArrayLike, upper: ArrayLike, colour: Colour = 0, name: str = ""
    ) -> None:
        wash = self.colours.solid(colour)
        wash.setAlpha(55)
        outline = pg.PlotCurveItem(
            np.concatenate([_array(x), _array(x)[::-1]]),
            np.concatenate([_array(lower), _array(upper)[::-1]]),
        )
        shape = QGraphicsPathItem(outline.getPath())
        shape.setPen(pg.mkPen(None))
        shape.setBrush(wash)
        self._add(shape, Key(name, wash, symbol="s"), layer=-2)

    def rule(
        self, at: float, colour: Colour = "muted", name: str = "", *, vertical: bool = False
    ) -> None:
        """A dashed line right across the plot, such as the target."""
        solid, dashed = self.colours.solid(colour), Qt.PenStyle.DashLine
        pen = self._pen(solid, 2, dashed)
        self._add(pg.InfiniteLine(at, 90 * vertical, pen), Key(name, solid, dashed))

    def text(
        self,
        x: float,
        y: float,
        text: str,
        colour: Colour | QColor = "text",
        anchor: tuple[float, float] = (0.5, 0.5),
    ) -> None:
        ink = colour if isinstance(colour, QColor) else self.colours.solid(colour)
        note = pg.TextItem(text, ink, anchor=anchor)
        note.setFont(font(TEXT_SIZE))
        note.setPos(x, y)
        note.setZValue(3)
        self.item.addItem(note, ignoreBounds=True)

    def _pen(
        self, colour: QColor, width: float, style: Qt.PenStyle = Qt.PenStyle.SolidLine
    ) -> QPen:
        """pyqtgraph's pens are sized in the device's pixels."""
        pen: QPen = pg.mkPen(colour, width=width * self._zoom, style=style)
        return pen

    def _add(self, mark: QGraphicsItem, key: Key, layer: int = 0) -> None:
        mark.setZValue(layer)
        self.item.addItem(mark)
        if key.name and key not in self.keys:
            self.keys.append(key)

    def _axis(
        self, side: str, title: str, limits: Limits, style: str, names: Sequence[str]
    ) -> Limits:
        axis = self.item.getAxis(side)
        axis.setPen(self._pen(self.colours.tint("muted", 0.55), 1))
        axis.setTextPen(self.colours.muted)
        axis.setTickFont(font(TEXT_SIZE))
        axis.set_title(title, self.colours.muted)
        axis.setGrid(70 if not names and (limits or side == "left") else False)
        axis.setZValue(-1000)
        axis.number_style, axis.last_tick = style, math.inf
        axis.set_names(names)
        return limits or ((-0.6, len(names) - 0.4) if names else None)


def _array(values: ArrayLike) -> NDArray[np.float64]:
    return np.asarray(values, dtype=float)
