"""Where a grid's cells and labels go in a given area."""

import itertools
import math
from typing import NamedTuple

from PySide6.QtCore import QRectF, Qt

from poblrm.grid import Cell, Factor
from poblrm_gui.widgets.drawing import CENTRE, RIGHT, line_height, text_width
from poblrm_gui.widgets.grid.picture import CONTROL_CELL, GridPicture
from poblrm_gui.widgets.headings import shared_unit

_TITLE = 20
_PANEL_GAP = 14
_LABEL_GAP = 12
_SCALE = 26
_LARGEST_CELL = (210, 140)


class Caption(NamedTuple):
    box: QRectF
    text: str
    align: Qt.AlignmentFlag = CENTRE
    title: bool = False
    upright: bool = False


class _Axis(NamedTuple):
    title: str
    labels: list[str]
    width: float
    """Of the widest label."""


def _axis(factor: Factor, room: float, size: int) -> _Axis:
    """Where labels do not fit, their unit moves into the title."""
    title, labels = factor.name, [factor.label(level) for level in range(len(factor.levels))]
    if max(text_width(label, size) for label in labels) > room and (unit := shared_unit(factor)):
        title = f"{title}, {unit}" if title.endswith(")") else f"{title} ({unit})"
        labels = [" ".join(label.split()).removesuffix(f" {unit}") for label in labels]
    return _Axis(title, labels, max(text_width(label, size) for label in labels))


class Geometry:
    """The first factor runs across, the second upwards, and the others make panels."""

    def __init__(self, picture: GridPicture, area: QRectF) -> None:
        self._picture, self.area = picture, area
        self._factors = factors = picture.grid.factors
        self._across, self._up = (*picture.grid.shape, 1)[:2]
        further = picture.grid.shape[2:]
        self._panels = [cell[::-1] for cell in itertools.product(*map(range, further[::-1]))]
        self._heading = _TITLE if further else 0
        self.text_size = (
            12 if min(area.width() / self._across, area.height() / self._up) > 62 else 10
        )
        self._labels_width = self._left = 0.0
        if len(factors) > 1:
            room = max(56, 0.16 * area.width())
            self._y = _axis(factors[1], room, self.text_size)
            self._labels_width = min(self._y.width + 2, room)
            self._left = _TITLE + self._labels_width + 10
        count = len(self._panels)
        options = [further[0], count] if len(further) == 2 else range(1, count + 1)
        self._arrange(max(options, key=self._arrange))
        self.cells: dict[Cell, QRectF] = {}
        self.captions: list[Caption] = []
        self._panels_unnamed = False
        self._place()

    def _arrange(self, columns: int) -> float:
        """Size the cells for so many panels side by side, and say how roomy they are."""
        self._columns, self._rows = columns, math.ceil(len(self._panels) / columns)
        control = self._picture.control
        width = self.area.width() - self._left - (columns - 1 + control) * _PANEL_GAP
        self._width = max(2, min(_LARGEST_CELL[0], width / (columns * self._across + control)))
        room = min(self._width, 110)
        self._x = _axis(self._factors[0], room - _LABEL_GAP, self.text_size)
        lines = 1 if self._x.width <= room - 2 else 2
        self._foot = lines * line_height(self.text_size) + 5
        height = self.area.height() - _TITLE - bool(self._picture.legend) * _SCALE
        height = (height - self._foot) / self._rows - self._heading
        self._height = max(2, min(_LARGEST_CELL[1], height / self._up, 1.1 * self._width))
        self._width = min(self._width, max(2.6 * self._height, 110))
        return min(self._width / 1.4, self._height)

    def _place(self) -> None:
        step_x = self._across * self._width + _PANEL_GAP
        step_y = self._up * self._height + self._heading
        width, height = self._columns * step_x - _PANEL_GAP, self._rows * step_y
        control = self._picture.control * (self._width + _PANEL_GAP)
        below = self._foot + _TITLE + bool(self._picture.legend) * _SCALE
        left = self.area.center().x() - (self._left + width + control) / 2 + self._left
        top = self.area.center().y() - (height + below) / 2
        bottom = top + height
        for index, panel in enumerate(self._panels):
            row, column = divmod(index, self._columns)
            self._place_panel(panel, left + column * step_x, bottom - row * step_y, row, column)
        if control:
            corner = (left + width + _PANEL_GAP, bottom - self._height)
            self.cells[CONTROL_CELL] = QRectF(*corner, self._width, self._height)
            under = QRectF(corner[0] - 6, bottom + 3, self._width + 12, self._foot - 3)
            self.captions.append(Caption(under, "Control"))
        self._place_titles(QRectF(left, top, width, height))

    def _place_titles(self, panels: QRectF) -> None:
        left, top, width, height = panels.x(), panels.y(), panels.width(), panels.height()
        name = QRectF(self.area.left(), top + height + self._foot, self.area.width(), _TITLE)
        if self._left:
            name.setLeft(left - self._left + _TITLE + 4)
        title = self._x.title
        longer = f"{title}. Panels: {', '.join(factor.name for factor in self._factors[2:])}"
        # Were the title cut short, it would lose the doses' unit.
        if self._panels_unnamed and text_width(longer, self.text_size, bold=True) <= name.width():
            title = longer
        if text_width(title, self.text_size, bold=True) <= width:
            name = QRectF(left, name.top(), width, _TITLE)
        self.captions.append(Caption(name, title, title=True))
        if self._left:
            side = QRectF(left - self._left, top, _TITLE, height)
            over = max(0, text_width(self._y.title, self.text_size, bold=True) + 4 - height) / 2
            side.adjust(0, -over, 0, over)
            side.moveTop(max(side.top(), self.area.top()))
            side.setBottom(min(side.bottom(), self.area.bottom()))
            self.captions.append(Caption(side, self._y.title, title=True, upright=True))
        self.scale_box = QRectF(left, name.bottom() + 6, width, _SCALE - 8)

    def _place_panel(self, panel: Cell, left: float, bottom: float, row: int, column: int) -> None:
        width, height, factors = self._width, self._height, self._factors
        for y, x in itertools.product(range(self._up), range(self._across)):
            box = QRectF(left + x * width, bottom - (y + 1) * height, width, height)
            self.cells[(x, y, *panel)[: len(factors)]] = box
            if y == row == 0:
                under = QRectF(box.left() + 1, bottom + 3, width - 2, self._foot - 3)
                self.captions.append(Caption(under, self._x.labels[x]))
            if x == column == 0 and self._left and height >= self.text_size:
                beside = QRectF(
                    left - self._labels_width - 5, box.top(), self._labels_width, height
                )
                self.captions.append(Caption(beside, self._y.labels[y], RIGHT))
        if panel:
            box = QRectF(left, bottom - self._up * height - _TITLE, self._across * width, _TITLE)
            self.captions.append(Caption(box, self._panel_name(panel, box.width()), title=True))

    def _panel_name(self, panel: Cell, width: float) -> str:
        pairs = list(zip(self._factors[2:], panel, strict=True))
        full = ", ".join(f"{factor.name}: {factor.label(level)}" for factor, level in pairs)
        if text_width(full, self.text_size, bold=True) <= width:
            return full
        self._panels_unnamed = True
        return ", ".join(factor.label(level) for factor, level in pairs)
